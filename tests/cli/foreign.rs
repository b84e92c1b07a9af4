//! `--controller`: someone else's C.

use crate::sandbox::{Sandbox, has, item, text};

const CHECK: &str = "check tank.toml --controller mine.c";

#[test]
fn a_sound_controller_is_proved_and_left_as_it_is() {
    let sandbox = Sandbox::new();
    sandbox.controller("");
    sandbox.shell(0, "cp mine.c controller.c");
    let result = sandbox.json(0, "check tank.toml --controller controller.c --out .");
    assert!(result["verdict"] == "proved" && result["synthesis"].is_null());
    assert_eq!(sandbox.read("controller.c"), sandbox.read("mine.c"));

    sandbox.shell(0, "cp mine.c check.json");
    sandbox.refused(2, "check tank.toml --controller check.json --out .", "would be overwritten");
    assert_eq!(sandbox.read("check.json"), sandbox.read("mine.c"));
}

#[test]
fn a_wrong_controller_fails_and_the_replay_repeats_the_failure() {
    let sandbox = Sandbox::new();
    sandbox.controller("");
    sandbox.edit("mine.c", "x[0] < 32", "x[0] < 32 || x[0] > 50");
    let result = sandbox.json(1, CHECK);
    assert!(result["verdict"] == "failed" && result["proof"]["guarantee"].is_null());
    let found = &result["simulation"]["failures"][0];
    assert_eq!(found["cause"], "left-range");
    let again = sandbox.replay(&result["failures"][0]);
    ["cause", "message", "time", "state", "start"]
        .iter()
        .for_each(|key| assert_eq!(found[key], again["failure"][key]));
    has(&sandbox.run(1, CHECK).stdout, text(&result["failures"][0]["replay"]));
}

#[test]
fn a_crash_or_a_hang_is_a_verdict_that_names_the_state() {
    let faults = [
        ("abort()", "SIGABRT"),
        ("*(volatile int *)0 = 1", "SIGSEGV"),
        ("for (volatile int i = 1; i;) {}", "did not return"),
    ];
    for (quirk, fault) in faults {
        let sandbox = Sandbox::new();
        // The replay has to find noise that gives the same code.
        sandbox.edit("tank.toml", "unit =", "noise = 0.07, unit =");
        sandbox.controller(quirk);
        let result = sandbox.json(1, &format!("{CHECK} --runs 2"));
        let failure = item(&result["failures"], "kind", "controller");
        [fault, "x = 1.156 m (codes [50])"]
            .iter()
            .for_each(|part| has(text(&failure["message"]), part));
        let again = sandbox.replay(failure);
        has(text(&again["failure"]["message"]), fault);
        assert_eq!(again["failure"]["time"], 0.0);
    }
}

#[test]
fn a_controller_with_memory_can_only_pass() {
    let sandbox = Sandbox::new();
    sandbox.controller("static volatile int calls; calls++");
    let printed = sandbox.run(0, CHECK);
    assert_eq!(
        printed.last_line(),
        "PASSED: all 20 simulated runs meet the spec, but nothing is proved."
    );
    has(&printed.stdout, "calls");
}

#[test]
fn a_pass_states_the_unproved_share() {
    let sandbox = Sandbox::new();
    // Each step lands on 0, which no enclosure of the two terms can show.
    sandbox.edit("tank.toml", "[plant]", "[model]");
    sandbox.edit("tank.toml", "der(x) = 0.2*x + pump*u + d", "x' = abs(1e6*x) - abs(-1e6*x)");
    sandbox.controller("");
    let printed = sandbox.run(0, CHECK);
    assert!(
        printed.last_line().starts_with("PASSED")
            && printed.last_line().ends_with("of the initial cells are unproved.")
    );
    has(&printed.stdout, "a run may leave a range");
}

#[test]
fn what_the_controller_prints_stays_out_of_the_json() {
    let sandbox = Sandbox::new();
    sandbox.controller("int puts(const char *); puts(\"hello\")");
    assert_eq!(sandbox.json(0, CHECK)["verdict"], "passed");
}

#[test]
fn c_that_cannot_be_used_is_bad_input() {
    let sandbox = Sandbox::new();
    sandbox.refused(2, CHECK, "cannot read mine.c");
    sandbox.controller("this is not C");
    sandbox.refused(2, CHECK, "does not compile");
    sandbox.refused(2, "synth tank.toml --controller mine.c", "takes none");
    sandbox.run(0, "synth tank.toml --prefix pump_ --out .");
    sandbox.refused(2, "check tank.toml --controller controller.c", "its prefix is \"pump_\"");
    assert_eq!(
        sandbox.json(0, "check tank.toml --controller controller.c --prefix pump_")["verdict"],
        "proved"
    );
}
