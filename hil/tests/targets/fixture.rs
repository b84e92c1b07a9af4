//! The controller `c/table.c`, its problem, and what it should answer.

use std::fs;
use std::path::{Path, PathBuf};

use quantloop_hil::target::{Answer, Source, Target};
use quantloop_model::{Problem, scenario};
use tempfile::TempDir;

pub const TABLE: &str = include_str!("c/table.c");
pub const SCENARIO: &str = include_str!("table.toml");

/// The state in which a quirk runs, and its place among [`all_states`].
pub const QUIRKY: [u16; 2] = [17, 5];
pub const QUIRKY_AT: usize = 17 + 40 * 5;

pub fn parse(text: &str) -> Problem {
    scenario::parse(text, &[]).unwrap()
}

pub fn problem() -> Problem {
    parse(SCENARIO)
}

pub fn all_states(problem: &Problem) -> Vec<u16> {
    problem.grid.cells().flat_map(|cell| problem.grid.codes(cell)).collect()
}

pub fn expected(codes: &[u16]) -> Vec<Answer> {
    let problem = problem();
    let answer = |&[a, b]: &[u16; 2]| {
        if a >= 40 || b >= 24 || a == b {
            return Answer::Outside;
        }
        let first = [0, 2, 1, 1, 0, 2, 2, 1][usize::from(a + 3 * b) % 8];
        Answer::Act(problem.action(&[first, u16::from(a > b)]).unwrap())
    };
    codes.as_chunks().0.iter().map(answer).collect()
}

pub fn ask(target: &dyn Target, codes: &[u16]) -> Vec<Answer> {
    let mut answers = vec![Answer::Outside];
    target.query(codes, &mut answers).unwrap();
    answers
}

/// A C file in a folder with an awkward name.
pub struct CFile(TempDir);

impl CFile {
    pub fn new(text: &str) -> Self {
        let file = Self(tempfile::Builder::new().prefix("contrôleur: \"a b\" ").tempdir().unwrap());
        fs::write(file.path(), text).unwrap();
        file
    }

    /// `table.c` after some text of its own, with a quirk.
    pub fn quirky(preamble: &str, quirk: &str) -> Self {
        Self::new(&format!("{preamble}\n#define QUIRK {quirk}\n{TABLE}"))
    }

    pub fn folder(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self) -> PathBuf {
        self.folder().join("-régulateur 1.c")
    }

    pub fn foreign(&self) -> Source {
        Source::foreign(self.path()).unwrap()
    }

    pub fn generated(&self) -> Source {
        Source::generated(self.path()).unwrap()
    }
}
