//! What each statement becomes.

use super::arithmetic::{check_probability, value_of};
use super::body::{Body, refuse_built_in};
use super::goals::{Branch, Goal, Semicolon, branches};
use super::helpers::{CHOICE, EVIDENCE, GIVEN, QUERY};
use super::instances::Lifter;
use super::statement::{Statement, atom};
use super::survey::Survey;
use super::terms::{Variables, source, string};
use super::tokens::{Kind, Tree, any, split};
use super::{Outcome, check_probabilities, malformed, unsupported};

/// One statement becomes at most so many bytes.
const LONGEST: usize = 1 << 26;

pub(super) struct Rewriter<'s> {
    pub(super) survey: &'s Survey,
    numbers_taken: usize,
    /// The [clause](super::helpers) in hand, and what it has become so far.
    pub(super) clause: String,
    text: String,
}

/// A probability and its atom.
pub(super) type Alternative = (Vec<Tree>, Vec<Tree>);

/// With a name, since gringo 5.4 fails on any bare parentheses in the atom of an `#external`.
fn tuple(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let items: Vec<String> = items.into_iter().map(|item| item.as_ref().into()).collect();
    format!("t({})", items.join(","))
}

fn has_bare_parentheses(trees: &[Tree]) -> bool {
    let is_bare = |at: usize| trees[at].is("(") && (at == 0 || trees[at - 1].kind != Kind::Name);
    (0..trees.len()).any(|at| is_bare(at) || has_bare_parentheses(&trees[at].inner))
}

impl<'s> Rewriter<'s> {
    pub(super) fn new(survey: &'s Survey) -> Self {
        Rewriter { survey, numbers_taken: 0, clause: String::new(), text: String::new() }
    }

    pub(super) fn next_number(&mut self) -> usize {
        self.numbers_taken += 1;
        self.numbers_taken
    }

    pub(super) fn emit(&mut self, statement: String) -> Outcome<()> {
        self.text += &statement;
        self.text.push(' ');
        if self.text.len() > LONGEST { unsupported("this statement multiplies out too far") } else { Ok(()) }
    }

    pub(super) fn rewrite(&mut self, statement: &Statement, file: usize) -> Outcome<String> {
        if statement.is_directive() {
            return Ok(self.survey.print(&statement.head)? + " ");
        }
        let semicolon = match (statement.is_answer_set_rule(), self.survey.is_prolog) {
            (true, _) => Semicolon::And,
            (false, true) => Semicolon::Or,
            (false, false) => Semicolon::Ambiguous,
        };
        let branches = branches(&statement.body, semicolon)?;
        let heads = match atom(&statement.head) {
            Some(((name, 1..=2), _)) if name == "query" || name == "evidence" => unpooled(&statement.head),
            _ if statement.is_probabilistic() && statement.alternatives().count() == 1 => {
                unpooled(&statement.head)
            }
            _ => vec![statement.head.clone()],
        };
        for head in heads {
            self.clause = format!("t({file},{},{})", statement.line, self.next_number());
            let statement = Statement { head, body: Vec::new(), line: statement.line };
            match atom(&statement.head) {
                Some(((name, 1), arguments)) if name == "query" => self.ask(QUERY, arguments, &branches)?,
                Some(((name, 1..=2), arguments)) if name == "evidence" => {
                    self.ask(EVIDENCE, arguments, &branches)?
                }
                _ if statement.is_probabilistic() => self.probabilistic(&statement, &branches)?,
                _ => self.plain(&statement, &branches)?,
            }
        }
        Ok(std::mem::take(&mut self.text))
    }

    fn plain(&mut self, statement: &Statement, branches: &[Branch]) -> Outcome<()> {
        let is_atom = atom(&statement.head).is_some();
        if !is_atom && !statement.is_answer_set_rule() && !statement.head[0].is_any(&["#true", "#false"]) {
            return refuse_head(&statement.head, self.survey);
        }
        let of_head = if is_atom { self.survey.variables(&statement.head) } else { Variables::new() };
        if is_atom && statement.has(|tree| tree.is("_")) {
            Body::default().require(&["_".into()].into())?;
        }
        let head = self.survey.print(&statement.head)?;
        for branch in branches {
            let mut body = self.body(&Body::default(), branch, &of_head)?;
            body.require(&of_head)?;
            self.bound_growth(&statement.head, branch, &mut body)?;
            self.emit(format!("{head}{}.", body.text(" :- ", &[])))?;
        }
        Ok(())
    }

    /// The choices of an instance are free whatever its body's value, or their probabilities would not add up to 1. All
    /// branches share them.
    fn probabilistic(&mut self, statement: &Statement, branches: &[Branch]) -> Outcome<()> {
        let (mut of_heads, mut alternatives) = (Lifter::new("H"), Vec::<Alternative>::new());
        for (probability, head) in statement.alternatives() {
            if probability.is_empty() {
                return malformed("expected a probability before each atom of this head");
            } else if probability[0].is("?") {
                return unsupported("decisions, as in `?::a`, are not supported");
            } else if atom(head).is_none() {
                return refuse_head(head, self.survey);
            }
            check_probability(probability)?;
            alternatives.push((probability.to_vec(), of_heads.lifted(head)?));
        }
        let is_word = |tree: &Tree| matches!(tree.kind, Kind::Variable | Kind::Name | Kind::String);
        if !alternatives.iter().any(|(probability, _)| any(probability, &is_word)) {
            let values: Vec<_> = alternatives.iter().map(|(own, _)| value_of(own)).collect::<Outcome<_>>()?;
            check_probabilities(&values).or_else(malformed)?;
        }

        let of_head: Variables =
            alternatives.iter().flat_map(|(_, head)| self.survey.variables(head)).collect();
        let mut instance: Option<Variables> = None;
        for branch in branches {
            let (mut branch, mut alternatives) = (branch.clone(), alternatives.clone());
            self.inline_probabilities(&mut alternatives, &mut branch, &of_head);
            let mut of_body = Lifter::new("B");
            let mut branch = of_body.lifted_goals(&branch)?;
            if branches.len() > 1 && of_body.has_lifted() {
                return unsupported(
                    "with `_` or a range, a disjunction leaves open what the instances of this clause are; name its cases",
                );
            }
            branch.extend(of_heads.equations.iter().cloned());
            let mut body = self.body(&Body::default(), &branch, &of_head)?;
            body.require(&of_head)?;
            if *instance.get_or_insert_with(|| body.bound.clone()) != body.bound {
                return unsupported(
                    "the cases of this disjunction bind different variables, which leaves open what its instances are",
                );
            }
            for (_, head) in &alternatives {
                self.bound_growth(head, &branch, &mut body)?;
            }
            for (number, (probability, head)) in alternatives.iter().enumerate() {
                body.require(&self.survey.variables(probability))?;
                let (text, pieces) = (self.survey.print(head)?, tuple(self.pieces(probability)?));
                let choice = |head: &str| {
                    format!("{CHOICE}({},{},{number},{pieces},{head})", self.clause, tuple(&body.bound))
                };
                let external = match has_bare_parentheses(head) {
                    true => choice("_V_Head'") + &body.text(" : ", &[format!("_V_Head' = {text}")]),
                    false => choice(&text) + &body.text(" : ", &[]),
                };
                self.emit(format!(
                    "#external {external}. [free] {text}{}.",
                    body.text(" :- ", &[choice(&text)])
                ))?;
            }
        }
        Ok(())
    }

    /// The grounder has no fractions, so `P is 1/N` goes into the probability, if nothing else reads `P`.
    fn inline_probabilities(
        &self,
        alternatives: &mut [Alternative],
        branch: &mut Branch,
        of_head: &Variables,
    ) {
        for at in (0..branch.len()).rev() {
            let Goal::Test { left, operator, right } = &branch[at] else { continue };
            let [Tree { kind: Kind::Variable, text: name, .. }] = &left[..] else { continue };
            let others = branch.iter().enumerate().filter(|&(other, _)| other != at);
            let is_read = of_head.contains(name)
                || others.into_iter().any(|(_, goal)| self.variables_of(goal).contains(name));
            let is_used = alternatives.iter().any(|(own, _)| self.survey.variables(own).contains(name));
            let is_single = !any(right, &|tree| tree.is_any(&["..", ";", "{", "@"]) || tree.is(name));
            let is_small = alternatives.iter().all(|(own, _)| source(own).len() < 4096);
            if (operator == "is" || operator == "=") && is_used && !is_read && is_single && is_small {
                let value = Tree { inner: right.clone(), ..Tree::new(Kind::Group, "(") };
                alternatives.iter_mut().for_each(|(own, _)| replace(own, name, &value));
                branch.remove(at);
            }
        }
    }

    /// The text of a probability as strings, between which stand the terms whose values the grounder fills in.
    fn pieces(&self, probability: &[Tree]) -> Outcome<Vec<String>> {
        let mut pieces = Vec::new();
        for (at, tree) in probability.iter().enumerate() {
            let is_applied = probability.get(at + 1).is_some_and(|next| next.is("("));
            match tree.kind {
                Kind::Group => {
                    pieces.extend([vec![string("(")], self.pieces(&tree.inner)?, vec![string(")")]].concat())
                }
                Kind::Name if is_applied || tree.is("mod") => pieces.push(string(&tree.text)),
                Kind::Variable | Kind::Name | Kind::String => {
                    pieces.extend([string("("), self.survey.print(&probability[at..=at])?, string(")")]);
                }
                _ => pieces.push(string(&tree.text)),
            }
        }
        Ok(pieces)
    }

    /// A query or evidence. Where its atom has a variable that the body does not bind, it is about all that can be derived.
    fn ask(&mut self, helper: &str, arguments: &[Tree], branches: &[Branch]) -> Outcome<()> {
        let mut arguments = split(arguments, ",");
        let mut goal = arguments.next().unwrap_or_default();
        let (value, mut is_negated) =
            (arguments.next().map_or(Ok("true".into()), |own| self.survey.print(own))?, false);
        loop {
            match goal {
                [group] if group.is("(") => goal = &group.inner,
                [first, rest @ ..] if first.is_any(&["\\+", "not"]) => {
                    (goal, is_negated) = (rest, !is_negated)
                }
                _ => break,
            }
        }
        let value = match (is_negated, &*value) {
            (false, _) => value,
            (true, "true") => "false".into(),
            (true, "false") => "true".into(),
            _ => {
                return malformed(format!(
                    "expected `true` or `false` beside a negated atom, found `{value}`"
                ));
            }
        };
        let is_variable = matches!(goal, [only] if only.kind == Kind::Variable);
        let signature = match atom(goal) {
            Some((signature, _)) => Some(signature),
            None if is_variable => None,
            None => {
                return unsupported(format!(
                    "a query or evidence is about one atom, and `{}` is none",
                    source(goal)
                ));
            }
        };
        if let Some(signature) = signature.as_ref().filter(|own| !self.survey.defines(own)) {
            refuse_built_in(signature)?;
            if matches!((&*signature.0, signature.1), ("true", 0)) {
                return unsupported(
                    "a query or evidence is about an atom of the program, and `true` is none",
                );
            }
        }
        let mut lifter = Lifter::new("H");
        let goal = lifter.lifted(goal)?;
        let (own, text) = (self.survey.variables(&goal), self.survey.print(&goal)?);
        for branch in branches {
            let body = self.body(&Body::default(), &[&branch[..], &lifter.equations].concat(), &own)?;
            if is_variable {
                body.require(&own)?;
            }
            let instances = if own.is_subset(&body.bound) { Vec::new() } else { vec![text.clone()] };
            self.emit(format!(
                "#show {helper}({},{text},{value}){}.",
                self.clause,
                body.text(" : ", &instances)
            ))?;
            if helper == EVIDENCE && !branch.is_empty() {
                self.emit(format!(
                    "#show {GIVEN}({},{}){}.",
                    self.clause,
                    tuple(&body.bound),
                    body.text(" : ", &[])
                ))?;
            }
        }
        Ok(())
    }
}

fn refuse_head(head: &[Tree], survey: &Survey) -> Outcome<()> {
    survey.print(head)?;
    match head.first() {
        Some(first) if first.is_any(&["\\+", "not"]) => unsupported("a negated head is not supported"),
        _ => malformed(format!("expected an atom as the head, found `{}`", source(head))),
    }
}

/// `head` once for each alternative of the pool that its last arguments may be, as in `0.3::e(1,2; 2,3)`.
fn unpooled(head: &[Tree]) -> Vec<Vec<Tree>> {
    match head {
        [before @ .., group] if group.is("(") => {
            let own = |inner: &[Tree]| {
                [before, &[Tree { inner: inner.to_vec(), ..Tree::new(Kind::Group, "(") }]].concat()
            };
            split(&group.inner, ";").map(own).collect()
        }
        _ => vec![head.to_vec()],
    }
}

fn replace(trees: &mut [Tree], variable: &str, value: &Tree) {
    for tree in trees {
        if tree.kind == Kind::Variable && tree.text == variable {
            *tree = value.clone();
        } else {
            replace(&mut tree.inner, variable, value);
        }
    }
}
