//! The cache.

use std::fs;

use serde_json::Value;

use crate::sandbox::{Sandbox, TANK, has, text};

fn is_cached(sandbox: &Sandbox, line: &str) -> bool {
    sandbox.shell(0, &format!("{line} --json")).json()["cached"].as_bool().unwrap()
}

fn findings(mut result: Value) -> Value {
    ["cached", "seconds"].iter().for_each(|key| _ = result[key].take());
    result
}

#[test]
fn a_hit_gives_the_same_result_and_restores_the_files() {
    let (sandbox, command) = (Sandbox::new(), "check tank.toml --export dot --out out");
    let fresh = sandbox.json(0, command);
    let (names, source) = (sandbox.names("out"), sandbox.read("out/controller.c"));
    fs::remove_dir_all(sandbox.path("out")).unwrap();
    let again = sandbox.json(0, command);
    assert_eq!([&fresh["cached"], &again["cached"]], [false, true]);
    assert_eq!(findings(fresh), findings(again));
    assert_eq!((names, source), (sandbox.names("out"), sandbox.read("out/controller.c")));
    has(&sandbox.run(0, command).stdout, "these results are cached");
}

#[test]
fn a_cached_failure_fails_and_replays_under_its_present_path() {
    let sandbox = Sandbox::new();
    sandbox.run(1, "check tank.toml --set pump=0.3");
    sandbox.write("copy.toml", TANK);
    let again = sandbox.json(1, "check copy.toml --set pump=0.3");
    assert_eq!(again["cached"], true);
    has(text(&again["failures"][1]["replay"]), "simulate copy.toml");
}

#[test]
fn whatever_could_change_the_result_is_a_miss() {
    let (sandbox, check) = (Sandbox::new(), "quantloop check tank.toml");
    assert!(
        !is_cached(&sandbox, check)
            && is_cached(&sandbox, &format!("touch tank.toml; {check} --jobs 1"))
    );
    for flags in [
        "--set b=7",
        "--algorithm optimal",
        "--prefix p",
        "--runs 5",
        "--seed 1",
        "--board uno",
        "--no-cache",
    ] {
        assert!(!is_cached(&sandbox, &format!("{check} {flags}")), "{flags}");
    }
    assert!(!is_cached(&sandbox, &format!("CFLAGS=-DFAST {check}")));
    for version in ["1.0", "2.0"] {
        sandbox.tool(
            "mycc",
            &format!("case \"$*\" in *--version*) echo mycc {version};; *) exec cc \"$@\";; esac"),
        );
        assert!(!is_cached(&sandbox, &format!("CC=mycc {check}")));
    }
    assert!(is_cached(&sandbox, &format!("CC=mycc {check}")));
    let rebuilt =
        "cp \"$(command -v quantloop)\" other && echo >> other && ./other check tank.toml";
    assert!(!is_cached(&sandbox, rebuilt));
    sandbox.edit("tank.toml", "0.2*x", "0.1*x");
    assert!(!is_cached(&sandbox, check));
}

#[test]
fn someone_elses_c_and_no_cache_leave_no_entry() {
    let sandbox = Sandbox::new();
    sandbox.controller("");
    sandbox.run(0, "check tank.toml --controller mine.c");
    sandbox.run(0, "check tank.toml --no-cache");
    assert!(sandbox.cache_entries().is_empty());
}

#[test]
fn concurrent_runs_and_damaged_entries_do_no_harm() {
    let (sandbox, check) = (Sandbox::new(), "quantloop check tank.toml");
    let run = || findings(sandbox.json(0, "check tank.toml"));
    let results =
        std::thread::scope(|scope| [(); 4].map(|()| scope.spawn(run)).map(|it| it.join().unwrap()));
    assert!(results.iter().all(|result| *result == results[0]));
    let [entry] = sandbox.cache_entries().try_into().unwrap();
    let whole = fs::read_to_string(&entry).unwrap();
    for damaged in ["", &whole[..whole.len() / 2], &whole.replace("\"runs\":20", "\"runs\":21")] {
        fs::write(&entry, damaged).unwrap();
        assert!(!is_cached(&sandbox, check) && is_cached(&sandbox, check));
    }
    assert!(!is_cached(&sandbox, &format!("QUANTLOOP_CACHE_DIR=tank.toml/unwritable {check}")));
}
