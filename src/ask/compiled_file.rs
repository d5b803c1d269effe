//! Compiled answer sets in a file. `docs/formats.md` has the layout.

use std::io::{BufWriter, Read, Write};

use super::AnswerSets;
use super::answer_sets::Compiled;
use super::shown::ByName;
use crate::circuit::{Circuit, Possible};
use crate::read::{COMPILED_MAGIC, read_text};
use crate::theory::Lit;
use crate::{Error, Method, Options, Result, Statistics};

const VERSION: u64 = 1;

/// The literal of an atom that was not kept.
const NOT_KEPT: u32 = u32::MAX;

impl AnswerSets {
    /// Writes a file from which [`read`](Self::read) makes the same answer sets, in this and every later release.
    ///
    /// ```
    /// use aspcount::{AnswerSets, Options, Program};
    ///
    /// let program = Program::read("asp 1 0 0\n1 1 2 1 2 0 0\n4 1 a 1 1\n0\n".as_bytes())?;
    /// let mut file = Vec::new();
    /// program.compile(&Options::default())?.write(&mut file)?;
    /// assert_eq!(AnswerSets::read(&file[..])?.count()?, 4u8.into());
    /// # Ok::<(), aspcount::Error>(())
    /// ```
    pub fn write(&self, mut output: impl Write) -> Result<()> {
        let (circuit, images) = self.compact_circuit()?;
        let compiled = &*self.compiled;
        let image = |literal: Lit| literal.through(&images).index() as u32;
        let mut body = Vec::new();
        let mut put = |word: u32| body.extend(word.to_le_bytes());
        put(compiled.statistics.width as u32);
        put(u32::from(compiled.statistics.method == Method::Search));
        put(compiled.is_determining.into());
        put(compiled.cost.as_ref().map_or(0, |levels| levels.len() as u32 + 1));
        for &level in compiled.cost.iter().flatten() {
            for shift in [0, 32, 64, 96] {
                put((level >> shift) as u32);
            }
        }
        put(compiled.names.len() as u32);
        for (name, &literal) in &compiled.names {
            put(image(literal));
            put(name.len() as u32);
            for bytes in name.chunks(4) {
                put(bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte)));
            }
        }
        put(self.reported.len() as u32);
        self.reported.iter().for_each(|&index| put(index as u32));
        put(compiled.atoms.len() as u32);
        compiled.atoms.iter().for_each(|literal| put(literal.map_or(NOT_KEPT, image)));
        circuit.to_words().for_each(put);

        writeln!(output, "{COMPILED_MAGIC}{VERSION}")?;
        output.write_all(&(body.len() as u64).to_le_bytes())?;
        output.write_all(&checksum(&body).to_le_bytes())?;
        output.write_all(&body)?;
        Ok(output.flush()?)
    }

    /// Reads what [`write`](Self::write) has written, plain or compressed. Its questions have no limits.
    ///
    /// # Errors
    ///
    /// [`Error::Malformed`] for a file that is damaged or cut off, and [`Error::Unsupported`] for one of a later release.
    pub fn read(input: impl Read) -> Result<AnswerSets> {
        let file = read_text(input)?;
        let (compiled, reported) = parse(&mut Words(body_of(&file)?))
            .ok_or_else(|| refusal("is damaged: its parts do not fit together"))?;
        Ok(AnswerSets::new(compiled, reported, &Options::default()))
    }

    /// Writes the circuit to `circuit` as a smooth d-DNNF in the format of c2d, whose models are the answer sets. To
    /// `names` goes a line for each name: its literal, or `true` or `false`, a tab, and the name.
    ///
    /// # Errors
    ///
    /// [`Error::Options`] unless the compilation was [determining](crate::Selection::determining) or projected.
    pub fn write_nnf(&self, circuit: impl Write, names: impl Write) -> Result<()> {
        if !self.compiled.is_determining {
            let why = "these answer sets were compiled without the hidden atoms that tell them apart, which a d-DNNF needs";
            return Err(Error::Options(format!("{why}; export it from the program")));
        }
        let (compact, images) = self.compact_circuit()?;
        let (mut circuit, mut names) = (BufWriter::new(circuit), BufWriter::new(names));
        compact.write_nnf(&mut circuit)?;
        for (name, literal) in self.reported_names() {
            match literal.through(&images) {
                Lit::TRUE => write!(names, "true\t"),
                Lit::FALSE => write!(names, "false\t"),
                own => write!(names, "{}{}\t", if own.is_positive() { "" } else { "-" }, own.var().index()),
            }?;
            names.write_all(name)?;
            writeln!(names)?;
        }
        circuit.flush()?;
        Ok(names.flush()?)
    }

    /// The circuit with the assumptions worked in, and the image of each variable in it.
    fn compact_circuit(&self) -> Result<(Circuit, Vec<Lit>)> {
        Ok(self.circuit().compact(&self.totals(&|_| Possible(true), &self.budget()?)?))
    }
}

fn checksum(bytes: &[u8]) -> u32 {
    let mut crc = flate2::Crc::new();
    crc.update(bytes);
    crc.sum()
}

fn refusal(why: &str) -> Error {
    Error::Malformed { line: 1, message: format!("this compiled file {why}; compile the program again") }
}

/// What follows the header, if that vouches for it.
fn body_of(file: &[u8]) -> Result<&[[u8; 4]]> {
    let Some(rest) = file.strip_prefix(COMPILED_MAGIC.as_bytes()) else {
        return Err(Error::Malformed { line: 1, message: format!("expected `{COMPILED_MAGIC}{VERSION}`") });
    };
    let (digits, rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    match String::from_utf8_lossy(digits).parse() {
        Ok(VERSION) => {}
        Ok(version) if version > VERSION => {
            return Err(Error::Unsupported(format!(
                "this compiled file has version {version}, and this aspcount reads up to {VERSION}; use a newer one"
            )));
        }
        _ => return Err(refusal("is damaged: it has no version")),
    }
    let rest = match rest.split_first() {
        Some((b'\n', rest)) => rest,
        Some(_) => return Err(refusal("is damaged: it has been saved as text")),
        None => rest,
    };
    let (length, rest) = rest.split_first_chunk().ok_or_else(|| refusal("is cut off"))?;
    let (sum, body) = rest.split_first_chunk().ok_or_else(|| refusal("is cut off"))?;
    if (body.len() as u64) < u64::from_le_bytes(*length) {
        Err(refusal("is cut off"))
    } else if body.len() as u64 > u64::from_le_bytes(*length) {
        Err(refusal("is damaged: it goes on after its end"))
    } else if checksum(body) != u32::from_le_bytes(*sum) {
        Err(refusal("is damaged: its checksum is wrong"))
    } else {
        Ok(body.as_chunks().0)
    }
}

/// The words that are still to be read.
struct Words<'f>(&'f [[u8; 4]]);

impl<'f> Words<'f> {
    fn take(&mut self, count: usize) -> Option<&'f [[u8; 4]]> {
        self.0.split_off(..count)
    }

    fn next(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.take(1)?[0]) as usize)
    }

    /// A length, and that many words.
    fn list(&mut self) -> Option<impl Iterator<Item = u32> + use<'f>> {
        let length = self.next()?;
        Some(self.take(length)?.iter().copied().map(u32::from_le_bytes))
    }
}

/// With the indices of the reported names.
fn parse(words: &mut Words<'_>) -> Option<(Compiled, Vec<usize>)> {
    let width = words.next()?;
    let method = if words.next()? == 1 { Method::Search } else { Method::Tables };
    let statistics = Statistics { width, method, ..Statistics::default() };
    let is_determining = words.next()? == 1;
    let mut cost = None;
    if let Some(levels) = words.next()?.checked_sub(1) {
        let bytes = words.take(levels.checked_mul(4)?)?.as_flattened();
        cost = Some(bytes.as_chunks().0.iter().copied().map(i128::from_le_bytes).collect());
    }
    let mut names = ByName::default();
    for _ in 0..words.next()? {
        let (literal, length) = (Lit::new(words.next()?), words.next()?);
        names.insert(words.take(length.div_ceil(4))?.as_flattened()[..length].to_vec(), literal);
    }
    let reported: Vec<usize> = words.list()?.map(|index| index as usize).collect();
    let atoms: Vec<Option<Lit>> =
        words.list()?.map(|word| (word != NOT_KEPT).then(|| Lit::new(word as usize))).collect();
    let circuit = Circuit::from_words(words.0.iter().copied().map(u32::from_le_bytes))?;

    let is_sound = reported.iter().all(|&index| index < names.len())
        && names
            .values()
            .chain(atoms.iter().flatten())
            .all(|literal| literal.var().index() < circuit.var_count());
    let compiled = Compiled {
        is_for_weighing: false,
        minus: None,
        circuit,
        names,
        atoms,
        cost,
        statistics,
        is_determining,
        alternatives: Default::default(),
    };
    is_sound.then_some((compiled, reported))
}
