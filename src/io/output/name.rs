//! What the name of a file says: its extension, and the compressor after it.

use std::path::{Path, PathBuf};

use crate::error::{Result, ensure};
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

/// Refuses the name of a result file if it promises a format that results do not have, such as `.png`
/// or `.json`.
///
/// # Errors
/// [`Argument`](crate::ErrorKind::Argument) for such a name, and [`Limit`](crate::ErrorKind::Limit) for
/// one that needs a Cargo feature that the build lacks.
pub fn check_result_name(path: &Path) -> Result<()> {
    const OTHERS: &str = "png jpg jpeg gif svg pdf html xml json jsonl graphml gexf gml xls xlsx ods npy npz \
                          pkl pickle rds mat h5 hdf5 feather arrow orc avro sqlite bz2 xz lz4 zip tar tgz 7z \
                          mtx sg wsg gra purlin";
    let format = extension(path);
    let is_packed_parquet = format == "parquet" && Packing::of(path).is_some();
    ensure!(
        !is_packed_parquet && !OTHERS.split(' ').any(|other| other == format),
        Argument,
        "{}: a result is not written as .{format}{}; name it .txt, .csv, .tsv or .parquet, and text may add .gz or .zst",
        path.display(),
        packing_suffix(path)
    );
    require_features(path)
}
