//! `check` on one scenario.

use crate::sandbox::{Sandbox, has, item, number, text};

#[test]
fn the_json_holds_what_is_promised() {
    let sandbox = Sandbox::new();
    let printed = sandbox.run(0, "check tank.toml --json");
    assert_eq!(printed.stderr, "");
    let result = printed.json();
    assert_eq!(result["verdict"], "proved");
    for key in [
        "states",
        "controllable",
        "initial_states",
        "initial_controllable",
        "mean_steps",
        "max_steps",
        "nodes",
    ] {
        assert!(number(&result["synthesis"][key]) > 0.0, "{key}");
    }
    let simulation = &result["simulation"];
    assert_eq!([&simulation["runs"], &simulation["reached"]], [20, 20]);
    let guaranteed = &result["proof"]["guarantee"]["setup_time"];
    let times = [&simulation["setup_time"]["mean"], &simulation["setup_time"]["max"], guaranteed]
        .map(number);
    assert!(times[0] > 0.0 && times.is_sorted(), "{times:?}");
    assert!((0.1..0.7).contains(&number(&simulation["ripple"]["x"])));
    assert!(
        ["flash_bytes", "ram_bytes"]
            .iter()
            .all(|key| number(&result["footprint"]["host"][key]) > 0.0)
    );
    assert_eq!(
        result["files"],
        serde_json::json!(["controller.c", "controller.h", "check.json", "report.html"])
    );
    assert_eq!(sandbox.read("quantloop-out/tank/check.json"), printed.stdout);
}

#[test]
fn the_summary_fits_a_screen_and_ends_with_the_verdict() {
    let printed = Sandbox::new().run(0, "check tank.toml --out here");
    assert!(printed.last_line().starts_with("PROVED: every trajectory"));
    assert!(printed.stdout.lines().count() <= 24);
    let rows = [
        "Reaches",
        "Stays",
        "Set-up time",
        "Settling time",
        "Guaranteed box",
        "Ripple",
        "Between samples",
        "Footprint",
    ];
    rows.iter().for_each(|label| has(&printed.stdout, &format!("\n  {label}  ")));
    ["period 100 ms", " m, peak to peak over the 50 s after set-up", " in here\n"]
        .iter()
        .for_each(|it| has(&printed.stdout, it));
}

#[test]
fn threads_change_nothing_and_the_seed_changes_the_runs() {
    let sandbox = Sandbox::new();
    let check =
        |flags: &str| sandbox.json(0, &format!("check tank.toml --no-cache --runs 100 {flags}"));
    let (one, three, other) =
        (check("--jobs 1 --out one"), check("--jobs 3 --out three"), check("--seed 7"));
    assert_eq!(one["simulation"]["runs"], 100);
    ["synthesis", "proof", "simulation"].iter().for_each(|key| assert_eq!(one[key], three[key]));
    assert_eq!(sandbox.read("one/controller.c"), sandbox.read("three/controller.c"));
    assert_ne!(one["simulation"]["digest"], other["simulation"]["digest"]);
}

#[test]
fn an_uncontrollable_part_is_located_and_the_c_is_still_written() {
    let sandbox = Sandbox::new();
    let result = sandbox.json(1, "check tank.toml --set pump=0.3 --algorithm optimal");
    assert_eq!(result["verdict"], "failed");
    has(text(&item(&result["failures"], "kind", "uncontrollable")["help"]), "stronger inputs");
    // The pump holds the level only where 0.2 |x| + 0.1 < 0.3.
    let boxes = result["synthesis"]["uncontrolled"][0]["boxes"].as_array().unwrap();
    assert_eq!(boxes.len(), 2);
    assert!(
        boxes.iter().all(|it| (0..2).all(|end| (0.9..1.6).contains(&number(&it["x"][end]).abs())))
    );
    has(&sandbox.read("quantloop-out/tank/controller.c"), "ctrlLaw");

    let run = item(&result["failures"], "kind", "run");
    has(text(&run["replay"]), "--set pump=0.3 --algorithm optimal");
    assert_eq!(sandbox.replay(run)["failure"]["cause"], "outside-region");
}

#[test]
fn a_run_that_is_out_of_time_replays_with_its_horizon() {
    let sandbox = Sandbox::new();
    let result = sandbox.json(1, "check tank.toml --horizon 0.3");
    let (found, again) =
        (&result["simulation"]["failures"][0], sandbox.replay(&result["failures"][0]));
    assert_eq!((&found["cause"], &found["time"]), (&"never-reached".into(), &0.3.into()));
    assert_eq!(found["state"], again["failure"]["state"]);
}

#[test]
fn the_grown_goal_is_stated() {
    let sandbox = Sandbox::new();
    sandbox.edit("tank.toml", "[spec]", "[spec]\ngoal_cells = \"touching\"");
    let grown = sandbox.json(0, "check tank.toml")["grown_goal"]["x"].take();
    assert!(
        (number(&grown[0]) + 0.3125).abs() < 1e-12 && (number(&grown[1]) - 0.3125).abs() < 1e-12
    );
    has(
        &sandbox.run(0, "check tank.toml").stdout,
        "the cells that touch it, within x from -0.3125 to 0.3125 m",
    );
    assert_eq!(sandbox.json(0, "synth tank.toml")["synthesis"]["grown_goal"]["x"], grown);
}

#[test]
fn each_kind_of_spec_has_its_own_claim() {
    let kinds = [
        ("kind = \"reach-once\"\ngoal", "reaches the goal."),
        ("kind = \"reach-stay\"\ngoal", "reaches the goal and stays in it."),
        ("kind = \"safety\"\nsafe = \"abs(x) <= 1.8\"\n# goal", "stays safe for ever."),
    ];
    for (spec, claim) in kinds {
        let sandbox = Sandbox::new();
        sandbox.edit("tank.toml", "goal", spec);
        assert_eq!(
            sandbox.run(0, "check tank.toml").last_line(),
            format!("PROVED: every trajectory from the initial region {claim}")
        );
    }
}

#[test]
fn gaps_in_the_model_are_warned_of() {
    let sandbox = Sandbox::new();
    sandbox.edit("tank.toml", "0.2*x", "0.1*sqrt(x + 1.8)");
    has(&sandbox.run(0, "check tank.toml").stdout, "Warning: there is no enclosure");
    sandbox.edit("tank.toml", "\"der(x) = 0.1*sqrt(x + 1.8)", "\"y = x and der(x) = 0.2*y");
    sandbox.edit("tank.toml", "[plant]", "[aux]\ny = { range = [-1.8, 1.8] }\n[plant]");
    has(&sandbox.run(0, "synth tank.toml").stdout, "Warning: the model may have no successor");
}

#[test]
fn a_terminal_gets_progress_and_colour() {
    let shown = Sandbox::new().shell(
        0,
        "TERM=xterm NO_COLOR= script -qec 'quantloop check tank.toml' /dev/null </dev/null",
    );
    has(&shown.stdout, "tank.toml: compiling");
    has(&shown.stdout, "\x1b[1;32mPROVED");
}
