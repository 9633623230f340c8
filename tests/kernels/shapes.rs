//! Runs a test's body at every number of ranks and threads, on the launches of [`ranks`].

use std::path::{Path, PathBuf};

use purlin::{Context, Table, internals};
use rand::SeedableRng;
use rand::rngs::StdRng;

use crate::ranks;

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

/// It runs in other processes, so it can capture nothing.
pub type Body = fn(&mut Case);

/// Runs `body` with `seeds` seeds for each of 1 to 4 ranks and 1 to 3 threads.
pub fn at_every_shape(seeds: u64, body: Body) {
    at_ranks(4, &["auto"], seeds, body);
}

/// Runs `body` with `seeds` seeds for each of 1 to 7 ranks, on the ranges and on one further layout.
pub fn on_ranges_and(layout: &str, seeds: u64, body: Body) {
    at_ranks(ranks::MOST_RANKS, &["ranges", layout], seeds, body);
}

/// Runs `body` once alone and once on 2 ranks, with 2 threads.
pub fn on_two_ranks(body: Body) {
    order(2, &["auto"], "2", 1, body);
}

/// Runs `body` on 1 to 3 ranks, with 16 threads and with 64.
pub fn on_many_threads(body: Body) {
    order(3, &["auto"], "16,64", 1, body);
}

pub fn at_ranks(most: usize, layouts: &[&str], seeds: u64, body: Body) {
    order(most, layouts, "1,2,3", seeds, body);
}

fn order(most: usize, layouts: &[&str], threads: &str, seeds: u64, body: Body) {
    // Each output is flushed, which a disk makes the ranks wait for.
    let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
    let (place, folder) = ((body as usize).wrapping_sub(anchor()), folder.path().display());
    let order = |layout| format!("{place} {seeds} {threads} {layout} {folder}");
    ranks::on_each_launch(most, &Vec::from_iter(layouts.iter().map(order)));
}

/// A function lies at the same distance from this address in every process of this program.
fn anchor() -> usize {
    static ANCHOR: u8 = 0;
    &raw const ANCHOR as usize
}

#[test]
#[ignore = "it is no test: the ranks of the other tests run it"]
fn serve_as_a_rank() {
    if !ranks::is_a_rank() {
        return;
    }
    // A rank that fails must not wait for the others as it drops its contexts.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        std::process::exit(1);
    }));
    let _keeps_mpi_running = Context::from_launcher(1).unwrap();
    ranks::serve(|order| {
        let [place, seeds, threads, layout, folder] = order.splitn(5, ' ').collect::<Vec<_>>()[..]
        else {
            panic!("{order} is no order");
        };
        let address = anchor().wrapping_add(place.parse().unwrap());
        // SAFETY: `order` took the place from a `Body`, in the same program.
        let body = unsafe { std::mem::transmute::<usize, Body>(address) };
        for threads in threads.split(',') {
            run(threads.parse().unwrap(), layout, seeds.parse().unwrap(), folder, body);
        }
    });
}

fn run(threads: u64, layout: &str, seeds: u64, folder: &str, body: Body) {
    let context = &Context::from_launcher(threads as usize).unwrap();
    internals::force_layout(context, layout).unwrap();
    let ranks = context.ranks() as u64;
    match (ranks, threads) {
        (2.., 2) => internals::set_piece_bytes(context, 1000),
        (2.., 3) => {
            internals::set_batch_limit(context, 4000);
            internals::force_two_hops(context);
        }
        _ => {}
    }
    // Several ranks are slow on few cores, so there the seeds take turns at the thread counts.
    // Each seed meets every count of ranks and of threads.
    let is_due =
        |seed: &u64| ranks == 1 || ranks <= 4 && seeds < 3 || (seed + ranks) % 3 + 1 == threads;
    for seed in (0..seeds).filter(is_due) {
        if context.rank() == 0 {
            eprintln!("seed {seed} at {ranks} ranks x {threads} threads, layout {layout}");
        }
        let random = StdRng::seed_from_u64(seed << 8 | ranks << 4 | threads);
        body(&mut Case { context, seed, random, folder: folder.as_ref() });
    }
}

#[test]
fn a_failure_on_the_last_of_several_ranks_fails_the_test() {
    let body: Body = |case| {
        assert!(case.context.rank() == 0, "only on this rank");
        case.barrier();
    };
    let failure = std::panic::catch_unwind(|| at_ranks(2, &["auto"], 1, body)).unwrap_err();
    assert!(failure.downcast_ref::<String>().unwrap().contains("only on this rank"));
}
