//! What compilers make of the C: warnings, names, comments and sizes.

use super::toolchain::{Workshop, compiler_for};
use super::*;

const TARGETS: [TargetKind; 3] = [TargetKind::Host, TargetKind::CortexM, TargetKind::Avr];

/// The bytes of code and constants. There may be no others.
fn compiled_bytes(files: &CFiles, compiler: &str) -> usize {
    let workshop = Workshop::new(files);
    workshop.compile(&format!(
        "{compiler} -fno-asynchronous-unwind-tables -include controller.h -c controller.c"
    ));
    let listing = workshop.run("size controller.o");
    let sizes: Vec<_> = listing.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(sizes[1..3], ["0", "0"], "writable data with {compiler}");
    // avr-gcc asks for this routine when constants would have to be copied to RAM.
    assert!(!workshop.run("nm -u controller.o").contains("__do_copy_data"));
    sizes[0].parse().unwrap()
}

#[test]
fn no_compiler_warns_of_degenerate_controllers() {
    let others = [
        "g++ -x c++ -O2",
        "avr-gcc -mmcu=at90s8515 -std=c99 -O1",
        "arm-none-eabi-gcc -mcpu=cortex-m0 -mthumb -ffreestanding -O2",
    ];
    for (problem, controller) in degenerate_cases() {
        let law = law(&problem, &controller);
        for form in FORMS {
            let files = c_files(&law, form);
            for compiler in TARGETS.map(compiler_for).iter().chain(&others) {
                assert!(compiled_bytes(&files, compiler) > 0);
            }
        }
    }
}

#[test]
fn estimates_are_close_and_auto_takes_the_smaller_form() {
    for (cells, values) in [(4, &[2][..]), (8, &[3]), (24, &[3]), (100, &[2, 2])] {
        let problem = problem(&[cells, cells], values);
        let law = law(&problem, &bands(&problem));
        for target in TARGETS {
            let bytes = |form| {
                let files = law.to_c(&COptions { form, target, ..COptions::default() }).unwrap();
                compiled_bytes(&files, compiler_for(target))
            };
            let [goto, table] = FORMS.map(bytes);
            for (form, actual, slack) in
                [(Form::Goto, goto, 40 + goto / 4), (Form::Table, table, 24)]
            {
                let estimate = law.flash_bytes(form, target).unwrap();
                assert!(
                    estimate.abs_diff(actual) <= slack,
                    "{form:?} on {target:?}: {estimate} for {actual}"
                );
            }
            assert!(bytes(Form::Auto) <= goto.min(table) + 32, "{cells} cells on {target:?}");
        }
    }
}

#[test]
fn a_large_table_takes_at_most_two_bytes_a_node() {
    let problem = problem(&[256, 256], &[3]);
    let law = law(&problem, &bands(&problem));
    let nodes = law.nodes().total;
    let bytes = compiled_bytes(&c_files(&law, Form::Table), compiler_for(TargetKind::CortexM));
    assert!(nodes > 500 && bytes <= 2 * nodes, "{bytes} bytes for {nodes} nodes");
}

#[test]
fn two_prefixes_share_a_program() {
    let generate = |cells: &[u32], values: u32, prefix: &str, form| {
        let problem = problem(cells, &[values]);
        let controller = Controller::from_actions(problem.grid.cell_count(), |cell| {
            Some(Action(cell.0 % values))
        });
        let options = COptions { form, prefix: prefix.parse().unwrap(), ..COptions::default() };
        law(&problem, &controller).to_c(&options).unwrap()
    };
    for form in FORMS {
        let workshop = Workshop::new(&generate(&[10], 3, "motor_", form));
        let other = generate(&[9, 4], 4, "Motor_", form);
        workshop.write("other.c", &other.source);
        workshop.write("other.h", &other.header);
        workshop.write("main.cpp", include_str!("two_controllers.cpp"));
        workshop.compile("cc -c controller.c other.c");
        workshop.compile("g++ main.cpp controller.o other.o -o both");
        workshop.run("./both");
        // Even the private names differ, so both sources fit in one translation unit.
        workshop.compile("cc -include other.c -c controller.c");
    }
}

#[test]
fn a_prefix_must_begin_an_identifier() {
    for prefix in ["2x", "_x", "a-b", "a b", "é", "a\n", "a@P@", "a*/"] {
        assert_eq!(prefix.parse::<Prefix>(), Err(CodegenError::InvalidPrefix(prefix.to_owned())));
    }
    assert_eq!("".parse(), Ok(Prefix::default()));
}

#[test]
fn users_text_stays_in_its_comment() {
    let mut problem = problem(&[4], &[2]);
    let controller = bands(&problem);
    let mut code_with = |text: &str| {
        problem.name = text.to_owned();
        problem.states[0].unit = Some(text.to_owned());
        problem.inputs[0].unit = Some(text.to_owned());
        let files = c_files(&law(&problem, &controller), Form::Goto);
        assert!(files.source.is_ascii() && files.header.is_ascii());
        let workshop = Workshop::new(&files);
        workshop.compile("cc -std=c99 -E -P -include controller.h controller.c -o controller.i");
        std::fs::read_to_string(workshop.path("controller.i")).unwrap()
    };
    let plain = code_with("plain");
    for text in [
        "*/ int a; /*",
        "/*/",
        "*\\\n/ b",
        "*??/\n/ c",
        "???/",
        "d\\",
        "\r#error\0",
        "°\u{202e}",
        "@P@ @",
        "*",
    ] {
        assert_eq!(code_with(text), plain, "{text:?}");
    }
}

#[test]
fn the_header_documents_scaling_values_and_period() {
    let problem = parse(include_str!("documented.toml"));
    let header = c_files(&law(&problem, &constant(&problem, 0)), Form::Auto).header;
    for line in [
        "period is 0.02 s.",
        "x[0]: angle in rad, from -4 to 4",
        "First bring it into [-3.141592653589793, 3.141592653589793] by whole turns.",
        "code = floor((angle + 4) / 8 * 100)",
        "The upper end itself has code 99.",
        "code = gear - 2\n */\n#define CTRL_CELLS_1 4u",
        "u[0]: torque in N m\n *   0 means 0\n *   1 means -0.5\n *   2 means 0.5\n",
    ] {
        assert!(header.contains(line), "{line:?} is not in\n{header}");
    }
}
