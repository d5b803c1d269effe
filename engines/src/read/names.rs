//! Lists of shown names, as clingo prints an answer set.

use std::io::Read;

use super::comments::blank_comments;
use super::terms::split_terms;
use super::{Scanner, read_text};
use crate::{Assumption, Result};

impl Assumption {
    /// Reads one list of literals from each line that has more than comments, which are `% ...` and
    /// `%* ... *%`. Literals are `a` or `not a`, and blanks, commas or full stops separate them.
    ///
    /// ```
    /// use aspcount_engines::Assumption;
    ///
    /// let lists = Assumption::read_lists("p(1, 2), not q\nr(\"a b\").\n".as_bytes())?;
    /// assert_eq!(lists[0], [Assumption::new("p(1, 2)", true), Assumption::new("q", false)]);
    /// assert_eq!(lists[1], [Assumption::new("r(\"a b\")", true)]);
    /// # Ok::<(), aspcount_engines::Error>(())
    /// ```
    pub fn read_lists(input: impl Read) -> Result<Vec<Vec<Assumption>>> {
        let mut text = read_text(input)?;
        blank_comments(&mut text)?;
        let mut scanner = Scanner::new(&text);
        let mut lists = Vec::new();
        while !scanner.at_end() {
            lists.push(literals(&scanner.take_line())?);
        }
        Ok(lists)
    }
}

fn literals(line: &Scanner<'_>) -> Result<Vec<Assumption>> {
    let is_separator = |byte: u8| byte.is_ascii_whitespace() || b",.".contains(&byte);
    let terms = split_terms(line.remaining(), is_separator)
        .ok_or_else(|| line.fault("expected each bracket and quote to be closed on its line"))?;
    let mut terms = terms.into_iter().filter(|term| !term.is_empty());
    let mut literals = Vec::new();
    while let Some(term) = terms.next() {
        if term == b"not" {
            let name = terms.next().ok_or_else(|| line.fault("expected an atom after `not`"))?;
            literals.push(Assumption::new(name, false));
        } else {
            literals.push(Assumption::new(term, true));
        }
    }
    Ok(literals)
}
