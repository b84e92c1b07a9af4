//! A proved controller, corrupted in one cell.

use quantloop_hil::campaign::{Campaign, Cause};
use quantloop_hil::judge::Verdict;
use quantloop_synth::Algorithm;

use crate::{Case, controller};

/// The original, except that in the cell of `state` it answers `region` and `action`.
fn mutant(case: &Case, original: &str, state: [f64; 2], region: bool, action: u16) -> String {
    let grid = &case.problem.grid;
    let codes = grid.codes(grid.quantise(&state));
    let here = format!("(x[0] == {} && x[1] == {})", codes[0], codes[1]);
    let renamed = original.replace("ctrlRegion", "oldRegion").replace("ctrlLaw", "oldLaw");
    let old_action =
        "static uint16_t old(const uint16_t x[]) { uint16_t u[1]; oldLaw(x, u); return u[0]; }";
    let region = format!("{here} ? {region} : oldRegion(x)");
    format!(
        "{renamed}\n{old_action}\n{}",
        controller(&region, &format!("{here} ? {action} : old(x)"))
    )
}

#[test]
fn one_wrong_cell_of_65536_is_found_and_replays() {
    let mut case = Case::shipped("paper/pendulum", &["b=8"]);
    case.problem.model = None;
    let original = case.synthesise(Algorithm::Optimal).c.source;
    assert_eq!(case.judge(&original).verdict, Verdict::Proved);
    let mutations = [
        ([1.0, 3.9], true, 2, Cause::LeftRange),
        ([-2.0, 1.3], false, 0, Cause::OutsideRegion),
        ([0.7, -2.1], true, 3, Cause::ControllerFault),
    ];
    for (state, region, action, cause) in mutations {
        let c = mutant(&case, &original, state, region, action);
        let judgement = case.judge(&c);
        assert_eq!(judgement.verdict, Verdict::Failed, "{state:?}");
        assert!(judgement.proof.unwrap().guarantee.is_none());
        let failure = judgement.simulation.first_failure().unwrap();
        assert!(failure.cause == cause && case.regions.is_initial(&failure.start.state));
        let campaign = Campaign::new(&case.problem, &case.regions, &judgement.campaign).unwrap();
        let again =
            campaign.run_from(&case.load(&c), std::slice::from_ref(&failure.start), &()).unwrap();
        assert_eq!(again.first_failure(), Some(failure));
    }

    // Hanging straight down with the motor off, the pendulum stays there for ever.
    let asleep = case.judge(&mutant(&case, &original, [std::f64::consts::PI, 0.0], true, 0));
    assert!(asleep.verdict != Verdict::Proved && asleep.proof.unwrap().guarantee.is_none());

    // No run is ever in a cell beyond the wrap.
    assert_eq!(
        case.judge(&mutant(&case, &original, [3.4, 0.0], false, 0)).verdict,
        Verdict::Proved
    );
}
