//! Finds out which of some literals hold in at least one solution. That is all that brave and cautious reasoning need.

use crate::base::halt::Halt;
use crate::solver::{Outcome, Scope, Solver};
use crate::theory::Lit;

/// For each literal of the solver, whether a solution has been seen with it. It is exact for the `asked` ones.
///
/// Each call asks for one literal that no solution has had yet. Its answer usually brings many others along, and
/// its refutation becomes a unit, which helps the later calls.
pub(crate) async fn possible_literals(solver: &mut Solver<'_>, asked: &[Lit]) -> Result<Vec<bool>, Halt> {
    let mut is_seen = vec![false; 2 * solver.assignment().var_count()];
    let mut unseen: Vec<Lit> = asked.iter().copied().chain([Lit::TRUE]).collect();
    while let Some(literal) = unseen.pop() {
        let conflicts = solver.conflicts;
        match solver.solve(Scope::Whole, &[literal]).await? {
            Outcome::Refuted { .. } => return Err(Halt::Empty),
            Outcome::Core(_) => {
                solver.backtrack(0);
                solver.propagator.add_clause(&[!literal])?;
            }
            Outcome::Solution => {
                for literal in solver.assignment().trail() {
                    is_seen[literal.index()] = true;
                }
                solver.backtrack(0);
                unseen.retain(|literal| !is_seen[literal.index()]);
                // Where solutions come easily, the next one shall be as new as can be. Elsewhere it is best sought
                // near the last one.
                if solver.conflicts - conflicts < EASY_CONFLICTS {
                    solver.prefer(&unseen);
                }
            }
        }
    }
    Ok(is_seen)
}

const EASY_CONFLICTS: u64 = 10;
