//! One measurement, made in a process of its own so that its peak memory is its own.

use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Instant;

use quantloop_hil::judge::{JudgeOptions, Verdict, judge};
use quantloop_hil::target::{Board, Footprint, Host, Source};
use quantloop_model::{Progress, Regions, scenario};
use quantloop_synth::{Algorithm, Form, Options, TargetKind, synthesise};
use serde::{Deserialize, Serialize};

use crate::Result;

/// The argument that makes this program run a job.
pub const COMMAND: &str = "job";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Design {
    Optimal,
    Small,
    Tiny { slack: f64 },
}

/// What is measured after synthesis.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Then {
    Nothing,
    /// The size of the smaller form on the host and on Cortex-M.
    Sizes,
    /// That, and the size of the paper's form.
    SizesAndGoto,
    Judge,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Job {
    pub scenario: String,
    pub overrides: Vec<String>,
    pub design: Design,
    pub then: Then,
    pub threads: usize,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Stage {
    pub name: String,
    pub seconds: f64,
    pub peak_mib: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Measured {
    pub pairs: usize,
    pub controllable: usize,
    pub controllable_share: f64,
    pub mean_steps: f64,
    pub law_nodes: usize,
    pub region_nodes: usize,
    pub nodes: usize,
    pub stages: Vec<Stage>,
    pub host_bytes: u64,
    pub cortex_bytes: u64,
    pub goto_bytes: u64,
    pub verdict: Option<Verdict>,
}

impl Measured {
    pub fn seconds(&self) -> f64 {
        self.stages.iter().map(|stage| stage.seconds).sum()
    }

    pub fn seconds_in(&self, names: &[&str]) -> f64 {
        self.stages
            .iter()
            .filter(|stage| names.contains(&&*stage.name))
            .map(|stage| stage.seconds)
            .sum()
    }

    pub fn peak_mib(&self) -> f64 {
        self.stages.iter().map(|stage| stage.peak_mib).fold(0.0, f64::max)
    }
}

impl Job {
    pub fn run(&self) -> Result<Measured> {
        eprintln!("{} {:?} {:?}", self.scenario, self.overrides, self.design);
        let mut child = Command::new(std::env::current_exe()?);
        let output = child
            .args([COMMAND, &serde_json::to_string(self)?])
            .stderr(Stdio::inherit())
            .output()?;
        serde_json::from_slice(&output.stdout).map_err(|_| format!("{self:?} failed").into())
    }

    fn measure(&self) -> Result<Measured> {
        let clock = Clock::default();
        clock.begin("analysis", 0);
        let overrides = self
            .overrides
            .iter()
            .map(|text| text.parse())
            .collect::<std::result::Result<Vec<_>, _>>()?;
        let problem = scenario::parse(&std::fs::read_to_string(&self.scenario)?, &overrides)?;
        let regions = Regions::new(&problem)?;
        let mut options = Options::default();
        match self.design {
            Design::Optimal => options.algorithm = Algorithm::Optimal,
            Design::Small => options.algorithm = Algorithm::Small,
            Design::Tiny { slack } => {
                (options.algorithm, options.tiny.slack) = (Algorithm::Tiny, slack)
            }
        }
        let synthesis = synthesise(&problem, &regions, &options, &clock)?;
        clock.stop();

        let statistics = &synthesis.statistics;
        let mut measured = Measured {
            pairs: statistics.states * statistics.actions,
            controllable: statistics.controllable,
            controllable_share: statistics.controllable as f64 / statistics.states as f64,
            mean_steps: statistics.mean_steps.unwrap_or(0.0),
            law_nodes: statistics.law_nodes,
            region_nodes: statistics.region_nodes,
            nodes: statistics.nodes,
            ..Measured::default()
        };
        let folder = tempfile::tempdir()?;
        let source = |form, target| {
            let mut c = options.c.clone();
            (c.form, c.target) = (form, target);
            write(folder.path(), &synthesis.law.to_c(&c)?.source)
        };
        if matches!(self.then, Then::Sizes | Then::SizesAndGoto) {
            measured.host_bytes =
                Footprint::on_host(&source(Form::Auto, TargetKind::Host)?)?.flash_bytes;
            measured.cortex_bytes =
                Board::Stm32f405.footprint(&source(Form::Auto, TargetKind::CortexM)?)?.flash_bytes;
        }
        if self.then == Then::SizesAndGoto {
            measured.goto_bytes =
                Footprint::on_host(&source(Form::Goto, TargetKind::Host)?)?.flash_bytes;
        }
        if self.then == Then::Judge {
            let host = Host::load(&source(Form::Auto, TargetKind::Host)?, &problem)?;
            drop(synthesis);
            measured.verdict =
                Some(judge(&problem, &regions, &host, &JudgeOptions::default(), &clock)?.verdict);
        }
        measured.stages = clock.finish();
        Ok(measured)
    }
}

fn write(folder: &Path, c: &str) -> Result<Source> {
    let path = folder.join("controller.c");
    std::fs::write(&path, c)?;
    Ok(Source::generated(path)?)
}

pub fn serve(job: &str) -> Result<()> {
    let job: Job = serde_json::from_str(job)?;
    rayon::ThreadPoolBuilder::new().num_threads(job.threads).build_global()?;
    println!("{}", serde_json::to_string(&job.measure()?)?);
    Ok(())
}

/// Times each stage, and takes its peak of resident memory from Linux's `/proc`.
#[derive(Default)]
struct Clock {
    running: Mutex<Option<(String, Instant)>>,
    done: Mutex<Vec<Stage>>,
}

impl Clock {
    fn stop(&self) {
        let Some((name, began)) = self.running.lock().expect("nothing panics").take() else {
            return;
        };
        let status =
            std::fs::read_to_string("/proc/self/status").expect("the benchmark needs Linux");
        let peak = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok()
        });
        let peak_mib = peak.expect("Linux reports the peak") / 1024.0;
        self.done.lock().expect("nothing panics").push(Stage {
            name,
            seconds: began.elapsed().as_secs_f64(),
            peak_mib,
        });
    }

    fn finish(self) -> Vec<Stage> {
        self.stop();
        self.done.into_inner().expect("nothing panics")
    }
}

impl Progress for Clock {
    fn begin(&self, stage: &str, _: u64) {
        self.stop();
        std::fs::write("/proc/self/clear_refs", "5").expect("Linux lets a process reset its peak");
        *self.running.lock().expect("nothing panics") = Some((stage.into(), Instant::now()));
    }
}
