use quantloop_model::{Cell, Problem, Stepper, scenario};

/// The runs say of every cell just what the general path does. Gives the mean length of a run.
fn assert_runs_agree(problem: &Problem) -> f64 {
    let (grid, stepper) = (&problem.grid, Stepper::new(problem, problem.design()).unwrap());
    let mut runs = 0;
    for action in problem.actions().take(9) {
        let mut expected = vec![None; grid.cell_count()];
        for tile in stepper.tiles() {
            stepper.sweep(
                tile,
                action,
                |_| true,
                |cell, step| expected[cell.index()] = Some(step.cloned()),
            );
            stepper.sweep_runs(
                tile,
                action,
                |_| true,
                |run| {
                    runs += 1;
                    for cell in (0..run.count).map(|k| Cell(run.first.0 + k * run.stride)) {
                        let step =
                            expected[cell.index()].take().expect("each cell is visited once");
                        assert_eq!(step.as_ref().err(), run.outcome.as_ref().err(), "{cell:?}");
                        let Some((step, found)) = step.ok().zip(run.outcome.ok()) else { continue };
                        let (from, to) = (grid.codes(run.first), grid.codes(cell));
                        let shifts = to.iter().zip(&from).map(|(to, from)| to - from).cycle();
                        let shifted = found
                            .boxes
                            .iter()
                            .zip(shifts)
                            .map(|(codes, by)| (codes.first + by, codes.last + by));
                        let boxes = step.pieces().iter().flat_map(|piece| &piece.cells);
                        assert_eq!(
                            Vec::from_iter(shifted),
                            Vec::from_iter(boxes.map(|codes| (codes.first, codes.last))),
                            "{cell:?}"
                        );
                        assert_eq!(found.transient, step.self_loop_is_transient(), "{cell:?}");
                        for axis in 0..from.len() {
                            let signs =
                                (found.rising >> axis & 1 == 1, found.falling >> axis & 1 == 1);
                            assert_eq!(
                                signs,
                                (step.change(axis).lo > 0.0, step.change(axis).hi < 0.0),
                                "{cell:?}"
                            );
                        }
                    }
                },
            );
        }
        assert!(expected.iter().all(Option::is_none));
    }
    (grid.cell_count() * problem.action_count().min(9)) as f64 / f64::from(runs)
}

#[test]
fn runs_agree_with_the_general_path() {
    let pendulum = include_str!("../../../scenarios/pendulum.toml");
    let euler = format!("{pendulum}\n[model]\ndiscretize = 'euler'");
    let cases = [
        (pendulum, "b=8"),
        (&euler, "b=8"),
        (include_str!("../../../scenarios/paper/pendulum.toml"), "b=8"),
        (include_str!("../../../scenarios/paper/buck-2.toml"), "b=8"),
        (include_str!("../../../scenarios/hotend.toml"), "b=8"),
        (include_str!("../../../scenarios/servo.toml"), "b=5"),
        (include_str!("../../../scenarios/vehicle.toml"), ""),
    ];
    for (text, bits) in cases {
        let problem = scenario::parse(text, &Vec::from_iter(bits.parse().ok())).unwrap();
        let length = assert_runs_agree(&problem);
        assert!(length > 1.1, "{}: the rows were hardly used: {length}", problem.name);
    }
}
