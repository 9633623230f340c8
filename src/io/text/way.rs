//! The words and arrows with which a row of a table gives its direction.

use crate::simd::Simd;

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Forward,
    Backward,
    Both,
}

impl Way {
    /// The direction that a cell in Gephi's column `Type` gives.
    pub fn named(cell: &[u8]) -> Option<Self> {
        let names =
            [("directed", Self::Forward), ("undirected", Self::Both), ("mutual", Self::Both)];
        names.iter().find(|(name, _)| cell.eq_ignore_ascii_case(name.as_bytes())).map(|name| name.1)
    }

    /// The direction of an arrow like `->`, or of a line like `--`.
    pub fn drawn(sign: &[u8]) -> Option<Self> {
        match sign {
            [b'-' | b'=', .., b'>'] => Some(Self::Forward),
            [b'<', .., b'-' | b'='] => Some(Self::Backward),
            b"--" | [b'<', b'-' | b'=', .., b'>'] => Some(Self::Both),
            _ => None,
        }
    }

    /// Whether some cell of these rows may give another way. It is much quicker than finding the cells.
    pub fn may_differ_in(self, rows: &[u8]) -> bool {
        let is_dir = |[_, b, c, d]: [u8; 4]| (b == b'd') & (c == b'i') & (d == b'r');
        match self {
            // `<-`, `--`, uNDIRected and mUTUal.
            Self::Forward => any_four(rows, |four @ [a, b, c, d]| {
                let is_word = (a == b'n') & is_dir(four) | (b == b'u') & (c == b't') & (d == b'u');
                is_word | (a == b'<') | (a == b'-') & (b == b'-') & (c != b'>')
            }),
            Self::Both => {
                let is_one_way = |four @ [a, b, ..]: [u8; 4]| {
                    (a != b'n') & is_dir(four) | (a == b'<') | (b == b'>')
                };
                matches!(rows, [b'd' | b'D', ..]) || any_four(rows, is_one_way)
            }
            Self::Backward => true,
        }
    }
}

/// Whether any four bytes in a row pass the `test`, which gets letters in lower case.
fn any_four(text: &[u8], test: impl Fn([u8; 4]) -> bool) -> bool {
    let [a, b, c, d] = [0, 1, 2, 3].map(|shift| text.get(shift..).unwrap_or_default());
    Simd::best().widen(
        #[inline(always)]
        || {
            let fours = a.iter().zip(b).zip(c).zip(d);
            fours.fold(false, |any, (((a, b), c), d)| {
                any | test([a, b, c, d].map(|byte| byte | 0x20))
            })
        },
    )
}
