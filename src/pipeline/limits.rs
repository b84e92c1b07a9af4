//! `[limits]` against what was measured.

use quantloop_model::Problem;

use crate::Outcome;
use crate::outcome::{Footprint, Limit, LimitStatus};
use crate::units::{bound, count, quantity, time};

/// Differences of this share are the noise of the arithmetic, as between 3 * 0.1 and 0.3.
const NOISE: f64 = 1e-12;

/// What is known of a limited quantity.
#[derive(Default)]
struct Reading {
    measured: Option<f64>,
    /// Where or how it was measured.
    basis: String,
    /// Why there is no measurement, or why the truth may be above it.
    doubt: Option<String>,
    /// The proof's bound.
    guarantee: Option<f64>,
}

/// `target` names the footprint that counts.
pub(super) fn apply(problem: &Problem, outcome: &Outcome, target: &str) -> Vec<Limit> {
    let limits = &problem.limits;
    let footprint = outcome.findings.footprint.get(target);
    let bytes = |value: f64| format!("{} bytes", count(value));
    let mut all = Vec::new();
    if let Some(limit) = limits.flash_bytes {
        all.push(memory(footprint, target, |it| (it.flash_bytes, true)).against(
            "flash_bytes",
            limit as f64,
            bytes,
        ));
    }
    if let Some(limit) = limits.ram_bytes {
        let ram = memory(footprint, target, |it| (it.ram_bytes, it.stack_is_bounded));
        all.push(ram.against("ram_bytes", limit as f64, bytes));
    }
    all.extend(
        limits.setup_time.map(|limit| setup_time(outcome).against("setup_time", limit, time)),
    );
    all.extend(
        limits
            .execution_time
            .map(|limit| execution_time(outcome).against("execution_time", limit, time)),
    );
    for &(index, limit) in &limits.ripple {
        let state = &problem.states[index];
        let show = |value| quantity(value, state.unit.as_deref());
        all.push(ripple(outcome, &state.name).against(
            &format!("ripple.{}", state.name),
            limit,
            show,
        ));
    }
    all
}

fn memory(
    footprint: Option<&Footprint>,
    target: &str,
    read: fn(&Footprint) -> (u64, bool),
) -> Reading {
    let Some(footprint) = footprint else {
        return Reading::missing(format!("there is no footprint for {target}"));
    };
    let (bytes, is_bounded) = read(footprint);
    let uncounted = match footprint.library_calls.as_slice() {
        [] => String::new(),
        calls => format!(" without {}", calls.join(", ")),
    };
    Reading {
        measured: Some(bytes as f64),
        basis: format!("on {target}{uncounted}"),
        doubt: (!is_bounded).then(|| "the stack has no bound".into()),
        guarantee: None,
    }
}

fn setup_time(outcome: &Outcome) -> Reading {
    let simulation = &outcome.findings.simulation;
    let Some(longest) = simulation.setup_time.max else {
        return Reading::missing("no run has a set-up time");
    };
    Reading {
        measured: Some(longest),
        basis: "in the worst run".into(),
        doubt: (simulation.reached < simulation.runs)
            .then(|| "some runs never reached the goal".into()),
        guarantee: outcome.guarantee().and_then(|it| it.setup_time),
    }
}

fn ripple(outcome: &Outcome, name: &str) -> Reading {
    let simulation = &outcome.findings.simulation;
    let Some(&swing) = simulation.ripple.get(name) else {
        return Reading::missing("no run lasted through the ripple window");
    };
    Reading {
        measured: Some(swing),
        basis: "in the worst run".into(),
        doubt: (simulation.failed > 0).then(|| "some runs failed".into()),
        guarantee: outcome
            .guarantee()
            .and_then(|it| it.after_setup.get(name))
            .map(|[lo, hi]| hi - lo),
    }
}

fn execution_time(outcome: &Outcome) -> Reading {
    let Some(timing) = outcome.timing() else {
        return Reading::missing("it is measured on a board that counts cycles; see --target");
    };
    Reading {
        measured: Some(timing.max_seconds),
        basis: format!("on {}, over {}", outcome.target, timing.coverage),
        doubt: (!timing.exact)
            .then(|| "the emulator counts instructions, which may take several cycles".into()),
        guarantee: None,
    }
}

impl Reading {
    fn missing(why: impl Into<String>) -> Self {
        Self { doubt: Some(why.into()), ..Self::default() }
    }

    fn against(self, name: &str, limit: f64, show: impl Fn(f64) -> String) -> Limit {
        let is_within = |value: f64| value <= limit * (1.0 + NOISE);
        let (basis, allowed) = (&self.basis, show(limit));
        let (status, mut message) = match (self.measured, &self.doubt) {
            (Some(value), _) if !is_within(value) => (
                LimitStatus::Exceeded,
                format!("{name} is exceeded: {} {basis}, against {allowed}", show(value)),
            ),
            (Some(value), None) => (
                LimitStatus::Met,
                format!("{name} is met: {} {basis}, against {allowed}", show(value)),
            ),
            (_, doubt) => (
                LimitStatus::Untested,
                format!("{name} is untested: {}", doubt.as_deref().unwrap_or_default()),
            ),
        };
        if let Some(guarantee) = self.guarantee.filter(|_| status == LimitStatus::Met) {
            let verb = if is_within(guarantee) { "meets it too" } else { "does not" };
            message += &format!(
                "; the guarantee at the samples, {}, {verb}",
                show(bound(guarantee, true))
            );
        }
        Limit {
            name: name.into(),
            status,
            limit,
            measured: self.measured,
            guaranteed: self.guarantee.map(is_within),
            message,
        }
    }
}
