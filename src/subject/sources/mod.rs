//! The files of a program, with all that they include and the sources that aspcount adds to them.

mod handover;

use std::collections::{BTreeSet, HashMap};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use engines::Input;
use engines::read::lexer::{Token, code, directives};
use engines::read::{
    Part, Signature, check_constants, check_depth, check_extensions, includes, parts_in, scripts_in,
    take_incmode,
};
use sha2::{Digest, Sha256};

pub use self::handover::Handover;
use super::steps::{Horizon, LAST_PART, note_on_parts, show_again};
use super::{Problog, Reading, tags};
use crate::inspect::Statement;
use crate::probabilistic::{self, Language, Rewritten, Route, Text, helpers};
use crate::{Error, Remark, Result};

/// The clean text of a program that must be ground, with all that it includes.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    /// The indices of those that the user has named.
    roots: Vec<usize>,
    /// The index of each file by its canonical path. A grounder reads a file once, however often it is named.
    indices: HashMap<PathBuf, usize>,
    route: Route,
    /// Each as `name=value`.
    constants: Vec<Vec<u8>>,
    /// Has read the texts as the user gave them.
    hasher: Sha256,
    /// For an incremental program, its last step and the index of the file that is its driver.
    steps: Option<(Horizon, usize)>,
    /// So many of the files, from the first on, are the user's.
    given: usize,
    /// Their rules, once those have [tags](super::tags).
    statements: Option<Arc<[Statement]>>,
}

#[derive(Clone, Debug)]
struct SourceFile {
    /// What messages call it.
    name: String,
    /// As the user or the including file gives it. `None` for a text that is in no file.
    path: Option<PathBuf>,
    text: Vec<u8>,
    /// Where the text names a file that exists, and that file's index.
    includes: Vec<(Range<usize>, usize)>,
}

impl Sources {
    pub(super) fn add_file(&mut self, path: &Path, text: Vec<u8>) -> Result<()> {
        let first_new = self.files.len();
        let root = self.index_of(path, || Ok(text))?;
        self.roots.push(root);
        self.add_includes(first_new)
    }

    /// Adds a clean `text` that is in no file.
    pub(super) fn add_text(&mut self, name: &str, text: Vec<u8>) -> Result<()> {
        self.roots.push(self.files.len());
        self.files.push(SourceFile { name: name.into(), path: None, text, includes: Vec::new() });
        self.add_includes(self.files.len() - 1)
    }

    /// The SHA-256 of the user's texts and then the constants, with a NUL between each two. Unlike the output of a
    /// grounder, it does not depend on the names that a question asks for.
    pub fn sha256(&self) -> [u8; 32] {
        self.hasher.clone().finalize().into()
    }

    /// Refuses the syntax of clingo's extensions. With a `#theory`, it is the ground program that shows whether any
    /// theory atom is left.
    fn refuse_extensions(&self) -> Result<()> {
        if self.files.iter().any(|file| directives(&file.text, "#theory").next().is_some()) {
            return Ok(());
        }
        self.files.iter().try_for_each(|file| file.check(check_extensions))
    }

    fn texts(&self) -> Vec<Text<'_>> {
        self.files
            .iter()
            .map(|file| Text { name: &file.name, path: file.path.as_deref(), bytes: &file.text })
            .collect()
    }

    /// Takes the texts so far for all that the user has given, and makes them ready for their grounder.
    pub(super) fn prepare(&mut self, Reading { language, constants, steps, .. }: Reading) -> Result<()> {
        self.given = self.files.len();
        let given: Vec<&[u8]> =
            self.files.iter().map(|file| &file.text).chain(&constants).map(Vec::as_slice).collect();
        self.hasher.update(given.join(&0));
        self.hasher.update(steps.map_or(String::new(), |steps| format!("\0{steps}")));
        check_constants(&given[..self.files.len()], &given[self.files.len()..])?;
        // Only gringo has constants.
        let language = language.or((!constants.is_empty()).then_some(Language::Gringo));
        self.constants = constants;
        let has_incmode =
            self.files.iter_mut().map(|file| take_incmode(&mut file.text)).filter(|&has| has).count() > 0;
        self.route = probabilistic::route(&self.texts(), language)?;
        if self.route != Route::Problog {
            self.refuse_extensions()?;
        }
        if let Some(horizon) = Horizon::of(steps, has_incmode, &self.parts())? {
            return self.add_driver(horizon);
        }
        let preamble = match self.route {
            Route::Problog if !self.constants.is_empty() => {
                return Err(Error::Options("ProbLog's language has no constants to set".into()));
            }
            Route::Unchanged | Route::Problog => return Ok(()),
            Route::Dormant => probabilistic::dormant_preamble(&self.texts())?,
            Route::Rewritten | Route::Plain => self.rewrite()?,
        };
        self.add_text("aspcount's helpers", preamble)?;
        self.name_all_atoms()
    }

    fn add_driver(&mut self, horizon: Horizon) -> Result<()> {
        if !matches!(self.route, Route::Unchanged | Route::Dormant) {
            return Err(Error::Unsupported(
                "a probabilistic program cannot be incremental; give the probabilities in a file of weights"
                    .into(),
            ));
        } else if self.has_main() {
            return Err(Error::Options(
                "a script of this program has a `main`, which decides what is ground; leave that out to have the steps ground".into(),
            ));
        }
        // In an incremental program, `query(t)` asks for no probability.
        (self.route, self.steps) = (Route::Unchanged, Some((horizon, self.files.len())));
        self.add_text("aspcount's steps", horizon.driver().into())?;
        self.name_all_atoms()?;
        self.add_text("aspcount's shown atoms", show_again(&self.shown_signatures()).into())
    }

    pub(super) fn with_horizon(&self, horizon: Horizon) -> Sources {
        let mut changed = self.clone();
        if let Some((own, driver)) = &mut changed.steps {
            *own = horizon;
            changed.files[*driver].text = horizon.driver().into();
        }
        changed
    }

    /// The step that these sources try as their last, if they have `#include <incmode>` and no given number of steps.
    pub fn open_step(&self) -> Option<u32> {
        self.steps.filter(|(horizon, _)| horizon.is_open).map(|(horizon, _)| horizon.step)
    }

    pub(super) fn parts(&self) -> Vec<Part> {
        let mut parts = Vec::new();
        for part in self.files[..self.given].iter().flat_map(|file| parts_in(&file.text)) {
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        parts
    }

    fn has_main(&self) -> bool {
        self.files[..self.given].iter().flat_map(|file| scripts_in(&file.text)).any(|(_, has_main)| has_main)
    }

    /// What the user should hear before any answer: that some `#program` parts are not ground.
    pub fn note(&self) -> Option<Remark> {
        note_on_parts(&self.parts(), self.steps.is_some()).filter(|_| !self.has_main())
    }

    /// Makes these atoms, or all of these signatures, known to the questions even if `#show` hides them.
    pub fn name_atoms(&mut self, names: &[&[u8]]) -> Result<()> {
        // A script's `main` can ground atoms after the statements that name them. A single atom is then unknown, which is
        // an error, but a signature would silently stand for only some of its atoms.
        let (has_main, is_signature) =
            (self.has_main(), |name: &[u8]| name.contains(&b'/') && !name.contains(&b'('));
        let naming = Sources::naming(names.iter().filter(|name| !(has_main && is_signature(name))));
        if naming.is_empty() {
            return Ok(());
        }
        let part = if self.steps.is_some() { LAST_PART } else { "" };
        self.add_text("aspcount's names", format!("{part}{naming}").into())
    }

    /// The same for every atom.
    pub fn name_all_atoms(&mut self) -> Result<()> {
        if self.show_statements().is_empty() {
            return Ok(());
        }
        let mut signatures = self.signatures();
        signatures.retain(|signature| !signature.trim_start_matches('-').starts_with(helpers::PREFIX));
        self.name_atoms(&Vec::from_iter(signatures.iter().map(String::as_bytes)))
    }

    /// These sources, changed so that `why` and `explain` can give the line of a ground rule. What they are ground to must go
    /// through [`locate`](Self::locate). A probabilistic program stays as it is, and so does one with a `main`.
    pub fn with_lines(&self) -> Result<Sources> {
        let (mut tagged, mut statements) = (self.clone(), Vec::new());
        if matches!(self.route, Route::Unchanged | Route::Dormant) && !self.has_main() {
            for file in &mut tagged.files[..self.given] {
                file.replace_text(tags::tagged(&file.text, &file.name, &mut statements));
            }
            tagged.add_text("aspcount's tags", tags::declarations(statements.len()).into())?;
            tagged.statements = Some(statements.into());
        }
        Ok(tagged)
    }

    pub(super) fn statements(&self) -> Option<Arc<[Statement]>> {
        self.statements.clone()
    }

    /// The program, if it is for ProbLog's grounder. Any other is for gringo or clingo, by [`hand_over`](Self::hand_over).
    pub fn for_problog(&self) -> Option<Problog> {
        (self.route == Route::Problog).then(|| Problog::of(&self.texts()))
    }

    /// Returns the one more text that the new ones need.
    fn rewrite(&mut self) -> Result<Vec<u8>> {
        let Rewritten { texts, preamble } =
            probabilistic::rewrite(&self.texts(), self.route, &self.constants)?;
        for (file, text) in self.files.iter_mut().zip(texts) {
            file.replace_text(text);
            // Rewriting can add levels.
            file.check(check_depth)?;
        }
        Ok(preamble)
    }

    /// Checks the files from `next` on, and adds what they include, and what those do.
    fn add_includes(&mut self, mut next: usize) -> Result<()> {
        while next < self.files.len() {
            self.files[next].check(check_depth)?;
            for (span, name) in Vec::from_iter(includes(&self.files[next].text)) {
                // A file that is nowhere is left to the grounder, which says so with the line.
                if let Some(path) = resolve(&path_of(name), self.files[next].path.as_deref()) {
                    let included = self.index_of(&path, || read_included(&path))?;
                    self.files[next].includes.push((span, included));
                }
            }
            next += 1;
        }
        Ok(())
    }

    fn index_of(&mut self, path: &Path, read: impl FnOnce() -> Result<Vec<u8>>) -> Result<usize> {
        let canonical = if is_stdin(path) { None } else { path.canonicalize().ok() };
        let index = *self.indices.entry(canonical.unwrap_or_else(|| path.into())).or_insert(self.files.len());
        if index == self.files.len() {
            let name = name_of(path);
            let text = read().map_err(|error| in_file(&name, error))?;
            self.files.push(SourceFile { name, path: Some(path.into()), text, includes: Vec::new() });
        }
        Ok(index)
    }

    /// The language of each script, and whether it has the word `main`. A function of that name decides what is ground.
    pub fn scripts(&self) -> Vec<(String, bool)> {
        self.files.iter().flat_map(|file| scripts_in(&file.text)).collect()
    }

    /// The `#show` statements of all files, without their comments.
    pub fn show_statements(&self) -> Vec<String> {
        let is_helper = |tokens: &[Token<'_>]| {
            tokens.first().is_some_and(|first| first.text.starts_with(helpers::PREFIX.as_bytes()))
        };
        let spell = |tokens: Vec<Token<'_>>| {
            let words: Vec<_> = tokens.iter().map(|token| String::from_utf8_lossy(token.text)).collect();
            format!("#show {}.", words.join(" "))
        };
        let all = self.files.iter().flat_map(|file| directives(&file.text, "#show"));
        all.filter(|tokens| !is_helper(tokens)).map(spell).collect()
    }

    /// Signatures such as `p/2`, among which are those of all atoms.
    fn signatures(&self) -> Vec<String> {
        let all: BTreeSet<Signature<'_>> =
            self.files.iter().flat_map(|file| Signature::all_in(&file.text)).collect();
        let constants = self.constant_names();
        let mut signatures = Vec::new();
        for Signature { predicate, arity } in all {
            signatures.push(format!("{predicate}/{arity}"));
            // gringo 5.4 fails on the atom `-k` if `k` is a constant.
            if arity > 0 || !constants.contains(&predicate.as_bytes()) {
                signatures.push(format!("-{predicate}/{arity}"));
            }
        }
        signatures
    }

    /// Those of the atoms that are shown, but for the names of constants, which as terms would be replaced by their values.
    fn shown_signatures(&self) -> Vec<String> {
        let statements = self.files[..self.given].iter().flat_map(|file| directives(&file.text, "#show"));
        let listed: Vec<String> = statements
            .map(|tokens| tokens.iter().map(|token| String::from_utf8_lossy(token.text)).collect::<String>())
            .filter(|text| text.is_empty() || Signature::parse(text.as_bytes()).is_some())
            .collect();
        let constants = self.constant_names();
        let is_constant =
            |name: &str| constants.contains(&name.trim_start_matches('-').trim_end_matches("/0").as_bytes());
        let mut shown = if listed.is_empty() { self.signatures() } else { listed };
        shown.retain(|name| !is_constant(name) && !name.trim_start_matches('-').starts_with(helpers::PREFIX));
        shown
    }

    fn constant_names(&self) -> Vec<&[u8]> {
        let given = self.constants.iter().filter_map(|text| code(text).next());
        let defined = self.files.iter().flat_map(|file| directives(&file.text, "#const"));
        given.chain(defined.filter_map(|tokens| tokens.into_iter().next())).map(|token| token.text).collect()
    }
}

impl SourceFile {
    /// The new `text` must name the same includes.
    fn replace_text(&mut self, text: Vec<u8>) {
        let included = |span: &Range<usize>| {
            self.includes.iter().find(|(old, _)| self.text[old.clone()] == text[span.clone()])
        };
        let spans = includes(&text).map(|(span, _)| span);
        self.includes = spans.filter_map(|span| included(&span).map(|&(_, index)| (span, index))).collect();
        self.text = text;
    }

    fn check(&self, check: fn(&[u8]) -> Result<()>) -> Result<()> {
        check(&self.text).map_err(|error| in_file(&self.name, error))
    }
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path == Path::new("-")
}

/// What messages call the input at `path`.
pub(super) fn name_of(path: &Path) -> String {
    if is_stdin(path) { "standard input".into() } else { path.display().to_string() }
}

pub(super) fn in_file(name: &str, error: Error) -> Error {
    Error::InFile { name: name.into(), error: Box::new(error) }
}

fn read_included(path: &Path) -> Result<Vec<u8>> {
    if is_stdin(path) {
        Input::read_source(io::stdin())
    } else if path.is_dir() {
        Err(io::Error::new(io::ErrorKind::IsADirectory, "this is a folder; name the files in it").into())
    } else {
        Input::read_source(std::fs::File::open(path)?)
    }
}

/// Looks where gringo does: in the working folder, beside the including file, and along `CLINGOPATH`.
fn resolve(name: &Path, includer: Option<&Path>) -> Option<PathBuf> {
    let mut candidates = vec![name.to_owned()];
    candidates.extend(includer.and_then(Path::parent).map(|folder| folder.join(name)));
    if let Some(folders) = std::env::var_os("CLINGOPATH") {
        candidates.extend(std::env::split_paths(&folders).map(|folder| folder.join(name)));
    }
    candidates.into_iter().find(|path| is_stdin(path) || path.exists())
}

#[cfg(unix)]
fn path_of(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn path_of(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}
