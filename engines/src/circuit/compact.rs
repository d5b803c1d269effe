//! A circuit as it is stored: with no node and no variable that its solutions do not need.

use super::{Circuit, Node, Possible};
use crate::base::lists::Lists;
use crate::theory::{Lit, Var};

impl Circuit {
    /// The circuit of the terms that are `possible`, as the totals of that kind say, over just the variables in them.
    /// With it comes the image of each variable, which is false for the others.
    pub fn compact(&self, possible: &[Possible]) -> (Circuit, Vec<Lit>) {
        let is_possible = |term: &&[Node; 2]| term.iter().all(|input| possible[input.index()].0);
        let sums = self.sums.iter().map(|terms| terms.iter().filter(is_possible).copied()).collect();
        let root = if possible[self.root.index()].0 { self.root } else { Node::ZERO };
        let trimmed = Circuit { sums, root, ..Circuit::new(self.literal_count / 2) }.trimmed();

        let mut images = vec![Lit::FALSE; self.literal_count / 2];
        images[0] = Lit::TRUE;
        let mut var_count = 1;
        for node in trimmed.sums.items().iter().flatten().chain([&trimmed.root]) {
            if node.index() < self.literal_count && images[node.index() / 2] == Lit::FALSE {
                images[node.index() / 2] = Var::new(var_count).positive();
                var_count += 1;
            }
        }
        let rename = |node: Node| match node.index().checked_sub(self.literal_count) {
            Some(sum) => Node((2 * var_count + sum) as u32),
            None => Node::of(Lit::new(node.index()).through(&images)),
        };
        let sums = trimmed.sums.iter().map(|terms| terms.iter().map(|term| term.map(rename))).collect();
        (Circuit { sums, root: rename(trimmed.root), ..Circuit::new(var_count) }, images)
    }

    /// The number of variables, the constant included.
    pub fn var_count(&self) -> usize {
        self.literal_count / 2
    }

    /// The number of variables, the root, and then for each sum the number of its terms and their inputs.
    pub fn to_words(&self) -> impl Iterator<Item = u32> {
        let sums = self.sums.iter().flat_map(|terms| {
            std::iter::once(terms.len() as u32).chain(terms.iter().flatten().map(|input| input.0))
        });
        [self.var_count() as u32, self.root.0].into_iter().chain(sums)
    }

    /// The inverse of [`to_words`](Self::to_words) for a compact circuit. `None` for words that are no circuit.
    ///
    /// The factors of a term share no variable, so a solution passes each sum at most once. Words that break this could
    /// square a number again and again, so they are refused.
    pub fn from_words(mut words: impl ExactSizeIterator<Item = u32>) -> Option<Circuit> {
        let size = words.len();
        let (var_count, root) = (words.next()? as usize, Node(words.next()?));
        if !(1..=size).contains(&var_count) {
            return None;
        }
        let mut sums = Lists::default();
        // For each node, the most sums that one solution passes at and below it.
        let mut passed = vec![0u32; 2 * var_count];
        let mut terms = Vec::new();
        while let Some(length) = words.next() {
            let mut most = 0;
            for _ in 0..length {
                let term = [Node(words.next()?), Node(words.next()?)];
                most = most.max(passed.get(term[0].index())?.checked_add(*passed.get(term[1].index())?)?);
                terms.push(term);
            }
            if length == 0 || most as usize > sums.len() {
                return None;
            }
            passed.push(most + 1);
            sums.push(terms.drain(..));
        }
        let node_count = passed.len();
        if root.index() >= node_count {
            return None;
        }
        // The test above is against the number of sums, so sums that no solution passes would loosen it. A compact
        // circuit has none: no term has the factor zero, and the root reaches every sum.
        let has_zero_factor = sums.items().as_flattened().contains(&Node::ZERO);
        let reached = Circuit { sums, root, ..Circuit::new(var_count) }.trimmed();
        (!has_zero_factor && reached.len() == node_count).then_some(reached)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether these are the sums of a circuit over one variable. The first sum is node 4.
    fn is_read(root: u32, sums: &[&[[u32; 2]]]) -> bool {
        let mut words = vec![2, root];
        for terms in sums {
            words.push(terms.len() as u32);
            words.extend(terms.as_flattened());
        }
        Circuit::from_words(words.into_iter()).is_some()
    }

    #[test]
    fn dead_parts_do_not_hide_a_square() {
        let either: &[[u32; 2]] = &[[2, 0], [3, 0]];
        assert!(is_read(4, &[either]));
        assert!(!is_read(5, &[either, &[[4, 4]]]));
        assert!(!is_read(6, &[either, either, &[[4, 4]]]));
        assert!(!is_read(6, &[either, either, &[[4, 4], [5, 1]]]));
    }
}
