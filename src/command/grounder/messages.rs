//! What a grounder says on standard error: passed on under the user's file names, and read for signs of failure.

use std::io::{self, BufRead, BufReader, Read, Write};

use crate::Handover;

#[derive(Default)]
pub struct Messages {
    pub has_error: bool,
    pub is_out_of_memory: bool,
    /// Whether the grounder has been built without Python.
    pub lacks_python: bool,
    /// Whether any was about a place in the input, which shows that the grounder has accepted its options.
    pub is_about_input: bool,
    /// The number of its infos and warnings.
    pub remarks: usize,
    /// The lines that have not been passed on.
    held: String,
}

impl Messages {
    /// Reads `stream` to its end. A grounder that is `on_trial` may be the wrong one to ask, so what it says is
    /// held back until it speaks of the input. An incremental program may be ground many times, so all about that is held back.
    pub fn relay(stream: impl Read, files: &Handover, on_trial: bool) -> Self {
        let mut messages = Messages::default();
        for line in BufReader::new(stream).split(b'\n').map_while(Result::ok) {
            let line = files.with_original_names(&String::from_utf8_lossy(&line));
            messages.read(&line);
            messages.held += &line;
            messages.held.push('\n');
            if (messages.is_about_input || !on_trial) && files.driver().is_none() {
                messages.pass_on();
            }
        }
        messages
    }

    pub fn pass_on(&mut self) {
        _ = io::stderr().write_all(std::mem::take(&mut self.held).as_bytes());
    }

    fn read(&mut self, line: &str) {
        let is_fatal = line.starts_with("*** ERROR");
        let severity = severity(line);
        self.has_error |= is_fatal || severity == Some("error");
        self.lacks_python |= line.contains("python support not available");
        self.is_about_input |= severity.is_some();
        self.remarks += usize::from(matches!(severity, Some("info" | "warning")));
        self.is_out_of_memory |= is_fatal && (line.contains("bad_alloc") || line.contains("MemoryError"));
    }
}

/// The word after the place in `a.lp:1:4-5: error: ...` or `<cmd>: warning: ...`. Indented lines quote the program.
fn severity(line: &str) -> Option<&'static str> {
    let follows_place = |word: &&str| {
        line.split_once(&format!(": {word}:"))
            .is_some_and(|(place, _)| place.ends_with(|last: char| last == '>' || last.is_ascii_digit()))
    };
    if line.starts_with("  ") {
        None
    } else {
        ["info", "warning", "note", "error"].into_iter().find(follows_place)
    }
}
