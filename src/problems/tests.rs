//! Each problem against brute force from its own definition. An assignment is the bits of a number.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::tests::asking::Ask;
use crate::tests::settings::any_engine;
use crate::{
    Abduction, ClosedWorld, Csp, Formula, Fraction, Operator, Options, Partition, Selection, Subject,
};

const VARIABLES: u32 = 5;
const ALL: u32 = (1 << VARIABLES) - 1;

type Clauses = Vec<Vec<i32>>;

fn clauses(most: usize) -> impl Strategy<Value = Clauses> {
    let literal = (1..=VARIABLES as i32, any::<bool>())
        .prop_map(|(variable, positive)| if positive { variable } else { -variable });
    vec(
        prop_oneof![60 => vec(literal.clone(), 2..5), 10 => vec(literal.clone(), 1..2), 1 => vec(literal, 0..1)],
        0..most,
    )
}

fn dimacs(clauses: &Clauses) -> String {
    let line =
        |clause: &Vec<i32>| clause.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0\n";
    format!("p cnf {VARIABLES} {}\n{}", clauses.len(), clauses.iter().map(line).collect::<String>())
}

fn formula(clauses: &Clauses) -> Formula {
    let mut formula = Formula::new(VARIABLES as usize);
    for clause in clauses {
        formula.add_clause(clause).unwrap();
    }
    formula
}

fn models(clauses: &Clauses) -> BTreeSet<u32> {
    let holds = |set: u32, literal: i32| (set >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
    (0..=ALL)
        .filter(|&set| clauses.iter().all(|clause| clause.iter().any(|&literal| holds(set, literal))))
        .collect()
}

fn members(set: u32) -> Vec<u32> {
    (1..=VARIABLES).filter(|variable| set >> (variable - 1) & 1 == 1).collect()
}

fn is_proper_subset(a: u32, b: u32) -> bool {
    a != b && a & !b == 0
}

fn minimal(models: &BTreeSet<u32>, fixed: u32, varying: u32) -> BTreeSet<u32> {
    let minimized = !(fixed | varying);
    let is_smaller =
        |a: u32, b: u32| a & fixed == b & fixed && is_proper_subset(a & minimized, b & minimized);
    models.iter().copied().filter(|&model| !models.iter().any(|&other| is_smaller(other, model))).collect()
}

/// Two disjoint sets of variables, often empty.
fn partitions() -> impl Strategy<Value = (u32, u32)> {
    let set = || prop_oneof![Just(0), (0..=ALL, 0..=ALL).prop_map(|(a, b)| a & b), 0..=ALL];
    (set(), set()).prop_map(|(fixed, varying)| (fixed, varying & !fixed))
}

fn has_solutions(
    translation: &Subject,
    expected: &BTreeSet<u32>,
    options: &Options,
) -> Result<(), TestCaseError> {
    prop_assert_eq!(translation.count(options)?.number, expected.len().into());
    prop_assert_eq!(translation.is_consistent(options)?, !expected.is_empty());
    let set = |names: Vec<&[u8]>| names.iter().map(|name| 1 << (name[0] - b'1')).sum::<u32>();
    prop_assert_eq!(
        &translation.compile(&Selection::shown(), options)?.iter()?.map(set).collect::<BTreeSet<u32>>(),
        expected
    );
    Ok(())
}

/// A scope, a default cost, and tuples with their costs. Values are taken modulo the domain.
type Table = (Vec<usize>, i64, Vec<(Vec<u32>, i64)>);

fn wcsp(domains: &[u32], tables: &[Table], bound: i64) -> (String, Vec<i64>) {
    let join = |numbers: &mut dyn Iterator<Item = String>| numbers.collect::<Vec<_>>().join(" ");
    let mut text = format!(
        "random {} 9 {} {bound}\n{}\n",
        domains.len(),
        tables.len(),
        join(&mut domains.iter().map(u32::to_string))
    );
    let mut costs = vec![0; domains.iter().product::<u32>() as usize];
    for (scope, default, tuples) in tables {
        let scope: Vec<usize> = scope.iter().map(|variable| variable % domains.len()).collect();
        let values = |tuple: &Vec<u32>| {
            scope.iter().zip(tuple).map(|(&x, value)| value % domains[x]).collect::<Vec<u32>>()
        };
        text += &format!(
            "{} {} {default} {}\n",
            scope.len(),
            join(&mut scope.iter().map(usize::to_string)),
            tuples.len()
        );
        for (tuple, cost) in tuples {
            text += &format!("{} {cost}\n", join(&mut values(tuple).iter().map(u32::to_string)));
        }
        for (code, total) in costs.iter_mut().enumerate() {
            let own: Vec<u32> = scope
                .iter()
                .map(|&x| code as u32 / domains[..x].iter().product::<u32>() % domains[x])
                .collect();
            *total +=
                tuples.iter().rfind(|(tuple, _)| values(tuple) == own).map_or(*default, |entry| entry.1);
        }
    }
    (text, costs)
}

fn estimate_is_sound(problem: &Csp, count: usize, options: &Options) -> Result<(), TestCaseError> {
    let found = problem.subject().approximate(options)?;
    prop_assert!(found.upper_bound >= count.into() && found.estimate <= found.upper_bound);
    prop_assert!(found.parts > 1 || found.estimate == count.into());
    prop_assert!(count == 0 || found.estimate.bits() > 0);
    Ok(())
}

/// Every third variable is in no clause, so that the simplifier can resolve its part of a saturation away.
#[test]
fn no_translation_widens_a_long_chain() {
    let clauses: String =
        (1..100).map(|link| format!("{} -{} {} 0\n", 3 * link - 2, 3 * link - 1, 3 * link + 1)).collect();
    let chain = Subject::read(format!("p cnf 300 99\n{clauses}").as_bytes()).unwrap();
    let partition =
        Partition { fixed: (1..300).step_by(7).collect(), varying: (3..300).step_by(7).collect() };
    let problem = Abduction { hypotheses: (2..=300).collect(), manifestations: vec![1], costs: None };
    let options = Options::default();
    let revised =
        [Operator::Satoh, Operator::Dalal].map(|operator| chain.revise(&chain, operator, &options).unwrap());
    for translation in
        [chain.minimal_models(&partition, &options).unwrap(), chain.abduce(&problem, &options).unwrap()]
            .iter()
            .chain(&revised)
    {
        let width = translation.decompose(&options).unwrap().width();
        assert!(width <= 12, "{width}");
    }
}

#[test]
fn a_graph_that_is_changed_loses_the_symmetry_of_its_colours() {
    let count = |problem: &Csp| problem.subject().count(&Options::default()).unwrap().number;
    let triangle =
        |colours| Csp::read("p edge 3 3\ne 1 2\ne 2 3\ne 1 3\n".as_bytes(), Some(colours)).unwrap();
    let mut precoloured = triangle(3);
    precoloured.allow(&[0], [[2]]).unwrap();
    assert_eq!(count(&precoloured), 2u8.into());
    let mut lenient = triangle(2);
    lenient.set_bound(2);
    assert_eq!(count(&lenient), 6u8.into());
}

#[test]
fn what_does_not_fit_a_formula_or_a_problem_is_refused_and_changes_nothing() {
    let one = || Fraction::from_integer(1.into());
    let mut formula = Formula::new(2);
    let mut problem = Csp::new(&[2, 3]);
    for outcome in [
        formula.add_clause(&[1, 0]),
        formula.add_clause(&[1, -3]),
        formula.add_clause(&[i32::MIN]),
        formula.set_weights(3, one(), one()),
        formula.add_projection(&[1, 3]),
        problem.allow(&[2], [[0]]),
        problem.allow(&[0], [[0], [2]]),
        problem.forbid(&[0, 1], [[0]]),
        problem.add_costs(&[0], -1, [([0], 0)]),
        problem.add_costs(&[0], 0, [([0], -1)]),
    ] {
        assert!(matches!(outcome, Err(crate::Error::Options(_))), "{outcome:?}");
    }
    assert_eq!(formula.subject().count(&Options::default()).unwrap().number, 4u8.into());
    assert_eq!(problem.subject().count(&Options::default()).unwrap().number, 6u8.into());
}

proptest! {
    #![proptest_config(crate::tests::config(600))]

    #[test]
    fn sat_counts_plain_projected_and_weighted_models(
        clauses in clauses(9), shown in prop::option::of(0..=ALL), weights in vec((0..5u32, 0..5u32), 5), options in any_engine(),
    ) {
        let show = shown.map_or(String::new(), |set| format!("c p show {} 0\n", members(set).iter().map(|v| format!("{v} ")).collect::<String>()));
        let weigh = |((on, off), v): (&(u32, u32), u32)| format!("c p weight {v} {on}/3 0\nc p weight -{v} 0.{off} 0\n");
        let text = format!("{show}{}{}", dimacs(&clauses), weights.iter().zip(1..).map(weigh).collect::<String>());
        let mut built = formula(&clauses);
        if let Some(shown) = shown {
            built.add_projection(&members(shown))?;
        }
        for (&(on, off), variable) in weights.iter().zip(1..) {
            built.set_weights(variable, Fraction::new(on.into(), 3.into()), Fraction::new(off.into(), 10.into()))?;
        }
        let formula = Formula::read(text.as_bytes())?;
        let shown = shown.unwrap_or(ALL);
        let expected: BTreeSet<u32> = models(&clauses).iter().map(|model| model & shown).collect();
        let unweighted = Options { ignore_weights: true, ..options.clone() };
        has_solutions(&formula.subject(), &expected, &unweighted)?;
        let weight = |model: u32, v: u32| match weights[v as usize - 1] {
            (on, _) if model >> (v - 1) & 1 == 1 => Fraction::new(on.into(), 3.into()),
            (_, off) => Fraction::new(off.into(), 10.into()),
        };
        let total = expected.iter().map(|&model| members(shown).iter().map(|&v| weight(model, v)).product::<Fraction>()).sum::<Fraction>();
        prop_assert_eq!(&formula.subject().weigh(&Selection::none(), &options)?.total, &total);
        has_solutions(&built.subject(), &expected, &unweighted)?;
        prop_assert_eq!(built.subject().weigh(&Selection::none(), &options)?.total, total);
    }

    #[test]
    fn minimal_models_are_those_without_a_smaller_one(clauses in clauses(9), (fixed, varying) in partitions(), options in any_engine()) {
        let translation = formula(&clauses).subject().minimal_models(&Partition { fixed: members(fixed), varying: members(varying) }, &options)?;
        has_solutions(&translation, &minimal(&models(&clauses), fixed, varying), &options)?;
    }

    #[test]
    fn abduction_finds_the_consistent_explanations(
        mut clauses in clauses(8), horn in any::<bool>(), hypotheses in 0..=ALL, (manifestations, _) in partitions(),
        costs in prop::option::of(vec(0..3u32, 5)), options in any_engine(),
    ) {
        if horn {
            for literal in clauses.iter_mut().flat_map(|clause| clause.iter_mut().skip(1)) {
                *literal = -literal.abs();
            }
        }
        let models = models(&clauses);
        let explains = |&assumed: &u32| {
            let mut remaining = models.iter().filter(|&model| model & assumed == assumed).peekable();
            assumed & !hypotheses == 0 && remaining.peek().is_some() && remaining.all(|model| model & manifestations == manifestations)
        };
        let cost = |&set: &u32| costs.as_ref().map(|costs| members(set).iter().map(|&v| costs[v as usize - 1]).sum::<u32>());
        let least = (0..=ALL).filter(explains).map(|set| cost(&set)).min();
        let expected = (0..=ALL).filter(explains).filter(|set| Some(cost(set)) == least).collect();
        let costs = costs.as_ref().map(|costs| members(hypotheses).iter().map(|&v| costs[v as usize - 1]).collect());
        let problem = Abduction { hypotheses: members(hypotheses), manifestations: members(manifestations), costs };
        has_solutions(&formula(&clauses).subject().abduce(&problem, &options)?, &expected, &options)?;
    }

    #[test]
    fn closed_worlds_entail_what_holds_in_their_closure(
        theory in clauses(7), query in clauses(3), (fixed, varying) in partitions(), options in any_engine(),
        semantics in select(&[ClosedWorld::Cwa, ClosedWorld::Gcwa, ClosedWorld::Egcwa, ClosedWorld::Ccwa, ClosedWorld::Ecwa][..]),
    ) {
        let (fixed, varying) = if matches!(semantics, ClosedWorld::Ccwa | ClosedWorld::Ecwa) { (fixed, varying) } else { (0, 0) };
        let all = models(&theory);
        let smallest = minimal(&models(&theory), fixed, varying);
        let within = |allowed: u32| all.iter().copied().filter(|model| model & !allowed == 0).collect();
        let closure: BTreeSet<u32> = match semantics {
            ClosedWorld::Cwa => within(all.iter().fold(ALL, |entailed, model| entailed & model)),
            ClosedWorld::Gcwa | ClosedWorld::Ccwa => within(smallest.iter().fold(fixed | varying, |possible, model| possible | model)),
            _ => smallest,
        };
        let partition = Partition { fixed: members(fixed), varying: members(varying) };
        prop_assert_eq!(formula(&theory).subject().closure_entails(&formula(&query).subject(), semantics, &partition, &options)?, closure.is_subset(&models(&query)));
    }

    #[test]
    fn a_revision_has_the_closest_models(old in clauses(12), new in clauses(12), query in clauses(3), satoh in any::<bool>(), options in any_engine()) {
        let beliefs = models(&old);
        let news = models(&new);
        let differences: BTreeSet<u32> = beliefs.iter().flat_map(|a| news.iter().map(move |b| a ^ b)).collect();
        let is_closer = |a: u32, b: u32| if satoh { is_proper_subset(a, b) } else { a.count_ones() < b.count_ones() };
        let is_closest = |difference: u32| !differences.iter().any(|&other| is_closer(other, difference));
        let expected: BTreeSet<u32> = news.iter().copied().filter(|b| beliefs.is_empty() || beliefs.iter().any(|a| is_closest(a ^ b))).collect();

        let mut options = options;
        options.strategy.dynasp = None;
        let revision = formula(&old).subject().revise(&formula(&new).subject(), if satoh { Operator::Satoh } else { Operator::Dalal }, &options)?;
        has_solutions(&revision, &expected, &options)?;
        prop_assert_eq!(revision.allows(&formula(&query).subject(), &options)?, !expected.is_disjoint(&models(&query)));
        prop_assert_eq!(revision.entails(&formula(&query).subject(), &options)?, expected.is_subset(&models(&query)));
    }

    #[test]
    fn a_weighted_problem_has_its_cheapest_assignments(
        domains in vec(1..4u32, 1..5), bound in prop_oneof![Just(1i64), 0..12i64], options in any_engine(),
        tables in vec((vec(0..9usize, 0..4), prop_oneof![3 => Just(0i64), 1 => 0..5i64], vec((vec(0..9u32, 3), 0..5i64), 0..7)), 0..6),
    ) {
        let (text, costs) = wcsp(&domains, &tables, bound);
        let optimum = costs.iter().copied().min().filter(|&cost| cost < bound);
        let problem = Csp::read(text.as_bytes(), None)?;
        let number = costs.iter().filter(|&&cost| Some(cost) == optimum).count();
        let count = problem.subject().count(&options)?;
        prop_assert_eq!((count.number, count.cost), (number.into(), optimum.map(|cost| vec![cost.into()])));
        if bound == 1 {
            estimate_is_sound(&problem, number, &options)?;
        }
    }

    #[test]
    fn a_problem_built_in_code_has_its_cheapest_assignments(
        domains in vec(1..4u32, 1..5), bound in prop::option::of(0..12i64), options in any_engine(),
        tables in vec((vec(0..9usize, 0..4), 0..5i64, vec((vec(0..9u32, 3), 0..5i64), 0..7)), 0..5),
    ) {
        const FORBIDDEN: i64 = 1000;
        let mut problem = Csp::new(&domains);
        let mut tables = tables;
        for (scope, default, tuples) in &mut tables {
            let scope: Vec<u32> = scope.iter().map(|variable| (variable % domains.len()) as u32).collect();
            let values = |tuple: &[u32]| -> Vec<u32> { scope.iter().zip(tuple).map(|(&x, value)| value % domains[x as usize]).collect() };
            let listed: Vec<Vec<u32>> = tuples.iter().map(|(tuple, _)| values(tuple)).collect();
            // Two of the default costs stand for the hard constraints.
            let listed_cost = match *default {
                3 => {
                    problem.allow(&scope, listed)?;
                    0
                }
                4 => {
                    problem.forbid(&scope, listed)?;
                    FORBIDDEN
                }
                _ => {
                    problem.add_costs(&scope, *default, tuples.iter().map(|(tuple, cost)| (values(tuple), *cost)))?;
                    continue;
                }
            };
            *default = FORBIDDEN - listed_cost;
            for (_, cost) in tuples {
                *cost = listed_cost;
            }
        }
        if let Some(bound) = bound {
            problem.set_bound(bound);
        }
        let (_, costs) = wcsp(&domains, &tables, FORBIDDEN);
        let optimum = costs.iter().copied().min().filter(|&cost| cost < bound.unwrap_or(FORBIDDEN));
        let count = problem.subject().count(&options)?;
        prop_assert_eq!(count.number, costs.iter().filter(|&&cost| Some(cost) == optimum).count().into());
        prop_assert_eq!(count.cost, optimum.map(|cost| vec![cost.into()]));
    }

    #[test]
    fn graphs_and_formulas_are_constraint_problems(edges in vec((1..7u32, 1..7u32), 0..12), colours in 0..5u32, clauses in clauses(12), options in any_engine()) {
        let edges: Vec<_> = edges.iter().copied().filter(|&(a, b)| a != b || a == 1).collect();
        let text = format!("p edge 6 {}\n{}", edges.len(), edges.iter().map(|(a, b)| format!("e {a} {b}\n")).collect::<String>());
        let colour = |code: u32, vertex: u32| code / colours.pow(vertex - 1) % colours;
        let colourings = (0..colours.pow(6)).filter(|&code| edges.iter().all(|&(a, b)| colour(code, a) != colour(code, b))).count();
        let problems = [(Csp::read(text.as_bytes(), Some(colours))?, colourings), (Csp::read(dimacs(&clauses).as_bytes(), None)?, models(&clauses).len())];
        for (problem, number) in problems {
            prop_assert_eq!(problem.subject().count(&options)?.number, number.into());
            estimate_is_sound(&problem, number, &options)?;
        }
    }
}
