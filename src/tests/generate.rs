//! Random programs that shrink well. Uniformly random rules rarely have an answer set, or a saturation, or a
//! grounder's aggregate, so there are statements for those patterns too.

use std::fmt;

use engines::Program;
use proptest::collection::vec;
use proptest::prelude::*;

use super::layered::layered_programs;
use crate::{Atom, Body, Head, Literal};

/// An atom's number, taken modulo the number of atoms, and its sign.
pub(super) type Signed = (u8, bool);

#[derive(Clone, Debug)]
pub(super) enum Statement {
    Rule {
        choice: bool,
        head: Vec<u8>,
        body: Vec<Signed>,
    },
    WeightRule {
        choice: bool,
        head: Vec<u8>,
        bound: u64,
        terms: Vec<(Signed, u32)>,
    },
    Minimize(i32, Vec<(Signed, i64)>),
    /// `min { atoms } max :- guard`, as gringo writes it, with three atoms of its own if there is room.
    Aggregate {
        atoms: Vec<u8>,
        min: u64,
        max: u64,
        guard: Option<Signed>,
    },
    /// One of the atoms by a disjunction, and constraints against each two.
    OneOf(Vec<u8>),
    /// `a :- b, edge. b :- a, edge.`
    Link(u8, u8, Signed),
    /// Arcs between the first four atoms, which are reached from the first; at most one arc goes into and out of
    /// each. The arcs are the other atoms. With `tied`, an arc needs its tail reached.
    Paths {
        arcs: Vec<(u8, u8)>,
        tied: bool,
        goals: Vec<u8>,
    },
    /// The last `2 * pairs + 1` atoms are guessed and saturated; the terms derive the last from the others.
    Saturation {
        pairs: u8,
        terms: Vec<Vec<u8>>,
        outer: Vec<Signed>,
    },
}

#[derive(Clone)]
pub(crate) struct Sketch {
    pub(super) atom_count: usize,
    /// This many of the first atoms are a free choice.
    pub(super) free: usize,
    pub(super) statements: Vec<Statement>,
}

const MAX_ATOMS: usize = 13;

pub(super) fn statement() -> impl Strategy<Value = Statement> {
    let atom = || 0u8..60;
    let literal = move || (atom(), prop::bool::weighted(0.65));
    let rule = |choice: bool, head: std::ops::Range<usize>, body: std::ops::Range<usize>| {
        (vec(atom(), head), vec(literal(), body)).prop_map(move |(head, body)| Statement::Rule {
            choice,
            head,
            body,
        })
    };
    let weight = prop_oneof![6 => Just(1u32), 4 => 0u32..4, 1 => Just(u32::MAX >> 1)];
    let cost = prop_oneof![8 => -2i64..3, 1 => Just(i64::MAX), 1 => Just(i64::MIN)];
    prop_oneof![
        8 => rule(false, 1..2, 1..4),
        1 => rule(false, 1..2, 0..7),
        2 => rule(false, 0..1, 2..6),
        3 => rule(false, 2..4, 0..3),
        1 => rule(false, 3..8, 0..2),
        2 => rule(true, 1..4, 0..3),
        4 => (prop::bool::weighted(0.2), vec(atom(), 0..3), 0u64..6, vec((literal(), weight), 0..7))
            .prop_map(|(choice, head, bound, terms)| Statement::WeightRule { choice, head, bound, terms }),
        2 => (-1i32..2, vec((literal(), cost), 0..6)).prop_map(|(priority, terms)| Statement::Minimize(priority, terms)),
        1 => (vec(atom(), 2..6), 0u64..3, 0u64..2, prop::option::of(literal()))
            .prop_map(|(atoms, min, more, guard)| Statement::Aggregate { atoms, min, max: (min + more).max(1), guard }),
        1 => vec(atom(), 2..5).prop_map(Statement::OneOf),
        3 => (atom(), atom(), literal()).prop_map(|(a, b, edge)| Statement::Link(a, b, edge)),
    ]
}

/// Programs of any kind of statement, with up to `atoms` atoms and a few that aggregates add.
pub(crate) fn programs(atoms: usize) -> impl Strategy<Value = Sketch> {
    let sketch = |(atom_count, free, statements)| Sketch { atom_count, free, statements };
    let mixed = (1..=atoms, 0..=atoms, vec(statement(), 0..2 * atoms)).prop_map(sketch);
    let sparse = (atoms / 2..=atoms, 1..=atoms, vec(statement(), 0..atoms)).prop_map(sketch);
    let saturation = (1u8..4, vec(vec(0u8..60, 0..5), 1..9), vec((0u8..60, any::<bool>()), 0..12));
    let saturated = (1..=atoms / 2, saturation, vec(statement(), 0..2)).prop_map(
        |(free, (pairs, terms, outer), mut rest)| {
            rest.push(Statement::Saturation { pairs, terms, outer });
            Sketch { atom_count: free + 2 * pairs as usize + 1, free, statements: rest }
        },
    );
    let link =
        (0u8..60, 0u8..60, (0u8..60, any::<bool>())).prop_map(|(a, b, edge)| Statement::Link(a, b, edge));
    let edge = vec(0u8..60, 2..3).prop_map(|head| Statement::Rule { choice: false, head, body: Vec::new() });
    let looped = (Just(atoms), 0..=atoms / 2, vec(prop_oneof![3 => link, 1 => statement()], 0..2 * atoms))
        .prop_map(sketch);
    let covers = (Just(atoms), 0..2usize, vec(prop_oneof![9 => edge, 1 => statement()], 0..3 * atoms))
        .prop_map(sketch);
    let arcs = vec((0u8..4, 1u8..4).prop_map(|(from, step)| (from, (from + step) % 4)), 0..=atoms.min(9));
    let paths = (arcs, prop::bool::weighted(0.8), vec(0u8..4, 0..4)).prop_map(|(arcs, tied, goals)| Sketch {
        atom_count: 4 + arcs.len(),
        free: 0,
        statements: vec![Statement::Paths { arcs, tied, goals }],
    });
    // Rows that need one of their atoms, and columns that allow one.
    let line = |min: u64| {
        vec(0u8..60, 2..5).prop_map(move |atoms| Statement::WeightRule {
            choice: false,
            head: Vec::new(),
            bound: if min == 0 { 2 } else { atoms.len() as u64 },
            terms: atoms.into_iter().map(|atom| ((atom, min == 0), 1)).collect(),
        })
    };
    let puzzles =
        (Just(atoms), Just(atoms), vec(prop_oneof![3 => line(0), 1 => line(1)], 0..10)).prop_map(sketch);
    prop_oneof![3 => mixed, 4 => sparse, 2 => saturated, 2 => looped, 1 => covers, 1 => paths, 1 => puzzles, 4 => layered_programs(atoms)]
}

impl Sketch {
    /// The program, in which atom `i` is shown as `a<i>`.
    pub(crate) fn build(&self) -> Program {
        let mut program = self.build_unnamed();
        for atom in program.atoms() {
            program.add_output(format!("a{}", atom.index()), &[atom.positive()]);
        }
        program
    }

    pub(crate) fn build_unnamed(&self) -> Program {
        let mut program = Program::new();
        let atoms: Vec<Atom> = (0..self.atom_count).map(|_| program.add_atom()).collect();
        program.add_rule(Head::Choice(&atoms[..self.free.min(atoms.len())]), Body::All(&[]));
        for statement in &self.statements {
            statement.add_to(&mut program, &atoms);
        }
        program
    }

    pub(crate) fn without_disjunction(&self) -> Sketch {
        let is_normal = |statement: &&Statement| match statement {
            Statement::Rule { choice, head, .. } | Statement::WeightRule { choice, head, .. } => {
                *choice || head.len() < 2
            }
            statement => !matches!(statement, Statement::OneOf(_) | Statement::Saturation { .. }),
        };
        Sketch { statements: self.statements.iter().filter(is_normal).cloned().collect(), ..*self }
    }
}

impl Statement {
    fn add_to(&self, program: &mut Program, all: &[Atom]) {
        let atom = |number: &u8| all[*number as usize % all.len()];
        let atoms = |numbers: &[u8]| numbers.iter().map(atom).collect::<Vec<Atom>>();
        let signed = |atom: Atom, positive: bool| if positive { atom.positive() } else { atom.negative() };
        let literal = |(number, positive): &Signed| signed(atom(number), *positive);
        let add = |program: &mut Program, choice: bool, head: &[Atom], body: Body<'_>| {
            program.add_rule(if choice { Head::Choice(head) } else { Head::Disjunction(head) }, body);
        };
        let normal = |program: &mut Program, head: &[Atom], body: &[Literal]| {
            add(program, false, head, Body::All(body))
        };
        match self {
            Statement::Rule { choice, head, body } => {
                add(program, *choice, &atoms(head), Body::All(&body.iter().map(literal).collect::<Vec<_>>()));
            }
            Statement::WeightRule { choice, head, bound, terms } => {
                let terms: Vec<_> = terms.iter().map(|(term, weight)| (literal(term), *weight)).collect();
                add(program, *choice, &atoms(head), Body::AtLeast(*bound, &terms));
            }
            Statement::Minimize(priority, terms) => {
                program.add_minimize(
                    *priority,
                    &terms.iter().map(|(l, cost)| (literal(l), *cost)).collect::<Vec<_>>(),
                );
            }
            Statement::Aggregate { atoms: members, min, max, guard }
                if program.atom_count() + 3 <= MAX_ATOMS =>
            {
                let guard: Vec<Literal> = guard.iter().map(literal).collect();
                add(program, true, &atoms(members), Body::All(&guard));
                let terms: Vec<_> = members.iter().map(|member| (atom(member).positive(), 1)).collect();
                let [enough, excess] =
                    [*min, max + 1].map(|bound| program.define(Body::AtLeast(bound, &terms)));
                let within = program.define(Body::All(&[enough.positive(), excess.negative()]));
                normal(program, &[], &[&guard[..], &[within.negative()]].concat());
            }
            Statement::Aggregate { .. } => {}
            Statement::OneOf(members) => {
                let mut members = atoms(members);
                members.sort();
                members.dedup();
                normal(program, &members, &[]);
                for (at, first) in members.iter().enumerate() {
                    for second in &members[..at] {
                        normal(program, &[], &[first.positive(), second.positive()]);
                    }
                }
            }
            Statement::Link(a, b, edge) => {
                normal(program, &[atom(a)], &[atom(b).positive(), literal(edge)]);
                normal(program, &[atom(b)], &[atom(a).positive(), literal(edge)]);
            }
            Statement::Paths { arcs, tied, goals } => {
                let (vertices, steps) = all.split_at(all.len() - arcs.len());
                let vertex = |number: u8| vertices[number as usize % vertices.len()];
                add(program, true, steps, Body::All(&[]));
                normal(program, &vertices[..1], &[]);
                for (&(from, to), step) in arcs.iter().zip(steps) {
                    normal(program, &[vertex(to)], &[vertex(from).positive(), step.positive()]);
                    if *tied {
                        normal(program, &[], &[step.positive(), vertex(from).negative()]);
                    }
                }
                for (&own, end) in vertices.iter().flat_map(|own| [(own, 0), (own, 1)]) {
                    let incident =
                        arcs.iter().zip(steps).filter(|(arc, _)| vertex([arc.0, arc.1][end]) == own);
                    add(
                        program,
                        false,
                        &[],
                        Body::AtLeast(2, &incident.map(|(_, step)| (step.positive(), 1)).collect::<Vec<_>>()),
                    );
                }
                for &goal in goals {
                    normal(program, &[], &[vertex(goal).negative()]);
                }
            }
            Statement::Saturation { pairs, terms, outer } => {
                let (free, inner) = all.split_at(all.len() - 2 * *pairs as usize - 1);
                let (goal, inner) = inner.split_last().expect("there is a last atom");
                for pair in inner.chunks(2) {
                    normal(program, pair, &[]);
                }
                for &atom in inner {
                    normal(program, &[atom], &[goal.positive()]);
                }
                normal(program, &[], &[goal.negative()]);
                for (index, term) in terms.iter().enumerate() {
                    let guessed = term.iter().map(|&number| inner[number as usize % inner.len()].positive());
                    let given = outer.iter().skip(index).step_by(terms.len());
                    let given =
                        given.map(|&(number, positive)| signed(free[number as usize % free.len()], positive));
                    normal(program, &[*goal], &guessed.chain(given).collect::<Vec<_>>());
                }
            }
        }
    }
}

/// Prints the program as aspif, ready for a regression test.
impl fmt::Debug for Sketch {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = Vec::new();
        self.build_unnamed().write_aspif_unchecked(&mut text).map_err(|_| fmt::Error)?;
        write!(out, "\n{}", String::from_utf8_lossy(&text))
    }
}
