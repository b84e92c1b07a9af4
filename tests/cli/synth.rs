//! `synth`, `new` and `completions`.

use std::os::unix::fs::PermissionsExt;

use crate::sandbox::{Sandbox, has, number};

#[test]
fn synth_gives_the_synthesis_alone_and_needs_no_compiler() {
    let sandbox = Sandbox::new();
    let made = sandbox.shell(0, "CC=/no/such/cc quantloop synth tank.toml --json").json();
    assert_eq!(sandbox.names("quantloop-out/tank"), ["controller.c", "controller.h"]);
    assert_eq!(
        made,
        serde_json::json!({ "synthesis": sandbox.json(0, "check tank.toml")["synthesis"] })
    );
}

#[test]
fn synth_fails_with_the_c_written_if_the_initial_region_is_not_all_controllable() {
    let sandbox = Sandbox::new();
    has(&sandbox.run(1, "synth tank.toml --set pump=0.3 --out .").stdout, "of its 49 cells are");
    has(&sandbox.read("controller.c"), "ctrlRegion");
}

#[test]
fn a_verdict_is_not_left_beside_other_c() {
    let sandbox = Sandbox::new();
    sandbox.shell(0, "quantloop check tank.toml --out out && quantloop synth tank.toml --out out");
    assert!(sandbox.path("out/check.json").exists());
    sandbox.run(0, "synth tank.toml --set b=7 --out out");
    assert_eq!(sandbox.names("out"), ["controller.c", "controller.h"]);
}

#[test]
fn the_flags_reach_the_c() {
    let sandbox = Sandbox::new();
    let synth =
        |flags: &str| sandbox.json(0, &format!("synth tank.toml {flags}"))["synthesis"].take();
    assert_eq!(synth("--set b=5 --set b=7")["states"], 128);
    let (optimal, small) = (synth("--algorithm optimal"), synth("--out explicit"));
    assert_eq!([&optimal["algorithm"], &small["algorithm"]], ["optimal", "small"]);
    assert!(number(&optimal["mean_steps"]) <= number(&small["mean_steps"]));
    synth("--solver bdd --engine modes --out bdd");
    assert_eq!(sandbox.read("bdd/controller.c"), sandbox.read("explicit/controller.c"));

    assert_eq!(synth("--emit table")["form"], "table");
    assert_eq!(synth("--emit goto --prefix pump_ --export dot,dddmp --out .")["form"], "goto");
    has(&sandbox.read("controller.c"), "goto ");
    has(&sandbox.read("controller.h"), "pump_ctrlLaw");
    has(&sandbox.read("controller.dot"), "digraph");
    has(&sandbox.read("controller.dddmp"), ".ver DDDMP");
}

#[test]
fn the_milp_engine_works_or_says_how_to_get_it() {
    let sandbox = Sandbox::new();
    sandbox.edit("tank.toml", "[spec]", "[model]\ndiscretize = \"euler\"\n[spec]");
    if cfg!(feature = "milp") {
        assert_eq!(
            sandbox.json(0, "synth tank.toml --engine milp")["synthesis"]["controllable"],
            64
        );
    } else {
        sandbox.refused(2, "synth tank.toml --engine milp", "--features milp");
    }
}

#[test]
fn files_follow_the_umask_keep_their_mode_and_survive_a_full_disk() {
    let sandbox = Sandbox::new();
    let mode = || sandbox.path("controller.c").metadata().unwrap().permissions().mode() & 0o777;
    sandbox.shell(0, "umask 027; quantloop synth tank.toml --out .");
    assert_eq!(mode(), 0o640);
    sandbox.shell(0, "chmod 664 controller.c; quantloop synth tank.toml --out .");
    assert_eq!(mode(), 0o664);

    let before = sandbox.read("controller.c");
    let full = sandbox
        .shell(3, "trap '' XFSZ; ulimit -f 1; quantloop synth tank.toml --emit table --out .");
    has(&full.stderr, "cannot write ./controller.c");
    assert_eq!(sandbox.read("controller.c"), before);
    assert_eq!(sandbox.names("."), ["controller.c", "controller.h", "tank.toml"]);
}

#[test]
fn new_lists_the_examples_and_never_overwrites() {
    let sandbox = Sandbox::new();
    has(&sandbox.run(2, "new").stderr, "paper-pendulum");
    has(&sandbox.run(2, "new pendel").stderr, "buck-2");
    assert_eq!(sandbox.json(0, "new pendulum")["file"], "pendulum.toml");
    sandbox.write("pendulum.toml", "mine");
    sandbox.refused(2, "new pendulum", "already exists");
    assert_eq!(sandbox.read("pendulum.toml"), "mine");
}

#[test]
fn completions_are_valid_shell() {
    let sandbox = Sandbox::new();
    has(
        &sandbox
            .shell(0, "quantloop completions bash > script && bash -n script && cat script")
            .stdout,
        "--update-baseline",
    );
    has(&sandbox.run(0, "completions zsh").stdout, "#compdef quantloop");
    has(&sandbox.run(0, "--version").stdout, env!("CARGO_PKG_VERSION"));
}
