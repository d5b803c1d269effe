//! A source as statements, each with a head and a body.

use super::tokens::{Kind, Tree, any, split};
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
        [name] if matches!(name.kind, Kind::Name | Kind::Quoted) => &[][..],
        [name, group] if name.kind == Kind::Name && group.is("(") => &group.inner,
        _ => return None,
    };
    let arity = split(arguments, ";")
        .next()
        .filter(|first| !first.is_empty())
        .map_or(0, |first| split(first, ",").count());
    let name =
        if rest[0].kind == Kind::Quoted { format!("'{}'", rest[0].text) } else { rest[0].text.clone() };
    Some(((format!("{sign}{name}"), arity), arguments))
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
            } else {
                statement.part_body()?;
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

    /// `<-` is ProbLog's older spelling of `:-`.
    fn part_body(&mut self) -> Result<()> {
        let old_neck = || self.head.windows(2).position(|pair| pair[0].is("<") && pair[1].is("-"));
        let neck = match self.head.iter().position(|tree| tree.is(":-")) {
            Some(at) => Some(at..at + 1),
            None => old_neck().filter(|_| !is_compound(&self.head)).map(|at| at..at + 2),
        };
        if let Some(neck) = neck {
            self.body = self.head.split_off(neck.end);
            self.head.truncate(neck.start);
        }
        if self.head.is_empty() && self.body.is_empty() {
            return Err(Error::Malformed {
                line: self.line,
                message: "expected a statement before the full stop".into(),
            });
        }
        Ok(())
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

    /// Whether it is a rule that Prolog has nothing like: a constraint, or one with a choice, a disjunctive head, an
    /// aggregate or a condition.
    pub(super) fn is_answer_set_rule(&self) -> bool {
        let has_compound = is_compound(&self.head) || is_compound(&self.body);
        let is_disjunctive =
            !self.is_probabilistic() && self.head.iter().any(|tree| tree.is_any(&[";", "|", ","]));
        !self.is_directive() && (self.head.is_empty() || has_compound || is_disjunctive)
    }

    /// The parts of its head, each with what stands before its `::`, if it has one.
    pub(super) fn alternatives(&self) -> impl Iterator<Item = (&[Tree], &[Tree])> {
        split(&self.head, ";").map(|part| match part.iter().position(|tree| tree.is("::")) {
            Some(at) => (&part[..at], &part[at + 1..]),
            None => (&[][..], part),
        })
    }

    pub(super) fn has(&self, test: impl Fn(&Tree) -> bool) -> bool {
        any(&self.head, &test) || any(&self.body, &test)
    }
}
