//! The cells seen along one or two state variables, as pixels.

use base64::Engine;
use quantloop_model::{Cell, CellBox, Problem, Regions, SpecKind};

use crate::plot::palette::{self, Colour};
use crate::plot::{Chart, Key, Pen, Scale};

const INITIAL_PEN: Pen = Pen { dashed: true, ..Pen::new(palette::INK, 1.4) };
const GOAL_PEN: Pen = Pen::new(palette::GOAL, 2.4);
/// An outline may have an edge for so many square pixels of its chart, which bounds its bytes.
const AREA_AN_EDGE: f64 = 250.0;

/// The variable that runs across, and the one that runs up; none for a strip.
pub(super) type Axes = (usize, Option<usize>);

/// What holds of some cell of a pixel.
#[derive(Clone, Copy, Default)]
struct Meets {
    initial: bool,
    goal: bool,
    safe: bool,
}

/// A box of cells, whole along its axes. Several cells may share a pixel.
pub(super) struct Plane<'a> {
    problem: &'a Problem,
    pub axes: Axes,
    cells: CellBox,
    /// Across and up: the cells in all, and those to a pixel.
    counts: [usize; 2],
    block: [usize; 2],
    meets: Vec<Meets>,
}

/// The state variables, those that show most first.
pub(super) fn by_detail(problem: &Problem) -> Vec<usize> {
    let axes = problem.grid.axes();
    let mut order: Vec<_> = (0..axes.len()).collect();
    // Beyond a few dozen cells, the scenario's own order is the better guide.
    order.sort_by_key(|&index| std::cmp::Reverse(axes[index].cells().min(32)));
    order
}

pub(super) fn main_axes(problem: &Problem) -> Axes {
    match by_detail(problem)[..] {
        [a, b, ..] => (a.min(b), Some(a.max(b))),
        _ => (0, None),
    }
}

impl<'a> Plane<'a> {
    /// It has at most `side` pixels each way.
    pub fn new(
        problem: &'a Problem,
        regions: &Regions,
        axes: Axes,
        cells: CellBox,
        side: usize,
    ) -> Self {
        let counts = [Some(axes.0), axes.1].map(|axis| axis.map_or(1, |it| cells[it].count()));
        let block = counts.map(|count| count.div_ceil(side));
        let mut plane = Self { problem, axes, cells, counts, block, meets: Vec::new() };
        let has_goal = problem.spec.kind != SpecKind::Safety;
        plane.meets = plane.gather(|meets: &mut Meets, cell| {
            meets.initial |= regions.initial().contains(cell);
            meets.goal |= has_goal && regions.meets_goal().contains(cell);
            meets.safe |= regions.safe().contains(cell);
        });
        plane
    }

    fn size(&self) -> [usize; 2] {
        [0, 1].map(|index| self.counts[index].div_ceil(self.block[index]))
    }

    /// Folds each cell into its pixel. Rows run from the bottom.
    pub fn gather<T: Clone + Default>(&self, fold: impl Fn(&mut T, Cell)) -> Vec<T> {
        let [width, height] = self.size();
        let [columns, rows] = [0, 1].map(|index| {
            (0..self.counts[index]).map(|code| code / self.block[index]).collect::<Vec<_>>()
        });
        let mut pixels = vec![T::default(); width * height];
        self.problem.grid.for_each_cell(&self.cells, |cell, codes| {
            let row = self.axes.1.map_or(0, |up| rows[usize::from(codes[up])]);
            fold(&mut pixels[row * width + columns[usize::from(codes[self.axes.0])]], cell);
        });
        pixels
    }

    pub fn scale(&self, index: usize) -> Scale {
        Scale::of_state(&self.problem.states[index], &self.problem.grid.axes()[index])
    }

    /// Empty axes for it. A strip takes only the height that it needs.
    pub fn chart(&self, [width, height]: [u32; 2], heading: &str) -> Chart {
        let (up, height) = match self.axes.1 {
            Some(up) => (self.scale(up), height),
            None => (Scale { label: None, ends: [0.1, 0.9], whole: true }, 110),
        };
        Chart::new([width, height], heading, &self.scale(self.axes.0), &up)
    }

    /// The width and the height of a pixel on a chart.
    fn pitch(&self, chart: &Chart) -> [f64; 2] {
        [0, 1].map(|it| chart.inner[it] * self.block[it] as f64 / self.counts[it] as f64)
    }

    /// Paints each pixel that has a colour, of which there must be few.
    pub fn paint(&self, chart: &mut Chart, pixels: &[Option<Colour>]) {
        let ([columns, rows], pitch) = (self.size(), self.pitch(chart));
        let (width, height) = (pitch[0] * columns as f64, pitch[1] * rows as f64);
        let png = png(pixels, [columns, rows]).expect("memory takes any image");
        let (top, data) = (chart.inner[1] - height, base64::prelude::BASE64_STANDARD.encode(png));
        chart.add(&format!(
            r#"<image y="{top:.2}" width="{width:.2}" height="{height:.2}" preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,{data}"/>"#
        ));
    }

    /// Paints the pixels none of whose cells is safe.
    pub fn paint_unsafe(&self, chart: &mut Chart) -> Option<(Key, &'static str)> {
        let pixels: Vec<_> =
            self.meets.iter().map(|it| (!it.safe).then_some(palette::UNSAFE)).collect();
        pixels.iter().any(Option::is_some).then(|| {
            self.paint(chart, &pixels);
            (Key::Fill(palette::UNSAFE), "unsafe")
        })
    }

    /// Outlines the initial region and the goal.
    pub fn outline(&self, chart: &mut Chart) {
        chart.outline(&self.border(chart, |it| it.initial), INITIAL_PEN);
        chart.outline(&self.border(chart, |it| it.goal), GOAL_PEN);
    }

    /// A path around some pixels, drawn more coarsely where it would be long.
    fn border(&self, chart: &Chart, is_inside: fn(&Meets) -> bool) -> String {
        let ([width, height], pitch) = (self.size(), self.pitch(chart));
        let mut coarseness = 1;
        let edges = loop {
            let size = [width, height].map(|it| it.div_ceil(coarseness));
            let mut mask = vec![false; size[0] * size[1]];
            for (place, meets) in self.meets.iter().enumerate() {
                let [x, y] = [place % width, place / width].map(|it| it / coarseness);
                mask[y * size[0] + x] |= is_inside(meets);
            }
            let edges = edges(&mask, size);
            if edges.len() as f64 <= chart.inner[0] * chart.inner[1] / AREA_AN_EDGE + 16.0 {
                break edges;
            }
            coarseness *= 2;
        };
        let place = |[x, y]: [usize; 2]| {
            let [x, y] = [(x * coarseness) as f64 * pitch[0], (y * coarseness) as f64 * pitch[1]];
            format!("{:.1} {:.1}", x.min(chart.inner[0]), (chart.inner[1] - y).max(0.0))
        };
        edges.into_iter().map(|[from, to]| format!("M{} {}", place(from), place(to))).collect()
    }
}

/// The legend of `Plane::outline`.
pub(super) fn outline_keys(problem: &Problem) -> impl Iterator<Item = (Key, &'static str)> {
    let goal = (problem.spec.kind != SpecKind::Safety).then_some((Key::Line(GOAL_PEN), "goal"));
    [(Key::Line(INITIAL_PEN), "initial region")].into_iter().chain(goal)
}

/// The longest straight edges between what is set in a mask and what is not.
fn edges(mask: &[bool], size: [usize; 2]) -> Vec<[[usize; 2]; 2]> {
    let is_set = |[x, y]: [usize; 2]| x < size[0] && y < size[1] && mask[y * size[0] + x];
    let mut edges = Vec::new();
    for along in [0, 1] {
        let at = |line: usize, step: usize| if along == 0 { [step, line] } else { [line, step] };
        for line in 0..=size[1 - along] {
            let mut start = None;
            for step in 0..=size[along] {
                if is_set(at(line, step)) != is_set(at(line.wrapping_sub(1), step)) {
                    start.get_or_insert(step);
                } else {
                    edges.extend(start.take().map(|start| [at(line, start), at(line, step)]));
                }
            }
        }
    }
    edges
}

/// An indexed image, clear where there is no colour.
fn png(pixels: &[Option<Colour>], size: [usize; 2]) -> Result<Vec<u8>, png::EncodingError> {
    let mut colours = vec![None];
    let index = |pixel: &Option<Colour>| {
        colours.iter().position(|it| it == pixel).unwrap_or_else(|| {
            colours.push(*pixel);
            colours.len() - 1
        }) as u8
    };
    let indices: Vec<_> = pixels.chunks(size[0]).rev().flatten().map(index).collect();
    let channels = colours.iter().flat_map(|it| it.unwrap_or(palette::WHITE).channels());
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size[0] as u32, size[1] as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(channels.collect::<Vec<_>>());
    encoder.set_trns(vec![0]);
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&indices)?;
    writer.finish()?;
    Ok(bytes)
}
