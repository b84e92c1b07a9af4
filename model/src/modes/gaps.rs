//! The states at which no mode applies.

use super::polyhedron::Polyhedron;
use super::{Context, Failure, MAX_MODES, Mode};

/// Sets whose union holds every state, with a disturbance, that is in no mode's guard.
pub(super) fn gaps(context: &Context, modes: &[Mode]) -> Result<Vec<Polyhedron>, Failure> {
    let mut uncovered = vec![Polyhedron::default()];
    for mode in modes {
        let mut rest = Vec::new();
        for mut part in uncovered {
            if context.is_empty(&part.with(mode.guard.inequalities())) {
                rest.push(part);
                continue;
            }
            for side in mode.guard.inequalities() {
                let outside = part.with([side.negated().tightened(&|term| context.is_whole(term))]);
                if !context.is_empty(&outside) {
                    rest.push(outside);
                }
                part.add(side);
            }
        }
        if rest.len() > MAX_MODES {
            return Err(Failure::TooManyModes);
        }
        uncovered = rest;
    }
    Ok(uncovered)
}
