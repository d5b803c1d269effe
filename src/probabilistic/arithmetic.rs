//! The exact value of what stands before `::`.

use engines::read::fraction;
use num_traits::{Pow, Signed, ToPrimitive, Zero};

use super::tokens::{Kind, Tree, source, split, trees};
use super::{Fault, Outcome, malformed, unsupported};
use crate::Fraction;

/// The operators, those that bind least first.
const LEVELS: [&[&str]; 3] = [&["+", "-"], &["*", "/", "//", "mod"], &["**", "^"]];

/// Limits on the depth of an expression, and on the bits of a number in it.
const DEEPEST: usize = 200;
const MOST_BITS: u64 = 1 << 17;

enum Expression<'t> {
    Leaf(&'t [Tree]),
    /// An operator or a function, with its operands.
    Apply(&'t str, Vec<Expression<'t>>),
}

fn parse(trees: &[Tree], depth: usize) -> Outcome<Expression<'_>> {
    if depth > DEEPEST {
        return unsupported("this expression is too long");
    }
    let is_operator = |tree: &Tree| LEVELS.iter().any(|level| tree.is_any(level));
    let operand = |own| parse(own, depth + 1);
    for (level, operators) in LEVELS.iter().enumerate() {
        let mut places =
            (1..trees.len()).filter(|&at| trees[at].is_any(operators) && !is_operator(&trees[at - 1]));
        let is_power = level == LEVELS.len() - 1;
        if is_power && trees.first().is_some_and(|first| first.is("-")) {
            return Ok(Expression::Apply("-", vec![operand(&trees[1..])?]));
        } else if let Some(at) = if is_power { places.next() } else { places.next_back() } {
            return Ok(Expression::Apply(
                &trees[at].text,
                vec![operand(&trees[..at])?, operand(&trees[at + 1..])?],
            ));
        }
    }
    match trees {
        [group] if group.is("(") => operand(&group.inner),
        [leaf] if leaf.kind != Kind::Symbol => Ok(Expression::Leaf(trees)),
        [name, group] if name.kind == Kind::Name && group.is("(") => {
            Ok(Expression::Apply(&name.text, split(&group.inner, ",").map(operand).collect::<Outcome<_>>()?))
        }
        [first, inner @ .., last] if first.is("|") && last.is("|") => {
            Ok(Expression::Apply("abs", vec![operand(inner)?]))
        }
        _ => malformed(format!("expected an arithmetic expression, found `{}`", source(trees))),
    }
}

/// The exact value of an expression without variables, or why it has none.
pub(crate) fn evaluate(text: &[u8]) -> Result<Fraction, String> {
    let no_number = || format!("expected a probability, found `{}`", String::from_utf8_lossy(text));
    let value = value_of(&trees(text).map_err(|_| no_number())?);
    value.map_err(|fault| if let Fault::Unsupported(why) = fault { why } else { no_number() })
}

pub(super) fn value_of(trees: &[Tree]) -> Outcome<Fraction> {
    value(&parse(trees, 0)?)
}

fn value(expression: &Expression<'_>) -> Outcome<Fraction> {
    let (operator, operands) = match expression {
        Expression::Leaf(leaf) => {
            let text = source(leaf);
            return fraction(text.as_bytes())
                .map_or_else(|| malformed(format!("expected a probability, found `{text}`")), Ok);
        }
        Expression::Apply(operator, operands) => (*operator, operands),
    };
    let operands: Vec<Fraction> = operands.iter().map(value).collect::<Outcome<_>>()?;
    let bits = |number: &Fraction| number.numer().bits() + number.denom().bits();
    Ok(match (operator, &operands[..]) {
        _ if operands.iter().any(|own| bits(own) > MOST_BITS) => {
            return unsupported("this probability has too many digits");
        }
        ("/" | "//" | "mod", [_, b]) if b.is_zero() => {
            return unsupported("this probability divides by zero");
        }
        ("-", [a]) => -a,
        ("abs", [a]) => a.abs(),
        ("+", [a, b]) => a + b,
        ("-", [a, b]) => a - b,
        ("*", [a, b]) => a * b,
        ("/", [a, b]) => a / b,
        ("//", [a, b]) => (a / b).floor(),
        ("mod", [a, b]) => a - b * (a / b).floor(),
        ("min", [a, b]) => a.min(b).clone(),
        ("max", [a, b]) => a.max(b).clone(),
        ("**" | "^", [a, b]) => match b.to_integer().to_i32().filter(|_| b.is_integer()) {
            Some(power)
                if u64::from(power.unsigned_abs()) * bits(a) <= MOST_BITS && (power >= 0 || !a.is_zero()) =>
            {
                Pow::pow(a, power)
            }
            _ => return unsupported(format!("{a} to the power of {b} is no fraction of a fair size")),
        },
        _ => {
            return unsupported(format!(
                "`{operator}` does not give a fraction, so a probability cannot have it"
            ));
        }
    })
}
