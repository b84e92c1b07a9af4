//! The table, the plot and the answer.

use serde_json::{Value, json};

use crate::column;
use crate::sandbox::{Sandbox, has, number, text};

fn texts(svg: &str) -> Vec<String> {
    let plot = roxmltree::Document::parse(svg).unwrap();
    let texts = plot.descendants().filter(|node| node.has_tag_name("text"));
    texts.filter_map(|node| Some(node.text()?.trim().into())).collect()
}

/// The cells under one title of `out/sweep.csv`.
fn cells(sandbox: &Sandbox, title: &str) -> Vec<String> {
    let mut sheet = csv::Reader::from_path(sandbox.path("out/sweep.csv")).unwrap();
    let place = sheet.headers().unwrap().iter().position(|it| it == title).unwrap();
    sheet.records().map(|record| record.unwrap()[place].into()).collect()
}

#[test]
fn each_row_is_what_check_finds_and_the_best_are_marked() {
    let sandbox = Sandbox::new();
    let command = "sweep tank.toml --vary b=2,6..7 --vary pump=0.1,1,2 --out out";
    let sweep = sandbox.json(0, command);
    let [refused, held] = [["refused"; 3], ["failed", "proved", "proved"]];
    assert_eq!(column(&sweep, "verdict"), json!([refused, held, held].concat()));
    assert_eq!(cells(&sandbox, "verdict"), [refused, held, held].concat());
    let designs = sweep["designs"].as_array().unwrap();
    has(text(&designs[0]["reasons"][0]), "goal");

    let (row, check) = (&designs[8], sandbox.json(0, "check tank.toml --set b=7 --set pump=2"));
    assert_eq!(row["values"], json!({ "b": "7", "pump": "2" }));
    assert_eq!(row["flash_bytes"], check["footprint"]["host"]["flash_bytes"]);
    for key in ["digest", "setup_time", "ripple"] {
        assert_eq!(row[key], check["simulation"][key]);
    }

    let labels = texts(&sandbox.read("out/sweep.svg"));
    let holding: Vec<_> = designs.iter().filter(|it| it["verdict"] == "proved").collect();
    for (measure, pointer) in [("setup_time", "/setup_time/max"), ("ripple.x", "/ripple/x")] {
        let costs = |it: &Value| [number(&it["flash_bytes"]), number(it.pointer(pointer).unwrap())];
        let is_beaten = |own: [f64; 2]| {
            holding
                .iter()
                .map(|it| costs(it))
                .any(|it| it != own && it[0] <= own[0] && it[1] <= own[1])
        };
        for row in designs {
            let is_marked = row["best_trade_off"].as_array().unwrap().contains(&json!(measure));
            assert_eq!(is_marked, holding.contains(&row) && !is_beaten(costs(row)), "{row}");
            let name = format!("#{}", row["design"]);
            assert!(!is_marked || labels.iter().any(|it| it.contains(&name)), "{name}");
        }
    }

    let (fewest, smallest) = (&sweep["answer"]["fewest_bits"], &sweep["answer"]["smallest_flash"]);
    let least = holding.iter().map(|it| it["flash_bytes"].as_u64()).min().unwrap();
    assert_eq!((&fewest["adc_bits"], smallest["flash_bytes"].as_u64()), (&json!(6), least));
    let summary = sandbox.run(0, command).stdout;
    for part in ["Fewest ADC bits  6, proved", "fits the uno, in", "fits the stm32f405, in"] {
        has(&summary, part);
    }
}

#[test]
fn bits_and_algorithms_need_no_constant() {
    let sandbox = Sandbox::new();
    sandbox.edit("tank.toml", "bits = \"b\"", "cells = 50");
    let sweep =
        sandbox.json(0, "sweep tank.toml --vary bits=6,17 --vary algorithm=optimal --board uno");
    assert_eq!(column(&sweep, "verdict"), json!(["proved", "refused"]));
    sandbox.edit("tank.toml", "cells = 50", "bits = 6");
    let check = sandbox.json(0, "check tank.toml --algorithm optimal --board uno");
    assert_eq!(sweep["designs"][0]["digest"], check["simulation"]["digest"]);
    assert_eq!(sweep["designs"][0]["flash_bytes"], check["footprint"]["uno"]["flash_bytes"]);

    let narrower = sandbox.json(1, "sweep tank.toml --vary x.bits=2 --vary bits=3");
    assert_eq!(column(&narrower, "bits"), json!([{ "x": 2 }]));
    assert_eq!(narrower["answer"], Value::Null);
}

#[test]
fn a_board_whose_compiler_fails_is_not_said_to_fit() {
    let sandbox = Sandbox::new();
    sandbox.tool("avr-gcc", "exit 1");
    let sweep = sandbox.json(0, "sweep tank.toml --vary b=6");
    let boards = &sweep["answer"]["smallest_flash"]["boards"];
    assert_eq!([&boards[0]["fits"], &boards[1]["fits"]], [&Value::Null, &json!(true)]);
}

#[test]
fn a_bad_command_is_refused_before_any_work() {
    let sandbox = Sandbox::new();
    for (arguments, cause) in [
        ("", "required"),
        ("--vary b", "expected NAME=VALUES"),
        ("--vary b=9..6", "from its lower end"),
        ("--vary pomp=1,2", "no constant `pomp`"),
        ("--vary b=6 --vary b=7", "b is varied twice"),
        ("--vary y.bits=6", "cannot vary the bits of `y`"),
        ("--vary algorithm=small,best", "possible values: optimal"),
        ("--vary b=1..40 --vary pump=1..40", "at most 1000 designs"),
        ("--vary b=6 --runs 0", "--runs must be"),
        ("--vary b=6 --controller mine.c", "neither --controller"),
        ("--vary b=6 --target serial:port", "cannot flash"),
        ("--vary b=6 --sbatch=--hold", "required"),
        ("--vary b=6 --slurm --sbatch mine.sh", "is no option"),
    ] {
        sandbox.refused(2, &format!("sweep tank.toml {arguments}"), cause);
    }
    assert_eq!(sandbox.names("."), ["tank.toml"]);
}

#[test]
fn the_users_text_stays_text() {
    let sandbox = Sandbox::new();
    sandbox.edit("tank.toml", "name = \"tank\"", "name = '</text><script>&'");
    sandbox.edit("tank.toml", "unit = \"m\"", "unit = '<m>'");
    sandbox.edit("tank.toml", "pump = 1", "pump = 1\nverdict = 0");
    sandbox.run(0, "sweep tank.toml --vary 'verdict=-1+2,-3' --out out");
    assert_eq!(cells(&sandbox, "vary.verdict"), ["'-1+2", "-3"]);
    let labels = texts(&sandbox.read("out/sweep.svg"));
    for label in ["</text><script>&", "worst ripple of x (<m>)", "#1 verdict=-1+2 (and #2)"] {
        assert!(labels.contains(&label.into()), "{label} is not in {labels:?}");
    }
}
