//! What the rewriting of one statement must know of all the others.

use std::collections::{BTreeMap, BTreeSet};

use super::helpers::{ASKS, CHOICE};
use super::statement::{Signature, Statement, atom};
use super::terms::is_fraction_at;
use super::tokens::{Kind, Tree, any};
use crate::base::components::cyclic_components;

pub(super) struct Survey {
    /// Whether no statement is an [answer-set rule](Statement::is_answer_set_rule), so that Prolog's reading comes first.
    pub(super) is_prolog: bool,
    /// Whether some term is a decimal or a fraction, which the grounder cannot compute with.
    pub(super) has_numbers: bool,
    /// Whether some probability has a variable.
    pub(super) has_bound_probability: bool,
    /// Whether a `#show` hides atoms.
    hides: bool,
    /// What may be an atom of a head, and of a body.
    defined: BTreeSet<Signature>,
    used: BTreeSet<Signature>,
    /// For each predicate that depends on itself, the number of its cycle.
    cycles: BTreeMap<Signature, usize>,
}

/// The signatures of all that could be an atom in `trees`.
fn signatures(trees: &[Tree], found: &mut Vec<Signature>) {
    for (at, tree) in trees.iter().enumerate() {
        let is_argument_list =
            at > 0 && trees[at - 1].kind == Kind::Name && !trees[at - 1].is("not") && tree.is("(");
        if tree.kind == Kind::Group && !is_argument_list {
            signatures(&tree.inner, found);
        } else if matches!(tree.kind, Kind::Name | Kind::Quoted) && !tree.is("not") {
            let end = at + 1 + usize::from(trees.get(at + 1).is_some_and(|next| next.is("(")));
            let start = at - usize::from(at > 0 && trees[at - 1].is("-"));
            found.extend(atom(&trees[start..end]).map(|(signature, _)| signature));
        }
    }
}

fn has_number(trees: &[Tree]) -> bool {
    (0..trees.len()).any(|at| {
        trees[at].kind == Kind::Decimal || is_fraction_at(trees, at) || has_number(&trees[at].inner)
    })
}

impl Survey {
    pub(super) fn of<'s>(statements: impl Iterator<Item = &'s Statement> + Clone) -> Survey {
        let (mut defined, mut used, mut edges) = (BTreeSet::new(), BTreeSet::new(), BTreeSet::new());
        for statement in statements.clone().filter(|statement| !statement.is_directive()) {
            let (mut heads, mut body) = (Vec::new(), Vec::new());
            statement.alternatives().for_each(|(_, head)| signatures(head, &mut heads));
            signatures(&statement.body, &mut body);
            edges.extend(heads.iter().flat_map(|head| body.iter().map(|own| (own.clone(), head.clone()))));
            defined.extend(heads);
            used.extend(body);
        }
        for external in statements
            .clone()
            .filter(|statement| statement.is_directive() && statement.head[0].is("#external"))
        {
            let mut atoms = Vec::new();
            signatures(&external.head, &mut atoms);
            defined.extend(atoms.into_iter().next());
        }
        let all: Vec<&Signature> = defined.iter().collect();
        let number = |signature: &Signature| all.binary_search(&signature).ok().map(|index| index as u32);
        let edges: Vec<(u32, u32)> =
            edges.iter().filter_map(|(from, to)| number(from).zip(number(to))).collect();
        let mut cycles = BTreeMap::new();
        let by_themselves = edges.iter().filter(|(from, to)| from == to).map(|&(own, _)| vec![own]);
        for (cycle, members) in by_themselves.chain(cyclic_components(all.len(), &edges)).enumerate() {
            cycles.extend(members.into_iter().map(|member| (all[member as usize].clone(), cycle)));
        }

        let hides = |statement: &Statement| match &statement.head[..] {
            [show, _] => show.is("#show"),
            [show, .., slash, arity, _] => show.is("#show") && slash.is("/") && arity.kind == Kind::Integer,
            _ => false,
        };
        let has_variable = |trees: &[Tree]| any(trees, &|tree| tree.kind == Kind::Variable);
        Survey {
            is_prolog: !statements.clone().any(Statement::is_answer_set_rule),
            has_numbers: statements
                .clone()
                .any(|own| own.alternatives().any(|(_, head)| has_number(head)) || has_number(&own.body)),
            has_bound_probability: statements
                .clone()
                .flat_map(Statement::alternatives)
                .any(|(own, _)| has_variable(own)),
            hides: statements.clone().any(hides),
            defined,
            used,
            cycles,
        }
    }

    pub(super) fn defines(&self, signature: &Signature) -> bool {
        self.defined.contains(signature)
    }

    /// Whether each of the two depends on the other.
    pub(super) fn are_recursive(&self, first: &Signature, second: &Signature) -> bool {
        self.cycles.get(first).is_some_and(|cycle| self.cycles.get(second) == Some(cycle))
    }

    /// The statements that the program needs once. A grounder stops talking after twenty messages, and those on arithmetic must
    /// not be lost, so it is told not to speak of atoms without rules.
    pub(super) fn preamble(&self) -> String {
        let is_plain = |(name, _): &&Signature| name.is_ascii() && !name.contains('\'');
        let undefined = self.used.difference(&self.defined).filter(is_plain);
        let mut text: String = undefined.map(|(name, arity)| format!("#defined {name}/{arity}.\n")).collect();
        if self.defines(&("query".into(), 1)) {
            text += &format!("#show {ASKS} : #true.\n");
        }
        if self.hides {
            text += &format!("#defined {CHOICE}/5. #show {CHOICE}/5.\n");
        }
        text
    }
}
