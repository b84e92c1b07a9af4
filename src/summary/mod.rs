//! Outcomes in words.

pub(crate) mod runs;
pub(crate) mod suite;
pub(crate) mod synthesis;
pub(crate) mod target;

use std::fmt;

use quantloop_hil::judge::Verdict;
use quantloop_model::SpecKind;

use crate::Outcome;
use crate::outcome::{Bounds, Failure, Variables, label};
use crate::text::one_line;
use crate::units::{count, percent, time};

/// A label and what is said of it. An empty label continues the row above.
pub(crate) type Row = (&'static str, String);

/// What a command shows: a title, rows of facts, and then what needs attention.
#[derive(Default)]
pub(crate) struct Page<'a> {
    pub title: String,
    pub rows: Vec<Row>,
    pub appendix: String,
    pub warnings: &'a [String],
    pub failures: &'a [Failure],
    pub last_line: String,
}

impl fmt::Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows =
            table(self.rows.iter().map(|(label, text)| vec![format!("  {label}"), text.clone()]));
        let appendix = self.appendix.lines().map(|line| format!("  {line}\n")).collect();
        let warnings =
            self.warnings.iter().map(|it| format!("Warning: {}\n", one_line(it))).collect();
        let failures = self.failures.iter().map(|it| format!("- {it}")).collect();
        let line = |text: &str| if text.is_empty() { String::new() } else { one_line(text) + "\n" };
        let mut parts =
            vec![line(&self.title), rows, appendix, warnings, failures, line(&self.last_line)];
        parts.retain(|part| !part.is_empty());
        f.write_str(&parts.join("\n"))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.message.replace('\n', "\n  "))?;
        self.help.iter().try_for_each(|help| writeln!(f, "  What may help: {help}."))?;
        self.replay.iter().try_for_each(|replay| writeln!(f, "  To replay it:\n    {replay}"))
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let page = Page {
            title: format!(
                "{} ({}): {}, period {}",
                self.name,
                self.scenario.display(),
                label(self.kind),
                time(self.period)
            ),
            rows: rows(self),
            appendix: self.baseline.as_ref().map(ToString::to_string).unwrap_or_default(),
            warnings: &self.warnings,
            failures: &self.failures,
            last_line: format!("{}: {}", label(self.verdict).to_uppercase(), coverage(self)),
        };
        page.fmt(f)
    }
}

/// What a check found of the controller and its closed loop.
pub(crate) fn results(outcome: &Outcome) -> Vec<Row> {
    let findings = &outcome.findings;
    let mut rows = Vec::from_iter(outcome.controller.clone().map(|file| ("Controller", file)));
    rows.extend(findings.synthesis.iter().flat_map(synthesis::rows));
    rows.extend(grown_goal(findings.grown_goal.as_ref(), &outcome.variables));
    rows.extend(runs::rows(outcome));
    rows
}

/// The facts of a check.
fn rows(outcome: &Outcome) -> Vec<Row> {
    let mut rows = results(outcome);
    rows.extend(target::rows(outcome));
    rows.extend(under("Limits", outcome.limits.iter().map(|limit| limit.message.clone())));
    rows.extend(outcome.out.as_ref().map(|out| files(out, &outcome.files)));
    if outcome.cached {
        rows.push((
            "Cache",
            "nothing had changed, so these results are cached; --no-cache repeats the work".into(),
        ));
    }
    rows
}

/// What the verdict covers, or its first reason.
pub(crate) fn coverage(outcome: &Outcome) -> String {
    let findings = &outcome.findings;
    let runs = format!("all {} simulated runs meet the spec", count(findings.simulation.runs));
    let mut text = match (outcome.verdict, &findings.proof, &findings.board) {
        (Verdict::Failed, ..) => {
            let first = outcome.failures.first().and_then(|it| it.message.lines().next());
            first.unwrap_or_default().trim_end_matches(':').into()
        }
        (Verdict::Proved, ..) => {
            format!("every trajectory from the initial region {}", claim(outcome.kind))
        }
        (_, _, Some(board)) if findings.host_verdict == Verdict::Proved => format!(
            "proved on the host, and {} runs are identical on {}; --exhaustive carries the proof over",
            count(board.runs),
            outcome.target
        ),
        (_, Some(proof), _) => {
            format!(
                "{runs}, but {} of the initial cells are unproved",
                percent(proof.unproved_cells, proof.initial_cells)
            )
        }
        (_, None, _) => format!("{runs}, but nothing is proved"),
    };
    if outcome.timing().is_some_and(|timing| timing.within_period == Some(false)) {
        text += &format!(". TOO SLOW for its period on {}", outcome.target);
    }
    if outcome.verdict != Verdict::Failed && !outcome.untested.is_empty() {
        text += &format!(". Untested: {}", outcome.untested.join(", "));
    }
    text + "."
}

fn claim(kind: SpecKind) -> &'static str {
    match kind {
        SpecKind::Reach => "reaches the goal, again and again",
        SpecKind::ReachOnce => "reaches the goal",
        SpecKind::ReachStay => "reaches the goal and stays in it",
        SpecKind::Safety => "stays safe for ever",
    }
}

pub(crate) fn grown_goal(bounds: Option<&Bounds>, variables: &Variables) -> Option<Row> {
    bounds.map(|bounds| {
        ("Grown goal", format!("the cells that touch it, within {}", variables.bounds(bounds)))
    })
}

pub(crate) fn files(folder: impl fmt::Display, names: &[String]) -> Row {
    ("Files", format!("{} in {folder}", names.join(", ")))
}

/// Several rows under one label.
pub(crate) fn under(
    label: &'static str,
    texts: impl IntoIterator<Item = String>,
) -> impl Iterator<Item = Row> {
    [label].into_iter().chain(std::iter::repeat("")).zip(texts)
}

/// Lines with their columns aligned.
pub(crate) fn table(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows: Vec<Vec<_>> =
        rows.into_iter().map(|row| row.iter().map(|cell| one_line(cell)).collect()).collect();
    // A very long cell sticks out rather than widening all the others.
    let width = |column: usize| {
        let widths = rows.iter().filter_map(|row| Some(row.get(column)?.chars().count()));
        widths.filter(|&width| width < 100).max().unwrap_or(0)
    };
    let widths: Vec<_> = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(width).collect();
    let line = |row: &Vec<String>| {
        let cells: String =
            row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}  ")).collect();
        format!("{}\n", cells.trim_end())
    };
    rows.iter().map(line).collect()
}
