//! What the compiled controller does in each cell: a figure for each input.

use quantloop_hil::target::Answer;
use quantloop_model::{
    Action, CellBox, CellSet, CodeRange, PerState, Problem, Regions, SpecKind, to_f64,
};

use super::plane::{Axes, Plane, by_detail, main_axes, outline_keys};
use crate::plot::palette::{self, Colour, Ramp};
use crate::plot::{Figure, Key, WIDTH};
use crate::units::{number, quantity};

/// The inputs that get a map.
pub(super) const MOST_INPUTS: usize = 12;
/// The pixels of all maps together, which bounds their bytes.
const MOST_PIXELS: usize = 640_000;
/// The cells of a region that are looked at to find its middle.
const SAMPLED_CELLS: usize = 4096;

/// What a pixel shows. Of its cells, the first of the gravest kind speaks for it.
#[derive(Clone, Copy, Default, PartialEq)]
enum Pixel {
    #[default]
    Unseen,
    Act(Action),
    Outside,
    Unsafe,
    Fault,
}

struct Slice<'a> {
    heading: String,
    plane: Plane<'a>,
    pixels: Vec<Pixel>,
}

impl Pixel {
    fn gravity(self) -> u8 {
        match self {
            Self::Unseen => 0,
            Self::Act(_) => 1,
            Self::Outside => 2,
            Self::Unsafe => 3,
            Self::Fault => 4,
        }
    }
}

pub(super) fn figures(problem: &Problem, regions: &Regions, answers: &[Answer]) -> Vec<Figure> {
    let (axes, inputs) = (main_axes(problem), problem.inputs.len().min(MOST_INPUTS));
    let places = places(problem, regions, axes, if inputs > 2 { 3 } else { 6 });
    let side = (MOST_PIXELS / (inputs * places.len())).isqrt();
    let slices: Vec<_> = places
        .iter()
        .map(|codes| Slice::new(problem, regions, answers, (axes, codes), side))
        .collect();
    (0..inputs).map(|input| figure(problem, &slices, input)).collect()
}

impl<'a> Slice<'a> {
    fn new(
        problem: &'a Problem,
        regions: &Regions,
        answers: &[Answer],
        (axes, codes): (Axes, &[u16]),
        side: usize,
    ) -> Self {
        let (mut cells, mut fixed): (CellBox, _) = (problem.grid.whole(), Vec::new());
        for index in hidden(problem, axes) {
            cells[index] = CodeRange::single(codes[index]);
            let (state, axis) = (&problem.states[index], &problem.grid.axes()[index]);
            // The middle of a cell about zero is off it by a rounding error.
            let middle = axis.bounds(cells[index]).mid();
            let middle = if middle.abs() < 1e-9 * axis.cell_width() { 0.0 } else { middle };
            let unit = state.unit.as_deref().filter(|_| problem.states.len() <= 4);
            fixed.push(format!("{} = {}", state.name, quantity(middle, unit)));
        }
        let plane = Plane::new(problem, regions, axes, cells, side);
        let pixels = plane.gather(|pixel: &mut Pixel, cell| {
            let own = match answers[cell.index()] {
                Answer::Fault(_) => Pixel::Fault,
                _ if !regions.safe().contains(cell) => Pixel::Unsafe,
                Answer::Outside => Pixel::Outside,
                Answer::Act(action) => Pixel::Act(action),
            };
            if own.gravity() > pixel.gravity() {
                *pixel = own;
            }
        });
        Self { heading: fixed.join(", "), plane, pixels }
    }
}

fn figure(problem: &Problem, slices: &[Slice], input: usize) -> Figure {
    let (width, size) = match slices.len() {
        1 if problem.inputs.len() > 1 && problem.states.len() > 1 => (WIDTH / 2, [WIDTH / 2, 360]),
        1 => (WIDTH, [WIDTH, 460]),
        count if count % 3 == 0 && problem.states.len() == 3 => (WIDTH, [WIDTH / 3, 285]),
        _ => (WIDTH, [WIDTH / 2, 285]),
    };
    let (colours, legend) = colouring(problem, input);
    let of_action = |action| colours[usize::from(problem.input_indices(action)[input])];
    let by_action: Vec<_> = problem.actions().map(of_action).collect();
    let colour = |pixel: &Pixel| match pixel {
        Pixel::Act(action) => Some(by_action[action.index()]),
        Pixel::Unseen | Pixel::Outside => None,
        Pixel::Unsafe => Some(palette::UNSAFE),
        Pixel::Fault => Some(palette::FAULT),
    };
    let chart = |Slice { heading, plane, pixels }: &Slice| {
        let mut chart = plane.chart(size, heading);
        chart.hatch();
        plane.paint(&mut chart, &pixels.iter().map(colour).collect::<Vec<_>>());
        plane.outline(&mut chart);
        chart
    };
    let others = [
        (Pixel::Outside, Key::Hatching, "uncontrolled: ctrlRegion is false"),
        (Pixel::Unsafe, Key::Fill(palette::UNSAFE), "unsafe"),
        (Pixel::Fault, Key::Fill(palette::FAULT), "no valid action"),
    ];
    let shown = others.into_iter().filter(|it| slices.iter().any(|at| at.pixels.contains(&it.0)));
    let figure = Figure::new(width, slices.iter().map(chart).collect());
    match legend {
        Legend::Keys(keys) => figure.with_keys(keys),
        Legend::Ramp(label, ramp) => figure.with_ramp(&label, ramp),
    }
    .with_keys(shown.map(|(_, key, words)| (key, words)))
    .with_keys(outline_keys(problem))
}

enum Legend {
    Keys(Vec<(Key, String)>),
    Ramp(String, Ramp),
}

/// A colour for each value of an input: its own if there are few.
fn colouring(problem: &Problem, input: usize) -> (Vec<Colour>, Legend) {
    let input = &problem.inputs[input];
    let (values, unit): (Vec<_>, _) =
        (input.values.iter().map(to_f64).collect(), input.unit.as_deref());
    let mut sorted = values.clone();
    sorted.sort_by(f64::total_cmp);
    if values.len() > palette::MOST_SHADES {
        let (lo, hi) = (sorted[0], sorted[sorted.len() - 1]);
        let ramp = Ramp::new(palette::DIVERGING, lo, hi);
        let colours = values.iter().map(|&value| ramp.colours[ramp.index(value)]).collect();
        let label = format!("{}, from {} to {}", input.name, number(lo), quantity(hi, unit));
        return (colours, Legend::Ramp(label, ramp));
    }
    let shades = palette::shades(palette::DIVERGING, values.len());
    let colour = |value: &f64| shades[sorted.partition_point(|it| it < value)];
    let key =
        |it: &f64| (Key::Fill(colour(it)), format!("{} = {}", input.name, quantity(*it, unit)));
    (values.iter().map(colour).collect(), Legend::Keys(sorted.iter().map(key).collect()))
}

fn hidden(problem: &Problem, axes: Axes) -> impl Iterator<Item = usize> {
    (0..problem.states.len()).filter(move |&index| index != axes.0 && Some(index) != axes.1)
}

/// Where to slice: through the goal, through the initial region, and to either side.
fn places(problem: &Problem, regions: &Regions, axes: Axes, most: usize) -> Vec<PerState<u16>> {
    let has_goal = problem.spec.kind != SpecKind::Safety;
    let sets = has_goal.then(|| regions.meets_goal()).into_iter().chain([regions.initial()]);
    let mut places: Vec<_> = sets.filter_map(|cells| middle(problem, cells)).collect();
    let first = places.first().cloned().unwrap_or(PerState::from_elem(0, problem.states.len()));
    for share in [0.25, 0.75, 0.1, 0.9, 0.5, 0.38] {
        for &index in by_detail(problem).iter().skip(2) {
            let mut codes = first.clone();
            codes[index] = (share * f64::from(problem.grid.axes()[index].cells())) as u16;
            places.push(codes);
        }
    }
    let key = |codes: &PerState<u16>| hidden(problem, axes).map(|it| codes[it]).collect::<Vec<_>>();
    let mut distinct = std::collections::BTreeMap::from([(key(&first), first)]);
    for codes in places {
        if distinct.len() < most {
            distinct.insert(key(&codes), codes);
        }
    }
    distinct.into_values().collect()
}

/// The codes of a member near the mean of all.
fn middle(problem: &Problem, cells: &CellSet) -> Option<PerState<u16>> {
    let sampled = cells.iter().step_by((cells.len() / SAMPLED_CELLS) | 1);
    let members: Vec<_> = sampled.map(|cell| problem.grid.codes(cell)).collect();
    let mean = |index: usize| {
        members.iter().map(|codes| f64::from(codes[index])).sum::<f64>() / members.len() as f64
    };
    let means: Vec<_> = (0..problem.states.len()).map(mean).collect();
    let distance = |codes: &PerState<u16>| -> f64 {
        codes.iter().zip(&means).map(|(&code, mean)| (f64::from(code) - mean).abs()).sum()
    };
    members.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)))
}
