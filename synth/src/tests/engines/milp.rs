//! The two engines share no analysis, so each checks the other.

use std::collections::BTreeSet;

use quantloop_model::{Blocked, Problem};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{relays, using};
use crate::abstraction::Abstraction;
use crate::tests::soundness::{assert_sound, between, buck, pendulum};
use crate::tests::{abstraction, line_problem, parse, shipped, try_run};
use crate::{Engine, SynthError};

/// The MILP abstraction, and how the default one stands to it. The MILP engine bounds each mode
/// tightly, so it confirms every sound claim, unless an image ends exactly on the edge of a cell.
fn compare(problem: &Problem) -> (Abstraction, Agreement) {
    let [modes, milp] = [Engine::Modes, Engine::Milp].map(|engine| abstraction(problem, engine));
    let mut agreement = Agreement::default();
    for (cell, action) in
        problem.grid.cells().flat_map(|it| problem.actions().map(move |a| (it, a)))
    {
        let [ours, theirs] =
            [&modes, &milp].map(|it| it.successors(cell, action).collect::<BTreeSet<_>>());
        let [our, their] = [&modes, &milp].map(|it| it.motion(cell, action));
        let claims_no_more = theirs.is_subset(&ours)
            && !theirs.is_empty()
            && our.rising & !their.rising | our.falling & !their.falling == 0;
        agreement.pairs += 1;
        agreement.equal += usize::from(ours == theirs);
        agreement.unconfirmed += usize::from(!ours.is_empty() && !claims_no_more);
    }
    (milp, agreement)
}

#[derive(Debug, Default)]
struct Agreement {
    pairs: usize,
    /// The pairs with the same successors.
    equal: usize,
    /// The pairs of which the default engine claims something that the MILP engine does not.
    unconfirmed: usize,
}

impl Agreement {
    fn assert_close(&self) {
        assert!(self.unconfirmed == 0 && self.equal * 100 >= self.pairs * 95, "{self:?}");
    }
}

#[test]
fn the_engines_agree_on_the_papers_pendulum() {
    let problem = shipped("paper/pendulum", "b=4");
    let (milp, agreement) = compare(&problem);
    agreement.assert_close();
    assert_sound(&problem, &milp, 100_000, pendulum);
}

#[test]
fn the_engines_agree_on_the_papers_bucks() {
    for (name, bits) in [("paper/buck-1", "b=5"), ("paper/buck-2", "b=4")] {
        let problem = shipped(name, bits);
        let (milp, agreement) = compare(&problem);
        agreement.assert_close();
        assert_sound(&problem, &milp, 100_000, buck);
    }
}

#[test]
fn the_engines_agree_on_random_switched_systems() {
    for seed in 0..12 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let c: [f64; 12] =
            std::array::from_fn(|_| f64::from(rng.random_range(-4999..5000)) / 10007.0);
        let text = format!(
            "period = 1\n[constants]\n{}\
             [state]\nx = {{ range = [-1.03, 1], cells = 7 }}\n\
             y = {{ range = [-1, 1.07], cells = 6, wrap = [-0.9, 0.95] }}\n\
             [input]\nu = {{ values = [-1, 1] }}\n\
             [aux]\nq = {{ type = 'bool' }}\nk = {{ type = 'int', range = [-1, 1] }}\n\
             z = {{ range = [-5, 5] }}\n[disturbance]\nw = {{ range = [-0.02, 0.03] }}\n\
             [model]\nequations = \"\"\"\n\
             c0*x + c1*y < c2/4 -> q\nc0*x + c1*y >= c2/4 -> not q\n\
             q -> z = c3*x + c4*y\nnot q -> c5*y <= z <= c5*y + 0.1\n\
             x' = 0.61*x + c6*z + c7*u/2 + c8*k/9 + w\n\
             y' = y + c9*max(x, c10) + c11*u + z\n\"\"\"\n\
             [spec]\ninitial = 'x <= 1'\ngoal = 'x <= 1'",
            c.iter().enumerate().map(|(i, value)| format!("c{i} = {value}\n")).collect::<String>()
        );
        let problem = parse(&text, "");
        let (milp, agreement) = compare(&problem);
        assert_eq!(agreement.unconfirmed, 0, "seed {seed}: {agreement:?}");
        assert!(agreement.equal * 10 >= agreement.pairs * 8, "seed {seed}: {agreement:?}");
        assert_sound(&problem, &milp, 20_000, |state, u, rng| {
            let (x, y, k) = (state[0], state[1], f64::from(rng.random_range(-1..=1)));
            let q = c[0] * x + c[1] * y < c[2] / 4.0;
            let z = if q { c[3] * x + c[4] * y } else { c[5] * y + between(rng, 0.0, 0.1) };
            let angle = y + c[9] * x.max(c[10]) + c[11] * u[0] + z;
            vec![
                0.61 * x
                    + c[6] * z
                    + c[7] * u[0] / 2.0
                    + c[8] * k / 9.0
                    + between(rng, -0.02, 0.03),
                (angle + 0.9).rem_euclid(1.85) - 0.9,
            ]
        });
    }
}

#[test]
fn the_engines_agree_on_discrete_states_sensor_error_and_values_that_stay_put() {
    let text = r#"
        period = 1
        [state]
        x = { range = [0, 4], cells = 9, noise = 0.07 }
        level = { range = [0, 1], cells = 4 }
        gear = { type = "int", range = [0, 2] }
        [input]
        u = { values = [0, -1, 1] }
        [model]
        equations = """
        gear' = gear + u
        x' = 0.83*x + 0.21*gear + 0.05
        gear < 0.5 -> level' = level
        0.5 <= gear < 1.5 -> level' = 0
        gear >= 1.5 -> level' = min(level + 0.3, 0.9)
        """
        [spec]
        initial = "x <= 1"
        goal = "x <= 1""#;
    compare(&parse(text, "")).1.assert_close();
}

#[test]
fn a_model_with_too_many_modes_goes_to_the_milp_engine() {
    let problem = relays();
    let statistics = try_run(&problem, &using(Engine::Auto)).unwrap().statistics;
    assert_eq!((statistics.engine, statistics.controllable), (Engine::Milp, 8));
    assert_sound(&problem, &abstraction(&problem, Engine::Auto), 10_000, |x, u, rng| {
        vec![x[0] + 0.5 * u[0] + between(rng, 1.0, 4095.0).round() / 20_000.0]
    });
}

#[test]
fn states_without_a_successor_and_unbounded_updates_are_reported() {
    let blocked = |equations, aux| {
        let problem = line_problem(equations, aux, "goal = 'x <= 2'");
        let milp = abstraction(&problem, Engine::Milp);
        let first = problem.actions().next().unwrap();
        problem.grid.cells().map(|cell| milp.blocked(cell, first)).collect::<Vec<_>>()
    };
    let from_cell_six = |reason| [vec![None; 6], vec![Some(reason); 2]].concat();
    let aux = "[aux]\ny = { range = [0, 6.5] }";
    assert_eq!(blocked("x' = x\ny = x", aux), from_cell_six(Blocked::NoSuccessor));
    assert_eq!(blocked("x <= 6.5 -> x' = x", ""), from_cell_six(Blocked::NoEnclosure));
}

#[test]
fn a_nonlinear_equation_is_named() {
    let problem = line_problem("x <= 9\nx' = x + u*sin(x)", "", "goal = 'x <= 2'");
    let error = try_run(&problem, &using(Engine::Milp)).unwrap_err();
    assert!(matches!(error, SynthError::MilpNeedsLinear { line: 9 }), "{error}");
}
