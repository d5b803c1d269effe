//! Each node's table against its definition, worked out from all assignments of the atoms below the node.

use std::collections::{BTreeMap, BTreeSet};

use engines::Program;
use engines::base::budget::Budget;
use engines::base::halt::Halt;
use engines::base::value::Value;
use engines::decompose::Shape;
use engines::graph::program_graph;
use engines::program::reference::{holds, satisfies_reduct, subsets};
use engines::program::{Levels, Rule};
use engines::simplify::reduce;
use engines::solve::decompose;
use engines::tables::explicit::bag::Interpretation;
use engines::tables::explicit::{Context, RowView, run_passes};
use engines::tables::{Names, Settings};
use engines::theory::Job;
use proptest::prelude::*;

use super::generate::programs;
use super::settings::dynasp_flags;
use crate::{Counterwitnesses, GraphKind, Options, Passes};

/// Rows by the bag atoms of their witness and of their counterwitnesses, as sets of atoms. The states of rules
/// only split such a row further, so the rows that differ in them are added up.
type Table = BTreeMap<(u32, BTreeSet<u32>), Value>;

struct Node<'a> {
    /// The atoms in the table, and those forgotten at or below the node.
    columns: u32,
    forgotten: u32,
    /// The rules that the table has done with.
    rules: Vec<Rule<'a>>,
}

fn nodes<'a>(context: &Context<'a>) -> Vec<Node<'a>> {
    let tree = context.tree;
    let program = context.program;
    let atoms = |vertices: &mut dyn Iterator<Item = u32>| -> u32 {
        vertices
            .filter(|&v| context.is_open(v) && (v as usize) < program.atom_count())
            .map(|vertex| 1 << vertex)
            .sum()
    };
    let mut below: Vec<BTreeSet<usize>> = Vec::new();
    let mut nodes: Vec<Node<'a>> = Vec::new();
    for node in 0..tree.len() {
        let bag = atoms(&mut tree.bag(node));
        let is_done = |&index: &usize| match context.kind {
            GraphKind::Primal => {
                program.rule(index).atoms().all(|atom| holds(atom.positive(), bag))
                    && program.rule(index).atoms().next().is_some()
            }
            _ => tree.forgotten[node].contains(&((program.atom_count() + index) as u32)),
        };
        let children = tree.children[node].iter().map(|&child| child as usize);
        let rules: BTreeSet<usize> = (0..program.rule_count())
            .filter(is_done)
            .chain(children.clone().flat_map(|c| below[c].clone()))
            .collect();
        let forgotten = atoms(&mut tree.forgotten[node].iter().copied())
            + children.map(|child| nodes[child].forgotten).sum::<u32>();
        let columns = atoms(&mut tree.separators[node].iter().copied());
        nodes.push(Node {
            columns,
            forgotten,
            rules: rules.iter().map(|&index| program.rule(index)).collect(),
        });
        below.push(rules);
    }
    nodes
}

fn defined(node: &Node<'_>, context: &Context<'_>) -> Table {
    let satisfies =
        |model: u32, subset: u32| node.rules.iter().all(|&rule| satisfies_reduct(rule, model, subset));
    let mut table = Table::new();
    for model in subsets(node.columns | node.forgotten).filter(|&model| satisfies(model, model)) {
        let smaller = subsets(model)
            .skip(1)
            .filter(|&subset| satisfies(model, subset))
            .map(|subset| subset & node.columns);
        let paid = (0..32)
            .filter(|atom| node.forgotten >> atom & 1 == 1)
            .map(|atom| &context.costs[atom][(model >> atom & 1) as usize]);
        table
            .entry((model & node.columns, smaller.collect()))
            .or_default()
            .add(Value { cost: paid.sum(), ..Value::one() });
    }
    table
}

fn computed(rows: &[RowView], node: &Node<'_>, context: &Context<'_>, inverse: bool) -> Table {
    let atoms = |interpretation: &Interpretation| -> u32 {
        (0..32)
            .filter(|&atom| node.columns >> atom & 1 == 1 && interpretation.bits & context.bit(atom) != 0)
            .map(|atom| 1 << atom)
            .sum()
    };
    let mut table = Table::new();
    for RowView { witness, counterwitnesses, value } in rows {
        let listed: BTreeSet<u32> = counterwitnesses.iter().map(atoms).collect();
        let sets = if inverse {
            subsets(atoms(witness)).filter(|set| !listed.contains(set)).collect()
        } else {
            listed
        };
        table.entry((atoms(witness), sets)).or_default().add(value.clone());
    }
    table
}

fn check(program: &Program, options: &Options) -> Result<(), TestCaseError> {
    let budget = Budget::new(&options.limits);
    let reduced = reduce(program);
    let kind = options.strategy.configuration().graph.unwrap();
    let graph = program_graph(&reduced.program, kind);
    let max_children = if options.strategy.configuration().max_children < 2 {
        usize::MAX
    } else {
        options.strategy.configuration().max_children
    };
    let tree = decompose(&graph, &options.strategy, &budget)?.shaped(Shape {
        max_children,
        weakly_normalized: options.strategy.configuration().weak_normalization,
    });
    prop_assert!(tree.children.iter().all(|children| children.len() <= max_children));
    for (node, children) in tree
        .children
        .iter()
        .enumerate()
        .filter(|(_, all)| all.len() > 1 && options.strategy.configuration().weak_normalization)
    {
        prop_assert!(
            children.iter().all(|&child| tree.separators[child as usize].len() == tree.bag(node).count())
        );
    }
    let context = Context::new(
        &reduced,
        kind,
        &tree,
        Levels::pack(program).1,
        options.strategy.configuration().whole_reducts,
    )?;
    let names = Names::default();
    let job = Job::plain_count(&budget, &options.strategy.tuning);
    let settings = Settings {
        describe: Some(&names),
        passes: options.strategy.configuration().passes,
        ..Settings::default()
    };
    let tables = run_passes(
        &context,
        options.strategy.configuration().counterwitnesses,
        &tree.work(&graph.weights),
        job,
        settings,
    )
    .map_err(Halt::into_error)?
    .1;

    let nodes = nodes(&context);
    let root = nodes.last().unwrap();
    let models: Vec<u32> = subsets(root.forgotten)
        .filter(|&m| root.rules.iter().all(|&rule| satisfies_reduct(rule, m, m)))
        .collect();
    for (node, rows) in nodes.iter().zip(&tables) {
        let computed = computed(
            rows,
            node,
            &context,
            options.strategy.configuration().counterwitnesses == Counterwitnesses::Inverse,
        );
        let defined = defined(node, &context);
        if options.strategy.configuration().passes == Passes::One {
            prop_assert_eq!(computed, defined);
            continue;
        }
        // The purges leave just the witnesses that a model of the whole program has, and add no counterwitness.
        let witnesses: BTreeSet<u32> = computed.keys().map(|row| row.0).collect();
        prop_assert_eq!(witnesses, models.iter().map(|model| model & node.columns).collect());
        prop_assert!(
            computed
                .keys()
                .all(|row| defined.keys().any(|full| full.0 == row.0 && full.1.is_superset(&row.1)))
        );
    }
    Ok(())
}

proptest! {
    #![proptest_config(super::config(400))]

    #[test]
    fn each_table_is_what_its_definition_says(sketch in programs(5), residue in 0..25usize) {
        let program = sketch.build();
        for options in dynasp_flags().filter(|options| options.strategy.is_explicit()).skip(residue).step_by(25) {
            check(&program, &options)?;
        }
    }
}
