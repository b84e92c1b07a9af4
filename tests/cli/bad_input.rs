//! Exit codes 2 and 3.

use crate::sandbox::{Sandbox, has};

#[test]
fn a_bad_scenario_is_shown_at_its_line() {
    let mistakes = [
        ("pump*u", "pumb*u", 20, "did you mean `pump`?"),
        ("bits =", "bitz =", 11, "did you mean `bits`?"),
        ("abs(x) <= 0.3", "abs(x) <= 0.01", 24, "use more bits"),
        ("abs(x) <= 1.5", "x >= 5", 23, "the ranges in [state]"),
    ];
    for (old, new, line, help) in mistakes {
        let sandbox = Sandbox::new();
        sandbox.edit("tank.toml", old, new);
        let printed = sandbox.run(2, "check tank.toml");
        assert_eq!(printed.stdout, "");
        [&format!("tank.toml: line {line}: "), new, help]
            .iter()
            .for_each(|part| has(&printed.stderr, part));
        assert_eq!(sandbox.json(2, "synth tank.toml")["error"]["line"], line);
    }
}

#[test]
fn what_is_no_scenario_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("huge.toml", "#".repeat(2 << 20));
    sandbox.write("long.toml", format!("period = 1 {}", "?".repeat(500_000)));
    sandbox.write("binary.toml", [0x7F, b'E', b'L', b'F', 0, 0, 0, 0, 0xFF, 1]);
    sandbox.write("empty.toml", "");
    sandbox.write("folder/notes.txt", "");
    sandbox.refused(2, "check missing.toml", "cannot read missing.toml");
    sandbox.refused(2, "check huge.toml", "too large");
    sandbox.refused(2, "check /dev/zero", "too large");
    sandbox.refused(2, "check binary.toml", "not text");
    sandbox.refused(2, "check empty.toml", "is empty");
    sandbox.refused(2, "synth folder", "cannot read folder");
    sandbox.refused(2, "check folder", "no scenario in folder");
    assert!(sandbox.run(2, "check long.toml").stderr.len() < 1000);
}

#[test]
fn bad_arguments_are_refused_in_json_too() {
    let sandbox = Sandbox::new();
    let flags = [
        ("--algorithm best", "best"),
        ("--jobs 0", "--jobs"),
        ("--runs 0", "--runs"),
        ("--horizon nan", "positive"),
        ("--set b", "NAME=VALUE"),
        ("--set bits=8", "no constant `bits`"),
        ("--prefix 9x", "cannot begin a C name"),
        ("--target mars", "is no target"),
        ("--target emu:uno --board stm32f405", "is not --board"),
        ("--exhaustive", "no board is the target"),
        ("--update-baseline", "--baseline"),
        ("--controller mine.c --algorithm small", "cannot be used with"),
        ("--junit tank.toml", "would overwrite"),
        ("--frobnicate", "unexpected argument"),
    ];
    for (flags, cause) in flags {
        sandbox.refused(2, &format!("check tank.toml {flags}"), cause);
    }
    sandbox.refused(2, "firmware tank.toml", "--board");
    has(&sandbox.run(2, "").stderr, "Usage");
}

#[test]
fn a_failing_environment_is_told_from_bad_input() {
    let sandbox = Sandbox::new();
    sandbox.refused(3, "check tank.toml --out tank.toml/out", "cannot write tank.toml/out");
    sandbox.refused(3, "check tank.toml --junit tank.toml/junit.xml", "cannot write");
    has(
        &sandbox.shell(3, "CC=/no/such/cc quantloop check tank.toml --out kept").stderr,
        "build-essential",
    );
    has(&sandbox.read("kept/controller.c"), "ctrlLaw");
    has(&sandbox.shell(3, "quantloop synth tank.toml > /dev/full").stderr, "standard output");
}

#[test]
fn a_closed_pipe_leaves_the_exit_code_as_it_is() {
    let sandbox = Sandbox::new();
    let closed = "mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; rm pipe; quantloop";
    for (code, arguments) in [
        (0, "check tank.toml"),
        (1, "synth tank.toml --set pump=0.3 --json"),
        (0, "completions bash"),
    ] {
        assert_eq!(sandbox.shell(code, &format!("{closed} {arguments} >&4")).stderr, "");
    }
    sandbox.shell(2, &format!("{closed} check missing.toml --json >&4 2>&4"));
}
