//! Every question, for every kind of thing that an input or an option can say: each is refused, or agrees with brute force.
//!
//! Both `match`es name each variant, so a new question or feature does not compile until it has its place here.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use num_traits::{One, Signed, Zero};
use strum::VariantArray;

use super::asking::Ask;
use super::nnf::Nnf;
use crate::ask::{Feature, QuestionKind};
use crate::{
    Accuracy, Assumption, BigUint, ClosedWorld, Configuration, Csp, Error, Fraction, Listed, Method, Options,
    Partition, Result, Selection, SliceCount, Subject, Subset, Weights,
};

/// The atoms are called 1 to 4, and a set of them is the bits of a number.
const ATOMS: i32 = 4;

fn has(set: u32, literal: i32) -> bool {
    (set >> (literal.abs() - 1) & 1 == 1) == (literal > 0)
}

fn set_of(names: &[impl AsRef<[u8]>]) -> u32 {
    names.iter().map(|name| 1 << (name.as_ref()[0] - b'1')).sum()
}

fn names_of(set: u32) -> Vec<String> {
    (1..=ATOMS).filter(|&atom| has(set, atom)).map(|atom| atom.to_string()).collect()
}

fn ratio(above: i32, below: i32) -> Fraction {
    Fraction::new(above.into(), below.into())
}

fn whole(number: BigUint) -> Fraction {
    Fraction::from_integer(number.into())
}

/// Clauses over free atoms, and what is said beside them.
struct Case {
    clauses: Vec<Vec<i32>>,
    features: Vec<Feature>,
}

impl Case {
    fn says(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn says_any(&self, features: &[Feature]) -> bool {
        features.iter().any(|&feature| self.says(feature))
    }

    fn is_formula(&self) -> bool {
        !self.says_any(&[Feature::Probabilities, Feature::Evidence, Feature::Queries, Feature::Heuristics])
            && !self.has_costs()
    }

    fn has_costs(&self) -> bool {
        self.says_any(&[Feature::Costs, Feature::Preselected, Feature::IgnoreCosts, Feature::MaxCost])
    }

    /// The input, and the options. `None` if one input cannot say all the features.
    fn written(&self) -> Option<(String, Options)> {
        let (mut cnf, mut aspif, mut options) = (String::new(), String::new(), Options::default());
        let mut show =
            |name: String, condition: &str| aspif += &format!("4 {} {name} {condition}\n", name.len());
        let mut statements = String::new();
        for feature in &self.features {
            match feature {
                Feature::Compiled | Feature::Preselected | Feature::Costs | Feature::Constraints => {}
                Feature::Formula => cnf += "c a formula\n",
                Feature::Probabilities => (1..=ATOMS).for_each(|atom| {
                    show(
                        format!("_aspcount_choice(t(0,1,{atom}),t,0,t(\"0.{atom}\"),{atom})"),
                        &format!("1 {atom}"),
                    )
                }),
                Feature::Weights => cnf += "c p weight 1 2 0\nc p weight -1 1/3 0\n",
                Feature::ZeroWeight => cnf += "c p weight 2 0 0\n",
                Feature::NegativeWeight => cnf += "c p weight 3 -2 0\nc p weight -3 1 0\n",
                Feature::Evidence => show("_aspcount_evidence(t(0,1,9),4,false)".into(), "0"),
                Feature::Queries => {
                    show("_aspcount_asks".into(), "0");
                    show("_aspcount_query(t(0,1,8),1,true)".into(), "0");
                }
                Feature::Factor => cnf += "c MUST MULTIPLY BY 3 0\n",
                Feature::StaleFactor => {
                    cnf += "c MUST MULTIPLY BY 1/2 0\n";
                    options.ignore_weights = true;
                }
                Feature::Projection => cnf += "c p show 1 2 3 0\n",
                Feature::Heuristics => statements += "7 5 1 1 0 0\n",
                Feature::IgnoreCosts => options.ignore_costs = true,
                Feature::MaxCost => options.max_cost = Some(vec![2]),
                Feature::Assumptions => options.assumptions.push(Assumption::parse("not 2")),
                Feature::Requirements => options.requirements.push(Assumption::parse("3")),
                Feature::Project => options.project = true,
                Feature::Subset => options.subset = Some(Subset::Max),
                Feature::IgnoreWeights => options.ignore_weights = true,
                Feature::Normalize => options.normalize = true,
                Feature::Orders => options.strategy.method = Method::Orders,
                Feature::Algorithm => {
                    options = options.with_dynasp(Configuration { max_children: 2, ..Default::default() })
                }
            }
        }
        if self.is_formula() {
            let line = |clause: &Vec<i32>| {
                clause.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0\n"
            };
            let clauses: String = self.clauses.iter().map(line).collect();
            let has_two_factors = self.says(Feature::Factor) && self.says(Feature::StaleFactor);
            return (!has_two_factors)
                .then(|| (format!("p cnf {ATOMS} {}\n{cnf}{clauses}", self.clauses.len()), options));
        }
        if self.says_any(&[Feature::Probabilities, Feature::Evidence, Feature::Queries]) {
            show("_aspcount_file(0,\"f\")".into(), "0");
        }
        (1..=ATOMS).for_each(|atom| show(atom.to_string(), &format!("1 {atom}")));
        for clause in &self.clauses {
            let body: String = clause.iter().map(|literal| format!(" {}", -literal)).collect();
            statements += &format!("1 0 0 0 {}{body}\n", clause.len());
        }
        if self.has_costs() {
            statements += "2 0 2 1 1 3 2\n";
        }
        cnf.is_empty().then(|| (format!("asp 1 0 0\n1 1 4 1 2 3 4 0 0\n{statements}{aspif}0\n"), options))
    }

    fn cost(&self, set: u32) -> i128 {
        i128::from(self.has_costs()) * (i128::from(has(set, 1)) + 2 * i128::from(has(set, 3)))
    }

    /// The atoms that tell sets apart.
    fn mask(&self) -> u32 {
        if self.says(Feature::Projection) { 0b111 } else { 0b1111 }
    }

    fn factor(&self) -> Fraction {
        match (self.says(Feature::Factor), self.says(Feature::StaleFactor)) {
            (true, _) => ratio(3, 1),
            (_, true) => ratio(1, 2),
            _ => Fraction::one(),
        }
    }

    /// How much `set` stands for.
    fn weight(&self, set: u32) -> Fraction {
        let pick = |atom: i32, weights: [Fraction; 2]| weights[usize::from(has(set, atom))].clone();
        let own = |feature: &Feature| match feature {
            _ if self.says_any(&[Feature::IgnoreWeights, Feature::StaleFactor]) => Fraction::one(),
            Feature::Probabilities => {
                (1..=ATOMS).map(|atom| pick(atom, [ratio(10 - atom, 10), ratio(atom, 10)])).product()
            }
            Feature::Weights => pick(1, [ratio(1, 3), ratio(2, 1)]),
            Feature::ZeroWeight => pick(2, [ratio(1, 1), ratio(0, 1)]),
            Feature::NegativeWeight => pick(3, [ratio(1, 1), ratio(-2, 1)]),
            _ => Fraction::one(),
        };
        self.features.iter().map(own).product::<Fraction>() * self.factor()
    }

    /// The answer sets, whatever they cost and whatever is assumed.
    fn answer_sets(&self) -> Vec<u32> {
        let is_answer_set = |&set: &u32| {
            self.clauses.iter().all(|clause| clause.iter().any(|&literal| has(set, literal)))
                && (!self.says(Feature::Evidence) || has(set, -4))
                && (!self.says(Feature::Requirements) || has(set, 3))
        };
        (0..1 << ATOMS).filter(is_answer_set).collect()
    }

    fn is_assumed(&self, set: u32) -> bool {
        !self.says(Feature::Assumptions) || has(set, -2)
    }

    fn is_within_bound(&self, set: u32) -> bool {
        !self.says(Feature::MaxCost) || self.cost(set) <= 2
    }

    fn is_about_optimum(&self) -> bool {
        !self.says_any(&[Feature::IgnoreCosts, Feature::MaxCost])
    }

    /// The sets that a question is about.
    fn meant(&self) -> BTreeSet<u32> {
        let mut sets = self.answer_sets();
        let optimum = sets.iter().map(|&set| self.cost(set)).min();
        sets.retain(|&set| {
            self.is_within_bound(set) && (!self.is_about_optimum() || Some(self.cost(set)) == optimum)
        });
        let all: BTreeSet<u32> = sets.into_iter().map(|set| set & self.mask()).collect();
        let is_maximal = |set: u32| !all.iter().any(|&other| other != set && other & set == set);
        all.iter()
            .copied()
            .filter(|&set| self.is_assumed(set) && (!self.says(Feature::Subset) || is_maximal(set)))
            .collect()
    }

    fn possible(&self) -> Vec<u32> {
        self.meant().into_iter().filter(|&set| !self.weight(set).is_zero()).collect()
    }

    fn total(&self, with: Option<i32>) -> Fraction {
        self.meant()
            .into_iter()
            .filter(|&set| with.is_none_or(|atom| has(set, atom)))
            .map(|set| self.weight(set))
            .sum()
    }

    /// The sets that a ranking has, with their costs.
    fn ranked(&self) -> BTreeSet<(i128, u32)> {
        let sets =
            self.answer_sets().into_iter().filter(|&set| self.is_assumed(set) && self.is_within_bound(set));
        sets.map(|set| (self.cost(set), set & self.mask())).collect()
    }

    /// The minimal models, if the clauses are all that counts.
    fn minimal(&self) -> Vec<u32> {
        let sets: Vec<u32> = self
            .answer_sets()
            .into_iter()
            .filter(|&set| !self.weight(set).is_zero())
            .map(|set| set & self.mask())
            .collect();
        let is_minimal = |&set: &u32| {
            !sets.iter().any(|&other| other != set && other & set == other) && self.is_assumed(set)
        };
        sets.iter().copied().filter(is_minimal).collect()
    }

    /// The probability of atom 1, for each way in which every world gives all its weight to one of its answer sets.
    fn possible_probabilities(&self) -> BTreeSet<Fraction> {
        let atoms_of = |feature: &Feature| match feature {
            _ if self.says(Feature::IgnoreWeights) => 0,
            Feature::Probabilities => 0b1111,
            Feature::Weights => 0b1,
            Feature::ZeroWeight => 0b10,
            _ => 0,
        };
        let weighted: u32 = self.features.iter().map(atoms_of).fold(0, |all, atoms| all | atoms);
        let features =
            self.features.iter().copied().filter(|&feature| feature != Feature::Evidence).collect();
        let mut worlds: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
        for set in (Case { clauses: self.clauses.clone(), features }).answer_sets() {
            worlds.entry(set & weighted).or_default().extend(self.is_within_bound(set).then_some(set));
        }
        // The weight of atom 1 with the evidence, and of the evidence.
        let mut sums = BTreeSet::from([(Fraction::zero(), Fraction::zero())]);
        for sets in worlds.values().filter(|sets| !sets.is_empty()) {
            let add = |(with, all): &(Fraction, Fraction), set: u32| {
                let is_given = self.is_assumed(set) && self.answer_sets().contains(&set);
                let share = |holds: bool| if holds { self.weight(set) } else { Fraction::zero() };
                (with + share(is_given && has(set, 1)), all + share(is_given))
            };
            sums = sums.iter().flat_map(|sum| sets.iter().map(move |&set| add(sum, set))).collect();
        }
        sums.into_iter().filter(|(_, all)| !all.is_zero()).map(|(with, all)| with / all).collect()
    }

    /// Asks, and asserts that the answer is right. `Ok(false)` if the question is not for such an input.
    fn ask(&self, question: QuestionKind, text: &str, options: &Options) -> Result<bool> {
        let mut subject = Subject::read(text.as_bytes())?;
        let is_compiled = self.says_any(&[Feature::Compiled, Feature::Preselected]);
        if is_compiled {
            subject = through_file(&subject, &Options::default())?;
        }
        // A compiled program reports its queries alone.
        let reported = if is_compiled && self.says(Feature::Queries) { 1 } else { self.mask() };
        let (count, shown) = (self.total(None), Selection::shown());
        let assert_shares = |shares: Vec<(Vec<u8>, Fraction)>, total: &Fraction| {
            for (name, share) in shares {
                assert_eq!(share * total, self.total(Some((name[0] - b'0').into())));
            }
        };
        let needs_formula =
            [QuestionKind::Solutions, QuestionKind::Entailment, QuestionKind::Csp, QuestionKind::CspEstimate];
        if needs_formula.contains(&question) && (is_compiled || !self.is_formula()) {
            return Ok(false);
        } else if self.says(Feature::Constraints) && !is_compiled && self.is_formula() {
            subject = Csp::read(text.as_bytes(), None)?.into();
        }
        match question {
            QuestionKind::Count => {
                let found = subject.count(options)?;
                assert_eq!(whole(found.number), count);
                let optimum =
                    self.meant().first().filter(|_| self.is_about_optimum()).map(|&set| self.cost(set));
                assert_eq!(
                    (found.cost.map(|levels| levels.iter().sum()), found.is_optimal),
                    (optimum, self.is_about_optimum())
                );
            }
            QuestionKind::Marginals => {
                let found = subject.marginals(options)?;
                assert_shares(
                    found.atoms.into_iter().map(|(name, number)| (name, whole(number))).collect(),
                    &Fraction::one(),
                );
                let counts = subject.count_under_each(&[vec![Assumption::parse("1")]], options)?;
                assert_eq!([whole(found.total), whole(counts[0].clone())], [count, self.total(Some(1))]);
            }
            QuestionKind::Costs => {
                let mut expected: BTreeMap<i128, Fraction> = BTreeMap::new();
                self.ranked()
                    .into_iter()
                    .for_each(|(cost, set)| *expected.entry(cost).or_default() += self.weight(set));
                let found = subject
                    .costs(None, options)?
                    .into_iter()
                    .map(|line| (line.cost.iter().sum(), whole(line.number)));
                assert!(found.eq(expected) && !self.says_any(&[Feature::Subset, Feature::IgnoreCosts]));
            }
            QuestionKind::Enumerate => {
                let found = listed(|visit| subject.enumerate(options, visit))?;
                assert_eq!(
                    BTreeSet::from_iter(found.iter().map(|&(_, set)| set)),
                    self.possible().iter().map(|set| set & reported).collect()
                );
                assert!(found.len() == self.possible().len() && self.factor().is_one());
            }
            QuestionKind::Best => {
                let found = listed(|visit| subject.enumerate_by_cost(options, visit))?;
                assert!(found.is_sorted_by_key(|&(cost, _)| cost) && found.len() == self.ranked().len());
                assert!(
                    found
                        .iter()
                        .all(|entry| self.ranked().contains(entry) && !self.weight(entry.1).is_zero())
                );
                assert!(self.factor().is_one() && !self.says(Feature::Subset));
            }
            QuestionKind::Consequences => {
                let combined = |combine: fn(u32, u32) -> u32| {
                    self.possible().into_iter().reduce(combine).map(|set| set & reported)
                };
                assert_eq!(subject.is_consistent(options)?, !self.possible().is_empty());
                assert_eq!(
                    subject.brave_consequences(options)?.map(|names| set_of(&names)),
                    combined(|x, y| x | y)
                );
                assert_eq!(
                    subject.cautious_consequences(options)?.map(|names| set_of(&names)),
                    combined(|x, y| x & y)
                );
            }
            QuestionKind::Check => {
                for set in 0..=reported {
                    let verdict = subject.check(&names_of(set), options)?;
                    let is_meant = self.possible().iter().any(|other| other & reported == set);
                    let claim =
                        verdict.is_optimal().or(verdict.is_within_bound()).unwrap_or(verdict.is_answer_set());
                    assert!(
                        claim == is_meant && (self.is_about_optimum() || verdict.is_optimal() != Some(true))
                    );
                }
            }
            QuestionKind::Slice => {
                let slicing = subject.slicing(2, options)?;
                let saved = |index| SliceCount::read(slicing.count(index)?.to_string().as_bytes());
                let merged = SliceCount::merge(&[saved(1)?, saved(2)?])?;
                assert_eq!((whole(merged.number), merged.is_optimal), (count, self.is_about_optimum()));
            }
            // A recount that disagrees is an error, and so fails the test.
            QuestionKind::Recount => _ = subject.recount(&subject.count(options)?, options)?,
            QuestionKind::Compile => {
                let again = through_file(&subject, options)?;
                assert_eq!(again.weigh(&shown, &Options::default())?.total, count);
                assert_eq!(
                    again
                        .count(&Options::default())
                        .map_or(self.is_about_optimum(), |found| found.is_optimal),
                    self.is_about_optimum()
                );
            }
            QuestionKind::Export => {
                let mut circuit = Vec::new();
                subject.compile(&shown.determining(), options)?.write_nnf(&mut circuit, std::io::sink())?;
                let text = String::from_utf8(circuit).unwrap();
                let count = if text.ends_with("O 0 0\n") { 0 } else { Nnf::read(&text).count(0) };
                assert!(count == self.meant().len() as u64 && self.factor().is_one());
            }
            QuestionKind::Explain => assert!(subject.explain(&shown, options)?.width < 30),
            QuestionKind::Trace => {
                assert!(!subject.trace(options)?.to_dot().is_empty())
            }
            QuestionKind::Weigh => {
                let found = subject.weigh(&shown, options)?;
                assert_eq!(found.total, count);
                assert_shares(found.atoms, &count);
            }
            QuestionKind::Sample => {
                let draws: Vec<u32> =
                    subject.samples(options)?.take(2000).map(|names| set_of(&names.unwrap())).collect();
                for atom in (1..=ATOMS).filter(|&atom| !count.is_zero() && has(reported, atom)) {
                    let share = ratio(draws.iter().filter(|&&set| has(set, atom)).count() as i32, 2000);
                    assert!((share - self.total(Some(atom)) / &count).abs() < ratio(1, 20));
                }
                assert_eq!(draws.is_empty(), count.is_zero());
            }
            QuestionKind::Likeliest => {
                let greatest = self.meant().into_iter().map(|set| self.weight(set)).max();
                let heaviest =
                    self.meant().into_iter().filter(|&set| Some(self.weight(set)) == greatest).count();
                let found = subject.likeliest(options)?.map(|found| found.weight * whole(found.number));
                assert_eq!(found, greatest.map(|weight| weight * ratio(heaviest as i32, 1)));
            }
            QuestionKind::Estimate => {
                let bounds = subject.estimate(Accuracy::new(0.1, 1e-6), options)?.bounds;
                assert!(bounds.lower.to_fraction() <= count && count <= bounds.upper.unwrap().to_fraction());
            }
            QuestionKind::Credal => {
                let found = subject.credal(&Selection::only(["1"]), options)?.remove(0);
                let probabilities = self.possible_probabilities();
                assert_eq!(
                    (Some(&found.lower), Some(&found.upper)),
                    (probabilities.first(), probabilities.last())
                );
            }
            QuestionKind::Solutions => {
                let found = subject.minimal_models(&Partition::default(), options)?.count(options)?;
                assert_eq!(whole(found.number), self.minimal().into_iter().map(|set| self.weight(set)).sum());
            }
            QuestionKind::Entailment => {
                let query = Subject::read(&b"p cnf 2 1\n-1 -2 0\n"[..])?;
                let found =
                    subject.closure_entails(&query, ClosedWorld::Egcwa, &Partition::default(), options)?;
                assert_eq!(found, self.minimal().into_iter().all(|set| has(set, -1) || has(set, -2)));
            }
            QuestionKind::Csp => {
                assert_eq!(whole(Csp::read(text.as_bytes(), None)?.subject().count(options)?.number), count)
            }
            QuestionKind::CspEstimate => {
                let found = Csp::read(text.as_bytes(), None)?.subject().approximate(options)?;
                assert!(
                    whole(found.upper_bound) >= count && (found.parts > 1 || whole(found.estimate) == count)
                );
            }
        }
        Ok(true)
    }
}

fn through_file(subject: &Subject, options: &Options) -> Result<Subject> {
    let mut file = Vec::new();
    subject.compile(&Selection::shown().determining(), options)?.write(&mut file)?;
    Subject::read(&file[..])
}

fn listed(
    list: impl FnOnce(&mut dyn FnMut(Listed<'_>) -> ControlFlow<()>) -> Result<()>,
) -> Result<Vec<(i128, u32)>> {
    let mut found = Vec::new();
    list(&mut |answer| {
        found.push((answer.cost.iter().sum(), set_of(&answer.names)));
        ControlFlow::Continue(())
    })?;
    Ok(found)
}

#[test]
fn every_question_refuses_each_pair_of_features_or_agrees_with_brute_force() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut answered = BTreeSet::new();
    for (index, &first) in Feature::VARIANTS.iter().enumerate() {
        for &second in &Feature::VARIANTS[index..] {
            let mut literal = || rng.i32(1..=ATOMS) * if rng.bool() { 1 } else { -1 };
            let clauses = (0..2).map(|_| vec![literal(), literal(), literal()]).collect();
            let mut case = Case { clauses, features: vec![first, second] };
            case.features.dedup();
            let Some((text, options)) = case.written() else { continue };
            for &question in QuestionKind::VARIANTS {
                // A failure shows the last of these lines.
                println!("{question:?} with {:?} on {:?}", case.features, case.clauses);
                match case.ask(question, &text, &options) {
                    Ok(true) => answered.extend([
                        format!("{question:?}"),
                        format!("{first:?}"),
                        format!("{second:?}"),
                    ]),
                    Ok(false) | Err(Error::Refused(_) | Error::Options(_) | Error::Unsupported(_)) => {}
                    Err(error) => panic!("{error}"),
                }
            }
        }
    }
    // Refusing everything would be no way to pass.
    let questions = QuestionKind::VARIANTS.iter().map(|question| format!("{question:?}"));
    for name in questions.chain(Feature::VARIANTS.iter().map(|feature| format!("{feature:?}"))) {
        assert!(answered.contains(&name), "nothing was answered for {name}");
    }
}

#[test]
fn given_weights_are_refused_where_a_formulas_own_are() {
    let subject =
        Subject::read(&b"p cnf 1 0\n"[..]).unwrap().with_weights(Weights::read(&b"2 1"[..]).unwrap());
    assert!(matches!(subject.count(&Options::default()), Err(Error::Refused(_))));
}
