//! A body as *branches*, each a conjunction of goals, of which one must hold.

use super::statement::{Signature, atom, is_compound};
use super::terms::{ORDERS, source};
use super::tokens::{Kind, Tree, split};
use super::{Outcome, malformed, unsupported};

/// A body multiplies out to at most so many branches, and negations nest at most so deep.
const MOST_BRANCHES: usize = 4096;
const DEEPEST: usize = 100;

const EQUALITIES: [&str; 9] = ["=", "==", "\\=", "\\==", "!=", "<>", "is", "=:=", "=\\="];

#[derive(Clone)]
pub(super) enum Goal {
    Atom {
        signature: Signature,
        trees: Vec<Tree>,
    },
    Test {
        left: Vec<Tree>,
        operator: String,
        right: Vec<Tree>,
    },
    Not {
        branches: Vec<Branch>,
        is_prologs: bool,
    },
    /// An aggregate, a conditional literal, or something else that only gringo has. It goes there as it is.
    Gringos(Vec<Tree>),
}

pub(super) type Branch = Vec<Goal>;

/// What a `;` outside all brackets means.
#[derive(Clone, Copy)]
pub(super) enum Semicolon {
    Or,
    And,
    Ambiguous,
}

pub(super) fn branches(body: &[Tree], semicolon: Semicolon) -> Outcome<Vec<Branch>> {
    if body.is_empty() {
        return Ok(vec![Vec::new()]);
    }
    match semicolon {
        Semicolon::Ambiguous if body.iter().any(|tree| tree.is(";")) => unsupported(
            "this `;` is `or` in Prolog and `and` to gringo, and the program has rules that only gringo reads; \
             write `(a ; b)` for the one, or a comma for the other",
        ),
        Semicolon::And => conjunction(split(body, ";").flat_map(literals), 0),
        _ => disjunction(body, 0),
    }
}

/// The pieces between commas. A condition takes all that follows it.
fn literals(trees: &[Tree]) -> impl Iterator<Item = &[Tree]> {
    let condition = trees.iter().position(|tree| tree.is(":")).unwrap_or(trees.len());
    let commas = trees[..condition].iter().filter(|tree| tree.is(",")).count();
    trees.splitn(commas + 1, |tree| tree.is(","))
}

fn disjunction(trees: &[Tree], depth: usize) -> Outcome<Vec<Branch>> {
    let mut all = Vec::new();
    for part in split(trees, ";") {
        all.extend(conjunction(literals(part), depth)?);
        check_size(all.len())?;
    }
    Ok(all)
}

fn conjunction<'t>(literals: impl Iterator<Item = &'t [Tree]>, depth: usize) -> Outcome<Vec<Branch>> {
    let mut all = vec![Vec::new()];
    for literal in literals {
        let own = self::literal(literal, depth)?;
        check_size(all.len() * own.len())?;
        if let [only] = &own[..] {
            all.iter_mut().for_each(|branch| branch.extend_from_slice(only));
        } else {
            all = all
                .iter()
                .flat_map(|before| own.iter().map(move |after| [&before[..], after].concat()))
                .collect();
        }
    }
    Ok(all)
}

fn check_size(branches: usize) -> Outcome<()> {
    if branches > MOST_BRANCHES {
        return unsupported(format!(
            "this body multiplies out to over {MOST_BRANCHES} cases; give its disjunctions names"
        ));
    }
    Ok(())
}

fn literal(trees: &[Tree], depth: usize) -> Outcome<Vec<Branch>> {
    let operators: Vec<usize> = (0..trees.len())
        .filter(|&at| trees[at].is_any(&ORDERS) || at > 0 && trees[at].is_any(&EQUALITIES))
        .collect();
    let goal = match (trees, &operators[..]) {
        _ if depth > DEEPEST => return unsupported("this body is nested too deeply"),
        ([], _) => return malformed("expected a literal beside each comma and semicolon"),
        _ if trees.iter().any(|tree| tree.is_any(&["->", "!"])) => {
            return unsupported("Prolog's `!` and `->` are not supported; write the cases with `\\+`");
        }
        _ if is_compound(trees) => Goal::Gringos(trees.to_vec()),
        ([first, rest @ ..], _) if first.is_any(&["\\+", "not"]) => {
            Goal::Not { branches: literal(rest, depth + 1)?, is_prologs: first.is("\\+") }
        }
        ([group], _) if group.is("(") => return disjunction(&group.inner, depth + 1),
        (_, &[at]) => Goal::Test {
            left: trees[..at].to_vec(),
            operator: trees[at].text.clone(),
            right: trees[at + 1..].to_vec(),
        },
        ([only], _) if only.kind == Kind::Variable => {
            return unsupported(format!(
                "the variable {} stands for a goal, which is not supported",
                only.text
            ));
        }
        _ => match atom(trees) {
            Some((signature, _)) => Goal::Atom { signature, trees: trees.to_vec() },
            None if operators.len() > 1 || trees[0].is_any(&["#true", "#false"]) => {
                Goal::Gringos(trees.to_vec())
            }
            None if trees
                .iter()
                .any(|tree| tree.kind == Kind::Quoted || tree.is_any(&["=..", "@<", "@>", "@=<", "@>="])) =>
            {
                return unsupported(format!("the goal `{}` is not supported", source(trees)));
            }
            None => return malformed(format!("expected a literal, found `{}`", source(trees))),
        },
    };
    Ok(vec![vec![goal]])
}
