//! Takes a variable out of a row. This is where unfounded atoms are found out.

use crate::bdd::Bdd;
use crate::eliminate::Eliminator;
use crate::program::Atom;
use crate::table::Row;

impl Eliminator<'_, '_> {
    /// `row` without `variable`, or `None` if it is part of no answer set. Its table must have all factors of the variable.
    pub fn forget(&mut self, row: Row, variable: Atom) -> Option<Row> {
        Some(Row { bits: row.bits & !self.fields[variable].mask, kept: self.forget_kept(row, variable)? })
    }

    /// The ways to keep the other atoms of `row`, unless they show that `variable` need not be kept.
    ///
    /// Keeping everything meets the demands of any model. So if this table's demands can be met without `variable`, and with
    /// all that comes later, then the later demands can be met too, and there is a smaller model of the reduct. Conversely,
    /// each smaller model is found in this way, at the last variable that it does not keep.
    fn forget_kept(&mut self, row: Row, variable: Atom) -> Option<Bdd> {
        let field = self.fields[variable];
        let own = &self.theory.variables[variable];
        let [if_premise_lost, whatever_premises] = self.bdds.branches(row.kept, field.flag());
        if !own.is_on_loop || !field.value(row.bits) {
            return Some(whatever_premises);
        }
        // An atom for a long body can go only if a premise has gone. Any other has no flag, so the two are the same.
        let [if_lost, _] = self.bdds.branches(if_premise_lost, field.kept());
        let [_, if_kept] = self.bdds.branches(whatever_premises, field.kept());
        if self.bdds.holds_if_all_true(if_lost) { None } else { Some(self.bdds.or(if_lost, if_kept)) }
    }
}
