//! Campaigns against compiled C.

use quantloop_hil::campaign::Outcome;
use quantloop_hil::target::{Host, Source};

use crate::fixture::*;

fn run_with_quirk(quirk: &str) -> Outcome {
    let (case, folder) = (Case::homing(""), tempfile::tempdir().unwrap());
    let path = folder.path().join("home.c");
    std::fs::write(&path, format!("#define QUIRK {quirk}\n{}", include_str!("home.c"))).unwrap();
    case.run(&Host::load(&Source::foreign(&path).unwrap(), &case.problem).unwrap())
}

#[test]
fn the_c_gives_the_same_outcome_as_its_law() {
    assert_eq!(run_with_quirk(""), Case::homing("").run(&law(home)));
}

#[test]
fn faults_of_the_c_name_the_state() {
    for (quirk, what) in [
        ("abort()", "the controller crashed with SIGABRT"),
        ("u[0] = 3", "ctrlLaw set u[0] to 3"),
        ("for (volatile int spin = 1; spin;) {}", "the controller did not return"),
    ] {
        let outcome = run_with_quirk(quirk);
        let failure = outcome.first_failure().unwrap();
        assert!(failure.message.starts_with(what), "{}", failure.message);
        assert_eq!(failure.codes, [40]);
    }
}
