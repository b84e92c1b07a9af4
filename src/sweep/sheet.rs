//! `sweep.csv`.

use std::io::{self, Write};

use super::results::{Results, Row};
use crate::outcome::label;
use crate::text::one_line;
use crate::units::shortest;

pub(super) fn write(results: &Results, file: &mut dyn Write) -> io::Result<()> {
    let mut sheet = csv::Writer::from_writer(file);
    for row in &results.designs {
        let (titles, cells): (Vec<_>, Vec<_>) = columns(results, row).into_iter().unzip();
        if row.design == 1 {
            sheet.write_record(titles.iter().map(|title| inert(title)))?;
        }
        sheet.write_record(cells.iter().map(|cell| inert(cell)))?;
    }
    sheet.flush()
}

/// Each column's title, and the row's cell in it.
fn columns(results: &Results, row: &Row) -> Vec<(String, String)> {
    let own = own_columns(results, row);
    let varied = row.values.iter().map(|(name, value)| {
        let is_taken = own.iter().any(|(title, _)| title == name);
        (if is_taken { format!("vary.{name}") } else { name.clone() }, value.clone())
    });
    own[..1].iter().cloned().chain(varied).chain(own[1..].iter().cloned()).collect()
}

fn own_columns(results: &Results, row: &Row) -> Vec<(String, String)> {
    fn whole(value: Option<impl ToString>) -> Option<String> {
        value.map(|it| it.to_string())
    }
    let figures = &row.figures;
    let first = [
        ("design", Some(row.design.to_string())),
        ("verdict", Some(label(figures.verdict))),
        ("adc_bits", whole(figures.adc_bits)),
        ("flash_bytes", whole(figures.flash_bytes)),
        ("ram_bytes", whole(figures.ram_bytes)),
        ("nodes", whole(figures.nodes)),
        ("initial_states", whole(figures.initial_states)),
        ("initial_controllable", whole(figures.initial_controllable)),
        ("runs", whole(figures.runs)),
        ("failed_runs", whole(figures.failed_runs)),
        ("setup_time.mean", figures.setup_time.mean.map(shortest)),
        ("setup_time.max", figures.setup_time.max.map(shortest)),
        ("guaranteed_setup_time", figures.guaranteed_setup_time.map(shortest)),
    ];
    let ripples = results.measures().into_iter().filter(|it| it.ripple_of.is_some());
    let ripples = ripples.map(|it| (it.name(), it.of(figures).map(shortest)));
    let last = [
        ("best_trade_off", Some(row.best_trade_off.join(" "))),
        ("notes", Some(figures.notes().join(". "))),
    ];
    let titled = |(title, cell): (&str, Option<String>)| (title.to_owned(), cell);
    let columns = first.map(titled).into_iter().chain(ripples).chain(last.map(titled));
    columns.map(|(title, cell)| (title, cell.unwrap_or_default())).collect()
}

/// A spreadsheet would run a cell that begins like a formula, unless an apostrophe comes first.
fn inert(cell: &str) -> String {
    let cell = one_line(cell);
    let is_number = cell.parse().is_ok_and(f64::is_finite);
    let is_formula = cell.trim_start().starts_with(['=', '+', '-', '@']) && !is_number;
    if is_formula { format!("'{cell}") } else { cell }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_become_text_and_numbers_stay_numbers() {
        let cells = ["=1+1", " @SUM(A1)", "-pi", "+1+1", "-inf", "\t=1", "-0.5", "1e-6", ""];
        let expected =
            ["'=1+1", "' @SUM(A1)", "'-pi", "'+1+1", "'-inf", "\\t=1", "-0.5", "1e-6", ""];
        assert_eq!(cells.map(inert), expected);
    }
}
