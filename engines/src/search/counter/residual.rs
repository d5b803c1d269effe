//! A component as a theory of its own, which the tables can take.

use rustc_hash::FxHashMap;

use super::ComponentCounter;
use super::component::{Component, open_ranges};
use crate::theory::{Counter, Inner, Lit, Loop, LoopRule, Place, Range, Theory, Var};

impl ComponentCounter<'_> {
    /// Variable `i + 1` of the result is the component's variable `i`. No rule may have a sum.
    pub(super) fn residual(&self, component: Component) -> Theory {
        let (whole, assignment, loops) = (self.theory, self.solver.assignment(), &self.solver.loops);
        let mut theory = Theory::new(0);
        let mut places: FxHashMap<Place, Place> = FxHashMap::from_iter([(Place::NONE, Place::NONE)]);
        let mut place =
            |theory: &mut Theory, old: Place| *places.entry(old).or_insert_with(|| theory.add_place());
        let vars = self.stack.list(component.vars);
        let rename = |literal: Lit| match vars.binary_search(&(literal.var().index() as u32)) {
            Ok(index) => Var::new(index + 1).positive().signed(literal.is_positive()),
            Err(_) => Lit::TRUE.signed(!assignment.is_false(literal)),
        };

        for var in self.stack.vars(component) {
            let own = place(&mut theory, whole.places[var.index()]);
            theory.add_var(own);
            for literal in [var.positive(), !var.positive()] {
                for &other in
                    self.solver.propagator.implied_by(literal).iter().filter(|other| other.var() > var)
                {
                    theory.add_clause([!rename(literal), rename(other)], Place::NONE);
                }
                theory
                    .costs
                    .extend(self.prices.charges(literal).iter().map(|&charge| (rename(literal), charge)));
            }
        }
        for &clause in self.stack.list(component.clauses) {
            let own = place(&mut theory, whole.clause_places[clause as usize]);
            theory.add_clause(whole.clauses[clause as usize].iter().copied().map(rename), own);
        }
        for counter in
            self.stack.list(component.counters).iter().map(|&index| &whole.counters[index as usize])
        {
            let terms = counter.terms.iter().map(|&(literal, weight)| (rename(literal), weight)).collect();
            let ranges = open_ranges(counter, assignment)
                .1
                .map(|(_, range)| Range { guard: rename(range.guard), ..range });
            let place = place(&mut theory, counter.place);
            theory.counters.push(Counter { terms, ranges: ranges.collect(), place });
        }
        for part in self.stack.loops(component, loops) {
            let index = |atom: &u32| part.atoms.binary_search(atom).ok().map(|index| index as u32);
            let mut check = Loop { kind: loops.spans[part.span].kind, atoms: Vec::new(), rules: Vec::new() };
            for atom in part.atoms.iter().map(|&atom| loops.atoms[atom as usize]) {
                check.atoms.push(Inner { truth: rename(atom.truth), place: place(&mut theory, atom.place) });
            }
            for rule in part.rules.iter().map(|&rule| &loops.rules[rule as usize]) {
                let founded =
                    rule.heads.iter().filter(|head| index(head).is_none()).map(|&head| !loops.truth(head));
                check.rules.push(LoopRule {
                    condition: rule.condition.iter().copied().chain(founded).map(rename).collect(),
                    heads: rule.heads.iter().filter_map(index).collect(),
                    body: rule.body.iter().filter_map(index).collect(),
                    sum: None,
                    place: Place::NONE,
                });
            }
            theory.loops.push(check);
        }
        theory
    }
}
