//! Lower and upper probabilities, where a world can have several answer sets (Cozman and Mauá, "On the semantics and
//! complexity of probabilistic logic programs", 2017).
//!
//! All rests on one question: the weight of the worlds in which *some* answer set meets a condition. That is a count projected
//! on the weighted atoms. The worlds in which *all* do are the others of its negation.

use engines::Program;
use engines::base::budget::Budget;
use engines::base::lowest_terms::reduced;
use indexmap::IndexMap;
use num_traits::{One, Zero};

use super::Subject;
use crate::ask::{Balance, Names, QuestionKind};
use crate::{
    Assumption, Atom, Body, Error, Fraction, Head, Literal, Options, Remedy, Result, Selection, Weights,
};

/// The least and the greatest probability that an atom can have, however each world shares its own among its answer sets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Credal {
    /// The atom.
    pub name: Vec<u8>,
    /// Without evidence, the probability of the worlds in which every answer set has it.
    pub lower: Fraction,
    /// Without evidence, that of the worlds in which some answer set has it.
    pub upper: Fraction,
}

/// A program that is projected on its worlds.
struct Judge<'a> {
    program: Program,
    weights: &'a Weights,
    options: Options,
    budget: &'a Budget,
}

impl Judge<'_> {
    /// The weight of the worlds with an answer set in which all of `literals` hold, or else, unless `holds`, not all.
    fn possible(&self, literals: &[Literal], holds: bool) -> Result<Fraction> {
        let mut program = self.program.clone();
        let all = program.define(Body::All(literals));
        program.add_rule(
            Head::Disjunction(&[]),
            Body::All(&[if holds { all.negative() } else { all.positive() }]),
        );
        let found = Balance::new(
            &program,
            &Selection::none(),
            self.weights,
            &self.options,
            &self.budget.for_step(self.budget.limits()),
        )?
        .exactly()?;
        Ok(found.map_or_else(Fraction::zero, |found| reduced(&found.total)))
    }
}

impl Subject {
    /// The credal bounds of the names that `selection` reports, given the evidence and the assumptions. A *world* gives a value
    /// to each atom with a weight. One without an answer set is refused, or left out under [`Options::normalize`].
    ///
    /// ```
    /// use aspcount::{Options, Selection, Subject, Weights};
    ///
    /// // {a}. {b} :- a.
    /// let subject = Subject::read("asp 1 0 0\n1 1 1 1 0 0\n1 1 1 2 0 1 1\n4 1 a 1 1\n4 1 b 1 2\n0\n".as_bytes())?;
    /// let subject = subject.with_weights(Weights::read("0.3::a".as_bytes())?);
    /// let b = &subject.credal(&Selection::only(["b"]), &Options::default())?[0];
    /// assert_eq!([b.lower.to_string(), b.upper.to_string()], ["0", "3/10"]);
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] for costs, a projection and a negative weight, and [`Error::Options`] if no world with an answer set has any weight.
    pub fn credal(&self, selection: &Selection, options: &Options) -> Result<Vec<Credal>> {
        let (subject, budget) = &self.enter(QuestionKind::Credal, options)?;
        let (subject, selection) = subject.asking(selection);
        let whole = subject.program_for("the credal meaning")?;
        let weights = &subject.weights().unwrap_or_default();
        let names = whole.names_for(selection.reported())?;
        // This refuses an unknown name, which the next step would take for false.
        let named = weights.names().chain(options.assumptions.iter().map(Assumption::name));
        whole.names_for(Some(&named.map(<[u8]>::to_vec).collect::<Vec<_>>()))?;

        let mut program = subject.with_first_evidence(whole, 0);
        let given = subject.evidence().iter().map(|evidence| &evidence.literal).chain(&options.assumptions);
        let evidence = program.literals_or_false(given);
        let queries: Vec<Assumption> = names.iter().map(|name| Assumption::new(name, true)).collect();
        let queries = program.literals_or_false(queries.iter());
        let weighted: Vec<&[u8]> = weights.names().collect();
        let mut program = program.projected_on(&weighted)?;
        program.add_projection(&weights.atoms().collect::<Vec<_>>());
        let unassumed = Options { assumptions: Vec::new(), ..options.clone() };
        let judge = Judge { program, weights, options: unassumed, budget };

        let all = judge.possible(&[], true)?;
        if all.is_zero() || !evidence.is_empty() && judge.possible(&evidence, true)?.is_zero() {
            subject.check_evidence(options, budget)?;
            return Err(Error::Options("the weighted count is 0, so there are no probabilities".into()));
        } else if !options.normalize && all < subject.weight_of_all_worlds(options, budget)? {
            let cause = "some world has no answer set, so the program has no credal meaning";
            return Err(Error::refused(
                cause,
                &[Remedy::Advice("write its constraints as evidence"), Remedy::Normalize],
            ));
        }
        let bounds = |(name, query): (Vec<u8>, Literal)| {
            let [with, without] = [query, !query].map(|literal| [&evidence[..], &[literal]].concat());
            let (may_hold, may_fail) = (judge.possible(&with, true)?, judge.possible(&without, true)?);
            let (must_hold, must_fail) = match evidence.is_empty() {
                true => (&all - &may_fail, &all - &may_hold),
                false => (&all - judge.possible(&with, false)?, &all - judge.possible(&without, false)?),
            };
            // Where the evidence never comes with the one side, the other is certain.
            let lower =
                if may_fail.is_zero() { Fraction::one() } else { &must_hold / (&must_hold + may_fail) };
            let upper =
                if may_hold.is_zero() { Fraction::zero() } else { &may_hold / (&may_hold + must_fail) };
            Ok(Credal { name, lower, upper })
        };
        names.into_iter().zip(queries).map(bounds).collect()
    }

    /// What the worlds would weigh if each had an answer set. A program's probabilities add up to 1, so only other weights matter.
    fn weight_of_all_worlds(&self, options: &Options, budget: &Budget) -> Result<Fraction> {
        let weights = self.other_weights().cloned().unwrap_or_default();
        let whole = self.program_for("the credal meaning")?;
        let names: Vec<Assumption> = weights.names().map(|name| Assumption::new(name, true)).collect();
        let mut named = whole.clone();
        let literals = named.literals_or_false(names.iter());
        let mut free = named.blank();
        free.set_factor(whole.factor().cloned().unwrap_or_else(One::one));
        let atoms: Vec<Atom> = literals.iter().map(|literal| literal.atom()).chain(weights.atoms()).collect();
        free.add_rule(Head::Choice(&atoms), Body::All(&[]));
        for (name, literal) in names.iter().zip(literals).collect::<IndexMap<_, _>>() {
            free.add_output(name.name(), &[literal]);
        }
        Judge { program: free, weights: &weights, options: options.plain(), budget }.possible(&[], true)
    }
}
