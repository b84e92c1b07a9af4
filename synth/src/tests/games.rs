//! Both solvers against the naive one, on seeded random games.

use quantloop_model::{Cell, CellSet, SpecKind};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::ALGORITHMS;
use super::lts::Lts;
use super::naive::{Naive, Set, fixpoint, has, set_of};
use crate::Algorithm;
use crate::game::{Explicit, Game, Solution, Symbolic, distances, solve};

const KINDS: [SpecKind; 4] =
    [SpecKind::Reach, SpecKind::ReachOnce, SpecKind::ReachStay, SpecKind::Safety];

/// Visits a game of each kind on each of so many transition systems.
fn for_random_games(seeds: u64, initial_share: f64, mut visit: impl FnMut(&Game, &Naive)) {
    for seed in 0..seeds {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let lts = Lts::random(&mut rng);
        let mut some = |share| lts.cells(|_| rng.random_bool(share));
        let (safe, initial) = (some(0.95), some(initial_share));
        let (abstraction, naive) = (lts.abstraction(&safe), Naive::new(&lts, set_of(&safe)));
        for (kind, goal_share) in KINDS.into_iter().zip([0.2, 0.1, 0.6, 1.0]) {
            let goal = some(goal_share).intersection(&safe);
            visit(&Game { abstraction: &abstraction, kind, initial: &initial, goal }, &naive);
        }
    }
}

fn explicit(game: &Game, algorithm: Algorithm) -> Solution {
    solve(game, &Explicit::new(game.abstraction, &()), algorithm).unwrap()
}

fn enabled(solution: &Solution, cell: usize) -> Vec<usize> {
    solution.controller.actions(Cell(cell as u32)).iter().map(|action| action.index()).collect()
}

#[test]
fn the_plain_game_gives_the_controllers_of_the_papers_algorithms() {
    let mut longest = 0;
    for_random_games(400, 0.0, |game, naive| {
        let (target, domain) = naive.solve(game.kind, set_of(&game.goal), false);
        for algorithm in ALGORITHMS {
            let solution = explicit(game, algorithm);
            assert_eq!((set_of(&solution.target), set_of(&solution.domain)), (target, domain));
            assert_eq!(solution.controller.domain(), solution.domain);
            let steps = distances(game, &solution.controller, &solution.target);
            let expected = naive.controller(algorithm, target).into_iter().enumerate();
            for (cell, (mut actions, mut round)) in expected.filter(|&(it, _)| has(domain, it)) {
                if has(target, cell) && game.kind == SpecKind::ReachOnce {
                    (actions, round) = ((0..naive.0[cell].len()).collect(), 1);
                } else if has(target, cell) && game.kind != SpecKind::Reach {
                    actions = naive.leading_into(cell, target);
                    actions.truncate(if algorithm == Algorithm::Small { 1 } else { usize::MAX });
                }
                assert_eq!(enabled(&solution, cell), actions);
                assert!(algorithm == Algorithm::Small || steps[cell] == round);
                longest = longest.max(steps[cell]);
            }
        }
    });
    assert!(longest >= 10, "the games are too easy: {longest}");
}

/// Checks that no run leaves the domain or avoids the target for ever, and gives the distances.
fn judge_closed_loop(game: &Game, naive: &Naive, solution: &Solution) -> Vec<u32> {
    let (target, domain) = (set_of(&solution.target), set_of(&solution.domain));
    let cells = 0..naive.0.len();
    let pairs = |cell: usize| {
        let is_final = game.kind == SpecKind::ReachOnce && has(target, cell);
        let actions = enabled(solution, cell).into_iter().filter(move |_| !is_final);
        actions.map(move |action| naive.0[cell][action])
    };
    let after = |set: Set| {
        let all = cells.clone().filter(|&cell| has(set, cell)).flat_map(pairs);
        all.inspect(|&(next, _)| assert!(next != 0 && next & !domain == 0))
            .fold(0, |set, (next, _)| set | next & !target)
    };
    let later: Vec<Set> =
        cells.clone().map(|cell| fixpoint(after(1 << cell), |set| set | after(set))).collect();
    let component = |cell: usize| naive.cells(|it| has(later[cell], it) && has(later[it], cell));
    let mut steps = vec![0; naive.0.len()];
    let mut order: Vec<usize> = cells.clone().filter(|&cell| has(domain, cell)).collect();
    order.sort_by_key(|&cell| (later[cell] | 1 << cell).count_ones());
    for cell in order {
        let cycle = component(cell);
        let groups = cells.clone().filter(|&it| has(cycle, it)).flat_map(pairs);
        assert_ne!(
            groups.fold(u32::MAX, |all, (_, groups)| all & groups),
            0,
            "a cycle may be real"
        );
        let exits = after(cycle | 1 << cell) & !cycle;
        let farthest = cells.clone().filter(|&it| has(exits, it)).map(|it| steps[it]).max();
        steps[cell] = 1 + farthest.unwrap_or(0);
    }
    steps
}

#[test]
fn progress_groups_win_all_they_can_when_needed_and_every_cycle_makes_progress() {
    let (mut helped, mut spared) = (0, 0);
    for_random_games(600, 0.1, |game, naive| {
        let [plain, full] = [false, true].map(|it| naive.solve(game.kind, set_of(&game.goal), it));
        let needed = set_of(game.initial) & !plain.1 != 0;
        *(if needed { &mut helped } else { &mut spared }) += usize::from(plain != full);
        for algorithm in ALGORITHMS {
            let solution = explicit(game, algorithm);
            let found = (set_of(&solution.target), set_of(&solution.domain));
            assert_eq!(found, if needed { full } else { plain });
            let steps = distances(game, &solution.controller, &solution.target);
            assert_eq!(steps, judge_closed_loop(game, naive, &solution));
        }
    });
    assert!(helped > 100 && spared > 100, "{helped} helped and {spared} spared");
}

#[test]
fn the_bdd_solver_gives_exactly_the_same_controllers() {
    let mut with_groups = 0;
    for_random_games(120, 0.2, |game, _| {
        let symbolic = Symbolic::new(game.abstraction, 1 << 16, &()).unwrap();
        for algorithm in ALGORITHMS {
            let solution = solve(game, &symbolic, algorithm).unwrap();
            let expected = explicit(game, algorithm);
            assert_eq!(solution.controller, expected.controller);
            let figures = |it: &Solution| (set_of(&it.target), it.progress_cells, it.steps(game));
            assert_eq!(figures(&solution), figures(&expected));
            with_groups += usize::from(solution.progress_cells > 0);
        }
    });
    assert!(with_groups > 50, "{with_groups}");
}

#[test]
fn the_abstraction_holds_just_the_edges_that_it_was_given() {
    for_random_games(50, 0.0, |game, naive| {
        for (cell, action) in (game.abstraction.grid().cells())
            .flat_map(|cell| game.abstraction.actions().map(move |action| (cell, action)))
        {
            let mut successors = CellSet::new(naive.0.len());
            assert!(game.abstraction.successors(cell, action).all(|next| successors.insert(next)));
            assert_eq!(set_of(&successors), naive.0[cell.index()][action.index()].0);
            assert_eq!(game.abstraction.is_usable(cell, action), !successors.is_empty());
        }
    });
}
