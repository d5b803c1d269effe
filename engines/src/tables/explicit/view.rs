//! Explicit tables in words.

use super::bag::Interpretation;
use super::context::Meaning;
use super::{Context, RowView};
use crate::Counterwitnesses;
use crate::tables::{Names, NodeView, RowText, set_of};

pub(super) fn describe(
    context: &Context<'_>,
    tables: Vec<Vec<RowView>>,
    kind: Counterwitnesses,
    names: &Names,
) -> Vec<NodeView> {
    let tree = context.tree;
    let name = |vertex: &u32| match context.meaning(*vertex) {
        Meaning::Atom(atom) => names.atoms[atom.index()].clone(),
        Meaning::Rule(rule) => format!("r{}", rule + 1),
    };
    let open = |vertices: &[u32]| {
        vertices.iter().copied().filter(|&vertex| context.is_open(vertex)).collect::<Vec<u32>>()
    };
    let node = |(node, rows): (usize, Vec<RowView>)| {
        let columns = open(&tree.separators[node]);
        let words = |interpretation: &Interpretation| {
            let word = |vertex: &u32| {
                let partial = interpretation.partial.iter().find(|p| 1 << p.slot == context.bit(*vertex));
                match (interpretation.bits & context.bit(*vertex) != 0, context.meaning(*vertex), partial) {
                    (true, Meaning::Atom(_), _) => Some(name(vertex)),
                    (true, Meaning::Rule(_), _) => Some(format!("{}:sat", name(vertex))),
                    (false, _, Some(p)) => {
                        Some(format!("{}:{}{}", name(vertex), p.sum, if p.broken { "!" } else { "" }))
                    }
                    (false, _, None) => None,
                }
            };
            set_of(columns.iter().filter_map(word))
        };
        let row = |row: RowView| {
            let mut sets: Vec<String> = row.counterwitnesses.iter().map(words).collect();
            sets.sort();
            let prefix = if kind == Counterwitnesses::Inverse { "all but " } else { "" };
            RowText {
                witness: words(&row.witness),
                counterwitnesses: format!("{prefix}{}", set_of(sets)),
                value: row.value,
            }
        };
        NodeView {
            children: tree.children[node].to_vec(),
            forgotten: open(&tree.forgotten[node]).iter().map(name).collect(),
            columns: columns.iter().map(name).collect(),
            rows: rows.into_iter().map(row).collect(),
        }
    };
    tables.into_iter().enumerate().map(node).collect()
}
