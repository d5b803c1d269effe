//! A reader of c2d's format that shares nothing with the writer, and checks what other tools take for granted.

use std::collections::BTreeSet;

enum Node {
    Literal(i64),
    And(Vec<usize>),
    Or(Vec<usize>),
}

pub(super) struct Nnf(Vec<Node>);

impl Nnf {
    /// Panics unless the header is right and the circuit is decomposable, smooth and deterministic.
    pub(super) fn read(text: &str) -> Nnf {
        let numbers =
            |line: &str| line.split(' ').skip(1).map(|word| word.parse().unwrap()).collect::<Vec<i64>>();
        let (header, lines) = text.split_once('\n').unwrap();
        let (mut nodes, mut edges) = (Vec::new(), 0);
        // The variables and the models of each node.
        let mut meanings: Vec<(BTreeSet<i64>, BTreeSet<BTreeSet<i64>>)> = Vec::new();
        for line in lines.lines() {
            let fields = numbers(line);
            if line.starts_with('L') {
                meanings.push(([fields[0].abs()].into(), [[fields[0]].into()].into()));
                nodes.push(Node::Literal(fields[0]));
                continue;
            }
            let is_and = line.starts_with('A');
            let (&length, children) = fields[usize::from(!is_and)..].split_first().unwrap();
            let children: Vec<usize> = children.iter().map(|&child| child as usize).collect();
            assert_eq!(children.len() as i64, length);
            edges += length;
            let (mut vars, mut models) =
                (BTreeSet::new(), if is_and { [BTreeSet::new()].into() } else { BTreeSet::new() });
            for (own_vars, own_models) in children.iter().map(|&child| &meanings[child]) {
                if is_and {
                    assert!(vars.is_disjoint(own_vars), "not decomposable: {line}");
                    models = models
                        .iter()
                        .flat_map(|model| own_models.iter().map(move |own| model | own))
                        .collect();
                } else {
                    assert!(models.is_empty() || vars == *own_vars, "not smooth: {line}");
                    assert!(models.is_disjoint(own_models), "not deterministic: {line}");
                    models.extend(own_models.iter().cloned());
                }
                vars.extend(own_vars);
            }
            meanings.push((vars, models));
            nodes.push(if is_and { Node::And(children) } else { Node::Or(children) });
        }
        let vars = &meanings.last().unwrap().0;
        assert!(vars.iter().copied().eq(1..=vars.len() as i64));
        assert_eq!(numbers(header), [nodes.len() as i64, edges, vars.len() as i64]);
        Nnf(nodes)
    }

    /// The models with `literal`, or all if that is 0.
    pub(super) fn count(&self, literal: i64) -> u64 {
        let mut counts: Vec<u64> = Vec::new();
        for node in &self.0 {
            counts.push(match node {
                Node::Literal(own) => u64::from(*own != -literal),
                Node::And(children) => children.iter().map(|&child| counts[child]).product(),
                Node::Or(children) => children.iter().map(|&child| counts[child]).sum(),
            });
        }
        counts[counts.len() - 1]
    }
}
