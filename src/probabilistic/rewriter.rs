//! What the statements of a probabilistic program become for gringo.
//!
//! Invariant: what a statement becomes stands on the line on which it began, so a grounder's messages fit the user's file.
//! All but `::`, `query`, `evidence` and `\+` goes to gringo as it is.

use std::collections::BTreeSet;

use super::arithmetic::value_of;
use super::helpers::{ASKS, CHOICE, DORMANT, EVIDENCE, FILE, GIVEN, QUERY, string};
use super::instances::Lifter;
use super::statement::{Asking, Statement, atom, is_compound, query_or_evidence, variables};
use super::tokens::{Kind, Tree, any, bytes, latin1, source, split};
use super::{Outcome, Route, Text, check_probabilities, malformed, unsupported};
use crate::{Error, Result};

/// What the files of a program become.
pub(crate) struct Rewritten {
    pub(crate) texts: Vec<Vec<u8>>,
    /// One more file that they need.
    pub(crate) preamble: Vec<u8>,
}

/// Why a program in which the grounder works out a probability cannot divide.
const ROUNDS: &str = "gringo rounds this `/`, and its result may be meant for a probability; divide before the `::`, as in `P/N::a`";

/// Rewrites `files`, which take this `route`. The grounder will get these `constants`.
pub(crate) fn rewrite(files: &[Text<'_>], route: Route, constants: &[Vec<u8>]) -> Result<Rewritten> {
    let mut parsed: Vec<Vec<Statement>> = files.iter().map(Text::statements).collect::<Result<_>>()?;
    for statement in parsed.iter_mut().flatten() {
        respell(&mut statement.body, route);
        if query_or_evidence(&statement.head).is_none() {
            respell(&mut statement.head, route);
        }
    }
    let statements = || parsed.iter().flatten();
    let has_open_probability =
        statements().flat_map(Statement::alternatives).any(|(probability, _)| is_open(probability));
    if has_open_probability
        && constants.iter().any(|constant| constant.contains(&b'/') && !constant.contains(&b'"'))
    {
        return Err(Error::Unsupported(format!("in a constant, {ROUNDS}")));
    }
    let mut rewriter = Rewriter { has_open_probability, clauses: 0, clause: String::new() };
    let mut texts = Vec::new();
    for (file, statements) in parsed.iter().enumerate() {
        let (mut text, mut line) = (String::new(), 1);
        for statement in statements {
            text.extend((line..statement.line).map(|_| '\n'));
            let rewritten = rewriter
                .rewrite(statement, file)
                .map_err(|fault| fault.at(files[file].name, statement.line))?;
            line = line.max(statement.line) + rewritten.matches('\n').count() as u64;
            text += &rewritten;
        }
        texts.push(bytes(&(text + "\n")));
    }

    let mut preamble: String = files.iter().enumerate().map(|(file, text)| naming_file(file, text)).collect();
    if statements().any(|statement| matches!(query_or_evidence(&statement.head), Some((Asking::Query, _)))) {
        preamble += &format!("#show {ASKS} : #true.\n");
    }
    if statements().any(hides_atoms) {
        preamble += &format!("#defined {CHOICE}/5. #show {CHOICE}/5.\n");
    }
    Ok(Rewritten { texts, preamble: bytes(&preamble) })
}

/// What repeats the facts `query` and `evidence` as helpers, and leaves the `files` as they are.
pub(crate) fn dormant_preamble(files: &[Text<'_>]) -> Result<Vec<u8>> {
    let mut preamble =
        format!("#defined query/1. #defined evidence/1. #defined evidence/2. #show {DORMANT} : #true.\n");
    let mut place = None;
    for (file, text) in files.iter().enumerate() {
        preamble += &naming_file(file, text);
        let first =
            text.statements()?.into_iter().find(|statement| query_or_evidence(&statement.head).is_some());
        place = place.or(first.map(|statement| format!("t({file},{},0)", statement.line)));
    }
    let clause = place.unwrap_or_else(|| "t(0,1,0)".into());
    preamble += &format!("#show {ASKS} : query(_). #show {QUERY}({clause},A,true) : query(A).\n");
    for (fact, value) in [("evidence(A)", "true"), ("evidence(A,V)", "V")] {
        preamble += &format!(
            "#show {EVIDENCE}({clause},A,{value}) : {fact}. #show {GIVEN}({clause},{fact}) : {fact}.\n"
        );
    }
    Ok(bytes(&preamble))
}

fn naming_file(file: usize, text: &Text<'_>) -> String {
    format!("#show {FILE}({file},{}).\n", string(&latin1(text.name.as_bytes())))
}

/// Whether it is `#show.` or such as `#show p/1.`
fn hides_atoms(statement: &Statement) -> bool {
    match &statement.head[..] {
        [show, _] => show.is("#show"),
        [show, .., slash, arity, _] => show.is("#show") && slash.is("/") && arity.kind == Kind::Integer,
        _ => false,
    }
}

/// Whether a `probability` has something that only the grounder knows.
fn is_open(probability: &[Tree]) -> bool {
    any(probability, &|tree| matches!(tree.kind, Kind::Variable | Kind::Name | Kind::String))
}

fn respell(trees: &mut [Tree], route: Route) {
    for tree in trees.iter_mut().filter(|tree| tree.kind != Kind::Quoted) {
        match &*tree.text {
            "\\+" => *tree = Tree::new(Kind::Name, "not"),
            "=<" if route == Route::Plain => tree.text = "<=".into(),
            "\\=" | "\\==" if route == Route::Plain => tree.text = "!=".into(),
            _ => respell(&mut tree.inner, route),
        }
    }
}

/// With a name, since gringo 5.4 fails on any bare parentheses in the atom of an `#external`.
fn tuple(items: impl IntoIterator<Item = String>) -> String {
    format!("t({})", Vec::from_iter(items).join(","))
}

fn has_bare_parentheses(trees: &[Tree]) -> bool {
    let is_bare = |at: usize| trees[at].is("(") && (at == 0 || trees[at - 1].kind != Kind::Name);
    (0..trees.len()).any(|at| is_bare(at) || has_bare_parentheses(&trees[at].inner))
}

/// The `literals` after `neck`, unless there is none.
fn body(neck: &str, literals: &[&[String]]) -> String {
    let all = literals.concat();
    if all.is_empty() { String::new() } else { format!("{neck}{}", all.join("; ")) }
}

/// The variables that are not local to an aggregate or a condition of the body.
fn global_variables(statement: &Statement) -> BTreeSet<String> {
    statement
        .literals()
        .filter(|literal| !literal.iter().any(|tree| tree.is(":")))
        .flat_map(variables)
        .collect()
}

struct Rewriter {
    has_open_probability: bool,
    /// How many [clauses](super::helpers) there have been, and the one in hand.
    clauses: usize,
    clause: String,
}

impl Rewriter {
    fn rewrite(&mut self, statement: &Statement, file: usize) -> Outcome<String> {
        let divides = |trees: &[Tree]| any(trees, &|tree| tree.is("/"));
        let names_signatures =
            statement.head.first().is_some_and(|first| first.is_any(&["#show", "#project", "#defined"]));
        let has_division =
            divides(&statement.body) || statement.alternatives().any(|(_, head)| divides(head));
        if self.has_open_probability && has_division && !names_signatures {
            return unsupported(ROUNDS);
        } else if statement.is_directive() {
            return Ok(source(&statement.head) + " ");
        }
        let is_asking = |literal: &[Tree]| {
            query_or_evidence(&literal[usize::from(literal.first().is_some_and(|first| first.is("not")))..])
                .is_some()
        };
        if statement.literals().any(is_asking) {
            return unsupported(
                "in a probabilistic program, `query` and `evidence` are no atoms that a body can read",
            );
        }
        let asks = query_or_evidence(&statement.head).is_some();
        if !asks && !statement.is_probabilistic() {
            let neck = if statement.body.is_empty() && !statement.head.is_empty() { "" } else { " :- " };
            return Ok(format!("{}{neck}{}. ", source(&statement.head), source(&statement.body)));
        }
        let heads = if statement.alternatives().count() == 1 {
            unpooled(&statement.head)
        } else {
            vec![statement.head.clone()]
        };
        let mut text = String::new();
        for head in heads {
            self.clauses += 1;
            self.clause = format!("t({file},{},{})", statement.line, self.clauses);
            let statement = Statement { head, body: statement.body.clone(), line: statement.line };
            text += &match query_or_evidence(&statement.head) {
                Some((asking, arguments)) => self.ask(asking, arguments, &statement)?,
                None => self.probabilistic(&statement)?,
            };
        }
        Ok(text)
    }

    /// The choices of an instance are free whatever its body's value, or their probabilities would not add up to 1.
    fn probabilistic(&self, statement: &Statement) -> Outcome<String> {
        let (mut lifter, mut alternatives) = (Lifter::default(), Vec::new());
        for (probability, head) in statement.alternatives() {
            if probability.is_empty() {
                return malformed("expected a probability before each atom of this head");
            } else if atom(head).is_none() || is_compound(head) || query_or_evidence(head).is_some() {
                return unsupported(format!(
                    "in gringo's language, `::` stands before an atom, and not before `{}`",
                    source(head)
                ));
            }
            alternatives.push((probability, lifter.lifted(head)?));
        }
        if !alternatives.iter().any(|(probability, _)| is_open(probability)) {
            let values: Vec<_> =
                alternatives.iter().map(|(probability, _)| value_of(probability)).collect::<Outcome<_>>()?;
            check_probabilities(&values).or_else(malformed)?;
        }
        let mut literals = Vec::new();
        for literal in statement.literals() {
            literals.push(if atom(literal).is_some() {
                source(&lifter.lifted(literal)?)
            } else {
                source(literal)
            });
        }
        literals.append(&mut lifter.equations);
        let instance = tuple(global_variables(statement).into_iter().chain(lifter.variables));

        let mut text = String::new();
        for (number, (probability, head)) in alternatives.iter().enumerate() {
            let (atom, pieces) = (source(head), tuple(pieces(probability)));
            let choice =
                |head: &str| format!("{CHOICE}({},{instance},{number},{pieces},{head})", self.clause);
            let external = match has_bare_parentheses(head) {
                true => choice("_Head'") + &body(" : ", &[&literals, &[format!("_Head' = {atom}")]]),
                false => choice(&atom) + &body(" : ", &[&literals]),
            };
            text += &format!(
                "#external {external}. [free] {atom}{}. ",
                body(" :- ", &[&literals, &[choice(&atom)]])
            );
        }
        Ok(text)
    }

    /// A query or evidence. Where its atom has a variable that the body does not bind, it is about all that can be derived.
    fn ask(&self, asking: Asking, arguments: &[Tree], statement: &Statement) -> Outcome<String> {
        let mut arguments = split(arguments, ",");
        let goal = arguments.next().unwrap_or_default();
        let value = arguments.next().map_or("true".into(), source);
        let (goal, value) = match (goal, &*value) {
            ([negation, rest @ ..], "true") if negation.is_any(&["\\+", "not"]) => (rest, "false".into()),
            _ => (goal, value),
        };
        if atom(goal).is_none() && !matches!(goal, [only] if only.kind == Kind::Variable) {
            return unsupported(format!(
                "a query or evidence is about one atom, and `{}` is none",
                source(goal)
            ));
        }
        let mut lifter = Lifter::default();
        let lifted = lifter.lifted(goal)?;
        let bound = global_variables(statement);
        let mut literals: Vec<String> = statement.literals().map(source).chain(lifter.equations).collect();
        let mut text = String::new();
        if asking == Asking::Evidence && !statement.body.is_empty() {
            text += &format!(
                "#show {GIVEN}({},{}){}. ",
                self.clause,
                tuple(bound.clone()),
                body(" : ", &[&literals])
            );
        }
        if any(goal, &|tree| tree.is("_")) || !variables(goal).is_subset(&bound) {
            literals.push(source(&lifted));
        }
        let helper = if asking == Asking::Query { QUERY } else { EVIDENCE };
        Ok(text
            + &format!(
                "#show {helper}({},{},{value}){}. ",
                self.clause,
                source(&lifted),
                body(" : ", &[&literals])
            ))
    }
}

/// The text of a probability as strings, between which stand the terms whose values the grounder fills in.
fn pieces(probability: &[Tree]) -> Vec<String> {
    let mut all = Vec::new();
    for (at, tree) in probability.iter().enumerate() {
        let is_applied = probability.get(at + 1).is_some_and(|next| next.is("("));
        match tree.kind {
            Kind::Group => all.extend([vec![string("(")], pieces(&tree.inner), vec![string(")")]].concat()),
            Kind::Name if is_applied || tree.is("mod") => all.push(string(&tree.text)),
            Kind::Variable | Kind::Name | Kind::String => {
                all.extend([string("("), tree.text.clone(), string(")")])
            }
            _ => all.push(string(&tree.text)),
        }
    }
    all
}

/// `head` once for each alternative of the pool that its last arguments may be, as in `0.3::e(1,2; 2,3)`.
fn unpooled(head: &[Tree]) -> Vec<Vec<Tree>> {
    match head {
        [before @ .., group] if group.is("(") => {
            let with = |inner: &[Tree]| {
                [before, &[Tree { inner: inner.to_vec(), ..Tree::new(Kind::Group, "(") }]].concat()
            };
            split(&group.inner, ";").map(with).collect()
        }
        _ => vec![head.to_vec()],
    }
}
