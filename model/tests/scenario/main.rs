//! The scenario language, through its public interface.

mod errors;
mod formulas;
mod limits;
mod robustness;
mod saved_files;
mod tables;

use quantloop_model::scenario::{ScenarioError, parse};
use quantloop_model::{Formula, Number, Problem, Relation, Var};

/// A scenario with a little of everything, which tests edit. They rely on its line numbers.
const BASE: &str = r#"name = "base"
period = "T"
[constants]
T = 0.1
gain = 2
[state]
x = { range = [-4, 4], bits = 4 }
y = { range = [-2, 2], cells = 10 }
[input]
u = { values = [0, -1, 1] }
on = { type = "bool" }
[aux]
z = { range = [-9, 9] }
q = { type = "bool" }
[disturbance]
w = { range = [-0.1, 0.1] }
[plant]
equations = """
der(x) = y
der(y) = gain*u + w
z = 0
"""
[spec]
initial = "abs(x) <= 1"
goal = "abs(x) <= 0.5"
"#;

fn edited(old: &str, new: &str) -> String {
    assert_eq!(BASE.matches(old).count(), 1, "{old:?} must occur once");
    BASE.replace(old, new)
}

/// [`BASE`] with `equation` in place of its third, on line 21.
fn with_equation(equation: &str) -> String {
    edited("z = 0", equation)
}

#[track_caller]
fn load(text: &str) -> Problem {
    parse(text, &[]).unwrap_or_else(|error| panic!("{error}"))
}

fn equation(text: &str) -> Formula {
    load(&with_equation(text)).truth.equations[2].formula.clone()
}

/// Two problems are the same if they print the same.
fn fingerprint(text: &str) -> String {
    format!("{:?}", load(text))
}

fn ratio(numerator: i64, denominator: i64) -> Number {
    Number::new(numerator.into(), denominator.into())
}

fn holds(formula: &Formula, value_of: &impl Fn(Var) -> f64) -> bool {
    match formula {
        Formula::Compare(a, relation, b) => {
            let (a, b) = (a.eval(value_of), b.eval(value_of));
            match relation {
                Relation::Equal => a == b,
                Relation::AtMost => a <= b,
                Relation::Below => a < b,
            }
        }
        Formula::All(parts) => parts.iter().all(|part| holds(part, value_of)),
        Formula::Any(parts) => parts.iter().any(|part| holds(part, value_of)),
        other => panic!("unknown kind of formula: {other:?}"),
    }
}

/// Asserts that `text` is refused at `line`, and that the message or the help names `cause`.
#[track_caller]
fn refused(text: &str, line: impl Into<Option<usize>>, cause: &str) -> ScenarioError {
    let Err(error) = parse(text, &[]) else { panic!("accepted, in spite of {cause:?}") };
    let said = format!("{} / {}", error.message, error.help.as_deref().unwrap_or_default());
    assert!(said.contains(cause), "expected {cause:?} in {said:?}");
    assert_eq!(error.line, line.into(), "{said}");
    error
}

const SHIPPED: [&str; 3] = [
    include_str!("../../../scenarios/pendulum.toml"),
    include_str!("../../../scenarios/paper/pendulum.toml"),
    include_str!("../../../scenarios/paper/buck-2.toml"),
];
