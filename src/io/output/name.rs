//! What the name of a file says: its extension, and the compressor after it.

use std::path::{Path, PathBuf};

use crate::context::Context;
use crate::error::Result;
use crate::util::features::Feature;

#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    Gzip,
    Zstd,
}

impl Packing {
    pub fn of(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" => Some(Self::Gzip),
            "zst" => Some(Self::Zstd),
            _ => None,
        }
    }
}

/// The path without `.gz` or `.zst`.
pub fn unpacked(path: &Path) -> PathBuf {
    if Packing::of(path).is_some() { path.with_extension("") } else { path.into() }
}

/// `.gz` or `.zst` as the path spells it, or nothing.
pub fn packing_suffix(path: &Path) -> String {
    let suffix = path.extension().filter(|_| Packing::of(path).is_some());
    suffix.map_or(String::new(), |suffix| format!(".{}", suffix.to_string_lossy()))
}

/// In lower case, looking past that of a compressor.
pub fn extension(path: &Path) -> String {
    unpacked(path).extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The file with another extension, packed alike.
pub fn sibling(path: &Path, extension: &str) -> PathBuf {
    unpacked(path).with_extension(extension.to_owned() + &packing_suffix(path))
}

/// Refuses a name that asks for what this build cannot write.
pub fn require_features(path: &Path) -> Result<()> {
    match Packing::of(path) {
        Some(_) => Feature::Codecs.require(path),
        None if extension(path) == "parquet" => Feature::Parquet.require(path),
        None => Ok(()),
    }
}

/// Checks the name of a result file, and notes it if that promises a format that results do not have.
pub fn check_result_name(context: &Context, path: &Path) -> Result<()> {
    const OTHERS: [&str; 9] = ["bz2", "xz", "zip", "json", "npy", "xlsx", "mtx", "sg", "purlin"];
    let format = extension(path);
    if OTHERS.contains(&&*format) || format == "parquet" && Packing::of(path).is_some() {
        context.add_note(format!(
            "the result is written as plain text with spaces between its columns, not as .{format}"
        ));
    }
    require_features(path)
}
