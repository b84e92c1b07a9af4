use quantloop_model::{Action, ModelError, Modes, Var};

use crate::{problem, scalar};

fn error(rest: &str) -> ModelError {
    let problem = scalar(rest);
    Modes::new(&problem, &problem.truth).unwrap_err()
}

#[test]
fn the_buck_has_one_mode_for_each_way_its_diodes_can_conduct() {
    let buck = problem(include_str!("../../../scenarios/paper/buck-2.toml"));
    let modes = Modes::new(&buck, &buck.truth).unwrap();
    let counts: Vec<usize> = buck.actions().map(|action| modes.under(action).len()).collect();
    assert_eq!(counts, [3, 1, 2, 1]);
    // With the 20 V switch closed, L diL/dt = 20 - rL iL - vO.
    let value_of = |var| if var == Var::State(0) { 1.0 } else { 5.0 };
    let slope = modes.under(Action(1))[0].updates()[0].eval(&value_of);
    assert!((slope - (20.0 - 0.1 - 5.0) / 2e-4).abs() < 1e-6);
}

#[test]
fn a_variable_is_isolated_from_a_varying_coefficient() {
    let problem = scalar(
        "[aux]\ni = { range = [-9, 9] }\n[plant]\nequations = ['(1 + x^2)*i = 10*u', '2*der(x) = i*i']",
    );
    let modes = Modes::new(&problem, &problem.truth).unwrap();
    assert_eq!(modes.under(Action(1))[0].updates()[0].eval(&|_| 2.0), 2.0);
}

#[test]
fn an_action_that_the_equations_rule_out_has_no_mode() {
    let problem = scalar("[model]\nequations = [\"x' = x\", 'u <= 0']");
    let modes = Modes::new(&problem, &problem.truth).unwrap();
    assert_eq!((modes.under(Action(0)).len(), modes.under(Action(1)).len()), (1, 0));
}

#[test]
fn an_update_left_open_in_one_case_is_named_with_the_case() {
    let message = error("[model]\nequations = \"u -> x' = x/2\"").to_string();
    assert_eq!(
        message,
        "line 10: with u = 0, there is a case in which the equations do not determine x'"
    );
    assert!(matches!(error("[plant]\nequations = 'der(x) >= u'"), ModelError::Undetermined { .. }));
}

#[test]
fn an_implicit_definition_is_refused() {
    let found = error(
        "[aux]\ny = { range = [0, 9] }\n[plant]\nequations = ['y + sin(y) = x', 'der(x) = y']",
    );
    assert!(matches!(found, ModelError::Unsolvable { name, .. } if name == "y"));
}

#[test]
fn too_many_modes_are_refused() {
    let found = error(
        "[aux]\nk = { type = 'int', range = [0, 1000000] }\n[model]\nequations = \"x' = k/1000000\"",
    );
    assert!(matches!(found, ModelError::TooManyModes { .. }));
}

#[test]
fn complementary_guards_make_one_mode_each() {
    let problem =
        scalar("[plant]\nequations = ['x >= 1 -> der(x) = sin(x)', 'x < 1 -> der(x) = x/2']");
    assert_eq!(Modes::new(&problem, &problem.truth).unwrap().under(Action(0)).len(), 2);
}
