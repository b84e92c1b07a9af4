//! What a sweep takes over from an earlier one, and what it must not.

use std::fs;

use serde_json::json;

use crate::sandbox::Sandbox;
use crate::{assert_same_files, column};

const SWEEP: &str = "quantloop sweep tank.toml --vary b=6,7 --json";

/// A sandbox whose `cc` runs the shell in `mishap` once the first design is done, if that file exists.
fn with_mishap(mishap: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let [file, records] = ["mishap", "out/.sweep"].map(|it| sandbox.path(it).display().to_string());
    let condition = format!("[ -e '{file}' ] && [ -d '{records}' ]");
    sandbox.tool("cc", &format!("if {condition}; then . '{file}'; fi\nexec gcc \"$@\""));
    sandbox.write("mishap", mishap);
    sandbox
}

#[test]
fn a_killed_sweep_resumes_and_gives_the_same_files() {
    let sandbox = with_mishap("kill -9 $PPID; exit");
    sandbox.shell(137, &format!("TMPDIR=$PWD {SWEEP} --out out; exit $?"));
    assert_eq!(sandbox.names("out"), [".sweep"]);
    fs::remove_file(sandbox.path("mishap")).unwrap();
    assert_eq!(sandbox.shell(0, &format!("{SWEEP} --out out")).json()["reused"], 1);
    assert_eq!(sandbox.shell(0, &format!("{SWEEP} --out fresh --jobs 1")).json()["reused"], 0);
    assert_same_files(&sandbox, "out", "fresh");
}

#[test]
fn a_failure_of_the_environment_is_a_row_that_is_tried_again() {
    let sandbox = with_mishap("exit 1");
    let broken = sandbox.shell(3, &format!("{SWEEP} --out out")).json();
    assert_eq!(column(&broken, "verdict"), json!(["proved", "error"]));
    fs::remove_file(sandbox.path("mishap")).unwrap();
    let mended = sandbox.shell(0, &format!("{SWEEP} --out out")).json();
    assert_eq!(
        (column(&mended, "verdict"), &mended["reused"]),
        (json!(["proved", "proved"]), &json!(1))
    );
}

#[test]
fn nothing_stale_or_damaged_is_reused() {
    let sandbox = Sandbox::new();
    // Refused designs are kept like any other, and take no time.
    let reused = |before: &str, after: &str| {
        let line =
            format!("{before}quantloop sweep tank.toml --vary b=1,2 --out out --json {after}");
        sandbox.shell(1, &line).json()["reused"].as_u64().unwrap()
    };
    assert_eq!([reused("", ""), reused("", "--jobs 1")], [0, 2]);

    let record = format!("out/.sweep/{}", sandbox.names("out/.sweep")[0]);
    let mut bytes = fs::read(sandbox.path(&record)).unwrap();
    bytes[40] ^= 1;
    sandbox.write(&record, bytes);
    assert_eq!(reused("", ""), 1);

    for option in ["--seed 1", "--set pump=2", "--algorithm optimal"] {
        assert_eq!(reused("", option), 0, "{option}");
    }
    assert_eq!(reused("CFLAGS=-DOTHER ", ""), 0);
    sandbox.shell(0, "cp \"$(command -v quantloop)\" quantloop && echo >> quantloop");
    assert_eq!(reused("./", ""), 0);
    sandbox.edit("tank.toml", "0.2*x", "0.3*x");
    assert_eq!([reused("", ""), reused("", "")], [0, 2]);
}
