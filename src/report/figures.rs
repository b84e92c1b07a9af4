//! A report's kinds of picture as SVG files of their own, for benchmarks.

use quantloop_hil::campaign::{Campaign, Start, Trajectory};
use quantloop_hil::proof::tabulate;
use quantloop_hil::target::Host;
use quantloop_model::Regions;

use super::action_map;
use crate::Check;
use crate::error::{Error, Result};
use crate::pipeline::{Controller, RunSettings};
use crate::plot::{Timeline, Trace, WIDTH, palette};
use crate::scenario::Scenario;

/// The controller of a check, compiled for the host and ready to be drawn.
pub struct Figures {
    scenario: Scenario,
    regions: Regions,
    settings: RunSettings,
    host: Host,
}

impl Figures {
    /// Synthesises and compiles as `check` would, but proves nothing.
    pub fn new(check: &Check) -> Result<Self> {
        let design = &check.settings.design;
        let scenario = design.load(&check.scenario)?;
        let regions = scenario.regions()?;
        let (host, _) = Controller::make(&scenario, &regions, design, &())?.load(&())?;
        Ok(Self { scenario, regions, settings: check.settings.run.clone(), host })
    }

    /// The run from a state, given in the scenario's order.
    pub fn run(&self, from: &[f64]) -> Result<Trajectory> {
        let (problem, options) = (&self.scenario.problem, self.settings.options());
        let seed = options.seed.or(problem.simulation.seed).unwrap_or(0);
        Campaign::new(problem, &self.regions, &options)
            .and_then(|campaign| campaign.replay(&self.host, &Start { state: from.into(), seed }))
            .map_err(|error| self.scenario.blame_campaign(error))
    }

    /// An action map for each input.
    pub fn action_maps(&self, title: &str) -> Result<Vec<String>> {
        let problem = &self.scenario.problem;
        let answers = tabulate(&problem.grid, &self.host, &())?;
        let answers = answers.map_err(|(_, fault)| Error::bad_input(fault))?;
        let figures = action_map::figures(problem, &self.regions, &answers);
        Ok(figures.into_iter().map(|figure| figure.titled(title).svg()).collect())
    }

    /// Labelled runs in one time plot. They may be of other controllers with the same variables.
    pub fn time_plot(&self, title: &str, runs: &[(&str, &Trajectory)]) -> String {
        let coloured = runs.iter().zip(palette::RUNS.into_iter().cycle());
        let traces: Vec<_> =
            coloured.map(|((label, run), colour)| Trace::whole(label, colour, run)).collect();
        self.timeline().runs(&traces, WIDTH).titled(title).svg()
    }

    /// The same over each run's ripple window, through which all must have lasted.
    pub fn ripple(&self, title: &str, runs: &[(&str, &Trajectory)]) -> Result<String> {
        let coloured = runs.iter().zip(palette::RUNS.into_iter().cycle());
        let traces = coloured.map(|((label, run), colour)| {
            let lacking = || Error::bad_input(format!("the run {label:?} has no ripple window"));
            Trace::ripple_window(label, colour, run).ok_or_else(lacking)
        });
        let traces = traces.collect::<Result<Vec<_>>>()?;
        Ok(self.timeline().close_up(&traces, WIDTH, "time into the window").titled(title).svg())
    }

    fn timeline(&self) -> Timeline<'_> {
        Timeline::new(&self.scenario.problem, &self.regions)
    }
}
