//! Reading an object file.

use std::io;

use object::{Architecture, BinaryFormat, Object, ObjectSection, ObjectSymbol, SectionKind};

use crate::target::TargetError;
use crate::target::error::Attempt;
use crate::target::tool::Scratch;

/// The sizes and symbols of an object file or a linked image.
#[derive(Debug, Default)]
pub(in crate::target) struct Contents {
    /// Code, constants and the initial values of variables.
    pub flash: u64,
    /// Variables, and constants that the chip keeps in RAM.
    pub ram: u64,
    /// The bytes that the code may write to.
    pub writable: u64,
    /// The names of what lies in those bytes.
    pub variables: Vec<String>,
    /// The global symbols that it defines.
    pub exports: Vec<String>,
    /// The symbols that it needs from elsewhere.
    pub imports: Vec<String>,
}

impl Contents {
    pub fn read(folder: &Scratch, name: &str) -> Result<Self, TargetError> {
        Self::parse(&folder.read(name)?)
            .map_err(io::Error::other)
            .trying_to(&format!("read {name}"))
    }

    fn parse(bytes: &[u8]) -> object::Result<Self> {
        let file = object::File::parse(bytes)?;
        let mut contents = Self::default();
        let mut writable = Vec::new();
        for section in file.sections() {
            let (name, size) = (section.name()?, section.size());
            let Some(class) = Class::of(name, section.kind()) else { continue };
            // An AVR's ordinary loads cannot reach flash, so start-up code copies constants to RAM.
            let copied = file.architecture() == Architecture::Avr && name.starts_with(".rodata");
            contents.flash += if class == Class::Zeroed { 0 } else { size };
            contents.ram += if class != Class::Fixed || copied { size } else { 0 };
            if class != Class::Fixed {
                contents.writable += size;
                writable.push(section.index());
            }
        }
        let decoration = if file.format() == BinaryFormat::MachO { "_" } else { "" };
        for symbol in file.symbols() {
            let name = symbol.name()?;
            let name = name.strip_prefix(decoration).unwrap_or(name);
            if name.is_empty() || name.starts_with(['.', '$']) {
                continue;
            }
            if symbol.is_undefined() {
                contents.imports.push(name.into());
            } else if symbol.section_index().is_some_and(|index| writable.contains(&index)) {
                // GCC numbers the static variables of functions, as in `count.0`.
                contents.variables.extend(name.split('.').next().map(String::from));
            } else if symbol.is_global() {
                contents.exports.push(name.into());
            }
        }
        contents.imports.retain(|name| !LINKER_SYMBOLS.contains(&name.as_str()));
        contents.imports.sort();
        contents.variables.sort();
        Ok(contents)
    }
}

/// Undefined symbols that are not the controller's doing.
const LINKER_SYMBOLS: [&str; 3] = ["_GLOBAL_OFFSET_TABLE_", "__do_copy_data", "__do_clear_bss"];

#[derive(Clone, Copy, PartialEq)]
enum Class {
    Fixed,
    Initialised,
    Zeroed,
}

impl Class {
    /// None for what never reaches a chip: unwind tables, comments, notes and symbols.
    fn of(name: &str, kind: SectionKind) -> Option<Self> {
        use SectionKind as Kind;
        match kind {
            _ if name.contains("eh_frame") || name.contains("unwind") => None,
            // Constant tables of pointers, which only the loader writes.
            _ if name.starts_with(".data.rel.ro") || name == "__const" => Some(Self::Fixed),
            Kind::Text | Kind::ReadOnlyData | Kind::ReadOnlyDataWithRel | Kind::ReadOnlyString => {
                Some(Self::Fixed)
            }
            Kind::Data | Kind::Tls => Some(Self::Initialised),
            Kind::UninitializedData | Kind::UninitializedTls => Some(Self::Zeroed),
            _ => None,
        }
    }
}
