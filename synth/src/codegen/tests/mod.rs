//! The C is compiled, and compared with the relation that it was made from.

mod choices;
mod compiled;
mod exports;
mod portability;
mod toolchain;

use quantloop_model::{Action, Cell, Problem};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const FORMS: [Form; 2] = [Form::Goto, Form::Table];

/// A problem with so many cells for each state, and so many values for each input.
fn problem(cells: &[u32], values: &[u32]) -> Problem {
    let lines = |counts: &[u32], line: &dyn Fn(usize, u32) -> String| -> String {
        counts.iter().enumerate().map(|(index, &count)| line(index, count) + "\n").collect()
    };
    let states = lines(cells, &|i, cells| format!("x{i} = {{ range = [-1, 1], cells = {cells} }}"));
    let inputs =
        lines(values, &|i, count| format!("u{i} = {{ values = {:?} }}", Vec::from_iter(0..count)));
    let equations = lines(cells, &|i, _| format!("x{i}' = x{i}"));
    parse(&format!(
        "name = 'test'\nperiod = 0.1\n[state]\n{states}[input]\n{inputs}\
         [model]\nequations = \"\"\"\n{equations}\"\"\"\n[spec]\ninitial = 'x0 <= 1'\ngoal = 'x0 <= 1'\n"
    ))
}

fn parse(text: &str) -> Problem {
    quantloop_model::scenario::parse(text, &[]).unwrap()
}

/// Up to three actions at random in each cell, and none in a quarter of them.
fn noise(problem: &Problem, seed: u64) -> Controller {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    Controller::from_sets(problem.grid.cell_count(), |_, enabled| {
        for _ in 0..rng.random_range(0..4) {
            enabled.push(Action(rng.random_range(0..problem.action_count() as u32)));
        }
    })
}

/// Curved, overlapping bands of actions within a ball, like a real controller's.
fn bands(problem: &Problem) -> Controller {
    let actions = problem.action_count() as u32;
    Controller::from_sets(problem.grid.cell_count(), |cell, enabled| {
        let point: Vec<_> =
            problem.grid.bounds(cell).iter().map(|side| side.lo.midpoint(side.hi)).collect();
        if point.iter().map(|x| x * x).sum::<f64>() < 0.9 {
            let height =
                3.0 * (point[0] + point[1..].iter().map(|x| (2.0 * x).sin()).sum::<f64>() + 9.0);
            enabled.extend([height, height + 0.05].map(|height| Action(height as u32 % actions)));
        }
    })
}

/// The relation that enables one action everywhere.
fn constant(problem: &Problem, action: u32) -> Controller {
    Controller::from_actions(problem.grid.cell_count(), |_| Some(Action(action)))
}

fn law_with<'p>(problem: &'p Problem, controller: &Controller, effort: Effort) -> ControlLaw<'p> {
    ControlLaw::new(problem, controller, &LawOptions { effort, ..LawOptions::default() }).unwrap()
}

fn law<'p>(problem: &'p Problem, controller: &Controller) -> ControlLaw<'p> {
    law_with(problem, controller, Effort::Normal)
}

fn c_files(law: &ControlLaw, form: Form) -> CFiles {
    law.to_c(&COptions { form, ..COptions::default() }).unwrap()
}

/// Problems and relations at the edges of what is allowed.
fn degenerate_cases() -> Vec<(Problem, Controller)> {
    let case = |cells: &[u32], values: &[u32], relation: fn(&Problem) -> Controller| {
        let problem = problem(cells, values);
        let controller = relation(&problem);
        (problem, controller)
    };
    let mut many_states = vec![1; 17];
    many_states.extend([5, 6]);
    vec![
        case(&[7, 4], &[3], |problem| Controller::new(problem.grid.cell_count())),
        case(&[7, 4], &[3, 1, 2], |problem| constant(problem, 5)),
        case(&[1], &[2], |problem| constant(problem, 1)),
        case(&[9, 5], &[1], |problem| noise(problem, 1)),
        case(&[65_536], &[1, 1], |problem| constant(problem, 0)),
        case(&[65_536], &[3], bands),
        case(&many_states, &[2], |problem| noise(problem, 2)),
        case(&[6, 5], &[2; 16], |problem| noise(problem, 3)),
        case(&[6, 5], &[65_536], |problem| noise(problem, 5)),
        case(&[6, 5], &[5; 6], |problem| noise(problem, 4)),
    ]
}
