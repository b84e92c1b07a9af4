use quantloop_model::{Action, Blocked, Stepper};

use crate::{assert_encloses, blocked, next, problem, scalar, steps};

fn cell(code: usize) -> (f64, f64) {
    (code as f64 / 2.0 - 4.0, code as f64 / 2.0 - 3.5)
}

/// The flows of one variable are monotone, so a cell's image is that of its ends.
#[track_caller]
fn assert_flow(
    rest: &str,
    codes: std::ops::Range<usize>,
    slack: f64,
    flow: impl Fn(f64) -> (f64, f64),
) {
    let steps = steps(&scalar(rest), 1);
    for code in codes {
        assert_encloses(next(&steps[code], 0), (flow(cell(code).0).0, flow(cell(code).1).1), slack);
    }
}

fn exactly(value: f64) -> (f64, f64) {
    (value, value)
}

#[test]
fn a_linear_flow_is_enclosed_to_a_hundredth_of_a_cell() {
    assert_flow("[plant]\nequations = 'der(x) = u - 3*x'", 0..16, 0.005, |x| {
        exactly(1.0 / 3.0 + (x - 1.0 / 3.0) * (-1.5_f64).exp())
    });
}

#[test]
fn a_nonlinear_flow_is_enclosed() {
    assert_flow("[plant]\nequations = 'der(x) = -x^3/8'", 0..16, 0.15, |x| {
        exactly(x / (1.0 + x * x / 8.0).sqrt())
    });
}

#[test]
fn a_corner_is_enclosed() {
    assert_flow("[plant]\nequations = 'der(x) = -x*abs(x)/4'", 0..16, 0.06, |x| {
        exactly(x / (1.0 + x.abs() / 8.0))
    });
}

#[test]
fn a_stiff_flow_is_enclosed() {
    assert_flow("[plant]\nequations = 'der(x) = 1e6*(u - x)'", 0..16, 0.005, |_| exactly(1.0));
}

#[test]
fn a_disturbance_may_take_either_extreme() {
    let plant = "[disturbance]\nd = { range = [-0.5, 1] }\n[plant]\nequations = 'der(x) = d - x'";
    let towards = |d: f64, x: f64| d + (x - d) * (-0.5_f64).exp();
    assert_flow(plant, 0..16, 0.02, |x| (towards(-0.5, x), towards(1.0, x)));
}

#[test]
fn a_disturbance_may_vary_within_the_period() {
    // Over a whole turn of an oscillator a constant push cancels; one in step with it adds up to 4 * 0.05.
    let problem = problem(
        "period = '2*pi'\n[state]\nx = { range = [-99, 99], cells = 1 }\nv = { range = [-99, 99], cells = 1 }\n\
         [input]\nu = { values = [0] }\n[disturbance]\nd = { range = [-0.05, 0.05] }\n\
         [plant]\nequations = ['der(x) = v', 'der(v) = d - x']\n[spec]\ninitial = 'true'\ngoal = 'true'",
    );
    let origin = [quantloop_model::Interval::ZERO; 2];
    let step = Stepper::new(&problem, &problem.truth).unwrap().step(&origin, Action(0));
    let (lo, hi) = next(&step, 0);
    assert!(lo <= -0.2 && hi >= 0.2, "[{lo}, {hi}]");
}

#[test]
fn a_flow_that_slides_along_a_switching_surface_is_enclosed() {
    let plant = "[plant]\nequations = ['x >= 0.2 -> der(x) = -2', 'x < 0.2 -> der(x) = 1']";
    assert_flow(plant, 0..16, 0.26, |x| {
        exactly(if x > 0.2 { (x - 1.0).max(0.2) } else { (x + 0.5).min(0.2) })
    });
}

#[test]
fn a_derivative_between_bounds_is_enclosed() {
    assert_flow("[plant]\nequations = '-1 <= der(x) <= u'", 2..14, 0.005, |x| (x - 0.5, x + 0.5));
}

#[test]
fn there_is_no_enclosure_outside_a_functions_domain_or_at_a_blow_up() {
    let root = steps(&scalar("[plant]\nequations = 'der(x) = -sqrt(x - 0.1)/9'"), 0);
    assert_eq!(blocked(&root, Blocked::NoEnclosure), Vec::from_iter(0..9));
    let square = steps(&scalar("[plant]\nequations = 'der(x) = x^2'"), 0);
    assert!(blocked(&square, Blocked::NoEnclosure).ends_with(&[11, 12, 13, 14, 15]));
    assert!(square[..9].iter().all(Result::is_ok));
}

#[test]
fn a_flow_that_runs_into_a_gap_has_no_successor() {
    let problem =
        scalar("[aux]\ny = { range = [-9, 2.2] }\n[plant]\nequations = ['y = x', 'der(x) = 1']");
    assert_eq!(blocked(&steps(&problem, 0), Blocked::NoSuccessor), [11, 12, 13, 14, 15]);
}

#[test]
fn a_cells_step_does_not_depend_on_which_others_are_wanted() {
    let text = include_str!("../../../scenarios/pendulum.toml").replace("b = 9", "b = 7");
    let problem = problem(&text);
    let (all, stepper) = (steps(&problem, 2), Stepper::new(&problem, &problem.truth).unwrap());
    let mut visited = 0;
    for tile in stepper.tiles() {
        stepper.sweep(
            tile,
            Action(2),
            |cell| cell.0 % 128 == 37,
            |cell, step| {
                assert_eq!(format!("{step:?}"), format!("{:?}", all[cell.index()]));
                visited += 1;
            },
        );
    }
    assert_eq!(visited, 128);
}
