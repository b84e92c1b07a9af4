//! `sweep.svg`: a panel for each measure, with flash against it.

mod labels;
mod scale;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::results::{Costs, Measure, Results, Row};
use crate::error::{Error, Result};
use crate::text::one_line;
use crate::units::{count, rounded, shortest, time_unit};
use labels::{Pixel, Placer};
use scale::Scale;

const WIDTH: u32 = 900;
const PANEL_HEIGHT: u32 = 380;
const HEAD_HEIGHT: u32 = 70;
const FONT: &str = "sans-serif";
const BEST_COLOUR: RGBColor = RGBColor(0, 90, 170);
const OTHER_COLOUR: RGBColor = RGBColor(110, 110, 110);
const FAILED_COLOUR: RGBColor = RGBColor(200, 60, 30);

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Best,
    Holds,
    Failed,
}

/// The designs of one rank that have the same costs.
struct Mark<'a> {
    costs: Costs,
    rank: Rank,
    rows: Vec<&'a Row>,
}

struct Panel<'a> {
    title: String,
    /// The best come first, from left to right.
    marks: Vec<Mark<'a>>,
}

pub(super) fn trade_offs(results: &Results) -> Result<String> {
    let panels: Vec<_> =
        results.measures().iter().filter_map(|it| Panel::new(results, it)).collect();
    let mut svg = String::new();
    draw(&mut svg, results, &panels)
        .map_err(|cause| Error::environment(format!("cannot plot the sweep: {cause}")))?;
    Ok(svg)
}

fn draw(svg: &mut String, results: &Results, panels: &[Panel]) -> Drawn {
    let height = HEAD_HEIGHT + PANEL_HEIGHT * panels.len() as u32;
    let root = SVGBackend::with_string(svg, (WIDTH, height)).into_drawing_area();
    root.fill(&WHITE)?;
    let (head, body) = root.split_vertically(HEAD_HEIGHT);
    head.draw(&Text::new(one_line(&results.name), (90, 12), (FONT, 24)))?;
    if panels.is_empty() {
        head.draw(&Text::new("No design has a set-up time or a ripple.", (90, 46), (FONT, 16)))?;
        return root.present();
    }
    let key = [(Rank::Best, "best trade-off"), (Rank::Holds, "holds"), (Rank::Failed, "failed")];
    for ((rank, meaning), x) in key.into_iter().zip([96, 240, 330]) {
        rank.draw(&head, (x, 52))?;
        head.draw(&Text::new(meaning, (x + 12, 46), (FONT, 16)))?;
    }
    let flash = one_line(&format!("flash on {} (bytes)", results.target));
    for (panel, area) in panels.iter().zip(body.split_evenly((panels.len(), 1))) {
        panel.draw(&root, &area, &flash)?;
    }
    root.present()
}

impl<'a> Panel<'a> {
    /// None if no design has the measure.
    fn new(results: &'a Results, measure: &Measure) -> Option<Self> {
        let costs = |row: &'a Row| Some((row, row.costs(measure).filter(|it| it.1 < 1e150)?));
        let points = || results.designs.iter().filter_map(costs);
        let greatest = points().map(|(_, costs)| costs.1).reduce(f64::max)?;
        let (title, factor) = match (&measure.ripple_of, &measure.unit) {
            (Some(state), Some(unit)) => (format!("worst ripple of {state} ({unit})"), 1.0),
            (Some(state), None) => (format!("worst ripple of {state}"), 1.0),
            (None, _) => {
                let (unit, factor) = time_unit(greatest);
                (format!("worst set-up time ({unit})"), factor)
            }
        };
        let mut marks: Vec<Mark> = Vec::new();
        for (row, (flash, value)) in points() {
            let (costs, rank) = ((flash, value * factor), Rank::of(row, measure));
            match marks.iter_mut().find(|mark| (mark.costs, mark.rank) == (costs, rank)) {
                Some(mark) => mark.rows.push(row),
                None => marks.push(Mark { costs, rank, rows: vec![row] }),
            }
        }
        marks.sort_by(|a, b| a.rank.cmp(&b.rank).then(a.costs.0.total_cmp(&b.costs.0)));
        Some(Self { title: one_line(&title), marks })
    }

    fn draw(&self, root: &Area, area: &Area, flash: &str) -> Drawn {
        let costs = || self.marks.iter().map(|mark| mark.costs);
        let (across, up) =
            (Scale::around(costs().map(|it| it.0)), Scale::around(costs().map(|it| it.1)));
        let titles = (across.title(flash), up.title(&self.title));
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .margin_right(30)
            .x_label_area_size(48)
            .y_label_area_size(80)
            .build_cartesian_2d(across, up)?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .bold_line_style(BLACK.mix(0.1))
            .x_label_formatter(&|&it| if it.fract() == 0.0 { count(it) } else { String::new() })
            .y_label_formatter(&|&it| shortest(rounded(it, 7)))
            .label_style((FONT, 15))
            .x_desc(titles.0)
            .y_desc(titles.1)
            .draw()?;
        let pixels: Vec<_> = costs().map(|costs| chart.backend_coord(&costs)).collect();
        let best = &pixels[..self.marks.partition_point(|mark| mark.rank == Rank::Best)];
        // Steps and no slopes, since there is no design between two of them.
        let steps = best.windows(2).flat_map(|pair| [pair[0], (pair[1].0, pair[0].1), pair[1]]);
        root.draw(&PathElement::new(steps.collect::<Vec<_>>(), BEST_COLOUR.mix(0.4)))?;
        for (mark, &pixel) in self.marks.iter().zip(&pixels).rev() {
            mark.rank.draw(root, pixel)?;
        }
        let mut placer = Placer::new(chart.plotting_area().get_pixel_range(), &pixels);
        self.marks.iter().zip(pixels).try_for_each(|(mark, at)| mark.label(root, at, &mut placer))
    }
}

impl Mark<'_> {
    /// The best get their values if there is room, and the others their numbers in the table.
    fn label(&self, root: &Area, at: Pixel, placer: &mut Placer) -> Drawn {
        let numbers: Vec<_> = self.rows.iter().map(|row| format!("#{}", row.design)).collect();
        let first = one_line(&format!("{} {}", numbers[0], self.rows[0].label));
        let full = match numbers.len() {
            1 => first,
            _ => format!("{first} (and {})", numbers[1..].join(", ")),
        };
        let texts = [full, numbers.join(", "), format!("{}…", numbers[0])];
        let texts = &texts[usize::from(self.rank != Rank::Best)..];
        let Some((text, place)) = texts.iter().find_map(|it| Some((it, placer.place(at, it)?)))
        else {
            return Ok(());
        };
        let colour = self.rank.colour();
        if let Some(end) = place.leader {
            root.draw(&PathElement::new([at, end], colour.mix(0.5)))?;
        }
        root.draw(&Text::new(text.as_str(), place.corner, (FONT, 15).into_font().color(&colour)))
    }
}

impl Rank {
    fn of(row: &Row, measure: &Measure) -> Self {
        match row.figures.verdict.holds() {
            true if row.best_trade_off.contains(&measure.name()) => Self::Best,
            true => Self::Holds,
            false => Self::Failed,
        }
    }

    fn colour(self) -> RGBColor {
        match self {
            Self::Best => BEST_COLOUR,
            Self::Holds => OTHER_COLOUR,
            Self::Failed => FAILED_COLOUR,
        }
    }

    fn draw(self, area: &Area, at: Pixel) -> Drawn {
        match self {
            Self::Best => area.draw(&Circle::new(at, 6, self.colour().filled())),
            Self::Holds => area.draw(&Circle::new(at, 4, self.colour().stroke_width(2))),
            Self::Failed => area.draw(&Cross::new(at, 4, self.colour().stroke_width(2))),
        }
    }
}
