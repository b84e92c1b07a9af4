use quantloop_model::{CellSet, ModelError, Regions};

use crate::problem;

/// Ten cells of width 0.1, whose edges no double holds.
fn regions(state: &str, spec: &str) -> Result<Regions, ModelError> {
    Regions::new(&problem(&format!(
        "period = 1\n[state]\nx = {{ range = [0, 1], cells = 10, unit = 'V' {state} }}\n[input]\nu = {{ values = [0] }}\n\
         [plant]\nequations = 'der(x) = u'\n[spec]\n{spec}"
    )))
}

fn codes(cells: &CellSet) -> Vec<u32> {
    cells.iter().map(|cell| cell.0).collect()
}

#[test]
fn cells_are_half_open_and_their_edges_exact() {
    let spec =
        "initial = '0.3 <= x <= 0.4'\ngoal = 'abs(x - 0.5) <= 0.2'\nsafe = 'x < 0.7 or x > 0.8'";
    let regions = regions("", spec).unwrap();
    assert_eq!(codes(regions.initial()), [3, 4]);
    assert_eq!(codes(regions.goal()), [3, 4, 5, 6]);
    assert_eq!(codes(regions.meets_goal()), [3, 4, 5, 6, 7]);
    assert_eq!(codes(regions.safe()), [0, 1, 2, 3, 4, 5, 6, 9]);
}

#[test]
fn the_last_cell_holds_the_end_of_the_range() {
    let regions = regions("", "initial = 'x = 1'\ngoal = '0.8 <= x < 1'").unwrap();
    assert_eq!((codes(regions.initial()), codes(regions.goal())), (vec![9], vec![8]));
}

#[test]
fn a_touching_goal_grows_to_whole_cells() {
    let regions =
        regions("", "initial = 'true'\ngoal = '0.48 <= x <= 0.51'\ngoal_cells = 'touching'")
            .unwrap();
    assert_eq!(codes(regions.goal()), [4, 5]);
    assert!(regions.is_goal(&[0.41]) && !regions.is_goal(&[0.39]));
}

#[test]
fn sensor_error_shrinks_the_goal_and_grows_the_initial_cells() {
    for goal_cells in ["inside", "touching"] {
        let spec = format!(
            "initial = '0.31 <= x <= 0.39'\ngoal = '0.3 <= x < 0.7'\ngoal_cells = '{goal_cells}'"
        );
        let regions = regions(", noise = 0.02", &spec).unwrap();
        assert_eq!(codes(regions.initial()), [2, 3, 4]);
        assert_eq!(codes(regions.goal()), [4, 5]);
        assert_eq!(codes(regions.meets_goal()), [2, 3, 4, 5, 6, 7]);
    }
}

#[test]
fn initial_angles_are_wrapped() {
    let regions = regions(", wrap = [0.2, 0.7]", "initial = 'x >= 0.85'\ngoal = 'true'").unwrap();
    assert_eq!(codes(regions.initial()), [3, 4, 5]);
}

#[test]
fn empty_and_narrow_regions_are_explained() {
    let message = |spec| {
        regions("", spec).and_then(|regions| regions.require_goal_cell()).unwrap_err().to_string()
    };
    assert_eq!(
        message("initial = 'true'\ngoal = '0.6 <= x <= 0.2'"),
        "line 10: `goal` is empty: no state within the ranges satisfies it"
    );
    assert_eq!(
        message("initial = 'x > 1'\ngoal = 'true'"),
        "line 9: `initial` is empty: no state within the ranges satisfies it"
    );
    assert_eq!(
        message("initial = 'true'\ngoal = '0.45 <= x <= 0.55'"),
        "line 10: no cell fits inside the goal: cells are 0.100 V (x) wide"
    );
}
