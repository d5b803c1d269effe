//! A source as statements, each with a head and a body.

use std::collections::BTreeSet;

use super::tokens::{Kind, Tree, split};
use crate::{Error, Result};

pub(super) struct Statement {
    pub(super) line: u64,
    /// A directive or a weak constraint has all its tokens here, with its full stop and what follows that in brackets.
    pub(super) head: Vec<Tree>,
    pub(super) body: Vec<Tree>,
}

/// A predicate and its arity.
pub(super) type Signature = (String, usize);

/// The signature and the arguments of `trees`, if they are one atom. Of a pool, the first alternative counts.
pub(super) fn atom(trees: &[Tree]) -> Option<(Signature, &[Tree])> {
    let (sign, rest) = if trees.first()?.is("-") { ("-", &trees[1..]) } else { ("", trees) };
    let arguments = match rest {
        [name] if name.kind == Kind::Name => &[][..],
        [name, group] if name.kind == Kind::Name && group.is("(") => &group.inner,
        _ => return None,
    };
    let first = split(arguments, ";").next().filter(|first| !first.is_empty());
    let arity = first.map_or(0, |first| split(first, ",").count());
    Some(((format!("{sign}{}", rest[0].text), arity), arguments))
}

/// The arguments of `trees`, if they are `query(..)` or `evidence(..)`, and which of the two.
pub(super) fn query_or_evidence(trees: &[Tree]) -> Option<(Asking, &[Tree])> {
    let ((name, arity), arguments) = atom(trees)?;
    match (&*name, arity) {
        ("query", 1) => Some((Asking::Query, arguments)),
        ("evidence", 1..=2) => Some((Asking::Evidence, arguments)),
        _ => None,
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Asking {
    Query,
    Evidence,
}

/// The names of the variables in `trees`, but for `_` and for those in braces, which are an aggregate's own or stand elsewhere too.
pub(super) fn variables(trees: &[Tree]) -> BTreeSet<String> {
    let mut found = BTreeSet::new();
    for tree in trees {
        if tree.kind == Kind::Variable && tree.text != "_" {
            found.insert(tree.text.clone());
        } else if tree.is("(") {
            found.append(&mut variables(&tree.inner));
        }
    }
    found
}

/// Whether a part of a body or a head has an aggregate or a condition.
pub(super) fn is_compound(trees: &[Tree]) -> bool {
    trees.iter().any(|tree| tree.is_any(&["{", ":"]))
}

impl Statement {
    pub(super) fn all_in(trees: Vec<Tree>) -> Result<Vec<Statement>> {
        let (mut statements, mut own) = (Vec::new(), Vec::new());
        let mut trees = trees.into_iter().peekable();
        while let Some(tree) = trees.next() {
            if !tree.is(".") {
                own.push(tree);
                continue;
            }
            let line = own.first().unwrap_or(&tree).line;
            let mut statement = Statement { line, head: std::mem::take(&mut own), body: Vec::new() };
            if statement.is_directive() {
                statement.head.push(tree);
                statement.head.extend(trees.next_if(|next| next.is("[")));
            } else if let Some(neck) = statement.head.iter().position(|tree| tree.is(":-")) {
                statement.body = statement.head.split_off(neck + 1);
                statement.head.pop();
            }
            statements.push(statement);
        }
        match own.first() {
            None => Ok(statements),
            Some(first) => Err(Error::Malformed {
                line: first.line,
                message: "expected a full stop after this statement".into(),
            }),
        }
    }

    pub(super) fn is_directive(&self) -> bool {
        let starts_head =
            |first: &Tree| first.is_any(&["#true", "#false", "#count", "#sum", "#sum+", "#min", "#max"]);
        self.head
            .first()
            .is_some_and(|first| first.is(":~") || first.kind == Kind::Keyword && !starts_head(first))
    }

    pub(super) fn is_probabilistic(&self) -> bool {
        self.head.iter().any(|tree| tree.is("::"))
    }

    /// The parts of its head, each with what stands before its `::`, if it has one.
    pub(super) fn alternatives(&self) -> impl Iterator<Item = (&[Tree], &[Tree])> {
        split(&self.head, ";").map(|part| match part.iter().position(|tree| tree.is("::")) {
            Some(at) => (&part[..at], &part[at + 1..]),
            None => (&[][..], part),
        })
    }

    /// The literals of its body as gringo reads them: a condition takes all up to the next semicolon.
    pub(super) fn literals(&self) -> impl Iterator<Item = &[Tree]> {
        split(&self.body, ";").filter(|_| !self.body.is_empty()).flat_map(|part| {
            let condition = part.iter().position(|tree| tree.is(":")).unwrap_or(part.len());
            let commas = part[..condition].iter().filter(|tree| tree.is(",")).count();
            part.splitn(commas + 1, |tree| tree.is(","))
        })
    }
}
