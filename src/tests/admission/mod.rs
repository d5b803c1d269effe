//! Every question, for every kind of thing that an input or an option can say: each is refused, or agrees with brute force.
//!
//! The `match` on questions here, and that on features in `case`, name each variant, so a new one does not compile until it
//! has its place.

mod case;
mod meaning;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use num_traits::{One, Signed, Zero};
use strum::VariantArray;

use self::case::{ATOMS, Case};
use self::meaning::{has, ratio};
use super::asking::Ask;
use super::nnf::Nnf;
use crate::ask::{Feature, QuestionKind};
use crate::{
    Accuracy, Assumption, BigUint, ClosedWorld, Csp, Error, Fraction, Listed, Options, Partition, Result,
    Selection, SliceCount, Subject, Weights,
};

fn set_of(names: &[impl AsRef<[u8]>]) -> u32 {
    names.iter().map(|name| 1 << (name.as_ref()[0] - b'1')).sum()
}

fn names_of(set: u32) -> Vec<String> {
    (1..=ATOMS).filter(|&atom| has(set, atom)).map(|atom| atom.to_string()).collect()
}

fn whole(number: BigUint) -> Fraction {
    Fraction::from_integer(number.into())
}

impl Case {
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
            QuestionKind::Why => assert_eq!(subject.why(options)?.is_none(), !self.possible().is_empty()),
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
