//! What pandas says about a frame's index, in the metadata of the file.

use miniserde::json::{self, Number, Object, Value};

/// A level of the index.
pub enum Level {
    /// It is the column of this name.
    Stored(String),
    /// It has a name and counts in even steps, so pandas has not stored it.
    Counter { name: String, start: i64, step: i64 },
}

/// The levels of the index. Metadata that cannot be understood has none.
pub fn index(metadata: &str) -> Vec<Level> {
    let metadata = json::from_str::<Object>(metadata).unwrap_or_default();
    let Some(Value::Array(levels)) = metadata.get("index_columns") else { return Vec::new() };
    levels.iter().filter_map(level).collect()
}

fn level(entry: &Value) -> Option<Level> {
    let range = match entry {
        Value::String(name) => return Some(Level::Stored(name.clone())),
        Value::Object(range) => range,
        _ => return None,
    };
    let whole = |key: &str| match *range.get(key)? {
        Value::Number(Number::I64(number)) => Some(number),
        Value::Number(Number::U64(number)) => number.try_into().ok(),
        _ => None,
    };
    let Value::String(name) = range.get("name")? else { return None };
    Some(Level::Counter { name: name.clone(), start: whole("start")?, step: whole("step")? })
}

/// Whether a stored level had no name in the frame.
pub fn is_unnamed(name: &str) -> bool {
    name.starts_with("__index_level_") || name == "__null_dask_index__"
}
