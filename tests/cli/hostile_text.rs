//! Odd paths, names and units stay text wherever they go.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::sandbox::{Sandbox, TANK, has, item};

const HOSTILE: &str = r#"</text><script>&amp;]]>*/'$(touch pwned)\""#;

#[test]
fn names_and_units_stay_text() {
    let sandbox = Sandbox::new();
    let scenario = TANK.replace("\"tank\"", &format!("\"{HOSTILE}\\u001b[2J\\uFFFF\""));
    sandbox.write("tank.toml", scenario.replace("\"m\"", &format!("\"={HOSTILE}\"")));
    let check = "check tank.toml --set pump=0.3 --junit junit.xml --baseline base.toml";
    assert!(!sandbox.run(1, &format!("{check} --update-baseline")).stdout.contains('\x1b'));
    assert_eq!(sandbox.json(1, check)["baseline"]["regressed"], false);
    sandbox.run(0, "simulate tank.toml --from x=1 --out .");
    for file in ["junit.xml", "trajectory.svg"] {
        let xml = sandbox.read(file);
        let document = roxmltree::Document::parse(&xml).unwrap();
        assert!(!document.descendants().any(|node| node.has_tag_name("script")));
        let text: String = document
            .descendants()
            .filter(|node| node.is_text())
            .filter_map(|node| node.text())
            .collect();
        has(&text, &format!("={}", HOSTILE.replace('\\', "")));
    }
    assert!(sandbox.read("trajectory.csv").starts_with("time,x,u,x.code,in_goal\n"));
}

#[test]
fn a_variable_may_have_the_name_of_a_column() {
    let sandbox = Sandbox::new();
    sandbox.edit("tank.toml", "\nu =", "\nin_goal =");
    sandbox.edit("tank.toml", "pump*u", "pump*in_goal");
    sandbox.run(0, "simulate tank.toml --from x=1 --out .");
    assert!(sandbox.read("trajectory.csv").starts_with("time,x,in_goal,x.code,sample.in_goal\n"));
}

#[test]
fn a_replay_command_survives_any_path() {
    let paths: [&[u8]; 3] = [
        "Régler l'eau/$(touch pwned) <&> \"1\".toml".as_bytes(),
        b"-dash.toml",
        b"two\nlines \xff.toml",
    ];
    for path in paths {
        let sandbox = Sandbox::new();
        sandbox.write(OsStr::from_bytes(path), TANK);
        sandbox.write("path", path);
        let result = sandbox
            .run(1, "check --json --junit junit.xml --set 'pump = (0.6) / 2' -- \"$(cat path)\"")
            .json();
        let again = sandbox.replay(item(&result["failures"], "kind", "run"));
        assert_eq!(again["start"], result["simulation"]["failures"][0]["start"]);
        roxmltree::Document::parse(&sandbox.read("junit.xml")).unwrap();
        assert!(!sandbox.path("pwned").exists());
    }
}

#[test]
fn a_scenario_saved_in_utf_16_gives_the_same_c() {
    let sandbox = Sandbox::new();
    let saved = format!("\u{FEFF}{}", TANK.replace('\n', "\r\n").replace("<=", "≤"));
    sandbox
        .write("saved.toml", saved.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.shell(0, "quantloop synth tank.toml && quantloop synth saved.toml");
    assert_eq!(
        sandbox.read("quantloop-out/saved/controller.c"),
        sandbox.read("quantloop-out/tank/controller.c")
    );
}
