//! Controllers on this machine, well-behaved and not.

use std::fs;

use nix::sys::signal::Signal;
use quantloop_hil::target::{Answer, Fault, Host, Source, TargetError};
use rayon::prelude::*;

use crate::fixture::{CFile, QUIRKY_AT, TABLE, all_states, ask, expected, problem};

const LIBC: &str =
    "#include <stdio.h>\n#include <stdlib.h>\n#include <unistd.h>\n#include <math.h>";

fn load(file: &CFile) -> Host {
    Host::load(&file.foreign(), &problem()).unwrap()
}

fn refusal(source: &Source) -> String {
    let error = Host::load(source, &problem()).unwrap_err();
    assert!(error.is_bad_input(), "{error}");
    error.to_string()
}

#[test]
fn loaded_and_isolated_controllers_answer_from_many_threads() {
    let file = CFile::new(TABLE);
    // More than one call's worth, with codes out of range.
    let codes = [all_states(&problem()).repeat(20), vec![40, 0, 65535, 65535]].concat();
    for source in [file.generated(), file.foreign()] {
        let host = Host::load(&source, &problem()).unwrap();
        assert_eq!(ask(&host, &codes), expected(&codes));
        assert_eq!(ask(&host, &[]), []);
        codes.par_chunks(250).for_each(|codes| assert_eq!(ask(&host, codes), expected(codes)));
        assert_eq!(host.impurity(), None);
    }
}

fn assert_fault(quirk: &str, fault: Fault) {
    let host = load(&CFile::quirky(LIBC, quirk));
    let codes = all_states(&problem());
    let mut wanted = expected(&codes);
    wanted[QUIRKY_AT] = Answer::Fault(fault);
    if fault.stops_batch() {
        wanted.truncate(QUIRKY_AT + 1);
    }
    assert_eq!(ask(&host, &codes), wanted, "{quirk}");
    let rest = &codes[2 * (QUIRKY_AT + 1)..];
    assert_eq!(ask(&host, rest), expected(rest), "after {quirk}");
}

#[test]
fn each_fault_names_its_state_and_the_host_carries_on() {
    assert_fault("u[1] = 2", Fault::BadIndex { input: 1, index: 2 });
    assert_fault("u[0] = -1", Fault::BadIndex { input: 0, index: 65535 });
    assert_fault("u[2] = 0", Fault::Overrun);
    assert_fault("*(volatile int *)8 = 1", Fault::Crash { signal: Signal::SIGSEGV as i32 });
    assert_fault("abort()", Fault::Crash { signal: Signal::SIGABRT as i32 });
    assert_fault("exit(0)", Fault::Exit { status: 0 });
    assert_fault("_exit(7)", Fault::Exit { status: 7 });
    assert_fault("for (;;)", Fault::Hang);
}

#[test]
fn a_controller_that_blocks_has_hung() {
    assert_fault("for (;;) pause()", Fault::Hang);
}

#[test]
fn an_input_left_unwritten_is_a_fault() {
    let host = load(&CFile::new(&TABLE.replace("u[1] = x[0] > x[1];", "")));
    assert_eq!(ask(&host, &[1, 0]), [Answer::Fault(Fault::Unwritten { input: 1 })]);
}

#[test]
fn printing_reading_and_a_main_of_its_own_disturb_nothing() {
    let preamble = format!("{LIBC}\nint main(void) {{ return 3; }}");
    let host = load(&CFile::quirky(&preamble, "puts(\"hello\"); fflush(stdout); getchar()"));
    let codes = all_states(&problem());
    assert_eq!(ask(&host, &codes), expected(&codes));
    assert!(host.impurity().unwrap().calls.contains(&"puts".into()));
}

#[test]
fn memory_between_calls_is_impure_but_arithmetic_is_not() {
    let counting = load(&CFile::quirky("", "static int calls; u[1] = calls++ & 1"));
    let impurity = counting.impurity().unwrap();
    assert_eq!((impurity.writable_bytes, &impurity.variables[..]), (4, &["calls".into()][..]));
    assert_eq!(load(&CFile::quirky(LIBC, "u[1] = rand() & 1")).impurity().unwrap().calls, ["rand"]);

    let preamble = format!("{LIBC}\nconst char *const names[] = {{\"a\", \"b\"}};");
    let quirk =
        "volatile unsigned __int128 v = u[0]; u[1] = sinf(u[0]) + *names[u[1]] > 9 / (v + 1)";
    let arithmetic = load(&CFile::quirky(&preamble, quirk));
    assert_eq!(arithmetic.impurity(), None);
    assert!(arithmetic.footprint().library_calls.contains(&"sinf".into()));
}

#[test]
fn a_prefix_and_headers_beside_the_file_are_honoured() {
    let file = CFile::new(&TABLE.replace("ctrl", "motor_ctrl").replace("% 8", "% EIGHT"));
    let header = "#include <stdbool.h>\n#include <stdint.h>\n#define EIGHT 8\n";
    fs::write(file.folder().join("controller.h"), header).unwrap();
    assert!(refusal(&file.foreign()).contains("its prefix is \"motor_\""));
    let host = Host::load(&file.foreign().with_prefix("motor_").unwrap(), &problem()).unwrap();
    assert_eq!(ask(&host, &[3, 4]), expected(&[3, 4]));
    assert!(file.foreign().with_prefix("a b").unwrap_err().is_bad_input());
}

#[test]
fn bad_c_is_bad_input_and_says_why() {
    let cases = [
        (TABLE.replace("return", "retrun"), "does not compile"),
        (TABLE.replace("ctrlLaw", "law"), "does not define ctrlLaw"),
        (String::new(), "does not define ctrlRegion"),
        (format!("void elsewhere(void);\n#define QUIRK elsewhere()\n{TABLE}"), "elsewhere"),
        ("_Bool ctrlRegion(int *x) { return *x; } void ctrlLaw(int *x, int *u) {}".into(), "types"),
    ];
    for (text, cause) in cases {
        let message = refusal(&CFile::new(&text).foreign());
        assert!(message.contains(cause), "{message}");
    }
    let missing = Source::foreign("no such file.c").unwrap_err();
    assert!(matches!(missing, TargetError::Unreadable { .. }) && missing.is_bad_input());
}

#[test]
fn warnings_are_errors_in_generated_c_only() {
    let file = CFile::quirky("", "int unused");
    assert!(refusal(&file.generated()).contains("unused"));
    assert_eq!(ask(&load(&file), &[3, 4]), expected(&[3, 4]));
}
