//! Runs against time: a chart for each state variable and each input.

use quantloop_hil::campaign::{Sample, Trajectory};
use quantloop_model::{Problem, Regions, SpecKind, to_f64};

use super::chart::{AXIS_HEIGHT, Chart, LARGEST, Pen, Scale, Sign};
use super::figure::{Figure, Key};
use super::palette::{self, Colour};
use super::thinning::{self, Point};
use crate::outcome::{Bounds, Variables};
use crate::units::time_unit;

const STATE_HEIGHT: u32 = 135;
const INPUT_HEIGHT: u32 = 85;
const RANGE_PEN: Pen = Pen { dashed: true, ..Pen::new(palette::FAILURE, 1.0) };
/// The columns of all the lines of a figure together, which bounds its bytes.
const MOST_COLUMNS: f64 = 2800.0;

/// A run, or a stretch of one. Its time counts from its first sample.
#[derive(Clone, Debug)]
pub(crate) struct Trace<'a> {
    /// For the legend, unless it is empty.
    pub label: String,
    pub colour: Colour,
    pub samples: &'a [Sample],
    /// Whether the run failed at the last of them.
    pub failed: bool,
}

pub(crate) struct Timeline<'a> {
    problem: &'a Problem,
    goal: Bounds,
}

/// One variable: its axis, its goal, and its points in each trace.
struct Panel {
    scale: Scale,
    is_state: bool,
    goal: Option<[f64; 2]>,
    /// The ends of its range that a trace goes past.
    crossed: Vec<f64>,
    series: Vec<Vec<Point>>,
}

impl<'a> Trace<'a> {
    pub fn whole(label: &str, colour: Colour, run: &'a Trajectory) -> Self {
        Self { label: label.into(), colour, samples: &run.samples, failed: run.failure.is_some() }
    }

    /// The stretch over which ripple is measured, if the run lasted through it.
    pub fn ripple_window(label: &str, colour: Colour, run: &'a Trajectory) -> Option<Self> {
        let (end, period) = (run.samples.last()?.time, run.samples.get(1)?.time);
        let sample = |seconds: f64| (seconds / period).round() as usize;
        let first = sample(run.record.setup_time.unwrap_or(end - run.ripple_window));
        let samples = run.samples.get(first..=first + sample(run.ripple_window))?;
        (!run.ripple.0.is_empty()).then(|| Self {
            label: label.into(),
            colour,
            samples,
            failed: false,
        })
    }

    pub fn pen(&self) -> Pen {
        Pen::new(self.colour, 1.3)
    }

    fn duration(&self) -> f64 {
        self.samples.first().zip(self.samples.last()).map_or(0.0, |(a, b)| b.time - a.time)
    }
}

impl<'a> Timeline<'a> {
    pub fn new(problem: &'a Problem, regions: &Regions) -> Self {
        let cells = (problem.spec.kind != SpecKind::Safety).then(|| regions.meets_goal());
        let mut goal =
            cells.and_then(|it| Variables::of(problem).around(problem, it)).unwrap_or_default();
        for (state, axis) in problem.states.iter().zip(problem.grid.axes()) {
            let span = state.wrap.as_ref().map_or(axis.range(), |turn| turn.nearest());
            goal.retain(|name, [lo, hi]| *name != state.name || *lo > span.lo || *hi < span.hi);
        }
        Self { problem, goal }
    }

    pub fn runs(&self, traces: &[Trace], width: u32) -> Figure {
        self.figure(traces, width, "time", false)
    }

    /// As for ripple, angles are unwrapped.
    pub fn close_up(&self, traces: &[Trace], width: u32, time_label: &str) -> Figure {
        self.figure(traces, width, time_label, true)
    }

    fn figure(&self, traces: &[Trace], width: u32, time_label: &str, unwrap: bool) -> Figure {
        let problem = self.problem;
        let states = (0..problem.states.len()).map(|index| self.state(traces, index, unwrap));
        let inputs = (0..problem.inputs.len()).map(|index| self.input(traces, index));
        let panels: Vec<_> = states.chain(inputs).collect();

        let end = traces.iter().map(Trace::duration).fold(problem.period_seconds(), f64::max);
        let (unit, per_second) = time_unit(end);
        let time = Scale::new(time_label, Some(unit), [0.0, end * per_second]);
        let bare = Scale { label: None, ..time.clone() };
        let columns = MOST_COLUMNS / (panels.len() * traces.len().max(1)) as f64;
        let chart = |(index, panel): (usize, &Panel)| {
            let (time, below) =
                if index + 1 == panels.len() { (&time, AXIS_HEIGHT) } else { (&bare, 0) };
            let height = below + if panel.is_state { STATE_HEIGHT } else { INPUT_HEIGHT };
            let mut chart = Chart::new([width, height], "", time, &panel.scale);
            panel.draw(&mut chart, traces, per_second, columns);
            chart
        };

        let labelled = traces.iter().filter(|it| !it.label.is_empty());
        let has_goal = panels.iter().any(|panel| panel.goal.is_some());
        let strays = panels.iter().any(|panel| !panel.crossed.is_empty());
        Figure::new(width, panels.iter().enumerate().map(chart).collect())
            .with_keys(labelled.map(|it| (Key::Line(it.pen()), &it.label)))
            .with_keys(has_goal.then_some((Key::Fill(palette::GOAL_TINT), "extent of the goal")))
            .with_keys(strays.then_some((Key::Line(RANGE_PEN), "end of the range")))
            .with_keys(
                traces.iter().find(|it| it.failed).map(|_| (Key::Sign(Sign::Cross), "failure")),
            )
    }

    fn state(&self, traces: &[Trace], index: usize, unwrap: bool) -> Panel {
        let state = &self.problem.states[index];
        let turn = state.wrap.as_ref().filter(|_| unwrap).map(|turn| turn.nearest().width());
        let points = |trace: &Trace| {
            let mut points = state_points(self.problem, trace.samples, index);
            for point in &mut points {
                if let Some(turn) = turn {
                    point.at[1] += turn * f64::from(std::mem::take(&mut point.turns[1]));
                }
            }
            points.retain(|point| point.at[1].abs() < LARGEST);
            points
        };
        let whole = self.problem.grid.axes()[index].is_discrete();
        let series: Vec<_> =
            traces.iter().map(points).map(|it| if whole { held(&it) } else { it }).collect();
        let values = series.iter().flatten().map(|point| point.at[1]);
        let range = self.problem.grid.axes()[index].range();
        let is_past = |end: f64, outward: f64| {
            turn.is_none() && values.clone().any(|value| (value - end) * outward > 0.0)
        };
        let ends = [(range.lo, -1.0), (range.hi, 1.0)].into_iter();
        let crossed = ends.filter(|&(end, outward)| is_past(end, outward)).map(|it| it.0).collect();
        let scale = Scale { whole, ..Scale::around(&state.name, state.unit.as_deref(), values) };
        let goal = self.goal.get(&state.name).copied();
        let goal = goal.map(|[lo, hi]| if whole { [lo - 0.25, hi + 0.25] } else { [lo, hi] });
        Panel { scale, is_state: true, goal, crossed, series }
    }

    fn input(&self, traces: &[Trace], index: usize) -> Panel {
        let input = &self.problem.inputs[index];
        let values: Vec<_> = input.values.iter().map(to_f64).collect();
        let points = |trace: &Trace| {
            let held = trace.samples.windows(2).filter_map(|pair| {
                let value = values[usize::from(self.problem.input_indices(pair[0].action?)[index])];
                let point = |it: &Sample| Point {
                    at: [it.time - trace.samples[0].time, value],
                    turns: [0; 2],
                };
                Some([point(&pair[0]), point(&pair[1])])
            });
            held.flatten().collect()
        };
        let series = traces.iter().map(points).collect();
        let whole = values.iter().all(|value| value.fract() == 0.0);
        let scale = Scale { whole, ..Scale::around(&input.name, input.unit.as_deref(), values) };
        Panel { scale, is_state: false, goal: None, crossed: Vec::new(), series }
    }
}

impl Panel {
    fn draw(&self, chart: &mut Chart, traces: &[Trace], per_second: f64, columns: f64) {
        self.goal.inspect(|&goal| chart.band(goal, palette::GOAL_TINT));
        for &end in &self.crossed {
            let [_, height] = chart.place([0.0, end]);
            chart.lines(&[vec![[0.0, height], [chart.inner[0], height]]], RANGE_PEN);
        }
        let scaled = |point: &Point| [point.at[0] * per_second, point.at[1]];
        for (trace, points) in traces.iter().zip(&self.series) {
            let placed: Vec<_> =
                points.iter().map(|it| Point { at: chart.place(scaled(it)), ..*it }).collect();
            let lines = thinning::series(&placed, (chart.inner[0] / columns).max(1.0));
            chart.lines(&lines, trace.pen());
            if let Some(last) = points.last().filter(|_| trace.failed && self.is_state) {
                chart.sign(scaled(last), Sign::Cross);
            }
        }
    }
}

/// A state variable against the time since the first sample, between samples too.
pub(crate) fn state_points(problem: &Problem, samples: &[Sample], index: usize) -> Vec<Point> {
    let half_turn = problem.states[index].wrap.as_ref().map(|turn| turn.nearest().width() / 2.0);
    let mut points: Vec<Point> = Vec::new();
    for (place, sample) in samples.iter().enumerate() {
        let between = sample.between.iter().filter(|_| place + 1 < samples.len());
        let between = between.map(|point| (point.time, point.state[index]));
        for (time, value) in [(sample.time, sample.state[index])].into_iter().chain(between) {
            let turns = points.last().zip(half_turn).map_or(0, |(last, half_turn)| {
                let fall = last.at[1] - value;
                last.turns[1] + i32::from(fall > half_turn) - i32::from(fall < -half_turn)
            });
            points.push(Point { at: [time - samples[0].time, value], turns: [0, turns] });
        }
    }
    points
}

/// A discrete variable keeps its value until the next, and passes through none between.
fn held(points: &[Point]) -> Vec<Point> {
    let corners = points
        .windows(2)
        .flat_map(|pair| [pair[0], Point { at: [pair[1].at[0], pair[0].at[1]], ..pair[0] }]);
    corners.chain(points.last().copied()).collect()
}
