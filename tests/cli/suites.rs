//! `check` on many scenarios.

use crate::sandbox::{Sandbox, TANK, has, text};

fn mixed() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("suite/a-broken.toml", "period = ");
    sandbox.write("suite/b-weak.toml", TANK.replace("pump = 1", "pump = 0.3"));
    sandbox.write("suite/deep/tank.toml", TANK.replace("b = 6", "b = 7"));
    sandbox.write("suite/tank.toml", TANK);
    sandbox.write("suite/.hidden/skipped.toml", "");
    sandbox.write("suite/notes.txt", "");
    sandbox
}

#[test]
fn a_suite_carries_on_and_ends_with_one_table_and_the_worst_exit_code() {
    let sandbox = mixed();
    let printed = sandbox.run(2, "check suite");
    has(&printed.stderr, "suite/a-broken.toml: line 1");
    has(&printed.stdout, "quantloop simulate suite/b-weak.toml");
    let table = printed.stdout.split_once("Scenario  ").unwrap().1;
    let verdicts: Vec<_> =
        table.lines().skip(1).take(4).map(|row| row.split_whitespace().nth(1).unwrap()).collect();
    assert_eq!(verdicts, ["error", "failed", "proved", "proved"]);
    assert_eq!(
        printed.last_line(),
        "FAILED: 2 proved, 0 passed, 1 failed, 1 could not be checked."
    );
    sandbox.run(1, "check suite/b-weak.toml suite/tank.toml");
    assert_eq!(sandbox.json(0, "check suite/deep")["verdict"], "proved");
}

#[test]
fn json_and_junit_hold_every_scenario() {
    let sandbox = mixed();
    let result = sandbox.json(2, "check suite --junit results/junit.xml");
    assert_eq!(
        (&result["verdict"], &result["scenarios"][0]["error"]["line"]),
        (&"failed".into(), &1.into())
    );
    assert_eq!(result["scenarios"][2]["synthesis"]["states"], 128);

    let xml = sandbox.read("results/junit.xml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let totals = ["tests", "failures", "errors", "skipped"]
        .map(|key| document.root_element().attribute(key).unwrap());
    assert_eq!(totals, ["4", "1", "1", "0"]);
    let cases = document.descendants().filter(|node| node.has_tag_name("testcase"));
    let cases: Vec<_> = cases
        .map(|it| {
            (it.attribute("name").unwrap(), it.first_element_child().unwrap().tag_name().name())
        })
        .collect();
    let names = result["scenarios"].as_array().unwrap().iter().map(|it| text(&it["scenario"]));
    assert_eq!(
        cases,
        names.zip(["error", "failure", "system-out", "system-out"]).collect::<Vec<_>>()
    );
}

#[test]
fn scenarios_with_one_stem_do_not_collide_and_none_is_checked_twice() {
    let sandbox = mixed();
    sandbox.shell(0, "rm suite/?-*.toml; ln -s .. suite/deep/circle");
    let command = "check suite tank.toml suite/tank.toml --out all --baseline suite/base.toml";
    sandbox.run(0, &format!("{command} --update-baseline"));
    let result = sandbox.json(0, &format!("{command} --strict"));
    let scenarios = result["scenarios"].as_array().unwrap();
    assert_eq!(
        scenarios.iter().map(|it| &it["out"]).collect::<Vec<_>>(),
        ["all/deep/tank", "all/tank", "all/tank-2"]
    );
    let entries: Vec<_> = scenarios.iter().map(|it| &it["baseline"]["entry"]).collect();
    assert_eq!(entries, ["deep/tank.toml", "tank.toml", "../tank.toml"]);
    has(&sandbox.read("all/deep/tank/controller.h"), "CTRL_CELLS_0 128u");
    has(&sandbox.read("all/tank/controller.h"), "CTRL_CELLS_0 64u");
}
