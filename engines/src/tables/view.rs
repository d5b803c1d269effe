//! Tables in words, for users who want to see them.

use crate::base::value::Value;

/// What to call things.
#[derive(Default)]
pub struct Names {
    pub atoms: Vec<String>,
    /// For each variable of the theory, a name and whether that is its positive or its negative literal.
    pub variables: Vec<(String, bool)>,
    /// The atom or rule at each place of the theory.
    pub places: Vec<Option<String>>,
}

/// The table that a node hands to its parent.
#[derive(Clone, Debug)]
pub struct NodeView {
    pub children: Vec<u32>,
    pub forgotten: Vec<String>,
    pub columns: Vec<String>,
    pub rows: Vec<RowText>,
}

#[derive(Clone, Debug)]
pub struct RowText {
    pub witness: String,
    pub counterwitnesses: String,
    pub value: Value,
}

pub fn set_of(members: impl IntoIterator<Item = String>) -> String {
    format!("{{{}}}", members.into_iter().collect::<Vec<_>>().join(", "))
}
