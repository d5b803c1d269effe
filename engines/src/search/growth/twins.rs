//! Decides the arcs to interchangeable atoms together, as in a clique, where it only matters how many of them hold.
//!
//! A *swap* is a verified symmetry of the theory that exchanges two neighbouring things of a sort. It is *intact* in a rest if it
//! maps the literals that are still possible there onto themselves, and so the solutions too. A *line* is some literals of which
//! each two neighbours are exchanged by an intact swap that leaves the others alone. Any choice of `k` of them then has as many
//! solutions as that of the first `k`, and only that one is counted. Since the first things are always the ones to be taken,
//! branches that differ only in interchangeable things come to the same key.

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::sets::Literals;
use crate::base::lists::Lists;
use crate::circuit::{Entry, Ledger, Swap};
use crate::theory::{Lit, Var};

pub(super) struct Line {
    pub(super) literals: SmallVec<[Lit; 4]>,
    /// The swap of the first two literals. Those of the later neighbours follow it.
    first_swap: usize,
}

#[derive(Default)]
pub(super) struct Twins {
    swaps: Vec<Swap>,
    /// For each literal, the swaps that move it, each with its image.
    images: Lists<(usize, Lit)>,
    /// The variable that stands for the first swap in a circuit, if one is recorded.
    first_var: Option<usize>,
    /// The results of [`arrangements`](Self::arrangements), by its arguments.
    arranged: FxHashMap<[usize; 3], Entry>,
}

impl Twins {
    pub(super) fn new(swaps: Vec<Swap>, var_count: usize, first_var: Option<usize>) -> Self {
        let moves = swaps.iter().enumerate().flat_map(|(swap, pairs)| {
            pairs.iter().flat_map(move |&[a, b]| [(a.index(), (swap, b)), (b.index(), (swap, a))])
        });
        Twins { images: Lists::grouped(2 * var_count, moves), swaps, first_var, ..Twins::default() }
    }

    /// The longest line with `literal` of which each member `fits`. It is `literal` alone if no intact swap moves that.
    pub(super) fn line(
        &self,
        literal: Lit,
        possible: &Literals,
        fits: impl Fn(Lit) -> bool,
        effort: &mut u64,
    ) -> Line {
        let mut best = Line { literals: smallvec![literal], first_swap: 0 };
        if self.swaps.is_empty() {
            return best;
        }
        let mut neighbour = |literal: Lit, swap: usize| {
            let image = Some(self.image(literal, swap)).filter(|&image| image != literal && fits(image))?;
            *effort += self.swaps[swap].len() as u64;
            let is_intact =
                self.swaps[swap].iter().all(|&[a, b]| possible.contains(a) == possible.contains(b));
            is_intact.then_some(image)
        };
        // The literal is about one of the two things of each swap that moves it.
        let movers = self.images[literal.index()].iter();
        let mut things: SmallVec<[usize; 8]> = movers.flat_map(|&(swap, _)| [swap, swap + 1]).collect();
        things.dedup();
        for thing in things {
            let mut line = Line { literals: smallvec![literal], first_swap: thing };
            // Swap `i` exchanges the things `i` and `i + 1`, so the line grows downward and upward from this thing.
            while line.first_swap > 0
                && let Some(before) = neighbour(line.literals[0], line.first_swap - 1)
            {
                line.literals.insert(0, before);
                line.first_swap -= 1;
            }
            while let Some(after) = neighbour(line.last(), line.first_swap + line.literals.len() - 1) {
                line.literals.push(after);
            }
            // A line of two is found in both directions, and branches meet only if all take the same.
            let merit = |line: &Line| (line.literals.len(), line.literals[0] < line.last());
            if merit(&line) > merit(&best) && self.leaves_others_alone(&line) {
                best = line;
            }
        }
        best
    }

    fn image(&self, literal: Lit, swap: usize) -> Lit {
        self.images[literal.index()]
            .iter()
            .find(|&&(mover, _)| mover == swap)
            .map_or(literal, |&(_, image)| image)
    }

    /// Whether each swap of `line` moves only its own two members.
    fn leaves_others_alone(&self, line: &Line) -> bool {
        let of_line = line.first_swap..line.first_swap + line.literals.len() - 1;
        line.literals.iter().zip(line.first_swap..).all(|(literal, thing)| {
            let mut movers = self.images[literal.index()].iter().map(|&(swap, _)| swap);
            movers.all(|swap| !of_line.contains(&swap) || swap == thing || swap + 1 == thing)
        })
    }

    /// For each choice of `chosen` literals of `line`, the swaps that turn the first ones into it. They go before the solutions
    /// that they rename. In a ledger of weights this is just the number of those choices.
    pub(super) fn choices(&mut self, line: &Line, chosen: usize, ledger: &mut Ledger<'_>) -> Entry {
        self.arrangements(line.first_swap, line.literals.len(), chosen, ledger)
    }

    /// The [choices](Self::choices) among the first `length` literals of the line that begins with `first_swap`.
    fn arrangements(
        &mut self,
        first_swap: usize,
        length: usize,
        chosen: usize,
        ledger: &mut Ledger<'_>,
    ) -> Entry {
        if chosen == 0 || chosen == length {
            return Entry::ONE;
        } else if let Some(known) = self.arranged.get(&[first_swap, length, chosen]) {
            return known.clone();
        }
        let without_last = self.arrangements(first_swap, length - 1, chosen, ledger);
        let others = self.arrangements(first_swap, length - 1, chosen - 1, ledger);
        // These carry the last chosen one to the end, and a circuit applies its later swaps first.
        let carrying = (first_swap + chosen - 1..first_swap + length - 1).rev();
        let recorded =
            carrying.filter_map(|swap| Some(Entry::of(Var::new(self.first_var? + swap).positive())));
        let with_last = ledger.product([others].into_iter().chain(recorded));
        let all = ledger.sum([without_last, with_last]);
        self.arranged.insert([first_swap, length, chosen], all.clone());
        all
    }
}

impl Line {
    fn last(&self) -> Lit {
        self.literals[self.literals.len() - 1]
    }
}
