//! The one graph in a zip or tar archive, as a stream.
//!
//! SuiteSparse, KONECT and Network Repository pack descriptions and vertex data beside the graph.
//! Those are told by their names. Two files that could each be the graph are an error.

use std::io::{self, ErrorKind, Read};

const BLOCK: usize = 512;
const LONGEST_PATH: u64 = 1 << 16;
const SIDE_EXTENSIONS: [&str; 9] =
    ["html", "htm", "md", "pdf", "png", "bib", "node_labels", "node_attrs", "types"];

/// How likely a file is to be the graph, from the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Aside,
    /// It is passed over only if the archive holds its [`main_file`].
    Auxiliary,
    Candidate,
}

fn standing(path: &str) -> Standing {
    let lower = path.to_lowercase();
    let (folders, name) = lower.rsplit_once('/').unwrap_or(("", &lower));
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    let is_prose = ["readme", "license", "licence"].iter().any(|word| name.starts_with(word))
        && !["csv", "tsv"].contains(&extension);
    let is_aside = is_prose
        || name.is_empty()
        || name.starts_with(['.', '_'])
        || SIDE_EXTENSIONS.contains(&extension)
        || folders.starts_with("__macosx");
    match main_file(path) {
        _ if is_aside => Standing::Aside,
        Some(_) => Standing::Auxiliary,
        None => Standing::Candidate,
    }
}

/// How the path of the graph begins, if this one is named like data that goes with a graph. That is
/// `X/X.mtx` for SuiteSparse's `X/X_b.mtx`, and `out.` for KONECT's `meta.X`, `ent.X` and `rel.X`.
fn main_file(path: &str) -> Option<String> {
    let (folders, name) = path.split_at(path.rfind('/').map_or(0, |slash| slash + 1));
    let folder = folders.trim_end_matches('/').rsplit('/').next().unwrap_or_default();
    if ["meta.", "ent.", "rel."].iter().any(|prefix| name.starts_with(prefix)) {
        return Some(format!("{folders}out."));
    }
    name.strip_prefix(folder)?.starts_with('_').then(|| format!("{folders}{folder}.mtx"))
}

pub fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::new(ErrorKind::Unsupported, cause.into())
}

/// The place of the graph among these files.
pub fn choose(names: &[String]) -> io::Result<usize> {
    if names.iter().any(|name| name == "[Content_Types].xml" || name == "mimetype") {
        return Err(refusal("this is a spreadsheet or a document; save the table as CSV"));
    }
    let is_held = |main: String| names.iter().any(|name| name.starts_with(&main));
    let mut rivals = (0..names.len()).filter(|&at| {
        standing(&names[at]) > Standing::Aside && !main_file(&names[at]).is_some_and(is_held)
    });
    match (rivals.next(), rivals.next()) {
        (Some(only), None) => Ok(only),
        (Some(a), Some(b)) => Err(refusal(format!(
            "the archive holds {:?} and {:?}, and either could be the graph; unpack the one to read",
            names[a], names[b]
        ))),
        _ => Err(refusal("the archive holds no graph")),
    }
}

pub fn is_tar(start: &[u8]) -> bool {
    matches!(start.get(257..263), Some(b"ustar\0" | b"ustar ")) && start[..100].contains(&0)
}

/// A tar archive, which reads as the file at which it stands.
pub struct Tar {
    /// It ends with that file.
    source: io::Take<Box<dyn Read>>,
    padding: u64,
    /// Of all files so far.
    names: Vec<String>,
    is_over: bool,
}

impl Tar {
    /// Goes to the first file of at least this standing, and gives its name. A stream cannot go
    /// back, so any rival is only found once that file has been read.
    pub fn open(source: Box<dyn Read>, least: Standing) -> io::Result<Option<(String, Self)>> {
        let mut tar =
            Self { source: source.take(0), padding: 0, names: Vec::new(), is_over: false };
        while let Some(name) = tar.next_file()? {
            if standing(&name) >= least {
                return Ok(Some((name, tar)));
            }
        }
        choose(&tar.names).map(|_| None)
    }

    fn next_file(&mut self) -> io::Result<Option<String>> {
        let (mut long_name, mut long_size) = (None, None);
        loop {
            self.source.set_limit(self.source.limit().saturating_add(self.padding));
            io::copy(&mut self.source, &mut io::sink())?;
            let mut block = [0; BLOCK];
            self.source.get_mut().read_exact(&mut block)?;
            if block == [0; BLOCK] {
                return Ok(None);
            }
            let header = tar::Header::from_byte_slice(&block);
            let mut expected = header.clone();
            expected.set_cksum();
            if header.cksum()? != expected.cksum()? {
                return Err(refusal("the tar archive is damaged: a checksum is wrong"));
            }
            let kind = header.entry_type();
            let size = long_size.take().map_or_else(|| header.entry_size(), Ok)?;
            self.source.set_limit(size);
            self.padding = size.wrapping_neg() % BLOCK as u64;
            if kind.is_gnu_longname() || kind.is_pax_local_extensions() {
                let mut text = Vec::new();
                self.source.by_ref().take(LONGEST_PATH).read_to_end(&mut text)?;
                let pax = |key: &[u8]| {
                    let mut entries = tar::PaxExtensions::new(&text).map_while(Result::ok);
                    entries.find(|entry| entry.key_bytes() == key).map(|entry| entry.value_bytes())
                };
                let name = match kind.is_gnu_longname() {
                    true => text.split(|&byte| byte == 0).next(),
                    false => pax(b"path"),
                };
                long_name = name.map(<[u8]>::to_vec);
                long_size = pax(b"size").and_then(|size| str::from_utf8(size).ok()?.parse().ok());
                continue;
            }
            let name = long_name.take().unwrap_or_else(|| header.path_bytes().into());
            if kind.is_file() {
                self.names.push(String::from_utf8_lossy(&name).into());
                return Ok(self.names.last().cloned());
            }
        }
    }
}

impl Read for Tar {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        if self.is_over || room.is_empty() {
            return Ok(0);
        } else if self.source.limit() > 0 {
            let len = self.source.read(room)?;
            return if len == 0 { Err(ErrorKind::UnexpectedEof.into()) } else { Ok(len) };
        }
        self.is_over = true;
        let own = self.names.len() - 1;
        while self.next_file()?.is_some() {}
        // The compressor's checksum comes last.
        io::copy(self.source.get_mut(), &mut io::sink())?;
        match choose(&self.names)? {
            chosen if chosen == own => Ok(0),
            chosen => Err(refusal(format!(
                "the graph is {:?}, which a pipe reaches too late; give the archive as a file",
                self.names[chosen]
            ))),
        }
    }
}
