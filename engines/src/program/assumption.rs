//! Literals over the names that a program shows.

/// A shown name that must, or must not, be in an answer set.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assumption {
    name: Vec<u8>,
    holds: bool,
}

impl Assumption {
    /// That the answer set shows `name`, or with `holds` false that it does not.
    pub fn new(name: impl AsRef<[u8]>, holds: bool) -> Self {
        Assumption { name: name.as_ref().to_vec(), holds }
    }

    /// The name that this is about.
    pub fn name(&self) -> &[u8] {
        &self.name
    }

    /// Whether the name must be shown, rather than must not.
    pub fn holds(&self) -> bool {
        self.holds
    }

    /// Reads `a`, `not a` or `\+a`.
    pub fn parse(text: impl AsRef<[u8]>) -> Self {
        let text = text.as_ref().trim_ascii();
        let after_not =
            text.strip_prefix(b"not").filter(|rest| rest.first().is_some_and(u8::is_ascii_whitespace));
        match after_not.or(text.strip_prefix(b"\\+")) {
            Some(name) => Assumption::new(name.trim_ascii(), false),
            None => Assumption::new(text, true),
        }
    }
}
