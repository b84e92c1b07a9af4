//! Runs compilers and other tools on generated C.

use std::path::PathBuf;
use std::process::{Command, Output};

use super::*;

const WARNINGS: &str = "-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wundef -Werror";

/// A folder with `controller.c` and `controller.h`.
pub struct Workshop(tempfile::TempDir);

impl Workshop {
    pub fn new(files: &CFiles) -> Self {
        let workshop = Self(tempfile::tempdir().unwrap());
        workshop.write("controller.c", &files.source);
        workshop.write("controller.h", &files.header);
        workshop
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn try_run(&self, command: &str) -> Output {
        let mut words = command.split(' ');
        let output =
            Command::new(words.next().unwrap()).args(words).current_dir(self.0.path()).output();
        output.unwrap_or_else(|error| panic!("cannot run `{command}`: {error}"))
    }

    /// All that a command prints. It has to succeed.
    pub fn run(&self, command: &str) -> String {
        let output = self.try_run(command);
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success(), "`{command}` failed:\n{text}");
        text
    }

    /// Runs a compiler with warnings as errors.
    pub fn compile(&self, command: &str) {
        self.run(&format!("{command} {WARNINGS}"));
    }
}

pub fn compiler_for(target: TargetKind) -> &'static str {
    match target {
        TargetKind::Host => "cc -std=c99 -ffreestanding -Os",
        TargetKind::CortexM => {
            "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -std=c99 -ffreestanding -Os"
        }
        TargetKind::Avr => "avr-gcc -mmcu=atmega328p -std=c99 -ffreestanding -Os",
    }
}

/// Generated C, compiled for the host and loaded.
pub struct Loaded {
    library: libloading::Library,
    inputs: usize,
}

impl Loaded {
    pub fn new(problem: &Problem, files: &CFiles) -> Self {
        let workshop = Workshop::new(files);
        // The traps catch shifts that are too wide and, as far as the compiler can, reads past the table.
        workshop.compile("cc -std=c99 -O0 -shared -fPIC -fsanitize=undefined -fsanitize-undefined-trap-on-error controller.c -o controller.so");
        // SAFETY: the library has no initialisers.
        let library = unsafe { libloading::Library::new(workshop.path("controller.so")) }.unwrap();
        Self { library, inputs: problem.inputs.len() }
    }

    /// What `ctrlRegion` returns and `ctrlLaw` writes, given one code for each state.
    pub fn call(&self, codes: &[u16]) -> (bool, Vec<u16>) {
        let mut u = vec![u16::MAX; self.inputs];
        // SAFETY: these are the functions' types in the header, and the arrays have the stated lengths.
        unsafe {
            let region =
                self.library.get::<unsafe extern "C" fn(*const u16) -> bool>(b"ctrlRegion\0");
            let law = self.library.get::<unsafe extern "C" fn(*const u16, *mut u16)>(b"ctrlLaw\0");
            law.unwrap()(codes.as_ptr(), u.as_mut_ptr());
            (region.unwrap()(codes.as_ptr()), u)
        }
    }
}
