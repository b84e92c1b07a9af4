//! Pictures as SVG: a `chart` has axes and marks, a `figure` lays charts out over a legend, and a
//! `timeline` is the figure of runs against time.

mod chart;
mod figure;
pub(crate) mod palette;
mod thinning;
mod timeline;

use quantloop_hil::campaign::Trajectory;
use quantloop_model::{Problem, Regions};

pub(crate) use chart::{Chart, Pen, Scale, Sign};
pub(crate) use figure::{Figure, Key, WIDTH};
pub(crate) use thinning::{Point, curve};
pub(crate) use timeline::{Timeline, Trace, state_points};

/// Each state variable and each input against time, one above the other.
pub(crate) fn trajectory(problem: &Problem, regions: &Regions, trajectory: &Trajectory) -> String {
    let title = match &trajectory.failure {
        Some(failure) => format!("{}: {}", problem.name, failure.cause),
        None => problem.name.clone(),
    };
    let trace = Trace::whole("", palette::RUNS[0], trajectory);
    Timeline::new(problem, regions).runs(&[trace], WIDTH).titled(&title).svg()
}
