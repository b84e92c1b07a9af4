//! Charts in rows, and their legend.

use super::chart::{Chart, Pen, Sign, hatching, text};
use super::palette::{self, Colour, Ramp};
use crate::units::shortest;

/// The width of a figure that fills a page.
pub(crate) const WIDTH: u32 = 920;
const ROW_HEIGHT: f64 = 20.0;
/// An ample mean, since no font is at hand to measure.
const LETTER_WIDTH: f64 = 6.9;
const INDENT: f64 = 12.0;

/// What a legend explains.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Key {
    Fill(Colour),
    Hatching,
    Line(Pen),
    Sign(Sign),
}

/// A picture that stands by itself. It has no `id` and no style sheet, so a page can hold many.
#[derive(Clone, Debug)]
pub(crate) struct Figure {
    width: u32,
    title: Option<String>,
    charts: Vec<Chart>,
    ramp: Option<(String, Ramp)>,
    keys: Vec<(Key, String)>,
}

impl Key {
    /// In a box of 20 by 12 pixels.
    fn svg(self) -> String {
        let patch = |fill: &str| {
            format!(r#"<rect width="20" height="12" fill="{fill}" stroke="{}"/>"#, palette::GREY)
        };
        match self {
            Self::Fill(colour) => patch(&colour.to_string()),
            Self::Hatching => hatching([20.0, 12.0]) + &patch("none"),
            Self::Line(pen) => format!(r#"<path d="M2 6h16" {}/>"#, pen.attributes()),
            Self::Sign(sign) => sign.at([10.0, 6.0]),
        }
    }
}

impl Figure {
    pub fn new(width: u32, charts: Vec<Chart>) -> Self {
        Self { width, title: None, charts, ramp: None, keys: Vec::new() }
    }

    pub fn titled(self, title: &str) -> Self {
        Self { title: Some(title.into()), ..self }
    }

    pub fn with_ramp(self, label: &str, ramp: Ramp) -> Self {
        Self { ramp: Some((label.into(), ramp)), ..self }
    }

    pub fn with_keys<S: Into<String>>(mut self, keys: impl IntoIterator<Item = (Key, S)>) -> Self {
        self.keys.extend(keys.into_iter().map(|(key, words)| (key, words.into())));
        self
    }

    pub fn is_wide(&self) -> bool {
        self.width == WIDTH
    }

    pub fn svg(&self) -> String {
        let mut flow = Flow { width: self.width.into(), ..Flow::default() };
        if let Some(title) = &self.title {
            let style = r#"font-size="16" font-weight="bold""#;
            flow.put([flow.width, 30.0], &text([INDENT, 20.0], style, title));
        }
        for chart in &self.charts {
            flow.put(chart.size.map(f64::from), &chart.svg());
        }
        if let Some((label, ramp)) = &self.ramp {
            flow.put([flow.width, 50.0], &colour_bar(label, ramp));
        }
        flow.put([flow.width, 4.0], "");
        for (key, words) in &self.keys {
            let patch = format!(r#"<svg x="{INDENT}" width="20" height="12">{}</svg>"#, key.svg());
            let width = INDENT + 28.0 + LETTER_WIDTH * words.chars().count() as f64;
            flow.put([width, ROW_HEIGHT], &(patch + &text([INDENT + 25.0, 10.5], "", words)));
        }
        let Flow { width, bottom: height, svg, .. } = flow;
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="12"><rect width="100%" height="100%" fill="#fff"/>{svg}</svg>"##
        )
    }
}

/// Boxes set like words on a page.
#[derive(Default)]
struct Flow {
    width: f64,
    next: [f64; 2],
    bottom: f64,
    svg: String,
}

impl Flow {
    fn put(&mut self, [width, height]: [f64; 2], svg: &str) {
        if self.next[0] + width > self.width {
            self.next = [0.0, self.bottom];
        }
        let [x, y] = self.next;
        self.svg += &format!("\n<g transform=\"translate({x:.0} {y:.0})\">{svg}</g>");
        (self.next[0], self.bottom) = (x + width, self.bottom.max(y + height));
    }
}

fn colour_bar(label: &str, ramp: &Ramp) -> String {
    let (left, step) = (INDENT + 8.0, 400.0 / ramp.colours.len() as f64);
    let mut svg = text([left, 13.0], "", label);
    for (index, colour) in ramp.colours.iter().enumerate() {
        let x = left + step * index as f64;
        svg += &format!(r#"<path d="M{x:.1} 19h{step:.1}v12H{x:.1}z" fill="{colour}"/>"#);
    }
    let edges: Vec<_> = (0..=ramp.colours.len()).map(|index| shortest(ramp.edge(index))).collect();
    let widest = edges.iter().map(String::len).max().unwrap_or(1) as f64 * LETTER_WIDTH + 6.0;
    for (index, edge) in edges.iter().enumerate().step_by((widest / step).ceil() as usize) {
        svg += &text([left + step * index as f64, 45.0], r#"text-anchor="middle""#, edge);
    }
    svg
}
