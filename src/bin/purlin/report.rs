//! The report as a short table for people.

use serde_json::{Map, Value};

use crate::motif_names;

/// The most entries of a list that the table shows.
const SHOWN: usize = 8;

/// A count of up to 128 bits, in full.
pub fn number(count: u128) -> Value {
    Value::Number(serde_json::Number::from_u128(count).expect("numbers have any precision"))
}

pub fn table(facts: &Map<String, Value>) -> String {
    let width = facts.keys().map(String::len).max().unwrap_or(0);
    let line = |(key, value): (&String, &Value)| {
        let (label, text) = match key.as_str() {
            "seconds" | "dff_seconds" => (key.replace('_', " "), seconds(value)),
            "a" => return side_by_side(value, &facts["b"]),
            "fidelity" => return goals_and_results(value),
            "b" => return String::new(),
            "peak_rss_bytes" => ("peak memory".into(), largest_size(value)),
            "motifs" => (key.clone(), column(motif_rows(value), width + 2)),
            "patterns" => (key.clone(), column(pattern_rows(value), width + 2)),
            "queries" => (key.clone(), column(query_rows(value), width + 2)),
            _ if value.is_null() => return String::new(),
            "delimiter" if value == " " => (key.clone(), "white space".into()),
            "delimiter" => (key.clone(), value.to_string()),
            "witness" => (key.clone(), words(value)),
            "first" => (key.clone(), column(items(value).map(words).collect(), width + 2)),
            "top" => (key.clone(), column(items(value).map(plain).collect(), width + 2)),
            "bytes_sent" => ("sent".into(), largest_size(value)),
            _ => (key.replace('_', " "), plain(value)),
        };
        format!("{label:width$}  {text}\n")
    };
    facts.iter().map(line).collect()
}

fn plain(value: &Value) -> String {
    let entries: Vec<_> = match value {
        Value::String(text) => return text.clone(),
        Value::Bool(flag) => return if *flag { "yes" } else { "no" }.into(),
        Value::Array(items) => items.iter().map(plain).collect(),
        Value::Object(map) => {
            map.iter().map(|(key, item)| format!("{key}: {}", plain(item))).collect()
        }
        Value::Number(number) if number.is_f64() => {
            return format!("{:.6}", number.as_f64().unwrap_or(0.0));
        }
        _ => return value.to_string(),
    };
    match entries.len() {
        0 => "none".into(),
        len if len <= SHOWN => entries.join(", "),
        len => format!("{}, … {}", entries[..SHOWN - 1].join(", "), entries[len - 1]),
    }
}

/// Two objects with the same keys, in columns.
fn side_by_side(a: &Value, b: &Value) -> String {
    let row = |name: &str, a: &str, b: &str| format!("{name:14}  {a:>14}  {b:>14}\n");
    let keys = a.as_object().into_iter().flat_map(Map::keys);
    let rows: String =
        keys.map(|key| row(&key.replace('_', " "), &plain(&a[key]), &plain(&b[key]))).collect();
    format!("\n{}{rows}\n", row("", "first", "second"))
}

fn goals_and_results(fidelity: &Value) -> String {
    let row = |name: &str, a: &str, b: &str| format!("{name:17}  {a:>14}  {b:>14}\n");
    let aims = fidelity.as_object().into_iter().flatten();
    let rows: String = aims
        .map(|(key, aim)| row(&key.replace('_', " "), &plain(&aim["goal"]), &plain(&aim["result"])))
        .collect();
    format!("\n{}{rows}\n", row("", "goal", "result"))
}

fn items(list: &Value) -> impl Iterator<Item = &Value> + Clone {
    list.as_array().into_iter().flatten()
}

/// The vertices of a match.
fn words(list: &Value) -> String {
    items(list).map(plain).collect::<Vec<_>>().join(" ")
}

/// Lines that start below each other.
fn column(lines: Vec<String>, indent: usize) -> String {
    if lines.is_empty() { "none".into() } else { lines.join(&format!("\n{:indent$}", "")) }
}

/// Patterns after their numbers.
fn pattern_rows(list: &Value) -> Vec<String> {
    let number = |row: &Value| plain(row.get("count").unwrap_or(&row["support"]));
    let width = items(list).map(|row| number(row).len()).max().unwrap_or(0);
    items(list).map(|row| format!("{:>width$}  {}", number(row), plain(&row["pattern"]))).collect()
}

/// Likewise, after any common names.
fn motif_rows(list: &Value) -> Vec<String> {
    let names = items(list).map(|row| motif_names::of(&plain(&row["pattern"])));
    let width = names.clone().map(str::len).max().unwrap_or(0);
    names.zip(pattern_rows(list)).map(|(name, row)| format!("{name:width$}  {row}")).collect()
}

/// Each query's answer, its time and its file.
fn query_rows(list: &Value) -> Vec<String> {
    let answer =
        |row: &Value| row.get("count").or(row.get("exists")).map_or("timed out".into(), plain);
    let width = items(list).map(|row| answer(row).len()).max().unwrap_or(0);
    let line = |row: &Value| {
        let seconds = row["seconds"].as_f64().unwrap_or(0.0);
        format!("{:>width$}  {seconds:8.4} s  {}", answer(row), plain(&row["file"]))
    };
    items(list).map(line).collect()
}

fn seconds(phases: &Value) -> String {
    let phases = phases.as_object().into_iter().flatten();
    let phase =
        |(name, time): (&String, &Value)| format!("{name} {:.3}", time.as_f64().unwrap_or(0.0));
    phases.map(phase).collect::<Vec<_>>().join(", ")
}

fn largest_size(per_rank: &Value) -> String {
    let sizes: Vec<_> = items(per_rank).filter_map(Value::as_u64).collect();
    let megabytes = sizes.iter().max().map_or(0.0, |&bytes| bytes as f64 / 1e6);
    format!("{megabytes:.1} MB{}", if sizes.len() > 1 { " on the largest rank" } else { "" })
}
