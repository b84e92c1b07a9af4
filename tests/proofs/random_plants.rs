//! What is proved of random smooth plants holds in simulation.

use quantloop_hil::campaign::Campaign;
use quantloop_hil::judge::Verdict;
use quantloop_synth::Algorithm;
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::Case;

fn random_scenario(rng: &mut ChaCha8Rng) -> String {
    let terms = [
        "sin(2*x)",
        "x*y/2",
        "tanh(y)",
        "-x^3/4",
        "cos(x + y)",
        "y*abs(y)/2",
        "exp(-x^2)",
        "atan(x)",
    ];
    let mut term =
        || format!("{:.2}*({})", rng.random_range(-0.5..0.5), terms.choose(rng).unwrap());
    let (a, b, c) = (term(), term(), term());
    let kind = ["reach", "reach-once", "reach-stay"].choose(rng).unwrap();
    let (noise, push) = ([0.0, 0.01].choose(rng).unwrap(), [0.0, 0.1].choose(rng).unwrap());
    let period = [0.05, 0.1, 0.2].choose(rng).unwrap();
    format!(
        "period = {period}\n[state]\nx = {{ range = [-2, 2], cells = 90, noise = {noise} }}\ny = {{ range = [-2, 2], cells = 70 }}\n\
         [input]\nu = {{ values = [0, -1.5, 1.5] }}\n[disturbance]\nd = {{ range = [-{push}, {push}] }}\n\
         [plant]\nequations = ['der(x) = y + {a}', 'der(y) = {b} + {c} + u + d']\n\
         [spec]\nkind = '{kind}'\ninitial = 'x^2 + y^2 <= 0.8'\ngoal = 'abs(x) <= 0.4 and abs(y) <= 0.9'"
    )
}

#[test]
fn no_run_takes_longer_or_strays_further_than_was_proved() {
    let mut rng = ChaCha8Rng::seed_from_u64(7);
    let mut proved = 0;
    for algorithm in [Algorithm::Optimal, Algorithm::Small].repeat(10) {
        let text = random_scenario(&mut rng);
        let case = Case::new(&text, &[]);
        let synthesis = case.synthesise(algorithm);
        if synthesis.statistics.initial_controllable < synthesis.statistics.initial_states {
            continue;
        }
        let judgement = case.judge(&synthesis.c.source);
        assert_eq!(judgement.verdict, Verdict::Proved, "{text}\n{:?}", judgement.proof);
        let guarantee = judgement.proof.unwrap().guarantee.unwrap();
        assert!(
            judgement.simulation.setup_time.unwrap().max <= guarantee.setup_time.unwrap(),
            "{text}"
        );

        let campaign = Campaign::new(&case.problem, &case.regions, &judgement.campaign).unwrap();
        let host = case.load(&synthesis.c.source);
        for start in &judgement.starts[..20] {
            let samples = campaign.replay(&host, start).unwrap().samples;
            for sample in samples.iter().skip_while(|sample| !sample.in_goal) {
                let mut axes = sample.state.iter().zip(&guarantee.after_setup);
                assert!(
                    axes.all(|(value, [lo, hi])| lo <= value && value <= hi),
                    "{text}\n{sample:?}"
                );
                assert!(
                    sample.in_goal || guarantee.settling_time.is_none_or(|time| sample.time < time),
                    "{text}"
                );
            }
        }
        proved += 1;
    }
    assert!(proved >= 12, "only {proved} of the plants were controllable");
}
