//! Whole syntheses of the paper's problems.

use quantloop_model::{Problem, Regions};

use super::{ALGORITHMS, parse, read, run, shipped, try_run};
use crate::{Algorithm, Options, Solver, Statistics, SynthError, Synthesis};

/// `row` is the plant, its bits, and its force or number of inputs.
fn published_mean_steps(row: &str) -> f64 {
    let table = read("paper/tables.csv");
    let column = table.split(',').position(|name| name == "optimal_mean_steps").unwrap();
    let line = table.lines().find(|line| line.starts_with(&format!("{row},"))).unwrap();
    line.split(',').nth(column).unwrap().parse().unwrap()
}

fn assert_near_the_paper(problem: &Problem, row: &str, tolerance: f64) -> Statistics {
    let statistics = run(problem, Algorithm::Optimal).statistics;
    let ratio = statistics.mean_steps.unwrap() / published_mean_steps(row);
    assert!((ratio - 1.0).abs() < tolerance, "{row}: {ratio}");
    statistics
}

#[test]
fn the_buck_takes_the_papers_steps_within_one_percent() {
    for (inputs, bits) in [(1, 9), (2, 9), (1, 10), (2, 10)] {
        let problem = shipped(&format!("paper/buck-{inputs}"), &format!("b={bits}"));
        let statistics = assert_near_the_paper(&problem, &format!("buck,{bits},{inputs}"), 0.01);
        assert_eq!(statistics.initial_controllable, statistics.initial_states);
    }
}

#[test]
fn the_pendulum_takes_the_papers_steps_within_ten_percent_and_small_has_the_same_domain() {
    for (bits, force) in [(8, 2.0), (9, 2.0), (8, 0.5), (9, 0.5)] {
        let problem = shipped("paper/pendulum", &format!("b={bits} F={force}"));
        let optimal = assert_near_the_paper(&problem, &format!("pendulum,{bits},{force}"), 0.1);
        let small = run(&problem, Algorithm::Small).statistics;
        assert_eq!(small.controllable, optimal.controllable);
        assert!(small.mean_steps > optimal.mean_steps);
        assert!(optimal.controllable * 100 >= optimal.states * 95);
        assert_eq!(optimal.progress_states > 0, (bits, force) == (8, 0.5));
    }
}

#[test]
fn progress_groups_solve_the_pendulum_with_seven_bits() {
    let problem = shipped("paper/pendulum", "b=7");
    for algorithm in ALGORITHMS {
        let statistics = run(&problem, algorithm).statistics;
        assert_eq!(statistics.initial_controllable, statistics.initial_states);
        assert!(statistics.progress_states * 2 > statistics.states);
    }
}

#[test]
fn the_bdd_solver_writes_the_same_c_in_every_kind() {
    for kind in ["reach", "reach-once", "reach-stay"] {
        let text = format!("{}\nkind = '{kind}'", read("paper/pendulum.toml"));
        let problem = parse(&text, "b=6 T=0.2 rho=0.4");
        for algorithm in ALGORITHMS {
            // So few nodes that garbage has to be collected.
            let bdd_capacity = Some(1 << 17);
            let options =
                Options { algorithm, solver: Solver::Bdd, bdd_capacity, ..Options::default() };
            let (symbolic, explicit) =
                (try_run(&problem, &options).unwrap(), run(&problem, algorithm));
            assert!(explicit.statistics.controllable > 4000, "{kind}: {:?}", explicit.statistics);
            assert!(symbolic.controller == explicit.controller && symbolic.c == explicit.c);
            assert_eq!(symbolic.statistics, explicit.statistics);
        }
    }
}

#[test]
fn running_out_of_bdd_nodes_is_an_error() {
    let problem = shipped("paper/pendulum", "b=6");
    for nodes in [0, 10, 2000] {
        let options =
            Options { solver: Solver::Bdd, bdd_capacity: Some(nodes), ..Options::default() };
        let error = try_run(&problem, &options).unwrap_err();
        assert!(
            matches!(error, SynthError::OutOfBddNodes { capacity } if capacity == nodes as usize)
        );
    }
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let problem = shipped("paper/pendulum", "b=8 F=0.5");
    for algorithm in ALGORITHMS {
        let [one, three] = [1, 3].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let Synthesis { c, statistics, diagnostics, .. } =
                pool.install(|| run(&problem, algorithm));
            (c, statistics, diagnostics)
        });
        assert!(one == three);
    }
}

fn assert_c_equals_controller(problem: &Problem, synthesis: &Synthesis) {
    let folder = tempfile::tempdir().unwrap();
    let [source, object] = ["controller.c", "controller.so"].map(|name| folder.path().join(name));
    std::fs::write(&source, &synthesis.c.source).unwrap();
    let mut compiler = std::process::Command::new("cc");
    compiler
        .args(["-std=c99", "-Wall", "-Werror", "-shared", "-fPIC", "-o"])
        .args([&object, &source]);
    assert!(compiler.status().unwrap().success());
    // SAFETY: the library has no initialisers.
    let library = unsafe { libloading::Library::new(object) }.unwrap();
    // SAFETY: this is its type in the header.
    let region = unsafe { library.get::<unsafe extern "C" fn(*const u16) -> bool>("ctrlRegion") };
    // SAFETY: likewise.
    let law = unsafe { library.get::<unsafe extern "C" fn(*const u16, *mut u16)>("ctrlLaw") };
    let (region, law, mut u) = (region.unwrap(), law.unwrap(), vec![0; problem.inputs.len()]);
    problem.grid.for_each_cell(&problem.grid.whole(), |cell, codes| {
        // SAFETY: there is a code for each state, and room for each input.
        let inside = unsafe {
            law(codes.as_ptr(), u.as_mut_ptr());
            region(codes.as_ptr())
        };
        let (action, enabled) = (problem.action(&u).unwrap(), synthesis.controller.actions(cell));
        assert_eq!((inside, enabled.contains(&action)), (!enabled.is_empty(), inside));
        assert_eq!((inside, action), (synthesis.law.in_region(cell), synthesis.law.action(cell)));
    });
}

#[test]
fn the_compiled_c_equals_the_controller_on_every_state() {
    for problem in [shipped("paper/buck-2", "b=8"), shipped("paper/pendulum", "b=8 F=0.5")] {
        for algorithm in ALGORITHMS {
            let synthesis = run(&problem, algorithm);
            let Statistics { controllable, states, .. } = synthesis.statistics;
            assert!(states / 2 < controllable && controllable < states);
            assert_c_equals_controller(&problem, &synthesis);
        }
    }
}

#[test]
fn a_buck_with_eight_inputs_synthesises() {
    let problem = shipped("buck-8", "");
    let controller = run(&problem, Algorithm::Small).controller;
    assert_eq!(problem.action_count(), 256);
    assert!(Regions::new(&problem).unwrap().initial().iter().all(|cell| controller.controls(cell)));
}
