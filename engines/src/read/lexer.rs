//! The tokens of gringo's language. All that looks into a source goes through here, so all agree on what is a comment or a string.
//!
//! Any bytes are some tokens: it is the grounder that finds the syntax errors. The decimals and the operators of probabilistic
//! programs are tokens too, since no valid text of gringo's has them.

use std::ops::Range;

use memchr::memmem;

/// The symbols of several characters, each before any with which it starts.
const SYMBOLS: [&str; 28] = [
    "=\\=", "=:=", "\\==", "=..", "@=<", "@>=", "-->", "@<", "@>", ":-", ":~", "::", "->", "\\+", "\\=",
    "=<", "==", "!=", "<>", "<=", ">=", "..", "**", "//", "?-", "<<", ">>", "/\\",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Name,
    Variable,
    Integer,
    Decimal,
    /// With its quotes. A quote that its line does not close is a symbol.
    String,
    /// Such as `#show`.
    Keyword,
    /// All from `#script` to `#end`.
    Script,
    Symbol,
    Comment,
}

#[derive(Clone, Copy, Debug)]
pub struct Token<'t> {
    pub kind: TokenKind,
    pub start: usize,
    pub text: &'t [u8],
}

impl Token<'_> {
    pub fn span(&self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is(&self, text: &str) -> bool {
        self.text == text.as_bytes()
    }
}

/// The tokens of `source`, with its comments.
pub fn tokens(source: &[u8]) -> impl Iterator<Item = Token<'_>> {
    let mut rest = source;
    std::iter::from_fn(move || {
        rest = Some(rest.trim_ascii_start()).filter(|rest| !rest.is_empty())?;
        let (start, (kind, length)) = (source.len() - rest.len(), first_token(rest));
        Some(Token { kind, start, text: rest.split_off(..length)? })
    })
}

/// The tokens of `source`, without its comments.
pub fn code(source: &[u8]) -> impl Iterator<Item = Token<'_>> {
    tokens(source).filter(|token| token.kind != TokenKind::Comment)
}

/// The tokens of `source`, or none unless it has one of these `words`. Most of a large source is facts, and this skips those.
pub fn code_with<'t>(source: &'t [u8], words: &[&str]) -> impl Iterator<Item = Token<'t>> + use<'t> {
    let has_any = words.iter().any(|word| memmem::find(source, word.as_bytes()).is_some());
    code(if has_any { source } else { &[] })
}

/// The tokens between each `keyword` of `source` and the next full stop.
pub fn directives<'t>(source: &'t [u8], keyword: &'t str) -> impl Iterator<Item = Vec<Token<'t>>> {
    let mut tokens = code_with(source, &[keyword]);
    std::iter::from_fn(move || {
        tokens.find(|token| token.is(keyword))?;
        Some(tokens.by_ref().take_while(|token| !token.is(".")).collect())
    })
}

/// The kind and the length of the token with which `text` starts.
pub fn first_token(text: &[u8]) -> (TokenKind, usize) {
    let is_in_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_'".contains(byte) || !byte.is_ascii();
    match text[0] {
        b'%' => (TokenKind::Comment, comment_length(text)),
        b'"' => quoted_length(text).map_or((TokenKind::Symbol, 1), |length| (TokenKind::String, length)),
        b'0'..=b'9' => number(text),
        b'#' if text.starts_with(b"#script") => {
            (TokenKind::Script, memmem::find(text, b"#end").map_or(text.len(), |end| end + "#end".len()))
        }
        b'#' if text.starts_with(b"#sum+") => (TokenKind::Keyword, "#sum+".len()),
        b'#' => (TokenKind::Keyword, end_of_run(text, 1, u8::is_ascii_alphabetic)),
        b'(' | b')' | b',' => (TokenKind::Symbol, 1),
        first if is_in_word(&first) => {
            let letter = text.iter().find(|byte| !b"_'".contains(byte));
            let is_name = letter.is_some_and(|letter| letter.is_ascii_lowercase() || !letter.is_ascii());
            (if is_name { TokenKind::Name } else { TokenKind::Variable }, end_of_run(text, 0, is_in_word))
        }
        first => {
            let starts_text =
                |symbol: &&&str| symbol.as_bytes()[0] == first && text.starts_with(symbol.as_bytes());
            (TokenKind::Symbol, SYMBOLS.iter().find(starts_text).map_or(1, |symbol| symbol.len()))
        }
    }
}

fn end_of_run(text: &[u8], start: usize, is_in_run: fn(&u8) -> bool) -> usize {
    start + text[start..].iter().take_while(|byte| is_in_run(byte)).count()
}

fn number(text: &[u8]) -> (TokenKind, usize) {
    let whole = end_of_run(text, 0, u8::is_ascii_digit);
    let mut end = whole;
    if let [b'.', b'0'..=b'9', ..] = text[end..] {
        end = end_of_run(text, end + 1, u8::is_ascii_digit);
    }
    if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = text[end..] {
        end = end_of_run(text, end + 2, u8::is_ascii_digit);
    }
    // An integer can be such as `0x1F`.
    if end > whole {
        (TokenKind::Decimal, end)
    } else {
        (TokenKind::Integer, end_of_run(text, 0, u8::is_ascii_alphanumeric))
    }
}

/// Block comments nest, and a line comment within one hides its end.
fn comment_length(text: &[u8]) -> usize {
    let (mut length, mut depth) = (0, 0usize);
    loop {
        match text[length..] {
            [] => return length,
            [b'%', b'*', ..] => (length, depth) = (length + 2, depth + 1),
            [b'*', b'%', ..] => (length, depth) = (length + 2, depth - 1),
            [b'%', ..] => length = end_of_run(text, length, |byte| !b"\r\n".contains(byte)),
            _ => length += 1,
        }
        if depth == 0 {
            return length;
        }
    }
}

/// The length of the string or of Prolog's quoted name with which `text` starts, if it is closed on its line.
pub fn quoted_length(text: &[u8]) -> Option<usize> {
    let mut length = 1;
    loop {
        length += match text[length..] {
            [] | [b'\n', ..] | [b'\\', b'\n', ..] => return None,
            [b'\\', _, ..] => 2,
            [b'\'', b'\'', ..] if text[0] == b'\'' => 2,
            [quote, ..] if quote == text[0] => return Some(length + 1),
            _ => 1,
        };
    }
}

/// The contents of the string with which `text` starts, and what follows it.
pub fn unquoted(text: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let (mut contents, mut rest) = (Vec::new(), text.strip_prefix(b"\"")?);
    loop {
        let (byte, after) = match rest {
            [] => return None,
            [b'"', after @ ..] => return Some((contents, after)),
            [b'\\', b'n', after @ ..] => (b'\n', after),
            [b'\\', byte, after @ ..] | [byte, after @ ..] => (*byte, after),
        };
        contents.push(byte);
        rest = after;
    }
}
