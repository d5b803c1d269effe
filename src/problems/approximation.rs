//! Approx#BTD (Favier, de Givry and Jégou, "Solution counting for CSP and SAT with large tree-width").
//!
//! The constraints are split into parts whose graphs are chordal, and each part is counted exactly. The estimate
//! treats the parts as independent, which they are not. The bound is sound: each part is a relaxation.

use std::collections::BinaryHeap;

use engines::base::budget::Budget;
use engines::base::lists::Lists;
use engines::base::value::Product;
use num_bigint::BigUint;
use num_integer::Integer;

use super::Csp;
use super::csp::Function;
use crate::ask::Task;
use crate::{Error, Options, Result};

/// What [`Subject::approximate`](crate::Subject::approximate) finds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Estimate {
    /// A guess at the number of solutions, without any guarantee. It is rounded up, so 0 means that there is none.
    pub estimate: BigUint,
    /// There are at most this many.
    pub upper_bound: BigUint,
    /// The number of parts. With one, the estimate is exact.
    pub parts: usize,
}

impl Csp {
    /// Estimates the number of solutions.
    pub(crate) fn estimate(&self, options: &Options, budget: &Budget) -> Result<Estimate> {
        let mut costs =
            self.functions.iter().flat_map(|function| function.table.costs.iter().chain([&function.default]));
        if costs.any(|&cost| 0 < cost && cost < self.bound) {
            return Err(Error::Unsupported(
                "an estimate needs hard constraints only, and this problem has costs".into(),
            ));
        }
        let mut assignments = Product::default();
        for &size in &self.domains {
            assignments.push(size.into());
        }
        let assignments = assignments.finish();

        let mut left: Vec<&Function> = self.functions.iter().collect();
        let mut counts = Vec::new();
        while !left.is_empty() || counts.is_empty() {
            let part = take_chordal_part(self.domains.len(), &mut left, budget)?;
            if self.bound > 0 {
                let (target, _) = self.translate(part.into_iter(), budget)?;
                counts.push(Task::new(&target.program, options, budget)?.count()?.number);
            } else {
                counts.push(BigUint::ZERO);
            }
        }
        // Each count is over all variables, so each but one has the number of assignments as a factor too many.
        let upper_bound = counts.iter().min().cloned().unwrap_or_default();
        let excess = assignments.pow(counts.len() as u32 - 1).max(1u8.into());
        Ok(Estimate {
            estimate: counts.iter().product::<BigUint>().div_ceil(&excess),
            upper_bound,
            parts: counts.len(),
        })
    }
}

/// MaxChord+: takes out the functions that lie within a maximal chordal subgraph (Dearing, Shier and Warner, 1988).
fn take_chordal_part<'a>(
    variables: usize,
    functions: &mut Vec<&'a Function>,
    budget: &Budget,
) -> Result<Vec<&'a Function>> {
    let scopes = functions
        .iter()
        .zip(0..)
        .flat_map(|(function, index)| function.scope.iter().map(move |&x| (x as usize, index)));
    let functions_of: Lists<usize> = Lists::grouped(variables, scopes);
    // For each variable, the clique of chosen variables to which it has an edge.
    let mut cliques: Vec<Vec<u32>> = vec![Vec::new(); variables];
    let mut chosen = vec![false; variables];
    let mut heap: BinaryHeap<_> = (0..variables).map(|x| (0, functions_of[x].len(), x)).collect();
    while let Some((.., next)) = heap.pop() {
        if std::mem::replace(&mut chosen[next], true) {
            continue;
        }
        budget.check()?;
        for other in
            functions_of[next].iter().flat_map(|&function| &functions[function].scope).map(|&x| x as usize)
        {
            if !chosen[other] && cliques[other].iter().all(|member| cliques[next].contains(member)) {
                cliques[other].push(next as u32);
                heap.push((cliques[other].len(), functions_of[other].len(), other));
            }
        }
    }
    let has_edge =
        |a: u32, b: u32| a == b || cliques[a as usize].contains(&b) || cliques[b as usize].contains(&a);
    let mut part = Vec::new();
    for function in std::mem::take(functions) {
        budget.check()?;
        if function.scope.iter().all(|&a| function.scope.iter().all(|&b| has_edge(a, b))) {
            part.push(function);
        } else {
            functions.push(function);
        }
    }
    // With larger scopes, ties can leave every function an edge short.
    if part.is_empty()
        && let Some(last) = functions.pop()
    {
        part.push(last);
    }
    Ok(part)
}
