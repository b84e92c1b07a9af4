//! Campaigns on boards give the host's trajectories, to the bit.

use quantloop_hil::campaign::{Campaign, Options};
use quantloop_hil::target::{Board, BoardTarget, Host};
use quantloop_model::Regions;

use crate::fixture::{CFile, parse};

fn assert_same_loop(scenario: &str, controller: &str, boards: &[Board]) {
    let (problem, file) = (parse(scenario), CFile::new(controller));
    let host = Host::load(&file.generated(), &problem).unwrap();
    let regions = Regions::new(&problem).unwrap();
    let mut options = Options::default();
    (options.runs, options.window_steps) = (Some(12), Some(50));
    let campaign = Campaign::new(&problem, &regions, &options).unwrap();
    let outcome = campaign.run(&host, &()).unwrap();
    assert_eq!(outcome.reached, 12);
    let start = &campaign.draw_starts().unwrap()[0];
    let trajectory = campaign.replay(&host, start).unwrap();

    for &board in boards {
        let target = BoardTarget::emulate(&host, board).unwrap();
        assert_eq!(campaign.run(&target, &()).unwrap(), outcome);
        assert_eq!(campaign.replay(&target, start).unwrap(), trajectory);
        assert!(target.report().timing.unwrap().calls > 12 * 50);
    }
}

#[test]
fn the_pendulum_on_both_boards() {
    let scenario = include_str!("../../../scenarios/pendulum.toml");
    assert_same_loop(scenario, include_str!("c/swing_up.c"), Board::ALL);
}

#[test]
fn the_buck_on_the_stm32() {
    let scenario = include_str!("../../../scenarios/paper/buck-1.toml");
    assert_same_loop(scenario, include_str!("c/sliding.c"), &[Board::Stm32f405]);
}
