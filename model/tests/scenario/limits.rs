//! Up to the stated limits scenarios load, and past them they are refused.

use quantloop_model::Var;
use quantloop_model::scenario::{MAX_FILE_BYTES, decode};

use crate::{BASE, edited, equation, holds, load, ratio, refused, with_equation};

fn numbered(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

#[test]
fn file_size() {
    let mut text = BASE.to_owned() + &"#".repeat(MAX_FILE_BYTES - BASE.len());
    assert_eq!(load(&text).name, "base");
    text.push('#');
    assert_eq!(decode(text.as_bytes()), Err(refused(&text, None, "too large")));
}

#[test]
fn size_of_numbers() {
    for (number, cause) in [
        ("1e999999", "too large or too small"),
        ("1e-999999999999999999999", "too large or too small"),
        ("'9^9^9'", "too large or too small"),
        ("'1e300*1e300'", "too large or too small"),
        ("'exp(1000)'", "too large or too small"),
        ("'1.0000001^1000000'", "too many digits"),
        (&format!("0.{}", "3".repeat(5000)), "too many digits"),
        (&format!("'0{}'", "+pi^12-pi^12".repeat(2000)), "too much arithmetic"),
    ] {
        refused(&edited("gain = 2", &format!("gain = {number}")), 5, cause);
    }
    let squares = numbered(60, |i| format!("\nc{} = 'c{i}*c{i}'", i + 1));
    refused(&edited("gain = 2", &format!("c0 = 1.0001{squares}")), 14, "too many digits");
}

#[test]
fn nesting() {
    for (open, close) in [("(", ")"), ("sin(", ")"), ("-", ""), ("x^", "")] {
        let nested = |depth| format!("z = {}x{}", open.repeat(depth), close.repeat(depth));
        assert!(equation(&nested(50)).mentions(&|var| var == Var::State(0)));
        refused(&with_equation(&nested(51)), 21, "nested too deeply");
    }
    refused(&with_equation(&("not ".repeat(100_000) + "q")), 21, "nested too deeply");
    refused(&edited("0.1\n", &("[".repeat(50) + &"]".repeat(50) + "\n")), 4, "nested too deeply");
    refused(&edited("0.1\n", &("[".repeat(100_000) + "\n")), 4, "invalid TOML");
    refused(&edited("T = 0.1", &("a.".repeat(100_000) + "T = 0.1")), 4, "invalid TOML");
}

#[test]
fn long_and_deep_formulas_fit_a_small_stack() {
    let long = 50_000;
    let deep = (0..50).fold("x".to_owned(), |inner, _| {
        format!("max({inner}{}{}{})", "*y".repeat(7), "+y-y".repeat(3), ",y".repeat(7))
    });
    let formulas = [
        format!("x{} = {}", " + x".repeat(long), long + 1),
        format!("x{} = 1", "*x/x".repeat(long)),
        format!("{}q", "q -> ".repeat(long)),
        format!("not (x{})", " != x".repeat(long)),
        format!("{deep} = 1"),
    ];
    let check = move || {
        for text in formulas {
            let problem = load(&(with_equation(&text) + "[model]\ndiscretize = 'euler'"));
            assert!(holds(&problem.design().equations[2].formula, &|_| 1.0));
        }
    };
    std::thread::Builder::new().stack_size(1 << 20).spawn(check).unwrap().join().unwrap();
}

#[test]
fn a_long_chain_of_constants() {
    let chain = |count| numbered(count, |i| format!("c{i} = 'c{} + 1'\n", i + 1));
    let text = |count| edited("gain = 2", &format!("gain = 'c0'\n{}c{count} = 0", chain(count)));
    assert_eq!(load(&text(9997)).constants[1].1, ratio(9997, 1));
    refused(&text(9998), 10_004, "the limit is 10000");
}

#[test]
fn numbers_of_variables_actions_and_runs() {
    let more = |table: &str, count| {
        edited(table, &(table.to_owned() + &numbered(count, |i| format!("\nb{i}.type = 'bool'"))))
    };
    refused(&more("[state]", 33), 39, "the limit is 32");
    refused(&numbered(2001, |i| format!("[aux.a{i}]\n")), None, "too many tables");
    refused(&more("[aux]", 1001), 1013, "the limit is 1000");
    assert_eq!(load(&more("[input]", 15).replace("-1, 1]", "]")).action_count(), 65_536);
    refused(&more("[input]", 14), 9, "98304 combinations");
    refused(&edited("[-4, 4], bits = 4", "[0, 65536], type = 'int'"), 7, "65537 values");
    refused(&format!("{BASE}[simulation]\nruns = 1e9"), 27, "from 1 to 1000000");
    refused(&format!("{BASE}[simulation]\nhorizon = 1e9"), 27, "too long");
}

#[test]
fn a_huge_grid_is_refused_with_its_memory() {
    let grid = |x: u32, y: u32| {
        edited("bits = 4", &format!("bits = {x}")).replace("cells = 10", &format!("bits = {y}"))
    };
    assert_eq!(load(&grid(14, 13)).grid.cell_count(), 1 << 27);
    refused(&grid(14, 14), 6, "268435456 cells with 6 actions need about 18.0 GiB");
    refused(&grid(16, 16), 6, "288.0 GiB");
}
