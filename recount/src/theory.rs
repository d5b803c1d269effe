//! What an answer set is, in terms that tables can check.
//!
//! First, it is a model of the *completion*: it satisfies each rule, and each of its atoms has a rule that supports it. The
//! completion gets a variable for each body and each condition. Those are defined by sums, so they add no model.
//!
//! Second, no proper subset of it may satisfy the reduct. It is enough to look at subsets that differ from it within one loop,
//! and outside of loops, support says just that. So each true atom of a loop has a second truth value, *kept*, which says
//! whether it is in such a subset. Each rule demands that some atoms be kept if others are. A model of the completion is an
//! answer set if the only way to meet all demands is to keep everything.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use crate::Result;
use crate::budget::Budget;
use crate::components::Components;
use crate::costs::Scale;
use crate::program::{Atom, Literal, Program, Rule, Sum, positive};
use crate::rewrite::SHORT_BODY;

#[derive(Default)]
pub struct Variable {
    /// If there is one, the variable is true only if this holds.
    pub definition: Option<Sum>,
    /// Whether it may be false although its definition holds.
    pub is_optional: bool,
    /// The value that it must have.
    pub fixed: Option<bool>,
    /// What it costs if it is false, and if it is true.
    pub costs: [BigUint; 2],
    pub is_on_loop: bool,
    /// For an atom that stands for a long body on a loop, the loop's atoms in that. If it is true and they are all kept,
    /// it must be kept.
    pub long_body: Vec<Atom>,
}

/// If the `conditions` hold and all `premises` are kept, one of the `conclusions` must be true and kept.
pub struct Demand {
    pub conditions: Vec<Literal>,
    pub premises: Vec<Atom>,
    pub conclusions: Vec<Atom>,
}

impl Variable {
    /// Whether it can have this `value` if its definition has this `outcome`.
    pub fn allows(&self, value: bool, outcome: bool) -> bool {
        value == outcome || outcome && self.is_optional
    }

    /// Whether it is fixed, and nothing is left to check about it.
    pub fn is_settled(&self) -> bool {
        self.fixed.is_some() && self.definition.is_none() && !self.is_on_loop
    }
}

pub struct Theory {
    /// The atoms come first.
    pub variables: Vec<Variable>,
    pub demands: Vec<Demand>,
}

impl Theory {
    /// The loops of `program` must have been [simplified](crate::rewrite::simplify_loops).
    pub fn new(program: &Program, scale: &Scale, budget: &mut Budget<'_>) -> Result<Theory> {
        let variables = (0..program.atom_count).map(|_| Variable::default()).collect();
        let mut theory = Theory { variables, demands: Vec::new() };
        for (literal, price) in &scale.prices {
            theory.variables[literal.atom].costs[usize::from(literal.is_positive)] += price;
        }
        let components = Components::positive(program);
        for (index, rule) in program.rules.iter().enumerate() {
            for &atom in rule.head.iter().filter(|&&atom| components.is_with_rule(atom, index)) {
                theory.variables[atom].is_on_loop = true;
            }
        }
        let bodies = theory.complete(program, budget)?;
        for (rule, body) in program.rules.iter().zip(bodies) {
            theory.add_demands(rule, body, &components, budget)?;
        }
        Ok(theory)
    }

    /// Adds the completion, and returns for each rule a literal that holds just if its body does.
    fn complete(&mut self, program: &Program, budget: &mut Budget<'_>) -> Result<Vec<Literal>> {
        let rules = program.rules_by_head();
        // Such an atom is true just if it is supported.
        let is_defined: Vec<bool> = (0..program.atom_count)
            .map(|atom| {
                !self.variables[atom].is_on_loop
                    && rules[atom].iter().all(|&index| program.rules[index].is_normal())
            })
            .collect();
        let mut bodies = Vec::new();
        let mut supports = vec![Vec::new(); program.atom_count];
        for rule in &program.rules {
            budget.spend(1)?;
            if rule.is_normal() && rules[rule.head[0]].len() == 1 {
                self.variables[rule.head[0]].definition = Some(rule.body.clone());
                bodies.push(positive(rule.head[0]));
                continue;
            }
            let body = self.literal_for(rule.body.clone());
            bodies.push(body);
            for (&atom, support) in rule.head.iter().zip(self.supports_from(rule, body)) {
                supports[atom].push(support);
            }
            if !rule.is_choice && !rule.head.iter().any(|&atom| is_defined[atom]) {
                self.require(Sum::any(rule.head.iter().map(|&atom| positive(atom)).chain([!body])));
            }
        }
        for (atom, supports) in supports.into_iter().enumerate() {
            let variable = &mut self.variables[atom];
            // On a loop the demands ask for more than support: without any, an atom need not be kept.
            if variable.definition.is_none() && !variable.is_on_loop {
                variable.definition = Some(Sum::any(supports));
                variable.is_optional = !is_defined[atom];
            }
        }
        Ok(bodies)
    }

    /// For each atom of the head, a literal that says whether `rule` supports it, if that atom is true. A disjunction
    /// supports an atom only if its other atoms are false.
    fn supports_from(&mut self, rule: &Rule, body: Literal) -> Vec<Literal> {
        match rule.head[..] {
            _ if rule.is_choice => vec![body; rule.head.len()],
            [] | [_] => vec![body],
            [first, second] => {
                [second, first].map(|other| self.literal_for(Sum::all([body, !positive(other)]))).into()
            }
            _ => {
                let several =
                    self.literal_for(Sum::at_least(2, rule.head.iter().map(|&atom| positive(atom))));
                vec![self.literal_for(Sum::all([body, !several])); rule.head.len()]
            }
        }
    }

    /// Adds what the reduct of `rule` demands of a subset that differs from the model within one loop.
    fn add_demands(
        &mut self,
        rule: &Rule,
        body: Literal,
        components: &Components,
        budget: &mut Budget<'_>,
    ) -> Result<()> {
        let mut heads_by_loop: BTreeMap<usize, Vec<Atom>> = BTreeMap::new();
        for &atom in rule.head.iter().filter(|&&atom| self.variables[atom].is_on_loop) {
            heads_by_loop.entry(components.of_atom(atom)).or_default().push(atom);
        }
        for (component, heads) in heads_by_loop {
            let size = rule.head.len() + rule.body.terms.len();
            budget.spend(size)?;
            budget.hold(size * size_of::<Literal>())?;
            let is_inside = |atom: &Atom| components.of_atom(*atom) == component;
            let premises: Vec<Atom> = rule.body.positive_atoms().filter(is_inside).collect();
            if premises.len() > SHORT_BODY {
                self.variables[heads[0]].long_body = premises;
            } else if rule.is_choice {
                // The reduct has a normal rule for each atom that is chosen.
                for atom in heads {
                    let conditions = vec![body, positive(atom)];
                    self.demands.push(Demand {
                        conditions,
                        premises: premises.clone(),
                        conclusions: vec![atom],
                    });
                }
            } else {
                // A true atom outside the loop is in the subset too, and satisfies the rule.
                let outside = rule.head.iter().filter(|atom| !is_inside(atom)).map(|&atom| !positive(atom));
                self.demands.push(Demand {
                    conditions: outside.chain([body]).collect(),
                    premises,
                    conclusions: heads,
                });
            }
        }
        Ok(())
    }

    /// A literal that holds just if `sum` does.
    fn literal_for(&mut self, sum: Sum) -> Literal {
        if sum.terms.len() == 1 && sum.is_conjunction() {
            return sum.terms[0].literal;
        }
        self.variables.push(Variable { definition: Some(sum), ..Variable::default() });
        positive(self.variables.len() - 1)
    }

    fn require(&mut self, sum: Sum) {
        self.variables.push(Variable { definition: Some(sum), fixed: Some(true), ..Variable::default() });
    }

    /// Whether `literal` holds, if its variable is fixed.
    pub fn truth(&self, literal: Literal) -> Option<bool> {
        self.variables[literal.atom].fixed.map(|value| value == literal.is_positive)
    }
}
