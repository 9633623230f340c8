//! The options that several commands take.

use std::path::{Path, PathBuf};

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{Args, value_parser};
use purlin::{Decimal, Format, Merge, ReadOptions, Result};

use crate::choice::Choice;
use crate::shared;

#[derive(Args)]
#[command(next_help_heading = "Running")]
pub struct Run {
    /// Print one JSON object in place of the table
    #[arg(long, global = true)]
    pub json: bool,
    /// Threads a rank [default: PURLIN_NUM_THREADS, OMP_NUM_THREADS, or a fair share of the cores]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    pub threads: Option<u32>,
    /// Load once, run the kernel N times, and report the median
    #[arg(long, global = true, value_name = "N", default_value_t = 1)]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    pub repeat: u32,
}

#[derive(Args, Clone)]
pub struct Input {
    /// The graph file, a folder of part files, or - for standard input
    #[arg(value_name = "GRAPH")]
    pub path: PathBuf,
    /// The file's format [default: detected]
    #[arg(long, value_name = "F", help_heading = "Reading")]
    format: Option<Format>,
    /// Take each pair as an arc; a file that declares itself undirected gives both arcs of each edge
    #[arg(long, conflicts_with = "undirected", help_heading = "Reading")]
    directed: bool,
    /// Take each pair as an edge, whatever the file declares
    #[arg(long, help_heading = "Reading")]
    undirected: bool,
    /// Sources and targets are different things, even where their ids are equal; a vertex is named like movieId:1
    #[arg(long, help_heading = "Reading")]
    bipartite: bool,
    /// The first row names the columns
    #[arg(long, conflicts_with = "no_header", help_heading = "Reading")]
    header: bool,
    /// The first row is an edge
    #[arg(long, help_heading = "Reading")]
    no_header: bool,
    /// A table's source, target and maybe weight columns, by name or by number from 1 [default: detected]
    #[arg(long, value_name = "A,B[,W]", help_heading = "Reading")]
    columns: Option<String>,
    /// What divides a table's cells, such as ';', '::' or tab [default: detected]
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true, help_heading = "Reading")]
    delimiter: Option<String>,
    /// What a table's ids are [default: detected]
    #[arg(long, value_parser = ["numbers", "names"], help_heading = "Reading")]
    ids: Option<String>,
    /// Take a table's cells for just what they say: NA is a name, and no later line is a comment
    #[arg(long, help_heading = "Reading")]
    literal: bool,
    /// The decimal sign of the weights; the other sign may group thousands [default: detected]
    #[arg(long, value_name = "SIGN", value_parser = ["point", "comma"], help_heading = "Reading")]
    decimal: Option<String>,
    /// Keep the edges' weights: the third column, the one named weight, or the format's own
    #[arg(long, help_heading = "Reading")]
    pub weighted: bool,
    /// How to settle the weights of a repeated edge [default: they must be equal; sssp: min]
    #[arg(long, value_parser = MERGES, value_name = "HOW", help_heading = "Reading")]
    pub merge: Option<Merge>,
    /// Vertex labels: a vertex and its label a line, or just the label
    #[arg(long, value_name = "FILE", help_heading = "Reading")]
    pub labels: Option<PathBuf>,
    /// A table's column of edge labels, by name or by number from 1
    #[arg(long, value_name = "COLUMN", help_heading = "Reading")]
    pub edge_labels: Option<String>,
}

const MERGES: Choice<Merge> =
    Choice(&[("min", Merge::Min), ("max", Merge::Max), ("sum", Merge::Sum)]);

/// What a command does with the weights of the edges.
#[derive(Clone, Copy, PartialEq)]
pub enum Weights {
    Ignores,
    /// It keeps any finite ones, if asked to.
    Keeps,
    /// It cannot do without any finite ones.
    Needs,
    /// It computes with those from 0 up, if asked to.
    Uses,
    /// It cannot do without those from 0 up, and takes the least of a repeated edge's by default.
    AddsUp,
}

impl Input {
    /// The same options for another file.
    pub fn with_path(&self, path: &Path) -> Self {
        Self { path: path.into(), labels: None, ..self.clone() }
    }

    /// Refuses a result file whose name cannot be written, or that is the graph or its labels.
    pub fn check_output(&self, output: &Path) -> Result<()> {
        purlin::check_result_name(output)?;
        self.refuse_overwrite(output)
    }

    fn refuse_overwrite(&self, output: &Path) -> Result<()> {
        let mut inputs = self.labels.iter().chain([&self.path]);
        inputs.try_for_each(|input| shared::refuse_overwrite(input, output))
    }

    pub fn read_options(&self, weights: Weights) -> ReadOptions {
        let choice = |yes: bool, no: bool| (yes || no).then_some(yes);
        let mut options = ReadOptions::default();
        options.format = self.format;
        options.directed = choice(self.directed, self.undirected);
        options.names = self.ids.as_ref().map(|ids| ids == "names");
        options.header = choice(self.header, self.no_header);
        (options.columns, options.delimiter) = (self.columns.clone(), self.delimiter.clone());
        options.edge_labels = self.edge_labels.clone();
        options.weighted = matches!(weights, Weights::Needs | Weights::AddsUp)
            || self.weighted && weights != Weights::Ignores;
        options.refuse_negative = matches!(weights, Weights::Uses | Weights::AddsUp);
        options.lengths = weights == Weights::AddsUp;
        options.merge = self.merge.filter(|_| weights != Weights::Ignores);
        (options.bipartite, options.literal) = (self.bipartite, self.literal);
        let sign = |sign: &String| if sign == "point" { Decimal::Point } else { Decimal::Comma };
        options.decimal = self.decimal.as_ref().map(sign);
        options
    }
}

/// A graph to read, and maybe a result to write.
#[derive(Args)]
pub struct Files {
    #[command(flatten)]
    pub input: Input,
    /// Write the full result to FILE; .csv, .tsv and .parquet make a table, and .gz or .zst compresses
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Files {
    pub fn check_output(&self) -> Result<()> {
        self.output.iter().try_for_each(|output| self.input.check_output(output))
    }
}

#[derive(Args)]
pub struct Top {
    /// How many of the best vertices to report
    #[arg(id = "top", long, value_name = "N", default_value_t = 10)]
    pub count: usize,
}

/// A graph to write.
#[derive(Args)]
pub struct GraphOutput {
    /// The graph to write: X.el, .wel, .txt, .csv, .tsv, .parquet, .e, .graph, .mtx, .gra, .sg, .wsg or .purlin; text may add .gz or .zst
    #[arg(id = "output", short, long, value_name = "OUT")]
    #[arg(value_parser = PathBufValueParser::new().try_map(|path| Format::for_output(&path).map(|_| path)))]
    pub path: PathBuf,
}

impl GraphOutput {
    pub fn check_output(&self, input: &Input) -> Result<()> {
        let files = Format::for_output(&self.path)?.files_written(&self.path);
        files.iter().try_for_each(|output| input.refuse_overwrite(output))
    }
}
