//! A job array from its submission to its last answer.

use std::fs;
use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::time::{Duration, Instant};

use quantloop_model::Progress;

use super::client::{Job, Standing};
use super::interrupt::Reprieve;
use super::order::{self, Work};
use super::{Cluster, parcel};
use crate::error::{Error, Result};
use crate::text::one_line;
use crate::units::counted;

/// How often a task is submitted before it is given up.
const ATTEMPTS: usize = 3;
/// The pause between two looks at the queue grows with the wait, to spare a busy controller.
const SHORTEST_PAUSE: Duration = Duration::from_millis(250);
const LONGEST_PAUSE: Duration = Duration::from_secs(30);
/// How long `squeue` may go on failing, as it does while a controller restarts.
const LONGEST_OUTAGE: Duration = Duration::from_secs(600);
/// How long NFS may hide a file that another machine has written.
const LONGEST_LAG: Duration = Duration::from_secs(60);

struct Array<'a, W: Work> {
    folder: &'a Path,
    /// Where each task leaves its answer.
    places: Vec<PathBuf>,
    answers: Vec<Option<W::Answer>>,
    reprieve: &'a Reprieve,
    progress: &'a dyn Progress,
}

impl Cluster {
    /// The answer of each task, or why there is none. The job's files lie in `out` while it runs,
    /// and stay there if a task is given up.
    pub fn run<W: Work>(
        &self,
        out: &Path,
        tasks: &[W],
        progress: &dyn Progress,
    ) -> Result<Vec<Result<W::Answer>>> {
        // It comes first, so that it is dropped after the folder has been removed.
        let reprieve = Reprieve::begin();
        let mut folder = path::absolute(out)
            .and_then(|out| tempfile::Builder::new().prefix("slurm-").tempdir_in(out))
            .map_err(|cause| Error::unwritable(out, &cause))?;
        let mut array = Array::new(folder.path(), tasks, &reprieve, progress)?;
        for attempt in 1..=ATTEMPTS {
            let missing = array.missing();
            if missing.is_empty() {
                break;
            }
            reprieve.sleep(Duration::ZERO)?;
            let job = self.client.submit(folder.path(), W::KIND, &missing)?;
            let what = counted(missing.len(), if attempt == 1 { "task" } else { "lost task" });
            note(&format!("Submitted {what} as Slurm job {job}."));
            progress.begin("waiting for Slurm", missing.len() as u64);
            array.wait(&job).inspect_err(|_| cancel(&job))?;
        }
        let answer =
            |(task, found): (usize, Option<_>)| found.ok_or_else(|| lost(array.folder, task));
        let answers: Vec<_> = array.answers.into_iter().enumerate().map(answer).collect();
        folder.disable_cleanup(answers.iter().any(Result::is_err));
        Ok(answers)
    }
}

impl<'a, W: Work> Array<'a, W> {
    fn new(
        folder: &'a Path,
        tasks: &[W],
        reprieve: &'a Reprieve,
        progress: &'a dyn Progress,
    ) -> Result<Self> {
        let place_order = |(task, work): (usize, &W)| {
            let place =
                work.kept_at().map_or(folder.join(format!("{task}.answer")), Path::to_owned);
            order::place(&folder.join(format!("{task}.order")), work, &place).map(|()| place)
        };
        let places = tasks.iter().enumerate().map(place_order).collect::<Result<_>>()?;
        let answers = tasks.iter().map(|_| None).collect();
        Ok(Self { folder, places, answers, reprieve, progress })
    }

    fn missing(&self) -> Vec<usize> {
        (0..self.answers.len()).filter(|&task| self.answers[task].is_none()).collect()
    }

    /// Returns when the job can give no more answers.
    fn wait(&mut self, job: &Job) -> Result<()> {
        let began = Instant::now();
        let (mut last_heard, mut last_active) = (began, began);
        loop {
            self.reprieve.sleep((began.elapsed() / 20).clamp(SHORTEST_PAUSE, LONGEST_PAUSE))?;
            // The queue is read first, so that no answer can arrive unseen between the two.
            let standing = job.standing();
            self.gather();
            let is_whole = self.missing().is_empty();
            match standing {
                Ok(Standing::Active) => {
                    (last_heard, last_active) = (Instant::now(), Instant::now())
                }
                Ok(Standing::Completed) if !is_whole && last_active.elapsed() < LONGEST_LAG => {}
                Ok(_) => return Ok(()),
                Err(_) if is_whole => return Ok(()),
                Err(error) if last_heard.elapsed() > LONGEST_OUTAGE => return Err(error),
                Err(_) => {}
            }
        }
    }

    fn gather(&mut self) {
        for task in self.missing() {
            self.answers[task] = parcel::read(&self.places[task]);
            self.progress.advance(self.answers[task].is_some().into());
        }
    }
}

fn cancel(job: &Job) {
    note(&match job.cancel() {
        Ok(()) => format!("Cancelled Slurm job {job}."),
        Err(error) => format!("Slurm job {job} may still be running: {error}"),
    });
}

fn lost(folder: &Path, task: usize) -> Error {
    let log = folder.join(format!("{task}.log"));
    let text = fs::read(&log).unwrap_or_default();
    let text = String::from_utf8_lossy(&text);
    let lines: Vec<_> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let clue = match lines.len() {
        0 => format!("{} is missing or empty", log.display()),
        count => format!("{} ends: {}", log.display(), lines[count.saturating_sub(3)..].join(" ")),
    };
    Error::environment(format!("Slurm task {task} gave no result in {ATTEMPTS} attempts; {clue}"))
        .with_help(
            "the nodes must share the output folder and this program; \
             a task may need more of --sbatch=--time=MINUTES or --sbatch=--mem=SIZE",
        )
}

/// A job's number is worth knowing while the job runs, so it does not wait for the result.
fn note(text: &str) {
    _ = writeln!(io::stderr(), "{}", one_line(text));
}
