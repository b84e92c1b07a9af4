//! A sweep in words.

use super::answer::{Choice, Fit};
use super::record::Status;
use super::results::{Measure, Results, Row};
use crate::outcome::label;
use crate::summary::table;
use crate::text::one_line;
use crate::units::{count, counted, quantity, time};

impl Results {
    /// A row for each design, and under them the notes on each.
    pub fn table(&self) -> String {
        let mut measures = self.measures();
        measures.retain(|it| self.designs.iter().any(|row| it.of(&row.figures).is_some()));
        let title = |it: &Measure| match &it.ripple_of {
            Some(state) => format!("Ripple of {state}"),
            None => "Set-up".into(),
        };
        let head = (["#".into()].into_iter().chain(self.varied.iter().cloned()))
            .chain(["Verdict".into(), "ADC bits".into(), format!("Flash ({})", self.target)])
            .chain(measures.iter().map(title));
        let rows = self.designs.iter().map(|row| cells(row, &measures));
        let mut text = format!(
            "{}\n\n{}",
            one_line(&format!("{} ({})", self.name, self.scenario)),
            table([head.collect()].into_iter().chain(rows))
        );
        if self.designs.iter().any(|row| !row.best_trade_off.is_empty()) {
            text +=
                "\n* A best trade-off between flash and that figure, which is of the worst run.\n";
        }
        text + &self.notes()
    }

    /// The first reason why each design does not hold, and all that qualifies one that does.
    fn notes(&self) -> String {
        let mut notes: Vec<(String, Vec<String>)> = Vec::new();
        for row in &self.designs {
            let shown = if row.figures.verdict.holds() { usize::MAX } else { 1 };
            for note in row.figures.notes().into_iter().take(shown) {
                let number = format!("#{}", row.design);
                match notes.iter_mut().find(|(known, _)| *known == note) {
                    Some((_, numbers)) => numbers.push(number),
                    None => notes.push((note, vec![number])),
                }
            }
        }
        let line = |(note, numbers): &(String, Vec<_>)| {
            format!("{}: {}\n", numbers.join(", "), one_line(note))
        };
        let lines: String = notes.iter().map(line).collect();
        if lines.is_empty() { lines } else { format!("\n{lines}") }
    }

    /// The answer to the question that a sweep is for.
    pub fn conclusion(&self) -> String {
        let unchecked =
            self.designs.iter().filter(|it| it.figures.verdict == Status::Error).count();
        let caveat = match unchecked {
            0 => String::new(),
            _ => format!(
                "{} could not be checked; the same command tries again.\n",
                counted(unchecked, "design")
            ),
        };
        let Some(answer) = &self.answer else {
            return format!("{caveat}No design is known to hold.\n");
        };
        let (fewest, smallest) = (&answer.fewest_bits, &answer.smallest_flash);
        let mut tried = self.designs.iter().filter_map(|row| row.figures.adc_bits);
        let bits = match fewest.adc_bits {
            Some(bits) if tried.any(|it| it < bits) => bits.to_string(),
            Some(bits) => format!("{bits} (no fewer were tried)"),
            None => "none".into(),
        };
        let flash = format!("{} on {}", bytes(smallest.flash_bytes), self.target);
        let mut rows = vec![self.choice("Fewest ADC bits", &bits, fewest)];
        if fewest.design != smallest.design {
            rows.extend(fewest.boards.iter().map(fit));
        }
        rows.push(self.choice("Smallest flash", &flash, smallest));
        rows.extend(smallest.boards.iter().map(fit));
        caveat + &table(rows)
    }

    fn choice(&self, title: &str, figure: &str, choice: &Choice) -> Vec<String> {
        let Row { design, label: values, figures, .. } = &self.designs[choice.design - 1];
        vec![title.into(), format!("{figure}, {} with #{design}: {values}", label(figures.verdict))]
    }
}

fn cells(row: &Row, measures: &[Measure]) -> Vec<String> {
    let figures = &row.figures;
    let figure = |measure: &Measure| {
        let mark = if row.best_trade_off.contains(&measure.name()) { " *" } else { "" };
        match (measure.of(figures), &measure.ripple_of) {
            (None, _) => "-".into(),
            (Some(seconds), None) => time(seconds) + mark,
            (Some(swing), Some(_)) => quantity(swing, measure.unit.as_deref()) + mark,
        }
    };
    let bits = figures.adc_bits.map_or("-".into(), |bits| bits.to_string());
    ([row.design.to_string()].into_iter())
        .chain(row.values.iter().map(|(_, value)| value.clone()))
        .chain([label(figures.verdict), bits, bytes(figures.flash_bytes)])
        .chain(measures.iter().map(figure))
        .collect()
}

fn fit(fit: &Fit) -> Vec<String> {
    let (board, reason) = (&fit.board, fit.reason.clone().unwrap_or_default());
    let (own, room) = (bytes(fit.flash_bytes), bytes(fit.flash_capacity));
    let text = match fit.fits {
        Some(true) => format!("fits the {board}, in {own} of its {room}"),
        Some(false) => reason,
        None => format!("not tried on the {board}: {reason}"),
    };
    vec![String::new(), text]
}

fn bytes(bytes: Option<u64>) -> String {
    bytes.map_or("-".into(), |bytes| format!("{} B", count(bytes)))
}
