//! Runs in the state space.

use quantloop_model::{Problem, Regions};

use super::plane::{Plane, by_detail, outline_keys};
use crate::plot::palette;
use crate::plot::{Chart, Figure, Key, Point, Scale, Sign, Trace, WIDTH, curve, state_points};

/// The points of all curves together, which bounds their bytes.
const MOST_POINTS: usize = 18_000;
const MOST_CHARTS: usize = 6;
const SIDE: usize = 256;

/// `main` is the whole grid along its main axes. Later traces lie on top.
pub(super) fn figure(
    problem: &Problem,
    regions: &Regions,
    main: &Plane,
    traces: &[Trace],
) -> Figure {
    let order = by_detail(problem);
    // Each further variable is seen against the first, and a lone third against the second too.
    let mut pairs: Vec<_> = order.iter().skip(2).map(|&up| (main.axes.0, Some(up))).collect();
    pairs.extend(main.axes.1.filter(|_| order.len() == 3).map(|second| (second, Some(order[2]))));
    pairs.truncate(MOST_CHARTS - 1);
    let plane = |axes| Plane::new(problem, regions, axes, problem.grid.whole(), SIDE);
    let others: Vec<_> = pairs.into_iter().map(plane).collect();
    let most = MOST_POINTS / ((others.len() + 1) * traces.len().max(1));

    let (mut charts, mut unsafe_key) = (Vec::new(), None);
    for plane in [main].into_iter().chain(&others) {
        let is_wide = charts.is_empty() && others.len() % 2 == 0;
        let size = if is_wide { [WIDTH, 440] } else { [WIDTH / 2, 300] };
        let curves: Vec<_> = traces.iter().map(|it| points(problem, plane, it)).collect();
        let mut chart = match plane.axes.1 {
            Some(_) => plane.chart(size, ""),
            None => {
                let (state, changes) = (&problem.states[0], curves.iter().flatten());
                let name = format!("change of {} in a period", state.name);
                let up = Scale::around(&name, state.unit.as_deref(), changes.map(|it| it.at[1]));
                Chart::new([WIDTH, 320], "", &plane.scale(0), &up)
            }
        };
        unsafe_key = unsafe_key.or(plane.paint_unsafe(&mut chart));
        traces
            .iter()
            .zip(&curves)
            .for_each(|(trace, points)| draw(&mut chart, trace, points, most));
        plane.outline(&mut chart);
        charts.push(chart);
    }
    let labelled = traces.iter().rev().filter(|it| !it.label.is_empty());
    Figure::new(WIDTH, charts)
        .with_keys(labelled.map(|it| (Key::Line(it.pen()), &it.label)))
        .with_keys([(Key::Sign(Sign::Ring(palette::INK)), "start")])
        .with_keys(traces.iter().find(|it| it.failed).map(|_| (Key::Sign(Sign::Cross), "failure")))
        .with_keys(unsafe_key)
        .with_keys(outline_keys(problem))
}

/// A lone variable is drawn against its own change.
fn points(problem: &Problem, plane: &Plane, trace: &Trace) -> Vec<Point> {
    let of = |index| state_points(problem, trace.samples, index);
    let across = of(plane.axes.0);
    let Some(up) = plane.axes.1 else {
        let turn = problem.states[0].wrap.as_ref().map_or(0.0, |it| it.nearest().width());
        let at_samples = trace.samples.iter().scan(0, |place, sample| {
            let own = std::mem::replace(place, *place + 1 + sample.between.len());
            Some(across[own])
        });
        let at_samples: Vec<_> = at_samples.collect();
        if let [only] = at_samples[..] {
            return vec![Point { at: [only.at[1], 0.0], ..only }];
        }
        let point = |pair: &[Point]| {
            let wound = turn * f64::from(pair[1].turns[1] - pair[0].turns[1]);
            let change = pair[1].at[1] - pair[0].at[1] + wound;
            Point { at: [pair[0].at[1], change], turns: pair[0].turns }
        };
        return at_samples.windows(2).map(point).collect();
    };
    let pair =
        |(x, y): (Point, Point)| Point { at: [x.at[1], y.at[1]], turns: [x.turns[1], y.turns[1]] };
    across.into_iter().zip(of(up)).map(pair).collect()
}

fn draw(chart: &mut Chart, trace: &Trace, points: &[Point], most: usize) {
    let placed = points.iter().map(|it| Point { at: chart.place(it.at), ..*it });
    let placed: Vec<_> = placed.filter(|it| it.at.iter().all(|it| it.is_finite())).collect();
    chart.lines(&curve(&placed, most), trace.pen());
    if let Some((first, last)) = points.first().zip(points.last()) {
        chart.sign(first.at, Sign::Ring(trace.colour));
        if trace.failed {
            chart.sign(last.at, Sign::Cross);
        }
    }
}
