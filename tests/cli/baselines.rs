//! `--baseline`, and the same from the library.

use quantloop::{Algorithm, Baseline, Check, Verdict};
use serde_json::Value;

use crate::sandbox::{Sandbox, TANK, has, item, number};

const COMPARE: &str = "check tank.toml --baseline base.toml";
const UPDATE: &str = "check tank.toml --baseline base.toml --update-baseline";

fn recorded() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(0, UPDATE);
    sandbox
}

fn change<'a>(result: &'a Value, metric: &str) -> &'a Value {
    item(&result["baseline"]["changes"], "metric", metric)
}

#[test]
fn a_regression_fails_and_an_improvement_is_reported() {
    let sandbox = recorded();
    let before = sandbox.read("base.toml");
    let same = sandbox.json(0, &format!("{COMPARE} --strict"));
    assert!(
        same["baseline"]["changes"].as_array().unwrap().iter().all(|it| it["status"] == "same")
    );

    let worse = sandbox.json(1, &format!("{COMPARE} --set pump=0.8"));
    let slower = change(&worse, "setup_time.max");
    assert!(worse["verdict"] == "failed" && slower["status"] == "regressed");
    assert_eq!(number(&slower["change"]), number(&slower["new"]) - number(&slower["old"]));
    let lost = sandbox.json(1, &format!("{COMPARE} --set pump=0.3"));
    ["verdict", "coverage.controllable"]
        .iter()
        .for_each(|name| assert_eq!(change(&lost, name)["status"], "regressed"));
    assert_eq!(sandbox.read("base.toml"), before);

    sandbox.run(0, &format!("{UPDATE} --emit table"));
    let better = sandbox.run(0, COMPARE).stdout;
    has(better.lines().find(|line| line.contains("flash_bytes.host")).unwrap(), "%)  improved");
    has(&better, "different options");
}

#[test]
fn tolerances_are_absolute_or_relative_and_the_most_specific_counts() {
    let sandbox = recorded();
    let status = |tolerances: &str, code| {
        let own =
            format!("[scenario.\"tank.toml\".tolerance]\nram_bytes.absolute = 99\n{tolerances}\n");
        sandbox.write("own.toml", sandbox.read("base.toml") + &own);
        change(
            &sandbox.json(code, "check tank.toml --emit table --baseline own.toml"),
            "flash_bytes.host",
        )["status"]
            .clone()
    };
    assert_eq!(status("", 1), "regressed");
    assert_eq!(status("flash_bytes.absolute = 500", 0), "tolerated");
    assert_eq!(status("flash_bytes.relative = 9", 0), "tolerated");
    assert_eq!(status("flash_bytes.absolute = 9", 1), "regressed");
    assert_eq!(
        status("flash_bytes.relative = 9\n\"flash_bytes.host\".relative = 0.1", 1),
        "regressed"
    );
}

#[test]
fn updating_keeps_tolerances_comments_other_targets_and_other_scenarios() {
    let sandbox = recorded();
    sandbox.edit(
        "base.toml",
        "relative = 0.02 }\nripple",
        "relative = 0.5 } # agreed on Monday\nripple",
    );
    sandbox.write("more/tank.toml", TANK);
    sandbox.run(0, "check more/tank.toml --baseline base.toml --update-baseline --board uno");
    let before = sandbox.read("base.toml");
    ["0.5 } # agreed on Monday", "[scenario.\"tank.toml\"]", "[scenario.\"more/tank.toml\"]"]
        .iter()
        .for_each(|it| has(&before, it));
    sandbox
        .shell(0, "cd more && quantloop check tank.toml --baseline ../base.toml --update-baseline");
    assert_eq!(sandbox.read("base.toml"), before.replace("\"--board uno\"", "\"\""));

    let result = sandbox.json(0, "check more/tank.toml --baseline base.toml");
    assert_eq!(change(&result, "flash_bytes.uno")["status"], "untested");
}

#[test]
fn concurrent_updates_lose_nothing() {
    let sandbox = recorded();
    sandbox.shell(0, "for n in 1 2 3 4; do cp tank.toml $n.toml; quantloop check $n.toml --baseline base.toml --update-baseline & done; wait");
    assert_eq!(sandbox.read("base.toml").matches("verdict = ").count(), 5);
}

#[test]
fn a_different_compiler_is_named() {
    let sandbox = recorded();
    sandbox.edit("base.toml", "\nhost = \"", "\nhost = \"tcc 0.9 before ");
    has(&sandbox.run(0, COMPARE).stdout, "a different compiler for host: it was tcc 0.9");
}

#[test]
fn a_moved_scenario_is_known_by_its_name_and_an_unknown_one_is_untested() {
    let sandbox = recorded();
    sandbox.write("moved.toml", TANK);
    assert_eq!(
        sandbox.json(0, "check moved.toml --baseline base.toml")["baseline"]["entry"],
        "tank.toml"
    );
    sandbox.edit("moved.toml", "\"tank\"", "\"vat\"");
    has(
        sandbox.run(0, "check moved.toml --baseline base.toml").last_line(),
        "Untested: the baseline, which has no entry",
    );
    sandbox.run(1, "check moved.toml --baseline base.toml --strict");
}

#[test]
fn a_bad_baseline_is_refused_and_left_as_it_is() {
    let sandbox = recorded();
    let good = sandbox.read("base.toml");
    let faults = [
        (
            good.replace("quantloop_baseline = 1", "quantloop_baseline = 2\nnovelty = 1"),
            "has format 2",
        ),
        (good.replace("\nripple =", "\nriple ="), "\"riple\" is no metric"),
        (good.replace("absolute = 16", "absolute = nan"), "must be finite"),
        (good.replace("relative = 0.02", "relativ = 0.02"), "unknown field `relativ`"),
        (TANK.into(), "no baseline"),
    ];
    for (text, cause) in faults {
        sandbox.write("base.toml", &text);
        [COMPARE, UPDATE].iter().for_each(|command| _ = sandbox.refused(2, command, cause));
        assert_eq!(sandbox.read("base.toml"), text);
    }
    sandbox.refused(2, "check tank.toml --baseline missing.toml", "cannot read missing.toml");
}

#[test]
fn the_library_checks_and_compares_as_the_command_does() {
    let sandbox = recorded();
    let (check, file) = (Check::new(sandbox.path("tank.toml")), sandbox.path("base.toml"));
    let baseline = Baseline::load(&file).unwrap();
    let outcome = check.run().unwrap();
    let same = baseline.compare(&outcome);
    assert!(
        outcome.verdict() == Verdict::Proved && !same.has_regressed() && same.untested().is_empty(),
        "{same}"
    );

    let weaker =
        check.clone().set("pump", "0.8").unwrap().algorithm(Algorithm::Optimal).runs(30).seed(2);
    let weaker = weaker.target("host").unwrap().out(sandbox.path("kept")).run().unwrap();
    assert!(baseline.compare(&weaker).has_regressed());
    assert!(
        weaker.metrics().get("setup_time.guaranteed")
            > outcome.metrics().get("setup_time.guaranteed")
    );
    Baseline::update(&file, [&weaker]).unwrap();
    assert!(!Baseline::load(&file).unwrap().compare(&weaker).has_regressed());
    assert_eq!(
        check.clone().controller(sandbox.path("kept/controller.c")).run().unwrap().verdict(),
        Verdict::Proved
    );

    let error = check.set("pumps", "2").unwrap().run().unwrap_err();
    assert_eq!((error.exit_code(), error.help()), (2, Some("did you mean `pump`?")));
}
