//! Steps a second with and without batching, on an emulated Uno behind a link with the latency of
//! a USB adapter and the speed of its baud rate.

#[path = "../tests/targets/wire.rs"]
mod wire;

use std::error::Error;
use std::thread::sleep;
use std::time::{Duration, Instant};

use quantloop_hil::target::{
    Board, BoardTarget, DEFAULT_BAUD, Emulator, Firmware, Host, LinkSettings, Source, Target,
    TargetError,
};
use wire::{To, Wire, open_raw};

const LATENCY: Duration = Duration::from_millis(16);
const LEAST_GAIN: f64 = 5.0;

/// Asks about `codes`, `batch` states at a time, for a second.
fn steps_a_second(target: &dyn Target, codes: &[u16], batch: usize) -> Result<f64, TargetError> {
    let (start, mut steps, mut answers) = (Instant::now(), 0, Vec::new());
    while start.elapsed() < Duration::from_secs(1) {
        // Reading the clock would cost as much as a query of the host.
        for codes in codes.chunks(2 * batch).take(32) {
            target.query(codes, &mut answers)?;
            steps += answers.len();
        }
    }
    Ok(steps as f64 / start.elapsed().as_secs_f64())
}

fn main() -> Result<(), Box<dyn Error>> {
    let problem =
        quantloop_model::scenario::parse(include_str!("../tests/targets/table.toml"), &[])?;
    let codes: Vec<u16> = problem.grid.cells().flat_map(|cell| problem.grid.codes(cell)).collect();
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/targets/c/table.c");
    let source = Source::generated(path)?;
    let host = Host::load(&source, &problem)?;
    let isolated = Host::load(&Source::foreign(path)?, &problem)?;

    let emulator = Emulator::start(&Firmware::build(&source, &problem, Board::Uno, DEFAULT_BAUD)?)?;
    let wire = Wire::new(open_raw(emulator.port()), |ends, to, bytes| {
        let ends_reply = to == To::Host && bytes.len() > 1 && bytes.ends_with(&[0]);
        sleep(
            Duration::from_secs(10) * bytes.len() as u32 / DEFAULT_BAUD
                + LATENCY * ends_reply.into(),
        );
        ends.deliver(to, bytes);
    });
    let uno = BoardTarget::connect(&host, &wire.port, &LinkSettings::new(DEFAULT_BAUD))?;

    println!("{:<28}{:>14}{:>14}{:>8}", "steps a second", "one at a time", "960 at a time", "gain");
    let row = |name: &str, target: &dyn Target| {
        let (single, batched) =
            (steps_a_second(target, &codes, 1)?, steps_a_second(target, &codes, 960)?);
        println!("{name:<28}{single:>14.0}{batched:>14.0}{:>8.1}", batched / single);
        Ok::<_, TargetError>(batched / single)
    };
    row("host", &host)?;
    row("host, isolated", &isolated)?;
    for &board in Board::ALL {
        row(&format!("emu:{board}"), &BoardTarget::emulate(&host, board)?)?;
    }
    if row("uno, 115200 baud, 16 ms", &uno)? < LEAST_GAIN {
        return Err(format!("batching gains less than {LEAST_GAIN} times").into());
    }
    Ok(())
}
