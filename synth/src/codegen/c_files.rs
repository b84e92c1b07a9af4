//! Chooses the form of the C, and writes what both forms have in common.

use std::ops::{Add, Mul};

use super::c_text::{Prefix, comment_text, fill};
use super::goto::Gotos;
use super::header::{header, prototypes};
use super::table::Table;
use super::{CodegenError, ControlLaw};

/// Above this many nodes the table is the smaller form on every target.
const MAX_NODES_FOR_GOTO: usize = 100;

/// How the C holds the decision diagram.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Form {
    /// Whichever form is estimated to take less flash on the target.
    #[default]
    Auto,
    /// The paper's form: an `if` and a `goto` for each node. It is the faster one.
    Goto,
    /// A constant table of packed nodes, and a short loop.
    Table,
}

/// The kind of processor for which sizes are estimated. The C itself is right on all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum TargetKind {
    /// x86-64.
    #[default]
    Host,
    /// Thumb-2.
    CortexM,
    /// 8-bit AVR.
    Avr,
}

/// How the C is written.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct COptions {
    /// The form.
    pub form: Form,
    /// The processor for which [`Form::Auto`] chooses.
    pub target: TargetKind,
    /// What every name begins with; nothing by default.
    pub prefix: Prefix,
}

/// A controller in C.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CFiles {
    /// `controller.c`. It does not include the header, so either file may be renamed.
    pub source: String,
    /// `controller.h`.
    pub header: String,
    /// The form that was written; never [`Form::Auto`].
    pub form: Form,
}

/// The part of the source that depends on the form.
pub(super) struct Body {
    /// An unsigned type that holds every number used.
    pub word: &'static str,
    pub definitions: String,
    /// Expressions for the leaves to which `x` leads.
    pub region: String,
    pub law: String,
}

/// Bytes of flash on each [`TargetKind`]. The figures for code are fitted to `gcc -Os`.
#[derive(Clone, Copy, Default)]
pub(super) struct Bytes([usize; 3]);

impl Bytes {
    pub fn new(host: usize, cortex_m: usize, avr: usize) -> Self {
        Self([host, cortex_m, avr])
    }

    pub fn same(bytes: usize) -> Self {
        Self([bytes; 3])
    }

    fn on(self, target: TargetKind) -> usize {
        self.0[target as usize]
    }
}

impl Add for Bytes {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(std::array::from_fn(|target| self.0[target] + other.0[target]))
    }
}

impl Mul<usize> for Bytes {
    type Output = Self;

    fn mul(self, count: usize) -> Self {
        Self(self.0.map(|bytes| bytes * count))
    }
}

enum Layout<'a> {
    Goto(Gotos<'a>),
    Table(Table<'a>),
}

impl Layout<'_> {
    fn bytes(&self) -> Bytes {
        match self {
            Self::Goto(gotos) => gotos.bytes(),
            Self::Table(table) => table.bytes(),
        }
    }
}

impl ControlLaw<'_> {
    /// Writes `controller.c` and `controller.h`.
    pub fn to_c(&self, options: &COptions) -> Result<CFiles, CodegenError> {
        let prefix = &options.prefix;
        let (form, body) = match self.layout(options.form, options.target)? {
            Layout::Goto(gotos) => (Form::Goto, gotos.body(prefix)),
            Layout::Table(table) => (Form::Table, table.body(prefix)),
        };
        let in_range =
            self.limited_states().map(|(state, cells)| format!("x[{state}] < {cells}u && "));
        let source = fill(
            include_str!("templates/controller.c"),
            &[
                ("P", prefix.as_str()),
                ("NAME", &comment_text(&self.problem.name)),
                ("PROTOTYPES", &prototypes(prefix)),
                ("WORD", body.word),
                ("DEFINITIONS", &body.definitions),
                ("IN_RANGE", &in_range.collect::<String>()),
                ("REGION", &body.region),
                ("LAW", &body.law),
                ("OUTPUTS", &self.output_statements()),
            ],
        );
        Ok(CFiles { source, header: header(self.problem, prefix), form })
    }

    /// An estimate of the code and constants of both functions under `gcc -Os`, without compiling.
    pub fn flash_bytes(&self, form: Form, target: TargetKind) -> Result<usize, CodegenError> {
        let wrappers = Bytes::new(4, 4, 6)
            + Bytes::new(9, 8, 12) * self.limited_states().count()
            + Bytes::new(9, 6, 12) * self.outputs.0.len();
        Ok((wrappers + self.layout(form, target)?.bytes()).on(target))
    }

    fn layout(&self, form: Form, target: TargetKind) -> Result<Layout<'_>, CodegenError> {
        let gotos = || Gotos::new(self).map(Layout::Goto);
        let table = || Layout::Table(Table::new(self));
        Ok(match form {
            Form::Goto => gotos()?,
            Form::Auto if self.diagram.nodes().len() <= MAX_NODES_FOR_GOTO => {
                std::cmp::min_by_key(gotos()?, table(), |layout| layout.bytes().on(target))
            }
            Form::Auto | Form::Table => table(),
        })
    }

    /// The states for which some `uint16_t` is no code, with their numbers of cells.
    fn limited_states(&self) -> impl Iterator<Item = (usize, u32)> {
        let cells = self.problem.states.iter().map(|state| state.cells);
        cells.enumerate().filter(|&(_, cells)| cells <= u16::MAX.into())
    }

    fn output_statements(&self) -> String {
        let statements = self.outputs.0.iter().enumerate().map(|(input, field)| {
            let shifted = if field.shift == 0 {
                "leaf".to_owned()
            } else {
                format!("(leaf >> {})", field.shift)
            };
            let is_highest = field.shift + field.bits == self.outputs.bits();
            match field.bits {
                0 if self.outputs.bits() > 0 => format!("    u[{input}] = 0u;"),
                _ if is_highest => format!("    u[{input}] = (uint16_t){shifted};"),
                _ => format!("    u[{input}] = (uint16_t)({shifted} & {}u);", field.mask()),
            }
        });
        statements.collect::<Vec<_>>().join("\n")
    }
}
