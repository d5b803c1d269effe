//! The tokens of both languages, nested by their brackets.
//!
//! Their texts have one character for each byte, so that a string in any encoding comes out as it went in.

use engines::read::block_comments;
use engines::read::lexer::{TokenKind, first_token, quoted_length};

use crate::{Error, Result};

/// Brackets nest at most this deep, since all that reads them recurses.
const DEEPEST: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Name,
    Variable,
    Integer,
    Decimal,
    /// A name in single quotes. Its text is without those.
    Quoted,
    String,
    /// Such as `#show`, and a whole script up to its `#end`.
    Keyword,
    Symbol,
    /// Its text is its opening bracket.
    Group,
}

#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub(super) kind: Kind,
    pub(super) text: String,
    pub(super) inner: Vec<Tree>,
    pub(super) line: u64,
}

impl Tree {
    pub(super) fn new(kind: Kind, text: impl Into<String>) -> Tree {
        Tree { kind, text: text.into(), inner: Vec::new(), line: 0 }
    }

    /// Whether it is this name, symbol or keyword, or a group with this bracket.
    pub(super) fn is(&self, text: &str) -> bool {
        self.text == text && self.kind != Kind::Quoted
    }

    pub(super) fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }
}

/// The pieces between the `separator`s that are in no group.
pub(super) fn split<'t>(
    trees: &'t [Tree],
    separator: &'static str,
) -> impl Iterator<Item = &'t [Tree]> + Clone {
    trees.split(move |tree| tree.is(separator))
}

/// Whether `test` holds for one of `trees`, or for one within them.
pub(super) fn any(trees: &[Tree], test: &impl Fn(&Tree) -> bool) -> bool {
    trees.iter().any(|tree| test(tree) || any(&tree.inner, test))
}

/// Whether `test` holds for `trees`, or for the contents of some group within them.
pub(super) fn any_list(trees: &[Tree], test: &impl Fn(&[Tree]) -> bool) -> bool {
    test(trees) || trees.iter().any(|tree| tree.kind == Kind::Group && any_list(&tree.inner, test))
}

/// The tokens as they were written, but for blanks.
pub(super) fn source(trees: &[Tree]) -> String {
    let spell = |tree: &Tree| match tree.kind {
        Kind::Group => format!("{}{}{}", tree.text, source(&tree.inner), closing(&tree.text)),
        Kind::Quoted => format!("'{}'", tree.text),
        _ => tree.text.clone(),
    };
    let mut text = String::new();
    for tree in trees {
        if !text.is_empty() && !tree.is("(") {
            text.push(' ');
        }
        text += &spell(tree);
    }
    text
}

pub(super) fn latin1(bytes: &[u8]) -> String {
    encoding_rs::mem::decode_latin1(bytes).into_owned()
}

pub(super) fn bytes(text: &str) -> Vec<u8> {
    encoding_rs::mem::encode_latin1_lossy(text).into_owned()
}

/// All of `text` but its comments.
pub(super) fn trees(text: &[u8]) -> Result<Vec<Tree>> {
    let blocks = block_comments(text);
    let (mut open, mut trees): (Vec<(Tree, Vec<Tree>)>, _) = (Vec::new(), Vec::new());
    let (mut position, mut line) = (0, 1);
    while let Some(&first) = text.get(position) {
        let rest = &text[position..];
        let fault = |message: &str| Error::Malformed { line, message: message.into() };
        let length = match rest {
            _ if first.is_ascii_whitespace() => 1,
            [b'%', ..] => blocks.length_at(text, position)?,
            [b'/', b'*', inside @ ..] => {
                4 + memchr::memmem::find(inside, b"*/")
                    .ok_or_else(|| fault("expected the `*/` that closes this comment"))?
            }
            [b'(' | b'[' | b'{', ..] if open.len() == DEEPEST => {
                return Err(fault("expected fewer open brackets"));
            }
            [b'(' | b'[' | b'{', ..] => {
                open.push((
                    Tree { line, ..Tree::new(Kind::Group, char::from(first)) },
                    std::mem::take(&mut trees),
                ));
                1
            }
            [b')' | b']' | b'}', ..] => {
                let fits = |(group, _): &(Tree, _)| closing(&group.text) == char::from(first);
                let (group, outer) =
                    open.pop().filter(fits).ok_or_else(|| fault("expected no such closing bracket here"))?;
                let inner = std::mem::replace(&mut trees, outer);
                trees.push(Tree { inner, ..group });
                1
            }
            _ => {
                let (kind, length) =
                    token(rest).ok_or_else(|| fault("expected the quote that closes this one"))?;
                trees.push(Tree { line, ..word(kind, &rest[..length]) });
                length
            }
        };
        line += rest[..length].iter().filter(|&&byte| byte == b'\n').count() as u64;
        position += length;
    }
    match open.pop() {
        Some((group, _)) => Err(Error::Malformed {
            line: group.line,
            message: format!("expected the `{}` that closes this `{}`", closing(&group.text), group.text),
        }),
        None => Ok(trees),
    }
}

fn closing(bracket: &str) -> char {
    match bracket {
        "(" => ')',
        "[" => ']',
        _ => '}',
    }
}

/// The kind and the length of the token with which `text` starts, unless that is a quote that its line does not close.
fn token(text: &[u8]) -> Option<(Kind, usize)> {
    if text[0] == b'\'' {
        return Some((Kind::Quoted, quoted_length(text)?));
    }
    let (kind, length) = first_token(text);
    let kind = match kind {
        TokenKind::Name => Kind::Name,
        TokenKind::Variable => Kind::Variable,
        TokenKind::Integer => Kind::Integer,
        TokenKind::Decimal => Kind::Decimal,
        TokenKind::String => Kind::String,
        TokenKind::Keyword | TokenKind::Script => Kind::Keyword,
        TokenKind::Symbol | TokenKind::Comment => Kind::Symbol,
    };
    (!text[..length].eq(b"\"")).then_some((kind, length))
}

fn word(kind: Kind, text: &[u8]) -> Tree {
    Tree::new(kind, latin1(if kind == Kind::Quoted { &text[1..text.len() - 1] } else { text }))
}
