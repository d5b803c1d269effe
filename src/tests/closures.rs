//! Constraints on a transitive closure, in several [wordings](super::wordings) and with small flaws.

use std::collections::{BTreeMap, BTreeSet};

use engines::Program;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::asking::Ask;
use super::settings::any_engine;
use super::wordings::{Solution, check, choose, derive, forbid};
use crate::{Atom, Head, Literal, Options, Path};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Recursion {
    Left,
    Right,
    Double,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Use {
    /// `:- path(X,X).`
    NoLoop,
    /// `cyclic :- path(X,X). :- cyclic.`
    NamedCycle,
    /// `:- path(X,Y), path(Y,X).`
    NoWayBack,
    /// `:- edge(X,Y), path(Y,X).`
    NoClosingEdge,
    /// `:- not path(X,Y).` for all `X` and `Y`, where edges go both ways.
    AllPairs,
    /// `:- in(X), in(Y), X < Y, not path(X,Y).`, likewise.
    ChosenPairs,
}

/// What may make the constraints say something else.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Flaw {
    None,
    /// The rule or constraint of this number is missing.
    Missing(usize),
    /// It has one more literal, or another head.
    Guarded(usize),
    Misled(usize, usize),
    /// This pair is shown.
    Shown(usize),
}

#[derive(Clone, Debug)]
struct Problem {
    vertices: usize,
    /// Each with whether it is a fact.
    edges: Vec<(usize, usize, bool)>,
    recursion: Recursion,
    kind: Use,
    flaw: Flaw,
}

type Rules = Vec<(Option<Atom>, Vec<Literal>)>;

impl Problem {
    /// It has one more choice for each vertex, and one for the guard of a flaw.
    fn choice_count(&self) -> usize {
        self.edges.len() + 1 + if self.kind == Use::ChosenPairs { self.vertices } else { 0 }
    }

    /// The rules, as a grounder would write them, and the atom of each pair that has a rule.
    fn rules(&self, program: &mut Program, choices: &[Atom]) -> (Rules, BTreeMap<(usize, usize), Atom>) {
        let (mut rules, mut arcs) = (Rules::new(), Vec::new());
        for (&(from, to, is_fact), choice) in self.edges.iter().zip(choices) {
            let both_ways = matches!(self.kind, Use::AllPairs | Use::ChosenPairs);
            for ends in [(from, to), (to, from)].into_iter().take(1 + usize::from(both_ways)) {
                let edge = program.add_atom();
                rules.push((Some(edge), if is_fact { Vec::new() } else { vec![choice.positive()] }));
                arcs.push((ends, edge.positive()));
            }
        }
        let mut pairs = BTreeSet::from_iter(arcs.iter().map(|arc| arc.0));
        for _ in 0..self.vertices {
            let longer = |&(x, y): &(usize, usize)| {
                arcs.iter().filter(move |arc| arc.0.0 == y).map(move |arc| (x, arc.0.1))
            };
            pairs.extend(Vec::from_iter(pairs.iter().flat_map(longer)));
        }
        let path: BTreeMap<_, _> = pairs.into_iter().map(|pair| (pair, program.add_atom())).collect();
        let paths = Vec::from_iter(path.iter().map(|(&pair, atom)| (pair, atom.positive())));
        rules.extend(arcs.iter().map(|(pair, edge)| (Some(path[pair]), vec![*edge])));
        let [firsts, seconds] = match self.recursion {
            Recursion::Left => [&paths, &arcs],
            Recursion::Right => [&arcs, &paths],
            Recursion::Double => [&paths, &paths],
        };
        for &((x, y), first) in firsts {
            let onward = seconds.iter().filter(|second| second.0.0 == y);
            rules.extend(onward.map(|&((_, z), second)| (Some(path[&(x, z)]), vec![first, second])));
        }

        let cyclic = (self.kind == Use::NamedCycle).then(|| program.add_atom());
        rules.extend(cyclic.map(|atom| (None, vec![atom.positive()])));
        let closed = |some: &[((usize, usize), Literal)]| -> Rules {
            some.iter()
                .filter_map(|&((x, y), own)| Some((None, vec![own, path.get(&(y, x))?.positive()])))
                .collect()
        };
        let all_pairs = (0..self.vertices).flat_map(|x| (0..self.vertices).map(move |y| (x, y)));
        let lacking = |pair| path.get(&pair).map(|atom| atom.negative());
        let member = |vertex: usize| choices[self.edges.len() + 1 + vertex].positive();
        match self.kind {
            Use::NoLoop | Use::NamedCycle => {
                rules.extend(paths.iter().filter(|((x, y), _)| x == y).map(|&(_, own)| (cyclic, vec![own])));
            }
            Use::NoWayBack => rules.extend(closed(&paths)),
            Use::NoClosingEdge => rules.extend(closed(&arcs)),
            Use::AllPairs => rules.extend(all_pairs.map(|pair| (None, Vec::from_iter(lacking(pair))))),
            Use::ChosenPairs => {
                rules.extend(all_pairs.filter(|(x, y)| x < y).map(|(x, y)| {
                    (None, [member(x), member(y)].into_iter().chain(lacking((x, y))).collect())
                }))
            }
        }
        (rules, path)
    }

    /// The program, and its solutions by a fixpoint for each set of choices.
    fn build(&self) -> (Program, Vec<Solution>) {
        let mut program = Program::new();
        let choices = choose(&mut program, "on", self.choice_count());
        let (mut rules, path) = self.rules(&mut program, &choices);
        let some_pair = |number: usize| *path.values().nth(number % path.len()).unwrap();
        let count = rules.len();
        match self.flaw {
            Flaw::None => {}
            Flaw::Missing(number) => _ = rules.remove(number % count),
            Flaw::Guarded(number) => rules[number % count].1.push(choices[self.edges.len()].positive()),
            Flaw::Misled(number, pair) => {
                _ = rules[number % count].0.as_mut().map(|head| *head = some_pair(pair))
            }
            Flaw::Shown(pair) => program.add_output("pair", &[some_pair(pair).positive()]),
        }
        for (head, body) in &rules {
            match *head {
                Some(head) => derive(&mut program, head, body),
                None => forbid(&mut program, body),
            }
        }
        let solutions =
            (0..1u32 << choices.len()).filter_map(|set| solution(&program, set, choices.len())).collect();
        (program, solutions)
    }
}

/// Only the constraints of `program` have negations, so the choices in `set` have one model.
fn solution(program: &Program, set: u32, choices: usize) -> Option<Solution> {
    let mut truths =
        Vec::from_iter((0..program.atom_count()).map(|atom| atom < choices && set >> atom & 1 == 1));
    let holds = |truths: &[bool], literal: Literal| truths[literal.atom().index()] == literal.is_positive();
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for rule in program.rules() {
            if let Head::Disjunction(&[head]) = rule.head
                && !truths[head.index()]
                && rule.body.literals().all(|own| holds(&truths, own))
            {
                (truths[head.index()], has_grown) = (true, true);
            }
        }
    }
    let mut constraints = program.rules().filter(|rule| rule.head.atoms().is_empty());
    let shown = program.outputs().filter(|output| holds(&truths, output.condition[0]));
    let shown = shown.map(|output| String::from_utf8_lossy(output.name).into_owned()).collect();
    (!constraints.any(|rule| rule.body.literals().all(|own| holds(&truths, own))))
        .then_some(Solution { shown, cost: 0 })
}

const RECURSIONS: [Recursion; 3] = [Recursion::Left, Recursion::Right, Recursion::Double];
const USES: [Use; 6] =
    [Use::NoLoop, Use::NamedCycle, Use::NoWayBack, Use::NoClosingEdge, Use::AllPairs, Use::ChosenPairs];

fn problems() -> impl Strategy<Value = Problem> {
    let number = || 0..1000usize;
    let flaw = prop_oneof![
        Just(Flaw::None),
        number().prop_map(Flaw::Missing),
        number().prop_map(Flaw::Guarded),
        (number(), number()).prop_map(|(rule, pair)| Flaw::Misled(rule, pair)),
        number().prop_map(Flaw::Shown),
    ];
    let more_edges = vec((0..20usize, 0..20usize, prop::bool::weighted(0.15)), 0..3);
    (3..5usize, more_edges, select(&RECURSIONS[..]), select(&USES[..]), flaw).prop_map(
        |(vertices, more_edges, recursion, kind, flaw)| {
            let ring = (0..vertices).map(|vertex| (vertex, vertex + 1, false));
            let edges =
                ring.chain(more_edges).map(|(from, to, is_fact)| (from % vertices, to % vertices, is_fact));
            Problem { vertices, edges: edges.collect(), recursion, kind, flaw }
        },
    )
}

proptest! {
    #![proptest_config(super::config(600))]

    #[test]
    fn each_wording_of_a_closure_agrees_with_brute_force(problem in problems(), mut options in any_engine()) {
        (options.strategy.heuristic, options.strategy.dynasp) = (None, None);
        options.strategy.tuning.drops_irrelevant = true;
        // A closure that stays is too wide for the tables alone.
        options.strategy.method = crate::Method::Search;
        let (program, solutions) = problem.build();
        check(&program, &solutions, "on(1", &options)?;
    }
}

#[test]
fn one_check_replaces_each_wording_without_a_flaw() {
    let ring = (0..5).map(|vertex| (vertex, (vertex + 1) % 5, false));
    let cases = RECURSIONS.into_iter().flat_map(|recursion| USES.map(|kind| (recursion, kind, false)));
    let with_fact = [Use::NoLoop, Use::AllPairs].map(|kind| (Recursion::Left, kind, true));
    for (recursion, kind, has_fact) in cases.chain(with_fact) {
        let edges = ring.clone().chain([(0, 2, has_fact), (4, 1, false)]).collect();
        let problem = Problem { vertices: 5, edges, recursion, kind, flaw: Flaw::None };
        let (program, solutions) = problem.build();
        let count = program.count(&Options::default()).unwrap();
        assert_eq!(count.number, solutions.len().into(), "{problem:?}");
        assert!(count.statistics.engines.paths().any(|path| path == Path::Closures), "{problem:?}");
    }
}
