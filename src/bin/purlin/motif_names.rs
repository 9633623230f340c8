//! The common names of small graphs.

use std::collections::HashMap;
use std::sync::LazyLock;

use purlin::Pattern;

const NAMED: [(&str, &str); 19] = [
    ("edge", "0-1"),
    ("wedge", "3-path"),
    ("triangle", "triangle"),
    ("tailed triangle", "0-1,1-2,0-2,0-3"),
    ("diamond", "diamond"),
    ("fork", "0-1,0-2,0-3,3-4"),
    ("bull", "0-1,1-2,0-2,0-3,1-4"),
    ("cricket", "0-1,1-2,0-2,0-3,0-4"),
    ("long-tailed triangle", "0-1,1-2,0-2,0-3,3-4"),
    ("banner", "0-1,1-2,2-3,0-3,0-4"),
    ("house", "house"),
    ("bowtie", "0-1,1-2,0-2,0-3,0-4,3-4"),
    ("dart", "0-1,1-2,2-3,0-3,0-2,0-4"),
    ("kite", "0-1,1-2,2-3,0-3,0-2,1-4"),
    ("K2,3", "0-2,0-3,0-4,1-2,1-3,1-4"),
    ("gem", "0-1,0-2,0-3,0-4,1-2,2-3,3-4"),
    ("book", "0-1,0-2,0-3,0-4,1-2,1-3,1-4"),
    ("tailed 4-clique", "0-1,0-2,0-3,1-2,1-3,2-3,0-4"),
    ("wheel", "0-1,0-2,0-3,0-4,1-2,2-3,3-4,1-4"),
];

/// The name of the motif with these terms, or nothing.
pub fn of(terms: &str) -> &'static str {
    static NAMES: LazyLock<HashMap<String, String>> = LazyLock::new(|| {
        let canonical = |text: &str| text.parse::<Pattern>().expect("it parses").canonical();
        let families = ["path", "star", "cycle", "clique"].into_iter();
        let families = families.flat_map(|family| (4..=7).map(move |k| format!("{k}-{family}")));
        let named = NAMED.map(|(name, terms)| (canonical(terms).to_string(), name.into()));
        families.map(|name| (canonical(&name).to_string(), name)).chain(named).collect()
    });
    NAMES.get(terms).map_or("", String::as_str)
}
