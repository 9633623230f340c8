//! A folder of part files, as Spark, Hive and Dask write them.

use std::ffi::OsStr;
use std::ops::Range;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use super::stream;
use crate::context::Context;
use crate::error::{Error, Result, ensure};
use crate::io::errors::malformed;
use crate::util::even_share;
use crate::util::order::sort_few;
use crate::util::random::fingerprint;

/// Partition keys nest this deep at most. A link to a parent folder would nest for ever.
const DEEPEST: usize = 16;

pub struct Part {
    pub path: PathBuf,
    pub size: usize,
}

/// Collective. The files with any content in the folder and below it, in the order of their names.
/// Gives nothing unless rank 0 sees a folder.
pub fn list(context: &Context, folder: &Path) -> Result<Vec<Part>> {
    let comm = context.comm();
    if !comm.any(comm.rank() == 0 && folder.is_dir())? {
        return Ok(Vec::new());
    }
    ensure!(
        comm.is_same(fingerprint(folder))?,
        Input,
        "{}: the ranks name different folders; all ranks work on one input, so set PURLIN_MPI=0 to \
         run each process on its own",
        folder.display()
    );
    let mut found = Vec::new();
    let names = comm.made_by_first(|| {
        refuse_managed_table(folder)?;
        walk(folder, 0, &mut found)?;
        sort_few(&mut found, |a, b| a.path.cmp(&b.path));
        refuse_mixture(folder, &found)?;
        Ok(found.iter().map(|part| part.path.as_os_str().as_bytes()).collect::<Vec<_>>().join(&0))
    })?;
    let sizes = comm.broadcast(0, found.iter().map(|part| part.size).collect())?;
    let paths = names.split(|&byte| byte == 0).map(|name| OsStr::from_bytes(name).into());
    Ok(paths.zip(sizes).map(|(path, size)| Part { path, size }).collect())
}

fn walk(folder: &Path, depth: usize, found: &mut Vec<Part>) -> Result<()> {
    ensure!(depth <= DEEPEST, Input, "{}: the folders nest too deep", folder.display());
    let failed = |cause| Error::from_io(folder, &cause);
    for entry in folder.read_dir().map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let path = entry.path();
        refuse_marked(folder, &entry.file_name().to_string_lossy())?;
        // Such as `_SUCCESS` and `.part-0.crc`.
        if matches!(entry.file_name().as_bytes(), [b'_' | b'.', ..]) {
            continue;
        }
        let metadata = path.metadata().map_err(|cause| Error::from_io(&path, &cause))?;
        if metadata.is_dir() {
            walk(&path, depth + 1, found)?;
        } else if metadata.len() > 0 {
            found.push(Part { path, size: metadata.len() as usize });
        }
    }
    Ok(())
}

/// Refuses a `folder` with an entry of this `name`, if that shows that its files are not the table's rows.
fn refuse_marked(folder: &Path, name: &str) -> Result<()> {
    const UNFINISHED: [&str; 4] = ["_temporary", ".spark-staging", ".hive-staging", "__magic"];
    let is_uncommitted = |job: &str| !folder.join(format!("_committed_{job}")).exists();
    ensure!(
        !UNFINISHED.iter().any(|mark| name.starts_with(mark))
            && !name.contains(".inprogress")
            && !name.strip_prefix("_started_").is_some_and(is_uncommitted),
        Input,
        "{}: it holds {name}, so the job that writes it is unfinished; if no part is missing, remove that",
        folder.display()
    );
    let kind = match name {
        "_delta_log" => "a Delta",
        ".hoodie" | ".hoodie_partition_metadata" => "a Hudi",
        _ if name.ends_with(".metadata.json") && !name.starts_with(['.', '_']) => "an Iceberg",
        _ => return Ok(()),
    };
    let cause =
        format!("{kind} table keeps files that it has replaced; export it to plain Parquet");
    Err(malformed(folder, cause))
}

/// Refuses a folder within a table that keeps its list of valid files further up.
fn refuse_managed_table(folder: &Path) -> Result<()> {
    let folder = folder.canonicalize().map_err(|cause| Error::from_io(folder, &cause))?;
    let is_keyed =
        |inner: &&Path| inner.file_name().is_some_and(|name| name.as_bytes().contains(&b'='));
    let top = folder.ancestors().find(|inner| !is_keyed(inner)).unwrap_or(&folder);
    if top.join("_delta_log").exists() {
        return refuse_marked(top, "_delta_log");
    }
    // Iceberg keeps `metadata` beside `data`.
    let beside = top.ends_with("data").then(|| top.with_file_name("metadata").read_dir().ok());
    let mut entries = beside.flatten().into_iter().flatten().flatten();
    entries.try_for_each(|entry| refuse_marked(top, &entry.file_name().to_string_lossy()))
}

/// A column that Hive's layout keeps in the name of a folder, as in `source=7`.
pub struct Key {
    pub name: String,
    /// The cell of every row below that folder, unless it is null.
    pub value: Option<String>,
}

/// The keys on the way from a `folder` down to one of its parts.
pub fn keys(folder: &Path, part: &Path) -> Vec<Key> {
    let decode = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
    let key = |name: &OsStr| {
        let (name, value) = name.to_str()?.split_once('=')?;
        let is_null = ["", "__HIVE_DEFAULT_PARTITION__"].contains(&value);
        Some(Key { name: decode(name), value: (!is_null).then(|| decode(value)) })
    };
    let below = part.strip_prefix(folder).ok().and_then(Path::parent);
    below.into_iter().flatten().filter_map(key).collect()
}

/// A file's name without its counters and hashes.
fn pattern(name: &str) -> Vec<&str> {
    let name = stream::unpacked_name(name);
    // `split` counts with letters: xaa, xab.
    let is_counter = |word: &str| {
        word.len() <= 3
            || word.contains(char::is_numeric)
            || word.chars().all(|letter| letter.is_ascii_hexdigit())
    };
    let extension = name.rsplit_once('.').map(|(_, extension)| extension);
    let extension = extension.filter(|word| word.len() > 2 && !word.contains(char::is_numeric));
    let words = name.split(|letter: char| !letter.is_alphanumeric());
    words.filter(|word| !is_counter(word)).chain(extension).collect()
}

/// Parts have one name but for their numbers, unlike `nodes.csv` and `edges.csv`.
fn refuse_mixture(folder: &Path, parts: &[Part]) -> Result<()> {
    let name =
        |part: &Part| part.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let first = parts.first().ok_or_else(|| malformed(folder, "the folder holds no part files"))?;
    let (first, mut names) = (name(first), parts.iter().map(name));
    let Some(other) = names.find(|name| pattern(name) != pattern(&first)) else { return Ok(()) };
    let cause = format!(
        "{first} and {other} are not named like parts of one table; give the file that holds the graph"
    );
    Err(malformed(folder, cause))
}

/// This rank's run of the items with these sizes: those whose middles lie in its even share.
pub fn own_run(context: &Context, sizes: impl Iterator<Item = usize>) -> Range<usize> {
    let starts = crate::util::offsets_of(sizes.map(|size| size + 1));
    let share = even_share(starts[starts.len() - 1], context.ranks(), context.rank());
    let before =
        |cut: usize| starts.windows(2).filter(|item| (item[0] + item[1] - 1) / 2 < cut).count();
    before(share.start)..before(share.end)
}
