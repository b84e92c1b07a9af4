//! `--algorithm tiny`, its flags and its budgets.

use crate::sandbox::{Sandbox, has, item, number, text};

const TINY: &str = "pendulum.toml --set b=7 --set F=2 --algorithm tiny --effort 0.3";

fn pendulum(limits: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(0, "new pendulum");
    sandbox.edit("pendulum.toml", "<= 0.1", "<= 0.3");
    sandbox.edit(
        "pendulum.toml",
        "[spec]",
        &format!("[simulation]\nruns = 20\n[limits]\n{limits}\n[spec]"),
    );
    sandbox
}

#[test]
fn slack_buys_size_and_the_result_is_judged_like_any_other() {
    let sandbox = pendulum("");
    let loose = sandbox.json(0, &format!("check {TINY} --any-ripple"));
    let tight = sandbox.json(0, &format!("synth {TINY} --slack 1.1"));
    assert_eq!(loose["verdict"], "proved");
    let (loose, tight) = (&loose["synthesis"], &tight["synthesis"]);
    assert!(number(&tight["tiny"]["slack_used"]) <= 1.1 && loose["tiny"]["budget"].is_null());
    assert!(
        number(&loose["nodes"]) < number(&tight["nodes"])
            && number(&tight["nodes"]) < number(&tight["tiny"]["optimal_nodes"])
    );
    sandbox.refused(2, &format!("synth {TINY} --slack 0.5"), "at least 1");
    sandbox.refused(2, "synth pendulum.toml --slack 3", "need --algorithm tiny");
}

#[test]
fn a_budget_is_met_on_the_board_by_one_controller_in_every_command() {
    let sandbox = pendulum("flash_bytes = 800\nsetup_time = 20");
    let result =
        sandbox.json(0, &format!("check {TINY} --board uno --runs 5 --strict --out checked"));
    assert!(
        (500.0..=800.0).contains(&number(&result["footprint"]["uno"]["flash_bytes"])),
        "{result:#}"
    );
    sandbox.run(0, &format!("firmware {TINY} --board uno --out built"));
    assert_eq!(sandbox.read("built/controller.c"), sandbox.read("checked/controller.c"));
}

#[test]
fn a_budget_that_cannot_be_met_names_the_limit_in_the_way() {
    let sandbox = pendulum("flash_bytes = 5000\nsetup_time = 0.5");
    has(&sandbox.run(1, &format!("synth {TINY}")).stdout, "setup_time stands in the way");
    let result = sandbox.json(1, &format!("check {TINY}"));
    let miss = item(&result["synthesis"]["tiny"]["budget"]["missed"], "limit", "setup_time");
    assert_eq!(miss["measured"], item(&result["limits"], "name", "setup_time")["measured"]);
    has(text(&result["failures"][0]["message"]), "setup_time is exceeded");
}
