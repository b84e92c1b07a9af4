//! The report in headless Chromium.

use crate::page::{SECTIONS, between, check, section};
use crate::sandbox::{Sandbox, TANK, has};

const HOSTILE: &str = "</title></text></pre><img src=x><script>1</script>{}<!-- &amp;";

fn chromium(sandbox: &Sandbox, job: &str) -> String {
    let line = format!(
        r#"[ "$(id -u)" = 0 ] && set -- --no-sandbox
        browser=$(command -v chromium || command -v chromium-browser || command -v google-chrome) &&
        "$browser" "$@" --user-data-dir="$(mktemp -d "$PWD/profile.XXXXXX")" --headless --disable-gpu \
            --disable-quic --no-first-run --disable-background-networking \
            --disable-component-update --disable-sync {job} "file://$PWD/out/report.html""#
    );
    sandbox.shell(0, &line).stdout
}

#[test]
fn it_has_its_sections_and_only_text_from_the_user_and_prints() {
    let (sandbox, quoted) = (Sandbox::new(), format!("\"{HOSTILE}\""));
    sandbox.write("<i>.toml", TANK.replace("\"tank\"", &quoted).replace("\"m\"", &quoted));
    check(&sandbox, 1, "'<i>.toml' --set pump=0.3");

    let dom = chromium(&sandbox, "--dump-dom");
    for id in SECTIONS.into_iter().chain(["counterexamples"]) {
        has(section(&dom, id), "<h2>");
        has(&dom, &format!("href=\"#{id}\""));
    }
    assert!(dom.find("id=\"verdict\"").unwrap() < dom.find("<section").unwrap());
    let as_text = HOSTILE.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    has(&dom, &format!("<h1>{as_text}</h1>"));
    has(section(&dom, "actions"), &format!("x ({as_text})"));
    for foreign in ["<script", "<img", "<i>", "<link", "<iframe", "<!--", "url(", "@import"] {
        assert!(!dom.contains(foreign), "{foreign}");
    }
    assert!(!dom.contains("src=\""));
    for link in between(&dom, "href=\"", "\"") {
        assert!(link.starts_with('#') || link.starts_with("data:image/png;"), "{link}");
    }

    chromium(&sandbox, "--print-to-pdf=report.pdf");
    let pdf = std::fs::read(sandbox.path("report.pdf")).unwrap();
    let pages = String::from_utf8_lossy(&pdf).matches("/Type /Page\n").count();
    assert!(pdf.starts_with(b"%PDF") && (2..=8).contains(&pages), "{pages} pages");
}
