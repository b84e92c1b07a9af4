//! Flash, static RAM and stack.

use quantloop_hil::target::{Board, Footprint};

use crate::fixture::CFile;

/// On the host, the Uno and the STM32F405.
fn footprints(preamble: &str, quirk: &str) -> [Footprint; 3] {
    let file = CFile::quirky(preamble, quirk);
    let source = file.foreign();
    let on = |board: Board| board.footprint(&source);
    [Footprint::on_host(&source), on(Board::Uno), on(Board::Stm32f405)].map(Result::unwrap)
}

/// The growth in flash and static RAM that some definitions cause, give or take alignment.
fn growth(definitions: &str) -> [(u64, u64); 3] {
    let (before, after) = (footprints("", ""), footprints(definitions, ""));
    let hundreds = |before: u64, after: u64| (after - before + 50) / 100 * 100;
    std::array::from_fn(|i| {
        let (before, after) = (&before[i], &after[i]);
        (
            hundreds(before.flash_bytes, after.flash_bytes),
            hundreds(before.static_ram_bytes, after.static_ram_bytes),
        )
    })
}

#[test]
fn only_the_controllers_own_bytes_count() {
    let [host, uno, stm32] = footprints("", "");
    assert_eq!([host.static_ram_bytes, uno.static_ram_bytes, stm32.static_ram_bytes], [0, 8, 0]);
    assert!(uno.compiler.starts_with("avr-gcc") && stm32.compiler.starts_with("arm-none-eabi-gcc"));
    for footprint in [host, uno, stm32] {
        assert!((40..200).contains(&footprint.flash_bytes), "{footprint:?}");
        assert_eq!(footprint.ram_bytes, footprint.static_ram_bytes + footprint.stack_bytes);
        assert!(footprint.stack_is_bounded && footprint.library_calls.is_empty(), "{footprint:?}");
    }
}

#[test]
fn constants_take_ram_on_the_uno_unless_in_program_memory() {
    assert_eq!(growth("const char c[500] = {1};"), [(500, 0), (500, 500), (500, 0)]);
    let in_flash = "#ifdef __AVR__\n__attribute__((progmem))\n#endif\nconst char c[500] = {1};";
    assert_eq!(growth(in_flash), [(500, 0); 3]);
    assert_eq!(growth("char data[200] = {1}, zeros[300];"), [(200, 500); 3]);
}

const FRAMES: &str = "#define FRAME(name, size, rest) __attribute__((noinline)) static int name(int n) \
    { volatile char a[size]; a[n] = 1; return (rest) ^ a[0]; }\n\
    FRAME(leaf, 100, 0) FRAME(middle, 200, leaf(n)) FRAME(other, 250, 0)";

#[test]
fn the_stack_is_that_of_the_deepest_chain_of_calls() {
    for footprint in footprints(FRAMES, "u[0] = middle(u[1]) + other(u[1])") {
        assert!((300..420).contains(&footprint.stack_bytes), "{footprint:?}");
        assert!(footprint.stack_is_bounded);
    }
    let table = format!("{FRAMES}\nint (*const handlers[])(int) = {{middle, other}};");
    for footprint in footprints(&table, "u[0] = handlers[u[1]](u[0])") {
        assert!(footprint.stack_bytes >= 300, "{footprint:?}");
    }
}

#[test]
fn recursion_and_variable_arrays_leave_the_stack_unbounded() {
    let recursive = format!("{FRAMES}\nFRAME(again, 10, n ? again(n - 1) : 0)");
    let variable = "volatile char a[u[0] + 1]; a[0] = 1";
    for footprint in
        [footprints(&recursive, "u[0] = again(u[0])"), footprints("", variable)].concat()
    {
        assert!(!footprint.stack_is_bounded, "{footprint:?}");
    }
}
