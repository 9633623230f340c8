//! The rules of docs/architecture.md, checked against the source's imports.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use crate::installed::source;

/// From the top down. A module may import those after it.
const LAYERS: &str = "internals capi scale mining kernels results io generate exchange graph context \
                      layout parallel comm simd util error";

/// The names that lead from the crate's root to a module. The last is `mod` for a folder's mod.rs.
type Module = Vec<String>;

/// The code of each file of the library, without its comments and its unit tests.
struct Library(BTreeMap<Module, String>);

impl Library {
    fn read() -> Self {
        let mut library = Self(BTreeMap::new());
        library.add(&source("src"));
        library
    }

    fn add(&mut self, path: &Path) {
        let names = path.strip_prefix(source("src")).unwrap().with_extension("");
        if names == Path::new("bin") || names == Path::new("lib") {
            return;
        }
        match path.read_dir() {
            Ok(entries) => entries.for_each(|entry| self.add(&entry.unwrap().path())),
            Err(_) => self.insert(names.to_str().unwrap(), &std::fs::read_to_string(path).unwrap()),
        }
    }

    fn insert(&mut self, name: &str, text: &str) {
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code = Vec::from_iter(lines.map(|line| line.split("//").next().unwrap()));
        self.0.insert(name.split('/').map(String::from).collect(), code.join(" "));
    }

    /// The file of the longest start of `path` that is a module.
    fn file_of(&self, path: &[String]) -> Option<&Module> {
        let starts = (1..=path.len()).rev().map(|len| &path[..len]);
        let files = starts.flat_map(|start| [start.to_vec(), [start, &["mod".into()]].concat()]);
        files.filter_map(|file| self.0.get_key_value(&file)).map(|entry| entry.0).next()
    }

    /// Each file, with each other file that it names.
    fn imports(&self) -> BTreeSet<(&Module, &Module)> {
        let mut imports = BTreeSet::new();
        for (file, code) in &self.0 {
            let own = file.strip_suffix(&["mod".into()]).unwrap_or(file);
            for path in paths_in(code) {
                let (mut whole, mut names) = (own.to_vec(), path.split("::").peekable());
                names.next_if_eq(&"crate").inspect(|_| whole.clear());
                names.next_if_eq(&"self");
                while names.next_if_eq(&"super").is_some() {
                    whole.pop();
                }
                whole.extend(names.map(String::from));
                imports.extend(self.file_of(&whole).filter(|&to| to != file).map(|to| (file, to)));
            }
        }
        imports
    }

    /// The files and folders that lie on circles of imports within their folder, or between such circles.
    fn in_circles(&self) -> BTreeSet<String> {
        // An import counts between the two entries of the innermost folder that holds both its ends.
        let entries = |(from, to): (&Module, &Module)| {
            let shared = from.iter().zip(to).take_while(|(a, b)| a == b).count();
            [from, to].map(|file| file[..=shared].join("/"))
        };
        let mut arcs = Vec::from_iter(self.imports().into_iter().map(entries));
        loop {
            let [tails, heads] =
                [0, 1].map(|end| BTreeSet::from_iter(arcs.iter().map(|arc| arc[end].clone())));
            if tails == heads {
                return tails;
            }
            arcs.retain(|[from, to]| heads.contains(from) && tails.contains(to));
        }
    }
}

/// Every path of several names in `code`. Each entry of a list in braces gives one.
fn paths_in(code: &str) -> Vec<String> {
    let (mut paths, mut lists, mut path) = (Vec::new(), Vec::<String>::new(), String::new());
    for letter in code.chars() {
        if letter.is_alphanumeric() || "_:".contains(letter) {
            path.push(letter);
            continue;
        }
        let whole = lists.concat() + &std::mem::take(&mut path);
        if letter == '{' && whole.ends_with("::") {
            lists.push(whole[lists.concat().len()..].into());
        } else if whole.contains("::") && !whole.ends_with("::") {
            paths.push(whole);
        }
        lists.pop_if(|_| letter == '}');
    }
    paths
}

#[test]
fn imports_point_down_the_layers() {
    let (library, layers) = (Library::read(), Vec::from_iter(LAYERS.split_whitespace()));
    let modules = BTreeSet::from_iter(library.0.keys().map(|file| &*file[0]));
    assert_eq!(modules, BTreeSet::from_iter(layers.iter().copied()));
    let depth = |file: &Module| layers.iter().position(|layer| *layer == file[0]);
    for (from, to) in library.imports() {
        assert!(depth(from) <= depth(to), "{from:?} imports {to:?}");
    }
}

#[test]
fn the_entries_of_a_folder_import_in_no_circle() {
    assert_eq!(Library::read().in_circles(), BTreeSet::new());
}

#[test]
fn circles_through_a_mod_rs_or_a_subfolder_are_found() {
    let circles = |files: &[(&str, &str)]| {
        let mut library = Library(BTreeMap::new());
        files.iter().for_each(|(name, code)| library.insert(name, code));
        Vec::from_iter(library.in_circles())
    };
    let parent = ("a/mod", "mod b; pub use b::B; struct A;");
    assert_eq!(circles(&[parent, ("a/b", "use super::{A, B};")]), ["a/b", "a/mod"]);
    assert!(circles(&[parent, ("a/b", "use std::rc::Rc; // super::A")]).is_empty());
    let files = [
        ("a/options", "use super::dff::{Fire, Stitch};"),
        ("a/dff/mod", "mod head;"),
        ("a/dff/head", "fn f() { crate::a::map::create() }"),
        ("a/map", "use super::{options::{self, Options}};"),
    ];
    assert_eq!(circles(&files), ["a/dff", "a/map", "a/options"]);
}

#[test]
fn each_part_of_the_exchange_layer_has_several_callers() {
    let (library, mut callers) = (Library::read(), BTreeMap::<_, BTreeSet<_>>::new());
    for (from, to) in library.imports().into_iter().filter(|(_, to)| to[0] == "exchange") {
        let caller = &from[..if ["kernels", "exchange"].contains(&&*from[0]) { 2 } else { 1 }];
        callers.entry(&to[1]).or_default().extend((caller != &to[..2]).then_some(caller));
    }
    // The library's users call the first. The second is a primitive that only the partitioner needs yet.
    callers.retain(|part, _| !["user_ghosts", "contraction"].contains(&part.as_str()));
    assert!(callers.len() > 5 && callers.values().all(|all| all.len() > 1), "{callers:#?}");
}

#[test]
fn kernels_leave_the_routes_to_the_exchange_layer() {
    let calls = [".outboxes(", ".exchange(", ".exchange::", ".exchange_", ".relay(", ".deal_rows("];
    for (file, code) in Library::read().0 {
        let found = calls.iter().find(|&&call| code.contains(call));
        assert!(
            found.is_none() || !["kernels", "scale"].contains(&&*file[0]),
            "{file:?}: {found:?}"
        );
    }
}
