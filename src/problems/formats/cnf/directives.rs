//! The lines of a CNF that say what is to be counted.
//!
//! | line | from |
//! | --- | --- |
//! | `c t TYPE`, `c p show VARIABLES 0`, `c p weight LITERAL WEIGHT 0` | the Model Counting Competition |
//! | `c ind VARIABLES 0` | ApproxMC and UniGen |
//! | `c p optshow VARIABLES 0`, `c MUST MULTIPLY BY FACTOR 0` | the preprocessor Arjun |
//! | `w VARIABLE PROBABILITY` | Cachet |
//! | `w LITERAL WEIGHT 0` after `p wcnf`, `vp VARIABLES 0` | the competition of 2020 |
//! | `c weights POSITIVE NEGATIVE ...` | miniC2D and PySDD |
//! | `c VARIABLE NAME` | tools for feature models |
//!
//! Each is read to its end, and the closing 0 is optional. They may come before the header and in any order, so
//! they keep their place in the file for the checks that follow.

use std::collections::{BTreeMap, BTreeSet};

use engines::read::{Scanner, fraction, is_probability};
use num_bigint::BigInt;
use num_traits::One;

use crate::problems::formats::dimacs::{comment, end_of_line};
use crate::problems::formats::notes::Notes;
use crate::{Error, Fraction, Result};

/// The largest N of a factor `2**N`. A few bytes must not ask for a number that takes hours to print.
const MAX_DOUBLINGS: u32 = 10_000_000;

/// What to say of a line that is nearly a directive. As a comment, it would leave another count than was meant.
const MISSPELT: &str = "expected `c p weight LITERAL WEIGHT 0` for a weight, or `c p show VARIABLES 0` for a projection; \
    if this line is only a comment, delete it";

/// Something that the file says, and where.
pub(super) struct Stated<'a, T> {
    pub(super) value: T,
    pub(super) at: Scanner<'a>,
}

/// The type of a `c t` line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct CountType {
    pub(super) projected: bool,
    pub(super) weighted: bool,
}

#[derive(Default)]
pub(super) struct Directives<'a> {
    pub(super) count_type: Option<Stated<'a, CountType>>,
    /// `c p show`.
    pub(super) shown: Option<BTreeSet<u32>>,
    /// `c p optshow`: the shown variables, and others that are functions of them.
    pub(super) determined: BTreeSet<u32>,
    /// `c ind`.
    pub(super) independent: Option<BTreeSet<u32>>,
    /// `c p weight`, by literal.
    pub(super) weights: BTreeMap<i32, Stated<'a, Fraction>>,
    /// Cachet's `w`, by variable. `None` is for one whose literals both weigh 1.
    pub(super) probabilities: BTreeMap<i32, Stated<'a, Option<Fraction>>>,
    /// The `w` lines of 2020, by literal.
    pub(super) lone_weights: BTreeMap<i32, Stated<'a, Fraction>>,
    /// `c weights`: two numbers for each variable.
    pub(super) weight_list: Option<Stated<'a, Vec<Fraction>>>,
    pub(super) factor: Option<Fraction>,
    /// Comments that start with a number, and their text. They may be names.
    pub(super) labels: Vec<(u32, &'a [u8])>,
    /// The largest variable in any of these.
    pub(super) largest: Option<Stated<'a, u32>>,
}

impl<'a> Directives<'a> {
    /// Consumes a comment, which may be a directive.
    pub(super) fn comment(&mut self, scanner: &mut Scanner<'a>, notes: &mut Notes) -> Result<()> {
        refuse_no_break_space(*scanner)?;
        refuse_missing_blank(*scanner)?;
        let Some(mut line) = comment(scanner, notes) else { return Ok(()) };
        let keyword = line.word();
        let has_number = matches!(line.peek_word(), [b'0'..=b'9', ..] | [b'-' | b'.', b'0'..=b'9', ..]);
        match keyword {
            b"t" if !line.at_end() => self.count_type(line, notes)?,
            b"p" => self.problem_line(line, notes)?,
            b"ind" if has_number => {
                let variables = self.variables(line, notes)?;
                self.independent.get_or_insert_default().extend(variables);
            }
            b"MUST" if line.accept("MULTIPLY") && line.accept("BY") => self.factor(line, notes)?,
            b"must" | b"Must" if line.peek_word().eq_ignore_ascii_case(b"multiply") => {
                return Err(line.fault("expected `c MUST MULTIPLY BY` in capitals, if this is a factor"));
            }
            b"weights" if has_number && numbers(line).is_some() => {
                let list = self.weight_list.get_or_insert(Stated { value: Vec::new(), at: line });
                list.value.extend(numbers(line).unwrap_or_default());
            }
            [b'1'..=b'9', ..] if !line.at_end() => {
                // FeatureIDE marks the variables that it has added with a dollar sign.
                let digits = keyword.strip_suffix(b"$").unwrap_or(keyword);
                let variable = std::str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok());
                self.labels.extend(variable.map(|variable| (variable, line.remaining().trim_ascii())));
            }
            // MaxCount has the variables to maximize over in such a line.
            b"weight" | b"w" | b"show" | b"max" if has_number && numbers(line).is_some() => {
                return Err(line.fault(MISSPELT));
            }
            _ => {}
        }
        Ok(())
    }

    fn problem_line(&mut self, mut line: Scanner<'a>, notes: &mut Notes) -> Result<()> {
        match line.word() {
            b"show" => self.show(line, notes)?,
            b"optshow" => {
                let variables = self.variables(line, notes)?;
                self.determined.extend(variables);
            }
            b"weight" => {
                let (literal, weight) = self.literal_weight(line, notes)?;
                insert_weight(&mut self.weights, literal, weight)?;
            }
            // Some of SATLIB's files keep an earlier header as a comment.
            b"cnf" | b"" => {}
            _ if fraction(line.peek_word()).is_some() => return Err(line.fault(MISSPELT)),
            _ => {
                notes.at(&line, "this `c p` line is neither `show` nor `weight`, and is taken for a comment")
            }
        }
        Ok(())
    }

    fn count_type(&mut self, mut line: Scanner<'a>, notes: &mut Notes) -> Result<()> {
        let name = String::from_utf8_lossy(line.word()).to_ascii_lowercase();
        if !["mc", "wmc", "pmc", "pwmc"].contains(&name.as_str()) {
            // Older files have remarks such as `c t = 5`.
            let is_one_word = line.at_end() && name.starts_with(char::is_alphabetic);
            if is_one_word || name.contains("mc") {
                return Err(Error::Unsupported(format!(
                    "line {}: the type `{}` is not supported; `c t` takes mc, wmc, pmc or pwmc",
                    line.line(),
                    name.chars().take(40).collect::<String>().escape_debug()
                )));
            }
            notes.at(&line, "this `c t` line names no type of count, and is ignored");
            return Ok(());
        }
        if !line.at_end() {
            notes.at(&line, "the text after the type is ignored");
        }
        let value = CountType { projected: name.contains('p'), weighted: name.contains('w') };
        if self.count_type.as_ref().is_some_and(|earlier| earlier.value != value) {
            return Err(line.fault("expected the same type as in the earlier `c t` line"));
        }
        self.count_type = Some(Stated { value, at: line });
        Ok(())
    }

    fn variables(&mut self, mut line: Scanner<'a>, notes: &mut Notes) -> Result<Vec<u32>> {
        let mut variables = Vec::new();
        while !line.at_end() {
            match self.literal(&mut line, 0, "a variable or 0")? {
                0 => break,
                variable => variables.push(variable as u32),
            }
        }
        close(line, notes)?;
        Ok(variables)
    }

    pub(super) fn show(&mut self, line: Scanner<'a>, notes: &mut Notes) -> Result<()> {
        let variables = self.variables(line, notes)?;
        self.shown.get_or_insert_default().extend(variables);
        Ok(())
    }

    fn literal_weight(
        &mut self,
        mut line: Scanner<'a>,
        notes: &mut Notes,
    ) -> Result<(i32, Stated<'a, Fraction>)> {
        let at = line;
        let literal = self.literal(&mut line, -i32::MAX, "a literal")?;
        let value = number(&mut line, "a weight such as 0.25, 1e-3 or 1/3")?;
        close(line, notes)?;
        Ok((literal, Stated { value, at }))
    }

    /// Reads a line that starts with `w`.
    pub(super) fn weight_line(
        &mut self,
        mut line: Scanner<'a>,
        weighs_literal: bool,
        notes: &mut Notes,
    ) -> Result<()> {
        if !line.accept("w") {
            return Err(line.expected("a literal or 0"));
        } else if weighs_literal {
            let (literal, weight) = self.literal_weight(line, notes)?;
            return insert_weight(&mut self.lone_weights, literal, weight);
        }
        let at = line;
        if line.peek() == Some(b'-') {
            return Err(line.expected("a variable; to weigh a literal, write `c p weight LITERAL WEIGHT 0`"));
        }
        let variable = self.literal(&mut line, 1, "a variable")?;
        let before = line;
        let what = "a probability from 0 to 1, or -1 for no weight";
        let value = match number(&mut line, what)? {
            number if is_probability(&number) => Some(number),
            number if number == -Fraction::one() => None,
            _ => return Err(before.expected(what)),
        };
        if self.probabilities.insert(variable, Stated { value, at }).is_some() {
            return Err(at.expected("a variable that has no weight yet"));
        }
        close(line, notes)
    }

    fn factor(&mut self, mut line: Scanner<'a>, notes: &mut Notes) -> Result<()> {
        if self.factor.is_some() {
            return Err(line.fault("expected `c MUST MULTIPLY BY` only once"));
        }
        let field = line.peek_word();
        if let Some(exponent) = field.strip_prefix(b"2**").or(field.strip_prefix(b"2^")) {
            let exponent = Scanner::new(exponent)
                .number(0..=MAX_DOUBLINGS.into(), "an exponent")
                .map_err(|_| line.expected(format_args!("`2**N` with N from 0 to {MAX_DOUBLINGS}")))?;
            line.word();
            self.factor = Some(Fraction::from_integer(BigInt::one() << exponent));
        } else {
            self.factor = Some(number(&mut line, "a factor such as 8, 2**3, 0.5 or 1/3")?);
        }
        close(line, notes)
    }

    fn literal(&mut self, line: &mut Scanner<'a>, least: i32, what: &str) -> Result<i32> {
        let at = *line;
        let literal = line.number(least.into()..=i32::MAX.into(), what)? as i32;
        if self.largest.as_ref().is_none_or(|largest| literal.unsigned_abs() > largest.value) {
            self.largest = Some(Stated { value: literal.unsigned_abs(), at });
        }
        Ok(literal)
    }
}

/// `cp show 1 0` is a comment by the letter of the format, and a directive to any reader.
fn refuse_missing_blank(mut scanner: Scanner<'_>) -> Result<()> {
    let mut line = scanner.take_line();
    match line.word() {
        b"cp" | b"ct" | b"cind" if !line.at_end() => Err(line.fault("expected a blank after the `c`")),
        _ => Ok(()),
    }
}

/// A directive that was copied from a web page can have no-break spaces, and would pass for a plain comment.
fn refuse_no_break_space(mut scanner: Scanner<'_>) -> Result<()> {
    let line = scanner.take_line();
    let text = line.remaining();
    let ascii = text.iter().take_while(|byte| byte.is_ascii()).count();
    // In UTF-8 and in Latin-1.
    if !matches!(text[ascii..], [0xc2, 0xa0, ..] | [0xa0, ..]) {
        return Ok(());
    }
    let words = text.split(|byte| byte.is_ascii_whitespace() || matches!(byte, 0xc2 | 0xa0));
    match words.filter(|word| !word.is_empty()).take(2).collect::<Vec<_>>()[..] {
        [b"c", b"t" | b"p" | b"ind" | b"MUST"] => Err(line.fault("expected a blank, found a no-break space")),
        _ => Ok(()),
    }
}

fn insert_weight<'a>(
    weights: &mut BTreeMap<i32, Stated<'a, Fraction>>,
    literal: i32,
    weight: Stated<'a, Fraction>,
) -> Result<()> {
    let at = weight.at;
    if literal == 0 || weights.insert(literal, weight).is_some() {
        return Err(at.expected("a literal that has no weight yet"));
    }
    Ok(())
}

/// The rest of the line, if it is all numbers.
fn numbers(mut line: Scanner<'_>) -> Option<Vec<Fraction>> {
    std::iter::from_fn(|| (!line.at_end()).then(|| fraction(line.word()))).collect()
}

fn number(line: &mut Scanner<'_>, what: &str) -> Result<Fraction> {
    let before = *line;
    fraction(line.word()).ok_or_else(|| before.expected(what))
}

/// Scripts that convert these lines often add a 0 to the one that is there.
fn close(mut line: Scanner<'_>, notes: &mut Notes) -> Result<()> {
    while line.accept("0") {}
    end_of_line(&line, notes)
}
