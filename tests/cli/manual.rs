//! The commands and links of the README and the manual.

use std::fs;
use std::path::PathBuf;

use crate::sandbox::{Sandbox, repository};

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(repository("docs")).unwrap().map(|entry| entry.unwrap().path());
    docs.filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([repository("README.md")])
        .collect()
}

/// The text between the fences, each piece with whether it is code.
fn pieces(text: &str) -> impl Iterator<Item = (bool, &str)> {
    [false, true].into_iter().cycle().zip(text.split("```"))
}

/// Each page's `sh` blocks run in order in one new folder. The README's `cargo` and `./test.sh`
/// stand for this executable and these tests.
#[test]
fn the_commands_shown_succeed() {
    let mut blocks = 0;
    for page in pages() {
        let sandbox = Sandbox::new();
        if page.ends_with("README.md") {
            std::os::unix::fs::symlink(repository("scenarios"), sandbox.path("scenarios")).unwrap();
        }
        let text = fs::read_to_string(&page).unwrap();
        for script in
            pieces(&text).filter_map(|(code, piece)| piece.strip_prefix("sh\n").filter(|_| code))
        {
            let lines = script
                .lines()
                .filter(|line| !line.starts_with("cargo install") && *line != "./test.sh");
            let script =
                Vec::from_iter(lines).join("\n").replace("cargo run --release --", "quantloop");
            sandbox.shell(0, &format!("set -e\n{script}"));
            blocks += 1;
        }
    }
    assert!(blocks >= 20, "only {blocks} blocks were found");
}

#[test]
fn links_lead_to_files_and_headings() {
    let anchor = |heading: &str| {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        String::from_iter(kept).to_lowercase().replace(' ', "-")
    };
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose = pieces(&text).filter(|(code, _)| !code).map(|(_, piece)| piece);
        for link in prose
            .flat_map(|piece| piece.split("](").skip(1))
            .filter_map(|rest| rest.split(')').next())
        {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            assert!(target.exists(), "{page:?} links to {link}");
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(heading.is_empty() || has_heading(), "{page:?} links to {link}");
        }
    }
}
