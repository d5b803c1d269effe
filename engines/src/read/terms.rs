//! The brackets and strings of a name such as `p(1,"a, b")`, inside which separators separate nothing.

/// Follows a name byte by byte.
#[derive(Default)]
pub struct Nesting {
    depth: usize,
    in_string: bool,
    after_backslash: bool,
}

impl Nesting {
    pub fn step(&mut self, byte: u8) {
        if self.after_backslash {
            self.after_backslash = false;
        } else if self.in_string {
            self.after_backslash = byte == b'\\';
            self.in_string = byte != b'"';
        } else {
            match byte {
                b'"' => self.in_string = true,
                b'(' => self.depth += 1,
                b')' => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
    }

    pub fn in_string(&self) -> bool {
        self.in_string
    }

    /// Whether each bracket and string so far is closed.
    pub fn is_closed(&self) -> bool {
        self.depth == 0 && !self.in_string
    }
}

/// Splits `text` at the separators outside brackets and strings. `None` if one of those stays open.
pub fn split_terms(text: &[u8], is_separator: impl Fn(u8) -> bool) -> Option<Vec<&[u8]>> {
    let mut nesting = Nesting::default();
    let mut terms = Vec::new();
    let mut start = 0;
    for (position, &byte) in text.iter().enumerate() {
        if nesting.is_closed() && is_separator(byte) {
            terms.push(&text[start..position]);
            start = position + 1;
        }
        nesting.step(byte);
    }
    terms.push(&text[start..]);
    if nesting.is_closed() { Some(terms) } else { None }
}
