//! Runs a test's body at every number of ranks and threads, by starting the test again under MPI.

use std::mem::ManuallyDrop;
use std::path::{Path, PathBuf};

use purlin::{Context, Table};
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::launch;

const FOLDER: &str = "PURLIN_TEST_FOLDER";

/// One run of a test's body. All ranks draw the same random numbers.
pub struct Case<'a> {
    pub context: &'a Context,
    pub seed: u64,
    pub random: StdRng,
    folder: &'a Path,
}

impl<'a> Case<'a> {
    pub fn alone(context: &'a Context, folder: &'a Path) -> Self {
        Self { context, seed: 0, random: StdRng::seed_from_u64(0), folder }
    }

    pub fn barrier(&self) {
        self.context.together(|| Ok(())).unwrap();
    }

    /// A path that all ranks share.
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.join(name)
    }

    /// Makes a file that all ranks can read.
    pub fn file(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        self.barrier();
        if self.context.rank() == 0 {
            std::fs::write(self.path(name), bytes).unwrap();
        }
        self.barrier();
        self.path(name)
    }

    /// The whole table, as the numbers on each line of its file.
    pub fn rows<T: std::str::FromStr<Err: std::fmt::Debug>>(&self, table: &Table) -> Vec<Vec<T>> {
        table.write(self.path("table")).unwrap();
        let text = std::fs::read_to_string(self.path("table")).unwrap();
        assert!(text.is_empty() || text.ends_with('\n'));
        text.lines()
            .map(|line| line.split(' ').map(|word| word.parse().unwrap()).collect())
            .collect()
    }
}

/// Runs `body` with `seeds` seeds for each of 1 to 4 ranks and 1 to 3 threads.
pub fn at_every_shape(seeds: u64, body: impl Fn(&mut Case)) {
    at_ranks(4, &["auto"], seeds, body);
}

/// Runs `body` with `seeds` seeds for each of 1 to 7 ranks, on the ranges and on one further layout.
pub fn on_ranges_and(layout: &str, seeds: u64, body: impl Fn(&mut Case)) {
    at_ranks(7, &["ranges", layout], seeds, body);
}

/// Each run of the test's program tries one layout, which it takes from the environment.
pub fn at_ranks(most: usize, layouts: &[&str], seeds: u64, body: impl Fn(&mut Case)) {
    if let Some(folder) = std::env::var_os(FOLDER) {
        // A rank that fails must not wait for the others in MPI_Finalize.
        let run = std::panic::AssertUnwindSafe(|| run_as_rank(folder.as_ref(), seeds, body));
        return std::panic::catch_unwind(run).unwrap_or_else(|_| std::process::exit(1));
    }
    // Each output is flushed, which a disk makes the ranks wait for.
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    let name = std::thread::current();
    for (ranks, layout) in (1..=most).flat_map(|ranks| layouts.iter().map(move |l| (ranks, l))) {
        let mut command = launch::command(ranks, std::env::current_exe().unwrap());
        command.args(["--exact", name.name().unwrap(), "--nocapture"]).env(FOLDER, folder.path());
        let printed = launch::succeed(command.env("PURLIN_LAYOUT", layout));
        assert!(printed.contains(&format!("at {ranks} ranks")));
    }
}

fn run_as_rank(folder: &Path, seeds: u64, body: impl Fn(&mut Case)) {
    // The first context starts MPI, so it must be the last to go, and must not go in a panic.
    let first = ManuallyDrop::new(Context::from_launcher(1).unwrap());
    let contexts =
        ManuallyDrop::new([1, 2, 3].map(|threads| Context::from_launcher(threads).unwrap()));
    #[cfg(feature = "internals")]
    if first.ranks() > 1 {
        purlin::internals::set_piece_bytes(&contexts[1], 1000);
        purlin::internals::set_batch_limit(&contexts[2], 4000);
        purlin::internals::force_two_hops(&contexts[2]);
    }
    for (context, seed) in contexts.iter().flat_map(|c| (0..seeds).map(move |seed| (c, seed))) {
        let (ranks, threads) = (context.ranks() as u64, context.threads() as u64);
        // Several ranks are slow on few cores, so there the seeds take turns at the thread counts.
        // Each seed meets every count of ranks and of threads.
        if ranks == 1 || ranks <= 4 && seeds < 3 || (seed + ranks) % 3 + 1 == threads {
            println!("seed {seed} at {ranks} ranks x {threads} threads");
            let random = StdRng::seed_from_u64(seed << 8 | ranks << 4 | threads);
            body(&mut Case { context, seed, random, folder });
        }
    }
    drop((ManuallyDrop::into_inner(contexts), ManuallyDrop::into_inner(first)));
}
