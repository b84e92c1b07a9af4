//! Writes `controller.h`.

use quantloop_model::{Domain, InputVar, Number, Problem, Range, StateVar, to_f64};

use super::c_text::{Prefix, comment_text, fill};

pub(super) fn header(problem: &Problem, prefix: &Prefix) -> String {
    let states =
        problem.states.iter().enumerate().map(|(index, state)| state_text(index, state, prefix));
    let inputs =
        problem.inputs.iter().enumerate().map(|(index, input)| input_text(index, input, prefix));
    fill(
        include_str!("templates/controller.h"),
        &[
            ("P", prefix.as_str()),
            ("NAME", &comment_text(&problem.name)),
            ("PROTOTYPES", &prototypes(prefix)),
            ("PERIOD", &decimal(&problem.period)),
            ("STATE_COUNT", &problem.states.len().to_string()),
            ("INPUT_COUNT", &problem.inputs.len().to_string()),
            ("STATES", &states.collect::<String>()),
            ("INPUTS", &inputs.collect::<String>()),
        ],
    )
}

pub(super) fn prototypes(prefix: &Prefix) -> String {
    fill(include_str!("templates/prototypes.h"), &[("P", prefix.as_str())])
}

fn state_text(index: usize, state: &StateVar, prefix: &Prefix) -> String {
    let (name, Range { lo, hi }, cells) = (comment_text(&state.name), &state.range, state.cells);
    let offset = match decimal(lo).strip_prefix('-') {
        Some(magnitude) => format!("{name} + {magnitude}"),
        None => format!("{name} - {}", decimal(lo)),
    };
    let mut lines = vec![format!(
        "x[{index}]: {}, from {} to {}",
        title(&state.name, &state.unit),
        decimal(lo),
        decimal(hi)
    )];
    if let Some(Range { lo, hi }) = &state.wrap {
        lines.push(format!(
            "First bring it into [{}, {}] by whole turns.",
            decimal(lo),
            decimal(hi)
        ));
    }
    if state.domain == Domain::Real {
        lines.push(format!("code = floor(({offset}) / {} * {cells})", decimal(&(hi - lo))));
        lines.push(format!("The upper end itself has code {}.", cells - 1));
    } else {
        lines.push(format!("code = {offset}"));
    }
    documented_macro(&lines, &format!("{prefix}CTRL_CELLS_{index}"), cells as usize)
}

fn input_text(index: usize, input: &InputVar, prefix: &Prefix) -> String {
    let mut lines = vec![format!("u[{index}]: {}", title(&input.name, &input.unit))];
    let values = input.values.iter().enumerate();
    lines.extend(values.map(|(place, value)| format!("{place} means {}", decimal(value))));
    documented_macro(&lines, &format!("{prefix}CTRL_VALUES_{index}"), input.values.len())
}

fn documented_macro(lines: &[String], name: &str, value: usize) -> String {
    format!("\n/* {}\n */\n#define {name} {value}u\n", lines.join("\n *   "))
}

fn title(name: &str, unit: &Option<String>) -> String {
    comment_text(&unit.as_ref().map_or_else(|| name.to_owned(), |unit| format!("{name} in {unit}")))
}

/// The shortest decimal that gives the nearest double.
fn decimal(number: &Number) -> String {
    let text = format!("{:?}", to_f64(number));
    text.strip_suffix(".0").unwrap_or(&text).to_owned()
}
