//! The choice of actions, of the order and of the region.

use quantloop_model::CellSet;

use super::super::diagram::Target;
use super::*;

fn relation(problem: &Problem, actions: impl Fn(&[u16]) -> Vec<u32>) -> Controller {
    Controller::from_sets(problem.grid.cell_count(), |cell, enabled| {
        enabled.extend(actions(&problem.grid.codes(cell)).into_iter().map(Action));
    })
}

#[test]
fn a_controller_keeps_its_sets_in_order_of_preference() {
    let problem = problem(&[3], &[4]);
    let controller =
        relation(&problem, |x| [vec![3, 1, 3], vec![], vec![2]][usize::from(x[0])].clone());
    assert_eq!(controller.actions(Cell(0)), [Action(1), Action(3)]);
    assert_eq!(Vec::from_iter(controller.domain().iter()), [Cell(0), Cell(2)]);
    let mut same = Controller::from_actions(3, |cell| (cell.0 == 2).then_some(Action(2)));
    assert_ne!(same, controller);
    let set = same.intern(&[Action(1), Action(3)]);
    same.assign(Cell(0), set);
    assert_eq!(same, controller);
}

#[test]
fn the_most_preferred_common_action_makes_a_constant_law() {
    let problem = problem(&[50, 30], &[5]);
    let controller =
        relation(
            &problem,
            |x| if x[0] % 3 == 0 { vec![] } else { vec![u32::from(x[1] % 2), 2, 4] },
        );
    let law = law(&problem, &controller);
    assert_eq!((law.nodes().law, law.action(Cell(1))), (0, Action(2)));
}

#[test]
fn a_simple_law_is_found_among_distracting_actions_and_holes() {
    let problem = problem(&[64, 64], &[6]);
    let distractions = noise(&problem, 8);
    let controller = relation(&problem, |x| {
        let others = distractions.actions(problem.grid.cell(x));
        others.iter().flat_map(|other| [other.0, u32::from((x[0] >> 1 ^ x[1]) & 1)]).collect()
    });
    assert_eq!(law(&problem, &controller).nodes().law, 3);
}

#[test]
fn codes_out_of_range_cost_no_nodes() {
    let problem = problem(&[100, 37, 5], &[2]);
    assert_eq!(law(&problem, &constant(&problem, 1)).nodes().total, 0);
}

#[test]
fn law_and_region_share_nodes() {
    let problem = problem(&[16], &[2]);
    let controller = relation(&problem, |x| match x[0] {
        0..8 => vec![u32::from(x[0] % 2)],
        code => vec![0; usize::from(code % 2)],
    });
    let nodes = law(&problem, &controller).nodes();
    assert_eq!((nodes.law, nodes.region, nodes.total), (2, 2, 3));
}

#[test]
fn the_search_lines_up_the_bits_that_belong_together() {
    // Comparing two numbers takes three nodes a bit if their bits are lined up, and many more if not.
    let problem = problem(&[256, 256], &[2]);
    let controller = relation(&problem, |x| vec![u32::from(x[0] % 32 < x[1] / 8)]);
    let [quick, normal] =
        [Effort::Quick, Effort::Normal].map(|effort| law_with(&problem, &controller, effort));
    assert!(
        quick.nodes().law > 40 && normal.nodes().law <= 14,
        "{:?}",
        [quick.nodes(), normal.nodes()]
    );
    let options = LawOptions { effort: Effort::Quick, order: Some(normal.order()), region: None };
    assert_eq!(ControlLaw::new(&problem, &controller, &options).unwrap().nodes(), normal.nodes());
}

#[test]
fn threads_have_no_say() {
    let problem = problem(&[60, 50, 3], &[3, 2]);
    let controller = bands(&problem);
    let with_threads = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| {
            let law = law_with(&problem, &controller, Effort::Thorough);
            (FORMS.map(|form| c_files(&law, form)), law.to_dddmp().unwrap(), law.to_dot().unwrap())
        })
    };
    assert!(with_threads(1) == with_threads(5));
}

#[test]
fn a_region_with_leeway_is_smaller_and_stays_within_it() {
    let problem = problem(&[90, 90], &[4]);
    let (controller, grid) = (bands(&problem), &problem.grid);
    let must = CellSet::from_fn(grid.cell_count(), |cell| {
        grid.codes(cell).iter().all(|code| (25..65).contains(code))
    });
    let may = CellSet::from_fn(grid.cell_count(), |cell| grid.codes(cell)[0] > 20);
    let options = LawOptions {
        region: Some(RegionBounds { must: &must, may: &may }),
        ..LawOptions::default()
    };
    let loose = ControlLaw::new(&problem, &controller, &options).unwrap();
    assert!(loose.nodes().region * 4 < law(&problem, &controller).nodes().region);
    for form in FORMS {
        let loaded = toolchain::Loaded::new(&problem, &c_files(&loose, form));
        for cell in grid.cells() {
            let inside = loaded.call(&grid.codes(cell)).0;
            assert_eq!(inside, loose.in_region(cell));
            assert!(if inside {
                may.contains(cell) && controller.controls(cell)
            } else {
                !must.contains(cell)
            });
        }
    }
}

#[test]
fn arguments_that_do_not_belong_together_are_refused() {
    let (small, large) = (problem(&[4], &[2]), problem(&[8], &[2]));
    let (all, foreign) = (constant(&small, 0).domain(), law(&large, &constant(&large, 0)));
    let plain = LawOptions::default();
    for (controller, options, cause) in [
        (constant(&large, 0), plain, "number of cells"),
        (constant(&small, 2), plain, "does not exist"),
        (constant(&small, 0), LawOptions { order: Some(foreign.order()), ..plain }, "another grid"),
        (
            Controller::new(4),
            LawOptions { region: Some(RegionBounds { must: &all, may: &all }), ..plain },
            "no action",
        ),
    ] {
        assert!(
            ControlLaw::new(&small, &controller, &options).unwrap_err().to_string().contains(cause)
        );
    }
}

fn tests_made(law: &ControlLaw, codes: &[u16]) -> usize {
    let step = |edge: &super::super::diagram::Edge| {
        let Target::Node(index) = edge.target() else { return None };
        let node = law.diagram.nodes()[index];
        Some(node.children[usize::from(law.order.0[node.level()].is_set(codes))])
    };
    [law.law, law.region]
        .into_iter()
        .map(|root| std::iter::successors(Some(root), step).count() - 1)
        .sum()
}

#[test]
fn no_cell_of_the_region_has_a_longer_path_than_the_longest() {
    for (seed, cells) in [&[37][..], &[9, 17], &[32, 20], &[5, 1, 6, 3]].into_iter().enumerate() {
        let problem = problem(cells, &[3]);
        for controller in [noise(&problem, seed as u64), bands(&problem)] {
            let law = law(&problem, &controller);
            let longest = controller
                .domain()
                .iter()
                .map(|cell| tests_made(&law, &problem.grid.codes(cell)))
                .max();
            let codes = law.longest_path_codes();
            assert!(codes.iter().zip(cells).all(|(&code, &count)| u32::from(code) < count));
            assert!(controller.controls(problem.grid.cell(&codes)));
            assert_eq!(Some(tests_made(&law, &codes)), longest);
        }
    }
}

#[test]
fn the_walk_passes_at_most_six_groups_a_bit_however_many_nodes_there_are() {
    let problem = problem(&[256, 256], &[5]);
    let law = law_with(&problem, &noise(&problem, 1), Effort::Quick);
    assert!(law.nodes().total > 5_000, "{:?}", law.nodes());
    let groups = super::super::packing::Packing::new(&law.diagram, 16).groups;
    assert!((16..=6 * 16).contains(&groups.len()), "{}", groups.len());
}
