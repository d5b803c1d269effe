//! Property tests: seeded random programs against brute force from the definitions.
//!
//! `ASPCOUNT_CASES` sets the number of cases of each property, and `ASPCOUNT_SEED` another seed. A failure is
//! shrunk and printed; it belongs in `regressions.rs` then.

mod admission;
pub(crate) mod asking;
mod beyond;
mod closures;
mod counting;
mod estimates;
mod explicit_tables;
pub(crate) mod generate;
mod growth;
mod hidden;
mod languages;
mod large;
mod layered;
mod limits;
mod networks;
mod nnf;
mod optimized_tables;
mod pauses;
mod queries;
mod questions;
mod races;
mod reading;
mod reasons;
mod recount;
mod regressions;
mod routes;
mod scaling;
pub(crate) mod settings;
mod states;
mod subjects;
mod subsets;
mod twins;
mod values;
mod weighing;
mod wordings;
mod worlds;
mod writing;

use proptest::test_runner::{Config, RngAlgorithm, RngSeed};

pub(crate) fn config(cases: u32) -> Config {
    let setting = |name: &str| std::env::var(name).ok().map(|value| value.parse::<u32>().expect("a number"));
    Config {
        cases: setting("ASPCOUNT_CASES").unwrap_or(cases),
        rng_seed: RngSeed::Fixed(setting("ASPCOUNT_SEED").unwrap_or(1).into()),
        // Without optimization, the default generator would take a tenth of the tests' time.
        rng_algorithm: RngAlgorithm::XorShift,
        failure_persistence: None,
        max_shrink_iters: 20_000,
        max_global_rejects: u32::MAX,
        ..Config::default()
    }
}
