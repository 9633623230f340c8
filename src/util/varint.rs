//! Numbers in as few bytes as they need, seven bits to a byte (LEB128), and sets built from them.

use super::bits;
use super::memory::TryGrow;
use crate::error::Result;

/// Appends one number.
#[inline]
pub fn push(bytes: &mut Vec<u8>, mut number: u64) -> Result<()> {
    bytes.make_room(10)?;
    while number >= 0x80 {
        bytes.push(number as u8 | 0x80);
        number >>= 7;
    }
    bytes.push(number as u8);
    Ok(())
}

/// Appends ascending numbers: as their gaps, or as a bitmap if that is surely shorter.
pub fn push_set(
    bytes: &mut Vec<u8>,
    members: impl ExactSizeIterator<Item: Into<u64>> + DoubleEndedIterator + Clone,
) -> Result<()> {
    let members = members.map(Into::<u64>::into);
    let bitmap_bytes = members.clone().next_back().map_or(0, |last| last as usize / 8 + 1);
    if bitmap_bytes < members.len() {
        push(bytes, 2 * bitmap_bytes as u64 + 1)?;
        let start = bytes.len();
        bytes.try_extend(std::iter::repeat_n(0, bitmap_bytes))?;
        members.for_each(|member| bytes[start + member as usize / 8] |= 1 << (member % 8));
        return Ok(());
    }
    push_gaps(bytes, members.len(), members)
}

/// Like [`push_set`], for the members of a bitmap.
pub fn push_bitmap(bytes: &mut Vec<u8>, words: &[u64]) -> Result<()> {
    let count = bits::count(words);
    if size_of_val(words) < count {
        push(bytes, 2 * size_of_val(words) as u64 + 1)?;
        return bytes.try_append(bytemuck::cast_slice(words));
    }
    push_gaps(bytes, count, bits::ones(words).map(|member| member as u64))
}

fn push_gaps(
    bytes: &mut Vec<u8>,
    count: usize,
    mut members: impl Iterator<Item = u64>,
) -> Result<()> {
    push(bytes, 2 * count as u64)?;
    let mut last = 0;
    members.try_for_each(|member| push(bytes, member - std::mem::replace(&mut last, member)))
}

/// The numbers in these bytes.
pub struct Reader<'a>(pub &'a [u8]);

impl Iterator for Reader<'_> {
    type Item = u64;

    #[inline]
    fn next(&mut self) -> Option<u64> {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return Some(number);
            }
            shift += 7;
        }
    }
}

impl Reader<'_> {
    /// The next number, which must be there.
    #[inline]
    pub fn number(&mut self) -> usize {
        self.next().expect("a number follows") as usize
    }

    /// Calls `visit` with each member of the next set, in ascending order.
    #[inline]
    pub fn for_each_member(&mut self, mut visit: impl FnMut(usize) -> Result<()>) -> Result<()> {
        self.for_each_word(|at, word| bits::ones_of(word).try_for_each(|bit| visit(64 * at + bit)))
    }

    /// Calls `visit(at, bits)` with bits of the next set that lie in the word `at` of its bitmap.
    #[inline]
    pub fn for_each_word(&mut self, mut visit: impl FnMut(usize, u64) -> Result<()>) -> Result<()> {
        let header = self.number();
        if header % 2 == 1 {
            let (words, rest) = self.0.split_off(..header / 2).expect("a bitmap").as_chunks();
            let last =
                (!rest.is_empty()).then(|| std::array::from_fn(|at| *rest.get(at).unwrap_or(&0)));
            let mut words = words.iter().copied().chain(last).enumerate();
            return words.try_for_each(|(at, word)| visit(at, u64::from_le_bytes(word)));
        }
        let mut member = 0;
        (0..header / 2).try_for_each(|_| {
            member += self.number();
            visit(member / 64, 1 << (member % 64))
        })
    }
}

#[test]
fn sets_of_any_density_read_back() {
    let sets = [vec![], vec![0], vec![3, 130, 70_000, u32::MAX], (5..900).step_by(2).collect()];
    let mut bytes = Vec::new();
    sets.iter().for_each(|set| push_set(&mut bytes, set.iter().copied()).unwrap());
    assert!(bytes.len() < 140, "the dense set is a bitmap");
    let mut reader = Reader(&bytes);
    for set in sets {
        let mut read = Vec::new();
        reader.for_each_member(|member| read.try_push(member as u32)).unwrap();
        assert_eq!(read, set);
    }
}
