//! Set-up time over the state space: the proof's bound, and what the simulated runs took.

use quantloop_hil::campaign::RunRecord;
use quantloop_hil::proof::SetupBounds;
use quantloop_model::{Problem, SpecKind};

use super::plane::{Plane, outline_keys};
use crate::plot::palette::{self, Ramp};
use crate::plot::{Figure, Key, Sign, WIDTH};
use crate::units::time_unit;

/// The starts that are marked.
pub(super) const MOST_STARTS: usize = 1500;
const HEIGHT: u32 = 370;

/// The greatest bound among the cells of each pixel; none if no cell has one.
pub(super) fn guaranteed(problem: &Problem, plane: &Plane, bounds: &SetupBounds) -> Option<Figure> {
    let pixels = plane.gather(|worst: &mut Option<f64>, cell| {
        if bounds.at(cell) > *worst {
            *worst = bounds.at(cell);
        }
    });
    let longest = pixels.iter().flatten().copied().filter(|it| it.is_finite()).reduce(f64::max)?;
    let (ramp, label, per_second) = time_ramp("guaranteed", longest);
    let colour = |seconds: f64| match seconds.is_finite() {
        true => ramp.colours[ramp.index(seconds * per_second)],
        false => palette::GREY,
    };
    let mut chart = plane.chart([WIDTH / 2, HEIGHT], "");
    plane.paint(&mut chart, &pixels.iter().map(|it| it.map(colour)).collect::<Vec<_>>());
    let unsafe_key = plane.paint_unsafe(&mut chart);
    plane.outline(&mut chart);
    let unproved = pixels.contains(&Some(f64::INFINITY));
    let figure = Figure::new(WIDTH / 2, vec![chart])
        .with_ramp(&label, ramp)
        .with_keys(unproved.then_some((Key::Fill(palette::GREY), "unproved")))
        .with_keys(pixels.contains(&None).then_some((Key::Fill(palette::WHITE), "never visited")));
    Some(figure.with_keys(unsafe_key).with_keys(outline_keys(problem)))
}

/// Where the runs began, those that failed or took longest on top.
pub(super) fn simulated(
    problem: &Problem,
    plane: &Plane,
    runs: &[RunRecord],
    width: u32,
) -> Figure {
    let gravity = |run: &RunRecord| match run.failure {
        Some(_) => f64::INFINITY,
        None => run.setup_time.unwrap_or(0.0),
    };
    let mut sorted: Vec<_> = runs.iter().collect();
    sorted.sort_by(|a, b| gravity(b).total_cmp(&gravity(a)));
    let longest = runs.iter().filter_map(|run| run.setup_time).reduce(f64::max);
    let (ramp, label, per_second) = time_ramp("simulated", longest.unwrap_or(0.0));

    let mut chart = plane.chart([width, HEIGHT], "");
    let unsafe_key = plane.paint_unsafe(&mut chart);
    plane.outline(&mut chart);
    let survivor = Sign::Dot(palette::RUNS[0]);
    for run in sorted.iter().step_by(runs.len().div_ceil(MOST_STARTS).max(1)).rev() {
        let sign = match (run.failure, run.setup_time) {
            (Some(_), _) => Sign::Cross,
            (None, Some(seconds)) => Sign::Dot(ramp.colours[ramp.index(seconds * per_second)]),
            (None, None) => survivor,
        };
        let state = &run.start.state;
        chart.sign([state[plane.axes.0], plane.axes.1.map_or(0.5, |up| state[up])], sign);
    }
    let mut figure = Figure::new(width, vec![chart]);
    if problem.spec.kind == SpecKind::Safety {
        figure = figure.with_keys([(Key::Sign(survivor), "stayed safe")]);
    } else if longest.is_some() {
        figure = figure.with_ramp(&label, ramp);
    }
    let failed = runs.iter().find(|run| run.failure.is_some());
    figure
        .with_keys(failed.map(|_| (Key::Sign(Sign::Cross), "failed")))
        .with_keys(unsafe_key)
        .with_keys(outline_keys(problem))
}

/// A ramp up to `longest`, its label, and how many of its unit make a second.
fn time_ramp(kind: &str, longest: f64) -> (Ramp, String, f64) {
    let (unit, per_second) = time_unit(longest);
    let ramp = Ramp::new(palette::SEQUENTIAL, 0.0, longest * per_second);
    (ramp, format!("{kind} set-up time ({unit})"), per_second)
}
