//! Compiled answer sets in a file. `docs/formats.md` has the layout.

use std::io::{Read, Write};
use std::sync::Arc;

use engines::base::budget::Budget;
use engines::circuit::{Circuit, Possible};
use engines::read::{COMPILED_MAGIC, read_text};
use engines::theory::Lit;
use num_bigint::BigUint;

use super::answer_sets::Compiled;
use super::shown::ByName;
use super::words::{Words, Writer};
use super::{AnswerSets, Ranking, Weights};
use crate::{Error, Method, Result, Statistics};

/// Version 1 has no factor and no weights. Version 2 has the probabilities among the weights, and does not say how the
/// answer sets were chosen.
const VERSION: u64 = 3;

/// In the order of their numbers in a file.
const RANKINGS: [Ranking; 3] = [Ranking::Optimal, Ranking::Ignored, Ranking::Bounded];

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
        let mut words = Writer::default();
        words.put(compiled.statistics.width as u32);
        words.put(u32::from(compiled.statistics.method == Method::Search));
        words.put(compiled.is_determining.into());
        words.put(compiled.cost.as_ref().map_or(0, |levels| levels.len() as u32 + 1));
        words.0.extend(compiled.cost.iter().flatten().flat_map(|level| level.to_le_bytes()));
        words.put(compiled.names.len() as u32);
        for (name, &literal) in &compiled.names {
            words.put(image(literal));
            words.bytes(name);
        }
        words.put(self.reported.len() as u32);
        self.reported.iter().for_each(|&index| words.put(index as u32));
        words.put(compiled.atoms.len() as u32);
        compiled.atoms.iter().for_each(|literal| words.put(literal.map_or(NOT_KEPT, image)));
        words.put(self.is_of_formula.into());
        words.integer(&self.factor.clone().into());
        words.optional(self.weights.as_deref(), Writer::weights);
        words.optional(self.probabilities.as_deref(), Writer::weights);
        words.put(self.are_worlds_checked.into());
        words.put(RANKINGS.iter().take_while(|&&ranking| ranking != compiled.ranking).count() as u32);
        words.put(compiled.is_subset.into());
        words.optional(self.choices.as_deref(), Writer::choices);
        circuit.to_words().for_each(|word| words.put(word));
        let body = words.0;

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
        let (body, version) = body_of(&file)?;
        parse(&mut Words(body), version).ok_or_else(|| refusal("is damaged: its parts do not fit together"))
    }

    /// The circuit with the assumptions worked in, and the image of each variable in it.
    pub(super) fn compact_circuit(&self) -> Result<(Circuit, Vec<Lit>)> {
        Ok(self.circuit().compact(&self.totals(&|_| Possible(true), &Budget::new(&self.limits))?))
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

/// What follows the header, if that vouches for it, and the version.
fn body_of(file: &[u8]) -> Result<(&[[u8; 4]], u64)> {
    let Some(rest) = file.strip_prefix(COMPILED_MAGIC.as_bytes()) else {
        return Err(Error::Malformed { line: 1, message: format!("expected `{COMPILED_MAGIC}{VERSION}`") });
    };
    let (digits, rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let version = match String::from_utf8_lossy(digits).parse() {
        Ok(version @ 1..=VERSION) => version,
        Ok(version) if version > VERSION => {
            return Err(Error::Unsupported(format!(
                "this compiled file has version {version}, and this aspcount reads up to {VERSION}; use a newer one"
            )));
        }
        _ => return Err(refusal("is damaged: it has no version")),
    };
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
        Ok((body.as_chunks().0, version))
    }
}

fn parse(words: &mut Words<'_>, version: u64) -> Option<AnswerSets> {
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
        let literal = Lit::new(words.next()?);
        names.insert(words.bytes()?.to_vec(), literal);
    }
    let reported: Vec<usize> = words.list()?.map(|index| index as usize).collect();
    let atoms: Vec<Option<Lit>> =
        words.list()?.map(|word| (word != NOT_KEPT).then(|| Lit::new(word as usize))).collect();
    let (mut is_of_formula, mut factor, mut weights) = (false, BigUint::from(1u8), None);
    if version >= 2 {
        is_of_formula = words.next()? == 1;
        factor = words.integer()?.try_into().ok().filter(|factor| *factor != BigUint::ZERO)?;
        weights = words.optional(|words| words.weights(atoms.len()))?;
    }
    let (mut probabilities, mut are_worlds_checked, mut choices) = (None, false, None);
    // Version 2 does not say whether these are minimal sets, but those were projected.
    let (mut ranking, mut is_subset) = (Ranking::Optimal, version == 2 && is_determining);
    if version >= 3 {
        probabilities = words.optional(|words| words.weights(atoms.len()))?;
        are_worlds_checked = words.next()? == 1;
        ranking = *RANKINGS.get(words.next()?)?;
        is_subset = words.next()? == 1;
        choices = words.optional(|words| words.choices(atoms.len()))?.map(Arc::new);
    } else if let Some(mixed) = weights.take_if(|weights| !is_of_formula && weights.names().any(is_choice)) {
        let (of_choices, given) = split(mixed);
        (probabilities, weights) = (Some(of_choices), given);
    }
    let [probabilities, weights] = [probabilities, weights].map(|weights| weights.map(Arc::new));
    let circuit = Circuit::from_words(words.0.iter().copied().map(u32::from_le_bytes))?;

    let is_sound = reported.iter().all(|&index| index < names.len())
        && names
            .values()
            .chain(atoms.iter().flatten())
            .all(|literal| literal.var().index() < circuit.var_count());
    let compiled = Compiled {
        circuit,
        names,
        atoms,
        cost,
        ranking,
        is_subset,
        statistics,
        is_determining,
        alternatives: Default::default(),
    };
    let all = AnswerSets::new(compiled, reported);
    is_sound.then_some(AnswerSets {
        factor,
        probabilities,
        are_worlds_checked,
        weights,
        choices,
        is_of_formula,
        ..all
    })
}

/// Whether `name` is that of a probabilistic program's choice, such as `0.3::a`.
fn is_choice(name: &[u8]) -> bool {
    let after_number = name.iter().position(|byte| !byte.is_ascii_digit() && *byte != b'.');
    after_number.is_some_and(|at| at > 0 && name[at..].starts_with(b"::"))
}

/// The weights of a file of version 2 as a program's probabilities, which have all the factors, and any that were given.
fn split(mut mixed: Weights) -> (Weights, Option<Weights>) {
    let mut probabilities = Weights::default();
    probabilities.factors = std::mem::take(&mut mixed.factors);
    for (literal, weight) in mixed.names.extract_if(.., |(literal, _)| is_choice(literal.name())) {
        probabilities.add(literal, weight);
    }
    let has_more = mixed.names().next().is_some() || mixed.atoms().next().is_some();
    (probabilities, has_more.then_some(mixed))
}
