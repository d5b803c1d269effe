//! The product of circuits that share no variable.

use super::{Circuit, Node, Swap};

impl Circuit {
    /// All combinations of the solutions of `circuits`, if there are any circuits. The variables of each are numbered
    /// on from those of the one before it, and so are the swaps, which come after all variables.
    pub(crate) fn side_by_side(mut circuits: Vec<Circuit>) -> Option<Circuit> {
        if circuits.len() <= 1 {
            return circuits.pop();
        }
        const CONSTANTS: usize = 2;
        let literal_count =
            CONSTANTS + circuits.iter().map(|circuit| circuit.literal_count - CONSTANTS).sum::<usize>();
        let swap_count: usize = circuits.iter().map(|circuit| circuit.swaps.len()).sum();
        let mut all = Circuit::new(literal_count / 2);
        let (mut roots, mut literals_before) = (Vec::new(), 0);
        for circuit in circuits {
            let first_sum = all.len();
            // The node of this circuit's first swap, in itself and in the product.
            let own_first_swap = circuit.literal_count - 2 * circuit.swaps.len();
            let first_swap = literal_count - 2 * (swap_count - all.swaps.len());
            let rename = |node: Node| match node.index().checked_sub(circuit.literal_count) {
                Some(sum) => Node((first_sum + sum) as u32),
                None if node.index() < CONSTANTS => node,
                None if node.index() >= own_first_swap => {
                    Node((first_swap + node.index() - own_first_swap) as u32)
                }
                None => Node((literals_before + node.index()) as u32),
            };
            for terms in circuit.sums.iter() {
                all.sums.push(terms.iter().map(|term| term.map(rename)));
            }
            roots.push(rename(circuit.root));
            let shifted = |swap: &Swap| {
                swap.iter().map(|pair| pair.map(|own| own.shifted(literals_before / 2))).collect()
            };
            all.swaps.extend(circuit.swaps.iter().map(shifted));
            literals_before += own_first_swap - CONSTANTS;
        }
        all.root = all.product(roots);
        Some(all)
    }

    /// The solutions of all `circuits`, if there are any circuits. They have the same variables, and share no solution.
    pub(crate) fn sum_of(circuits: Vec<Circuit>) -> Option<Circuit> {
        let mut all = Circuit::new(circuits.first()?.literal_count / 2);
        let mut terms = Vec::new();
        for circuit in circuits {
            let shift = (all.len() - circuit.literal_count) as u32;
            let rename =
                |node: Node| if node.index() < circuit.literal_count { node } else { Node(node.0 + shift) };
            for own in circuit.sums.iter() {
                all.sums.push(own.iter().map(|term| term.map(rename)));
            }
            terms.push([rename(circuit.root), Node::ONE]);
        }
        all.root = all.sum(&terms);
        Some(all)
    }
}
