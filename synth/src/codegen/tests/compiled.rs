//! The compiled C against the relation, on every cell and on codes out of range.

use super::toolchain::{Loaded, Workshop, compiler_for};
use super::*;

fn check_form(law: &ControlLaw, controller: &Controller, form: Form) {
    let (problem, files) = (law.problem, c_files(law, form));
    assert_eq!(files.form, form);
    let loaded = Loaded::new(problem, &files);
    for cell in problem.grid.cells() {
        let (in_region, u) = loaded.call(&problem.grid.codes(cell));
        let action = problem.action(&u).expect("the indices are valid");
        assert_eq!((in_region, action), (law.in_region(cell), law.action(cell)), "{cell:?}");
        assert_eq!(in_region, controller.controls(cell), "{cell:?}");
        assert!(!in_region || controller.actions(cell).contains(&action), "{cell:?}");
    }
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    for (index, state) in problem.states.iter().enumerate() {
        let beyond =
            (state.cells..65_536).take(200).chain((state.cells..65_536).rev().step_by(331));
        for code in beyond {
            let mut codes =
                problem.grid.codes(Cell(rng.random_range(0..controller.cell_count() as u32)));
            codes[index] = code as u16;
            let (in_region, u) = loaded.call(&codes);
            assert!(!in_region && problem.action(&u).is_some(), "{codes:?}");
        }
    }
}

fn check(problem: &Problem, controller: &Controller) {
    let law = law(problem, controller);
    FORMS.into_iter().for_each(|form| check_form(&law, controller, form));
}

#[test]
fn random_relations() {
    for seed in 0..12 {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let (states, most) = [(1, 700), (2, 30), (3, 11), (4, 6)][seed as usize % 4];
        let cells: Vec<_> = (0..states).map(|_| rng.random_range(2..=most)).collect();
        let values: Vec<_> = (0..=seed % 3).map(|_| rng.random_range(2..=5)).collect();
        let problem = problem(&cells, &values);
        check(&problem, &noise(&problem, seed));
    }
}

#[test]
fn structured_relations() {
    let shapes: [(&[u32], &[u32]); 4] = [
        (&[1000], &[3]),
        (&[128, 256], &[3]),
        (&[21, 17, 12], &[7, 7]),
        (&[9, 6, 8, 5], &[2, 3, 2]),
    ];
    for (cells, values) in shapes {
        let problem = problem(cells, values);
        check(&problem, &bands(&problem));
    }
}

#[test]
fn degenerate_relations() {
    for (problem, controller) in degenerate_cases() {
        check(&problem, &controller);
    }
}

#[test]
fn a_table_too_large_for_16_bits_is_right_on_the_host_and_refused_on_avr() {
    let problem = problem(&[500, 400], &[40]);
    let controller = noise(&problem, 5);
    let law = law_with(&problem, &controller, Effort::Quick);
    assert!(law.nodes().total > 65_536, "{:?}", law.nodes());
    check_form(&law, &controller, Form::Table);
    for form in FORMS {
        let command = format!("{} -E controller.c -o controller.i", compiler_for(TargetKind::Avr));
        let output = Workshop::new(&c_files(&law, form)).try_run(&command);
        assert!(!output.status.success());
        assert!(String::from_utf8_lossy(&output.stderr).contains("too large for AVR"));
    }
}

#[test]
fn the_walk_reads_nothing_past_its_table() {
    for (cells, values) in [(5, 2), (12, 3), (60, 2), (90, 9)] {
        let problem = problem(&[cells, cells], &[values]);
        let workshop = with_checksum_program(&law(&problem, &noise(&problem, 6)), Form::Table);
        workshop.compile("cc -std=c99 -fsanitize=address checksum.c controller.c -o checksum");
        assert!(workshop.run("./checksum").starts_with("sum "));
    }
}

fn check_on_avr(law: &ControlLaw, form: Form, chip: &str) {
    let problem = law.problem;
    let results = problem.grid.cells().flat_map(|cell| {
        std::iter::once(law.in_region(cell).into()).chain(problem.input_indices(law.action(cell)))
    });
    let sum =
        results.fold(0_u32, |sum, result: u16| sum.wrapping_mul(31).wrapping_add(result.into()));
    let workshop = with_checksum_program(law, form);
    workshop.compile(&format!(
        "avr-gcc -mmcu={chip} -std=c99 -Os checksum.c controller.c -o checksum.elf"
    ));
    let printed = workshop.run(&format!("timeout 120 simavr -m {chip} -f 16000000 checksum.elf"));
    assert!(printed.contains(&format!("sum {sum:08x}")), "{form:?}: {sum:08x} is not in {printed}");
}

#[test]
fn an_emulated_avr_computes_the_same_law() {
    // Narrow fields; wide fields and long counts; 32-bit words.
    let shapes: [(&[u32], &[u32], &[Form]); 3] = [
        (&[19, 13], &[3, 2], &FORMS),
        (&[90, 70], &[9], &[Form::Table]),
        (&[6, 5], &[5; 6], &FORMS),
    ];
    for (cells, values, forms) in shapes {
        let problem = problem(cells, values);
        let law = law(&problem, &noise(&problem, 7));
        forms.iter().for_each(|&form| check_on_avr(&law, form, "atmega328p"));
    }
}

#[test]
fn gotos_cut_into_parts_are_right_on_the_host_and_on_avr() {
    let problem = problem(&[110, 100], &[8]);
    let controller = noise(&problem, 9);
    let law = law(&problem, &controller);
    assert!(c_files(&law, Form::Goto).source.contains("ctrlPart4"));
    check_form(&law, &controller, Form::Goto);
    check_on_avr(&law, Form::Goto, "atmega1284p");
}

fn with_checksum_program(law: &ControlLaw, form: Form) -> Workshop {
    let workshop = Workshop::new(&c_files(law, form));
    workshop.write("checksum.c", include_str!("checksum.c"));
    workshop
}
