//! The guard on the C ABI. `make header` runs it with `PURLIN_WRITE_HEADER` set, which writes the
//! header and adds to the record. Nothing takes a line out of the record.

use std::collections::BTreeSet;
use std::process::Command;

use crate::installed::{self, PREFIX, compile, mpicc, source};
use crate::launch::{self, succeed};

fn generated_header() -> String {
    let config = cbindgen::Config::from_file(source("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(source("src/capi/mod.rs"));
    let mut generated = Vec::new();
    builder.generate().unwrap().write(&mut generated);
    let header = String::from_utf8(generated).unwrap();
    let (before, after) = header.split_at(header.find("// The depth and the parent of").unwrap());
    format!("{before}{}{after}", column_constants())
}

/// cbindgen expands no macro, so these come straight from the list of columns.
fn column_constants() -> String {
    let table = std::fs::read_to_string(source("src/results/mod.rs")).unwrap();
    let list = table.split_once("\ncolumns! {\n").unwrap().1.split_once("\n}").unwrap().0;
    let (mut constants, mut number) = (String::new(), 0);
    for line in list.lines().map(str::trim) {
        if let Some(comment) = line.strip_prefix("///") {
            let comment = comment.replace("[`UNREACHED`]", "PURLIN_UNREACHED");
            let comment = comment.replace("[`Table::real_column`]", "purlin_result_real_column");
            constants += &format!("//{comment}\n");
            continue;
        }
        let letters = line.trim_end_matches(',').chars();
        let words = letters.flat_map(|c| c.is_uppercase().then_some('_').into_iter().chain([c]));
        number += 1;
        constants += &format!(
            "#define PURLIN_COLUMN{} {number}\n\n",
            String::from_iter(words).to_uppercase()
        );
    }
    constants
}

/// Compares a committed file with `text`, or else writes it.
fn assert_current(file: &str, text: &str) {
    if std::env::var_os("PURLIN_WRITE_HEADER").is_some() {
        std::fs::write(source(file), text).unwrap();
    }
    assert!(std::fs::read_to_string(source(file)).unwrap() == text, "{file}: run `make header`");
}

#[test]
fn the_header_is_what_cbindgen_generates() {
    assert_current("include/purlin.h", &generated_header());
}

#[test]
fn the_version_is_that_of_the_package() {
    let parts = env!("CARGO_PKG_VERSION").split('.').map(|part| part.parse::<u32>().unwrap());
    let version = parts.fold(0, |version, part| version * 100 + part);
    assert!(generated_header().contains(&format!("#define PURLIN_VERSION {version}\n")));
}

/// Each declaration on one line, without the struct bodies.
fn declarations(header: &str) -> Vec<String> {
    let is_code = |line: &&str| {
        !["/", "*", "#", "extern", "} //"].iter().any(|sign| line.trim().starts_with(sign))
    };
    let code = header
        .lines()
        .filter(is_code)
        .flat_map(str::split_whitespace)
        .collect::<Vec<_>>()
        .join(" ");
    let statements = code.split(';').map(str::trim).filter(|statement| {
        statement.contains('(') || statement.starts_with("typedef") && !statement.contains("struct")
    });
    statements.map(|statement| format!("declaration {statement}")).collect()
}

/// The value of each constant and the place of each field, as the C compiler has them.
fn values_and_layouts(header: &str) -> Vec<String> {
    let (mut prints, mut within) = (String::new(), None);
    for words in header.lines().map(|line| line.split_whitespace().collect::<Vec<_>>()) {
        match (&words[..], within) {
            (["#define", name, _], _) if *name != "PURLIN_VERSION" => {
                prints +=
                    &format!("printf(\"constant {name} %llu\\n\", (unsigned long long){name});\n");
            }
            (["typedef", "struct", name, "{"], _) => within = Some(*name),
            (["}", _], _) => within = None,
            ([kind @ .., field], Some(name)) if words[0] != "//" => {
                let (kind, field) = (kind.join(" "), field.trim_matches(['*', ';']));
                let figures = format!("offsetof({name}, {field}), sizeof((({name} *)0)->{field})");
                prints += &format!(
                    "printf(\"field {name}.{field} {kind}, at %zu, %zu bytes\\n\", {figures});\n"
                );
            }
            _ => {}
        }
    }
    let folder = installed::folder();
    folder.write(
        "probe.c",
        format!(
            "{header}\n#include <stddef.h>\n#include <stdio.h>\nint main(void) {{\n{prints}}}\n"
        ),
    );
    succeed(Command::new(mpicc()).args(["probe.c", "-o", "probe"]).current_dir(folder.path("")));
    succeed(&mut Command::new(folder.path("probe"))).lines().map(String::from).collect()
}

#[test]
fn the_header_is_as_recorded_and_the_library_exports_just_its_functions() {
    let (header, library) = (generated_header(), PREFIX.join("lib/libpurlin.so"));
    let symbols = succeed(Command::new("nm").args(["-D", "--defined-only", "-j"]).arg(&library));
    let declared = declarations(&header);
    let functions = declared.iter().filter(|line| !line.contains("typedef"));
    let name = |line: &String| {
        line.split('(').next().unwrap().rsplit([' ', '*']).next().unwrap().to_owned()
    };
    assert_eq!(
        functions.map(name).collect::<BTreeSet<_>>(),
        symbols.lines().map(String::from).collect()
    );
    assert!(succeed(Command::new("readelf").arg("-d").arg(library)).contains("[libpurlin.so.1]"));

    let symbols = symbols.lines().map(|symbol| format!("symbol {symbol}"));
    let current: BTreeSet<_> = symbols.chain(declared).chain(values_and_layouts(&header)).collect();
    for line in std::fs::read_to_string(source("tests/abi/record.txt")).unwrap().lines() {
        assert!(current.contains(line), "this breaks released programs, which rely on: {line}");
    }
    assert_current(
        "tests/abi/record.txt",
        &current.into_iter().map(|line| line + "\n").collect::<String>(),
    );
}

#[test]
fn a_program_from_each_release_still_runs() {
    for release in ["1.0", "1.1", "1.2"] {
        let folder = installed::folder();
        succeed(&mut compile(&folder, &format!("tests/abi/{release}/program.c"), "program"));
        for ranks in 1..=2 {
            succeed(launch::command(ranks, folder.path("program")).current_dir(folder.path("")));
        }
    }
}
