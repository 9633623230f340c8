//! What pandas says about a frame's index, in the metadata of the file.

use serde_json::Value;

/// A level of the index.
pub enum Level {
    /// It is the column of this name.
    Stored(String),
    /// It has a name and counts in even steps, so pandas has not stored it.
    Counter { name: String, start: i64, step: i64 },
}

/// The levels of the index. Metadata that cannot be understood has none.
pub fn index(metadata: &str) -> Vec<Level> {
    let metadata: Value = serde_json::from_str(metadata).unwrap_or_default();
    let level = |level: &Value| match level {
        Value::String(name) => Some(Level::Stored(name.clone())),
        _ => Some(Level::Counter {
            name: level["name"].as_str()?.into(),
            start: level["start"].as_i64()?,
            step: level["step"].as_i64()?,
        }),
    };
    metadata["index_columns"].as_array().into_iter().flatten().filter_map(level).collect()
}

/// Whether a stored level had no name in the frame.
pub fn is_unnamed(name: &str) -> bool {
    name.starts_with("__index_level_") || name == "__null_dask_index__"
}
