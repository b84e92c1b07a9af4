//! The paper's two worked examples.

use quantloop_model::{Cell, Problem, SpecKind};

use super::lts::{Lts, Move};
use super::{ALGORITHMS, parse, run};
use crate::game::{Explicit, Game, distances, solve};
use crate::{Algorithm, Statistics};

/// The actions enabled in each of the five states, and the distances.
fn five_states(algorithm: Algorithm) -> (Vec<Vec<u32>>, Vec<u32>) {
    let step = |next| Move { successors: vec![next], ..Move::default() };
    let moves = [[0, 0], [0, 2], [1, 3], [2, 1], [4, 0]].map(|row| row.map(step).to_vec());
    let lts = Lts::new(5, moves.to_vec());
    let (all, goal) = (lts.cells(|_| true), lts.cells(|cell| cell == Cell(0)));
    let abstraction = &lts.abstraction(&all);
    let game = Game { abstraction, kind: SpecKind::Reach, initial: &all, goal };
    let controller = solve(&game, &Explicit::new(abstraction, &()), algorithm).unwrap().controller;
    let actions = |cell| controller.actions(cell).iter().map(|action| action.0).collect();
    (all.iter().map(actions).collect(), distances(&game, &controller, &game.goal))
}

#[test]
fn five_states_give_the_papers_k() {
    let k = vec![vec![0, 1], vec![0], vec![0], vec![1], vec![1]];
    assert_eq!(five_states(Algorithm::Optimal), (k, vec![1, 1, 2, 2, 1]));
}

#[test]
fn five_states_give_the_papers_k_star() {
    let k_star = vec![vec![0], vec![0], vec![0], vec![0], vec![1]];
    assert_eq!(five_states(Algorithm::Small), (k_star, vec![1, 1, 2, 3, 1]));
}

/// With T = 0.01 and eps = 1/8, so that T < eps/10 as the paper suggests.
fn one_variable(top: f64, cells: u32) -> Problem {
    let text = format!(
        "period = 'T'\n[constants]\nT = 0.01\neps = 0.125\n\
         [state]\nx = {{ range = [-2, {top}], cells = {cells} }}\n[input]\nu = {{ type = 'bool' }}\n\
         [model]\nequations = [\"not u -> x' = x + (5/4 - x)*T\", \"u -> x' = x + (x - 3/2)*T\"]\n\
         [spec]\ninitial = '-2 <= x <= 2.5'\ngoal = '-eps <= x <= eps'\ngoal_cells = 'touching'"
    );
    parse(&text, "")
}

#[test]
fn one_variable_has_no_solution_at_step_one() {
    let problem = one_variable(3.0, 5);
    for algorithm in ALGORITHMS {
        let law = run(&problem, algorithm).law;
        let region: Vec<_> = problem.grid.cells().map(|cell| law.in_region(cell)).collect();
        // Both actions have an equilibrium in [1, 2).
        assert_eq!(region, [true, true, true, false, false]);
    }
}

#[test]
fn one_variable_has_a_solution_at_step_one_eighth() {
    let problem = one_variable(2.5, 36);
    for algorithm in ALGORITHMS {
        let synthesis = run(&problem, algorithm);
        let Statistics { initial_states, initial_controllable, .. } = synthesis.statistics;
        assert_eq!((initial_states, initial_controllable), (36, 36));
        let input_at = |x| synthesis.law.action(problem.grid.quantise(&[x])).0;
        assert_eq!([-1.0, 0.5, 1.3, 1.55, 2.4].map(input_at), [0, 1, 1, 0, 0]);
    }
}
