//! The rules of docs/architecture.md, checked against the source's imports.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::installed::source;

/// From the top down. A module may import those after it.
const LAYERS: &str = "internals capi mining scale compare partition graph500 derived truss cores lcc cdlp \
                      triangles components pagerank betweenness sssp bfs exchange table io \
                      generate graph context thread_count layout comm simd util error";

fn files_in(path: &Path) -> Vec<PathBuf> {
    match path.read_dir() {
        Ok(entries) => entries.flat_map(|entry| files_in(&entry.unwrap().path())).collect(),
        Err(_) => {
            Vec::from_iter([path.with_extension("rs")].into_iter().filter(|file| file.exists()))
        }
    }
}

/// The first name after each `prefix`, or each name in the braces that follow it.
fn names_after(prefix: &str, file: &Path) -> BTreeSet<String> {
    let text = std::fs::read_to_string(file).unwrap();
    let code = String::from_iter(text.lines().filter(|line| !line.trim().starts_with("//")));
    let first_word = |path: &str| {
        path.trim().chars().take_while(|&c| c.is_alphanumeric() || c == '_').collect::<String>()
    };
    let names = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').map(first_word).collect(),
        None => vec![first_word(rest)],
    };
    code.split(prefix).skip(1).flat_map(names).collect()
}

#[test]
fn imports_point_down_the_layers() {
    let layers = Vec::from_iter(LAYERS.split_whitespace());
    for (at, layer) in layers.iter().enumerate() {
        let files = files_in(&source("src").join(layer));
        assert!(!files.is_empty(), "{layer} is no module");
        for file in files {
            let imported = names_after("crate::", &file);
            let above = layers[..at].iter().find(|&&above| imported.contains(above));
            assert_eq!(above, None, "{}", file.display());
        }
    }
}

#[test]
fn the_files_of_a_folder_import_in_no_circle() {
    let mut imports = BTreeMap::new();
    for file in files_in(&source("src")).into_iter().filter(|file| !file.ends_with("mod.rs")) {
        let sibling = |name: String| file.with_file_name(name + ".rs");
        imports.insert(
            file.clone(),
            Vec::from_iter(
                names_after("super::", &file)
                    .into_iter()
                    .map(sibling)
                    .filter(|other| *other != file),
            ),
        );
    }
    // A file that imports none of those that are left is in no circle.
    while let Some((free, _)) =
        imports.iter().find(|e| !e.1.iter().any(|f| imports.contains_key(f)))
    {
        imports.remove(&free.clone());
    }
    assert!(imports.is_empty(), "{:?}", imports.keys());
}

#[test]
fn kernels_leave_the_routes_to_the_exchange_layer() {
    let kernels = "bfs sssp betweenness graph500 pagerank components cores cdlp lcc triangles truss \
                   partition scale compare";
    for file in kernels.split(' ').flat_map(|kernel| files_in(&source("src").join(kernel))) {
        let text = std::fs::read_to_string(&file).unwrap();
        for call in
            [".outboxes(", ".exchange(", ".exchange::", ".exchange_", ".relay(", ".deal_rows("]
        {
            assert!(!text.contains(call), "{} calls {call}", file.display());
        }
    }
}
