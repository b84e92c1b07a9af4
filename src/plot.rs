//! Trajectories as SVG.

use std::ops::Range;

use plotters::coord::Shift;
use plotters::prelude::*;
use quantloop_hil::campaign::{Sample, Trajectory};
use quantloop_model::{Problem, Regions, SpecKind, to_f64};

use crate::error::{Error, Result};
use crate::outcome::Variables;
use crate::text::one_line;
use crate::units::{rounded, shortest, time_unit};

const WIDTH: u32 = 900;
const PANEL_HEIGHT: u32 = 190;
const TITLE_HEIGHT: u32 = 40;
const FONT: &str = "sans-serif";
const STATE_COLOUR: RGBColor = RGBColor(0, 90, 170);
const INPUT_COLOUR: RGBColor = RGBColor(200, 100, 0);
const GOAL_COLOUR: RGBColor = RGBColor(200, 235, 200);
/// Values beyond this would overflow the arithmetic of an axis.
const LARGEST: f64 = 1e150;

type Point = (f64, f64);
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

/// One variable against time.
struct Panel {
    label: String,
    colour: RGBColor,
    /// Seconds and values.
    points: Vec<Point>,
    goal: Option<[f64; 2]>,
    /// Whether the run failed at the last point.
    failed: bool,
}

/// Each state variable and each input against time, one above the other.
pub(crate) fn trajectory(
    problem: &Problem,
    regions: &Regions,
    trajectory: &Trajectory,
) -> Result<String> {
    let (samples, failed) = (&trajectory.samples, trajectory.failure.is_some());
    let goal = Variables::of(problem).around(problem, regions.meets_goal());
    let goal = goal.filter(|_| problem.spec.kind != SpecKind::Safety).unwrap_or_default();
    let states = problem.states.iter().enumerate().map(|(index, state)| Panel {
        label: label(&state.name, state.unit.as_deref()),
        colour: STATE_COLOUR,
        points: state_points(samples, index),
        goal: goal.get(&state.name).copied(),
        failed,
    });
    let inputs = problem.inputs.iter().enumerate().map(|(index, input)| Panel {
        label: label(&input.name, input.unit.as_deref()),
        colour: INPUT_COLOUR,
        points: input_points(problem, samples, index),
        goal: None,
        failed: false,
    });
    let panels: Vec<_> = states.chain(inputs).collect();
    let end = samples.last().map_or(0.0, |last| last.time).max(problem.period_seconds());
    let title = match &trajectory.failure {
        Some(failure) => format!("{}: {}", problem.name, failure.cause),
        None => problem.name.clone(),
    };
    let key = if goal.is_empty() { "" } else { " (the goal is green)" };
    let mut svg = String::new();
    draw(&mut svg, &one_line(&(title + key)), &panels, end)
        .map_err(|cause| Error::environment(format!("cannot plot: {cause}")))?;
    Ok(svg)
}

fn label(name: &str, unit: Option<&str>) -> String {
    one_line(&unit.map_or(name.into(), |unit| format!("{name} ({unit})")))
}

fn state_points(samples: &[Sample], index: usize) -> Vec<Point> {
    let mut points = Vec::new();
    for sample in samples {
        points.push((sample.time, sample.state[index]));
        points.extend(sample.between.iter().map(|point| (point.time, point.state[index])));
    }
    points.retain(|point| point.1.abs() < LARGEST);
    points
}

fn input_points(problem: &Problem, samples: &[Sample], index: usize) -> Vec<Point> {
    let values: Vec<_> = problem.inputs[index].values.iter().map(to_f64).collect();
    let held = samples.windows(2).filter_map(|pair| {
        let value = values[usize::from(problem.input_indices(pair[0].action?)[index])];
        (value.abs() < LARGEST).then_some([(pair[0].time, value), (pair[1].time, value)])
    });
    held.flatten().collect()
}

fn draw(svg: &mut String, title: &str, panels: &[Panel], end: f64) -> Drawn {
    let height = TITLE_HEIGHT + PANEL_HEIGHT * panels.len() as u32;
    let root = SVGBackend::with_string(svg, (WIDTH, height)).into_drawing_area();
    root.fill(&WHITE)?;
    let areas = root.titled(title, (FONT, 22))?.split_evenly((panels.len(), 1));
    panels.iter().zip(&areas).try_for_each(|(panel, area)| panel.draw(area, end))?;
    root.present()
}

impl Panel {
    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>, end: f64) -> Drawn {
        let ((unit, scale), values) = (time_unit(end), self.value_range());
        let mut chart = ChartBuilder::on(area)
            .margin(8)
            .margin_right(24)
            .x_label_area_size(40)
            .y_label_area_size(80)
            .build_cartesian_2d(0.0..end * scale, values.clone())?;
        let band = self
            .goal
            .map(|ends| ends.map(|it| it.clamp(values.start, values.end)))
            .filter(|[lo, hi]| lo < hi);
        chart.draw_series(band.map(|[lo, hi]| {
            Rectangle::new([(0.0, lo), (end * scale, hi)], GOAL_COLOUR.filled())
        }))?;
        let tick = |value: &f64| shortest(rounded(*value, 7));
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .y_labels(6)
            .x_label_formatter(&tick)
            .y_label_formatter(&tick)
            .label_style((FONT, 15))
            .x_desc(format!("time ({unit})"))
            .y_desc(&self.label)
            .draw()?;
        let scaled = |(time, value): Point| (time * scale, value);
        chart.draw_series(LineSeries::new(thinned(&self.points, end).map(scaled), self.colour))?;
        let last = self.points.last().filter(|_| self.failed);
        chart.draw_series(last.map(|&point| Cross::new(scaled(point), 5, RED.stroke_width(2))))?;
        Ok(())
    }

    fn value_range(&self) -> Range<f64> {
        let values = || self.points.iter().map(|point| point.1);
        let (lo, hi) =
            (values().reduce(f64::min).unwrap_or(0.0), values().reduce(f64::max).unwrap_or(0.0));
        let size = lo.abs().max(hi.abs());
        let is_flat = hi - lo <= (size * 1e-5).max(1.0 / LARGEST);
        let margin = if is_flat {
            (0.05 * size).max(if size < 1e-12 { 1.0 } else { 0.0 })
        } else {
            0.06 * (hi - lo)
        };
        lo - margin..hi + margin
    }
}

/// The first, least, greatest and last point in each column of pixels, which look the same as all.
fn thinned(points: &[Point], end: f64) -> impl Iterator<Item = Point> {
    let column = move |point: &Point| (point.0 / end * f64::from(WIDTH)) as u32;
    points.chunk_by(move |a, b| column(a) == column(b)).flat_map(|points| {
        let by_value = |a: &usize, b: &usize| points[*a].1.total_cmp(&points[*b].1);
        let extremes = [(0..points.len()).min_by(by_value), (0..points.len()).max_by(by_value)];
        let places: std::collections::BTreeSet<_> =
            extremes.into_iter().flatten().chain([0, points.len() - 1]).collect();
        places.into_iter().map(|place| points[place])
    })
}
