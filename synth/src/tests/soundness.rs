//! True successors, worked out here from the paper's formulae, lie in the abstraction.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_4, PI, TAU};

use quantloop_model::{Action, Cell, Problem, to_f64};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{abstraction, shipped};
use crate::Engine;
use crate::abstraction::{Abstraction, Motion};

/// Whether it is the most or the least is often what matters.
pub fn between(rng: &mut ChaCha8Rng, lo: f64, hi: f64) -> f64 {
    let share: f64 = rng.random_range(-0.3..1.3);
    lo + share.clamp(1e-9, 1.0 - 1e-9) * (hi - lo)
}

/// `step` takes the state and the inputs to a next state.
pub fn assert_sound(
    problem: &Problem,
    abstraction: &Abstraction,
    samples: usize,
    step: impl Fn(&[f64], &[f64], &mut ChaCha8Rng) -> Vec<f64>,
) {
    let (grid, mut rng, mut usable) = (&problem.grid, ChaCha8Rng::seed_from_u64(1), 0);
    for _ in 0..samples {
        let cell = Cell(rng.random_range(0..grid.cell_count() as u32));
        let action = Action(rng.random_range(0..problem.action_count() as u32));
        if !abstraction.is_usable(cell, action) {
            continue;
        }
        usable += 1;
        let x: Vec<_> =
            grid.bounds(cell).iter().map(|it| between(&mut rng, it.lo, it.hi)).collect();
        let u: Vec<_> = problem.input_values(action).into_iter().map(to_f64).collect();
        let next = step(&x, &u, &mut rng);
        let Motion { rising, falling } = abstraction.motion(cell, action);
        for (i, axis) in grid.axes().iter().enumerate() {
            assert!(axis.range().contains(next[i]), "{x:?} leaves the range under {u:?}");
            assert!(rising >> i & 1 == 0 || next[i] > x[i], "{x:?} does not rise under {u:?}");
            assert!(falling >> i & 1 == 0 || next[i] < x[i], "{x:?} does not fall under {u:?}");
        }
        let landing = grid.quantise(&next);
        let listed = abstraction.successors(cell, action).any(|it| it == landing);
        assert!(listed || landing == cell && next != x, "{x:?} goes to {next:?} under {u:?}");
    }
    assert!(usable > samples / 4, "only {usable} of {samples} pairs are usable");
}

fn wrap(angle: f64) -> f64 {
    (angle + PI).rem_euclid(TAU) - PI
}

/// With T = 0.1 and F = 2; sin lies between a chord and a tangent on each quarter of the circle.
pub fn pendulum(x: &[f64], u: &[f64], rng: &mut ChaCha8Rng) -> Vec<f64> {
    let angle = wrap(x[0]);
    let acute = angle.abs().min(PI - angle.abs());
    let sine = between(rng, acute * 2.0 / PI, FRAC_1_SQRT_2 * (1.0 + acute - FRAC_PI_4));
    vec![wrap(x[0] + 0.1 * x[1]), x[1] + 0.1 * (sine.copysign(angle) + 2.0 * u[0])]
}

/// One Euler step of the buck, with the voltage across its diode from Kirchhoff's current law.
pub fn buck(x: &[f64], u: &[f64], _: &mut ChaCha8Rng) -> Vec<f64> {
    let (l, c, r, r_l, r_c, r_off, period) = (2e-4, 5e-5, 5.0, 0.1, 0.1, 1e4, 1e-6);
    let supply = |i: usize| 10.0 * (i + 1) as f64;
    let last = u.len() - 1;
    // Every branch leaks through one Roff, whether its switch or its diode blocks, or through both.
    let leakage = |v: f64| {
        let branch = |i| {
            let blocked_twice = i < last && u[i] == 0.0 && v + supply(i) < 0.0;
            (v + supply(i)) / if blocked_twice { 2.0 * r_off } else { r_off }
        };
        v / r_off + (0..u.len()).map(branch).sum::<f64>()
    };
    let ceiling = (0..u.len()).rfind(|&i| u[i] == 1.0).map_or(0.0, |i| -supply(i));
    let (mut lo, mut hi) = (if u[last] == 1.0 { ceiling } else { -1e5 }, ceiling);
    for _ in 0..80 {
        let middle = f64::midpoint(lo, hi);
        *(if leakage(middle) < x[0] { &mut lo } else { &mut hi }) = middle;
    }
    let current = -(r_l * x[0] + x[1] + hi) / l;
    let voltage = r / (r_c + r) * ((x[0] - x[1] / r) / c + r_c * current);
    vec![x[0] + period * current, x[1] + period * voltage]
}

#[test]
fn the_papers_pendulum_loses_no_transition() {
    let problem = shipped("paper/pendulum", "b=8");
    assert_sound(&problem, &abstraction(&problem, Engine::Modes), 200_000, pendulum);
}

#[test]
fn the_buck_loses_no_transition() {
    for name in ["paper/buck-1", "paper/buck-3"] {
        let problem = shipped(name, "b=7");
        assert_sound(&problem, &abstraction(&problem, Engine::Modes), 100_000, buck);
    }
}
