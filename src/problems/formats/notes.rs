//! What a reader has passed over or had to assume. The caller decides whether to print it.

use engines::read::Scanner;

#[derive(Default)]
pub(super) struct Notes {
    notes: Vec<String>,
    /// The messages that [`at`](Self::at) has had.
    said: Vec<&'static str>,
}

impl Notes {
    /// A note on the file as a whole.
    pub(super) fn add(&mut self, message: impl Into<String>) {
        self.notes.push(message.into());
    }

    /// A note on the current line. A message is kept only for its first line, which also keeps reading linear.
    pub(super) fn at(&mut self, scanner: &Scanner<'_>, message: &'static str) {
        if !self.said.contains(&message) {
            self.said.push(message);
            self.add(format!("line {}, and any like it: {message}", scanner.line()));
        }
    }

    pub(super) fn finish(self) -> Vec<String> {
        self.notes
    }
}
