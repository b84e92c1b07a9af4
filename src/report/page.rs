//! The HTML around the pictures. Its words are the summary's.

use quantloop_hil::judge::Verdict;
use quantloop_model::SpecKind;

use super::gallery::{Exhibit, Gallery, Picture};
use crate::outcome::{Failure, FailureKind, label};
use crate::summary::{self, Row};
use crate::text::markup;
use crate::units::{bound, count, percent, time};
use crate::{Comparison, Outcome};

const PARTS: &str = include_str!("parts.html");
/// Of a longer scenario only the beginning is shown.
const MOST_SCENARIO_CHARS: usize = 20_000;

/// Markup. A `&str` becomes it only by being escaped.
#[derive(Clone, Default)]
struct Html(String);

impl<T: AsRef<str>> From<T> for Html {
    fn from(text: T) -> Self {
        Self(markup(text.as_ref()))
    }
}

impl FromIterator<Html> for Html {
    fn from_iter<I: IntoIterator<Item = Html>>(parts: I) -> Self {
        Self(parts.into_iter().map(|part| part.0).collect())
    }
}

/// The part of `parts.html` with this name, its `{}` filled in turn.
fn part<const N: usize>(name: &str, fillings: [Html; N]) -> Html {
    let mut parts = PARTS.split("<!-- ").filter_map(|part| part.split_once(" -->\n"));
    let (_, template) = parts.find(|(its, _)| *its == name).expect("the part is in parts.html");
    let fillings = fillings.iter().map(|it| it.0.as_str()).chain([""]);
    Html(template.split("{}").zip(fillings).flat_map(<[&str; 2]>::from).collect())
}

pub(crate) fn page(outcome: &Outcome, gallery: &Gallery, scenario_text: &str) -> String {
    let sections = [
        ("actions", "Action map", Some(exhibit(&gallery.actions))),
        ("results", "Results", Some(results(outcome))),
        ("setup", "Set-up time", Some(exhibit(&gallery.setup))),
        ("runs", "Runs", Some(exhibit(&gallery.runs))),
        ("ripple", "Ripple", Some(exhibit(&gallery.ripple))),
        ("targets", "Footprint and timing", Some(targets(outcome))),
        ("limits", "Limits", Some(limits(outcome))),
        ("baseline", "Baseline", Some(baseline(outcome.baseline.as_ref()))),
        ("counterexamples", "Counterexamples", counterexamples(outcome, gallery)),
        ("scenario", "Scenario", Some(scenario(scenario_text))),
    ];
    let (mut links, mut body) = (Html::default(), Html::default());
    for (id, title, content) in sections {
        if let Some(content) = content {
            links.0 += &part("link", [id.into(), title.into()]).0;
            body.0 += &part("section", [id.into(), title.into(), content]).0;
        }
    }
    let title = format!("{}: {}", outcome.name, label(outcome.verdict));
    let (style, version) = (Html(include_str!("style.css").into()), env!("CARGO_PKG_VERSION"));
    part("page", [title.into(), style, verdict(outcome), links, body, version.into()]).0
}

fn verdict(outcome: &Outcome) -> Html {
    let subject = format!(
        "{} · {} · period {} · target {}",
        outcome.scenario.display(),
        label(outcome.kind),
        time(outcome.period),
        outcome.target
    );
    let options = Some(&outcome.options).filter(|it| !it.is_empty());
    let subject = options.map_or(subject.clone(), |options| format!("{subject} · {options}"));
    let scope = match outcome.verdict {
        Verdict::Proved => Some(part("proved", [])),
        Verdict::Passed => Some(part("passed", [])),
        Verdict::Failed => None,
    };
    let claim = summary::coverage(outcome);
    let is_news = |it: &&Failure| it.help.is_some() || !claim.contains(&it.message);
    let failures = outcome.failures.iter().filter(is_news).map(|failure| {
        let help = failure.help.iter().map(|help| part("help", [help.into()])).collect();
        part("failure", [(&failure.message).into(), help])
    });
    let warnings = outcome.warnings.iter().map(|warning| part("warning", [warning.into()]));
    part(
        "verdict",
        [
            (&outcome.name).into(),
            subject.into(),
            label(outcome.verdict).into(),
            label(outcome.verdict).into(),
            (&claim).into(),
            scope.unwrap_or_default(),
            headlines(outcome),
            failures.chain(warnings).collect(),
        ],
    )
}

fn headlines(outcome: &Outcome) -> Html {
    let (findings, simulation) = (&outcome.findings, &outcome.findings.simulation);
    let proved = findings.proof.as_ref().map_or("none".into(), |proof| {
        percent(proof.initial_cells - proof.unproved_cells, proof.initial_cells)
    });
    let passed =
        format!("{} / {}", count(simulation.runs - simulation.failed), count(simulation.runs));
    let mut tiles = vec![
        (proved, "initial cells proved".to_string()),
        (passed, "simulated runs passed".into()),
    ];
    if outcome.kind != SpecKind::Safety {
        let guaranteed = outcome.guarantee().and_then(|it| it.setup_time);
        tiles.extend(
            simulation.setup_time.max.map(|it| (time(it), "longest simulated set-up".into())),
        );
        tiles.extend(guaranteed.map(|it| (time(bound(it, true)), "guaranteed set-up".into())));
    }
    let board = findings.footprint.iter().find(|(target, _)| *target != "host");
    tiles.extend(board.or(findings.footprint.first_key_value()).map(|(target, footprint)| {
        (format!("{} B", count(footprint.flash_bytes)), format!("flash on {target}"))
    }));
    tiles.iter().map(|(value, what)| part("tile", [value.into(), what.into()])).collect()
}

fn note(words: &str) -> Html {
    part("note", [words.into()])
}

fn exhibit(exhibit: &Exhibit) -> Html {
    part("exhibit", [note(&exhibit.note), exhibit.pictures.iter().map(picture).collect()])
}

fn picture(picture: &Picture) -> Html {
    let class = if picture.is_wide { "wide" } else { "half" };
    part("picture", [class.into(), Html(picture.svg.clone()), (&picture.caption).into()])
}

fn facts(rows: impl IntoIterator<Item = Row>) -> Html {
    let rows = rows.into_iter().map(|(label, words)| part("fact", [label.into(), words.into()]));
    part("facts", [rows.collect()])
}

fn results(outcome: &Outcome) -> Html {
    facts(summary::results(outcome))
}

fn targets(outcome: &Outcome) -> Html {
    let mut rows = summary::target::rows(outcome);
    if outcome.timing().is_none() {
        rows.push(("Execution time", "not measured; that takes a board or its emulator".into()));
    }
    let footprints = outcome.findings.footprint.iter();
    let compilers = footprints.map(|(target, it)| format!("{target}: {}", it.compiler));
    rows.extend(summary::under("Compiler", compilers));
    facts(rows)
}

fn status(name: String) -> Html {
    part("status", [(&name).into(), name.into()])
}

fn limits(outcome: &Outcome) -> Html {
    if outcome.limits.is_empty() {
        return note("The scenario sets none.");
    }
    let rows = outcome.limits.iter();
    let rows = rows.map(|it| part("fact", [status(label(it.status)), (&it.message).into()]));
    part("facts", [rows.collect()])
}

fn baseline(comparison: Option<&Comparison>) -> Html {
    let Some(comparison) = comparison else { return note("None was compared with.") };
    let rows = comparison.changes.iter().map(|change| {
        let cells = change.cells();
        let [metric, old, new, difference] = [0, 1, 2, 3].map(|index| (&cells[index]).into());
        part("change", [metric, old, new, difference, status(label(change.status))])
    });
    let table = comparison.has_entry().then(|| part("changes", [rows.collect()]));
    let notes = comparison.notes.iter().map(|it| note(&format!("Baseline: {it}.")));
    table.into_iter().chain(notes).collect()
}

fn counterexamples(outcome: &Outcome, gallery: &Gallery) -> Option<Html> {
    let mut plots = gallery.counterexamples.iter();
    let show = |failure: &Failure| {
        let plot = if failure.kind == FailureKind::Run { plots.next() } else { None };
        let (message, replay) = ((&failure.message).into(), failure.replay.as_ref()?.into());
        Some(part("counterexample", [message, replay, plot.map(picture).unwrap_or_default()]))
    };
    Some(outcome.failures.iter().filter_map(show).collect()).filter(|it: &Html| !it.0.is_empty())
}

fn scenario(text: &str) -> Html {
    let mut shown: String = text.chars().take(MOST_SCENARIO_CHARS).collect();
    if shown.len() < text.len() {
        shown += "\n… (the rest is left out)";
    }
    part("listing", [shown.replace("\r\n", "\n").replace('\t', "    ").trim_end().into()])
}
