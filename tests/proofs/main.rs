//! The proof, on synthesised, corrupted and hand-written controllers.

mod by_hand;
mod mutations;
mod random_plants;
mod shipped;

use quantloop_hil::judge::{JudgeOptions, Judgement, judge};
use quantloop_hil::target::{Host, Source};
use quantloop_model::{Problem, Regions, scenario};
use quantloop_synth::{Algorithm, Options, Synthesis, synthesise};

struct Case {
    problem: Problem,
    regions: Regions,
    options: JudgeOptions,
}

impl Case {
    fn new(text: &str, overrides: &[&str]) -> Self {
        let overrides: Vec<_> = overrides.iter().map(|text| text.parse().unwrap()).collect();
        let problem = scenario::parse(text, &overrides).unwrap_or_else(|error| panic!("{error}"));
        let mut options = JudgeOptions::default();
        options.campaign.runs = Some(60);
        options.campaign.window_steps = Some(100);
        Self { regions: Regions::new(&problem).unwrap(), problem, options }
    }

    fn shipped(name: &str, overrides: &[&str]) -> Self {
        let path = format!("{}/scenarios/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        Self::new(&std::fs::read_to_string(path).unwrap(), overrides)
    }

    fn synthesise(&self, algorithm: Algorithm) -> Synthesis<'_> {
        let mut options = Options::default();
        options.algorithm = algorithm;
        synthesise(&self.problem, &self.regions, &options, &()).unwrap()
    }

    fn load(&self, c: &str) -> Host {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("controller.c");
        std::fs::write(&path, c).unwrap();
        Host::load(&Source::generated(path).unwrap(), &self.problem).unwrap()
    }

    fn judge(&self, c: &str) -> Judgement {
        judge(&self.problem, &self.regions, &self.load(c), &self.options, &()).unwrap()
    }
}

/// C whose region and first input are these expressions.
fn controller(region: &str, law: &str) -> String {
    format!(
        "#include <stdbool.h>\n#include <stdint.h>\n\
         bool ctrlRegion(const uint16_t x[]) {{ (void)x; return {region}; }}\n\
         void ctrlLaw(const uint16_t x[], uint16_t u[]) {{ (void)x; u[0] = (uint16_t)({law}); }}\n"
    )
}
