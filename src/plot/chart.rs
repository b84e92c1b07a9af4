//! One pair of axes and the marks on it.
//!
//! plotters draws the axes. The marks are written here, since it rounds them to whole pixels, which
//! shows in print, and cannot clip them.

use plotters::prelude::*;
use quantloop_model::{Axis, StateVar};

use super::palette::{self, Colour};
use crate::text::{markup, one_line};
use crate::units::{rounded, shortest};

/// Values beyond this would overflow the arithmetic of an axis.
pub(super) const LARGEST: f64 = 1e150;
const LONGEST_LABEL: usize = 80;
const FONT: (&str, u32) = ("sans-serif", 15);
pub(super) const AXIS_HEIGHT: u32 = 38;
const HEADING_HEIGHT: u32 = 22;

/// An axis.
#[derive(Clone, Debug)]
pub(crate) struct Scale {
    /// Without one, the axis has no numbers either.
    pub label: Option<String>,
    pub ends: [f64; 2],
    /// Whether only whole numbers mean anything.
    pub whole: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    pub dashed: bool,
}

/// What marks a point.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Sign {
    Dot(Colour),
    Ring(Colour),
    Cross,
}

#[derive(Clone, Debug)]
pub(crate) struct Chart {
    pub(super) size: [u32; 2],
    /// The pixels within the axes: the top left corner, and the width and height.
    corner: [i32; 2],
    pub inner: [f64; 2],
    ends: [[f64; 2]; 2],
    axes: String,
    /// Cut off at the axes, unlike `signs`.
    marks: String,
    signs: String,
}

impl Scale {
    pub fn new(name: &str, unit: Option<&str>, ends: [f64; 2]) -> Self {
        let label = unit.map_or(name.into(), |unit| format!("{name} ({unit})"));
        Self { label: Some(label), ends, whole: false }
    }

    /// One that holds these values, with a margin.
    pub fn around(name: &str, unit: Option<&str>, values: impl IntoIterator<Item = f64>) -> Self {
        let hull = |[lo, hi]: [f64; 2], [it, _]: [f64; 2]| [lo.min(it), hi.max(it)];
        let usable = values.into_iter().filter(|value| value.abs() < LARGEST);
        let [lo, hi] = usable.map(|value| [value; 2]).reduce(hull).unwrap_or_default();
        let size = lo.abs().max(hi.abs());
        let is_flat = hi - lo <= (size * 1e-6).max(1.0 / LARGEST);
        let margin = if is_flat {
            (0.05 * size).max(if size < 1e-12 { 1.0 } else { 0.0 })
        } else {
            0.06 * (hi - lo)
        };
        Self::new(name, unit, [lo - margin, hi + margin])
    }

    /// A state variable's range, in which each cell is equally wide.
    pub fn of_state(state: &StateVar, axis: &Axis) -> Self {
        let (range, whole) = (axis.range(), axis.is_discrete());
        let margin = if whole { 0.5 } else { 0.0 };
        let ends = [range.lo - margin, range.hi + margin];
        Self { whole, ..Self::new(&state.name, state.unit.as_deref(), ends) }
    }

    /// The ends, unless ticks cannot be counted between them.
    fn usable_ends(&self) -> [f64; 2] {
        let [lo, hi] = self.ends;
        let size = lo.abs().max(hi.abs());
        let is_usable = size < LARGEST && hi - lo > (size * 1e-12).max(1.0 / LARGEST);
        if is_usable { self.ends } else { Self::around("", None, self.ends).ends }
    }

    fn ticks(&self, room: u32) -> usize {
        let most = if self.whole { (self.ends[1] - self.ends[0]) as usize + 1 } else { usize::MAX };
        (room as usize).clamp(4, 12).min(most.max(2))
    }

    fn tick(&self, value: f64) -> String {
        // Stepping through zero leaves a crumb.
        let is_zero = value.abs() < 1e-9 * (self.ends[1] - self.ends[0]);
        let value = if is_zero { 0.0 } else { rounded(value, 10) };
        let is_shown = self.label.is_some() && !(self.whole && value.fract() != 0.0);
        if is_shown { shortest(value) } else { String::new() }
    }
}

impl Pen {
    pub const fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashed: false }
    }

    pub(super) fn attributes(self) -> String {
        let dashes = if self.dashed { r#" stroke-dasharray="6 4""# } else { "" };
        format!(r#"fill="none" stroke="{}" stroke-width="{}"{dashes}"#, self.colour, self.width)
    }
}

impl Sign {
    pub(super) fn at(self, [x, y]: [f64; 2]) -> String {
        let circle = format!(r#"<circle cx="{x:.1}" cy="{y:.1}" r="3.5""#);
        match self {
            Self::Dot(colour) => format!(r#"{circle} fill="{colour}"/>"#),
            Self::Ring(colour) => format!(r##"{circle} fill="#fff" stroke="{colour}"/>"##),
            Self::Cross => format!(
                r#"<path d="M{x:.1} {y:.1}m-4-4l8 8m0-8l-8 8" stroke="{}" stroke-width="2"/>"#,
                palette::FAILURE
            ),
        }
    }
}

impl Chart {
    pub fn new(size: [u32; 2], heading: &str, x: &Scale, y: &Scale) -> Self {
        let ends = [x.usable_ends(), y.usable_ends()];
        let top = if heading.is_empty() { 8 } else { HEADING_HEIGHT };
        let mut svg = String::new();
        let [(left, top), (right, bottom)] =
            draw_axes(&mut svg, size, top, [x, y], ends).expect("a string takes any drawing");
        let inner = [right - left, bottom - top].map(f64::from);
        let body = svg.split_once('>').and_then(|(_, rest)| rest.rsplit_once("</svg>"));
        let mut axes = body.unwrap_or_default().0.replace('\n', "");
        if !heading.is_empty() {
            axes += &text([left.into(), 15.0], "", heading);
        }
        let (marks, signs) = Default::default();
        Self { size, corner: [left, top], inner, ends, axes, marks, signs }
    }

    /// Where values lie, in pixels from the top left corner of the axes.
    pub fn place(&self, values: [f64; 2]) -> [f64; 2] {
        let [x, y] = [0, 1].map(|index| {
            let [lo, hi] = self.ends[index];
            ((values[index] - lo) / (hi - lo)).clamp(-100.0, 100.0)
        });
        [x * self.inner[0], (1.0 - y) * self.inner[1]]
    }

    /// Adds SVG whose coordinates are as `place` gives them.
    pub fn add(&mut self, svg: &str) {
        self.marks += svg;
    }

    /// Draws lines through points that have been placed.
    pub fn lines(&mut self, lines: &[Vec<[f64; 2]>], pen: Pen) {
        let round = r#"stroke-linejoin="round" stroke-linecap="round""#;
        self.marks += &format!("<g {} {round}>", pen.attributes());
        for line in lines {
            // A lone point shows only as a line to itself.
            let points = line.iter().cycle().take(line.len().max(2));
            let points: Vec<_> = points.map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
            self.marks += &format!(r#"<polyline points="{}"/>"#, points.join(" "));
        }
        self.marks += "</g>";
    }

    /// Draws a path that shows on any background.
    pub fn outline(&mut self, path: &str, pen: Pen) {
        for pen in [Pen::new(palette::WHITE, pen.width + 2.0), pen] {
            self.marks += &format!(r#"<path d="{path}" {}/>"#, pen.attributes());
        }
    }

    /// Tints all that lies between two values of the upright axis.
    pub fn band(&mut self, ends: [f64; 2], colour: Colour) {
        let ([bottom, top], width) = (ends.map(|end| self.place([0.0, end])[1]), self.inner[0]);
        self.marks += &format!(
            r#"<path d="M0 {top:.1}H{width}V{bottom:.1}H0z" fill="{colour}" opacity=".8"/>"#
        );
    }

    /// Hatches everything, which then shows wherever later marks leave a gap.
    pub fn hatch(&mut self) {
        self.marks += &hatching(self.inner);
    }

    /// Marks a point, at the edge if it lies beyond.
    pub fn sign(&mut self, values: [f64; 2], sign: Sign) {
        let place = self.place(values);
        if !place.iter().any(|it| it.is_nan()) {
            self.signs += &sign.at([0, 1].map(|index| place[index].clamp(0.0, self.inner[index])));
        }
    }

    pub(super) fn svg(&self) -> String {
        let Self { corner: [left, top], inner: [width, height], axes, marks, signs, .. } = self;
        let size = format!(r#"width="{width}" height="{height}""#);
        let border = Pen::new(palette::GREY, 1.0).attributes();
        format!(
            r#"{axes}<g transform="translate({left} {top})"><svg {size}>{marks}</svg><rect {size} {border}/>{signs}</g>"#
        )
    }
}

/// Gives the top left and the bottom right corner of the axes.
fn draw_axes(
    svg: &mut String,
    [width, height]: [u32; 2],
    top: u32,
    [x, y]: [&Scale; 2],
    [[left, right], [low, high]]: [[f64; 2]; 2],
) -> Result<[(i32, i32); 2], DrawingAreaErrorKind<std::io::Error>> {
    let root = SVGBackend::with_string(svg, (width, height)).into_drawing_area();
    let mut chart = ChartBuilder::on(&root)
        .margin(4)
        .margin_top(top)
        .margin_right(16)
        .x_label_area_size(if x.label.is_some() { AXIS_HEIGHT } else { 0 })
        .y_label_area_size(if y.label.is_some() { 64 } else { 0 })
        .build_cartesian_2d(left..right, low..high)?;
    let [x_label, y_label] = [x, y].map(|it| brief(it.label.as_deref().unwrap_or_default()));
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.08))
        .axis_style(BLACK.mix(0.35))
        .x_labels(x.ticks(width / 55))
        .y_labels(y.ticks(height / 28))
        .x_label_formatter(&|value| x.tick(*value))
        .y_label_formatter(&|value| y.tick(*value))
        .label_style(FONT)
        .x_desc(x_label)
        .y_desc(y_label)
        .draw()?;
    root.present()?;
    Ok([(left, high), (right, low)].map(|corner| chart.backend_coord(&corner)))
}

pub(super) fn hatching([width, height]: [f64; 2]) -> String {
    let starts = (0..(width + height) as u32).step_by(6);
    let path: String = starts.map(|x| format!("M{x} 0l-{height} {height}")).collect();
    format!(r#"<path d="{path}" {}/>"#, Pen::new(palette::GREY, 1.0).attributes())
}

pub(super) fn text([x, y]: [f64; 2], attributes: &str, words: &str) -> String {
    format!(r#"<text x="{x:.1}" y="{y:.1}" {attributes}>{}</text>"#, markup(&brief(words)))
}

fn brief(words: &str) -> String {
    let mut words = one_line(words);
    if let Some((end, _)) = words.char_indices().nth(LONGEST_LABEL) {
        words.replace_range(end.., "…");
    }
    words
}
