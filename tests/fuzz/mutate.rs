//! Small random changes to a file, biased towards what parsers stumble on.

use rand::Rng;
use rand::rngs::StdRng;
use rand::seq::IndexedRandom;

#[rustfmt::skip]
const TOKENS: &[&[u8]] = &[
    b"\n", b"\r", b"\r\n", b" ", b"\t", b",", b";", b"\"", b"\"\"", b"'", b"#", b"%", b"{", b"-", b"~", b"=",
    b".", b"e9", b"0", b"1", b"99", b"4294967295", b"4294967296", b"18446744073709551615",
    b"18446744073709551616", b"\0", b"\0\0\0\0", b"\xFF\xFF\xFF\xFF", b"\xFF\xFF\xFF\x7F", b"\xEF\xBB\xBF", b"\xC3",
    b"\xFF\xFE", b"source", b"target",
];

pub fn mutate(bytes: &mut Vec<u8>, corpus: &[Vec<u8>], random: &mut StdRng) {
    for _ in 0..1 << random.random_range(0..3) {
        let at = random.random_range(0..=bytes.len());
        let end = bytes.len().min(at + random.random_range(0..12));
        let (token, other) = (*TOKENS.choose(random).unwrap(), corpus.choose(random).unwrap());
        let word = bytes[at..].iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let (replaced, by) = match random.random_range(0..9) {
            0 => (at..end, Vec::new()),
            1 => (at..bytes.len(), Vec::new()),
            2 => (at..at, token.to_vec()),
            3 => (at..at + word, token.to_vec()),
            4 => (at..bytes.len().min(at + token.len()), token.to_vec()),
            5 => (at..at, bytes[at..end].to_vec()),
            6 => (
                at..at,
                other.iter().skip(random.random_range(0..=other.len())).take(24).copied().collect(),
            ),
            7 => (at..bytes.len().min(at + 1), vec![random.random_range(0..6)]),
            _ => (at..bytes.len().min(at + 1), vec![random.random()]),
        };
        bytes.splice(replaced, by);
    }
}

/// Mends the checksums of a `.purlin` file, so that the change gets past them.
pub fn mend_native(bytes: &mut [u8]) -> Option<()> {
    let number = |bytes: &[u8], at: usize| {
        Some(u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
    };
    let table_end = 48 + 24 * usize::from(*bytes.get(40)?);
    for entry in (48..table_end).step_by(24) {
        let (start, len) = (number(bytes, entry + 8)?, number(bytes, entry + 16)?);
        let checksum = crc32fast::hash(bytes.get(start..)?.get(..len)?);
        bytes[entry + 4..entry + 8].copy_from_slice(&checksum.to_le_bytes());
    }
    bytes.get_mut(44..48)?.fill(0);
    let checksum = crc32fast::hash(&bytes[..table_end]);
    bytes[44..48].copy_from_slice(&checksum.to_le_bytes());
    Some(())
}

/// Likewise for a checkpoint.
pub fn mend_checkpoint(bytes: &mut [u8]) -> Option<()> {
    let (body, checksum) = bytes.split_last_chunk_mut()?;
    *checksum = u64::from(crc32fast::hash(body)).to_le_bytes();
    Some(())
}
