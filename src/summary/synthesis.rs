//! What synthesis made, and what it could not.

use super::Row;
use crate::outcome::{Blocked, Cause, Failure, FailureKind, Miss, Synthesis, Tiny, Variables};
use crate::text::one_line;
use crate::units::{count, counted, number, percent, rounded, shortest};

pub(crate) fn rows(synthesis: &Synthesis) -> Vec<Row> {
    let figures = &synthesis.figures;
    let mut controller = format!(
        "{}, {} in {} form",
        figures.algorithm,
        counted(figures.nodes, "node"),
        figures.form
    );
    if let (Some(mean), Some(max)) = (figures.mean_steps, figures.max_steps) {
        controller += &format!(
            "; {} abstract steps to the goal on average, {} at most",
            number(mean),
            count(max)
        );
    }
    let controllable = format!(
        "{} of the {} initial cells, and {} of all {}",
        percent(figures.initial_controllable, figures.initial_states),
        count(figures.initial_states),
        percent(figures.controllable, figures.states),
        count(figures.states)
    );
    let mut rows = vec![("Controller", controller)];
    rows.extend(figures.tiny.as_ref().map(|tiny| ("", search(tiny))));
    rows.extend(synthesis.form_reason.clone().map(|reason| ("", reason)));
    rows.push(("Controllable", controllable));
    rows
}

pub(crate) fn warnings(synthesis: &Synthesis, variables: &Variables) -> Vec<String> {
    let describe = |what: &str, blocked: &Blocked, advice: &str| {
        let inputs: Vec<_> = blocked
            .example_inputs
            .iter()
            .map(|(name, &it)| format!("{name} = {}", number(it)))
            .collect();
        format!(
            "{what} for {} pairs of a cell and an action, which go unused; one is {} with {}. {advice}",
            count(blocked.pairs),
            inputs.join(", "),
            variables.bounds(&blocked.example_cell)
        )
    };
    let stranded = match synthesis.cells_without_successor {
        0 => String::new(),
        cells => format!("In {} that is so of every action. ", counted(cells, "cell")),
    };
    let no_successor = synthesis.no_successor.as_ref().map(|blocked| {
        let advice = format!("{stranded}The range of an auxiliary or a constraint may cut it off.");
        describe("the model may have no successor", blocked, &advice)
    });
    let no_enclosure = synthesis.no_enclosure.as_ref().map(|blocked| {
        describe(
            "there is no enclosure of the step",
            blocked,
            "A function may leave its domain there, or the state blow up.",
        )
    });
    no_successor
        .into_iter()
        .chain(no_enclosure)
        .chain(synthesis.misses().iter().map(miss))
        .collect()
}

fn search(tiny: &Tiny) -> String {
    let steps = tiny.slack_used.map(|used| format!(", and this takes {used:.2} times its steps"));
    let advice = match tiny.stopped_by.as_str() {
        "effort" => "; more --effort may give fewer nodes",
        "slack" => "; more --slack may give fewer nodes",
        "budget" => "; the budget needs no fewer nodes",
        _ => "",
    };
    format!(
        "optimal has {}{}{advice}",
        counted(tiny.optimal_nodes, "node"),
        steps.unwrap_or_default()
    )
}

fn miss(miss: &Miss) -> String {
    let name = miss
        .variable
        .as_ref()
        .map_or(miss.limit.clone(), |variable| format!("{}.{variable}", miss.limit));
    let [allowed, measured, best] =
        [miss.allowed, miss.measured, miss.best].map(|value| shortest(rounded(value, 6)));
    let others = match miss.best <= miss.allowed {
        true => "those that meet it miss another limit".into(),
        false => format!("the best of all has {best}"),
    };
    format!(
        "tiny found no controller within the budget. {name} stands in the way: the closest has {measured} against {allowed}, and {others}."
    )
}

/// How much of the initial region is not controllable, where, and what might help.
pub(crate) fn shortfall(synthesis: &Synthesis, variables: &Variables) -> Option<Failure> {
    let (all, won) = (synthesis.figures.initial_states, synthesis.figures.initial_controllable);
    if won == all {
        return None;
    }
    let mut message = format!(
        "the initial region is not all controllable: {} of its {} cells are ({}):",
        count(won),
        count(all),
        percent(won, all)
    );
    for part in &synthesis.uncontrolled {
        message += &format!("\n{} {}, within", counted(part.cells, "cell"), explain(part.cause).0);
        message.extend(
            part.boxes.iter().map(|bounds| format!("\n  {}", one_line(&variables.bounds(bounds)))),
        );
    }
    let help = synthesis.uncontrolled.first().map(|commonest| explain(commonest.cause).1.into());
    Some(Failure { help, ..Failure::new(FailureKind::Uncontrollable, message) })
}

/// What is wrong with such cells, and what might help.
fn explain(cause: Cause) -> (&'static str, &'static str) {
    match cause {
        Cause::Unsafe => {
            ("may be unsafe", "keep `initial` a cell, and the noise, away from the edge of `safe`")
        }
        Cause::NoUsableAction => (
            "cannot be kept safe and within the ranges for even one period",
            "a smaller `initial`, wider ranges, stronger inputs or a shorter period",
        ),
        Cause::CannotStaySafe => (
            "cannot be kept safe and within the ranges",
            "a smaller `initial`, wider ranges, stronger inputs or more bits",
        ),
        Cause::GoalCannotBeHeld => (
            "can reach the goal, but the goal cannot be held or reached again",
            "more bits, a wider goal, a shorter period, or kind = \"reach-once\"",
        ),
        Cause::CannotReachGoal => (
            "can be kept safe, but not forced into the goal",
            "more bits, a wider goal, stronger inputs, or a period in which the state crosses a cell or more",
        ),
    }
}
