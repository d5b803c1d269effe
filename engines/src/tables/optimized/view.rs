//! Optimized tables in words.

use super::plan::Plan;

use super::functions::holds;
use super::key::Key;
use super::table::{Price, Table};
use crate::base::limbs::to_number;
use crate::base::value::Value;
use crate::graph::Item;
use crate::tables::{Names, NodeView, RowText, set_of};
use crate::theory::{Lit, Place};

/// A function of more variables than this is shown by its number.
const SPELLED_OUT: usize = 6;

pub(super) fn describe<K: Key, C: Price>(
    plan: &Plan<'_>,
    node: usize,
    table: &Table<'_, K, C>,
    names: &Names,
) -> NodeView {
    let network = plan.network;
    let at = |place: Place| names.places.get(place.index()).cloned().flatten();
    let literal = |literal: Lit| {
        let (name, positive) = &names.variables[literal.var().index()];
        if *positive == literal.is_positive() { name.clone() } else { format!("not {name}") }
    };
    let name = |item: u32| {
        let owner = || at(network.places[item as usize]).unwrap_or_else(|| format!("c{item}"));
        match plan.item(item) {
            Item::Variable => network.variables.members[item as usize]
                .iter()
                .map(|&l| literal(l))
                .collect::<Vec<_>>()
                .join("|"),
            Item::Flag { .. } | Item::InnerFlag { .. } => format!("sat({})", owner()),
            Item::AtMostOne { .. } | Item::Sum { .. } => format!("sum({})", owner()),
            Item::Value { .. } => format!("value({})", owner()),
            Item::Inner { .. } => format!("u({})", owner()),
            Item::Function { check } => format!("loop{}", check + 1),
        }
    };
    let items = || table.scope.iter().map(|column| column.item);
    let word = |key: &K, item: u32| match plan.item(item) {
        Item::Inner { .. } | Item::InnerFlag { .. } | Item::Function { .. } => None,
        Item::Sum { .. } | Item::Value { .. } => {
            Some(format!("{}={}", name(item), key.get(plan.field(item))))
        }
        _ if key.get(plan.field(item)) == 0 => None,
        Item::Variable => Some(literal(
            network.variables.members[item as usize][key.get(plan.field(item)).ilog2() as usize],
        )),
        _ => Some(name(item)),
    };
    let function = |key: &K, item: u32| {
        let Item::Function { check } = plan.item(item) else { return None };
        let is_own = |&inner: &u32| match plan.item(inner) {
            Item::Inner { check: own } | Item::InnerFlag { check: own, .. } => own == check,
            _ => false,
        };
        let inner = items().filter(is_own).collect::<Vec<u32>>();
        let number = key.get(plan.field(item));
        if inner.len() > SPELLED_OUT {
            return Some(format!("{}=f{number}", name(item)));
        }
        let members = |set: usize| {
            inner.iter().enumerate().filter(move |(at, _)| set >> at & 1 == 1).map(|(_, &item)| item)
        };
        let words = table.functions_of(item)?.get(number);
        let is_model = |&set: &usize| {
            holds(plan.forms[check as usize], words, &members(set).map(|i| plan.slot(i)).collect::<Vec<_>>())
        };
        Some(set_of((0..1 << inner.len()).filter(is_model).map(|set| set_of(members(set).map(name)))))
    };
    let row = |(row, key): (usize, &K)| RowText {
        witness: set_of(items().filter_map(|item| word(key, item))),
        counterwitnesses: items().filter_map(|item| function(key, item)).collect::<Vec<_>>().join(" "),
        value: Value { cost: table.rows.cost(row).into(), count: to_number(table.rows.counts.row(row)) },
    };
    let is_column = |item: &u32| !matches!(plan.item(*item), Item::Function { .. });
    NodeView {
        children: plan.tree.children[node].to_vec(),
        forgotten: plan.tree.forgotten[node].iter().copied().filter(is_column).map(name).collect(),
        columns: items().filter(is_column).map(name).collect(),
        rows: table.rows.keys.iter().enumerate().map(row).collect(),
    }
}
