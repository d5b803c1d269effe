//! One branch of a body as literals for gringo, and the variables that those bind.
//!
//! Prolog runs goals from left to right and from the query down, and a grounder works from the facts up. They agree where
//! the body binds each variable, and no test comes before what binds its variables. All else is refused.

use super::goals::{Branch, Goal};
use super::helpers::NEGATED;
use super::rewriter::Rewriter;
use super::statement::{Signature, atom};
use super::terms::{ORDERS, Variables, source};
use super::tokens::{Kind, Tree, any, split};
use super::{Outcome, unsupported};

/// The built-ins and directives of ProbLog and of other Prologs. A program may define its own predicates by these names.
const BUILT_INS: &str = "all all_or_none append arg assert asserta assertz atom atom_codes atom_concat atom_length \
    atom_number atomic bagof between call call_in_scope call_nc callable check_state clause cmd_args compare compound \
    condition consult copy_term create_scope dbg_printdb dbreference debugprint dynamic error evidence find_scope findall \
    float forall format functor ground initialization integer is_list length member module msort nl nocache nonvar notrace \
    number numbervars once plus possible primitive print print_state probabilityX query rational reset_state retract \
    sample_uniform1 seq set_prolog_flag set_state setof simple sort subquery subquery_in_scope subsumes_chk subsumes_term \
    succ trace try_call unknown use_module var varnumbers write writeln writenl";

/// A conjunction for gringo.
#[derive(Default)]
pub(super) struct Body {
    pub(super) literals: Vec<String>,
    pub(super) bound: Variables,
    /// Whether it has something of which only gringo knows what it binds.
    pub(super) is_opaque: bool,
}

impl Body {
    /// Its literals and then `more`, after `neck`, unless there is none.
    pub(super) fn text(&self, neck: &str, more: &[String]) -> String {
        let all: Vec<&str> = self.literals.iter().chain(more).map(String::as_str).collect();
        if all.is_empty() { String::new() } else { format!("{neck}{}", all.join("; ")) }
    }

    /// Refuses the clause unless it binds these `variables`.
    pub(super) fn require(&self, variables: &Variables) -> Outcome<()> {
        match variables.difference(&self.bound).next().filter(|_| !self.is_opaque) {
            None => Ok(()),
            Some(free) => unsupported(format!(
                "no atom of the body binds the variable {}, so only Prolog's evaluation from the query down could; add an atom \
                 for its domain",
                if free.starts_with("_V_") && free.ends_with('\'') {
                    "_"
                } else {
                    free.strip_prefix("_V").unwrap_or(free)
                }
            )),
        }
    }
}

pub(super) fn refuse_built_in((name, arity): &Signature) -> Outcome<()> {
    match BUILT_INS.split(' ').any(|own| own == name) {
        true => unsupported(format!("the built-in {name}/{arity} is not supported")),
        false => Ok(()),
    }
}

impl Rewriter<'_> {
    /// What is `given`, and then `branch`. `of_head` has the variables that a caller may have bound.
    pub(super) fn body(&mut self, given: &Body, branch: &Branch, of_head: &Variables) -> Outcome<Body> {
        let is_opaque = given.is_opaque || branch.iter().any(|goal| matches!(goal, Goal::Gringos(_)));
        let known = &given.bound;
        let mut body =
            Body { literals: given.literals.clone(), bound: self.bound_by(branch, known), is_opaque };
        let mut negations = Vec::new();
        for (at, goal) in branch.iter().enumerate() {
            self.check_order(goal, &branch[..at], &body, &(known | of_head))?;
            match goal {
                Goal::Not { branches, .. } => negations.push(branches),
                _ => body.literals.push(self.literal(goal, &body)?),
            }
        }
        let negations: Vec<String> =
            negations.into_iter().map(|own| self.negation(own, &body)).collect::<Outcome<_>>()?;
        body.literals.extend(negations);
        Ok(body)
    }

    /// The variables that `goals` bind, with those that are `known`. The grounder refuses the few that it cannot solve for.
    pub(super) fn bound_by(&self, goals: &[Goal], known: &Variables) -> Variables {
        let (mut bound, mut equations) = (known.clone(), Vec::new());
        for goal in goals {
            match goal {
                Goal::Atom { trees, .. } => bound.append(&mut self.survey.variables(trees)),
                Goal::Gringos(trees) if !trees.iter().any(|tree| tree.is(":")) => {
                    bound.append(&mut self.survey.variables(trees))
                }
                Goal::Test { left, operator, right } if operator == "=" || operator == "is" => {
                    equations.push([left, right].map(|side| self.survey.variables(side)));
                }
                _ => {}
            }
        }
        while let Some(solved) =
            equations.iter().position(|sides| sides.iter().any(|side| side.is_subset(&bound)))
        {
            bound.extend(equations.swap_remove(solved).into_iter().flatten());
        }
        bound
    }

    pub(super) fn variables_of(&self, goal: &Goal) -> Variables {
        match goal {
            Goal::Atom { trees, .. } | Goal::Gringos(trees) => self.survey.variables(trees),
            Goal::Test { left, right, .. } => &self.survey.variables(left) | &self.survey.variables(right),
            Goal::Not { branches, .. } => {
                branches.iter().flatten().flat_map(|own| self.variables_of(own)).collect()
            }
        }
    }

    /// Refuses a negative `goal` of Prolog's that would run before a later goal has bound its variables.
    fn check_order(&self, goal: &Goal, before: &[Goal], body: &Body, known: &Variables) -> Outcome<()> {
        let minds_order = match goal {
            Goal::Not { is_prologs, .. } => *is_prologs,
            Goal::Test { operator, .. } => {
                ["\\=", "\\=="].contains(&&**operator) || operator == "==" && self.survey.is_prolog
            }
            _ => false,
        };
        if !minds_order {
            return Ok(());
        }
        let (own, so_far) = (self.variables_of(goal), self.bound_by(before, known));
        match own.intersection(&body.bound).find(|&variable| !so_far.contains(variable)) {
            None => Ok(()),
            Some(late) => unsupported(format!(
                "Prolog would test {late} before a later goal binds it, and a grounder after; put the test after that goal"
            )),
        }
    }

    fn literal(&self, goal: &Goal, body: &Body) -> Outcome<String> {
        match goal {
            Goal::Atom { signature, trees } if self.is_users(signature) => self.survey.print(trees),
            Goal::Atom { signature, trees } => self.built_in(signature, trees),
            Goal::Test { left, operator, right } => {
                body.require(&self.variables_of(goal))?;
                self.test(left, operator, right)
            }
            Goal::Gringos(trees) => self.survey.print(trees),
            Goal::Not { .. } => unreachable!("a negation has a method of its own"),
        }
    }

    /// Whether rules derive it. Those for queries and evidence derive nothing.
    fn is_users(&self, signature: &Signature) -> bool {
        self.survey.defines(signature)
            && !matches!((&*signature.0, signature.1), ("query", 1) | ("evidence", 1..=2))
    }

    /// An atom that no rule derives.
    fn built_in(&self, signature: &Signature, trees: &[Tree]) -> Outcome<String> {
        let arguments: Vec<&[Tree]> = atom(trees).map_or(Vec::new(), |(_, own)| split(own, ",").collect());
        match (&*signature.0, signature.1, &arguments[..]) {
            ("true", 0, _) => Ok("#true".into()),
            ("fail" | "false", 0, _) => Ok("#false".into()),
            ("between", 3, &[low, high, number]) => Ok(format!(
                "{} = {}..{}",
                self.survey.print(number)?,
                self.survey.integer_term(low)?,
                self.survey.integer_term(high)?
            )),
            _ => refuse_built_in(signature).and_then(|()| self.survey.print(trees)),
        }
    }

    fn test(&self, left: &[Tree], operator: &str, right: &[Tree]) -> Outcome<String> {
        let survey = self.survey;
        let is_prologs = |tree: &Tree| {
            tree.is_any(&["mod", "rem", "//"]) || survey.is_prolog && tree.is_any(&["/", "abs", "min", "max"])
        };
        let computes = |side: &[Tree]| side.len() > 1 && any(side, &is_prologs);
        let arithmetic = |operator: &str| {
            Ok(format!("{} {operator} {}", survey.integer_term(left)?, survey.integer_term(right)?))
        };
        let is_anonymous = |tree: &Tree| tree.is("_");
        match operator {
            "is" if matches!(right, [only] if only.kind == Kind::Decimal) => {
                Ok(format!("{} = {}", survey.print(left)?, survey.print(right)?))
            }
            "is" => Ok(format!("{} = {}", survey.print(left)?, survey.integer_term(right)?)),
            "=:=" => arithmetic("="),
            "=\\=" => arithmetic("!="),
            "=<" => arithmetic("<="),
            _ if ORDERS.contains(&operator) && (computes(left) || computes(right)) => arithmetic(operator),
            "\\=" | "\\==" | "==" if any(left, &is_anonymous) || any(right, &is_anonymous) => {
                unsupported(format!(
                    "`{operator}` with `_` is not supported, and `{}` has one",
                    source(&[left, right].concat())
                ))
            }
            _ => survey.print(&[left, &[Tree::new(Kind::Symbol, operator)], right].concat()),
        }
    }

    /// The literal for "none of these `branches`" in `body`. A variable that the body does not bind is the negation's own.
    fn negation(&mut self, branches: &[Branch], body: &Body) -> Outcome<String> {
        if let [branch] = branches
            && let [goal @ Goal::Atom { signature, .. }] = &branch[..]
            && self.is_users(signature)
            && self.variables_of(goal).is_subset(&body.bound)
        {
            return Ok(format!("not {}", self.literal(goal, body)?));
        }
        let all: Variables = branches.iter().flatten().flat_map(|goal| self.variables_of(goal)).collect();
        let shared = &all & &body.bound;
        let arguments: Vec<&str> = shared.iter().map(String::as_str).collect();
        let head = format!("{NEGATED}{}({})", self.next_number(), arguments.join(","));
        let nothing = Body::default();
        for branch in branches {
            // The rest of the body holds wherever this matters, so it can lend its bindings.
            let borrows = !shared.is_subset(&self.bound_by(branch, &Variables::new()))
                || branch.iter().any(
                    |goal| matches!(goal, Goal::Atom { signature, .. } if !self.survey.defines(signature)),
                );
            let own = self.body(if borrows { body } else { &nothing }, branch, &shared)?;
            self.emit(format!("{head}{}.", own.text(" :- ", &[])))?;
        }
        Ok(format!("not {head}"))
    }
}
