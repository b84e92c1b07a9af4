//! Starts cover the initial region, whatever its shape.

use quantloop_hil::campaign::CampaignError;

use crate::fixture::*;

const PLANE: &str = "x = { range = [-4, 4], bits = 7 }\ny = { range = [-4, 4], bits = 7 }";
const DRIFT: &str = "[plant]\nequations = 'der(x) = u and der(y) = 0'";

fn case(states: &str, system: &str, initial: &str) -> Case {
    Case::new(states, system, &format!("initial = '{initial}'\ngoal = 'x <= 0'"))
}

fn points(case: &Case) -> Vec<[f64; 2]> {
    let starts = case.campaign().draw_starts().unwrap();
    assert_eq!(starts.len(), 100);
    for start in &starts {
        assert!(case.regions.initial().contains(case.problem.grid.quantise(&start.state)));
    }
    starts.iter().map(|start| [start.state[0], start.state[1]]).collect()
}

/// The starts, all of which must satisfy the predicate exactly.
fn exact_points(case: &Case) -> Vec<[f64; 2]> {
    let points = points(case);
    assert!(points.iter().all(|point| case.regions.is_initial(point)), "{points:?}");
    points
}

fn count(points: &[[f64; 2]], test: impl Fn(f64, f64) -> bool) -> usize {
    points.iter().filter(|&&[x, y]| test(x, y)).count()
}

#[test]
fn a_box_gets_its_exact_corners_its_edges_and_its_interior() {
    let noisy = PLANE.replace("bits", "noise = 0.2, bits");
    for states in [PLANE, &noisy] {
        let points = exact_points(&case(states, DRIFT, "0 <= x <= 2.3 and abs(y) <= 1.5"));
        for corner in [[0.0, -1.5], [0.0, 1.5], [2.3, -1.5], [2.3, 1.5]] {
            assert!(points[..4].contains(&corner), "{corner:?} is not in {:?}", &points[..4]);
        }
        assert!(count(&points, |x, y| (x == 0.0 || x == 2.3) != (y.abs() == 1.5)) >= 15);
        assert!(count(&points, |x, y| 0.0 < x && x < 2.3 && y.abs() < 1.5) >= 40);
    }
}

#[test]
fn an_open_disc_is_approached_from_within() {
    let points = exact_points(&case(PLANE, DRIFT, "x^2 + y^2 < 4"));
    assert!(count(&points, |x, y| x.hypot(y) > 2.0 - 1e-9) >= 40);
    assert!(count(&points, |x, y| x.hypot(y) < 1.5) >= 15);
}

#[test]
fn a_single_point_is_found() {
    assert_eq!(exact_points(&case(PLANE, DRIFT, "x = 0.3 and y = 0")), [[0.3, 0.0]; 100]);
    let points = points(&case(PLANE, DRIFT, "x + y = 1 and x - y = 0.2"));
    assert_eq!(count(&points, |x, y| (x - 0.6).hypot(y - 0.4) < 1e-12), 100);
}

#[test]
fn thin_regions_are_covered_along_their_length() {
    let line = exact_points(&case(PLANE, DRIFT, "y = 0.1 and abs(x) <= 3"));
    assert!(line.contains(&[-3.0, 0.1]) && line.contains(&[3.0, 0.1]));
    let strip = exact_points(&case(PLANE, DRIFT, "abs(x - y - 0.01) <= 1e-7"));
    let circle = points(&case(PLANE, DRIFT, "x^2 + y^2 = 4"));
    assert_eq!(count(&circle, |x, y| (x.hypot(y) - 2.0).abs() < 1e-12), 100);
    for points in [line, strip, circle] {
        assert!(count(&points, |x, _| x < -1.0) >= 15 && count(&points, |x, _| x > 1.0) >= 15);
    }
}

#[test]
fn a_speck_beside_a_large_region_is_not_missed() {
    let points = exact_points(&case(PLANE, DRIFT, "x^2 + y^2 <= 9 or (x = 3.7 and y = -3.9)"));
    assert!(points.contains(&[3.7, -3.9]));
}

#[test]
fn discrete_states_take_each_of_their_initial_values() {
    let states = format!("{LINE}\ny = {{ type = 'int', range = [-2, 9] }}");
    let system = "[model]\nequations = \"x' = x + u and y' = y\"";
    let points = exact_points(&case(&states, system, "abs(x) <= 1 and (y <= -1 or y = 5)"));
    assert_eq!(count(&points, |_, y| [-2.0, -1.0, 5.0].contains(&y)), 100);
    for value in [-2.0, -1.0, 5.0] {
        assert!(count(&points, |_, y| y == value) >= 10);
    }
}

#[test]
fn angles_outside_the_turn_start_wrapped() {
    let states = PLANE.replacen("bits", "wrap = [-3, 3], bits", 1);
    let points = exact_points(&case(&states, DRIFT, "2.5 <= x <= 3.5 and y = 0"));
    assert!(count(&points, |x, _| x >= 2.5) >= 20 && count(&points, |x, _| x <= -2.5) >= 20);
    let points = exact_points(&case(&states, DRIFT, "x = 3.25 and y = 0"));
    assert_eq!(points, [[-2.75, 0.0]; 100]);
}

#[test]
fn a_region_that_only_seems_to_have_a_state_is_an_error() {
    let case = case(PLANE, DRIFT, "x = 0.01 and y = 0.01 and x*y > 0.0002");
    let refusal = case.campaign().draw_starts();
    assert!(matches!(refusal, Err(CampaignError::NoStart { .. })), "{refusal:?}");
}

#[test]
fn the_caller_overrides_the_scenario_and_the_scenario_the_default() {
    let mut case = Case::homing("[simulation]\nruns = 7\nseed = 3");
    let seven = case.campaign().draw_starts().unwrap();
    assert_eq!(seven.len(), 7);
    case.options.seed = Some(4);
    assert_ne!(case.campaign().draw_starts().unwrap(), seven);
    case.options.runs = Some(1);
    assert_eq!(case.campaign().draw_starts().unwrap().len(), 1);
}

#[test]
fn a_point_on_the_edge_of_a_cell_starts_in_that_cell() {
    // In doubles, 0.29 * 100 is just below 29.
    let states = "x = { range = [0, 1], cells = 100 }\ny = { range = [0, 1], cells = 100 }";
    let points = points(&case(states, DRIFT, "x = 0.29 and y = 0.57"));
    assert_eq!(count(&points, |x, y| (x - 0.29).hypot(y - 0.57) < 1e-13), 100);
}
