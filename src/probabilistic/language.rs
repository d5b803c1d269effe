//! Which language a program is in, and so which grounder gets it. The question that is asked has no say.
//!
//! A [plain](super::plain) program means the same in both. For any other, text that only one language can read decides, and else
//! the ending of a file's name. What stays open is refused.

use std::path::Path;

use engines::read::block_comments;
use engines::read::lexer::{Token, code_with};

use super::plain::is_plain;
use super::statement::{Statement, is_compound, query_or_evidence, variables};
use super::tokens::{Kind, Tree, any, any_list, split, trees};
use super::{Outcome, unsupported};
use crate::{Error, Remedy, Result};

/// The languages of probabilistic programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// gringo's, with `::`, `query`, `evidence` and `\+`.
    Gringo,
    /// ProbLog's.
    Problog,
}

/// One file of a program.
pub(crate) struct Text<'a> {
    pub(crate) name: &'a str,
    pub(crate) path: Option<&'a Path>,
    pub(crate) bytes: &'a [u8],
}

/// How a program gets ground.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Route {
    /// gringo gets it as it is.
    #[default]
    Unchanged,
    /// The same, but it has queries or evidence, which are facts like any other until it is weighed.
    Dormant,
    /// gringo gets it rewritten.
    Rewritten,
    /// The same for a plain program, which may have Prolog's comparisons.
    Plain,
    Problog,
}

/// Operators and words that only Prolog has.
const PROLOGS: [&str; 19] = [
    "\\=", "\\==", "=<", "=:=", "=\\=", "=..", "@<", "@>", "@=<", "@>=", "->", "-->", "//", "<<", ">>",
    "/\\", "!", "?-", "$",
];

impl Text<'_> {
    pub(super) fn statements(&self) -> Result<Vec<Statement>> {
        let in_file = |error| Error::InFile { name: self.name.into(), error: Box::new(error) };
        trees(self.bytes).and_then(Statement::all_in).map_err(in_file)
    }

    fn language_by_ending(&self) -> Option<Language> {
        match self.path?.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "pl" | "pbl" | "problog" => Some(Language::Problog),
            "lp" | "asp" => Some(Language::Gringo),
            _ => None,
        }
    }

    /// Whether it has a `%* ... *%` that ProbLog would read otherwise, for which a comment ends with its line.
    fn has_block_comment(&self) -> bool {
        block_comments(self.bytes).spans().any(|span| {
            let rest_of_line = self.bytes[span.end..].split(|&byte| byte == b'\n').next().unwrap_or_default();
            let is_comment = |line: &[u8]| matches!(line.trim_ascii_start(), [] | [b'%', ..]);
            !self.bytes[span].split(|&byte| byte == b'\n').all(is_comment) || !is_comment(rest_of_line)
        })
    }
}

/// What a quick look at the code says, without parsing it.
#[derive(Default)]
struct Signs {
    /// `::` or `\+`.
    has_operator: bool,
    /// A statement that starts with `query(` or `evidence(`, and either word anywhere else.
    asks: bool,
    reads_asking: bool,
    /// `:- consult(` or `:- use_module(`.
    loads: bool,
    /// A comment of Prolog's, in which a `%` may hide the other signs.
    has_comment: bool,
}

/// A text without any of these has no sign.
const TELLING: [&str; 7] = ["::", "\\+", "/*", "query", "evidence", "consult", "use_module"];

impl Signs {
    fn of(texts: &[Text<'_>]) -> Signs {
        let mut signs = Signs::default();
        for text in texts {
            let tokens: Vec<Token<'_>> = code_with(text.bytes, &TELLING).collect();
            let has = |word: &str| tokens.iter().any(|token| token.is(word));
            // A theory may define any operator.
            signs.has_operator |= (has("::") || has("\\+")) && !has("#theory");
            signs.has_comment |= tokens.windows(2).any(|pair| text.bytes[pair[0].start..].starts_with(b"/*"));
            for statement in tokens.split(|token| token.is(".")) {
                let is_asking = |token: &Token<'_>| token.is("query") || token.is("evidence");
                let [first, second, ..] = statement else { continue };
                signs.asks |= is_asking(first) && second.is("(");
                signs.reads_asking |= statement[1..].iter().any(is_asking);
                signs.loads |= first.is(":-") && (second.is("consult") || second.is("use_module"));
            }
        }
        signs
    }
}

/// The way for these `texts`, whose language may be `given`.
pub(crate) fn route(texts: &[Text<'_>], given: Option<Language>) -> Result<Route> {
    let signs = Signs::of(texts);
    let endings: Vec<Language> = texts.iter().filter_map(Text::language_by_ending).collect();
    let by_ending = endings.first().copied().filter(|first| endings.iter().all(|other| other == first));
    let is_named_problog = given.or(by_ending) == Some(Language::Problog);
    if !(signs.has_operator
        || signs.asks
        || (signs.loads || signs.has_comment) && is_named_problog
        || given == Some(Language::Problog))
    {
        return Ok(Route::Unchanged);
    }
    let files: Vec<Vec<Statement>> = match texts.iter().map(Text::statements).collect() {
        Ok(files) => files,
        // Each grounder has the last word on its own syntax.
        Err(_) if is_named_problog => return Ok(Route::Problog),
        Err(_) if !signs.has_operator => return Ok(Route::Unchanged),
        Err(error) => return Err(error),
    };
    for (text, statements) in texts.iter().zip(&files) {
        for statement in statements {
            refuse_other_notations(statement).map_err(|fault| fault.at(text.name, statement.line))?;
        }
    }

    let statements = || files.iter().flatten();
    let asks_with_variable =
        |statement: &Statement| query_or_evidence(&statement.head).is_some() && is_unsafe(statement);
    let is_probabilistic = signs.has_operator || is_named_problog || statements().any(asks_with_variable);
    let as_gringos = match (is_probabilistic, signs.reads_asking) {
        (true, _) => Route::Rewritten,
        (false, false) => Route::Dormant,
        (false, true) => Route::Unchanged,
    };
    let has_block_comment = texts.iter().any(Text::has_block_comment);
    let by_text = || {
        if statements().any(is_only_gringos) {
            Some(Language::Gringo)
        } else {
            (statements().any(is_only_problogs) || signs.has_comment).then_some(Language::Problog)
        }
    };
    // A directive that only calls the program's own predicates does nothing, so without an ending it is a constraint.
    let has_constraint = statements().any(|statement| statement.head.is_empty());
    let by_habit = (has_constraint || has_block_comment).then_some(Language::Gringo);
    match given {
        Some(Language::Gringo) => Ok(as_gringos),
        Some(Language::Problog) => Ok(Route::Problog),
        None if !is_probabilistic => Ok(as_gringos),
        None if !has_block_comment && is_plain(statements()) => Ok(Route::Plain),
        None => match by_text().or(by_ending).or(by_habit) {
            Some(Language::Gringo) => Ok(as_gringos),
            Some(Language::Problog) => Ok(Route::Problog),
            None => Err(Error::refused(
                "ProbLog and gringo can both read this program, and may read it differently",
                &[
                    Remedy::Language,
                    Remedy::Advice("save it with the ending .pl for ProbLog's language or .lp for gringo's"),
                ],
            )),
        },
    }
}

/// Refuses what only other systems read, and what asks for more than inference.
fn refuse_other_notations(statement: &Statement) -> Outcome<()> {
    let head = &statement.head;
    let is_cplints = |pair: &[Tree]| pair[0].is(":") && pair[1].kind == Kind::Decimal;
    let is_pastas = |pair: &[Tree]| pair[0].inner.iter().any(|tree| tree.is("|")) && pair[1].is("[");
    if !statement.is_probabilistic() && !statement.is_directive() && head.windows(2).any(is_cplints) {
        return unsupported("`a:0.5` is the notation of cplint, which is not supported; write `0.5::a`");
    } else if head.windows(2).any(is_pastas) {
        return unsupported(
            "`(a | b)[0.6,1]` is PASTA's notation for a statistical statement, which is not supported",
        );
    }
    for (probability, _) in statement.alternatives() {
        match probability {
            [mark] if mark.is("?") => return unsupported("decisions, as in `?::a`, are not supported"),
            [name, group] if name.is("t") && group.is("(") => {
                return unsupported("`t(..)` asks for a probability to be learned; give a number");
            }
            [interval] if interval.is("[") => {
                return unsupported("a probability is one number, and no interval");
            }
            _ => {}
        }
    }
    Ok(())
}

fn is_only_gringos(statement: &Statement) -> bool {
    let is_gringos =
        |tree: &Tree| tree.kind == Kind::Keyword || tree.is_any(&["{", ":~", "..", "!=", "<>", "<="]);
    let has_disjunction = !statement.is_probabilistic() && statement.head.iter().any(|tree| tree.is(";"));
    any(&statement.head, &is_gringos) || any(&statement.body, &is_gringos) || has_disjunction
}

fn is_only_problogs(statement: &Statement) -> bool {
    let is_prologs = |tree: &Tree| {
        let is_accented = tree.kind == Kind::Name && !tree.text.is_ascii();
        matches!(tree.kind, Kind::Decimal | Kind::Quoted)
            || tree.is("[")
            || tree.is_any(&PROLOGS)
            || is_accented
    };
    let has_word_operator = |trees: &[Tree]| {
        trees.windows(3).any(|three| {
            three[1].is_any(&["is", "mod"]) && three[0].kind != Kind::Symbol && !three[0].is("not")
        })
    };
    let has_prologs = |trees: &[Tree]| any(trees, &is_prologs) || any_list(trees, &has_word_operator);
    let has_old_neck = statement.head.windows(2).any(|pair| pair[0].is("<") && pair[1].is("-"));
    let is_in_brackets = |goal: &[Tree]| match goal {
        [group] => group.is("("),
        [negation, group] => negation.is_any(&["\\+", "not"]) && group.is("("),
        _ => false,
    };
    let loads = statement.head.is_empty()
        && statement.body.first().is_some_and(|name| name.is_any(&["consult", "use_module"]));
    let is_prologs_head =
        |(_, head): (_, &[Tree])| has_prologs(head) || head.first().is_some_and(|first| first.is("\\+"));
    statement.alternatives().any(is_prologs_head)
        || has_prologs(&statement.body)
        || split(&statement.body, ",").any(is_in_brackets)
        || has_old_neck
        || loads
        || query_or_evidence(&statement.head).is_none() && is_unsafe(statement)
}

/// Whether its head has a variable that its body lacks, so that only a caller could bind it.
fn is_unsafe(statement: &Statement) -> bool {
    let is_unbound = any(&statement.head, &|tree| tree.is("_"))
        || !variables(&statement.head).is_subset(&variables(&statement.body));
    is_unbound && !is_compound(&statement.head)
}
