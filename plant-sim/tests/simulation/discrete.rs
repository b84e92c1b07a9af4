//! Discrete-time plants.

use std::collections::BTreeSet;

use crate::fixture::*;

#[test]
fn a_difference_equation_is_iterated() {
    let plant = jumps(XY, "x' = y\ny' = x/2 + u");
    assert_eq!(after(&plant, &[2.0, 1.0], UP, 3).state(), [1.5, 2.0]);
}

#[test]
fn every_overlapping_mode_gets_picked() {
    let mut found = outcomes(&jumps(X, "x' = x + 1 or x' = x - 1 or x' = 0.5"), &[1.0]);
    found.sort_by(f64::total_cmp);
    found.dedup();
    assert_eq!(found, [0.0, 0.5, 2.0]);
}

#[test]
fn a_choice_takes_its_extremes_and_what_lies_between() {
    let found = outcomes(&jumps(X, "x/2 <= x' <= x + 1"), &[1.0]);
    assert_eq!(extremes(&found), [0.5, 2.0]);
    assert!(found.iter().any(|x| (1.0..1.5).contains(x)));
}

#[test]
fn a_choice_within_a_function_keeps_to_its_constraint() {
    let plant = jumps(&format!("{X}\n[aux]\na = {{ range = [-2, 2] }}"), "x' = a^3\na^2 <= 1");
    let [least, greatest] = extremes(&outcomes(&plant, &[0.0]));
    assert!((-1.0..-0.8).contains(&least) && (0.8..=1.0).contains(&greatest));
}

#[test]
fn discrete_states_stay_whole_and_may_overflow() {
    let plant = jumps("x = { type = 'int', range = [0, 5] }", "x - 1.5 <= x' <= x + 2.5");
    let found = outcomes(&plant, &[4.0]);
    assert!(found.iter().all(|x| x.fract() == 0.0));
    assert_eq!(found.iter().map(|&x| x as i32).collect::<BTreeSet<_>>(), (3..=6).collect());
}

#[test]
fn a_strict_guard_excludes_its_edge() {
    let plant = jumps(X, "x < 1 -> x' = 2\nx >= 1 -> x' = 3");
    assert_eq!(extremes(&outcomes(&plant, &[1.0])), [3.0, 3.0]);
}
