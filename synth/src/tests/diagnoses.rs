//! What is reported when synthesis falls short, on a line of eight cells.

use super::{line_problem, run, try_run};
use crate::{Algorithm, Cause, Extent, Options, SynthError};

const STEER: &str = "x' = x + 0.5*u";

/// Each cause, with the ends of its clusters.
fn causes(equations: &str, spec: &str) -> Vec<(Cause, Vec<(f64, f64)>)> {
    let problem = line_problem(equations, "", spec);
    let synthesis = run(&problem, Algorithm::Small);
    assert!(synthesis.c.source.contains("ctrlLaw"));
    let parts = synthesis.diagnostics.uncontrolled;
    let lost = synthesis.statistics.initial_states - synthesis.statistics.initial_controllable;
    assert_eq!(parts.iter().map(|part| part.cells).sum::<usize>(), lost);
    let ends = |cluster: &crate::Cluster| (cluster.bounds[0].lo, cluster.bounds[0].hi);
    parts.iter().map(|part| (part.cause, part.clusters.iter().map(ends).collect())).collect()
}

#[test]
fn an_obstacle_is_unsafe_and_cuts_off_the_goal() {
    assert_eq!(
        causes(STEER, "goal = 'x <= 2'\nsafe = 'x <= 4.2 or x >= 4.8'"),
        [(Cause::CannotReachGoal, vec![(5.0, 8.0)]), (Cause::Unsafe, vec![(4.0, 5.0)])]
    );
}

#[test]
fn an_unstable_plant_is_lost_at_both_ends() {
    assert_eq!(
        causes("x' = x + 0.1*(x - 4) + 0.15*u", "kind = 'safety'"),
        [
            (Cause::CannotStaySafe, vec![(1.0, 3.0), (5.0, 7.0)]),
            (Cause::NoUsableAction, vec![(0.0, 1.0), (7.0, 8.0)]),
        ]
    );
}

#[test]
fn a_goal_that_is_only_passed_through_serves_reach_once_alone() {
    let spec = |kind| format!("goal = '3 <= x <= 5'\nkind = '{kind}'");
    let drift = "x' = 0.9*x + 0.75";
    for kind in ["reach", "reach-stay"] {
        assert_eq!(
            causes(drift, &spec(kind)),
            [
                (Cause::GoalCannotBeHeld, vec![(0.0, 5.0)]),
                (Cause::CannotReachGoal, vec![(5.0, 8.0)])
            ]
        );
    }
    assert_eq!(causes(drift, &spec("reach-once")), [(Cause::CannotReachGoal, vec![(5.0, 8.0)])]);
}

#[test]
fn states_without_a_successor_are_counted_and_located() {
    let aux = "[aux]\ny = { range = [0, 6.5] }";
    let problem = line_problem(&format!("{STEER}\ny = x + abs(u)"), aux, "goal = 'x <= 2'");
    let diagnostics = run(&problem, Algorithm::Small).diagnostics;
    let blocked = diagnostics.no_successor.unwrap();
    assert_eq!((blocked.pairs, diagnostics.cells_without_successor), (8, 2));
    assert_eq!(blocked.bounds, [Extent { lo: 5.0, hi: 8.0 }]);
    assert_eq!(blocked.example_cell, [Extent { lo: 6.0, hi: 7.0 }]);
    assert_eq!((blocked.example_inputs, diagnostics.no_enclosure), (vec![0.0], None));
}

#[test]
fn a_function_outside_its_domain_is_located() {
    let problem =
        line_problem("x' = x + 0.1*u*sqrt(x - 1.5) - 0.01*log(x - 1.5)", "", "goal = 'x >= 4'");
    let blocked = run(&problem, Algorithm::Small).diagnostics.no_enclosure.unwrap();
    assert_eq!((blocked.pairs, blocked.bounds), (6, vec![Extent { lo: 0.0, hi: 2.0 }]));
}

#[test]
fn steps_are_counted_to_the_target_and_not_at_all_for_safety() {
    let steps = |spec| {
        let statistics = run(&line_problem(STEER, "", spec), Algorithm::Optimal).statistics;
        (statistics.controllable, statistics.mean_steps, statistics.max_steps)
    };
    assert_eq!(steps("goal = 'x <= 2'"), (8, Some(23.0 / 8.0), Some(6)));
    assert_eq!(steps("kind = 'safety'"), (8, None, None));
}

#[test]
fn a_goal_without_a_cell_is_an_error() {
    let problem = line_problem(STEER, "", "goal = '1.2 <= x <= 1.8'");
    assert!(matches!(try_run(&problem, &Options::default()), Err(SynthError::Model(_))));
}
