//! All the pictures of a report, with their captions.

use quantloop_hil::campaign::{CampaignError, Trajectory};
use quantloop_hil::judge::Judgement;
use quantloop_hil::target::Target;
use quantloop_model::{Problem, Regions, SpecKind};
use serde::{Deserialize, Serialize};

use super::plane::{Plane, main_axes};
use super::runs::{Replay, Runs};
use super::{action_map, portrait, setup_map};
use crate::outcome::Variables;
use crate::plot::palette::{self, Colour};
use crate::plot::{Figure, Timeline, Trace, WIDTH};
use crate::summary;
use crate::units::{count, counted, time};

/// The most pixels each way of a map that is not the action map.
const SIDE: usize = 384;
/// The periods at the end of the ripple window that are drawn large.
const ZOOM_PERIODS: usize = 40;

/// It holds no path, so a cache can keep it by the scenario's content.
#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Gallery {
    pub actions: Exhibit,
    pub setup: Exhibit,
    pub runs: Exhibit,
    pub ripple: Exhibit,
    /// In the order of the simulation's failures.
    pub counterexamples: Vec<Picture>,
}

/// Pictures, and what they show or why there are none.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Exhibit {
    pub note: String,
    pub pictures: Vec<Picture>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(crate) struct Picture {
    pub svg: String,
    pub is_wide: bool,
    pub caption: String,
}

struct Painter<'a> {
    problem: &'a Problem,
    regions: &'a Regions,
    judgement: &'a Judgement,
    variables: Variables,
    plane: Plane<'a>,
    timeline: Timeline<'a>,
    runs: Runs,
}

impl Gallery {
    pub fn draw(
        problem: &Problem,
        regions: &Regions,
        host: &dyn Target,
        judgement: &Judgement,
    ) -> Result<Self, CampaignError> {
        let painter = Painter {
            problem,
            regions,
            judgement,
            variables: Variables::of(problem),
            plane: Plane::new(problem, regions, main_axes(problem), problem.grid.whole(), SIDE),
            timeline: Timeline::new(problem, regions),
            runs: Runs::replay(problem, regions, host, judgement)?,
        };
        let ((actions, setup), (runs, ripple)) = rayon::join(
            || (painter.actions(), painter.setup()),
            || (painter.runs(), painter.ripple()),
        );
        let failed = painter.runs.counterexamples.iter();
        let counterexamples = failed.map(|it| painter.counterexample(it)).collect();
        Ok(Self { actions, setup, runs, ripple, counterexamples })
    }
}

impl Exhibit {
    fn empty(note: &str) -> Self {
        Self { note: note.into(), pictures: Vec::new() }
    }
}

impl Picture {
    fn new(figure: &Figure, caption: impl Into<String>) -> Self {
        Self { svg: figure.svg(), is_wide: figure.is_wide(), caption: caption.into() }
    }
}

impl Painter<'_> {
    fn actions(&self) -> Exhibit {
        let Self { problem, regions, judgement, .. } = self;
        let Some(answers) = &judgement.answers else {
            return Exhibit::empty("There is no map, since the controller crashed or hung.");
        };
        let mut note = format!(
            "What the compiled C answers in each of the {} cells. A region is drawn as all the \
             cells that meet it.",
            count(problem.grid.cell_count())
        );
        if problem.states.len() > 2 {
            note += " Each slice holds the other variables in the cell named above it.";
        }
        if problem.inputs.len() > action_map::MOST_INPUTS {
            note += &format!(" Only the first {} inputs are drawn.", action_map::MOST_INPUTS);
        }
        if judgement.impurity.is_some() {
            note += " This C may not be a function of the state, so its answers may vary.";
        }
        let figures = action_map::figures(problem, regions, answers);
        Exhibit { note, pictures: figures.iter().map(|it| Picture::new(it, "")).collect() }
    }

    fn setup(&self) -> Exhibit {
        let Self { problem, plane, judgement, .. } = self;
        let bounds = judgement.setup_bounds.as_ref();
        let guaranteed = bounds.and_then(|it| setup_map::guaranteed(problem, plane, it));
        let (runs, width) =
            (&judgement.simulation.per_run, if guaranteed.is_some() { WIDTH / 2 } else { WIDTH });
        let note = match (problem.spec.kind, &guaranteed) {
            (SpecKind::Safety, _) => "A safety spec has no goal, and so no set-up time.",
            (_, Some(_)) => "The time to the first sample in the goal.",
            (_, None) => "The time to the first sample in the goal. No cell has a proved bound.",
        };
        let hidden =
            if problem.states.len() > 2 { ", at worst over the other variables" } else { "" };
        let bound = format!(
            "Guaranteed: the proof's bound for a run from the initial region, from a sample in each \
             cell{hidden}."
        );
        let which =
            if runs.len() > setup_map::MOST_STARTS { "an even share of" } else { "each of" };
        let starts = format!("Simulated: the start of {which} the {}.", counted(runs.len(), "run"));
        let mut pictures = Vec::from_iter(guaranteed.map(|it| Picture::new(&it, bound)));
        pictures.push(Picture::new(&setup_map::simulated(problem, plane, runs, width), starts));
        Exhibit { note: note.into(), pictures }
    }

    fn runs(&self) -> Exhibit {
        let Runs { worst, typical, .. } = &self.runs;
        let is_safety = self.problem.spec.kind == SpecKind::Safety;
        let mut pictures = vec![self.portrait()];
        let width = if typical.is_empty() { WIDTH } else { WIDTH / 2 };
        if let Some(worst) = worst {
            let which = match is_safety {
                true => "Worst: the largest ripple among the runs drawn here",
                false => "Worst: the slowest run to set up",
            };
            let figure = self.timeline.runs(&approaches(&[(worst, palette::INK)]), width);
            pictures.push(Picture::new(&figure, self.caption(which, worst)));
        }
        if !typical.is_empty() {
            let coloured: Vec<_> = typical.iter().zip(palette::RUNS).collect();
            let caption = match is_safety {
                true => "Typical: other runs that stayed safe.",
                false => "Typical: the runs at the quartiles of set-up time.",
            };
            pictures
                .push(Picture::new(&self.timeline.runs(&approaches(&coloured), width), caption));
        }
        Exhibit {
            note: "The compiled C on the host, against the simulated plant.".into(),
            pictures,
        }
    }

    fn portrait(&self) -> Picture {
        let Runs { worst, typical, others, counterexamples } = &self.runs;
        let mut traces = alike(others, "other runs", palette::GREY);
        traces.extend(alike(typical, "typical runs", palette::RUNS[0]));
        traces.extend(alike(worst.as_slice(), "worst run", palette::INK));
        traces.extend(alike(counterexamples, "counterexample", palette::RUNS[4]));
        let caption = match self.problem.states.len() {
            ..=2 => "Phase portrait.",
            _ => {
                "Phase portraits. An outline is a region's shadow; unsafe is what is so whatever \
                  the other variables are."
            }
        };
        Picture::new(&portrait::figure(self.problem, self.regions, &self.plane, &traces), caption)
    }

    fn ripple(&self) -> Exhibit {
        let (kind, run) = (self.problem.spec.kind, self.runs.roughest(self.problem));
        let window = run.and_then(|run| Trace::ripple_window("", palette::RUNS[0], run));
        let Some((run, window)) = run.zip(window) else {
            return Exhibit::empty(match kind {
                SpecKind::ReachOnce => "A reach-once run ends at set-up, and so has no ripple.",
                _ => "None of the runs drawn here lasted through the ripple window.",
            });
        };
        let swings = |swings: &[(String, f64)]| {
            let swings = swings.iter().cloned().collect();
            let row = summary::runs::ripple(&swings, run.ripple_window, kind, &self.variables);
            row.unwrap_or_default().1
        };
        let last = window.samples.len().saturating_sub(ZOOM_PERIODS + 1);
        let zoom = Trace { samples: &window.samples[last..], ..window.clone() };
        let periods = counted(zoom.samples.len() - 1, "period");
        let close_up = |trace, label| self.timeline.close_up(&[trace], WIDTH / 2, label);
        Exhibit {
            note: format!("Over all runs: {}.", swings(&self.judgement.simulation.ripple.0)),
            pictures: vec![
                Picture::new(
                    &close_up(window, "time into the window"),
                    format!("The largest among the runs drawn above: {}.", swings(&run.ripple.0)),
                ),
                Picture::new(
                    &close_up(zoom, "time"),
                    format!("The last {periods} of that window."),
                ),
            ],
        }
    }

    fn counterexample(&self, replay: &Replay) -> Picture {
        let trace = Trace::whole("", palette::RUNS[4], &replay.run);
        Picture::new(&self.timeline.runs(&[trace], WIDTH), self.caption("The run", replay))
    }

    fn caption(&self, which: &str, Replay { run, caveat }: &Replay) -> String {
        let start = &run.record.start;
        let from = self.variables.values(&self.variables.name(start.state.iter().copied()));
        let caveat = caveat.unwrap_or_default();
        format!("{which}, from {from}, with seed {}. {caveat}", start.seed).trim_end().into()
    }
}

/// Runs in one colour, with one entry in the legend.
fn alike<'a>(runs: &'a [Replay], label: &str, colour: Colour) -> Vec<Trace<'a>> {
    let labels = [label].into_iter().chain(std::iter::repeat(""));
    runs.iter().zip(labels).map(|(it, label)| Trace::whole(label, colour, &it.run)).collect()
}

/// Runs up to a while after the last has set up, since the rest would squeeze the approach.
fn approaches<'a>(runs: &[(&'a Replay, Colour)]) -> Vec<Trace<'a>> {
    let setup = |run: &Trajectory| {
        let seconds = run.record.setup_time.unwrap_or(f64::INFINITY);
        run.samples.partition_point(|sample| sample.time < seconds)
    };
    let shown = runs.iter().map(|(it, _)| setup(&it.run)).max().unwrap_or(0) * 3 / 2 + 10;
    let trace = |&(Replay { run, .. }, colour): &(&'a Replay, Colour)| {
        let label = run.record.setup_time.map(|it| format!("set-up in {}", time(it)));
        let label = label.unwrap_or_else(|| format!("seed {}", run.record.start.seed));
        let whole = Trace::whole(&label, colour, run);
        match run.samples.get(..shown).filter(|_| !whole.failed) {
            Some(samples) => Trace { samples, ..whole },
            None => whole,
        }
    };
    runs.iter().map(trace).collect()
}
