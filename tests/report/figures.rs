//! The figures that stand alone.

use quantloop::{Check, Figures};

use crate::page::between;
use crate::sandbox::{has, repository};

#[test]
fn a_pendulum_is_drawn_with_no_line_across_its_wrap() {
    let check = Check::new(repository("scenarios/pendulum.toml")).set("b", "8").unwrap();
    let figures = Figures::new(&check).unwrap();
    let [over, near] = [[3.0, 2.0], [0.3, 0.0]].map(|from| figures.run(&from).unwrap());
    assert!(over.samples.windows(2).any(|pair| pair[0].state[0] - pair[1].state[0] > 5.0));
    let runs = [("over <the wrap>", &over), ("near", &near)];
    let [map] = figures.action_maps("Actions").unwrap().try_into().unwrap();
    let (times, ripple) =
        (figures.time_plot("Runs", &runs), figures.ripple("Ripple", &runs).unwrap());
    for svg in [&map, &times, &ripple] {
        roxmltree::Document::parse(svg).unwrap();
        has(svg, "x2 (rad/s)");
    }
    has(&ripple, "over &lt;the wrap&gt;");

    let angle = times.lines().find(|line| line.contains("x1 (rad)")).unwrap();
    let (_, marks) = angle.split_once("stroke-linejoin").unwrap();
    let lines: Vec<_> = between(marks, "points=\"", "\"").collect();
    assert!(lines.len() > runs.len());
    for line in lines {
        let height = |point: &str| point.split_once(',').unwrap().1.parse().unwrap();
        let heights: Vec<f64> = line.split(' ').map(height).collect();
        assert!(heights.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 20.0), "{line}");
    }
}
