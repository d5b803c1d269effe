//! Functions of loops whose clauses all say "h is unfounded only if b is" or "h is not unfounded".
//!
//! Such a function is a transitive bit matrix: row h holds the other atoms from which h follows. A founded
//! atom has just its own bit, and stands in no other row, since what follows from it is founded too.
//!
//! With `a :- b.` and `b :- a.`, the rows are a: {b} and b: {a}. Forgetting b leaves a: {}, which only a later rule
//! can fill. If a is forgotten with an empty row, {a, b} is unfounded, and the table's row is dropped.

use num_traits::{AsPrimitive, PrimInt, WrappingNeg};

use super::Clause;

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
    close(&mut matrix);
    pack(&matrix, result);
}

#[inline]
pub(super) fn combine<R: Row, const N: usize>(
    f: &[u64],
    g: &[u64],
    forgotten: &[u32],
    result: &mut Vec<u64>,
) -> bool {
    let mut matrix = unpack::<R, N>(f);
    if !g.is_empty() {
        for (row, theirs) in matrix.iter_mut().zip(unpack::<R, N>(g)) {
            *row = *row | theirs;
        }
        close(&mut matrix);
    }
    for &slot in forgotten {
        if !forget(&mut matrix, slot, R::zero()) {
            return false;
        }
    }
    pack(&matrix, result);
    true
}

/// Forgets `slots` and leaves them founded.
pub(super) fn retire<R: Row, const N: usize>(
    f: &[u64],
    slots: impl Iterator<Item = u32>,
    result: &mut Vec<u64>,
) -> bool {
    let mut matrix = unpack::<R, N>(f);
    for slot in slots {
        if !forget(&mut matrix, slot, R::one() << slot as usize) {
            return false;
        }
    }
    pack(&matrix, result);
    true
}

/// Takes an atom out of all rows, and gives it the row `after`. Returns false if it is unfounded by itself.
#[inline]
fn forget<R: Row, const N: usize>(matrix: &mut [R; N], slot: u32, after: R) -> bool {
    let is_derivable = !matrix[slot as usize].is_zero();
    let others = !(R::one() << slot as usize);
    for row in matrix.iter_mut() {
        *row = *row & others;
    }
    matrix[slot as usize] = after;
    is_derivable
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

/// Warshall's algorithm, without a branch in the inner loops so that they become vector instructions.
#[inline]
fn close<R: Row, const N: usize>(matrix: &mut [R; N]) {
    let own: [R; N] = std::array::from_fn(|row| R::one() << row);
    let founded = matrix.iter().zip(own).fold(R::zero(), |founded, (&row, own)| founded | row & own);
    let mut pivots: u64 = (matrix.iter().fold(R::zero(), |used, &row| used | row) & !founded).as_();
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

#[inline]
fn unpack<R: Row, const N: usize>(function: &[u64]) -> [R; N] {
    let mut matrix = [R::zero(); N];
    for (rows, &word) in matrix.chunks_exact_mut(64 / N).zip(function) {
        for (at, row) in rows.iter_mut().enumerate() {
            *row = R::truncate(word >> (at * N));
        }
    }
    matrix
}

#[inline]
fn pack<R: Row, const N: usize>(matrix: &[R; N], result: &mut Vec<u64>) {
    let word = |rows: &[R]| rows.iter().enumerate().fold(0, |word, (at, row)| word | row.as_() << (at * N));
    result.extend(matrix.chunks_exact(64 / N).map(word));
    while result.last() == Some(&0) {
        result.pop();
    }
}
