//! Tokens as gringo spells them, and the variables among them.

use std::collections::BTreeSet;

use super::helpers::{NUMBER, QUOTED};
use super::survey::Survey;
use super::tokens::{Kind, Tree, closing};
use super::{Outcome, malformed, unsupported};

pub(super) type Variables = BTreeSet<String>;

pub(super) const ORDERS: [&str; 5] = ["<", ">", "<=", ">=", "=<"];

/// Prolog's operators that have no meaning here.
const FOREIGN: [&str; 12] = ["!", "->", "-->", "=..", "@<", "@>", "@=<", "@>=", "?-", "<<", ">>", "/\\"];

/// `text` as a string of gringo's language.
pub(super) fn string(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

/// The tokens as they were written, but for blanks, for a message.
pub(super) fn source(trees: &[Tree]) -> String {
    let mut text = String::new();
    for tree in trees {
        let is_word = tree.is_any(&["is", "mod", "not"]);
        match tree.kind {
            Kind::Group => text += &format!("{}{}{}", tree.text, source(&tree.inner), closing(&tree.text)),
            Kind::Quoted => text += &format!("'{}'", tree.text),
            Kind::Name if is_word => text += &format!(" {} ", tree.text),
            _ => text += &tree.text,
        }
    }
    text.trim().into()
}

/// Whether a whole argument such as `1/3` starts here. The grounder would make 0 of that.
pub(super) fn is_fraction_at(trees: &[Tree], at: usize) -> bool {
    let is_edge = |tree: Option<&Tree>| tree.is_none_or(|tree| tree.is_any(&[",", ";", "=", "."]));
    let [above, slash, below, ..] = &trees[at..] else { return false };
    slash.is("/")
        && is_edge(trees[..at].last())
        && is_edge(trees.get(at + 3))
        && [above, below].iter().all(|own| own.kind == Kind::Integer)
        && matches!((above.text.parse::<u128>(), below.text.parse::<u128>()), (Ok(a), Ok(b @ 1..)) if a % b != 0)
}

impl Survey {
    /// In Prolog `_name` is a variable, and in gringo's language a constant.
    pub(super) fn is_variable(&self, trees: &[Tree], at: usize) -> bool {
        let is_applied = || trees.get(at + 1).is_some_and(|next| next.is_any(&["(", "/"]));
        let tree = &trees[at];
        tree.kind == Kind::Variable
            || self.is_prolog && tree.kind == Kind::Name && tree.text.starts_with('_') && !is_applied()
    }

    /// What gringo calls a variable. It takes one only if a capital follows its underscores.
    fn spelling(name: &str) -> String {
        let is_plain =
            name == "_" || name.trim_start_matches('_').starts_with(|first: char| first.is_ascii_uppercase());
        if is_plain { name.into() } else { format!("_V{name}") }
    }

    /// Those in `trees` but `_`, and but those in braces, which are an aggregate's own or stand elsewhere too.
    pub(super) fn variables(&self, trees: &[Tree]) -> Variables {
        let mut found = Variables::new();
        for (at, tree) in trees.iter().enumerate() {
            if self.is_variable(trees, at) && tree.text != "_" {
                found.insert(Survey::spelling(&tree.text));
            } else if tree.is("(") {
                found.append(&mut self.variables(&tree.inner));
            }
        }
        found
    }

    /// `trees` for gringo, token by token.
    pub(super) fn print(&self, trees: &[Tree]) -> Outcome<String> {
        let (mut text, mut at) = (String::new(), 0);
        while at < trees.len() {
            if !text.is_empty() && !trees[at].is("(") {
                text.push(' ');
            }
            if is_fraction_at(trees, at) {
                text += &format!("{NUMBER}(\"{}\")", source(&trees[at..at + 3]));
                at += 3;
            } else {
                text += &self.print_token(trees, at)?;
                at += 1;
            }
        }
        Ok(text)
    }

    fn print_token(&self, trees: &[Tree], at: usize) -> Outcome<String> {
        let (tree, next) = (&trees[at], trees.get(at + 1));
        let is_ordered = trees[..at].last().into_iter().chain(next).any(|other| other.is_any(&ORDERS));
        Ok(match tree.kind {
            // The grounder would order a decimal after all integers. Arithmetic on one makes it fail.
            _ if self.is_variable(trees, at) && is_ordered && self.has_numbers => {
                format!("({}/1)", Survey::spelling(&tree.text))
            }
            _ if self.is_variable(trees, at) => Survey::spelling(&tree.text),
            Kind::Decimal if is_ordered => {
                return unsupported(format!("only integers can be compared, and {} is none", tree.text));
            }
            Kind::Decimal => match tree.text.parse::<f64>() {
                Ok(number) if number.is_normal() || tree.text.trim_start_matches(['0', '.']).is_empty() => {
                    format!("{NUMBER}(\"{number:?}\")")
                }
                _ => {
                    return unsupported(format!("the argument {} is beyond the range of a float", tree.text));
                }
            },
            Kind::Integer if tree.text.bytes().all(|byte| byte.is_ascii_digit()) => {
                match tree.text.parse::<i32>() {
                    Ok(number) => number.to_string(),
                    Err(_) => {
                        return unsupported(format!(
                            "the grounder's integers have 32 bits, and {} needs more",
                            tree.text
                        ));
                    }
                }
            }
            Kind::Quoted if next.is_some_and(|next| next.is("(")) => {
                return unsupported(format!(
                    "a name that needs quotes takes no arguments, and '{}' has some",
                    tree.text
                ));
            }
            Kind::Quoted => format!("{QUOTED}({})", string(&tree.text)),
            Kind::Group if tree.is("[") && !(at > 0 && trees[at - 1].is(".")) => {
                return unsupported(
                    "lists are not supported; give their members as facts, such as `item(1,a).`",
                );
            }
            Kind::Group => format!("{}{}{}", tree.text, self.print(&tree.inner)?, closing(&tree.text)),
            Kind::Keyword if self.has_numbers && tree.is_any(&["#min", "#max"]) => {
                return unsupported(format!("{} would not order the decimals of this program", tree.text));
            }
            _ if tree.is_any(&FOREIGN) => {
                return unsupported(format!("Prolog's `{}` is not supported", tree.text));
            }
            _ if tree.is("::") => return malformed("expected `::` only before an atom of a head"),
            _ if tree.is("/")
                && self.has_bound_probability
                && !trees[0].is_any(&["#show", "#project", "#defined"]) =>
            {
                return unsupported(
                    "this `/` would round, and its result may be meant for a probability; divide before the `::`, or \
                     write `X is A // B` to round",
                );
            }
            _ if tree.is("\\+") => "not".into(),
            _ if tree.is("=<") => "<=".into(),
            _ if tree.is_any(&["\\=", "\\=="]) => "!=".into(),
            _ => tree.text.clone(),
        })
    }
}
