//! The instances of a clause: what tells them apart, and whether there are finitely many.

use super::body::Body;
use super::goals::{Branch, Goal};
use super::helpers::{GREATEST_COMPUTED, UNBOUNDED};
use super::rewriter::Rewriter;
use super::statement::atom;
use super::terms::Variables;
use super::tokens::{Kind, Tree, split};
use super::{Outcome, unsupported};

/// Gives a variable to each `_`, range and pool, for each of their values makes an instance with a choice of its own.
pub(super) struct Lifter {
    /// It is in the names of the new variables.
    label: &'static str,
    count: usize,
    /// What gives those their values.
    pub(super) equations: Vec<Goal>,
}

impl Lifter {
    pub(super) fn new(label: &'static str) -> Self {
        Lifter { label, count: 0, equations: Vec::new() }
    }

    pub(super) fn has_lifted(&self) -> bool {
        self.count > 0
    }

    fn variable(&mut self) -> Tree {
        self.count += 1;
        Tree::new(Kind::Variable, format!("_V_{}{}'", self.label, self.count))
    }

    fn variable_for(&mut self, values: Vec<Tree>) -> Tree {
        let variable = self.variable();
        self.equations.push(Goal::Test { left: vec![variable.clone()], operator: "=".into(), right: values });
        variable
    }

    pub(super) fn lifted(&mut self, trees: &[Tree]) -> Outcome<Vec<Tree>> {
        let mut lifted = Vec::new();
        for tree in trees {
            let has = |separator: &str| tree.inner.iter().any(|own| own.is(separator));
            let inner = match tree {
                _ if tree.is("_") => {
                    lifted.push(self.variable());
                    continue;
                }
                _ if !tree.is("(") => tree.inner.clone(),
                _ if has(";") && has(",") => {
                    return unsupported(
                        "a pool of several arguments is not supported here; write one clause for each",
                    );
                }
                _ if has(";") => vec![self.variable_for(vec![tree.clone()])],
                _ => {
                    let mut arguments = Vec::new();
                    for argument in split(&tree.inner, ",") {
                        let is_range = argument.iter().any(|own| own.is(".."));
                        arguments.push(if is_range {
                            vec![self.variable_for(argument.to_vec())]
                        } else {
                            self.lifted(argument)?
                        });
                    }
                    arguments.join(&Tree::new(Kind::Symbol, ","))
                }
            };
            lifted.push(Tree { inner, ..Tree::new(tree.kind, &tree.text) });
        }
        Ok(lifted)
    }

    /// The goals with their positive atoms lifted, and then the equations for that.
    pub(super) fn lifted_goals(&mut self, goals: &[Goal]) -> Outcome<Branch> {
        let lift = |goal: &Goal| match goal {
            Goal::Atom { signature, trees } => {
                Ok(Goal::Atom { signature: signature.clone(), trees: self.lifted(trees)? })
            }
            other => Ok(other.clone()),
        };
        let lifted: Branch = goals.iter().map(lift).collect::<Outcome<_>>()?;
        Ok([lifted, std::mem::take(&mut self.equations)].concat())
    }
}

fn is_arithmetic(trees: &[Tree]) -> bool {
    trees.len() > 2 && trees.iter().any(|tree| tree.is_any(&["+", "-", "*", "**"]))
}

/// The variables of `arguments`, each with the number of function terms around it, counted from `depth`.
fn depths(arguments: &[Tree], depth: usize, found: &mut Vec<(String, usize)>) {
    for (at, tree) in arguments.iter().enumerate() {
        if tree.kind == Kind::Variable {
            found.push((tree.text.clone(), depth));
        }
        let is_function =
            at > 0 && arguments[at - 1].kind == Kind::Name || tree.inner.iter().any(|own| own.is(","));
        depths(&tree.inner, depth + usize::from(is_function), found);
    }
}

impl Rewriter<'_> {
    /// Keeps a recursive clause from making new terms for ever, as `n(Y) :- n(X), Y is X+1.` does from the facts up. Its `body`
    /// gets a bound on each number that it computes, and a helper atom says if that has cut anything off.
    pub(super) fn bound_growth(&mut self, head: &[Tree], branch: &Branch, body: &mut Body) -> Outcome<()> {
        let Some((predicate, arguments)) =
            atom(head).filter(|(_, own)| !own.iter().any(|tree| tree.is_any(&[";", ".."])))
        else {
            return Ok(());
        };
        // The variables with finitely many values, and where the others stand.
        let (mut finite, mut recursive) = (Variables::new(), Vec::new());
        for goal in branch {
            match goal {
                Goal::Atom { signature, trees } if self.survey.are_recursive(signature, &predicate) => {
                    depths(atom(trees).map_or(&[], |(_, own)| own), 0, &mut recursive);
                }
                Goal::Atom { trees, .. } => finite.append(&mut self.survey.variables(trees)),
                _ => {}
            }
        }
        let tests: Branch = branch.iter().filter(|goal| matches!(goal, Goal::Test { .. })).cloned().collect();
        let finite = self.bound_by(&tests, &finite);
        if recursive.is_empty() {
            return Ok(());
        }

        let mut in_head = Vec::new();
        depths(arguments, 0, &mut in_head);
        let grows = |(name, depth): &&(String, usize)| {
            let deepest = recursive.iter().filter(|(own, _)| own == name).map(|&(_, own)| own).max();
            !finite.contains(name) && deepest.is_some_and(|deepest| deepest < *depth)
        };
        if let Some((name, _)) = in_head.iter().find(grows).filter(|_| self.survey.is_prolog) {
            return unsupported(format!(
                "this recursion wraps {name} in ever deeper terms, and only Prolog's evaluation from the query down could end \
                 that; add an atom for its domain"
            ));
        }

        let is_computed = |argument: &[Tree]| {
            let own = self.survey.variables(argument);
            let computes = |goal: &Goal| match goal {
                Goal::Test { left, operator, right } => {
                    let is_numeric =
                        operator == "is" || operator == "=" && (is_arithmetic(left) || is_arithmetic(right));
                    is_numeric
                        && own.is_subset(&self.variables_of(goal))
                        && !recursive.iter().any(|(name, _)| own.contains(name))
                }
                Goal::Atom { trees, .. } => atom(trees).is_some_and(|(_, others)| {
                    split(others, ",")
                        .any(|other| is_arithmetic(other) && own.is_subset(&self.survey.variables(other)))
                }),
                _ => false,
            };
            !own.is_subset(&finite)
                && (is_arithmetic(argument) || argument.len() == 1 && branch.iter().any(computes))
        };
        let computed: Vec<&[Tree]> = split(arguments, ",").filter(|argument| is_computed(argument)).collect();
        for argument in computed {
            let size = format!("|{}|", self.survey.print(argument)?);
            let beyond = [format!("{size} > {GREATEST_COMPUTED}")];
            self.emit(format!("#show {UNBOUNDED}({}){}.", self.clause, body.text(" : ", &beyond)))?;
            body.literals.push(format!("{size} <= {GREATEST_COMPUTED}"));
        }
        Ok(())
    }
}
