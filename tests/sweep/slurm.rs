//! `--slurm`, on a real cluster.

use std::fs::File;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, ExitStatus};

use serde_json::{Value, json};

use crate::cluster::{Cluster, wait_for};
use crate::sandbox::{Sandbox, has, text};
use crate::{assert_same_files, column};

/// A shell, or Slurm's patterns for file names, would make something else of this.
const ODD_FOLDER: &str = "it's $(touch oops) 100%j\\n";

/// quantloop with `--slurm --json`, under way. It is killed if the test fails.
struct Submission<'a> {
    sandbox: &'a Sandbox,
    process: Child,
    jobs: usize,
}

impl<'a> Submission<'a> {
    fn begin(sandbox: &'a Sandbox, cluster: &Cluster, arguments: &str, out: &str) -> Self {
        // A test that runs in the background has Ctrl-C ignored, and would pass that on.
        let mut command = Command::new("env");
        command.args(["--default-signal=INT", env!("CARGO_BIN_EXE_quantloop")]);
        command.args(arguments.split(' ')).args(["--slurm", "--json", "--out", out]);
        command.current_dir(sandbox.path(".")).env("SLURM_CONF", cluster.configuration());
        // A user's default must not hide the jobs.
        command.env("SQUEUE_NAMES", "other").env("TMPDIR", sandbox.path("."));
        let [stdout, stderr] =
            ["stdout", "stderr"].map(|it| File::create(sandbox.path(it)).unwrap());
        Self { sandbox, process: command.stdout(stdout).stderr(stderr).spawn().unwrap(), jobs: 0 }
    }

    /// The number of the next job that it submits.
    fn next_job(&mut self) -> u32 {
        let (sandbox, place) = (self.sandbox, self.jobs);
        let job = || {
            let notes = sandbox.read("stderr");
            notes.split(" as Slurm job ").nth(place + 1)?.split_once('.')?.0.parse().ok()
        };
        wait_for("a job", || job().is_some() || self.process.try_wait().unwrap().is_some());
        self.jobs += 1;
        job().unwrap_or_else(|| panic!("no job was submitted: {}", sandbox.read("stderr")))
    }

    fn status(&mut self) -> ExitStatus {
        wait_for("quantloop", || self.process.try_wait().unwrap().is_some());
        self.process.wait().unwrap()
    }

    #[track_caller]
    fn finish(mut self, code: i32) -> Value {
        assert_eq!(self.status().code(), Some(code), "{}", self.sandbox.read("stderr"));
        serde_json::from_str(&self.sandbox.read("stdout")).unwrap()
    }
}

impl Drop for Submission<'_> {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// Loses one task of a job that is on hold, and lets the rest and then the lost one run.
fn lose_task(cluster: &Cluster, submission: &mut Submission, task: &str) {
    let first = submission.next_job();
    cluster.run(&format!("scancel {first}_{task}"));
    cluster.run(&format!("scontrol release {first}"));
    let second = submission.next_job();
    assert_eq!(cluster.tasks(second, "%K"), [task]);
    cluster.run(&format!("scontrol release {second}"));
}

#[test]
fn a_sweep_that_loses_a_task_gives_the_files_of_a_local_one() {
    let (sandbox, cluster) = (Sandbox::new(), Cluster::start());
    let sweep = "sweep tank.toml --vary bits=2,6,7 --set pump=1.5";
    sandbox.run(0, &format!("{sweep} --out local"));
    let mut held =
        Submission::begin(&sandbox, &cluster, &format!("{sweep} --sbatch=--hold"), ODD_FOLDER);
    // The nodes must work on the scenario as it was.
    wait_for("the job", || !sandbox.read("stderr").is_empty());
    sandbox.edit("tank.toml", "0.2*x", "0.3*x");
    lose_task(&cluster, &mut held, "1");
    assert_eq!(held.finish(0)["reused"], 0);
    assert_same_files(&sandbox, "local", ODD_FOLDER);
    assert_eq!(sandbox.names(ODD_FOLDER), [".sweep", "sweep.csv", "sweep.json", "sweep.svg"]);
    assert!(!sandbox.path("oops").exists());
}

#[test]
fn a_campaign_that_loses_a_shard_gives_the_results_of_a_local_one() {
    let (sandbox, cluster) = (Sandbox::new(), Cluster::start());
    let timeless = |mut check: Value| {
        check["seconds"].take();
        check
    };
    let check = "check tank.toml --runs 200 --seed 3 --set b=7 --prefix tank_ --no-cache";
    let local = timeless(sandbox.json(0, &format!("{check} --out out")));
    let mut held = Submission::begin(
        &sandbox,
        &cluster,
        &format!("{check} --shards 3 --sbatch=--hold"),
        "out",
    );
    lose_task(&cluster, &mut held, "2");
    assert_eq!(timeless(held.finish(0)), local);

    // The user's own C crashes, and the campaign stops early within a shard.
    sandbox.controller("*(volatile int *)0 = 0");
    let check = "check tank.toml --runs 200 --controller mine.c";
    let local = timeless(sandbox.json(1, &format!("{check} --out out")));
    has(text(&local["simulation"]["stopped_early"]), "enough runs had failed");
    let sharded = Submission::begin(&sandbox, &cluster, &format!("{check} --shards 4"), "out");
    assert_eq!(timeless(sharded.finish(1)), local);
}

#[test]
fn a_task_is_given_up_after_three_attempts_and_ctrl_c_cancels() {
    let (sandbox, cluster) = (Sandbox::new(), Cluster::start());
    let sweep = "sweep tank.toml --vary b=1,2";
    // These variables give the node another compiler, so each attempt fails there.
    let failing = format!("{sweep} --sbatch=--export=ALL,CFLAGS=-DOTHER");
    let lost = Submission::begin(&sandbox, &cluster, &failing, "100%j").finish(3);
    assert_eq!(column(&lost, "verdict"), json!(["error", "error"]));
    has(text(&lost["designs"][1]["reasons"][0]), "this node's C compilers");
    assert_eq!(sandbox.read("stderr").matches("Submitted 2").count(), 3);

    sandbox.run(1, "sweep tank.toml --vary b=1 --out resumed");
    let mut held =
        Submission::begin(&sandbox, &cluster, &format!("{sweep} --sbatch=--hold"), "resumed");
    let job = held.next_job();
    assert_eq!(cluster.tasks(job, "%T"), ["PENDING"]);
    sandbox.shell(0, &format!("kill -INT {}", held.process.id()));
    assert_eq!(held.status().signal(), Some(2));
    assert_eq!(cluster.tasks(job, "%T"), ["CANCELLED"]);

    let refused =
        Submission::begin(&sandbox, &cluster, &format!("{sweep} --sbatch=--partition=none"), "out");
    has(text(&refused.finish(3)["error"]["message"]), "invalid partition");
}

#[test]
fn a_missing_sbatch_is_named_with_its_package() {
    for command in ["sweep tank.toml --vary b=6", "check tank.toml"] {
        let line = format!("own=$(command -v quantloop); PATH=bin \"$own\" {command} --slurm");
        let stderr = Sandbox::new().shell(3, &line).stderr;
        has(&stderr, "sbatch was not found");
        has(&stderr, "slurm-client");
    }
}
