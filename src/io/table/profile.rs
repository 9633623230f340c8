//! What the values in a sample say about their column.

use std::collections::BTreeSet;

use crate::io::text::fields::{self, NotAnId};
use crate::util::order::inserted;

/// Columns past these are not looked at, unless a header or the caller names them.
pub const WIDEST: usize = 64;
/// Ratings, signs and classes take at most this many values.
pub const FEW: usize = 10;

/// The cells of some rows.
pub type Cells<'a> = [Vec<&'a [u8]>];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Empty,
    Whole,
    Decimal,
    /// A date or a time of day.
    Time,
    Word,
}

impl Kind {
    pub fn of(cell: &[u8]) -> Self {
        match fields::parse_id(cell.strip_prefix(b"-").unwrap_or(cell)) {
            // NetworkX's attributes follow the ends.
            _ if matches!(cell, [] | [b'{', b'}' | b'\'' | b'"', ..]) => Self::Empty,
            Err(NotAnId::Fraction) => Self::Decimal,
            Err(NotAnId::Word) if fields::is_measure(cell) => Self::Decimal,
            Err(NotAnId::Word) if is_time(cell) => Self::Time,
            Err(NotAnId::Word) => Self::Word,
            _ => Self::Whole,
        }
    }

    /// Whether no header has such a cell.
    pub fn is_value(self) -> bool {
        matches!(self, Self::Whole | Self::Decimal | Self::Time)
    }
}

/// Whether more than half of the `items` pass the `test`.
pub fn most<T>(items: &[T], test: impl Fn(&T) -> bool) -> bool {
    2 * items.iter().filter(|item| test(item)).count() > items.len()
}

fn is_time(cell: &[u8]) -> bool {
    let mut shape: Vec<_> =
        cell.iter().take(11).map(|&byte| if byte.is_ascii_digit() { b'0' } else { byte }).collect();
    let is_iso =
        shape.starts_with(b"0000-00-00") && shape.get(10).is_none_or(|byte| b"T ".contains(byte));
    shape.dedup();
    is_iso || shape.starts_with(b"0/0/0") || cell.len() <= 8 && shape == b"0:0:0"
}

pub struct Profile<'a> {
    /// A cell for each row. A missing one is empty.
    pub cells: Vec<&'a [u8]>,
    pub distinct: BTreeSet<&'a [u8]>,
    /// That of most cells.
    pub kind: Kind,
    /// The values, if all are ids.
    pub numbers: Option<Vec<u64>>,
}

impl<'a> Profile<'a> {
    pub fn of(rows: &[Vec<&'a [u8]>], column: usize) -> Self {
        let cells: Vec<_> =
            rows.iter().map(|row| row.get(column).copied().unwrap_or_default()).collect();
        let kinds: Vec<_> = cells.iter().map(|cell| Kind::of(cell)).collect();
        let count = |kind: &Kind| kinds.iter().filter(|other| *other == kind).count();
        let kind = [Kind::Empty, Kind::Time, Kind::Word, Kind::Whole].into_iter().max_by_key(count);
        // Measures are whole now and then, and ids are never fractions.
        let is_decimal =
            10 * count(&Kind::Decimal) > kinds.len() && 2 * count(&Kind::Word) < kinds.len();
        let kind = kind.filter(|_| !is_decimal).unwrap_or(Kind::Decimal);
        let numbers = cells.iter().map(|cell| fields::parse_id(cell).ok()).collect();
        let distinct = inserted(cells.iter().copied().filter(|cell| !cell.is_empty()));
        Self { cells, distinct, kind, numbers }
    }

    /// How many distinct values the columns have in common.
    pub fn shared(&self, other: &Self) -> usize {
        self.distinct.intersection(&other.distinct).count()
    }

    /// Whether most cells have several words.
    pub fn is_prose(&self) -> bool {
        most(&self.cells, |cell| cell.contains(&b' '))
    }

    pub fn is_boolean(&self) -> bool {
        let is_truth =
            |cell: &&[u8]| [&b"true"[..], b"false"].contains(&&cell.to_ascii_lowercase()[..]);
        self.distinct.iter().all(is_truth)
    }

    /// Whether no value comes twice.
    pub fn is_key(&self) -> bool {
        self.cells.len() > 2 && self.distinct.len() == self.cells.len()
    }

    /// Whether each value is one more than the last.
    pub fn is_counter(&self) -> bool {
        let steps = |two: &[u64]| two[0].checked_add(1) == Some(two[1]);
        self.is_key() && self.numbers.as_ref().is_some_and(|all| all.windows(2).all(steps))
    }

    /// The rows in which the two columns agree.
    pub fn loops_with(&self, other: &Self) -> usize {
        self.cells.iter().zip(&other.cells).filter(|(own, other)| own == other).count()
    }

    /// Whether most rows lead to the next, as in a path or a ring.
    pub fn leads_on_to(&self, target: &Self) -> bool {
        let steps =
            target.cells.iter().zip(self.cells.iter().skip(1)).filter(|(to, next)| to == next);
        2 * steps.count() >= self.cells.len()
    }

    /// Whether each row leads to the next, or to some earlier one as in a tree.
    fn is_child_of(&self, parent: &Self) -> bool {
        let is_tree = |(own, parents): (&Vec<u64>, &Vec<u64>)| {
            // Sources that come in runs stay below the numbers of their rows too.
            let runs = parents.chunk_by(u64::eq).count();
            let has_runs = 4 * runs < 3 * parents.len() || parents.is_sorted();
            let is_below = own.iter().zip(parents).all(|(own, parent)| parent < own);
            !has_runs && is_below && self.shared(parent) > 0
        };
        let numbers = self.numbers.as_ref().zip(parent.numbers.as_ref());
        numbers.is_some_and(is_tree) || self.leads_on_to(parent)
    }

    /// Whether this column could just number edges between `one` and `other`, and not lead to `one`.
    pub fn may_number(&self, [one, other]: [&Self; 2]) -> bool {
        let is_weight = other.distinct.len() <= FEW
            && 2 * other.distinct.len() <= self.cells.len().max(3)
            && other.distinct.len() <= one.distinct.len().max(self.cells.len() / FEW);
        self.is_key()
            && one.kind == other.kind
            && one.is_like_times() == other.is_like_times()
            && !self.is_child_of(one)
            && !is_weight
            && one.loops_with(other) <= self.loops_with(one) + self.cells.len() / FEW
    }

    /// The least and the largest value, if all are ids.
    pub fn span(&self) -> Option<[u64; 2]> {
        let numbers = self.numbers.as_ref()?;
        Some([*numbers.iter().min()?, *numbers.iter().max()?])
    }

    /// Whether the values could be dates like 20240131, or seconds since 1970, or thousandths of them.
    pub fn is_like_times(&self) -> bool {
        let Some([least, most]) = self.span() else { return false };
        let eras = [
            19_700_101..20_500_000,
            600_000_000..2_200_000_000,
            600_000_000_000..2_200_000_000_000,
        ];
        eras.iter().any(|era| era.contains(&least) && era.contains(&most))
    }
}
