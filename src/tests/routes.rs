//! Problems about reachability with bounds on the degrees, in several [wordings](super::wordings).

use engines::Program;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use super::asking::Ask;
use super::settings::{any_engine, options};
use super::wordings::{Solution, check, derive, forbid};
use crate::{Atom, Body, Head, Literal, Method, Options, Path};

/// Which of the chosen edges at a vertex a bound counts.
#[derive(Clone, Copy, Debug)]
enum Side {
    In,
    Out,
    Both,
}

#[derive(Clone, Debug)]
pub(super) struct Problem {
    vertices: usize,
    /// Each with its cost.
    edges: Vec<(usize, usize, i64)>,
    is_directed: bool,
    /// Whether a chosen edge needs its first end reached.
    is_tied: bool,
    /// The degrees that each vertex but the first and the last may have, as bits.
    degrees: Vec<(Side, u32)>,
    /// Vertices that must be reached, or must not.
    goals: Vec<(usize, bool)>,
    /// What each edge adds to a sum, and the most that this may come to.
    limit: Option<(Vec<i64>, i64)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Wording {
    /// A weight rule for each end of each forbidden degree, as gringo writes them.
    Cardinalities,
    /// The same, and an atom for "some chosen edge starts here".
    Touched,
    /// A constraint for each forbidden set of edges.
    Sets,
    /// A constraint for each pair where at most one edge is allowed. It names the vertex too, if the edges imply that.
    Pairs,
    /// The same, and a directed edge that is tied is chosen only once its first end is reached.
    Walked,
}

impl Problem {
    fn incident(&self, vertex: usize, side: Side) -> Vec<usize> {
        let is_incident = |&edge: &usize| match (side, self.edges[edge]) {
            (Side::In, (_, to, _)) => to == vertex,
            (Side::Out, (from, _, _)) => from == vertex,
            (Side::Both, (from, to, _)) => from == vertex || to == vertex,
        };
        (0..self.edges.len()).filter(is_incident).collect()
    }

    /// The edges that each bound counts, and the degrees that it allows.
    fn bounds(&self) -> impl Iterator<Item = (Vec<usize>, u32)> {
        let of_vertex = move |vertex| {
            self.degrees.iter().map(move |&(side, allowed)| (self.incident(vertex, side), allowed))
        };
        (1..self.vertices - 1).flat_map(of_vertex)
    }

    pub(super) fn solutions(&self) -> Vec<Solution> {
        (0..1u32 << self.edges.len()).filter_map(|set| self.solution(set)).collect()
    }

    fn solution(&self, set: u32) -> Option<Solution> {
        let is_chosen = |edge: &usize| set >> edge & 1 == 1;
        let chosen = || (0..self.edges.len()).filter(is_chosen).map(|edge| self.edges[edge]);
        let mut is_reached: Vec<bool> = (0..self.vertices).map(|vertex| vertex == 0).collect();
        for (from, to, _) in (0..self.vertices).flat_map(|_| chosen()) {
            is_reached[to] |= is_reached[from];
            is_reached[from] |= is_reached[to] && !self.is_directed;
        }
        let holds = self
            .bounds()
            .all(|(edges, allowed)| allowed >> edges.into_iter().filter(is_chosen).count() & 1 == 1)
            && chosen().all(|(from, _, _)| is_reached[from] || !self.is_tied)
            && self.limit.as_ref().is_none_or(|(lengths, most)| {
                (0..self.edges.len()).filter(is_chosen).map(|edge| lengths[edge]).sum::<i64>() <= *most
            })
            && self.goals.iter().all(|&(vertex, wanted)| is_reached[vertex % self.vertices] == wanted);
        let edges = (0..self.edges.len()).filter(is_chosen).map(|edge| format!("on({edge})"));
        let reached =
            (0..self.vertices).filter(|&vertex| is_reached[vertex]).map(|vertex| format!("in({vertex})"));
        holds.then(|| Solution {
            shown: edges.chain(reached).collect(),
            cost: chosen().map(|edge| i128::from(edge.2)).sum(),
        })
    }

    pub(super) fn program(&self, wording: Wording) -> Program {
        let mut program = Program::new();
        let is_walked = wording == Wording::Walked && self.is_directed && self.is_tied;
        let atoms: Vec<Atom> = (0..self.edges.len()).map(|_| program.add_atom()).collect();
        let on: Vec<Literal> = atoms.iter().map(|atom| atom.positive()).collect();
        let reached: Vec<Atom> = (0..self.vertices).map(|_| program.add_atom()).collect();
        derive(&mut program, reached[0], &[]);
        for (index, (&(from, to, cost), &edge)) in self.edges.iter().zip(&on).enumerate() {
            program.add_output(format!("on({index})"), &[edge]);
            program.add_minimize(0, &[(edge, cost)]);
            if is_walked {
                let skipped = program.define(Body::All(&[reached[from].positive(), !edge]));
                derive(&mut program, edge.atom(), &[reached[from].positive(), skipped.negative()]);
                derive(&mut program, reached[to], &[edge]);
                continue;
            }
            program.add_rule(Head::Choice(&[edge.atom()]), Body::All(&[]));
            derive(&mut program, reached[to], &[reached[from].positive(), edge]);
            if !self.is_directed {
                derive(&mut program, reached[from], &[reached[to].positive(), edge]);
            }
        }
        if let Some((lengths, most)) = &self.limit {
            // A grounder writes a negative weight as that of the complement.
            let lengths = &lengths[..on.len()];
            let term = |(&edge, &length): (&Literal, &i64)| {
                (if length < 0 { !edge } else { edge }, length.unsigned_abs() as u32)
            };
            let too_much = most + 1 - lengths.iter().filter(|&&length| length < 0).sum::<i64>();
            let terms = Vec::from_iter(on.iter().zip(lengths).map(term));
            program.add_rule(Head::Disjunction(&[]), Body::AtLeast(too_much as u64, &terms));
        }
        for (vertex, atom) in reached.iter().enumerate() {
            program.add_output(format!("in({vertex})"), &[atom.positive()]);
            let mut starting: Vec<Literal> =
                self.incident(vertex, Side::Out).into_iter().map(|edge| on[edge]).collect();
            if wording == Wording::Touched {
                let touched = program.add_atom();
                starting.drain(..).for_each(|edge| derive(&mut program, touched, &[edge]));
                starting.push(touched.positive());
            }
            for edge in starting.into_iter().filter(|_| self.is_tied && !is_walked) {
                forbid(&mut program, &[edge, atom.negative()]);
            }
        }
        for (edges, allowed) in self.bounds() {
            if allowed == 0b11 && matches!(wording, Wording::Pairs | Wording::Walked) {
                for (at, &first) in edges.iter().enumerate() {
                    let guard = self.is_tied.then(|| reached[self.edges[first].0].positive());
                    for &second in &edges[..at] {
                        forbid(
                            &mut program,
                            &Vec::from_iter(guard.into_iter().chain([on[first], on[second]])),
                        );
                    }
                }
                continue;
            }
            let edges: Vec<Literal> = edges.into_iter().map(|edge| on[edge]).collect();
            bound_degree(&mut program, &edges, allowed, wording);
        }
        for &(vertex, wanted) in &self.goals {
            let literal = reached[vertex % self.vertices].positive();
            forbid(&mut program, &[if wanted { !literal } else { literal }]);
        }
        program
    }
}

fn bound_degree(program: &mut Program, edges: &[Literal], allowed: u32, wording: Wording) {
    if wording == Wording::Sets {
        for set in (0..1u32 << edges.len()).filter(|set| allowed >> set.count_ones() & 1 == 0) {
            let body =
                edges.iter().enumerate().map(|(at, &edge)| if set >> at & 1 == 1 { edge } else { !edge });
            forbid(program, &body.collect::<Vec<_>>());
        }
        return;
    }
    let terms: Vec<(Literal, u32)> = edges.iter().map(|&edge| (edge, 1)).collect();
    let too_many = u32::BITS - allowed.leading_zeros();
    let excess = program.define(Body::AtLeast(too_many.into(), &terms));
    forbid(program, &[excess.positive()]);
    for degree in (0..too_many).filter(|degree| allowed >> degree & 1 == 0) {
        let [enough, more] =
            [degree, degree + 1].map(|bound| program.define(Body::AtLeast(bound.into(), &terms)));
        let exactly = program.define(Body::All(&[enough.positive(), more.negative()]));
        forbid(program, &[exactly.positive()]);
    }
}

pub(super) fn problems() -> impl Strategy<Value = Problem> {
    let degrees = (
        select(&[Side::In, Side::Out, Side::Both][..]),
        select(&[0b11, 0b11, 0b10, 0b101, 0b100, 0b111, 0b110][..]),
    );
    let edges = vec((0..30usize, 1..30usize, select(&[0, 0, 0, 0, 1, 2, -1][..])), 4..11);
    let goals = vec((0..30usize, prop::bool::weighted(0.85)), 0..4);
    let limit = prop::option::of((vec(select(&[1, 1, 1, 1, 2, 3, 0, -1][..]), 10), 1..6i64));
    (4..7usize, edges, any::<bool>(), prop::bool::weighted(0.8), vec(degrees, 1..3), goals, limit).prop_map(
        |(vertices, edges, is_directed, is_tied, degrees, goals, limit)| {
            let ends =
                |(from, step, cost)| (from % vertices, (from + 1 + step % (vertices - 1)) % vertices, cost);
            Problem {
                vertices,
                edges: edges.into_iter().map(ends).collect(),
                is_directed,
                is_tied,
                degrees,
                goals,
                limit,
            }
        },
    )
}

pub(super) const WORDINGS: [Wording; 5] =
    [Wording::Cardinalities, Wording::Touched, Wording::Sets, Wording::Pairs, Wording::Walked];

proptest! {
    #![proptest_config(super::config(300))]

    #[test]
    fn each_wording_of_routes_agrees_with_brute_force(
        problem in problems(),
        mut options in prop_oneof![4 => options(Method::Tables), 1 => any_engine()],
        projected in select(&["on", "in", "on(1"][..]),
    ) {
        (options.strategy.tuning.thorough_pairs, options.strategy.tuning.chain_limbs) = (0, 16);
        let solutions = problem.solutions();
        for wording in WORDINGS {
            check(&problem.program(wording), &solutions, projected, &options)?;
        }
    }
}

#[test]
fn paths_on_a_grid_take_few_rows() {
    const SIDE: usize = 7;
    let across = (0..SIDE * SIDE).filter(|vertex| vertex % SIDE > 0).map(|vertex| (vertex - 1, vertex, 0));
    let edges = across.chain((SIDE..SIDE * SIDE).map(|vertex| (vertex - SIDE, vertex, 0))).collect();
    let (degrees, goals) = (vec![(Side::Both, 0b101)], vec![(SIDE * SIDE - 1, true)]);
    let problem = Problem {
        vertices: SIDE * SIDE,
        edges,
        is_directed: false,
        is_tied: true,
        degrees,
        goals,
        limit: None,
    };
    for wording in [Wording::Cardinalities, Wording::Touched] {
        let mut program = problem.program(wording);
        for end in [0, SIDE * SIDE - 1] {
            let on = |edge: usize| Atom::new(edge).positive();
            bound_degree(
                &mut program,
                &problem.incident(end, Side::Both).into_iter().map(on).collect::<Vec<_>>(),
                0b10,
                wording,
            );
        }
        let count = program.count(&Options::default().with_method(Method::Tables)).unwrap();
        // A007764 in the OEIS.
        assert_eq!(count.number, 575_780_564u32.into());
        assert!(count.statistics.engines.paths().any(|path| path == Path::Sealing));
        assert!(count.statistics.largest_table < 1500, "{}", count.statistics.largest_table);
    }
}

/// Nothing bounds the arcs into a vertex here, but double counting shows that there is at most one.
#[test]
fn a_walk_with_a_constraint_for_each_pair_takes_few_rows() {
    const SIDE: usize = 6;
    let across = (0..SIDE * SIDE).filter(|vertex| vertex % SIDE > 0).map(|vertex| (vertex - 1, vertex));
    let links = across.chain((SIDE..SIDE * SIDE).map(|vertex| (vertex - SIDE, vertex)));
    // The walk enters the grid by its only arc, and none leaves its last vertex.
    let arcs =
        links.flat_map(|(a, b)| [(a + 1, b + 1, 0), (b + 1, a + 1, 0)]).filter(|arc| arc.0 < SIDE * SIDE);
    let problem = Problem {
        vertices: SIDE * SIDE + 1,
        edges: arcs.chain([(0, 1, 0)]).collect(),
        is_directed: true,
        is_tied: true,
        degrees: vec![(Side::Out, 0b11)],
        goals: vec![(SIDE * SIDE, true)],
        limit: None,
    };
    let rows = |options: Options| {
        let count = problem.program(Wording::Walked).count(&options.with_method(Method::Tables)).unwrap();
        assert_eq!(count.number, 1_262_816u32.into());
        count.statistics.largest_table
    };
    let (with, without) = (rows(Options::default()), rows(Options::default().without("pass-cliques")));
    assert!(3 * with < without, "{with} and {without}");
}
