//! The quick rows of the paper's tables. The benchmark has them all.

#[allow(dead_code, reason = "the benchmark uses the other columns")]
#[path = "../benches/benchmark/rows.rs"]
mod rows;

use std::fmt::Write;

use quantloop_hil::target::{Footprint, Source};
use quantloop_model::{Regions, scenario};
use quantloop_synth::{Algorithm, Form, Options, Statistics, synthesise};
use rows::{Row, rows};

/// The statistics and the bytes of flash on the host.
fn design(row: &Row, options: &Options) -> (Statistics, f64) {
    let overrides: Vec<_> = row.overrides().iter().map(|text| text.parse().unwrap()).collect();
    let problem =
        scenario::parse(&std::fs::read_to_string(row.scenario()).unwrap(), &overrides).unwrap();
    let synthesis = synthesise(&problem, &Regions::new(&problem).unwrap(), options, &()).unwrap();
    let file = tempfile::Builder::new().suffix(".c").tempfile().unwrap();
    std::fs::write(&file, &synthesis.c.source).unwrap();
    let footprint = Footprint::on_host(&Source::generated(&file).unwrap()).unwrap();
    (synthesis.statistics, footprint.flash_bytes as f64)
}

fn options(algorithm: Algorithm, form: Form) -> Options {
    let mut options = Options::default();
    (options.algorithm, options.c.form) = (algorithm, form);
    options
}

#[test]
fn the_quick_rows_agree_with_the_paper() {
    let mut table = String::new();
    for row in rows().iter().filter(|row| row.b <= 9) {
        let (optimal, _) = design(row, &options(Algorithm::Optimal, Form::Table));
        let (small, goto_bytes) = design(row, &options(Algorithm::Small, Form::Goto));
        let [fast, slow] = [&optimal, &small].map(|statistics| statistics.mean_steps.unwrap());
        let (name, tolerance) = (row.name(), if row.is_buck() { 0.02 } else { 0.1 });
        assert!((fast / row.optimal_mean_steps - 1.0).abs() <= tolerance, "{name}: {fast}");
        assert_eq!(small.controllable, optimal.controllable, "{name}");
        assert!(goto_bytes < row.small_kb * 1024.0, "{name}: {goto_bytes}");
        let (cells, nodes) = (optimal.controllable, [optimal.nodes, small.nodes]);
        writeln!(table, "{name}: {cells} cells, steps [{fast:.2}, {slow:.2}], nodes {nodes:?}")
            .unwrap();
    }
    insta::assert_snapshot!(table);
}

#[test]
fn tiny_takes_a_twentieth_of_the_papers_small_at_its_speed() {
    for row in rows().iter().filter(|row| row.b == 8) {
        let mut options = options(Algorithm::Optimal, Form::Auto);
        options.tiny.slack = row.small_mean_steps / design(row, &options).0.mean_steps.unwrap();
        options.algorithm = Algorithm::Tiny;
        let (tiny, bytes) = design(row, &options);
        assert!(bytes <= row.small_kb * 1024.0 / 20.0, "{}: {bytes}", row.name());
        assert!(tiny.mean_steps.unwrap() <= row.small_mean_steps, "{}", row.name());
    }
}
