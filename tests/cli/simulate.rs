//! `simulate`.

use crate::sandbox::{Sandbox, has, number};

#[test]
fn the_csv_follows_the_closed_form() {
    let sandbox = Sandbox::new();
    sandbox.edit("tank.toml", "u + d", "u");
    let result = sandbox
        .json(0, "simulate tank.toml --from 'x = min(pump, 2)*1.5' --algorithm optimal --out .");
    let mut reader = csv::Reader::from_path(sandbox.path("trajectory.csv")).unwrap();
    assert_eq!(reader.headers().unwrap(), vec!["time", "x", "u", "x.code", "in_goal"]);
    let rows: Vec<(f64, f64, Option<f64>, u16, u8)> =
        reader.deserialize().map(Result::unwrap).collect();
    assert_eq!(rows[0], (0.0, 1.5, Some(-1.0), 56, 0));
    for pair in rows.windows(2) {
        let ((_, x, u, ..), next) = (pair[0], pair[1].1);
        let rest = -u.unwrap() / 0.2;
        assert!((next - rest - (x - rest) * 0.02_f64.exp()).abs() < 1e-8, "{pair:?}");
    }
    assert_eq!(rows.iter().find(|row| row.4 == 1).unwrap().0, number(&result["setup_time"]));
    assert_eq!(result["verdict"], "passed");
    ["x (m)", "time (s)", "<polyline"]
        .iter()
        .for_each(|part| has(&sandbox.read("trajectory.svg"), part));
}

#[test]
fn a_run_that_fails_at_once_is_still_written() {
    let sandbox = Sandbox::new();
    let printed = sandbox.run(1, "simulate tank.toml --from x=2 --set pump=0.3");
    assert!(printed.last_line().starts_with("FAILED: ctrlRegion was false"));
    assert_eq!(sandbox.read("quantloop-out/tank/trajectory.csv").lines().nth(1), Some("0,2,,63,0"));
    has(&sandbox.read("quantloop-out/tank/trajectory.svg"), "ctrlRegion was false");
}

#[test]
fn a_bad_start_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(0, "new pendulum");
    let starts = [
        ("x1=0", "x2 is missing"),
        ("x1=0,X2=0", "\"X2\" is no state variable"),
        ("x1=0,x2=0,x1=1", "x1 is given twice"),
        ("x1=0,5,x2=0", "expected NAME=VALUE"),
        ("x1=0,x2=fast", "unknown name"),
        ("x1=0,x2=4.5", "outside its range"),
        ("x1=nan,x2=0", "outside its range"),
    ];
    for (from, cause) in starts {
        sandbox.refused(2, &format!("simulate pendulum.toml --from {from}"), cause);
    }
    assert_eq!(sandbox.names("."), ["pendulum.toml", "tank.toml"]);
}
