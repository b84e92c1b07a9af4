//! Real firmware in simavr and QEMU.

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Command, Stdio};

use quantloop_hil::target::{
    Agreement, Answer, Board, BoardAnswer, BoardTarget, DEFAULT_BAUD, Emulator, Fault, Firmware,
    Host, LinkFault, TargetError, TargetName, TimeUnit, Timing, TimingCoverage,
};
use quantloop_model::{Action, Problem};

use crate::fixture::{
    CFile, QUIRKY, QUIRKY_AT, SCENARIO, TABLE, all_states, ask, expected, parse, problem,
};
use crate::processes::Reaped;

fn emulate(file: &CFile, problem: &Problem, board: Board) -> BoardTarget {
    BoardTarget::emulate(&Host::load(&file.foreign(), problem).unwrap(), board).unwrap()
}

/// `table.c` with a quirk that the host's build lacks.
fn quirky_on_boards(quirk: &str) -> CFile {
    CFile::new(&format!(
        "#if defined __AVR__ || defined __thumb__\n#define QUIRK {quirk}\n#endif\n{TABLE}"
    ))
}

fn timing_everywhere(file: &CFile, board: Board) -> Timing {
    let target = emulate(file, &problem(), board);
    target.compare_everywhere(&()).unwrap();
    assert_eq!(target.report().agreement, Agreement::Everywhere);
    target.report().timing.unwrap()
}

#[test]
fn both_boards_answer_as_the_host_does() {
    let file = CFile::new(
        &TABLE
            .replace("ctrl", "motor_ctrl")
            .replace("\"controller.h\"", "<stdint.h>\n#include <stdbool.h>"),
    );
    let host = Host::load(&file.foreign().with_prefix("motor_").unwrap(), &problem()).unwrap();
    for (name, unit) in [("uno", TimeUnit::Cycles), ("stm32f405", TimeUnit::Instructions)] {
        let target: TargetName = format!("emu:{name}").parse().unwrap();
        let board = target.open(&host, DEFAULT_BAUD).unwrap().unwrap();
        let few = [3, 4, 3, 4, 5, 5, 65535, 0];
        assert_eq!(ask(&board, &few), expected(&few));
        assert_eq!(board.report().agreement, Agreement::Partly { compared: 2, cells: 960 });
        assert_eq!(board.report().timing.unwrap().coverage, TimingCoverage::QueriedStates);

        let codes = all_states(&problem());
        assert_eq!(ask(&board, &codes), expected(&codes));
        let report = board.report();
        assert_eq!((&report.board[..], report.emulated), (name, true));
        assert_eq!(report.agreement, Agreement::Everywhere);
        let timing = report.timing.unwrap();
        assert_eq!(
            (timing.unit, timing.calls, timing.coverage),
            (unit, 964, TimingCoverage::EveryState)
        );
        assert!(
            0 < timing.min && (timing.min as f64) < timing.mean && timing.mean < timing.max as f64
        );
        assert!(board.footprint().unwrap().unwrap().flash_bytes > 8);
    }
}

#[test]
fn frames_without_zeros_cross_the_lengths_at_which_cobs_starts_a_block() {
    let board = emulate(&CFile::new(TABLE), &problem(), Board::Stm32f405);
    for states in (59..=64).chain(122..=128).chain([256]) {
        assert_eq!(ask(&board, &vec![0xFFFF; 2 * states]), vec![Answer::Outside; states]);
    }
}

#[test]
fn the_uno_counts_cycles_exactly_and_cannot_run_a_microsecond_loop() {
    let delayed = |cycles: u32| {
        timing_everywhere(
            &quirky_on_boards(&format!("__builtin_avr_delay_cycles({cycles})")),
            Board::Uno,
        )
    };
    let (short, long, overflowing) = (delayed(1000), delayed(31_000), delayed(3_001_000));
    assert!((1000..1200).contains(&short.max), "{short:?}");
    assert_eq!(long.max - short.max, 30_000);
    assert_eq!(long.slowest_state, QUIRKY);
    // Each overflow of the timer costs an interrupt.
    assert!((3_000_000..3_003_000).contains(&(overflowing.max - short.max)), "{overflowing:?}");
    assert_eq!(short.max_seconds(), short.max as f64 / 16e6);
    assert_eq!((short.is_within(1e-6), short.is_within(1e-3)), (Some(false), Some(true)));
}

#[test]
fn qemu_counts_instructions_exactly_and_promises_no_seconds() {
    let padded = |count: u32| {
        let quirk =
            format!("__asm__ volatile(\".rept {count}\\nnop\\n.endr\\n{}\")", "\\n".repeat(99));
        timing_everywhere(&quirky_on_boards(&quirk), Board::Stm32f405)
    };
    let (short, long) = (padded(100), padded(300));
    assert!((100..150).contains(&short.max), "{short:?}");
    assert_eq!(long.max - short.max, 200);
    assert_eq!((long.is_within(1e-6), long.is_within(1e-3)), (Some(false), None));
}

#[test]
fn the_longest_path_is_found_and_timed_without_a_sweep() {
    let file = CFile::quirky("", "for (volatile uint8_t i = 0; i < 50; i++) {}");
    let board = emulate(&file, &parse(&SCENARIO.replace("= 24", "= 2400")), Board::Uno);
    board.time_longest_paths(&()).unwrap();
    let timing = board.report().timing.unwrap();
    assert_eq!(
        (timing.coverage, &timing.slowest_state[..]),
        (TimingCoverage::LongestPaths, &QUIRKY[..])
    );
    assert_eq!(timing.max, timing_everywhere(&file, Board::Uno).max);
}

#[test]
fn a_sweep_pins_down_the_first_state_in_which_a_16_bit_int_matters() {
    let file = CFile::new(
        "#include \"controller.h\"\n\
         bool ctrlRegion(const uint16_t x[]) { return true; }\n\
         void ctrlLaw(const uint16_t x[], uint16_t u[]) { u[0] = 0; u[1] = x[0] * x[1] * 4u > 99; }",
    );
    let problem = parse(&SCENARIO.replace("= 24", "= 600"));
    let wraps_below = |&[a, b]: &[u16; 2]| a * b >= 16_384 && (a * b).wrapping_mul(4) <= 99;
    let first = all_states(&problem).as_chunks().0.iter().copied().find(wraps_below).unwrap();

    let uno = emulate(&file, &problem, Board::Uno);
    uno.compare_everywhere(&()).unwrap();
    let Agreement::Differs(difference) = uno.report().agreement else {
        panic!("{:?}", uno.report())
    };
    assert_eq!(difference.state, first);
    assert_eq!(
        (difference.host, difference.board),
        (Answer::Act(Action(1)), BoardAnswer::Act(Action(0)))
    );

    let stm32 = emulate(&file, &problem, Board::Stm32f405);
    stm32.compare_everywhere(&()).unwrap();
    assert_eq!(stm32.report().agreement, Agreement::Everywhere);
}

#[test]
fn a_sweep_notices_a_difference_that_does_not_recur() {
    let board =
        emulate(&quirky_on_boards("static int calls; u[1] = calls++ > 0"), &problem(), Board::Uno);
    board.compare_everywhere(&()).unwrap();
    assert!(matches!(board.report().agreement, Agreement::Unrepeatable { .. }));
}

fn assert_board_only(board: Board, quirk: &str, answer: BoardAnswer) {
    let target = emulate(&quirky_on_boards(quirk), &problem(), board);
    target.compare_everywhere(&()).unwrap();
    let Agreement::Differs(difference) = target.report().agreement else { panic!("{quirk}") };
    assert_eq!((&difference.state[..], difference.board), (&QUIRKY[..], answer), "{quirk}");

    let codes = &all_states(&problem())[2 * (QUIRKY_AT - 9)..][..40];
    let wanted = [&expected(codes)[..9], &[Answer::Fault(Fault::Differs(answer))]].concat();
    assert_eq!(ask(&target, codes), wanted, "{quirk}");
    assert_eq!(ask(&target, &[3, 4]), expected(&[3, 4]), "after {quirk}");
}

#[test]
fn faults_on_the_uno_alone_are_the_controllers() {
    assert_board_only(Board::Uno, "u[0] = 3", BoardAnswer::Invalid);
    assert_board_only(Board::Uno, "for (;;)", BoardAnswer::Hang);
    assert_board_only(Board::Uno, "__builtin_abort()", BoardAnswer::Crash);
    assert_board_only(Board::Uno, "void (*volatile null)(void) = 0; null()", BoardAnswer::Crash);
}

#[test]
fn faults_on_the_stm32_alone_are_the_controllers() {
    assert_board_only(Board::Stm32f405, "for (;;)", BoardAnswer::Hang);
    assert_board_only(Board::Stm32f405, "__builtin_trap()", BoardAnswer::Crash);
    let overflow = "volatile int n = 20000; volatile char deep[n]; deep[0] = 1";
    assert_board_only(Board::Stm32f405, overflow, BoardAnswer::Crash);
}

#[test]
fn faults_on_the_host_too_keep_their_details() {
    for (quirk, fault) in
        [("u[0] = 3", Fault::BadIndex { input: 0, index: 3 }), ("for (;;)", Fault::Hang)]
    {
        let board = emulate(&CFile::quirky("", quirk), &problem(), Board::Uno);
        assert_eq!(ask(&board, &QUIRKY), [Answer::Fault(fault)]);
        assert!(!board.report().agreement.is_failure());
    }
}

fn connect(file: &CFile, problem: &Problem, port: &Path) -> Result<BoardTarget, TargetError> {
    let host = Host::load(&file.foreign(), problem)?;
    let name: TargetName = format!("serial:{}", port.display()).parse()?;
    name.open(&host, DEFAULT_BAUD).map(Option::unwrap)
}

#[test]
fn a_board_on_a_serial_port_is_refused_once_it_is_stale() {
    let file = CFile::new(&format!("#include \"extra.h\"\n{TABLE}"));
    let header = file.folder().join("extra.h");
    fs::write(&header, "#include \"extra.h2\"")
        .and_then(|()| fs::write(header.with_extension("h2"), ""))
        .unwrap();
    let firmware = Firmware::build(&file.foreign(), &problem(), Board::Uno, DEFAULT_BAUD).unwrap();
    let emulator = Emulator::start(&firmware).unwrap();
    let refusal = |problem: &Problem| match connect(&file, problem, emulator.port()) {
        Err(TargetError::Link { fault, .. }) => fault,
        other => panic!("{other:?}"),
    };
    for (old, new) in
        [("= 24", "= 25"), ("[0, 1], cells = 40", "[0, 2], cells = 40"), ("-1, 1", "1, -1")]
    {
        assert_eq!(refusal(&parse(&SCENARIO.replace(old, new))), LinkFault::StaleQuantisation);
    }
    let board = connect(&file, &problem(), emulator.port()).unwrap();
    assert_eq!((ask(&board, &[3, 4]), board.report().board), (expected(&[3, 4]), "uno".into()));
    drop(board);
    fs::write(header.with_extension("h2"), "#define QUIRK u[0] = 0").unwrap();
    assert_eq!(refusal(&problem()), LinkFault::StaleController);
}

#[test]
fn qemu_started_by_hand_is_recognised_and_timed_only_if_it_counts() {
    let file = CFile::new(TABLE);
    let firmware =
        Firmware::build(&file.foreign(), &problem(), Board::Stm32f405, DEFAULT_BAUD).unwrap();
    let elf = firmware.save(file.folder()).unwrap().remove(0);
    for (options, unit) in
        [(&["-icount", "shift=0"][..], Some(TimeUnit::Instructions)), (&[], None)]
    {
        let mut qemu = Command::new("qemu-system-arm");
        qemu.args("-M netduinoplus2 -display none -monitor none -nic none -serial pty".split(' '));
        let mut qemu = Reaped(
            qemu.args(options).arg("-kernel").arg(&elf).stdout(Stdio::piped()).spawn().unwrap(),
        );
        let notice =
            BufReader::new(qemu.0.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let port = notice.split(' ').find(|word| word.starts_with("/dev/")).unwrap();

        let board = connect(&file, &problem(), Path::new(port)).unwrap();
        board.compare_everywhere(&()).unwrap();
        let report = board.report();
        assert_eq!((report.emulated, report.agreement), (true, Agreement::Everywhere));
        assert_eq!(report.timing.map(|timing| timing.unit), unit);
    }
}

#[test]
fn names_of_targets_are_checked() {
    for name in ["host", "emu:uno", "emu:stm32f405", "serial:/dev/serial/by-path/pci-0000:00:14.0"]
    {
        assert_eq!(name.parse::<TargetName>().unwrap().to_string(), name);
    }
    for name in ["", "uno", "emu:mega", "serial:", "host:1"] {
        assert!(name.parse::<TargetName>().unwrap_err().to_string().contains("uno"));
    }
}
