//! Slurm's own commands: `sbatch`, `squeue` and `scancel`.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::{env, fmt};

use crate::error::{Error, Result};
use crate::files;

/// The states from which a task never runs again, other than `COMPLETED`.
const LOST: [&str; 9] = [
    "BOOT_FAIL",
    "CANCELLED",
    "DEADLINE",
    "FAILED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
    "PREEMPTED",
    "REVOKED",
    "TIMEOUT",
];

#[derive(Clone, Debug)]
pub(super) struct Client {
    /// The user's options for `sbatch`.
    options: Vec<OsString>,
}

/// A job array that has been submitted.
#[derive(Debug, PartialEq)]
pub(super) struct Job {
    id: u64,
    /// Named only if it is not the default one.
    cluster: Option<String>,
    tasks: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Standing {
    /// A task is waiting or running.
    Active,
    /// Every task has ended well.
    Completed,
    /// Every task has ended, and not all are known to have ended well.
    Ended,
}

impl Client {
    pub fn find(options: Vec<OsString>) -> Result<Self> {
        let path = env::var_os("PATH").unwrap_or_default();
        for tool in ["sbatch", "squeue", "scancel"] {
            if !env::split_paths(&path).any(|folder| folder.join(tool).is_file()) {
                let error = Error::environment(format!(
                    "{tool} was not found; on Debian and Ubuntu it comes with: apt install slurm-client"
                ));
                return Err(
                    error.with_help("run this on a cluster's login node, or without --slurm")
                );
            }
        }
        Ok(Self { options })
    }

    /// Submits the tasks of these numbers, whose orders are in `folder`. Their logs go there too.
    pub fn submit(&self, folder: &Path, kind: &str, tasks: &[usize]) -> Result<Job> {
        let script = folder.join("job.sh");
        files::write(&script, include_str!("job.sh"))?;
        let program = env::current_exe().map_err(Error::environment)?;
        let mut sbatch = command("sbatch");
        // The later of two options counts, so the user's can change the name but not the array.
        sbatch.arg("--job-name=quantloop").args(&self.options);
        sbatch.args(["--parsable", "--open-mode=append", &format!("--array={}", ranges(tasks))]);
        sbatch.arg("--output").arg(log_pattern(folder));
        // Paths are the script's arguments, so no text of the user's is ever read as shell.
        let printed = output(sbatch.args([script, program]).arg(kind).arg(folder))?;
        let job = printed.lines().rev().find_map(|line| Job::parse(line, tasks.len()));
        job.ok_or_else(|| Error::environment(format!("sbatch named no job: {}", printed.trim())))
    }
}

impl Job {
    fn parse(line: &str, tasks: usize) -> Option<Self> {
        let mut parts = line.trim().split(';');
        Some(Self {
            id: parts.next()?.parse().ok()?,
            cluster: parts.next().map(String::from),
            tasks,
        })
    }

    pub fn standing(&self) -> Result<Standing> {
        let mut squeue = self.command("squeue");
        squeue.args(["--noheader", "--all", "--array", "--states=all", "--format=%T"]);
        match output(squeue.arg(format!("--jobs={self}"))) {
            Ok(states) => Ok(standing(&states, self.tasks)),
            // Slurm forgets a job some minutes after its end.
            Err(error) if error.to_string().contains("Invalid job id") => Ok(Standing::Ended),
            Err(error) => Err(error),
        }
    }

    pub fn cancel(&self) -> Result<()> {
        output(self.command("scancel").arg(self.to_string())).map(drop)
    }

    fn command(&self, tool: &str) -> Command {
        let mut command = command(tool);
        command.args(self.cluster.iter().map(|name| format!("--clusters={name}")));
        // The user's defaults are filters, which could hide the job.
        let prefix = format!("{}_", tool.to_uppercase());
        for (name, _) in env::vars_os().filter(|it| it.0.to_string_lossy().starts_with(&prefix)) {
            command.env_remove(name);
        }
        command
    }
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.id.fmt(f)
    }
}

/// A task that is cancelled before it starts has no state at all.
fn standing(states: &str, tasks: usize) -> Standing {
    let states = || states.lines().map(str::trim).filter(|line| !line.starts_with("CLUSTER:"));
    if states().any(|state| state != "COMPLETED" && !LOST.contains(&state)) {
        Standing::Active
    } else if states().filter(|&state| state == "COMPLETED").count() == tasks {
        Standing::Completed
    } else {
        Standing::Ended
    }
}

/// Where Slurm adds its own messages, as of a time limit, to a task's log. In this path `%` is
/// special, and a backslash turns `%a` off, so with one those messages are dropped.
fn log_pattern(folder: &Path) -> String {
    let folder = folder.to_str().filter(|it| !it.contains('\\'));
    folder.map_or("/dev/null".into(), |it| format!("{}/%a.log", it.replace('%', "%%")))
}

/// Rising numbers, as `0-3,7`.
fn ranges(numbers: &[usize]) -> String {
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

/// It has a process group of its own: Ctrl-C must not end `sbatch` before it has named the job.
fn command(tool: &str) -> Command {
    let mut command = Command::new(tool);
    command.process_group(0);
    command
}

fn output(command: &mut Command) -> Result<String> {
    let tool = command.get_program().display().to_string();
    let output = command.output();
    let output = output.map_err(|it| Error::environment(format!("cannot run {tool}: {it}")))?;
    if !output.status.success() {
        let complaint = String::from_utf8_lossy(&output.stderr);
        return Err(Error::environment(format!("{tool} failed: {}", complaint.trim())));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_job_has_ended_only_when_every_task_has() {
        assert_eq!(standing("COMPLETED\nPENDING\n", 2), Standing::Active);
        assert_eq!(standing("CANCELLED\nCOMPLETING\n", 2), Standing::Active);
        assert_eq!(standing("CLUSTER: west\nCOMPLETED\nCOMPLETED\n", 2), Standing::Completed);
        assert_eq!(standing("COMPLETED\nTIMEOUT\n", 2), Standing::Ended);
        assert_eq!(standing("COMPLETED\n", 2), Standing::Ended);
    }

    #[test]
    fn jobs_and_tasks_are_named_as_slurm_names_them() {
        assert_eq!(
            Job::parse("12;west", 2),
            Some(Job { id: 12, cluster: Some("west".into()), tasks: 2 })
        );
        assert_eq!(Job::parse("Welcome", 2), None);
        assert_eq!(ranges(&[0, 1, 2, 3, 7, 9, 10]), "0-3,7,9-10");
    }
}
