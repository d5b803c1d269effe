//! The table of a single factor.

use num_bigint::BigUint;

use crate::Result;
use crate::bdd::{Bdd, TRUE};
use crate::eliminate::Eliminator;
use crate::factors::{Factor, Kind, long_sum};
use crate::program::{Atom, Literal, positive};
use crate::table::{Row, Table, Tally};
use crate::theory::Demand;

impl Eliminator<'_, '_> {
    /// The variable must be fixed, or have its value in `bits`.
    fn holds(&self, literal: Literal, bits: u128) -> bool {
        self.theory.truth(literal).unwrap_or(self.fields[literal.atom].value(bits) == literal.is_positive)
    }

    pub fn table_of(&mut self, factor: &Factor<'_>) -> Result<Table> {
        let mut table = Table::default();
        // The values of the variables that are fixed, and the bits of the others.
        let (mut fixed, mut free) = (0, 0);
        for &atom in &factor.reads {
            let bit = self.fields[atom].value_bit;
            table.values |= bit;
            match self.theory.variables[atom].fixed {
                Some(true) => fixed |= bit,
                Some(false) => {}
                None => free |= bit,
            }
        }
        match factor.kind {
            Kind::Term { owner, term } => _ = table.sums.insert(owner, term.weight),
            Kind::Premise { owner, .. } => table.flags.push(self.fields[owner].flag()),
            _ => {}
        }
        let subsets_of_free =
            std::iter::successors(Some(free), |subset: &u128| Some(subset.checked_sub(1)? & free));
        for subset in subsets_of_free {
            self.add_row_of(factor.kind, fixed | subset, &mut table);
            self.spend(1, &table)?;
        }
        self.budget.hold(table.bytes)?;
        Ok(table)
    }

    /// Adds the row with these values to the table of a factor, if that allows them.
    fn add_row_of(&mut self, kind: Kind<'_>, bits: u128, table: &mut Table) {
        let mut row = Row { bits, kept: TRUE };
        let mut cost = BigUint::ZERO;
        match kind {
            Kind::Costs(atom) => {
                cost += &self.theory.variables[atom].costs[usize::from(self.holds(positive(atom), bits))];
            }
            Kind::Definition { owner, sum } => {
                let weight: u64 = sum
                    .terms
                    .iter()
                    .filter(|term| self.holds(term.literal, bits))
                    .map(|term| term.weight)
                    .sum();
                if !self.theory.variables[owner]
                    .allows(self.holds(positive(owner), bits), weight >= sum.bound)
                {
                    return;
                }
            }
            Kind::Term { owner, term } if self.holds(term.literal, bits) => {
                let bound = long_sum(self.theory, owner).expect("only a long sum has terms as factors").bound;
                row.bits |= self.fields[owner].sum_bits(term.weight.min(bound));
            }
            Kind::Term { .. } => {}
            Kind::Demand(demand) => row.kept = self.ways_to_meet(demand, bits),
            Kind::Premise { owner, premise } if self.holds(positive(premise), bits) => {
                row.kept = self
                    .bdds
                    .clause([(self.fields[premise].kept(), false), (self.fields[owner].flag(), true)]);
            }
            // A false premise is not kept, so the flag can have both values.
            Kind::Premise { .. } => {}
        }
        table.push(row, Tally::one(cost));
    }

    fn ways_to_meet(&mut self, demand: &Demand, bits: u128) -> Bdd {
        let is_true = |atom: &Atom| self.holds(positive(*atom), bits);
        if !demand.conditions.iter().all(|&literal| self.holds(literal, bits))
            || !demand.premises.iter().all(is_true)
        {
            return TRUE;
        }
        let premises = demand.premises.iter().map(|&atom| (self.fields[atom].kept(), false));
        let conclusions = demand
            .conclusions
            .iter()
            .filter(|atom| is_true(atom))
            .map(|&atom| (self.fields[atom].kept(), true));
        let literals: Vec<_> = premises.chain(conclusions).collect();
        self.bdds.clause(literals)
    }
}
