//! `--target` and `firmware`, with real firmware in emulators.

use quantloop_hil::target::{Board, DEFAULT_BAUD, Emulator, Firmware, Source};
use quantloop_model::scenario;

use crate::sandbox::{Sandbox, has, item, number, text};

const PENDULUM: &str = "pendulum.toml --set b=8 --algorithm optimal";

fn with_example(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.run(0, &format!("new {name}"));
    sandbox
}

/// Sets a limit that only the `goto` form meets on an Uno.
fn hurried(sandbox: Sandbox, scenario: &str) -> Sandbox {
    sandbox.edit(scenario, "[spec]", "[limits]\nexecution_time = 1e-4\n[spec]");
    sandbox
}

#[test]
fn trajectories_on_the_boards_are_the_hosts() {
    let cases = [
        ("pendulum", PENDULUM, "emu:uno"),
        ("pendulum", PENDULUM, "emu:stm32f405"),
        ("buck-2", "buck-2.toml", "emu:stm32f405"),
    ];
    for (example, subject, target) in cases {
        let sandbox = with_example(example);
        let result = sandbox.json(0, &format!("check {subject} --target {target} --runs 6"));
        let board = &result["board"];
        assert!(
            board["identical"] == true && board["runs"] == 6 && board["emulated"] == true,
            "{board}"
        );
        assert_eq!([&result["host_verdict"], &result["verdict"]], ["proved", "passed"]);
        assert!(number(&result["footprint"][target]["flash_bytes"]) > 1000.0);
        assert_eq!(
            board["timing"]["unit"],
            if target == "emu:uno" { "cycles" } else { "instructions" }
        );
        assert_eq!(board["timing"]["within_period"] == false, example == "buck-2");
    }
}

#[test]
fn one_trajectory_on_a_board_is_the_hosts_to_the_byte() {
    let sandbox = with_example("pendulum");
    for target in ["host", "emu:uno", "emu:stm32f405"] {
        sandbox.run(
            0,
            &format!("simulate {PENDULUM} --from x1=pi,x2=0 --target {target} --out {target}"),
        );
        assert_eq!(
            sandbox.read(&format!("{target}/trajectory.csv")),
            sandbox.read("host/trajectory.csv")
        );
    }
}

#[test]
fn exhaustive_carries_the_proof_over_and_an_emulator_is_called_one() {
    let printed = Sandbox::new().run(0, "check tank.toml --target emu:uno --exhaustive --runs 1");
    assert!(printed.last_line().starts_with("PROVED") && !printed.stdout.contains("hardware"));
    ["uno in an emulator", "in every state", "within the period"]
        .iter()
        .for_each(|part| has(&printed.stdout, part));
}

#[test]
fn a_difference_on_the_board_fails_and_replays_there() {
    let sandbox = Sandbox::new();
    sandbox.controller("if (sizeof(int) == 2) u[0] = 0");
    let result = sandbox
        .json(1, "check tank.toml --controller mine.c --target emu:uno --runs 1 --exhaustive");
    let failure = item(&result["failures"], "kind", "board");
    has(text(&failure["message"]), "at the codes [50]");
    has(text(&sandbox.replay(failure)["failure"]["message"]), "unlike on the host");
}

#[test]
fn a_controller_slower_than_its_period_is_prominent_and_fails_a_limit() {
    let (sandbox, check) =
        (Sandbox::new(), "check tank.toml --target emu:uno --runs 1 --set T=1e-6");
    sandbox.edit("tank.toml", "der(x)", "10*T*der(x)");
    let printed = sandbox.run(0, check);
    has(printed.last_line(), "TOO SLOW for its period on emu:uno");
    has(&printed.stdout, "Warning: the controller is slower than the period");
    sandbox.edit("tank.toml", "[spec]", "[limits]\nexecution_time = \"T\"\n[spec]");
    has(sandbox.run(1, check).last_line(), "FAILED: the limit execution_time is exceeded");
}

#[test]
fn goto_is_preferred_where_a_table_would_be_too_slow() {
    let (sandbox, check) = (
        hurried(with_example("pendulum"), "pendulum.toml"),
        format!("check {PENDULUM} --target emu:uno --runs 1"),
    );
    let result = sandbox.json(0, &check);
    assert!(result["synthesis"]["form"] == "goto" && result["limits"][0]["status"] == "met");
    has(text(&result["synthesis"]["form_reason"]), "a table would take");
    assert_eq!(
        sandbox.json(1, &format!("{check} --emit table"))["limits"][0]["status"],
        "exceeded"
    );
}

#[test]
fn a_flashed_board_is_reached_on_its_port_without_being_named() {
    let (sandbox, tank) = (hurried(Sandbox::new(), "tank.toml"), "tank.toml --set b=14");
    assert_eq!(sandbox.json(0, &format!("synth {tank}"))["synthesis"]["form"], "table");
    assert_eq!(
        sandbox.json(0, &format!("firmware {tank} --board uno --out ."))["synthesis"]["form"],
        "goto"
    );
    let problem = scenario::parse(&sandbox.read("tank.toml"), &["b=14".parse().unwrap()]).unwrap();
    let source = Source::generated(sandbox.path("controller.c")).unwrap();
    let firmware = Firmware::build(&source, &problem, Board::Uno, DEFAULT_BAUD).unwrap();
    firmware.save(&sandbox.path("running")).unwrap();
    assert_eq!(sandbox.read("running/firmware.hex"), sandbox.read("firmware.hex"));
    let emulator = Emulator::start(&firmware).unwrap();
    let (port, flags) = (emulator.port().display().to_string(), "--baud 115200 --runs 1");

    let result = sandbox.json(0, &format!("check {tank} --target serial:{port} {flags}"));
    assert!(result["board"]["identical"] == true && result["board"]["emulated"] == true);
    assert_eq!(sandbox.read("quantloop-out/tank/controller.c"), sandbox.read("controller.c"));
    assert!(sandbox.cache_entries().is_empty());
    let error = sandbox.refused(
        3,
        &format!("check {tank} --algorithm optimal --target serial:{port} {flags}"),
        "stale",
    );
    has(text(&error["message"]), &port);
    has(text(&error["help"]), "quantloop firmware");
}

#[test]
fn a_missing_port_is_named() {
    Sandbox::new().refused(
        3,
        "check tank.toml --target serial:unplugged",
        "unplugged: there is no such port",
    );
}

#[test]
fn firmware_is_built_and_handed_to_the_flashing_tool() {
    let sandbox = Sandbox::new();
    let built = sandbox.json(0, "firmware tank.toml --board stm32f405 --out arm");
    assert_eq!(
        sandbox.names("arm"),
        ["controller.c", "controller.h", "firmware.elf", "firmware.hex"]
    );
    assert!(
        number(&built["footprint"]["stm32f405"]["flash_bytes"])
            < number(&built["firmware"]["flash_bytes"])
    );

    sandbox.tool("avrdude", &format!("echo \"$@\" > '{}'", sandbox.path("called").display()));
    let printed = sandbox.run(0, "firmware tank.toml --board uno --baud 57600 --flash port");
    has(&sandbox.read("called"), "flash:w:firmware.hex:i");
    has(
        printed.last_line(),
        "quantloop check tank.toml --target serial:PORT --board uno --baud 57600",
    );
    sandbox.tool("avrdude", "echo not in sync; exit 1");
    sandbox.refused(3, "firmware tank.toml --board uno --flash port", "not in sync");

    sandbox.run(0, "firmware tank.toml --porting-kit --out kit");
    sandbox.shell(0, "cd kit && cc -std=c99 -Wall -Werror -c link.c frame.c controller.c");
}

#[test]
fn a_controller_that_does_not_fit_is_refused_with_both_sizes() {
    let sandbox = Sandbox::new();
    sandbox.controller("static const volatile uint8_t wide[3000] = {1}; u[0] = wide[x[0] - 50]");
    let sizes = "bytes of RAM, and there are 2048";
    sandbox.refused(2, "firmware tank.toml --controller mine.c --board uno", sizes);
    has(sandbox.run(1, "check tank.toml --controller mine.c --board uno").last_line(), sizes);
}
