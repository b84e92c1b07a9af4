//! What a report says and shows, for each sort of check.

use crate::page::{SECTIONS, between, check, key, pictures, pixels, section};
use crate::sandbox::{Sandbox, TANK, has, item, text};

#[test]
fn the_maps_are_of_the_users_own_c() {
    let sandbox = Sandbox::new();
    sandbox.controller("u[0] = 0");
    sandbox.edit("mine.c", "x[0] < 64", "x[0] < 60");
    sandbox.edit("mine.c", "x[0] == 50", "x[0] == 1");
    let page = check(&sandbox, 0, "tank.toml --controller mine.c");
    let map = section(&page, "actions");
    let expected = (0..64).map(|code| match code {
        1 => key(map, "u = 0"),
        ..32 => key(map, "u = 1"),
        32..60 => key(map, "u = -1"),
        _ => String::new(),
    });
    assert_eq!(pixels(map), expected.collect::<Vec<_>>());
    has(map, "ctrlRegion is false");

    // The heat runs from the first colour of its bar, in the goal, to the last, at the far starts.
    let (setup, heat) = (section(&page, "setup"), pixels(section(&page, "setup")));
    let bar = setup.lines().find(|line| line.contains("guaranteed set-up time (s)")).unwrap();
    let bar: Vec<_> = between(bar, "fill=\"", "\"").collect();
    let shade = |code: usize| bar.iter().position(|colour| *colour == heat[code]);
    assert_eq!([shade(0), shade(32)], [None, Some(0)]);
    assert!((32..56).map(shade).is_sorted() && (8..32).rev().map(shade).is_sorted());
    assert_eq!(shade(8).max(shade(56)), Some(bar.len() - 1));
    has(setup, "simulated set-up time (s)");
}

#[test]
fn each_kind_has_its_pictures() {
    let counts = [("reach", 2, 2), ("reach-stay", 2, 2), ("reach-once", 2, 0), ("safety", 1, 2)];
    for (kind, setup, ripple) in counts {
        let sandbox = Sandbox::new();
        sandbox.edit("tank.toml", "[spec]", &format!("[spec]\nkind = \"{kind}\""));
        if kind == "safety" {
            sandbox.edit("tank.toml", "goal = \"abs(x) <= 0.3\"", "safe = \"abs(x) <= 1.8\"");
        }
        let page = check(&sandbox, 0, "tank.toml");
        let count = |id| pictures(section(&page, id)).len();
        assert_eq!(["actions", "setup", "runs", "ripple"].map(count), [1, setup, 3, ripple]);
        has(&page, "<strong>proved</strong>");
        assert!(!page.contains("counterexample"));
    }
}

#[test]
fn a_failure_has_its_plot_and_its_command() {
    let sandbox = Sandbox::new();
    let page = check(&sandbox, 1, "tank.toml --set pump=0.3");
    let result =
        serde_json::from_str::<serde_json::Value>(&sandbox.read("out/check.json")).unwrap();
    let shown = section(&page, "counterexamples");
    has(shown, text(&item(&result["failures"], "kind", "run")["replay"]));
    has(&pictures(shown)[0], ">failure<");
    has(&page, "the initial region is not all controllable");
}

#[test]
fn a_controller_that_crashes_has_a_report() {
    let sandbox = Sandbox::new();
    sandbox.controller("abort()");
    let page = check(&sandbox, 1, "tank.toml --controller mine.c");
    SECTIONS.iter().for_each(|id| has(section(&page, id), "<h2>"));
    has(section(&page, "counterexamples"), "SIGABRT");
    has(section(&page, "setup"), "No cell has a proved bound");
    assert_eq!(pictures(section(&page, "counterexamples")).len(), 1);
}

#[test]
fn a_cached_report_is_the_same_but_for_todays_baseline() {
    let sandbox = Sandbox::new();
    let fresh = check(&sandbox, 0, "tank.toml --jobs 2");
    assert!(fresh == check(&sandbox, 0, "tank.toml --no-cache --jobs 1"));
    assert!(fresh == check(&sandbox, 0, "tank.toml"));
    sandbox.run(0, "check tank.toml --set pump=2 --baseline base.toml --update-baseline");
    let compared = check(&sandbox, 1, "tank.toml --baseline base.toml");
    has(&sandbox.read("out/check.json"), "\"cached\": true");
    has(section(&compared, "baseline"), "status regressed");
    has(&compared, "<strong>failed</strong>");
}

#[test]
fn an_emulator_is_not_called_hardware_and_limits_show() {
    let sandbox = Sandbox::new();
    sandbox.write("tank.toml", format!("{TANK}\n[limits]\nflash_bytes = 1\nsetup_time = 100"));
    let page = check(&sandbox, 1, "tank.toml --target emu:uno --runs 2");
    let targets = section(&page, "targets");
    ["in an emulator", "bytes of flash", "cycles"].iter().for_each(|part| has(targets, part));
    assert!(!page.contains("hardware"));
    ["status exceeded", "status met"].iter().for_each(|it| has(section(&page, "limits"), it));
}

#[test]
fn six_variables_are_sliced_and_hundreds_of_actions_coloured() {
    let sandbox = Sandbox::new();
    let levels: Vec<_> =
        (0..150).map(|level| format!("{:.2}", f64::from(level) / 50.0 - 1.5)).collect();
    sandbox
        .write("six.toml", include_str!("data/six.toml").replace("\"LEVELS\"", &levels.join(",")));
    let page = check(&sandbox, 0, "six.toml");
    let [push, gate] = pictures(section(&page, "actions")).try_into().unwrap();
    has(&push, "push, from -1.5 to 1.48");
    has(&gate, "gate = 1");
    // One through the goal, and one for each other value of a, b and gear.
    assert_eq!(push.matches("<image").count(), 5);
    ["a = ", "gear = ", "x (m)"].iter().for_each(|part| has(&push, part));
}
