//! The fuzz target. `PURLIN_FUZZ_PARSER` picks a parser, whose seeds are written into the folder
//! `PURLIN_FUZZ_CORPUS`. Without a parser, their names are listed. `scripts/fuzz` runs them all.
//!
//! No input may cause a panic, and one thread must read it as two do in tiny chunks.

#![no_main]

mod checksums;
mod parsers;
#[allow(dead_code, reason = "the fuzzer needs only the bytes")]
#[path = "../../tests/support/samples.rs"]
mod samples;

use std::path::PathBuf;

use parsers::Parser;
use purlin::{Context, ErrorKind};

struct Target {
    parser: Parser,
    contexts: [Context; 2],
    path: PathBuf,
}

thread_local!(static TARGET: &'static Target = Box::leak(Box::new(Target::from_environment())));

impl Target {
    fn from_environment() -> Self {
        let Ok(name) = std::env::var("PURLIN_FUZZ_PARSER") else {
            parsers::all().iter().for_each(|parser| println!("{}", parser.name));
            std::process::exit(0);
        };
        let parser =
            parsers::all().into_iter().find(|parser| parser.name == name).expect("no such parser");
        let folder = |name| {
            PathBuf::from(std::env::var_os(name).unwrap_or_else(|| panic!("{name} is not set")))
        };
        assert!(!parser.seeds.is_empty());
        for (at, seed) in parser.seeds.iter().enumerate() {
            std::fs::write(folder("PURLIN_FUZZ_CORPUS").join(format!("seed-{at}")), seed).unwrap();
        }
        let contexts = [1, 2].map(|threads| Context::alone(threads).unwrap());
        purlin::internals::set_chunk_bytes(&contexts[1], 9);
        Self { path: folder("PURLIN_FUZZ_SCRATCH").join(parser.file), parser, contexts }
    }

    fn check(&self, bytes: &[u8]) {
        let mut bytes = bytes.to_vec();
        self.parser.mend.and_then(|mend| mend(&mut bytes));
        let [alone, shared] = self.contexts.each_ref().map(|context| {
            std::fs::write(&self.path, &bytes).unwrap();
            let outcome = (self.parser.parse)(context, &self.path);
            let notes: Vec<_> = std::iter::from_fn(|| context.next_note()).collect();
            outcome.map(|found| (found, notes))
        });
        let is_sound = |kind| ![ErrorKind::Internal, ErrorKind::Memory].contains(&kind);
        assert!(
            alone == shared && alone.as_ref().err().is_none_or(|error| is_sound(error.kind())),
            "b\"{}\" gives {alone:?} and {shared:?}",
            bytes.escape_ascii()
        );
    }
}

libfuzzer_sys::fuzz_target!(init: TARGET.with(|_| ()), |bytes: &[u8]| TARGET.with(|target| target.check(bytes)));
