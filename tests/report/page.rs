//! Reading a report.

use base64::Engine;

use crate::sandbox::Sandbox;

pub const SECTIONS: [&str; 9] =
    ["actions", "results", "setup", "runs", "ripple", "targets", "limits", "baseline", "scenario"];

/// Checks, which must end with this exit code, and gives the report.
#[track_caller]
pub fn check(sandbox: &Sandbox, code: i32, arguments: &str) -> String {
    sandbox.run(code, &format!("check {arguments} --out out"));
    let page = sandbox.read("out/report.html");
    for svg in pictures(&page) {
        roxmltree::Document::parse(&svg).unwrap();
        // An image's base64 may spell anything.
        let images: Vec<_> = between(&svg, "base64,", "\"").collect();
        let drawing = images.iter().fold(svg.clone(), |svg, image| svg.replace(image, ""));
        assert!(!drawing.contains("NaN") && !drawing.contains("inf"), "{drawing}");
    }
    page
}

pub fn between<'a>(text: &'a str, open: &'a str, close: &'a str) -> impl Iterator<Item = &'a str> {
    text.split(open).skip(1).map(move |rest| rest.split_once(close).unwrap().0)
}

#[track_caller]
pub fn section<'a>(page: &'a str, id: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("<section id=\"{id}\">")).expect(id);
    rest.split_once("</section>").unwrap().0
}

pub fn pictures(html: &str) -> Vec<String> {
    between(html, "<svg xmlns", "\n<figcaption").map(|rest| format!("<svg xmlns{rest}")).collect()
}

/// The first image's colours as `#rrggbb`, row after row; empty where it is clear.
pub fn pixels(html: &str) -> Vec<String> {
    let data = between(html, "base64,", "\"").next().unwrap();
    let bytes = base64::prelude::BASE64_STANDARD.decode(data).unwrap();
    let mut decoder = png::Decoder::new(std::io::Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut rgba = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut rgba).unwrap();
    let name = |it: &[u8]| match it[3] {
        0 => String::new(),
        _ => format!("#{:02x}{:02x}{:02x}", it[0], it[1], it[2]),
    };
    rgba.chunks(4).map(name).collect()
}

/// The colour of the patch beside these words in a legend.
pub fn key(html: &str, words: &str) -> String {
    let line = html.lines().find(|line| line.contains(&format!(">{words}</text>"))).unwrap();
    between(line, "fill=\"", "\"").next().unwrap().into()
}
