//! `purlin-viral`: a drop-in for the k-truss programs that take these flags.

#[allow(dead_code, reason = "this driver prints no report")]
mod shared;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, value_parser};
use purlin::{Context, Error, ErrorKind, Format, Graph, ReadOptions, Result, viral};

use shared::notes::unread;

/// Finds trusses (task 1) or influencers (task 2). In a k-truss here, each edge lies in at least k
/// triangles: it is `purlin truss --k k+2`.
#[derive(Parser)]
#[command(name = "purlin-viral", version)]
struct Arguments {
    /// 1: the trusses from startk to endk. 2: the influencers of the truss for endk
    #[arg(long, default_value_t = 1, value_parser = value_parser!(u8).range(1..=2))]
    taskid: u8,
    /// The graph
    #[arg(long, value_name = "X.gra")]
    inputpath: PathBuf,
    /// The offsets of its vertices [default: X.dat, if there is one]
    #[arg(long, value_name = "X.dat")]
    headerpath: Option<PathBuf>,
    /// The file to write
    #[arg(long, value_name = "FILE")]
    outputpath: PathBuf,
    /// 1: also list the vertices of the groups
    #[arg(long, default_value_t = 0, value_parser = value_parser!(u8).range(0..=1))]
    verbose: u8,
    /// The first k of task 1 [default: 1]
    #[arg(long, value_name = "A")]
    startk: Option<u32>,
    /// The last k of task 1, or the k of task 2
    #[arg(long, value_name = "B")]
    endk: u32,
    /// The groups in which an influencer must have neighbours
    #[arg(long, required_if_eq("taskid", "2"))]
    p: Option<u64>,
}

impl shared::Driver for Arguments {
    fn run(&self, context: &Context) -> Result<()> {
        let Self { taskid, inputpath, headerpath, outputpath, endk, .. } = self;
        let startk = &self.startk.unwrap_or(1);
        unread(context, *taskid == 1 && self.p.is_some(), "--p", "only task 2 reads it");
        unread(context, *taskid == 2 && self.startk.is_some(), "--startk", "only task 1 reads it");
        if *taskid == 1 && startk > endk {
            let message = format!("--startk={startk} is above --endk={endk}");
            return Err(Error::new(ErrorKind::Argument, message));
        }
        for input in headerpath.iter().chain([inputpath]) {
            shared::refuse_overwrite(input, outputpath)?;
        }
        let mut options = ReadOptions::default();
        (options.format, options.offsets) = (Some(Format::Gra), headerpath.clone());
        let (graph, verbose) = (Graph::read(context, inputpath, &options)?, self.verbose == 1);
        match self.p.filter(|_| *taskid == 2) {
            Some(p) => viral::write_influencers(&graph, *endk, p, verbose, outputpath),
            None => viral::write_trusses(&graph, *startk..=*endk, verbose, outputpath),
        }
    }
}

fn main() -> ExitCode {
    shared::main::<Arguments>()
}
