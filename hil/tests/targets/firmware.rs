//! Building and flashing images.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::{env, fs};

use quantloop_hil::target::{Board, BoardTarget, DEFAULT_BAUD, Firmware, Host, TargetError};

use crate::fixture::{CFile, TABLE, problem};
use crate::processes::rerun;

fn build(file: &CFile, board: Board, baud: u32) -> Result<Firmware, TargetError> {
    Firmware::build(&file.foreign(), &problem(), board, baud)
}

#[test]
fn an_image_is_saved_with_its_sizes() {
    let file = CFile::new(TABLE);
    for &board in Board::ALL {
        let firmware = build(&file, board, 9600).unwrap();
        let saved = firmware.save(&file.folder().join("new/folder")).unwrap();
        assert!(fs::read(&saved[0]).unwrap().starts_with(b"\x7FELF"));
        let hex = fs::read_to_string(&saved[1]).unwrap();
        let records = hex.lines().filter(|record| &record[7..9] == "00");
        let bytes = records.map(|record| u64::from_str_radix(&record[1..3], 16).unwrap());
        assert_eq!(firmware.flash_bytes().0, bytes.sum());
        assert!(firmware.ram_bytes().0 > firmware.footprint().ram_bytes + 256);
    }
}

#[test]
fn a_controller_that_does_not_fit_is_refused_with_both_sizes() {
    let in_flash = |size| {
        format!("#ifdef __AVR__\n__attribute__((progmem))\n#endif\nconst char c[{size}] = {{1}};")
    };
    let stops_itself = "\n#ifdef __AVR__\n#error This controller is too large for AVR\n#endif";
    let cases = [
        (Board::Uno, in_flash(31_500), "flash", 32_256),
        (Board::Uno, in_flash(50_000), "flash", 32_256),
        (Board::Uno, in_flash(40_000) + stops_itself, "flash", 32_256),
        (Board::Uno, "const char c[1800] = {1};".into(), "RAM", 2048),
        (Board::Uno, "const char c[3000] = {1};".into(), "RAM", 2048),
        (Board::Stm32f405, in_flash(1_048_000), "flash", 1 << 20),
        (Board::Stm32f405, "char c[130000];".into(), "RAM", 128 << 10),
    ];
    for (board, definition, short_of, size) in cases {
        let error = build(&CFile::quirky(&definition, ""), board, DEFAULT_BAUD).unwrap_err();
        let TargetError::DoesNotFit { memory, needed, available, .. } = error else {
            panic!("{error}")
        };
        assert_eq!((memory, available), (short_of, size));
        assert!(needed > available && error.is_bad_input());
        assert!(
            [needed, available].iter().all(|size| error.to_string().contains(&size.to_string()))
        );
    }
    build(&CFile::quirky(&in_flash(28_000), ""), Board::Uno, DEFAULT_BAUD).unwrap();
}

#[test]
fn a_baud_rate_that_the_clock_cannot_make_is_refused() {
    let file = CFile::new(TABLE);
    for (board, baud) in [(Board::Uno, 230_400), (Board::Uno, 0), (Board::Stm32f405, 300)] {
        let error = build(&file, board, baud).unwrap_err();
        assert!(error.is_bad_input() && error.to_string().contains("nearest rate"), "{error}");
    }
}

/// A stand-in for a flashing tool, which notes its arguments.
fn install_fake(bin: &Path, tool: &str, ending: &str) {
    let script =
        format!("#!/bin/sh\ntest -s firmware.hex && echo \"$*\" >> \"$0.log\"\n{ending}\n");
    fs::write(bin.join(tool), script).unwrap();
    fs::set_permissions(bin.join(tool), fs::Permissions::from_mode(0o755)).unwrap();
}

fn assert_missing<T: std::fmt::Debug>(outcome: Result<T, TargetError>, package: &str) {
    let error = outcome.unwrap_err();
    assert!(
        !error.is_bad_input() && error.to_string().contains(&format!("apt install {package}")),
        "{error}"
    );
}

#[test]
fn tools_are_driven_or_named_with_their_packages() {
    // It runs again in a process whose PATH is one folder, empty at first.
    if let Some(mut again) = rerun("firmware::tools_are_driven_or_named_with_their_packages") {
        let bin = tempfile::tempdir().unwrap();
        again
            .env("PATH", bin.path())
            .env("REAL_PATH", env::var_os("PATH").unwrap())
            .env_remove("CC");
        let output = again.output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(
            printed.contains("1 passed"),
            "{printed}{}",
            String::from_utf8_lossy(&output.stderr)
        );
        return;
    }
    let (bin, file) = (PathBuf::from(env::var_os("PATH").unwrap()), CFile::new(TABLE));
    assert_missing(Host::load(&file.foreign(), &problem()), "build-essential");
    assert_missing(build(&file, Board::Uno, DEFAULT_BAUD), "gcc-avr avr-libc");
    assert_missing(build(&file, Board::Stm32f405, DEFAULT_BAUD), "gcc-arm-none-eabi");

    let real_path = env::var_os("REAL_PATH").unwrap();
    for tool in
        ["cc", "as", "ld", "avr-gcc", "avr-objcopy", "arm-none-eabi-gcc", "arm-none-eabi-objcopy"]
    {
        let real =
            env::split_paths(&real_path).map(|folder| folder.join(tool)).find(|path| path.exists());
        symlink(real.unwrap(), bin.join(tool)).unwrap();
    }
    let host = Host::load(&file.foreign(), &problem()).unwrap();
    assert_missing(BoardTarget::emulate(&host, Board::Stm32f405), "qemu-system-arm");
    install_fake(&bin, "qemu-system-arm", "echo unsupported machine type >&2; exit 1");
    let error = BoardTarget::emulate(&host, Board::Stm32f405).unwrap_err();
    assert!(error.to_string().contains("unsupported machine type"), "{error}");
    assert_flashing(&bin, &file);
}

fn assert_flashing(bin: &Path, file: &CFile) {
    let log = |tool: &str| fs::read_to_string(bin.join(format!("{tool}.log"))).unwrap();
    let [uno, stm32] =
        [Board::Uno, Board::Stm32f405].map(|board| build(file, board, DEFAULT_BAUD).unwrap());
    let port = format!("{}/tty", bin.display());
    assert_missing(uno.flash(&port), "avrdude");
    assert_missing(stm32.flash("auto"), "openocd");

    install_fake(bin, "avrdude", "");
    assert_eq!(uno.flash(&port).unwrap(), "avrdude");
    assert_eq!(
        log("avrdude"),
        format!("-c arduino -p atmega328p -b 115200 -D -U flash:w:firmware.hex:i -P {port}\n")
    );
    install_fake(bin, "avrdude", "echo not in sync >&2; exit 1");
    assert!(uno.flash(&port).unwrap_err().to_string().contains("not in sync"));

    install_fake(bin, "openocd", "");
    assert_eq!(stm32.flash("0483:374b:66FF").unwrap(), "openocd");
    assert!(log("openocd").ends_with(
        "serial 66FF -f target/stm32f4x.cfg -c program firmware.elf verify reset exit\n"
    ));
    install_fake(bin, "probe-rs", "");
    assert_eq!(stm32.flash("auto").unwrap(), "probe-rs");
    assert_eq!(
        log("probe-rs"),
        "download --verify firmware.elf --chip STM32F405RGTx\nreset --chip STM32F405RGTx\n"
    );
}
