//! The diagrams in OxiDD, and their export.

use oxidd::bdd::BDDFunction;
use oxidd::{BooleanFunction, Manager, ManagerRef};
use oxidd_dump::dddmp;

use super::super::bdd::Bdds;
use super::*;

#[test]
fn dddmp_reads_back_as_the_law() {
    let problem = problem(&[20, 12], &[2, 3]);
    let law = law(&problem, &bands(&problem));
    let text = law.to_dddmp().unwrap();
    let mut input = text.as_bytes();
    let header = dddmp::DumpHeader::load(&mut input).unwrap();
    assert_eq!(header.root_names().unwrap(), ["u1_0", "u1_1", "u0_0", "region"]);
    let roots: Vec<BDDFunction> =
        oxidd::bdd::new_manager(1 << 12, 16, 1).with_manager_exclusive(|manager| {
            manager.add_vars(header.num_vars());
            let order = header.support_var_order().iter().copied();
            dddmp::import(input, &header, manager, order, BDDFunction::not_edge_owned).unwrap()
        });
    for cell in problem.grid.cells() {
        let (codes, u) = (problem.grid.codes(cell), problem.input_indices(law.action(cell)));
        let value = |name: &String| {
            let (state, place) = name[1..].split_once('_').unwrap();
            codes[state.parse::<usize>().unwrap()] >> place.parse::<u32>().unwrap() & 1 == 1
        };
        let evaluate = |root: &BDDFunction| {
            root.eval((0..).zip(header.var_names().unwrap().iter().map(value)))
        };
        let expected = [u[1] & 1 != 0, u[1] & 2 != 0, u[0] != 0, law.in_region(cell)];
        assert_eq!(roots.iter().map(evaluate).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn dot_draws_just_the_nodes_of_the_goto_form() {
    let problem = problem(&[20, 12], &[3]);
    let law = law(&problem, &bands(&problem));
    let (dot, source) = (law.to_dot().unwrap(), c_files(&law, Form::Goto).source);
    assert!(dot.starts_with("digraph") && dot.contains("\"region\""));
    assert_eq!(dot.matches("label=\"\"").count(), source.matches(": if (").count());
}

#[test]
fn degenerate_laws_can_be_exported() {
    for (problem, controller) in degenerate_cases() {
        let law = law(&problem, &controller);
        assert!(
            law.to_dddmp().unwrap().contains("region") && law.to_dot().unwrap().contains("region")
        );
    }
}

#[test]
fn running_out_of_nodes_is_an_error() {
    let problem = problem(&[20, 12], &[3]);
    let law = law(&problem, &bands(&problem));
    assert_eq!(
        Bdds::with_capacity(&law, 20).err(),
        Some(CodegenError::OutOfNodes { capacity: 20 })
    );
}
