//! Each mistake is reported with its line and its cause.

use crate::{BASE, edited, refused, with_equation};

#[test]
fn mistakes_in_an_equation() {
    for (equation, cause) in [
        ("z = gian*x", "did you mean `gain`?"),
        ("z = X", "did you mean `x`?"),
        ("z = sqr(x)", "did you mean `sqrt`?"),
        ("z = ln(x)", "natural logarithm"),
        ("z = asin(x)", "the functions are"),
        ("z = gain(x + 1)", "write `gain*(...)`"),
        ("z = sin", "`sin` is a function"),
        ("z = sin x", "needs parentheses"),
        ("z = sin(x, y)", "takes one argument"),
        ("z = min(x)", "two arguments or more"),
        ("z = 2x", "write `2*x`"),
        ("z = 2π", "write `2*pi`"),
        ("z = (x + 1)(x - 1)", "operator is missing"),
        ("z = 0,5*x", "decimal comma"),
        ("z = (0,5 + x)", "decimal comma"),
        ("z = sin(0,5)", "decimal comma"),
        ("z = max(x, 0,5)", "decimal comma"),
        ("z = x²", "write powers with `^`"),
        ("z = |x|", "`abs(x)`"),
        ("z = θ", "ASCII letters"),
        ("z = x;", "no `;`"),
        ("z =< x", "write `<=`"),
        ("z = x // note", "a comment starts with `#`"),
        ("z = x +", "missing after `+`"),
        ("z = * x", "not `*`"),
        ("z = sin(x\nz = sin(y)", "`(` is never closed"),
        ("z = x)", "closes nothing"),
        ("+ q", "to continue a line"),
        ("and q", "to continue a line"),
        ("q AND on", "lower case"),
        ("z + 1", "expected a condition"),
        ("u -> z = 0", "`u` is a number, not a bool"),
        ("x => 0", "means \"implies\""),
        ("q = (x > 0)", "expected a number"),
        ("q = not on", "`1 - q`"),
        ("z = x/(gain - 2)", "division by zero"),
        ("z = 0^-1", "division by zero"),
        ("z = sqrt(-1)", "no real value"),
        ("z = log(0)", "no real value"),
        ("z = (-8)^(1/3)", "no real value"),
        ("z = nan", "not a finite number"),
        ("x' = y", "write `der(x)`"),
        ("dx/dt = y", "is written `der(x)`"),
        ("der(u) = 1", "`u` is not a state variable"),
        ("der(2*x) = 1", "name of one state variable"),
    ] {
        refused(&with_equation(equation), 21, cause);
    }
}

#[test]
fn mistakes_in_a_table() {
    for (old, new, line, cause) in [
        ("period = \"T\"", "peroid = 1", 2, "did you mean `period`?"),
        ("period = \"T\"", "period = 0", 2, "must be positive"),
        ("period = \"T\"", "period = true", 2, "not a boolean"),
        ("period = \"T\"", "period = 'x'", 2, "a constant is needed"),
        ("period = \"T\"", "period = T", 2, "in quotes"),
        ("T = 0.1", "T = 1/10", 4, "in quotes"),
        ("T = 0.1", "T = 0.1 s", 4, "no unit"),
        ("T = 0.1", "T = .1", 4, "looks like 0.5"),
        ("T = 0.1", "T = nan", 4, "not a finite number"),
        ("T = 0.1", "T = -inf", 4, "not a finite number"),
        ("T = 0.1", "T = ''", 4, "empty"),
        ("T = 0.1", "T = 'gian'", 4, "did you mean `gain`?"),
        ("T = 0.1", "T = 'T'", 4, "`T` depends on itself"),
        ("T = 0.1", "T = 'a'\na = 'b + 1'\nb = 'sin(a)'", 5, "`a`, `b` depend on one another"),
        ("gain = 2", "T = 2", 5, "`T` is defined twice"),
        ("gain = 2", "x = 2", 7, "both `[constants]` and `[state]`"),
        ("gain = 2", "pi = 3", 5, "built-in constant"),
        ("gain = 2", "max = 3", 5, "built-in function"),
        ("gain = 2", "or = 3", 5, "keyword"),
        ("gain = 2", "v-in = 3", 5, "not a valid name"),
        ("gain = 2", "θ = 3", 5, "ASCII letters"),
        ("[state]", "[states]", 6, "did you mean `state`?"),
        ("[-4, 4]", "[4, -4]", 7, "reversed"),
        ("[-4, 4]", "[4, 4]", 7, "single point"),
        ("[-4, 4]", "[4]", 7, "needs two numbers"),
        ("[-4, 4]", "[-1e308, 1e308]", 7, "too wide"),
        ("[-4, 4]", "[1, '1 + 1e-15']", 7, "too narrow"),
        ("range = [-4, 4], ", "", 7, "`x` has no `range`"),
        (", bits = 4", "", 7, "neither `bits` nor `cells`"),
        ("bits = 4", "bit = 4", 7, "did you mean `bits`?"),
        ("bits = 4", "bits = 0", 7, "from 1 to 16"),
        ("bits = 4", "bits = 17", 7, "from 1 to 16"),
        ("bits = 4", "bits = 2.5", 7, "whole number"),
        ("bits = 4", "cells = 65537", 7, "from 1 to 65536"),
        ("bits = 4", "bits = 4, cells = 16", 7, "both `bits` and `cells`"),
        ("bits = 4", "bits = 4, wrap = [0, 5]", 7, "within `range`"),
        ("bits = 4", "bits = 4, wrap = [1, 1]", 7, "single point"),
        ("bits = 4", "bits = 4, noise = -1", 7, "cannot be negative"),
        ("bits = 4", "type = 'float'", 7, "`real`, `int`, `bool`"),
        ("bits = 4", "type = 'bool'", 7, "can only be [0, 1]"),
        ("bits = 4", "type = 'int', noise = 1", 7, "does not apply"),
        ("bits = 4", "type = 'int', cells = 8", 7, "one cell for each value"),
        ("bits = 4", "type = 'int'", 19, "discrete, and has no derivative"),
        ("[0, -1, 1]", "[0, 1, 'gain/2']", 10, "has 1 twice"),
        ("[0, -1, 1] }", "[0, -1, 1", 10, "`[` is never closed"),
        ("cells = 10 }", "cells = 10", 8, "`{` is never closed"),
        ("gain = 2", "gain = 1,000.5", 5, "no thousands separator"),
        ("gain = 2", "gain = 0x", 5, "not a finite number"),
        ("gain = 2", "gain: 2", 5, "`name = value`"),
        ("period = \"T\"\n[constants]", "[constants]\nperiod = 1", 3, "under `[constants]`"),
        ("\"abs(x) <= 1\"", "\"abs(x) <= 1", 24, "close the string"),
        ("[0, -1, 1]", "[]", 10, "at least one value"),
        ("[0, -1, 1]", "[0, 2], type = 'bool'", 10, "a bool is 0 or 1"),
        ("values = [0, -1, 1]", "range = [0, 1]", 10, "finitely many values"),
        ("{ values = [0, -1, 1] }", "[0, 1]", 10, "must be a table"),
        ("[-9, 9]", "[0.5, 9], type = 'int'", 13, "whole numbers"),
        ("range = [-0.1, 0.1]", "type = 'bool'", 16, "must be real"),
        ("der(x) = y", "", 18, "no equation for `der(x)`"),
        ("z = 0\n\"\"\"", "z = 0", 18, "never closed"),
        ("equations = \"\"\"", "", 19, "equations go in a string"),
        ("initial =", "safe =", 23, "has no `initial`"),
        ("goal =", "safe =", 23, "has no `goal`"),
        ("abs(x) <= 0.5", "", 25, "empty"),
        ("abs(x) <= 0.5", "u = 0", 25, "only of the state"),
        ("abs(x) <= 0.5", "der(x) = 0", 25, "belong in `equations`"),
    ] {
        refused(&edited(old, new), line, cause);
    }
}

#[test]
fn mistakes_at_the_end() {
    for (more, line, cause) in [
        ("kind = 'safety'", 25, "no meaning"),
        ("kind = 'reach_once'", 26, "did you mean `reach-once`?"),
        ("period = 1", 26, "above the first [table]"),
        ("[model]", 26, "has no `equations`"),
        ("[model]\ndiscretize = 'rk4'", 27, "`euler`"),
        ("[model]\ndiscretize = 'euler'\nequations = ''", 27, "exclude each other"),
        ("[simulation]\nhorizon = -1", 27, "must be positive"),
        ("[limits]\nripple = { xx = 1 }", 27, "`xx` is not a state variable"),
        ("[limits]\nripple = 1", 27, "ripple = { x = 0.1 }"),
    ] {
        refused(&format!("{BASE}{more}"), line, cause);
    }
}

#[test]
fn missing_parts() {
    let plant = &BASE[BASE.find("[plant]").unwrap()..BASE.find("[spec]").unwrap()];
    refused("# nothing\n", None, "is empty");
    refused(&edited("period = \"T\"", ""), None, "has no `period`");
    refused(&edited(plant, ""), None, "neither `[plant]` nor `[model]`");
    refused(&edited(plant, "[model]\ndiscretize = 'euler'\n"), 18, "needs a `[plant]`");
    refused("period = 1\n[state]", 2, "has no variables");
}

#[test]
fn the_span_is_right_in_every_kind_of_string() {
    for (string, line) in [
        (r#""x <= oops""#, 25),
        (r#""\u0078\t<=\n\x31 + \U00000031 + oops""#, 25),
        ("'−1 ≤ x ≤ π × oops'", 25),
        ("'''\nx <= 1 # \\n é\nand x <= oops'''", 27),
        ("\"\"\"\r\nx <= \\  \r\n\r\n   1 + \\\n oops \"\"\"", 29),
        ("\"\"\"x <= 1 # \"quoted\" \\alpha\n and oops # \"\"\"\"", 26),
    ] {
        let text = edited("\"abs(x) <= 0.5\"", string).replace("[-4, 4]", "[−4,\u{A0}4]");
        let error = refused(&text, line, "unknown name");
        assert_eq!(error.to_string(), format!("line {line}: unknown name `oops`"));
        assert_eq!(&text[error.span.unwrap()], "oops");
    }
}
