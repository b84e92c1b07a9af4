//! The choice of engine, and the MILP engine as an independent check on the default one.

use quantloop_model::Problem;

use super::{line_problem, shipped, try_run};
use crate::{Engine, Options, SynthError};

fn using(engine: Engine) -> Options {
    Options { engine, ..Options::default() }
}

/// Twelve relays, each of which adds its own small push or does not: 4096 modes.
fn relays() -> Problem {
    let each = |line: &dyn Fn(u32) -> String| (0..12).map(line).collect::<String>();
    let aux = each(&|i| format!("q{i} = {{ type = 'bool' }}\n"));
    let pushes = each(&|i| format!(" + q{i}*{}/20000", 1 << i));
    line_problem(&format!("x' = x + 0.5*u{pushes}"), &format!("[aux]\n{aux}"), "goal = 'x <= 2'")
}

#[test]
fn the_engine_that_is_asked_for_is_not_swapped() {
    let error = try_run(&relays(), &using(Engine::Modes)).unwrap_err();
    assert!(error.to_string().contains("too many modes"), "{error}");
    let error = try_run(&shipped("pendulum", "b=8"), &using(Engine::Milp)).unwrap_err();
    assert!(matches!(error, SynthError::MilpNeedsDiscreteTime { .. }), "{error}");
}

#[cfg(not(feature = "milp"))]
#[test]
fn a_build_without_milp_says_how_to_get_it() {
    for (engine, names_cause) in [(Engine::Auto, true), (Engine::Milp, false)] {
        let message = try_run(&relays(), &using(engine)).unwrap_err().to_string();
        assert!(message.contains("--features milp"), "{message}");
        assert_eq!(message.contains("too many modes"), names_cause);
    }
}

#[cfg(feature = "milp")]
mod milp;
