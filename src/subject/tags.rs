//! Keeps track of the lines from which ground rules come, for `why` and `explain`.
//!
//! A grounder does not say that. So each constraint and each choice rule gets one more body atom, a *tag* with its number. The tags
//! are choices to the grounder, which then keeps them, and become facts afterwards. Other rules get none, since what they derive
//! would stop being a fact. They are found by their predicates.

use std::sync::Arc;

use engines::read::lexer::{Token, TokenKind, code};
use engines::read::{Signature, lines_at};
use rustc_hash::FxHashMap;

use super::{Sources, Subject};
use crate::inspect::{Origins, Statement};
use crate::{Atom, Body, Head};

const TAG: &str = "_aspcount_tag(";

/// The keywords with which the head of a rule can start.
const IN_HEADS: [&str; 7] = ["#false", "#count", "#sum", "#sum+", "#min", "#max", "#true"];

const COMPARISONS: [&str; 8] = ["<", "<=", ">", ">=", "=", "==", "!=", "<>"];

/// `text` with tags. Its rules are added to the `statements`, and its lines keep their numbers.
pub(super) fn tagged(text: &[u8], file: &str, statements: &mut Vec<Statement>) -> Vec<u8> {
    let tokens: Vec<Token<'_>> = code(text).collect();
    let rules: Vec<&[Token<'_>]> =
        tokens.split_inclusive(|token| token.is(".")).filter_map(as_rule).collect();
    let lines = lines_at(text, rules.iter().map(|rule| rule[0].start));
    let (file, mut new, mut done) = (Arc::<str>::from(file), Vec::new(), 0);
    for (rule, line) in rules.into_iter().zip(lines) {
        let stop = rule.len() - 1;
        let neck = rule.iter().position(|token| token.is(":-")).unwrap_or(stop);
        let mut heads = Vec::new();
        if may_forbid(&rule[..neck]) {
            let number = statements.len();
            let (at, tag) = match stop - neck {
                0 => (rule[stop].start, format!(" :- {TAG}{number})")),
                1 => (rule[stop].start, format!(" {TAG}{number})")),
                _ => (rule[neck].span().end, format!(" {TAG}{number});")),
            };
            new.extend([&text[done..at], tag.as_bytes()].concat());
            done = at;
        } else {
            heads = predicates(text, &rule[..=neck]);
        }
        statements.push(Statement { file: file.clone(), line, heads, predicates: predicates(text, rule) });
    }
    new.extend(&text[done..]);
    new
}

/// The rule that ends with the last of `tokens`, unless they are a directive or a plain fact.
fn as_rule<'s, 't>(mut tokens: &'s [Token<'t>]) -> Option<&'s [Token<'t>]> {
    // This belongs to the statement before, such as a weak constraint.
    if tokens[0].is("[") {
        tokens = &tokens[1 + tokens.iter().position(|token| token.is("]"))?..];
    }
    let (first, last) = (tokens.first()?, tokens.last()?);
    let is_directive = matches!(first.kind, TokenKind::Keyword | TokenKind::Script) || first.is(":~");
    let is_rule = last.is(".") && (!is_directive || IN_HEADS.iter().any(|keyword| first.is(keyword)));
    let is_fact = outside_parentheses(tokens)
        .all(|token| token.kind == TokenKind::Name && !token.is("not") || token.is("."));
    (is_rule && !is_fact).then_some(tokens)
}

/// Whether a rule with this `head` is a constraint or a choice, so that it derives no fact.
fn may_forbid(head: &[Token<'_>]) -> bool {
    let has = |words: &[&str]| outside_parentheses(head).any(|token| words.iter().any(|word| token.is(word)));
    head.is_empty() || has(&["{", "#false"]) || !has(&[":"]) && (has(&["not"]) || has(&COMPARISONS))
}

fn outside_parentheses<'s, 't>(tokens: &'s [Token<'t>]) -> impl Iterator<Item = &'s Token<'t>> {
    let mut depth = 0;
    tokens.iter().filter(move |token| {
        depth += i64::from(token.is("(")) - i64::from(token.is(")"));
        depth == 0 && !token.is(")")
    })
}

/// Those in `tokens` of `text`, of which the last must be no atom.
fn predicates(text: &[u8], tokens: &[Token<'_>]) -> Vec<String> {
    let span = tokens[0].start..tokens[tokens.len() - 1].span().end;
    Signature::all_in(&text[span]).into_iter().map(|own| format!("{}/{}", own.predicate, own.arity)).collect()
}

/// The source that declares the tags of so many statements.
pub(super) fn declarations(count: usize) -> String {
    format!("{{ {TAG}0..{count}) }}. #show {TAG}N) : {TAG}N).\n")
}

impl Sources {
    /// What these sources have been ground to, made ready for the questions. It matters only after
    /// [`with_lines`](Self::with_lines).
    pub fn locate(&self, ground: Subject) -> Subject {
        let (Some(statements), Some(program)) = (self.statements(), ground.program()) else { return ground };
        let number = |name: &[u8]| {
            str::from_utf8(name.strip_prefix(TAG.as_bytes())?.strip_suffix(b")")?).ok()?.parse().ok()
        };
        let tags: FxHashMap<Atom, usize> = program
            .outputs()
            .filter_map(|output| Some((output.condition.first()?.atom(), number(output.name)?)))
            .collect();
        let mut untagged =
            program.with_rules(|_, rule| !rule.head.atoms().iter().any(|atom| tags.contains_key(atom)));
        untagged.rename_outputs(|output, _| number(output.name).is_none().then(|| output.name.to_vec()));
        for tag in program.atoms().filter(|atom| tags.contains_key(atom)) {
            untagged.add_rule(Head::Disjunction(&[tag]), Body::All(&[]));
        }
        Subject { origins: Arc::new(Origins { statements, tags }), ..ground.with_program(untagged) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_constraints_and_choices_get_tags() {
        let source = "p(1;2). :~ a. [1@2]\n:- a.\n1 { a } 1. b :- a. %:- c.\n#show a/0. not c :- b.\n:-. X < 3 :- p(X).";
        let mut statements = Vec::new();
        let new =
            String::from_utf8(tagged(source.as_bytes(), "a.lp", &mut statements)).unwrap().replace(TAG, "t(");
        assert_eq!(
            new,
            "p(1;2). :~ a. [1@2]\n:- t(0); a.\n1 { a } 1 :- t(1). b :- a. %:- c.\n#show a/0. not c :- t(3); b.\n:- t(4). X < 3 :- t(5); p(X)."
        );
        assert_eq!(Vec::from_iter(statements.iter().map(|own| own.line)), [2, 3, 3, 4, 5, 5]);
        assert_eq!(statements[2].heads, ["b/0"]);
    }
}
