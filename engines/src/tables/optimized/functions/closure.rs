//! Functions of loops whose clauses all say "h is unfounded only if b is" or "h is not unfounded".
//!
//! Such a function is a transitive bit matrix: row h holds the other atoms from which h follows. A founded
//! atom has just its own bit, and stands in no other row, since what follows from it is founded too.
//!
//! With `a :- b.` and `b :- a.`, the rows are a: {b} and b: {a}. Forgetting b leaves a: {}, which only a later rule
//! can fill. If a is forgotten with an empty row, {a, b} is unfounded, and the table's row is dropped.

use num_traits::{AsPrimitive, PrimInt, WrappingNeg};

use super::{Clause, Shut};

/// One row of a matrix with as many rows as this has bits.
pub(super) trait Row: PrimInt + WrappingNeg + AsPrimitive<u64> + 'static {
    fn truncate(word: u64) -> Self;
}

impl Row for u16 {
    fn truncate(word: u64) -> Self {
        word as u16
    }
}

impl Row for u32 {
    fn truncate(word: u64) -> Self {
        word as u32
    }
}

pub(super) fn conjunction<R: Row, const N: usize>(clauses: &[Clause], result: &mut Vec<u64>) {
    let mut matrix = [R::zero(); N];
    for clause in clauses {
        let head = clause.negative[0] as usize;
        match clause.positive.first().map(|&body| body as usize) {
            Some(body) if body == head => {}
            body => matrix[head] = matrix[head] | R::one() << body.unwrap_or(head),
        }
    }
    let used = columns(&matrix);
    close(&mut matrix, used);
    pack(&matrix, result);
}

#[inline(always)]
pub(super) fn combine<R: Row, const N: usize>(
    f: &[u64],
    g: &[u64],
    forgotten: &[u32],
    shut: Shut,
    result: &mut Vec<u64>,
) -> bool {
    let mut matrix = unpack::<R, N>(f);
    if !g.is_empty() {
        let other = unpack::<R, N>(g);
        // Each side is closed, so a new way leads through an atom at which it changes sides.
        let junctions = columns(&matrix) & heads(&other) | columns(&other) & heads(&matrix);
        for (row, theirs) in matrix.iter_mut().zip(other) {
            *row = *row | theirs;
        }
        close(&mut matrix, junctions);
    }
    // Whatever follows from an atom that leaves also follows from all in that atom's row, since the matrix is closed.
    let forgotten = R::truncate(forgotten.iter().map(|slot| 1 << slot).sum());
    let [sealed, finished] = [shut.sealed, shut.finished].map(|set| R::truncate(set.into()));
    let (leaving, cleared) = (forgotten | sealed, forgotten | finished);
    for (row, own) in matrix.iter_mut().zip(diagonal::<R, N>()) {
        *row = *row & (own | !leaving);
    }
    let is_unfounded = !(leaving & !heads(&matrix)).is_zero();
    for (row, own) in matrix.iter_mut().zip(diagonal::<R, N>()) {
        *row = if (own & cleared).is_zero() { *row } else { own & finished };
    }
    pack(&matrix, result);
    !is_unfounded
}

/// Whether the atoms in `point` can be unfounded together, in a matrix of `size` rows.
pub(super) fn holds(function: &[u64], size: u32, point: &[u32]) -> bool {
    let set: u64 = point.iter().map(|slot| 1 << slot).sum();
    point.iter().all(|&slot| {
        let word = function.get((slot * size / 64) as usize).copied().unwrap_or(0);
        word >> (slot * size % 64) & crate::base::bits::low(size) & (!set | 1 << slot) == 0
    })
}

/// Whether `g` holds wherever `f` does. Since `f` is closed, it says outright all that it implies.
#[inline]
pub(super) fn implies<R: Row, const N: usize>(f: &[u64], g: &[u64]) -> bool {
    let rows = demands::<R, N>(f).into_iter().zip(unpack::<R, N>(g));
    rows.fold(R::zero(), |unmet, (mine, theirs)| unmet | theirs & !mine).is_zero()
}

/// Has a bit for some of the demands that `function` does not make.
pub(super) fn sample<R: Row, const N: usize>(function: &[u64]) -> u128 {
    let rows = demands::<R, N>(function).into_iter().enumerate();
    !rows.fold(0, |folded, (at, row)| folded | u128::from(row.as_()) << (at * N % 128))
}

/// The matrix in which a founded atom follows from every atom.
#[inline]
fn demands<R: Row, const N: usize>(function: &[u64]) -> [R; N] {
    let matrix = unpack::<R, N>(function);
    std::array::from_fn(|at| matrix[at] | (matrix[at] >> at & R::one()).wrapping_neg())
}

#[inline(always)]
fn diagonal<R: Row, const N: usize>() -> [R; N] {
    std::array::from_fn(|row| R::one() << row)
}

/// The atoms that stand in some row.
#[inline(always)]
fn columns<R: Row, const N: usize>(matrix: &[R; N]) -> R {
    matrix.iter().fold(R::zero(), |used, &row| used | row)
}

/// The atoms whose rows are not empty.
#[inline(always)]
fn heads<R: Row, const N: usize>(matrix: &[R; N]) -> R {
    let rows = matrix.iter().zip(diagonal::<R, N>());
    rows.fold(R::zero(), |heads, (row, own)| heads | if row.is_zero() { R::zero() } else { own })
}

/// Warshall's algorithm for the ways through `pivots`, without a branch in the inner loops so that they become vector
/// instructions.
#[inline(always)]
fn close<R: Row, const N: usize>(matrix: &mut [R; N], pivots: R) {
    let own = diagonal::<R, N>();
    let founded = matrix.iter().zip(own).fold(R::zero(), |founded, (&row, own)| founded | row & own);
    let mut pivots: u64 = (pivots & !founded).as_();
    while pivots != 0 {
        let pivot = pivots.trailing_zeros() as usize % N;
        pivots &= pivots - 1;
        let through = matrix[pivot];
        for row in matrix.iter_mut() {
            *row = *row | through & (*row >> pivot & R::one()).wrapping_neg();
        }
    }
    for (row, own) in matrix.iter_mut().zip(own) {
        *row = if (*row & founded).is_zero() { *row & !own } else { own };
    }
}

/// The words of the largest matrix.
const MOST_WORDS: usize = 16;

#[inline(always)]
fn unpack<R: Row, const N: usize>(function: &[u64]) -> [R; N] {
    let mut words = [0; MOST_WORDS];
    for (at, word) in words[..N * N / 64].iter_mut().enumerate() {
        *word = function.get(at).copied().unwrap_or(0);
    }
    std::array::from_fn(|row| R::truncate(words[row * N / 64] >> (row * N % 64)))
}

#[inline(always)]
fn pack<R: Row, const N: usize>(matrix: &[R; N], result: &mut Vec<u64>) {
    let mut words = [0; MOST_WORDS];
    for (at, row) in matrix.iter().enumerate() {
        words[at * N / 64] |= row.as_() << (at * N % 64);
    }
    let words = &words[..N * N / 64];
    let length = words.iter().zip(1..).fold(0, |length, (&word, end)| if word == 0 { length } else { end });
    result.extend_from_slice(words);
    result.truncate(length);
}
