//! The `purlin` command. Each subcommand has a file, which holds its arguments and its printing.

mod betweenness;
mod bfs;
mod cdlp;
mod choice;
mod compare;
mod completions;
mod components;
mod convert;
mod cores;
mod generate;
mod influencers;
mod info;
mod job;
mod lcc;
mod matching;
mod mining;
mod mining_options;
mod motif_names;
mod options;
mod outputs;
mod pagerank;
mod partition;
mod queries;
mod report;
mod scale;
#[path = "../shared/mod.rs"]
mod shared;
mod sources;
mod sssp;
mod subgraph;
mod triangles;
mod truss;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use purlin::{Context, Result};

use job::Job;

/// Graph kernels on all cores of one machine, or on many under mpirun or srun.
#[derive(Parser)]
#[command(name = "purlin", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    run: options::Run,
}

#[derive(Subcommand)]
enum Command {
    /// Show a graph's size, degrees and format
    Info(options::Input),
    /// Write a graph in another format
    Convert(convert::Arguments),
    /// Write a part of a graph: its largest component, a core, a truss or some vertices
    Subgraph(subgraph::Arguments),
    /// Make a synthetic graph
    Generate(generate::Arguments),
    /// Find each vertex's depth from a source
    Bfs(bfs::Arguments),
    /// Find each vertex's distance from a source, along weighted edges
    Sssp(sssp::Arguments),
    /// Rank the vertices by PageRank
    Pagerank(pagerank::Arguments),
    /// Rank the vertices by the shortest paths through them
    Betweenness(betweenness::Arguments),
    /// Find the connected components
    Components(options::Files),
    /// Find each vertex's core number
    Cores(options::Files),
    /// Find communities by label propagation
    Cdlp(cdlp::Arguments),
    /// Find each vertex's local clustering coefficient
    Lcc(options::Files),
    /// Count triangles, in all or on each vertex
    Triangles(options::Files),
    /// Find each edge's trussness, or the groups of one K-truss
    Truss(truss::Arguments),
    /// Find the vertices with neighbours in several groups of a truss
    Influencers(influencers::Arguments),
    /// Make a smaller or larger graph that behaves like this one
    Scale(scale::Arguments),
    /// Set two graphs' properties side by side
    Compare(compare::Arguments),
    /// Split the vertices into balanced parts with few edges between them
    Partition(partition::Arguments),
    /// Count a pattern's matches
    Count(matching::Count),
    /// Count every connected shape of a size
    Motifs(mining::Motifs),
    /// List a pattern's matches
    Match(matching::Match),
    /// Find one match of a pattern, or rule it out
    Exists(matching::Search),
    /// Find the frequent patterns of a graph
    Fsm(mining::Fsm),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

impl shared::Driver for Arguments {
    fn threads(&self) -> Option<u32> {
        self.run.threads
    }

    fn answer_at_once(&self) -> Option<String> {
        let Command::Completions { shell } = self.command else { return None };
        Some(completions::script(shell))
    }

    fn run(&self, context: &Context) -> Result<()> {
        let mut job = Job::new(context, &self.run);
        match &self.command {
            Command::Info(arguments) => info::run(&mut job, arguments),
            Command::Convert(arguments) => convert::run(&mut job, arguments),
            Command::Subgraph(arguments) => subgraph::run(&mut job, arguments),
            Command::Generate(arguments) => generate::run(&mut job, arguments),
            Command::Pagerank(arguments) => pagerank::run(&mut job, arguments),
            Command::Scale(arguments) => scale::run(&mut job, arguments),
            Command::Compare(arguments) => compare::run(&mut job, arguments),
            Command::Partition(arguments) => partition::run(&mut job, arguments),
            Command::Bfs(arguments) => bfs::run(&mut job, arguments),
            Command::Sssp(arguments) => sssp::run(&mut job, arguments),
            Command::Betweenness(arguments) => betweenness::run(&mut job, arguments),
            Command::Cdlp(arguments) => cdlp::run(&mut job, arguments),
            Command::Lcc(arguments) => lcc::run(&mut job, arguments),
            Command::Components(arguments) => components::run(&mut job, arguments),
            Command::Cores(arguments) => cores::run(&mut job, arguments),
            Command::Triangles(arguments) => triangles::run(&mut job, arguments),
            Command::Truss(arguments) => truss::run(&mut job, arguments),
            Command::Influencers(arguments) => influencers::run(&mut job, arguments),
            Command::Count(arguments) => matching::count(&mut job, arguments),
            Command::Motifs(arguments) => mining::motifs(&mut job, arguments),
            Command::Match(arguments) => matching::list(&mut job, arguments),
            Command::Exists(arguments) => matching::exists(&mut job, arguments),
            Command::Fsm(arguments) => mining::fsm(&mut job, arguments),
            Command::Completions { .. } => unreachable!("it is answered at once"),
        }?;
        job.finish()
    }
}

fn main() -> ExitCode {
    shared::main::<Arguments>()
}
