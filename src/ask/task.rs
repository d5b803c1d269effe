//! A program with what the options and a question add to it: assumptions, bounds, projection, and names.

use std::borrow::Cow;

use engines::Program;
use engines::base::budget::Budget;
use engines::base::value::Value;
use engines::estimate::{Bracket, LiteralWeights};
use engines::program::{Levels, Output};
use engines::solve::{Answer, Goal, HeadStart, Minimality, Piece, Question, Steering, solve};
use engines::theory::{Form, Scale};

use super::Ranking;
use super::cost_bounds::dearer_than;
use super::shown::{ByName, any_of, conditions, find, named_conditions, positions};
use super::subsets::{minimized_by_heuristics, prefers_subsets};
use super::weights::{Alternatives, Weights};
use crate::{
    Assumption, Atom, Body, Error, External, Fraction, Head, Literal, Options, Remedy, Result, Strategy,
    Subset,
};

#[derive(Clone)]
pub(crate) struct Task<'a> {
    pub(crate) original: &'a Program,
    /// With new atoms for conditions, and with the requirements, but without the assumptions.
    program: Cow<'a, Program>,
    assumed: Vec<Literal>,
    projection: Option<Projection>,
    /// For a question about minimal sets, how many of the literals are minimized, from the first on. Assumptions must not bear
    /// on which sets are minimal, so they are no constraints then, but literals at the `picked` positions.
    minimized: Option<usize>,
    picked: Vec<usize>,
    /// Those that are projected on, named or kept.
    pub(crate) literals: Vec<Literal>,
    /// So many of them, from the first on, are to be decided before all else.
    pub(super) first: usize,
    /// Whether they tell all answer sets apart that count apart.
    pub(super) is_determining: bool,
    pub(super) steering: Steering,
    pub(super) may_rename: bool,
    /// The index of each name's literal. The first `shown` names are the shown ones.
    pub(super) names: ByName<usize>,
    pub(super) shown: usize,
    /// Indices of literals of which at most one is assumed to hold, and whether one is assumed to.
    pub(super) alternatives: Vec<(Vec<usize>, bool)>,
    pub(super) head_start: Option<HeadStart>,
    pub(crate) options: &'a Options,
    pub(crate) budget: Budget,
}

impl<'a> Task<'a> {
    /// A task that does not ask about any name.
    pub(crate) fn new(program: &'a Program, options: &'a Options, budget: &Budget) -> Result<Self> {
        let mut task = Task::with_costs(program, options, budget)?;
        if options.max_cost.is_some() {
            task.forget_costs();
        }
        Ok(task)
    }

    /// A task about the best of the answer sets that the options allow, even if better ones are not allowed.
    pub(crate) fn beyond_optimum(
        program: &'a Program,
        options: &'a Options,
        budget: &Budget,
    ) -> Result<Self> {
        let mut task = Task::with_costs(program, options, budget)?;
        for literal in std::mem::take(&mut task.assumed) {
            require(task.program.to_mut(), literal);
        }
        Ok(task)
    }

    fn with_costs(original: &'a Program, options: &'a Options, budget: &Budget) -> Result<Self> {
        let is_projected = options.project || original.is_always_projected || options.subset.is_some();
        let mut task = Task {
            original,
            program: Cow::Borrowed(original),
            assumed: Vec::new(),
            projection: is_projected.then(|| Projection::of(original)),
            minimized: None,
            picked: Vec::new(),
            literals: Vec::new(),
            first: 0,
            is_determining: is_projected,
            steering: Steering::Clock,
            may_rename: false,
            names: ByName::default(),
            shown: 0,
            alternatives: Vec::new(),
            head_start: None,
            options,
            budget: budget.clone(),
        };
        task.assumed = task.literals_of(&options.assumptions)?;
        for literal in task.literals_of(&options.requirements)? {
            require(task.program.to_mut(), literal);
        }
        if let Some(bound) = &options.max_cost {
            task.require_at_most(bound)?;
        }
        if let Some(subset) = options.subset {
            return task.minimizing(subset);
        } else if prefers_subsets(original) {
            budget.limits().monitor.note(
                "the program has `true` or `false` heuristics, which are not used here",
                &[Remedy::SubsetByHeuristic],
            );
        }
        match &task.projection {
            None => {}
            Some(Projection::Atoms(atoms)) => task.literals.extend(atoms.iter().map(|atom| atom.positive())),
            Some(projection) => {
                for Output { name, condition } in original.outputs() {
                    if projection.determines(name, condition) && !condition.is_empty() {
                        task.literals.push(any_of(&mut task.program, &[condition]));
                    }
                }
            }
        }
        Ok(task)
    }

    /// Makes a new task about the minimal sets.
    fn minimizing(mut self, subset: Subset) -> Result<Self> {
        let original = self.original;
        if subset == Subset::Heuristic {
            if self.options.project || original.is_always_projected {
                let cause = "the heuristics say in which atoms the sets are minimal, so there can be no projection beside them";
                return Err(Error::refused(cause, &[]));
            }
            self.literals = minimized_by_heuristics(original)?;
            self.projection =
                Some(Projection::Atoms(self.literals.iter().map(|literal| literal.atom()).collect()));
        } else if let Some(Projection::Atoms(atoms)) = &self.projection {
            self.literals.extend(atoms.iter().map(|atom| atom.positive()));
        } else {
            self.projection = Some(Projection::Shown);
            for conditions in conditions(original.outputs()).values() {
                self.literals.push(any_of(&mut self.program, conditions));
            }
        }
        if subset == Subset::Max {
            self.literals.iter_mut().for_each(|literal| *literal = !*literal);
        }
        self.minimized = Some(self.literals.len());
        for literal in std::mem::take(&mut self.assumed) {
            self.assume(literal);
        }
        Ok(self)
    }

    fn assume(&mut self, literal: Literal) {
        if self.minimized.is_some() {
            self.picked.push(self.literals.len());
            self.literals.push(literal);
        } else {
            self.assumed.push(literal);
        }
    }

    pub(crate) fn is_projected(&self) -> bool {
        self.projection.is_some()
    }

    /// This task about all answer sets, whether or not they agree on the projected atoms.
    pub(super) fn unprojected(self) -> Self {
        Task { literals: Vec::new(), projection: None, ..self }
    }

    /// This task about all answer sets, in which the projected atoms are decided first.
    pub(super) fn deciding_projected_first(self) -> Self {
        Task { first: self.literals.len(), projection: None, is_determining: false, ..self }
    }

    /// This task about the answer sets that cost more than `cost`.
    pub(super) fn dearer_than(&self, cost: &[i128]) -> Result<Self> {
        let mut task = self.clone();
        let dearer = dearer_than(task.program.to_mut(), cost)?;
        require(task.program.to_mut(), dearer);
        Ok(task)
    }

    pub(super) fn require_at_most(&mut self, cost: &[i128]) -> Result<()> {
        let too_dear = dearer_than(self.program.to_mut(), cost)?;
        require(self.program.to_mut(), !too_dear);
        Ok(())
    }

    pub(super) fn forget_costs(&mut self) {
        self.program.to_mut().remove_minimize_statements();
    }

    /// A name may take a new atom.
    fn literals_of(&mut self, assumptions: &[Assumption]) -> Result<Vec<Literal>> {
        if assumptions.is_empty() {
            return Ok(Vec::new());
        }
        let (named, mut literals) = (named_conditions(self.original), Vec::new());
        for assumption in assumptions {
            let literal = any_of(&mut self.program, find(&named, assumption.name())?);
            let is_off =
                literal.is_positive() && self.original.external(literal.atom()) == Some(External::False);
            if is_off && assumption.holds() {
                let name = String::from_utf8_lossy(assumption.name());
                self.budget.limits().monitor.note(
                    format!("`{name}` is an external atom that is false, so no answer set has it"),
                    &[Remedy::Advice("give it the value true or free")],
                );
            }
            literals.push(if assumption.holds() { literal } else { !literal });
        }
        Ok(literals)
    }

    /// Makes the task about all shown names; with projection, about those that it determines. Hidden names that take
    /// no further atom come along.
    pub(crate) fn about_shown(mut self) -> Self {
        for (name, conditions) in conditions(self.original.outputs()) {
            if self.is_determined(&name, &conditions) {
                self.add_name(name, &conditions);
            }
        }
        self.shown = self.names.len();
        let is_kept = self.kept_atoms();
        for Output { name, condition } in self.original.hidden_outputs() {
            if matches!(condition, [only] if is_kept[only.atom().index()]) {
                self.add_name(name.to_vec(), &[condition]);
            }
        }
        self
    }

    /// Makes the task about the shown or hidden names that these [patterns](positions) stand for too.
    pub(super) fn keep_names<'n>(&mut self, patterns: impl Iterator<Item = &'n [u8]>) -> Result<()> {
        let mut patterns = patterns.peekable();
        if patterns.peek().is_none() {
            return Ok(());
        }
        let (named, is_kept) = (named_conditions(self.original), self.kept_atoms());
        let shown = conditions(self.original.outputs()).len();
        let indices: Vec<Vec<usize>> =
            patterns.map(|pattern| positions(&named, pattern)).collect::<Result<_>>()?;
        for index in indices.concat() {
            let (name, conditions) = named.get_index(index).expect("it has been found there");
            let is_projected = if index < shown {
                self.is_determined(name, conditions)
            } else {
                !self.is_projected()
                    || conditions.concat().iter().all(|literal| is_kept[literal.atom().index()])
            };
            if !is_projected {
                let name = String::from_utf8_lossy(name);
                return Err(Error::Options(format!("the projected atoms do not determine `{name}`")));
            }
            self.add_name(name.clone(), conditions);
        }
        Ok(())
    }

    fn is_determined(&self, name: &[u8], conditions: &[&[Literal]]) -> bool {
        let determines = |projection: &Projection| {
            conditions.iter().all(|condition| projection.determines(name, condition))
        };
        self.projection.as_ref().is_none_or(determines)
    }

    fn add_name(&mut self, name: Vec<u8>, conditions: &[&[Literal]]) {
        if let indexmap::map::Entry::Vacant(entry) = self.names.entry(name) {
            entry.insert(self.literals.len());
            self.literals.push(any_of(&mut self.program, conditions));
        }
    }

    fn kept_atoms(&self) -> Vec<bool> {
        let mut is_kept = vec![false; self.program.atom_count()];
        for literal in &self.literals {
            is_kept[literal.atom().index()] = true;
        }
        is_kept
    }

    /// Makes the task about `atoms` too. Under projection that would tell more answer sets apart, so there they
    /// must be among its literals already.
    pub(super) fn keep(&mut self, atoms: &[Atom]) -> Result<()> {
        let mut is_kept = self.kept_atoms();
        for &atom in atoms {
            if std::mem::replace(&mut is_kept[atom.index()], true) {
                continue;
            }
            if self.is_projected() {
                return Err(Error::Options(format!(
                    "atom {} is not projected, so it cannot be kept",
                    atom.index()
                )));
            }
            self.literals.push(atom.positive());
        }
        Ok(())
    }

    /// Makes the task about all that has a weight, and assumes what the alternatives say.
    pub(super) fn keep_weighted(&mut self, weights: &Weights) -> Result<()> {
        self.keep_names(weights.names())?;
        self.keep(&weights.atoms().collect::<Vec<_>>())?;
        weights.alternatives().iter().try_for_each(|alternatives| self.assume_alternatives(alternatives))
    }

    /// Assumes that at most one of the names holds, which must have been kept, and one if they are exhaustive.
    fn assume_alternatives(&mut self, alternatives: &Alternatives) -> Result<()> {
        let indices = alternatives.options.iter().map(|(name, _)| find(&self.names, name).copied());
        let indices: Vec<usize> = indices.collect::<Result<_>>()?;
        let terms: Vec<(Literal, u32)> = indices.iter().map(|&index| (self.literals[index], 1)).collect();
        let several = self.program.to_mut().define(Body::AtLeast(2, &terms));
        self.assume(several.negative());
        if alternatives.is_exhaustive() {
            let any = self.program.to_mut().define(Body::AtLeast(1, &terms));
            self.assume(any.positive());
        }
        self.alternatives.push((indices, alternatives.is_exhaustive()));
        Ok(())
    }

    /// The program with its assumptions as constraints.
    pub(crate) fn constrained(&self) -> Cow<'_, Program> {
        let mut program = Cow::Borrowed(&*self.program);
        for &literal in &self.assumed {
            require(program.to_mut(), literal);
        }
        program
    }

    pub(crate) fn question(&self, goal: Goal) -> Question<'_> {
        Question {
            ignore_costs: self.options.ignore_costs,
            piece: Piece { cube: &[], head_start: self.head_start },
            literals: &self.literals,
            project: self.is_projected(),
            minimality: self.minimized.map(|minimized| Minimality { minimized, picked: &self.picked }),
            first: self.first,
            goal,
            steering: self.steering,
            may_rename: self.may_rename,
            ..Question::default()
        }
    }

    pub(super) fn ranking(&self) -> Ranking {
        match self.original.levels().next() {
            Some(_) if self.options.ignore_costs => Ranking::Ignored,
            Some(_) if self.options.max_cost.is_some() => Ranking::Bounded,
            _ => Ranking::Optimal,
        }
    }

    fn has_costs(&self) -> bool {
        !self.options.ignore_costs && self.program.levels().next().is_some()
    }

    pub(super) fn has_costs_and_assumptions(&self) -> bool {
        self.has_costs() && !self.assumed.is_empty()
    }

    /// What an answer set under the assumptions must cost to be optimal, if that can be less than the least of
    /// them costs. A constraint can make dearer answer sets optimal, and an assumption must not.
    pub(super) fn unassumed_optimum(
        &self,
        piece: Piece<'_>,
        bracket: Option<&Bracket>,
    ) -> Result<Option<Value>> {
        if !self.has_costs_and_assumptions() {
            return Ok(None);
        }
        let question = Question { goal: Goal::Optimum, piece, bracket, ..Question::default() };
        // A given decomposition is one of the program with its assumptions.
        let strategy = Strategy { decomposition: None, ..self.options.strategy.clone() };
        Ok(Some(solve(&self.program, question, &strategy, &self.budget)?.value))
    }

    /// The answer, and the optimum at each level if the program has an answer set. A count has the program's factor.
    pub(super) fn run(&self, goal: Goal) -> Result<(Answer, Option<Vec<i128>>)> {
        self.ask(self.question(goal))
    }

    /// An answer with the weights of the answer sets on this `scale`.
    pub(super) fn weigh(&self, scale: &Scale) -> Result<Answer> {
        let question = Question { scale: Some(scale), ..self.question(Goal::Circuit(Form::Differences)) };
        Ok(self.ask(question)?.0)
    }

    /// Answers a variant of its own [`question`](Self::question), and gives the optimum as [`run`](Self::run) does.
    pub(super) fn ask(&self, question: Question<'_>) -> Result<(Answer, Option<Vec<i128>>)> {
        let Question { piece, goal, .. } = question;
        let unassumed = self.unassumed_optimum(piece, None)?;
        // The bounds of one solve are those of the count only if that is the whole of it.
        let is_whole = goal == Goal::Count && piece.cube.is_empty() && unassumed.is_none();
        let factor = self.original.factor().filter(|_| goal == Goal::Count);
        let scaling = factor
            .map(|factor| LiteralWeights::new(Vec::new(), &Fraction::from_integer(factor.clone().into())));
        let bracket = is_whole.then(|| Bracket::new(None, scaling));
        let mut answer = solve(
            &self.constrained(),
            Question { bracket: bracket.as_ref(), ..question },
            &self.options.strategy,
            &self.budget,
        )?;
        if let Some(factor) = factor {
            answer.value.count *= factor;
        }
        let best = unassumed.unwrap_or_else(|| answer.value.clone());
        if answer.value.compare(&best).is_ne() {
            answer = Answer { statistics: answer.statistics, ..Answer::default() };
        }
        Ok((answer, if best.is_zero() { None } else { Some(self.levels().unpack(&best.cost)) }))
    }

    pub(crate) fn levels(&self) -> Levels {
        if self.has_costs() { Levels::pack(&self.program).0 } else { Levels::default() }
    }
}

/// What tells answer sets apart under projection.
#[derive(Clone)]
enum Projection {
    /// The atoms of the projection statements, in ascending order.
    Atoms(Vec<Atom>),
    /// Without such statements, as in clingo: the output statements whose names do not start with `_`.
    Outputs,
    /// All shown names, in which sets are minimal or maximal.
    Shown,
}

impl Projection {
    fn of(program: &Program) -> Self {
        let Some(stated) = program.projection() else { return Projection::Outputs };
        let mut atoms = stated.to_vec();
        atoms.sort_unstable();
        Projection::Atoms(atoms)
    }

    /// Whether answer sets that count as one agree on this output statement.
    fn determines(&self, name: &[u8], condition: &[Literal]) -> bool {
        match self {
            Projection::Atoms(atoms) => {
                condition.iter().all(|literal| atoms.binary_search(&literal.atom()).is_ok())
            }
            Projection::Outputs => !name.starts_with(b"_"),
            Projection::Shown => true,
        }
    }
}

fn require(program: &mut Program, literal: Literal) {
    program.add_rule(Head::Disjunction(&[]), Body::All(&[!literal]));
}
