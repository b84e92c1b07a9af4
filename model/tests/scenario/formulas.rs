//! What expressions and predicates mean.

use quantloop_model::scenario::constant;
use quantloop_model::{Expr, Formula, Number, Relation, Var};

use crate::{BASE, edited, equation, holds, load, ratio, with_equation};

fn value(definition: &str) -> Number {
    load(&edited("gain = 2", &format!("gain = {definition}"))).constants[1].1.clone()
}

fn expression(text: &str) -> Expr {
    match equation(&format!("z = {text}")) {
        Formula::Compare(_, Relation::Equal, right) => right,
        other => panic!("not an equation: {other:?}"),
    }
}

#[test]
fn constants_are_exact() {
    for (definition, numerator, denominator) in [
        ("0.1", 1, 10),
        ("-1_000.5e-3", -2001, 2000),
        ("+2E+3", 2000, 1),
        ("0x1F", 31, 1),
        ("0e999999999999", 0, 1),
        ("9007199254740993", 9_007_199_254_740_993, 1),
        ("'0.1 + 0.2'", 3, 10),
        ("'.5 + 5. + 1_0'", 31, 2),
        ("'1/3*T'", 1, 30),
        ("'8/4/2 - 3 - 2'", -4, 1),
        ("'-2^2'", -4, 1),
        ("'(-2)^3'", -8, 1),
        ("'2^3^2'", 512, 1),
        ("'2^-1'", 1, 2),
        ("'2^-1*3'", 3, 2),
        ("'0.1^3'", 1, 1000),
        ("'0^0 + 0^3'", 1, 1),
        ("'(-1)^(10^30 + 1)'", -1, 1),
        ("'4^0.5'", 2, 1),
        ("'min(0.3, 0.1, 0.2) + max(1,2,3) + abs(-0.7)'", 19, 5),
        ("'max(0,5)'", 5, 1),
    ] {
        assert_eq!(value(definition), ratio(numerator, denominator), "{definition}");
    }
}

#[test]
fn pi_and_functions_are_doubles() {
    for (definition, expected) in [
        ("'pi'", std::f64::consts::PI),
        ("'sin(1)'", libm::sin(1.0)),
        ("'cos(1)'", libm::cos(1.0)),
        ("'tan(1)'", libm::tan(1.0)),
        ("'atan(2)'", libm::atan(2.0)),
        ("'exp(1)'", libm::exp(1.0)),
        ("'log(3)'", libm::log(3.0)),
        ("'sqrt(2)'", std::f64::consts::SQRT_2),
        ("'tanh(1)'", libm::tanh(1.0)),
    ] {
        assert_eq!(Some(value(definition)), Number::from_float(expected), "{definition}");
    }
}

#[test]
fn constant_parts_are_folded() {
    let x = Expr::Var(Var::State(0));
    let expected = Expr::Const(ratio(1, 5)) * x + Expr::Const(ratio(-1, 2));
    assert_eq!(expression("gain*T*x + -(1/gain)"), expected);
    assert_eq!(equation("0.1 + 0.2 = 0.3"), Formula::All(vec![]));
    assert_eq!(equation("T > 1"), Formula::Any(vec![]));
}

#[test]
fn operators_bind_as_in_mathematics() {
    let at = |var| if var == Var::State(0) { 3.0 } else { 2.0 };
    for (text, expected) in [
        ("-x^2", -9.0),
        ("y^x^y", 512.0),
        ("y^-y", 0.25),
        ("x - y - 1", 0.0),
        ("x/y*4", 6.0),
        ("x*-y + +1", -5.0),
        ("(x + y)*y", 10.0),
        ("min(x, 7, y) + max(y, x)", 5.0),
        // These are long enough to be rebalanced.
        ("x - y + 1 - x - y - 1 + x + x - y - y + 5", 3.0),
        ("x*y/y/y/y/y*x/y*y/y*8", 4.5),
        ("x/y/y/y/y/y*(x - 3)*y*y*y", 0.0),
        ("max(1, 2, 3, 4, 5, 6, x*x, 7, 8, y)", 9.0),
    ] {
        assert_eq!(expression(text).eval(&at), expected, "{text}");
    }
}

#[test]
fn predicates_match_their_truth_tables() {
    type Oracle = fn(f64, bool, bool) -> bool;
    let cases: [(&str, Oracle); 14] = [
        ("-1 <= x < 1", |x, _, _| (-1.0..1.0).contains(&x)),
        ("2 > x >= 0", |x, _, _| (0.0..2.0).contains(&x)),
        ("x != 1", |x, _, _| x != 1.0),
        ("not x = 1", |x, _, _| x != 1.0),
        ("not -1 < x < 1", |x, _, _| x.abs() >= 1.0),
        ("q or on and x > 0", |x, q, on| q || (on && x > 0.0)),
        ("(q or on) and (x + 1) > 0", |x, q, on| (q || on) && x > -1.0),
        ("not q and on", |_, q, on| !q && on),
        ("q or on -> x = 0", |x, q, on| !(q || on) || x == 0.0),
        ("q -> on -> x = 0", |x, q, on| !q || !on || x == 0.0),
        ("(q -> on) -> x = 0", |x, q, on| (q && !on) || x == 0.0),
        ("q + on >= 2", |_, q, on| q && on),
        ("q = true and not false", |_, q, _| q),
        ("true -> ((q)) or false", |_, q, _| q),
    ];
    for (text, oracle) in cases {
        let formula = equation(text);
        for point in 0..20 {
            let (x, q, on) = (f64::from(point / 4 - 2), point & 1 != 0, point & 2 != 0);
            let at = |var| match var {
                Var::Aux(1) => q.into(),
                Var::Input(1) => on.into(),
                _ => x,
            };
            assert_eq!(holds(&formula, &at), oracle(x, q, on), "{text} at {x}, {q}, {on}");
        }
    }
}

#[test]
fn an_input_of_zeros_and_ones_is_a_bool() {
    let problem = load(&with_equation("u").replace("[0, -1, 1]", "[1, 0]"));
    let one = Expr::Const(ratio(1, 1));
    let expected = Formula::Compare(one, Relation::AtMost, Expr::Var(Var::Input(0)));
    assert_eq!(problem.truth.equations[2].formula, expected);
}

#[test]
fn a_line_continues_after_an_operator_or_within_parentheses() {
    let text = "q -> # a comment\n  z = x +\n\n  max(y\n  , 1)\n-1 <= z";
    let equations = load(&with_equation(text)).truth.equations;
    assert_eq!(equations.iter().map(|e| e.line).collect::<Vec<_>>(), [19, 20, 21, 26]);
    assert_eq!(equations[2].formula, equation("q -> z = x + max(y, 1)"));
}

#[test]
fn a_predicate_may_span_lines() {
    let problem = load(&edited("\"abs(x) <= 1\"", "'''\nx <= 1 # near\nand y <= 1\n'''"));
    assert_eq!(problem.spec.initial, equation("x <= 1 and y <= 1"));
}

#[test]
fn a_constant_for_the_command_line_sees_the_scenario() {
    let problem = load(BASE);
    assert_eq!(constant("−pi/gain", &problem), Ok(-std::f64::consts::FRAC_PI_2));
    let error = constant("gian", &problem).unwrap_err();
    assert_eq!(error.to_string(), "unknown name `gian`");
    assert_eq!((error.help.as_deref(), error.span), (Some("did you mean `gain`?"), None));
}
