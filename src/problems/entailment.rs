//! Whether the answer sets of a translation satisfy a formula.

use engines::Program;
use engines::base::budget::Budget;

use super::Formula;
use super::encoder::Encoder;
use crate::ask::is_consistent;
use crate::{Assumption, Atom, Error, Options, Result};

/// The name under which the violation of a query is shown.
const VIOLATED: &str = "_violated";

/// Whether some optimal answer set of `program` satisfies `query`, or unless `satisfies`, violates it. The program shows the
/// variables of the query by their numbers.
pub(crate) fn has_model(
    program: &Program,
    query: &Formula,
    satisfies: bool,
    options: &Options,
    budget: &Budget,
) -> Result<bool> {
    let mut atoms: Vec<Option<Atom>> = vec![None; query.variables];
    for output in program.outputs() {
        let variable = str::from_utf8(output.name).ok().and_then(|name| name.parse::<usize>().ok());
        if let (Some(variable @ 1..), &[literal]) = (variable, output.condition)
            && variable <= query.variables
            && literal.is_positive()
        {
            atoms[variable - 1] = Some(literal.atom());
        }
    }
    let mut used = query.clauses.items().iter().map(|literal| literal.unsigned_abs());
    if let Some(variable) = used.find(|&variable| atoms[variable as usize - 1].is_none()) {
        return Err(Error::Options(format!("the query's variable {variable} is in neither formula")));
    }
    let mut target = Encoder { program: program.clone() };
    let never = target.program.add_atom();
    let violated =
        target.violation(query, &Vec::from_iter(atoms.into_iter().map(|atom| atom.unwrap_or(never))));
    target.program.add_output(VIOLATED, &[violated.positive()]);
    // Unlike a constraint, an assumption leaves the optimum as it is.
    let mut options = options.clone();
    options.assumptions.push(Assumption::new(VIOLATED, !satisfies));
    is_consistent(&target.program, &options, budget)
}
