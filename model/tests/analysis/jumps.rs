use quantloop_model::Blocked;

use crate::{assert_encloses, blocked, next, problem, scalar, steps};

#[test]
fn an_auxiliary_between_bounds_is_eliminated_exactly() {
    let problem = scalar(
        "[aux]\ny = { range = [-9, 9] }\n[model]\nequations = [\"x' = x + y\", '-x/2 - 0.25 <= y <= -x/2 + 0.125']",
    );
    assert_encloses(next(&steps(&problem, 0)[12], 0), (0.75, 1.375), 1e-12);
}

#[test]
fn states_that_an_auxiliarys_range_cuts_off_have_no_successor() {
    let problem =
        scalar("[aux]\ny = { range = [-9, 5.5] }\n[model]\nequations = ['y = 2*x', \"x' = y/4\"]");
    assert_eq!(blocked(&steps(&problem, 0), Blocked::NoSuccessor), [13, 14, 15]);
}

#[test]
fn a_gap_within_a_cell_is_found_however_thin() {
    let gap = |above: &str| {
        let problem = scalar(&format!(
            "[model]\nequations = \"(x < 1.2 and x' = 0) or (x {above} 1.2 and x' = 1)\""
        ));
        blocked(&steps(&problem, 0), Blocked::NoSuccessor)
    };
    assert_eq!(gap(">"), [10]);
    assert_eq!(gap(">="), [0; 0]);
}

#[test]
fn an_action_is_unusable_where_any_point_can_leave_the_range() {
    let problem = scalar("[model]\nequations = \"x' = x + 0.6*u\"");
    assert_eq!(blocked(&steps(&problem, 1), Blocked::LeavesRange), [14, 15]);
    // Standing still neither leaves the range at its ends nor reaches a neighbour.
    for (cell, step) in steps(&problem, 0).iter().enumerate() {
        let step = step.as_ref().unwrap();
        let codes = step.pieces()[0].cells[0];
        assert_eq!(
            (usize::from(codes.first), codes.count(), step.self_loop_is_transient()),
            (cell, 1, false)
        );
    }
}

#[test]
fn saturation_at_the_end_of_the_range_stays_in_it() {
    let problem = scalar("[model]\nequations = \"x' = min(x + 1, 4)\"");
    assert_eq!(next(&steps(&problem, 0)[15], 0), (4.0, 4.0));
}

#[test]
fn a_self_loop_is_transient_only_where_the_change_keeps_a_strict_sign() {
    let steps = steps(&scalar("[model]\nequations = \"x' = x + (1.25 - x)/100\""), 0);
    let lasting: Vec<usize> =
        (0..16).filter(|&cell| !steps[cell].as_ref().unwrap().self_loop_is_transient()).collect();
    assert_eq!(lasting, [10]);
}

#[test]
fn a_whole_turn_is_no_progress() {
    let problem = problem(
        "period = 1\n[state]\nx = { range = [0, 8], cells = 8, wrap = [0, 8] }\n[input]\nu = { values = [8, 0.75] }\n\
         [model]\nequations = \"x' = x + u\"\n[spec]\ninitial = 'true'\ngoal = 'x <= 2'",
    );
    assert!(steps(&problem, 0).iter().all(|step| !step.as_ref().unwrap().self_loop_is_transient()));
    let over_the_end = steps(&problem, 1).pop().unwrap().unwrap();
    let cells: Vec<_> = over_the_end
        .pieces()
        .iter()
        .map(|piece| (piece.cells[0].first, piece.cells[0].last))
        .collect();
    assert_eq!(cells, [(7, 7), (0, 0)]);
}

#[test]
fn an_oblique_guard_cuts_the_corner_of_a_cell() {
    let problem = problem(
        "period = 1\n[state]\nx = { range = [0, 4], cells = 4 }\ny = { range = [0, 4], cells = 4 }\n[input]\nu = { values = [0] }\n\
         [model]\nequations = [\"y' = y\", \"x + y <= 3 -> x' = x + y\", \"x + y > 3 -> x' = 2\"]\n\
         [spec]\ninitial = 'true'\ngoal = 'x <= 2'",
    );
    assert_encloses(next(&steps(&problem, 0)[5], 0), (2.0, 3.0), 1e-12);
}

#[test]
fn discrete_states_step_exactly_and_may_overflow() {
    let problem = problem(
        "period = 1\n[state]\nn = { type = 'int', range = [2, 5] }\nq = { type = 'bool' }\n[input]\nu = { values = [0] }\n\
         [model]\nequations = [\"q' = 1 - q\", \"q -> n <= n' <= n + 1\", \"not q -> 2*n' = n + 2\"]\n\
         [spec]\ninitial = 'true'\ngoal = 'n = 5'",
    );
    let steps = steps(&problem, 0);
    assert_eq!(blocked(&steps, Blocked::NoSuccessor), [1, 3]);
    assert_eq!(blocked(&steps, Blocked::LeavesRange), [7]);
    assert_eq!((next(&steps[2], 0), next(&steps[2], 1)), ((3.0, 3.0), (1.0, 1.0)));
    assert_eq!((next(&steps[5], 0), next(&steps[5], 1)), ((3.0, 4.0), (0.0, 0.0)));
}

#[test]
fn sensor_error_widens_both_the_cell_and_what_is_reported_next() {
    let problem = problem(
        "period = 1\n[state]\nx = { range = [0, 8], cells = 8, noise = 0.3 }\n[input]\nu = { values = [2.5] }\n\
         [model]\nequations = \"x' = x + u\"\n[spec]\ninitial = 'true'\ngoal = 'x <= 2'",
    );
    let steps = steps(&problem, 0);
    assert_encloses(next(&steps[2], 0), (4.2, 5.8), 1e-12);
    let codes = steps[2].as_ref().unwrap().pieces()[0].cells[0];
    assert_eq!((codes.first, codes.last), (3, 6));
}

#[test]
fn guards_on_a_whole_state_leave_nothing_between_its_values() {
    let problem = problem(
        "period = 1\n[state]\ngear = { type = 'int', range = [0, 2] }\nx = { range = [0, 8], cells = 8 }\n[input]\nu = { values = [0] }\n\
         [model]\nequations = [\"gear' = gear\", \"gear = 0 -> x' = x\", \"gear = 1 -> x' = x + 1.5\", \"gear = 2 -> x' = 3*x\"]\n\
         [spec]\ninitial = 'true'\ngoal = 'x >= 5'",
    );
    let steps = steps(&problem, 0);
    for (gear, image) in [(1.0, 2.0), (2.5, 3.5), (3.0, 6.0)].into_iter().enumerate() {
        assert_encloses(next(&steps[3 + gear], 1), image, 1e-12);
    }
}

#[test]
fn whole_states_may_saturate_and_multiply() {
    let problem = problem(
        "period = 1\n[state]\nn = { type = 'int', range = [0, 3] }\nq = { type = 'bool' }\n[input]\nu = { values = [0] }\n\
         [model]\nequations = [\"n' = min(n^2 + q, 3)\", \"q' = q*abs(q*n - min(n, 1)*(n - 1))\"]\n\
         [spec]\ninitial = 'true'\ngoal = 'n = 3'",
    );
    let found: Vec<_> =
        steps(&problem, 0).iter().map(|step| [next(step, 0), next(step, 1)]).collect();
    let expected = [[0, 0], [1, 0], [3, 0], [3, 0], [1, 0], [2, 1], [3, 1], [3, 1]];
    assert_eq!(
        found,
        expected.map(|state| state.map(|value| (f64::from(value), f64::from(value))))
    );
}
