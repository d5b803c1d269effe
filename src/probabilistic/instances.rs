//! What tells the instances of a clause apart.

use super::tokens::{Kind, Tree, source, split};
use super::{Outcome, unsupported};

/// Gives a variable to each `_`, range and pool, for each of their values makes an instance with a choice of its own.
#[derive(Default)]
pub(super) struct Lifter {
    /// The new variables.
    pub(super) variables: Vec<String>,
    /// What gives them their values.
    pub(super) equations: Vec<String>,
}

impl Lifter {
    fn variable(&mut self) -> Tree {
        let name = format!("_Lifted{}'", self.variables.len());
        self.variables.push(name.clone());
        Tree::new(Kind::Variable, name)
    }

    fn variable_for(&mut self, values: Vec<Tree>) -> Tree {
        let variable = self.variable();
        self.equations.push(format!("{} = {}", variable.text, source(&values)));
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
}
