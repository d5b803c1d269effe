//! Says what makes a program expensive for the tables, without solving it.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use engines::Program;
use engines::base::budget::Budget;
use engines::decompose::Decomposition;
use engines::program::Dependencies;
use engines::search::gates_of;

use super::decomposed::Decomposed;
use super::origins::{Origins, Wording};
use super::rewrites::rewrites;
use super::words::{HIDDEN, names_of, predicate, rule_text};
use crate::ask::Task;
use crate::{Atom, Method, Result, Slicing};

/// How many bags, kinds of rule in a bag, sources of a kind, and loops are reported.
const BAGS: usize = 3;
const RULES: usize = 5;
const SOURCES: usize = 3;
const LOOPS: usize = 5;

/// The slices for which the gain is predicted.
const SLICES: u32 = 8;

/// Where the work of the tables would go. It displays itself as a report.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Explanation {
    /// The atoms that facts and underivable atoms leave open.
    pub atoms: usize,
    /// The rules that they leave.
    pub rules: usize,
    /// The defined atoms on which no constraint, cost or guess depends. They are not among the open ones, and cost nothing.
    pub dropped_atoms: usize,
    /// The vertices of the graph, after simplification.
    pub vertices: usize,
    /// The width of its decomposition.
    pub width: usize,
    /// The rows and pairs of rows that the tables look at if they are full. Constraints often leave far fewer.
    pub work: f64,
    /// The dearest bags, leaving out those that mostly repeat a dearer one.
    pub bags: Vec<BagReport>,
    /// The number of loops in the positive dependency graph.
    pub loop_count: usize,
    /// The largest of them.
    pub loops: Vec<LoopReport>,
    /// If there are few constraints for the choices, so that a search can count just what each depends on: the number
    /// of choices. Its time grows with those, and not with the width.
    pub loose_choices: Option<usize>,
    /// The things that a count by states does not tell apart, such as "10 interchangeable values of the first argument of work/3".
    pub interchangeable: Vec<String>,
    /// A sentence for each part of the encoding that would count faster if it were written another way.
    pub rewrites: Vec<String>,
    /// About the share of the work that the longest of eight slices would have.
    pub longest_slice: f64,
    /// Whether answer sets that agree on some atoms count once.
    pub is_projected: bool,
}

/// What fills one bag.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BagReport {
    /// Its number of vertices.
    pub size: usize,
    /// Its share of the work, from 0 to 1.
    pub share: f64,
    /// How many of its atoms each predicate has, the most first.
    pub predicates: Vec<(String, usize)>,
    /// The kinds of rule that hold its atoms, the most frequent first.
    pub rules: Vec<RuleReport>,
}

/// Ground rules that are alike.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RuleReport {
    /// How many there are.
    pub count: usize,
    /// One of them.
    pub example: String,
    /// Such as `queens.lp:3`, for each rule of the sources from which they may come.
    pub sources: Vec<String>,
}

/// One component of the positive dependency graph.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoopReport {
    /// Its number of atoms.
    pub size: usize,
    /// Whether two heads of one disjunction lie on it, which makes its check much dearer.
    pub head_cycle: bool,
    /// How many of its atoms each predicate has, the most first.
    pub predicates: Vec<(String, usize)>,
}

impl Task<'_> {
    /// Simplifies and decomposes the program, and reports on it.
    pub(crate) fn explain(&self, origins: &Origins) -> Result<Explanation> {
        let (budget, decomposed) = (&self.budget, Decomposed::new(self)?);
        let tree = decomposed.decompose(self)?;
        let mut racing = self.options.clone();
        racing.strategy.method = Method::Automatic;
        let program = &decomposed.reduced.program;
        let names = names_of(self.original, program.atom_count());
        let wording = Wording::new(self.original, origins);
        let work = tree.work_on(&decomposed.graph);
        let total: f64 = work.iter().sum();
        let mut bags = Vec::new();
        for node in dearest_bags(&tree, &work) {
            let mut atoms: Vec<Atom> =
                tree.bag(node).flat_map(|vertex| &decomposed.atoms[vertex as usize]).copied().collect();
            atoms.sort_unstable();
            bags.push(BagReport {
                size: tree.bag(node).count(),
                share: work[node] / total,
                predicates: predicates(&atoms, &names),
                rules: rule_kinds(self.original, &decomposed.reduced.decided, &atoms, &wording, budget)?,
            });
        }
        budget.check()?;
        let dependencies = Dependencies::of(program);
        Ok(Explanation {
            atoms: decomposed.reduced.decided.iter().filter(|value| value.is_none()).count(),
            rules: program.rule_count(),
            dropped_atoms: decomposed.reduced.dropped_atoms,
            loose_choices: gates_of(
                &decomposed.reduced,
                &[],
                &decomposed.observed,
                &self.options.strategy.tuning,
            )
            .filter(|(gates, _)| gates.is_loose())
            .map(|(gates, _)| gates.choice_count()),
            interchangeable: self.interchangeable(&names)?,
            rewrites: rewrites(program, &dependencies, &names, tree.width()),
            vertices: decomposed.graph.vertex_count(),
            width: tree.width(),
            work: total,
            bags,
            is_projected: self.is_projected(),
            loop_count: dependencies.loops.len(),
            loops: largest_loops(program, &dependencies, &names),
            longest_slice: Slicing::new(self.original, SLICES, &racing, budget)?.longest_share(),
        })
    }
}

fn largest_loops(program: &Program, dependencies: &Dependencies, names: &[String]) -> Vec<LoopReport> {
    let mut has_head_cycle = vec![false; dependencies.loops.len()];
    for rule in program.rules().filter(|rule| !rule.head.is_choice()) {
        let mut loops: Vec<usize> =
            rule.head.atoms().iter().filter_map(|&atom| dependencies.loop_of(atom)).collect();
        loops.sort_unstable();
        for pair in loops.windows(2) {
            if pair[0] == pair[1] {
                has_head_cycle[pair[0]] = true;
            }
        }
    }
    let mut largest: Vec<usize> = (0..dependencies.loops.len()).collect();
    largest.sort_by_key(|&index| std::cmp::Reverse(dependencies.loops[index].len()));
    let report = |&index: &usize| LoopReport {
        size: dependencies.loops[index].len(),
        head_cycle: has_head_cycle[index],
        predicates: predicates(&dependencies.loops[index], names),
    };
    largest.iter().take(LOOPS).map(report).collect()
}

/// The nodes with the most work, down to a hundredth of the first's. More than half of each one's bag is new.
fn dearest_bags(tree: &Decomposition, work: &[f64]) -> Vec<usize> {
    let mut nodes: Vec<usize> = (0..tree.len()).collect();
    nodes.sort_by(|&a, &b| work[b].total_cmp(&work[a]));
    let mut chosen: Vec<usize> = Vec::new();
    let mut reported = vec![false; tree.forgotten.items().len()];
    for node in nodes {
        if chosen.len() == BAGS || chosen.first().is_some_and(|&first| work[node] < work[first] / 100.0) {
            break;
        }
        let repeated = tree.bag(node).filter(|&vertex| reported[vertex as usize]).count();
        if 2 * repeated < tree.bag(node).count() {
            for vertex in tree.bag(node) {
                reported[vertex as usize] = true;
            }
            chosen.push(node);
        }
    }
    chosen
}

fn most_first<T>(counts: impl Iterator<Item = (T, usize)>) -> Vec<(T, usize)> {
    let mut counts: Vec<_> = counts.collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    counts
}

fn predicates(atoms: &[Atom], names: &[String]) -> Vec<(String, usize)> {
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    for atom in atoms {
        *counts.entry(predicate(&names[atom.index()])).or_default() += 1;
    }
    most_first(counts.into_iter())
}

/// The rules that tie one of `atoms` to another atom that is not `decided`, by their statements and the predicates in them.
fn rule_kinds(
    program: &Program,
    decided: &[Option<bool>],
    atoms: &[Atom],
    wording: &Wording<'_>,
    budget: &Budget,
) -> Result<Vec<RuleReport>> {
    let is_open = |atom: &Atom| decided[atom.index()].is_none();
    let mut owners = BTreeSet::new();
    for (number, rule) in program.rules().enumerate() {
        let matters = rule.head.atoms().is_empty() || rule.head.atoms().iter().any(is_open);
        let has_two_atoms = rule.atoms().filter(is_open).nth(1).is_some();
        if matters && has_two_atoms && rule.atoms().any(|atom| atoms.binary_search(&atom).is_ok()) {
            owners.insert(wording.owner(number));
        }
    }
    // The first rule of each kind, and how many there are.
    let mut kinds: BTreeMap<(Option<usize>, String), (usize, usize)> = BTreeMap::new();
    for number in owners {
        budget.check()?;
        let rule = program.rule(number);
        let kind = (wording.tag(rule), rule_text(rule, |atom| predicate(&wording.names[atom])));
        kinds.entry(kind).or_insert((number, 0)).1 += 1;
    }
    let report = |(number, count): (usize, usize)| {
        let statements = wording.statements(program.rule(number));
        let mut sources: Vec<String> =
            statements.iter().take(SOURCES).map(|own| format!("{}:{}", own.file, own.line)).collect();
        sources.dedup();
        RuleReport { count, example: wording.rule(program.rule(number)), sources }
    };
    Ok(most_first(kinds.into_values()).into_iter().take(RULES).map(report).collect())
}

impl fmt::Display for Explanation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list = |counts: &[(String, usize)]| {
            counts
                .iter()
                .take(8)
                .map(|(name, count)| format!("{count} {name}"))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let outlook = match self.work {
            ..1e11 if self.loop_count > 0 => {
                "each may come in many variants for the loops, so the time cannot be predicted"
            }
            ..1e11 if self.is_projected => "projection makes sets of those, so the time cannot be predicted",
            ..1e7 => "the tables take a moment",
            ..1e9 => "the tables take seconds",
            ..1e11 => "the tables may take minutes and gigabytes",
            _ => "too much for the tables unless constraints keep them sparse; the search may still succeed",
        };
        writeln!(out, "TREEWIDTH: {}", self.width)?;
        writeln!(
            out,
            "Size: {} atoms and {} rules without facts; {} vertices",
            self.atoms, self.rules, self.vertices
        )?;
        if self.dropped_atoms > 0 {
            writeln!(out, "Dropped: {} defined atoms on which nothing depends", self.dropped_atoms)?;
        }
        writeln!(out, "Work: up to {:.1e} rows; {outlook}", self.work)?;
        if let Some(choices) = self.loose_choices {
            writeln!(
                out,
                "Cones: {choices} choices and few constraints, so the search drops what no open constraint depends on, at any width"
            )?;
        }
        for things in &self.interchangeable {
            writeln!(out, "States: {things}")?;
        }
        for advice in &self.rewrites {
            writeln!(out, "Rewrite: {advice}")?;
        }
        let verdict = if self.longest_slice > 0.6 { ", so a cluster will hardly help" } else { "" };
        writeln!(
            out,
            "Slices: the longest of {SLICES} would have about {:.0}% of the work{verdict}",
            100.0 * self.longest_slice
        )?;
        for (bag, rank) in self.bags.iter().zip(1..) {
            writeln!(out, "\nBag {rank}: {} vertices, {:.1}% of the work", bag.size, 100.0 * bag.share)?;
            if bag.predicates.is_empty() {
                writeln!(out, "  atoms: none of its own; its vertices stand for aggregates or long rules")?;
            } else {
                writeln!(out, "  atoms: {}", list(&bag.predicates))?;
            }
            for RuleReport { count, example, sources } in &bag.rules {
                let place =
                    if sources.is_empty() { String::new() } else { format!("  % {}", sources.join(" or ")) };
                writeln!(out, "  {count} like  {example}{place}")?;
            }
        }
        if self.bags.iter().flat_map(|bag| &bag.predicates).any(|(name, _)| name == HIDDEN) {
            writeln!(
                out,
                "\n{HIDDEN} is an atom that the grounder has added, or that #show has hidden from a ground file."
            )?;
        }
        writeln!(out, "\nLoops: {}", self.loop_count)?;
        for LoopReport { size, head_cycle, predicates } in &self.loops {
            let kind = if *head_cycle { ", with a head cycle" } else { "" };
            writeln!(out, "  {size} atoms{kind}: {}", list(predicates))?;
        }
        Ok(())
    }
}
