//! Tables in words, for users who want to see them.

use crate::base::value::Value;

/// What to call things.
#[derive(Default)]
pub(crate) struct Names {
    pub(crate) atoms: Vec<String>,
    /// For each variable of the theory, a name and whether that is its positive or its negative literal.
    pub(crate) variables: Vec<(String, bool)>,
    /// The atom or rule at each place of the theory.
    pub(crate) places: Vec<Option<String>>,
}

/// The table that a node hands to its parent.
#[derive(Clone, Debug)]
pub(crate) struct NodeView {
    pub(crate) children: Vec<u32>,
    pub(crate) forgotten: Vec<String>,
    pub(crate) columns: Vec<String>,
    pub(crate) rows: Vec<RowText>,
}

#[derive(Clone, Debug)]
pub(crate) struct RowText {
    pub(crate) witness: String,
    pub(crate) counterwitnesses: String,
    pub(crate) value: Value,
}

pub(crate) fn set_of(members: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", members.into_iter().collect::<Vec<_>>().join(", "))
}
