//! `[limits]`.

use serde_json::Value;

use crate::sandbox::{Sandbox, TANK, has, item, number};

fn limited(limits: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("tank.toml", format!("{TANK}\n[limits]\n{limits}\n"));
    sandbox
}

fn statuses(result: &Value) -> Vec<&Value> {
    result["limits"].as_array().unwrap().iter().map(|limit| &limit["status"]).collect()
}

#[test]
fn a_limit_is_met_up_to_the_very_figure_and_exceeded_below_it() {
    let free = Sandbox::new().json(0, "check tank.toml");
    let (footprint, simulation) = (&free["footprint"]["host"], &free["simulation"]);
    let figures = [
        &footprint["flash_bytes"],
        &footprint["ram_bytes"],
        &simulation["setup_time"]["max"],
        &simulation["ripple"]["x"],
    ];
    let [flash, ram, setup, ripple] = figures.map(number);
    let below = |less: f64| {
        let (setup, ripple) = (setup - less / 1e6, ripple - less / 1e6);
        limited(&format!(
            "flash_bytes = {}\nram_bytes = {}\nsetup_time = {setup}\nripple = {{ x = {ripple} }}",
            flash - less,
            ram - less
        ))
    };
    let met = below(0.0).json(0, "check tank.toml --strict");
    assert_eq!(statuses(&met), ["met"; 4]);
    assert_eq!(item(&met["limits"], "name", "setup_time")["guaranteed"], false);
    let exceeded = below(1.0).json(1, "check tank.toml");
    assert_eq!(statuses(&exceeded), ["exceeded"; 4]);
    assert!(exceeded["verdict"] == "failed" && exceeded["host_verdict"] == "proved");
}

#[test]
fn the_summary_says_if_the_guarantee_meets_a_limit_too() {
    has(&limited("setup_time = 60").run(0, "check tank.toml").stdout, "meets it too");
}

#[test]
fn what_cannot_be_measured_is_untested() {
    let sandbox = limited("execution_time = 1");
    assert_eq!(statuses(&sandbox.json(0, "check tank.toml")), ["untested"]);
    has(
        sandbox.run(0, "check tank.toml --junit junit.xml").last_line(),
        "Untested: the limit execution_time",
    );
    has(&sandbox.read("junit.xml"), "<skipped");
    assert_eq!(sandbox.json(1, "check tank.toml --strict")["failures"][0]["kind"], "untested");
    // Instructions can show that a limit is exceeded, but not that it is met.
    assert_eq!(
        statuses(&sandbox.json(0, "check tank.toml --target emu:stm32f405 --runs 1")),
        ["untested"]
    );
    assert_eq!(statuses(&sandbox.json(0, "check tank.toml --target emu:uno --runs 1")), ["met"]);
}

#[test]
fn memory_counts_on_the_chosen_board() {
    let result = limited("flash_bytes = 10000").json(0, "check tank.toml --board uno");
    let footprint = &result["footprint"];
    assert_eq!(number(&result["limits"][0]["measured"]), number(&footprint["uno"]["flash_bytes"]));
    assert_ne!(footprint["uno"]["flash_bytes"], footprint["host"]["flash_bytes"]);
}
