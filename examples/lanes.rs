//! Simulates a search on more threads than this machine has: `cargo run --release --example lanes < ground.aspif`.
//!
//! For each number of lanes, the program is cut into as many pieces as the race would make. Each piece is counted on
//! one thread and timed, and then dealt to the lane that comes free first. The cut itself runs on one lane.

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use aspcount::{Method, Options, Result, Subject};

const PIECES_PER_LANE: u32 = 16;

/// A slice has several cubes, so a cut into this many slices a lane has as many cubes as that of the race.
const SLICES_PER_LANE: u32 = 2;

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<Duration> {
    let started = Instant::now();
    work().map(|_| started.elapsed())
}

fn main() -> Result<()> {
    let program = Subject::read(std::io::stdin().lock())?;
    let mut options = Options::default();
    options.strategy.method = Method::Search;
    options.limits.threads = Some(NonZeroUsize::MIN);
    let whole = timed(|| program.count(&options))?;
    println!("1 lane: {whole:.2?}");
    for lanes in [2, 16, 64] {
        let cut = timed(|| program.slicing(SLICES_PER_LANE * lanes, &options))?;
        let slicing = program.slicing(PIECES_PER_LANE * lanes, &options)?;
        let mut ends = vec![cut; lanes as usize];
        for piece in 1..=PIECES_PER_LANE * lanes {
            let first_free = ends.iter_mut().min().expect("there is a lane");
            *first_free += timed(|| slicing.count(piece))?;
        }
        let end = ends.into_iter().max().expect("there is a lane");
        println!(
            "{lanes} lanes: {end:.2?}, of which the cut {cut:.2?}; {:.1} times as fast",
            whole.div_duration_f64(end)
        );
    }
    Ok(())
}
