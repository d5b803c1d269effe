//! What each literal costs, for the searches that add up the costs of a branch.

use crate::base::lists::Lists;
use crate::base::value::{Charge, Cost};
use crate::theory::{Lit, Var};

pub(crate) struct Prices {
    charges: Lists<Charge>,
}

impl Prices {
    pub(crate) fn new(var_count: usize, costs: &[(Lit, Charge)]) -> Self {
        let charges = costs.iter().map(|&(literal, charge)| (literal.index(), charge));
        Prices { charges: Lists::grouped(2 * var_count, charges) }
    }

    pub(super) fn charges(&self, literal: Lit) -> &[Charge] {
        &self.charges[literal.index()]
    }

    #[inline]
    pub(super) fn has_cost(&self, var: Var) -> bool {
        let is_charged = |literal: Lit| !self.charges(literal).is_empty();
        !self.charges.items().is_empty() && (is_charged(var.positive()) || is_charged(!var.positive()))
    }

    pub(crate) fn cost_of(&self, literals: impl IntoIterator<Item = Lit>) -> Cost {
        Charge::total(literals.into_iter().flat_map(|literal| self.charges(literal)).copied())
    }

    /// The literal of `var` that costs less than its complement, if one does.
    #[inline]
    pub(super) fn cheaper(&self, var: Var) -> Option<Lit> {
        if !self.has_cost(var) {
            return None;
        }
        let [if_true, if_false] = [var.positive(), !var.positive()].map(|literal| self.cost_of([literal]));
        (if_true != if_false).then(|| var.positive().signed(if_true < if_false))
    }
}
