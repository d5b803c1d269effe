//! Many queries, which are asked one by one where each depends on a part of the program.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use engines::Program;
use engines::program::reference::{holds, optimal_answer_sets};
use proptest::prelude::*;

use super::layered::layered_programs;
use super::settings::any_engine;
use super::wordings::{choose, derive, forbid};
use crate::{Fraction, Monitor, Options, Path, Selection, Subject, Weights};

fn apart(mut options: Options) -> Options {
    options.strategy.tuning.together_seconds = 0.0;
    options
}

proptest! {
    #![proptest_config(super::config(400))]

    #[test]
    fn queries_that_are_asked_apart_agree_with_brute_force(sketch in layered_programs(10), options in any_engine()) {
        let program = sketch.build();
        let (sets, options) = (optimal_answer_sets(&program).0, apart(options));
        let subject = Subject::from(program.clone());
        let (marginals, probabilities) = (subject.marginals(&options)?, subject.weigh(&Selection::shown(), &options)?);
        prop_assert_eq!(marginals.total, sets.len().into());
        for output in program.outputs().filter(|_| !sets.is_empty()) {
            let with = sets.iter().filter(|&&set| output.condition.iter().all(|&own| holds(own, set))).count();
            let share = Fraction::new(with.into(), sets.len().into());
            prop_assert!(marginals.atoms.contains(&(output.name.to_vec(), with.into())));
            prop_assert!(probabilities.atoms.contains(&(output.name.to_vec(), share)));
        }
    }
}

#[test]
fn queries_apart_keep_the_weights_and_the_evidence() {
    let mut program = Program::new();
    let coins = choose(&mut program, "coin", 6);
    forbid(&mut program, &[coins[0].negative(), coins[5].negative()]);
    for (index, pair) in coins.windows(2).enumerate() {
        let [both, twin] = [(); 2].map(|()| program.add_atom());
        derive(&mut program, both, &[pair[0].positive(), pair[1].positive()]);
        derive(&mut program, both, &[twin.positive()]);
        derive(&mut program, twin, &[both.positive()]);
        program.add_output(format!("both({index})"), &[both.positive()]);
        program.add_output(format!("twin({index})"), &[twin.positive()]);
    }
    let subject =
        Subject::from(program).with_weights(Weights::read(&b"0.2::coin(0). 0.25::coin(1)."[..]).unwrap());
    let together = subject.weigh(&Selection::shown(), &Options::default().without("queries-apart")).unwrap();
    assert!(together.atoms.contains(&(b"twin(0)".to_vec(), Fraction::new(1.into(), 12.into()))));
    for threads in [1, 2] {
        let is_apart = Arc::new(AtomicBool::new(false));
        let heard = Arc::clone(&is_apart);
        let monitor = Monitor::with_listener(move |progress| {
            heard
                .fetch_or(progress.engines.paths().any(|path| path == Path::QueriesApart), Ordering::Relaxed);
        });
        let options = Options::default().with_threads(threads).with_monitor(monitor);
        assert_eq!(subject.weigh(&Selection::shown(), &apart(options)).unwrap(), together);
        assert!(is_apart.load(Ordering::Relaxed));
    }
}
