//! The one place where a typed error becomes a message, what to try next, and an exit code.

use std::ops::Range;
use std::path::Path;
use std::{fmt, io};

use miette::{GraphicalReportHandler, GraphicalTheme, LabeledSpan, MietteDiagnostic, NamedSource};
use quantloop_hil::campaign::CampaignError;
use quantloop_hil::target::{LinkFault, TargetError};
use quantloop_model::ModelError;
use quantloop_model::scenario::ScenarioError;
use quantloop_synth::{CodegenError, SynthError};
use serde::Serialize;

use crate::text::plain;

/// Quoting a longer line would bury the message.
const LONGEST_QUOTED_LINE: usize = 400;

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

/// The exit codes, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Exit {
    Success = 0,
    Unmet = 1,
    BadInput = 2,
    Environment = 3,
}

/// Why there is no verdict. A requirement that does not hold is an [`Outcome`](crate::Outcome).
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    exit: Exit,
    message: String,
    help: Option<String>,
    file: Option<String>,
    /// The bytes at fault, or else the line.
    span: Option<Range<usize>>,
    line: Option<usize>,
    text: Option<String>,
}

impl Error {
    /// What the command line exits with: 2 for a bad scenario or option, 3 if the environment failed.
    pub fn exit_code(&self) -> u8 {
        self.0.exit as u8
    }

    /// What to try next.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    fn new(exit: Exit, message: impl fmt::Display) -> Self {
        let message = message.to_string();
        let (help, file, span, line, text) = Default::default();
        Self(Box::new(Details { exit, message, help, file, span, line, text }))
    }

    pub(crate) fn bad_input(message: impl fmt::Display) -> Self {
        Self::new(Exit::BadInput, message)
    }

    pub(crate) fn environment(message: impl fmt::Display) -> Self {
        Self::new(Exit::Environment, message)
    }

    /// From a library's message, which begins with the line.
    fn at_line(line: usize, message: impl fmt::Display) -> Self {
        let mut error =
            Self::bad_input(message.to_string().trim_start_matches(&format!("line {line}: ")));
        error.0.line = Some(line);
        error
    }

    pub(crate) fn unreadable(path: &Path, cause: &io::Error) -> Self {
        Self::bad_input(format!("cannot read {}: {cause}", path.display()))
    }

    pub(crate) fn unwritable(path: &Path, cause: &io::Error) -> Self {
        Self::environment(format!("cannot write {}: {cause}", path.display()))
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    pub(crate) fn with_span(mut self, span: Option<Range<usize>>) -> Self {
        self.0.span = span;
        self
    }

    /// Names the file that the error is about, and gives the text that its line or span is in.
    pub(crate) fn in_file(mut self, path: &Path, text: &str) -> Self {
        let line_of = |span: &Range<usize>| {
            text.bytes().take(span.start).filter(|&byte| byte == b'\n').count() + 1
        };
        self.0.line = self.0.line.or(self.0.span.as_ref().map(line_of));
        self.0.file = Some(path.display().to_string());
        self.0.text = self.0.line.map(|_| text.to_owned());
        self
    }

    /// The cause, without its file and line.
    pub(crate) fn message(&self) -> &str {
        &self.0.message
    }

    pub(crate) fn exit(&self) -> Exit {
        self.0.exit
    }

    pub(crate) fn to_json(&self) -> impl Serialize + use<> {
        let Details { message, help, file, line, .. } = &*self.0;
        serde_json::json!({
            "message": message, "help": help, "file": file, "line": line, "exit_code": self.exit_code(),
        })
    }

    /// The message, the line that it is about and the help, for a person.
    pub(crate) fn render(&self, colour: bool) -> String {
        let mut diagnostic = MietteDiagnostic::new(plain(&self.to_string()));
        diagnostic.help = self.help().map(plain);
        let report = match self.excerpt() {
            Some((source, span)) => {
                miette::Report::new(diagnostic.with_label(LabeledSpan::underline(span)))
                    .with_source_code(source)
            }
            None => miette::Report::new(diagnostic),
        };
        let theme =
            if colour { GraphicalTheme::unicode() } else { GraphicalTheme::unicode_nocolor() };
        // Wrapping would cut paths and commands in two.
        let handler = GraphicalReportHandler::new_themed(theme).with_wrap_lines(false);
        let mut rendered = String::new();
        match handler.render_report(&mut rendered, report.as_ref()) {
            Ok(()) => rendered,
            Err(_) => format!("{}\n", plain(&self.to_string())),
        }
    }

    fn excerpt(&self) -> Option<(NamedSource<String>, Range<usize>)> {
        let (file, text, line) = (self.0.file.as_ref()?, self.0.text.as_ref()?, self.0.line?);
        let lines = || text.split_inclusive('\n');
        if lines().skip(line.saturating_sub(2)).take(3).any(|it| it.len() > LONGEST_QUOTED_LINE) {
            return None;
        }
        let start: usize = lines().take(line.saturating_sub(1)).map(str::len).sum();
        let end = start + lines().nth(line.saturating_sub(1))?.trim_end().len();
        let span =
            self.0.span.clone().map_or(start..end, |it| it.start..it.end.min(end).max(it.start));
        text.get(span.clone())?;
        // The stand-ins are as long as what they replace, so that the span still holds.
        let mut harmless = String::new();
        for c in text.chars() {
            match c.is_control() && !matches!(c, '\n' | '\t') {
                true => harmless.push_str(&" ".repeat(c.len_utf8())),
                false => harmless.push(c),
            }
        }
        Some((NamedSource::new(plain(file), harmless), span))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(file) = &self.0.file {
            write!(f, "{file}: ")?;
        }
        if let Some(line) = self.0.line {
            write!(f, "line {line}: ")?;
        }
        f.write_str(&self.0.message)
    }
}

impl std::error::Error for Error {}

impl From<ScenarioError> for Error {
    fn from(cause: ScenarioError) -> Self {
        let mut error = Self::bad_input(cause.message).with_span(cause.span);
        (error.0.help, error.0.line) = (cause.help, cause.line);
        error
    }
}

impl From<ModelError> for Error {
    fn from(cause: ModelError) -> Self {
        let error = Self::at_line(cause.line(), &cause);
        let help = match cause {
            ModelError::Undetermined { .. } => {
                "add an equation for that case, or check that the guards cover every case"
            }
            ModelError::Unsolvable { .. } => "define it explicitly, as `name = expression`",
            ModelError::TooManyModes { .. } => {
                "use fewer boolean and integer auxiliaries, or narrow their ranges"
            }
            ModelError::EmptyRegion { .. } => "compare the predicate with the ranges in [state]",
            ModelError::GoalTooSmall { .. } => {
                "use more bits, widen the goal, or set goal_cells = \"touching\" in [spec]"
            }
            _ => return error,
        };
        error.with_help(help)
    }
}

impl From<CodegenError> for Error {
    fn from(cause: CodegenError) -> Self {
        match cause {
            CodegenError::OutOfNodes { .. } => {
                Self::bad_input(cause).with_help("use fewer bits, or --emit table")
            }
            _ => Self::bad_input(cause),
        }
    }
}

impl From<SynthError> for Error {
    fn from(cause: SynthError) -> Self {
        match cause {
            SynthError::Model(cause) => cause.into(),
            SynthError::Codegen(cause) => cause.into(),
            SynthError::TinyUnverified => Self::environment(cause),
            SynthError::MilpNeedsDiscreteTime { line, .. }
            | SynthError::MilpNeedsLinear { line, .. } => Self::at_line(line, cause),
            SynthError::MilpNotBuilt { needed_for: Some(ref why), .. } => {
                Self::at_line(why.line(), &cause)
            }
            _ => Self::bad_input(cause),
        }
    }
}

impl From<TargetError> for Error {
    fn from(cause: TargetError) -> Self {
        let mut error = Self::new(
            if cause.is_bad_input() { Exit::BadInput } else { Exit::Environment },
            &cause,
        );
        let help = match cause {
            TargetError::DoesNotFit { .. } => {
                Some("use fewer bits, --algorithm tiny, or a larger board")
            }
            TargetError::Link {
                fault:
                    LinkFault::StaleController | LinkFault::StaleQuantisation | LinkFault::Version(_),
                ..
            } => Some(
                "run `quantloop firmware SCENARIO --board BOARD --flash PORT` with the same options as this command",
            ),
            _ => None,
        };
        error.0.help = help.map(String::from);
        error
    }
}

impl From<CampaignError> for Error {
    fn from(cause: CampaignError) -> Self {
        match cause {
            CampaignError::Model(cause) => cause.into(),
            CampaignError::Target(cause) => cause.into(),
            CampaignError::BadStart(cause) => Self::bad_input(format!("--from: {cause}")),
            CampaignError::Workers(cause) => cause.downcast().map_or_else(Self::environment, |it| *it),
            CampaignError::ShardDiffers { .. } => Self::environment(cause).with_help(
                "the nodes need this machine's maths library, and the controller must not change or keep state",
            ),
            CampaignError::NoStart { line } => {
                Self::at_line(line, cause).with_help("give `initial` some width")
            }
            _ => Self::bad_input(cause),
        }
    }
}

/// Makes an error of a panic, so that a suite carries on and `--json` still gives a document.
pub(crate) fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let error = Error::environment("quantloop stopped on a fault of its own");
        Err(error.with_help("please report it, with the scenario and the message above"))
    })
}
