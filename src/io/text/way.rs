//! The words and arrows with which a row of a table gives its direction.

#[derive(Clone, Copy, PartialEq)]
pub enum Way {
    Forward,
    Backward,
    Both,
}

impl Way {
    /// That of a cell in Gephi's column `Type`.
    pub fn named(cell: &[u8]) -> Option<Self> {
        let names =
            [("directed", Self::Forward), ("undirected", Self::Both), ("mutual", Self::Both)];
        names.iter().find(|(name, _)| cell.eq_ignore_ascii_case(name.as_bytes())).map(|name| name.1)
    }

    /// That of an arrow like `->`, or of a line like `--`.
    pub fn drawn(sign: &[u8]) -> Option<Self> {
        match sign {
            [b'-' | b'=', .., b'>'] => Some(Self::Forward),
            [b'<', .., b'-' | b'='] => Some(Self::Backward),
            b"--" | [b'<', b'-' | b'=', .., b'>'] => Some(Self::Both),
            _ => None,
        }
    }
}
