//! The table of each node of a small program, as text and as a Graphviz picture.

use std::fmt::{self, Write};

use engines::Program;
use engines::base::budget::Budget;
use engines::graph::rule_vertices;
use engines::program::Levels;
use engines::solve::{Goal, Problem, Question, solve};
use engines::tables::{Names, NodeView, set_of};

use super::decomposed::Decomposed;
use super::words::{names_of, rule_text, theory_names};
use crate::ask::Task;
use crate::{Error, Limit, Method, Options, Result};

/// The most rules, and the widest decomposition, of a program whose tables are shown.
const MAX_RULES: usize = 1000;
const MAX_WIDTH: usize = 12;

/// The tables of a run. It displays itself as text.
#[derive(Clone, Debug)]
pub struct TableTrace {
    /// The rules that the tables call r1, r2 and so on.
    rules: Vec<String>,
    /// The nodes that do something, numbered from 1 in this order.
    nodes: Vec<NodeView>,
    levels: Levels,
}

impl TableTrace {
    /// Runs the tables of `whole`, and keeps the one that each node hands to its parent.
    pub(crate) fn of(whole: &Program, options: &Options, budget: &Budget) -> Result<TableTrace> {
        if !matches!(options.strategy.implied_method()?, Method::Automatic | Method::Tables) {
            return Err(Error::Options("a trace shows the tables that count, without search".into()));
        }
        let mut options = options.clone();
        options.strategy.method = Method::Tables;
        // A trace shows every atom.
        options.strategy.tuning.drops_irrelevant = false;
        let (task, strategy) = (Task::new(whole, &options, budget)?, &options.strategy);
        let (program, question) = (task.constrained(), task.question(Goal::Count));
        let small = Problem::new(&program, question, strategy, budget)?.reduced.program;
        if small.rule_count() > MAX_RULES || Decomposed::new(&task)?.decompose(&task)?.width() > MAX_WIDTH {
            let message = format!(
                "a trace is for programs of up to {MAX_RULES} rules and width {MAX_WIDTH}; try `explain`"
            );
            return Err(Error::limit(Limit::Size, message));
        }
        let atoms = names_of(whole, small.atom_count());
        let rule_count = if strategy.named_graph().is_some() { small.rule_count() } else { 0 };
        let names = |simplified: Option<&_>| match simplified {
            Some(simplified) => theory_names(atoms.clone(), rule_count, simplified),
            None => Names { atoms: atoms.clone(), ..Names::default() },
        };
        let literals: Vec<_> = small.atoms().map(|atom| atom.positive()).collect();
        let question = Question { literals: &literals, describe: Some(&names), ..question };
        let nodes = solve(&program, question, strategy, budget)?.nodes;
        let mut rules = Vec::new();
        if strategy.named_graph().is_some_and(|kind| rule_vertices(kind) || !strategy.is_explicit()) {
            rules.extend(small.rules().map(|rule| rule_text(rule, |atom| atoms[atom].clone())));
        }
        let levels = if options.ignore_costs { Levels::default() } else { Levels::pack(whole).0 };
        Ok(TableTrace { rules, nodes: without_idle_nodes(nodes), levels })
    }
}

/// Drops the nodes without any vertex that facts leave, except the root, and sorts the rows of the others.
fn without_idle_nodes(nodes: Vec<NodeView>) -> Vec<NodeView> {
    let root = nodes.len().saturating_sub(1);
    let mut new_numbers: Vec<Option<u32>> = Vec::new();
    let mut kept = Vec::new();
    for (index, mut node) in nodes.into_iter().enumerate() {
        node.children = node.children.iter().filter_map(|&child| new_numbers[child as usize]).collect();
        if node.children.is_empty() && node.forgotten.is_empty() && node.columns.is_empty() && index < root {
            new_numbers.push(None);
            continue;
        }
        node.rows
            .sort_by_cached_key(|row| (row.witness.len(), row.witness.clone(), row.counterwitnesses.clone()));
        kept.push(node);
        new_numbers.push(Some(kept.len() as u32));
    }
    kept
}

impl TableTrace {
    fn title(number: usize, node: &NodeView) -> String {
        let bag = set_of(node.forgotten.iter().chain(&node.columns).cloned());
        let forgets = if node.forgotten.is_empty() {
            String::new()
        } else {
            format!(", forgets {}", node.forgotten.join(", "))
        };
        format!("t{number}: bag {bag}{forgets}")
    }

    /// The header and the rows. A cost is what has been paid above the least that each level can cost.
    fn cells(&self, node: &NodeView) -> Vec<Vec<String>> {
        let least = self.levels.unpack(&0u8.into());
        let mut cells = vec![["witness", "counterwitnesses", "cost", "count"].map(String::from).to_vec()];
        for row in &node.rows {
            let levels = self.levels.unpack(&row.value.cost).into_iter().zip(&least);
            let cost: Vec<String> = levels.map(|(cost, least)| (cost - least).to_string()).collect();
            cells.push(vec![
                row.witness.clone(),
                row.counterwitnesses.clone(),
                cost.join(" "),
                row.value.count.to_string(),
            ]);
        }
        // The columns of costs and of counterwitnesses go if they are empty.
        for column in [2, 1] {
            if cells[1..].iter().all(|row| row[column].is_empty()) {
                for row in &mut cells {
                    row.remove(column);
                }
            }
        }
        cells
    }

    /// The decomposition with its tables, in Graphviz's DOT language.
    pub fn to_dot(&self) -> String {
        let mut dot =
            String::from("digraph tables {\n  rankdir=BT;\n  node [shape=plain, fontname=\"Helvetica\"];\n");
        let mut add_table = |name: &str, title: &str, cells: &[Vec<String>]| {
            let columns = cells.first().map_or(1, Vec::len);
            _ = write!(
                dot,
                "  {name} [label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"0\" cellpadding=\"4\">"
            );
            _ = write!(
                dot,
                "\n    <tr><td colspan=\"{columns}\" bgcolor=\"#dce6f2\"><b>{}</b></td></tr>",
                escape(title)
            );
            for row in cells {
                let row: String =
                    row.iter().map(|cell| format!("<td align=\"left\">{}</td>", escape(cell))).collect();
                _ = write!(dot, "\n    <tr>{row}</tr>");
            }
            dot.push_str("</table>>];\n");
        };
        if !self.rules.is_empty() {
            let rules =
                self.rules.iter().zip(1..).map(|(rule, number)| vec![format!("r{number}"), rule.clone()]);
            add_table("rules", "rules", &rules.collect::<Vec<_>>());
        }
        for (node, number) in self.nodes.iter().zip(1..) {
            add_table(&format!("t{number}"), &Self::title(number, node), &self.cells(node));
        }
        for (node, number) in self.nodes.iter().zip(1..) {
            for child in &node.children {
                _ = writeln!(dot, "  t{child} -> t{number};");
            }
        }
        dot + "}\n"
    }
}

/// Text within an HTML-like label, where Graphviz also gives a backslash a meaning.
fn escape(text: &str) -> String {
    let escape = |character: char| match character {
        '\\' => "\\\\".into(),
        '&' | '<' | '>' | '"' | '[' | ']' => format!("&#{};", character as u32),
        _ if character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}') => {
            char::REPLACEMENT_CHARACTER.into()
        }
        _ => String::from(character),
    };
    text.chars().map(escape).collect()
}

impl fmt::Display for TableTrace {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (rule, number) in self.rules.iter().zip(1..) {
            writeln!(out, "r{number}: {rule}")?;
        }
        for (node, number) in self.nodes.iter().zip(1..) {
            let children: Vec<String> = node.children.iter().map(|child| format!("t{child}")).collect();
            let from = if children.is_empty() {
                String::new()
            } else {
                format!(", from {}", children.join(" and "))
            };
            if number > 1 || !self.rules.is_empty() {
                writeln!(out)?;
            }
            writeln!(out, "{}{from}", Self::title(number, node))?;
            let cells = self.cells(node);
            let width =
                |column: usize| cells.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
            let widths: Vec<usize> = (0..cells[0].len()).map(width).collect();
            for row in &cells {
                let padded = row
                    .iter()
                    .zip(&widths)
                    .map(|(cell, width)| format!("  {cell}{}", " ".repeat(width - cell.chars().count())));
                writeln!(out, "{}", padded.collect::<String>().trim_end())?;
            }
        }
        Ok(())
    }
}
