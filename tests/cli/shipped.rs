//! What the repository ships: scenarios, their generated C, and the firmware example.

use std::collections::BTreeSet;
use std::fs;

use quantloop::{Algorithm, Check};

use crate::sandbox::{Sandbox, has, repository};

const GENERATED: [(&str, &str); 2] =
    [("pendulum", "scenarios/pendulum.toml"), ("buck-2", "scenarios/paper/buck-2.toml")];

#[test]
fn the_generated_c_is_fresh() {
    let sandbox = Sandbox::new();
    for (name, scenario) in GENERATED {
        sandbox.run(0, &format!("synth '{}' --out {name}", repository(scenario).display()));
        for file in ["controller.c", "controller.h"].map(|file| format!("{name}/{file}")) {
            let is_fresh = fs::read_to_string(repository("generated").join(&file))
                .is_ok_and(|it| it == sandbox.read(&file));
            assert!(
                is_fresh,
                "generated/{file} is stale; run `cargo run -- synth {scenario} --out generated/{name}`"
            );
        }
    }
}

#[test]
fn new_offers_every_scenario() {
    let sandbox = Sandbox::new();
    let listing = sandbox.run(2, "new").stderr;
    for row in listing.split_once("the examples are\n").unwrap().1.lines() {
        sandbox.run(0, &format!("new {} --out offered", row.split_whitespace().next().unwrap()));
    }
    let texts = |folders: &[_]| -> BTreeSet<_> {
        let paths = folders
            .iter()
            .flat_map(|folder| fs::read_dir(folder).unwrap())
            .map(|entry| entry.unwrap().path());
        paths
            .filter(|path| path.extension() == Some("toml".as_ref()))
            .map(|path| fs::read(path).unwrap())
            .collect()
    };
    let shipped = texts(&[repository("scenarios"), repository("scenarios/paper")]);
    assert!(
        texts(&[sandbox.path("offered")]) == shipped,
        "EXAMPLES in src/commands/new.rs is not scenarios/"
    );
}

/// Bytes depend on the compiler, so the C is measured against its own nodes instead.
fn snapshot(name: &str, check: Check) {
    let outcome = check.runs(50).run().unwrap();
    let mut metrics = serde_json::to_value(outcome.metrics()).unwrap();
    let synthesis = serde_json::to_value(&outcome).unwrap()["synthesis"].take();
    let figures = metrics.as_object_mut().unwrap();
    let [flash, ram] = ["flash_bytes.host", "ram_bytes.host"]
        .map(|key| figures.shift_remove(key).unwrap().as_f64().unwrap());
    let bytes_a_node = flash / synthesis["nodes"].as_f64().unwrap();
    assert!(
        (1.4..2.4).contains(&bytes_a_node) && ram <= 96.0,
        "{flash} bytes of flash and {ram} of RAM"
    );
    figures.extend(
        ["controllable", "initial_states", "max_steps", "nodes"]
            .map(|key| (key.into(), synthesis[key].clone())),
    );
    insta::assert_json_snapshot!(name, metrics);
}

#[test]
fn the_metrics_of_the_pendulum() {
    snapshot("pendulum", Check::new(repository(GENERATED[0].1)));
    snapshot(
        "pendulum-optimal",
        Check::new(repository(GENERATED[0].1)).algorithm(Algorithm::Optimal),
    );
}

#[test]
fn the_metrics_of_the_buck() {
    snapshot("buck-2", Check::new(repository(GENERATED[1].1)));
}

#[test]
fn the_firmware_example_runs_two_controllers_and_takes_its_fault_branch() {
    let (sandbox, example) = (Sandbox::new(), repository("examples/firmware-loop"));
    sandbox.shell(0, &format!("cp '{}'/*.* .", example.display()));
    let readme = sandbox.read("README.md");
    let commands = readme.split_once("```sh\n").unwrap().1.split_once("```").unwrap().0;
    let printed = sandbox.shell(0, &format!("set -e\n{commands}")).stdout;
    has(&printed, readme.split_once("```text\n").unwrap().1.split_once("```").unwrap().0);
    sandbox.shell(0, "arm-none-eabi-gcc -ffreestanding -Wall -Werror -c control.c && avr-gcc -mmcu=atmega328p -std=c99 -Wall -Werror -c control.c");
}
