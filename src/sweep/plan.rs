//! From the variations to the designs that are to be checked.

use std::path::PathBuf;

use clap::{Args, FromArgMatches};
use quantloop_hil::target::TargetName;
use quantloop_model::Problem;
use toml_edit::{DocumentMut, Item, TableLike};

use super::variation::{MOST_DESIGNS, Variation, too_many};
use crate::error::{Error, Result};
use crate::pipeline::{Design, Settings};
use crate::scenario::Scenario;

/// The flags that can be varied.
const FLAGS: [&str; 3] = ["algorithm", "emit", "slack"];

/// All that a sweep's results depend on, beside the scenario's text and the tools.
#[derive(Clone, Debug, Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Request {
    /// The scenario's file
    pub scenario: PathBuf,
    /// The values of a constant, `bits`, `VAR.bits`, `algorithm`, `emit` or `slack`, as in b=8,9,10, b=6..10
    /// or F=0.5..2:0.5; repeat it to check every combination
    #[arg(long, value_name = "NAME=VALUES", required = true)]
    vary: Vec<Variation>,
    #[command(flatten)]
    pub(super) settings: Settings,
}

/// A sweep whose arguments make sense.
pub(crate) struct Plan {
    pub(super) request: Request,
    pub(super) text: String,
    pub(super) candidates: Vec<Candidate>,
}

/// One combination of values.
#[derive(Clone)]
pub(super) struct Candidate {
    /// Each name that is varied, with its value.
    pub values: Vec<(String, String)>,
    pub settings: Settings,
    /// The state variables whose bits replace those in the scenario's text.
    bits: Vec<(String, String)>,
}

/// What a name stands for.
enum Knob {
    Constant,
    Flag,
    /// The bits of these state variables.
    Bits(Vec<String>),
}

impl Plan {
    pub fn new(request: Request, text: String) -> Result<Self> {
        request.validate()?;
        // If this is no TOML, the scenario's own reader says why.
        let document = text.parse::<DocumentMut>();
        let document = document.map_err(|cause| {
            let parsed = Scenario::parse(&request.scenario, text.clone(), &[]);
            parsed.err().unwrap_or_else(|| Error::bad_input(cause))
        })?;
        let settings = request.settings.clone();
        let mut candidates = vec![Candidate { values: vec![], settings, bits: vec![] }];
        for Variation { name, values } in &request.vary {
            let knob = &Knob::named(name, &document)?;
            let vary = |it: &Candidate| -> Vec<_> {
                values.iter().map(|value| it.clone().with(knob, name, value)).collect()
            };
            candidates = candidates.iter().flat_map(vary).collect::<Result<_>>()?;
        }
        // They may be meant for some designs only.
        let tiny_flags = candidates.iter().map(|it| it.settings.design.validate_tiny_flags());
        tiny_flags.reduce(Result::or).transpose()?;
        let plan = Self { request, text, candidates };
        plan.example()?;
        Ok(plan)
    }

    /// The first design that can be read. If there is none, it is the command that is at fault.
    pub(super) fn example(&self) -> Result<Problem> {
        let load = |candidate| self.load(candidate).map(|scenario| scenario.problem);
        load(&self.candidates[0])
            .or_else(|first| self.candidates.iter().find_map(|it| load(it).ok()).ok_or(first))
    }

    pub(super) fn load(&self, candidate: &Candidate) -> Result<Scenario> {
        let text = candidate.text(&self.text)?;
        Scenario::parse(&self.request.scenario, text, &candidate.settings.design.set)
    }
}

impl Request {
    fn validate(&self) -> Result<()> {
        let design = &self.settings.design;
        self.settings.validate()?;
        design.validate()?;
        if design.controller.is_some() || !design.export.is_empty() {
            let error = Error::bad_input("a sweep takes neither --controller nor --export");
            return Err(error.with_help("use `quantloop check` for one controller"));
        }
        if matches!(design.target(), TargetName::Serial(_)) {
            let error = Error::bad_input("a sweep cannot flash each design to a serial board");
            return Err(error.with_help("use --board or an emu: target"));
        }
        for (place, Variation { name, .. }) in self.vary.iter().enumerate() {
            if self.vary[..place].iter().any(|earlier| earlier.name == *name) {
                let error = Error::bad_input(format!("{name} is varied twice"));
                return Err(error.with_help("list all its values in one --vary"));
            }
        }
        match self.vary.iter().map(|it| it.values.len()).fold(1, usize::saturating_mul) {
            ..=MOST_DESIGNS => Ok(()),
            _ => Err(Error::bad_input(too_many())),
        }
    }
}

impl Knob {
    /// A constant of the scenario comes before any other meaning of its name.
    fn named(name: &str, document: &DocumentMut) -> Result<Self> {
        let table = |key| document.get(key).and_then(Item::as_table_like);
        let is_real = |state: &Item| state.get("type").is_none_or(|it| it.as_str() == Some("real"));
        let states = table("state").into_iter().flat_map(TableLike::iter);
        let real: Vec<String> = states.filter(|it| is_real(it.1)).map(|it| it.0.into()).collect();
        let no_bits = |what: String| {
            let help = match real.as_slice() {
                [] => "only a real state variable has bits, and the scenario has none".into(),
                _ => format!("the real state variables are {}", real.join(", ")),
            };
            Err(Error::bad_input(format!("cannot vary the bits of {what}")).with_help(help))
        };
        match name.strip_suffix(".bits") {
            _ if table("constants").is_some_and(|it| it.contains_key(name)) => Ok(Self::Constant),
            Some(state) if real.iter().any(|it| it == state) => Ok(Self::Bits(vec![state.into()])),
            Some(state) => no_bits(format!("`{state}`")),
            None if name == "bits" && real.is_empty() => no_bits("this scenario".into()),
            None if name == "bits" => Ok(Self::Bits(real)),
            None if FLAGS.contains(&name) => Ok(Self::Flag),
            // The scenario's reader refuses it, and suggests another.
            None => Ok(Self::Constant),
        }
    }
}

impl Candidate {
    fn with(mut self, knob: &Knob, name: &str, value: &str) -> Result<Self> {
        match knob {
            Knob::Constant => self.settings.design.set.push(format!("{name}={value}").parse()?),
            Knob::Flag => set_flag(&mut self.settings.design, name, value)?,
            Knob::Bits(states) => {
                // The later entry counts, and `x.bits` is to count over `bits`.
                let place = if name == "bits" { 0 } else { self.bits.len() };
                self.bits.splice(place..place, states.iter().map(|it| (it.clone(), value.into())));
            }
        }
        self.values.push((name.into(), value.into()));
        Ok(self)
    }

    /// The scenario's text with this design's bits.
    pub fn text(&self, original: &str) -> Result<String> {
        if self.bits.is_empty() {
            return Ok(original.into());
        }
        let mut document: DocumentMut = original.parse().map_err(Error::bad_input)?;
        for (state, bits) in &self.bits {
            if let Some(state) = document["state"][state].as_table_like_mut() {
                state.remove("cells");
                state.insert("bits", toml_edit::value(bits));
            }
        }
        Ok(document.to_string())
    }

    /// As `b=8, algorithm=small`.
    pub fn label(&self) -> String {
        let pairs: Vec<_> = self.values.iter().map(|(name, it)| format!("{name}={it}")).collect();
        pairs.join(", ")
    }
}

/// Goes through the command line's own parser, so that the two take the same values.
fn set_flag(design: &mut Design, name: &str, value: &str) -> Result<()> {
    let parser = Design::augment_args_for_update(clap::Command::new("").no_binary_name(true));
    let matches = parser.try_get_matches_from([format!("--{name}={value}")]);
    matches.and_then(|it| design.update_from_arg_matches(&it)).map_err(|refusal| {
        let text = refusal.to_string();
        let cause = text.trim_start_matches("error: ").lines().take(2).map(str::trim);
        Error::bad_input(cause.collect::<Vec<_>>().join(" "))
    })
}
