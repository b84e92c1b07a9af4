//! What each table contributes to the problem.

use quantloop_model::scenario::{Override, ScenarioError, parse};
use quantloop_model::{Domain, Formula, GoalCells, Problem, Range, SpecKind, Time, Var};

use crate::{BASE, SHIPPED, edited, equation, holds, load, ratio, refused};

fn range(lo: i64, hi: i64) -> Range {
    Range { lo: ratio(lo, 1), hi: ratio(hi, 1) }
}

fn with_overrides(text: &str, overrides: &[&str]) -> Result<Problem, ScenarioError> {
    parse(text, &overrides.iter().map(|text| text.parse()).collect::<Result<Vec<_>, _>>()?)
}

#[test]
fn shipped_scenarios_load() {
    let summary = SHIPPED.map(load).map(|p| {
        let equations = (p.truth.equations.len(), p.model.as_ref().map(|m| m.equations.len()));
        (p.grid.cell_count(), p.action_count(), p.aux.len(), equations, p.spec.goal_cells)
    });
    let expected = [
        (1 << 18, 3, 0, (2, None), GoalCells::Inside),
        (1 << 18, 3, 8, (2, Some(9)), GoalCells::Touching),
        (1 << 18, 4, 9, (13, Some(13)), GoalCells::Touching),
    ];
    assert_eq!(summary, expected);
}

#[test]
fn the_example_in_the_manual_loads() {
    let manual = include_str!("../../../docs/scenarios.md");
    let example = manual.split("```").find_map(|block| block.strip_prefix("toml")).unwrap();
    assert_eq!(load(example).grid.cell_count(), 256 * 200);
}

#[test]
fn defaults() {
    let problem = load(&edited("name = \"base\"", ""));
    assert_eq!((problem.name.as_str(), &problem.period), ("controller", &ratio(1, 10)));
    assert_eq!((problem.spec.kind, &problem.spec.safe), (SpecKind::Reach, &Formula::All(vec![])));
    assert_eq!((problem.truth.time, problem.truth.line), (Time::Continuous, 18));
    assert_eq!((problem.spec.initial_line, problem.spec.goal_line), (24, 25));
    assert_eq!((&problem.states[0].noise, &problem.states[0].wrap), (&ratio(0, 1), &None));
    assert_eq!(problem.inputs[0].values, [0, -1, 1].map(|n| ratio(n, 1)));
    assert_eq!(problem.inputs[1].values, [0, 1].map(|n| ratio(n, 1)));
    assert_eq!((problem.aux[1].domain, &problem.aux[1].range), (Domain::Bool, &range(0, 1)));
    assert_eq!(problem.disturbances[0].range.hi, ratio(1, 10));
    assert_eq!((problem.simulation.runs, problem.limits.flash_bytes), (None, None));
}

#[test]
fn states_keep_the_order_of_the_file_in_any_form() {
    let more = "[state.gear]\ntype = 'int'\nrange = [-1, 3]\n[state.alarm]\ntype = 'bool'\n";
    let text = edited("bits = 4", "bits = 'gain', wrap = [-3, 3], noise = 'T/2', unit = 'µm'");
    let states = load(&(text + more)).states;
    let summary: Vec<_> = states.iter().map(|s| (s.name.as_str(), s.domain, s.cells)).collect();
    let real = Domain::Real;
    let expected =
        [("x", real, 4), ("y", real, 10), ("gear", Domain::Int, 5), ("alarm", Domain::Bool, 2)];
    assert_eq!(summary, expected);
    assert_eq!((&states[0].wrap, &states[0].noise), (&Some(range(-3, 3)), &ratio(1, 20)));
    assert_eq!(states[0].unit.as_deref(), Some("µm"));
}

#[test]
fn euler_steps_the_real_states_and_holds_the_discrete_ones() {
    let text = edited("T = 0.1", "T = 0.5") + "[state.on2]\ntype = 'bool'\n";
    let problem = load(&(text + "[model]\ndiscretize = 'euler'"));
    let model = problem.model.unwrap();
    assert_eq!((problem.truth.time, model.time), (Time::Continuous, Time::Discrete));
    let steps_to = |next: [f64; 3]| {
        let at = |var| match var {
            Var::State(i) => [1.0, 2.0, 1.0][i],
            Var::Update(i) => next[i],
            Var::Input(_) => -1.0,
            _ => 0.0,
        };
        model.equations.iter().all(|equation| holds(&equation.formula, &at))
    };
    assert!(steps_to([2.0, 1.0, 1.0]));
    assert!(!steps_to([2.0, 1.0, 0.0]) && !steps_to([2.0, -2.0, 1.0]));
}

#[test]
fn a_model_alone_is_the_truth() {
    let text = "period = 1\nstate.p.type = 'bool'\ninput.u.type = 'bool'\nspec.initial = true\n\
                spec.goal = 'p'\nmodel.equations = [\n\"u -> p'\",\n\"not u -> p' = 1 - p\"]";
    let problem = load(text);
    assert!(problem.model.is_none() && problem.truth.time == Time::Discrete);
    let [first, second] = &problem.truth.equations[..] else { panic!("expected two equations") };
    assert_eq!((first.line, second.line), (7, 8));
    assert!(holds(&first.formula, &|_| 1.0));
    assert!(!holds(&first.formula, &|var| f64::from(var != Var::Update(0))));
    refused(&text.replace("> p'", "> p"), 6, "no equation for `p'`");
    refused(&text.replace("-> p' =", "-> der(p) ="), 8, "write `p'`");
}

#[test]
fn kinds_of_spec() {
    let kind = |kind| load(&format!("{BASE}kind = '{kind}'")).spec.kind;
    let expected = [SpecKind::Reach, SpecKind::ReachOnce, SpecKind::ReachStay];
    assert_eq!(["reach", "reach-once", "Reach-Stay"].map(kind), expected);
    let spec = load(&edited("goal =", "kind = 'safety'\nsafe =")).spec;
    assert_eq!(
        (spec.kind, spec.goal, spec.goal_line),
        (SpecKind::Safety, Formula::All(vec![]), 23)
    );
    assert_eq!(spec.safe, equation("abs(x) <= 0.5"));
}

#[test]
fn simulation_and_limits() {
    let Problem { simulation: s, limits: l, .. } = load(&format!(
        "{BASE}[simulation]\nhorizon = '50*T'\nruns = 1e3\nseed = '2^64 - 1'\n[limits]\n\
         flash_bytes = '2*1024'\nram_bytes = 0\nsetup_time = 3\nexecution_time = 1e-5\n\
         ripple = {{ y = 0.25 }}"
    ));
    assert_eq!((s.horizon, s.runs, s.seed), (Some(5.0), Some(1000), Some(u64::MAX)));
    assert_eq!((l.flash_bytes, l.ram_bytes, l.setup_time), (Some(2048), Some(0), Some(3.0)));
    assert_eq!((l.execution_time, l.ripple), (Some(1e-5), vec![(1, 0.25)]));
}

#[test]
fn constants_come_in_any_order_and_follow_overrides() {
    let text = edited("T = 0.1", "T = '1/(5*gain)'");
    assert_eq!(load(&text).constants, [("T".into(), ratio(1, 10)), ("gain".into(), ratio(2, 1))]);
    let problem = with_overrides(&text, &["gain=7", " gain = 2^2 "]).unwrap();
    assert_eq!(problem.period, ratio(1, 20));
    assert_eq!(with_overrides(BASE, &["T=gain/8"]).unwrap().period, ratio(1, 4));
    assert_eq!(" T = 1/3".parse::<Override>().unwrap().to_string(), "T=1/3");
}

#[test]
fn a_bad_override_is_blamed_instead_of_the_file() {
    for (source, message) in [
        ("gain", "expected NAME=VALUE, not `gain`"),
        ("gain=", "cannot set `gain=`: this is empty"),
        ("gain=0,5", "cannot set `gain=0,5`: `0,5` looks like a number with a decimal comma"),
        ("gain=1/0", "cannot set `gain=1/0`: division by zero"),
        ("gain=2*gain", "cannot set `gain=2*gain`: circular definition"),
        ("gian=1", "cannot set `gian=1`: the scenario has no constant `gian`"),
    ] {
        let error = with_overrides(BASE, &[source]).unwrap_err();
        assert!(error.to_string().starts_with(message) && error.span.is_none(), "{error:?}");
    }
    let help = with_overrides(BASE, &["gian=1"]).unwrap_err().help;
    assert_eq!(help.as_deref(), Some("did you mean `gain`?"));
}
