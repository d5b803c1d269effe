//! The parts of a compiled file, as words of 32 bits.

use engines::Program;
use num_bigint::BigInt;
use num_traits::Signed;

use super::{Choices, Weights};
use crate::{Assumption, Atom, Body, Fraction, Head, Literal};

/// The words that have been written.
#[derive(Default)]
pub(super) struct Writer(pub(super) Vec<u8>);

impl Writer {
    pub(super) fn put(&mut self, word: u32) {
        self.0.extend(word.to_le_bytes());
    }

    /// A length, and that many bytes, filled up to whole words.
    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        self.put(bytes.len() as u32);
        self.0.extend(bytes);
        self.0.resize(self.0.len().next_multiple_of(4), 0);
    }

    pub(super) fn integer(&mut self, number: &BigInt) {
        self.bytes(&number.to_signed_bytes_le());
    }

    fn fraction(&mut self, number: &Fraction) {
        self.integer(number.numer());
        self.integer(number.denom());
    }

    /// A length, and what `put` writes of each item.
    fn each<T>(&mut self, items: &[T], put: impl Fn(&mut Self, &T)) {
        self.put(items.len() as u32);
        items.iter().for_each(|item| put(self, item));
    }

    /// Whether there is an item, and what `put` writes of it.
    pub(super) fn optional<T>(&mut self, item: Option<&T>, put: impl Fn(&mut Self, &T)) {
        self.put(item.is_some().into());
        item.into_iter().for_each(|item| put(self, item));
    }

    fn literal(&mut self, literal: Literal) {
        self.put(literal.atom().index() as u32);
        self.put(literal.is_positive().into());
    }

    pub(super) fn choices(&mut self, Choices(program): &Choices) {
        self.each(&Vec::from_iter(program.rules()), |words, rule| {
            words.put(rule.head.is_choice().into());
            words.each(rule.head.atoms(), |words, atom| words.put(atom.index() as u32));
            words.put(matches!(rule.body, Body::AtLeast(..)).into());
            words.integer(&rule.body.bound().into());
            words.each(&Vec::from_iter(rule.body.terms()), |words, &(literal, weight)| {
                words.literal(literal);
                words.put(weight);
            });
        });
        self.each(&Vec::from_iter(program.outputs()), |words, output| {
            words.bytes(output.name);
            words.literal(output.condition[0]);
        });
    }

    pub(super) fn weights(&mut self, weights: &Weights) {
        self.each(&weights.names, |words, (literal, weight)| {
            words.bytes(literal.name());
            words.put(literal.holds().into());
            words.fraction(weight);
        });
        self.each(&weights.literals, |words, (literal, weight)| {
            words.literal(*literal);
            words.fraction(weight);
        });
        self.each(&weights.events, |words, name| words.bytes(name));
        self.each(weights.alternatives(), |words, alternatives| {
            words.each(&alternatives.options, |words, (name, probability)| {
                words.bytes(name);
                words.fraction(probability);
            });
        });
        self.each(&weights.factors, Writer::fraction);
    }
}

/// The words that are still to be read. Each method reads what its namesake of [`Writer`] writes, or returns `None`.
pub(super) struct Words<'f>(pub(super) &'f [[u8; 4]]);

impl<'f> Words<'f> {
    pub(super) fn take(&mut self, count: usize) -> Option<&'f [[u8; 4]]> {
        self.0.split_off(..count)
    }

    pub(super) fn next(&mut self) -> Option<usize> {
        Some(u32::from_le_bytes(self.take(1)?[0]) as usize)
    }

    /// A length, and that many words.
    pub(super) fn list(&mut self) -> Option<impl Iterator<Item = u32> + use<'f>> {
        let length = self.next()?;
        Some(self.take(length)?.iter().copied().map(u32::from_le_bytes))
    }

    pub(super) fn bytes(&mut self) -> Option<&'f [u8]> {
        let length = self.next()?;
        Some(&self.take(length.div_ceil(4))?.as_flattened()[..length])
    }

    pub(super) fn integer(&mut self) -> Option<BigInt> {
        self.bytes().map(BigInt::from_signed_bytes_le)
    }

    fn fraction(&mut self) -> Option<Fraction> {
        Some(Fraction::new(self.integer()?, self.integer().filter(Signed::is_positive)?))
    }

    fn each<T>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        (0..self.next()?).map(|_| read(self)).collect()
    }

    pub(super) fn optional<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<Option<T>> {
        if self.next()? == 1 { read(self).map(Some) } else { Some(None) }
    }

    fn atom(&mut self, atom_count: usize) -> Option<Atom> {
        self.next().filter(|&index| index < atom_count).map(Atom::new)
    }

    fn literal(&mut self, atom_count: usize) -> Option<Literal> {
        let atom = self.atom(atom_count)?;
        Some(if self.next()? == 1 { atom.positive() } else { atom.negative() })
    }

    pub(super) fn choices(&mut self, atom_count: usize) -> Option<Choices> {
        let mut program = Program::new();
        (0..atom_count).for_each(|_| _ = program.add_atom());
        for _ in 0..self.next()? {
            let (is_choice, atoms) = (self.next()? == 1, self.each(|words| words.atom(atom_count))?);
            let head = if is_choice { Head::Choice(&atoms) } else { Head::Disjunction(&atoms) };
            let (is_weighted, bound) = (self.next()? == 1, self.integer()?.try_into().ok()?);
            let terms = self.each(|words| Some((words.literal(atom_count)?, words.next()? as u32)))?;
            let literals: Vec<Literal> = terms.iter().map(|&(literal, _)| literal).collect();
            program.add_rule(
                head,
                if is_weighted { Body::AtLeast(bound, &terms) } else { Body::All(&literals) },
            );
        }
        for _ in 0..self.next()? {
            program.add_output(self.bytes()?, &[self.literal(atom_count)?]);
        }
        Some(Choices(program))
    }

    /// Those of a program with so many atoms.
    pub(super) fn weights(&mut self, atom_count: usize) -> Option<Weights> {
        let mut weights = Weights::default();
        for _ in 0..self.next()? {
            weights.add(Assumption::new(self.bytes()?, self.next()? == 1), self.fraction()?);
        }
        for _ in 0..self.next()? {
            weights.add_literal(self.literal(atom_count)?, self.fraction()?);
        }
        weights.events = self.each(|words| Some(words.bytes()?.to_vec()))?;
        for _ in 0..self.next()? {
            let options = self.each(|words| Some((words.bytes()?.to_vec(), words.fraction()?)))?;
            weights.add_alternatives(options).ok()?;
        }
        weights.factors = self.each(Words::fraction)?;
        Some(weights)
    }
}
