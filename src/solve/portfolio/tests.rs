//! Rounds in which several engines end at once. Threads bring these about rarely, so the tests make them up.

use bitvec::vec::BitVec;

use super::*;
use crate::base::halt::Halt;
use crate::base::pause::finish;
use crate::base::value::Value;
use crate::solve::engines::{Finding, Link};
use crate::solve::scheduler::Ending;
use crate::solve::{Question, View};
use crate::{Options, Program};

/// Runs `test` on the portfolio of `{a}.`, before its first round.
fn with_portfolio(test: impl FnOnce(Portfolio<'_>)) {
    let program = Program::read("asp 1 0 0\n1 1 1 1 0 0\n0\n".as_bytes()).unwrap();
    let options = Options::default();
    let budget = Budget::new(&options);
    let problem = Problem::new(&program, Question::default(), &options, &budget).unwrap();
    test(Portfolio::new(&problem, &budget).unwrap());
}

fn ending(engine: Engine, scope: Scope, outcome: Result<Finding, Halt>) -> Ending {
    let link = Arc::new(Link::new(Budget::new(&Options::default())));
    Ending { role: Role { engine, scope }, link, outcome }
}

fn counted(count: u8) -> Result<Finding, Halt> {
    let value = Value { count: count.into(), ..Value::one() };
    Ok(Finding::Answer(Box::new(Answer { value, ..Answer::default() })))
}

/// The count, if the round settles it. The listener must hear nothing.
fn count_after(portfolio: &mut Portfolio<'_>, ended: Vec<Ending>) -> Option<u8> {
    let answer = portfolio.take_round(ended, &mut |_, _| panic!("a dismissed solver has been heard"));
    answer.unwrap().map(|answer| answer.value.count.try_into().unwrap())
}

#[test]
fn a_winner_goes_before_the_list_of_a_solver_that_it_has_stopped() {
    with_portfolio(|mut portfolio| {
        let solver = ending(Engine::Solver, Scope::Whole, Err(Error::Cancelled.into()));
        solver.link.pretend_to_list(BitVec::new());
        let winner = ending(Engine::Forward, Scope::Whole, counted(2));
        assert_eq!(count_after(&mut portfolio, vec![solver, winner]), Some(2));
    });
}

#[test]
fn a_winner_goes_before_the_list_of_a_solver_that_has_yet_to_notice() {
    with_portfolio(|mut portfolio| {
        let solver = portfolio.scheduler.entries.iter().find(|entry| entry.role.engine.is_solver());
        solver.unwrap().link.pretend_to_list(BitVec::new());
        let winner = ending(Engine::Forward, Scope::Whole, counted(2));
        assert_eq!(count_after(&mut portfolio, vec![winner]), Some(2));
    });
}

#[test]
fn a_late_ending_on_one_part_is_not_taken_for_the_next() {
    for late in [Ok(Finding::Parts(Vec::new())), Err(Error::Cancelled.into())] {
        with_portfolio(|mut portfolio| {
            let (problem, budget) = (portfolio.problem, portfolio.budget);
            let part = || Part::whole(finish(problem.theory(View::Plain, budget)).ok().unwrap());
            let split = ending(Engine::Simplifier, Scope::Whole, Ok(Finding::Parts(vec![part(), part()])));
            assert_eq!(count_after(&mut portfolio, vec![split]), None);

            let first = vec![
                ending(Engine::Forward, Scope::Whole, Ok(Finding::Nothing)),
                ending(Engine::Search, Scope::Part, counted(3)),
                ending(Engine::Simplifier, Scope::Part, late),
            ];
            assert_eq!(count_after(&mut portfolio, first), None);
            let second = vec![ending(Engine::Search, Scope::Part, counted(5))];
            assert_eq!(count_after(&mut portfolio, second), Some(15));
        });
    }
}
