//! The growth on cliques whose vertices are interchangeable, or nearly so. A false swap would give a wrong number here.

use std::collections::BTreeSet;
use std::time::Duration;

use engines::Program;
use engines::program::reference::answer_sets;
use engines::solve::{Problem, Question};
use num_bigint::BigUint;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

use super::asking::{Ask, unlimited};
use super::growth::alone;
use super::races::seen_in;
use super::states::{bound, check_marginals_and_draws, check_probability};
use super::wordings::{derive, forbid};
use crate::{Atom, Body, Engines, Error, Head, Literal, Options, Path};

/// What sets one link, or the vertex at its end, apart from the others.
#[derive(Clone, Copy, Debug)]
enum Flaw {
    Forbidden(Index),
    Exclusive(Index, Index),
    /// It counts twice in the bound on all links.
    Heavy(Index),
    Demanded(Index),
    /// These three show only in the rules of the loop.
    Idle(Index),
    Reversed(Index),
    Guarded(Index, Index),
}

/// Any links among vertices that are all adjacent. Vertex 0 is the root, from which the others can be reached.
#[derive(Clone, Debug)]
struct Clique {
    size: usize,
    is_directed: bool,
    /// The most links in all, and at one vertex. Directed ones count where they leave.
    most_links: u32,
    most_at_vertex: u32,
    reaches_all: bool,
    /// Whether a link must start at a vertex that is reached.
    is_grown: bool,
    /// Whether a link only works while some link from the root is on, which makes its condition long.
    needs_power: bool,
    flaws: Vec<Flaw>,
}

/// `shapes` has the sizes, each with whether the links are directed.
fn cliques(shapes: &'static [(usize, bool)]) -> impl Strategy<Value = Clique> {
    let flaw = (0..7usize, any::<Index>(), any::<Index>()).prop_map(|(kind, a, b)| {
        use Flaw::{Demanded, Exclusive, Forbidden, Guarded, Heavy, Idle, Reversed};
        [Forbidden(a), Exclusive(a, b), Heavy(a), Demanded(a), Idle(a), Reversed(a), Guarded(a, b)][kind]
    });
    let habits = (any::<bool>(), any::<bool>(), prop::bool::weighted(0.2));
    (prop::sample::select(shapes), 2..9u32, 1..5u32, habits, vec(flaw, 0..3)).prop_map(
        |((size, is_directed), most_links, most_at_vertex, (reaches_all, is_grown, needs_power), flaws)| {
            Clique {
                size,
                is_directed,
                most_links,
                most_at_vertex,
                reaches_all,
                is_grown,
                needs_power,
                flaws,
            }
        },
    )
}

/// The connected graphs on so many vertices.
fn connected(size: usize) -> Clique {
    Clique {
        size,
        is_directed: false,
        most_links: (size * size) as u32,
        most_at_vertex: size as u32,
        reaches_all: true,
        is_grown: false,
        needs_power: false,
        flaws: Vec::new(),
    }
}

const SMALL: &[(usize, bool)] = &[(4, false), (5, false), (4, true)];

/// A link with the rules that it has in the loop.
struct Link {
    ends: [usize; 2],
    literal: Literal,
    weight: u32,
    arcs: Vec<[usize; 2]>,
    condition: Vec<Literal>,
}

/// A new atom, which is shown as `x` of its index.
fn shown_atom(program: &mut Program) -> Atom {
    let atom = program.add_atom();
    program.add_output(format!("x({})", atom.index()), &[atom.positive()]);
    atom
}

impl Clique {
    fn links(&self, program: &mut Program) -> Vec<Link> {
        let pairs = (0..self.size).flat_map(|from| (1..self.size).map(move |to| [from, to]));
        let is_link = |&[from, to]: &[usize; 2]| from < to || self.is_directed && from != to;
        let link = |[from, to]: [usize; 2]| {
            let atom = shown_atom(program);
            program.add_rule(Head::Choice(&[atom]), Body::All(&[]));
            let arcs = if self.is_directed { vec![[from, to]] } else { vec![[from, to], [to, from]] };
            let literal = atom.positive();
            Link { ends: [from, to], literal, weight: 1, arcs, condition: vec![literal] }
        };
        pairs.filter(is_link).map(link).collect()
    }

    fn add_to(&self, program: &mut Program) {
        let mut links = self.links(program);
        let reached: Vec<Atom> = (0..self.size).map(|_| shown_atom(program)).collect();
        derive(program, reached[0], &[]);
        if self.needs_power {
            let power = shown_atom(program);
            links[..self.size - 1].iter().for_each(|link| derive(program, power, &[link.literal]));
            links.iter_mut().for_each(|link| link.condition.push(power.positive()));
        }
        for flaw in &self.flaws {
            match *flaw {
                Flaw::Forbidden(link) => forbid(program, &[link.get(&links).literal]),
                Flaw::Exclusive(a, b) => forbid(program, &[a.get(&links).literal, b.get(&links).literal]),
                Flaw::Heavy(link) => link.get_mut(&mut links).weight += 1,
                Flaw::Demanded(link) => forbid(program, &[reached[link.get(&links).ends[1]].negative()]),
                Flaw::Idle(link) => _ = link.get_mut(&mut links).arcs.pop(),
                Flaw::Reversed(link) => {
                    link.get_mut(&mut links).arcs.iter_mut().take(1).for_each(|arc| arc.reverse())
                }
                Flaw::Guarded(link, guard) => {
                    let guard = !guard.get(&links).literal;
                    link.get_mut(&mut links).condition.push(guard);
                }
            }
        }
        for link in &links {
            for &[from, to] in &link.arcs {
                derive(program, reached[to], &[&link.condition[..], &[reached[from].positive()]].concat());
            }
            let starts = &link.ends[..if self.is_directed { 1 } else { 2 }];
            for &start in starts.iter().filter(|_| self.is_grown) {
                forbid(program, &[link.literal, reached[start].negative()]);
            }
        }
        for (vertex, atom) in reached.iter().enumerate() {
            let at_vertex =
                |link: &&Link| link.ends[0] == vertex || !self.is_directed && link.ends[1] == vertex;
            let terms = Vec::from_iter(links.iter().filter(at_vertex).map(|link| (link.literal, 1)));
            bound(program, &terms, (0, self.most_at_vertex));
            if self.reaches_all {
                forbid(program, &[atom.negative()]);
            }
        }
        bound(
            program,
            &Vec::from_iter(links.iter().map(|link| (link.literal, link.weight))),
            (0, self.most_links),
        );
    }

    fn program(&self) -> Program {
        let mut program = Program::new();
        self.add_to(&mut program);
        program
    }
}

fn by_growth() -> Options {
    let mut options = alone(Options::default().with_threads(1));
    // Without a symmetry, the large cliques would never end.
    options.limits.timeout = Some(Duration::from_secs(100));
    options
}

/// `None` if the growth has declined, as it does where the simplifier has left no loop.
fn count_of(program: &Program) -> Result<Option<(BigUint, Engines)>, Error> {
    match program.count(&by_growth()) {
        Err(Error::Options(_)) => Ok(None),
        outcome => outcome.map(|count| Some((count.number, count.statistics.engines))),
    }
}

fn assert_symmetry(seen: &BTreeSet<String>) {
    assert!(seen.contains(&Path::Symmetry.to_string()), "{seen:?}");
}

#[test]
fn nearly_symmetric_cliques_have_the_count_of_brute_force() {
    assert_symmetry(&seen_in(300, cliques(SMALL), |clique| {
        let program = clique.program();
        let Some((count, engines)) = count_of(&program)? else { return Ok(None) };
        prop_assert_eq!(count, answer_sets(&program).len().into());
        Ok(Some(engines))
    }));
}

#[test]
fn larger_cliques_have_the_count_of_the_other_engines() {
    assert_symmetry(&seen_in(200, cliques(&[(6, false), (7, false), (5, true)]), |clique| {
        let program = clique.program();
        let Some((count, engines)) = count_of(&program)? else { return Ok(None) };
        prop_assert_eq!(
            count,
            program.count(&Options::default().without("growth").without("symmetry"))?.number
        );
        Ok(Some(engines))
    }));
}

#[test]
fn marginals_and_draws_have_each_choice_of_twins() {
    assert_symmetry(&seen_in(100, cliques(SMALL), |clique| {
        let program = clique.program();
        if matches!(program.subject().marginals(&by_growth()), Err(Error::Options(_))) {
            return Ok(None);
        }
        check_marginals_and_draws(&program, &answer_sets(&program), by_growth()).map(Some)
    }));
}

#[test]
fn the_circuits_of_two_parts_keep_their_own_swaps() {
    let (mut program, mut sets) = (Program::new(), vec![0]);
    for (size, most_links) in [(4, 3), (5, 4)] {
        let clique = Clique { most_links, ..connected(size) };
        let (shift, own) = (program.atom_count(), answer_sets(&clique.program()));
        sets = sets.iter().flat_map(|before| own.iter().map(move |set| before | set << shift)).collect();
        clique.add_to(&mut program);
    }
    // The smaller clique then stays with the constant, in a first part that would else have no loop for the growth.
    let mut options = by_growth();
    options.strategy.tuning.small_part = 8;
    let engines = check_marginals_and_draws(&program, &sets, options).unwrap();
    assert!(engines.paths().any(|path| path == Path::Symmetry));
}

#[test]
fn a_weight_or_a_query_sets_a_vertex_apart() {
    assert_symmetry(&seen_in(100, (cliques(&[(5, false)]), [0..15usize, 0..15usize]), |(clique, atoms)| {
        let (program, sets) = (clique.program(), answer_sets(&clique.program()));
        if sets.is_empty() || count_of(&program)?.is_none() {
            return Ok(None);
        }
        check_probability(&program, &sets, atoms, by_growth()).map(Some)
    }));
}

/// The spanning trees of a clique, in which each vertex but the root has one parent.
fn trees(size: usize) -> Program {
    let mut program = Program::new();
    let reached: Vec<Atom> = (0..size).map(|_| program.add_atom()).collect();
    derive(&mut program, reached[0], &[]);
    for child in 1..size {
        let mut parents = Vec::new();
        for parent in (0..size).filter(|&parent| parent != child) {
            let is_parent = program.add_atom();
            program.add_rule(Head::Choice(&[is_parent]), Body::All(&[]));
            derive(&mut program, reached[child], &[is_parent.positive(), reached[parent].positive()]);
            parents.push((is_parent.positive(), 1));
        }
        bound(&mut program, &parents, (1, 1));
        forbid(&mut program, &[reached[child].negative()]);
    }
    program
}

/// Without twins, the growth would not even start on so many atoms.
#[test]
fn the_trees_of_a_large_clique_follow_cayleys_formula() {
    let count = trees(24).count(&by_growth()).unwrap();
    assert_eq!(count.number, BigUint::from(24u8).pow(22));
    assert!(count.statistics.decisions < 100_000, "{}", count.statistics.decisions);
}

#[test]
fn explain_finds_the_twins_of_a_loop_that_is_too_large_to_unroll() {
    let (program, strategy) = (trees(24), crate::Strategy::default());
    let problem = Problem::new(&program, Question::default(), &strategy, &unlimited()).unwrap();
    let sizes = Vec::from_iter(problem.interchangeable(&unlimited()).unwrap().iter().map(|sort| sort.count));
    assert_eq!(sizes, [23]);
}

/// Most links here connect nothing new. The number is the 14th of A001187 in the OEIS.
#[test]
fn links_that_found_nothing_do_not_multiply_the_rests() {
    let count = connected(14).program().count(&by_growth()).unwrap();
    assert_eq!(count.number, 2_471_648_811_030_443_735_290_891_264u128.into());
    assert!(count.statistics.decisions < 100_000, "{}", count.statistics.decisions);
}
