//! The numbers behind the map of guaranteed set-up time.

use quantloop_hil::judge::{JudgeOptions, judge};
use quantloop_hil::target::{Host, Source};
use quantloop_model::{Cell, Regions, scenario};

use crate::sandbox::{Sandbox, TANK};

#[test]
fn no_run_takes_longer_than_the_bound_of_its_cell() {
    let (sandbox, problem) = (Sandbox::new(), scenario::parse(TANK, &[]).unwrap());
    let (regions, mut options) = (Regions::new(&problem).unwrap(), JudgeOptions::default());
    options.campaign.runs = Some(300);
    options.campaign.window_steps = Some(5);
    let judged = |quirk| {
        sandbox.controller(quirk);
        let host = Host::load(&Source::foreign(sandbox.path("mine.c")).unwrap(), &problem).unwrap();
        judge(&problem, &regions, &host, &options, &()).unwrap()
    };

    let sound = judged("");
    let bounds = sound.setup_bounds.unwrap();
    for run in &sound.simulation.per_run {
        let bound = bounds.at(problem.grid.quantise(&run.start.state)).unwrap();
        assert!(run.setup_time.unwrap() <= bound + 1e-12, "{run:?}");
    }
    let longest = regions.initial().iter().filter_map(|cell| bounds.at(cell)).reduce(f64::max);
    assert_eq!(longest, sound.proof.unwrap().guarantee.unwrap().setup_time);
    assert_eq!([0, 32].map(|code| bounds.at(Cell(code))), [None, Some(0.0)]);

    // Only runs from above can meet the fault at the code 50.
    let faulty = judged("u[0] = 9").setup_bounds.unwrap();
    assert_eq!(faulty.at(Cell(55)), Some(f64::INFINITY));
    assert_eq!(faulty.at(Cell(10)), bounds.at(Cell(10)));
}
