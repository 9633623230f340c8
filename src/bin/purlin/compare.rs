//! `purlin compare`.

use std::path::{Path, PathBuf};

use purlin::{Properties, Result};
use serde_json::{Value, json};

use crate::job::Job;
use crate::options::Input;
use crate::shared;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The graph to compare it with, read with the same options
    #[arg(value_name = "OTHER")]
    other: PathBuf,
    /// Draw both degree and clustering distributions
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

fn to_json(properties: &Properties) -> Value {
    json!({
        "vertices": properties.vertices,
        "edges": properties.edges,
        "density": properties.density,
        "mean_degree": properties.mean_degree,
        "components": properties.components,
        "largest": properties.largest,
        "clustering": properties.clustering,
        "mean_distance": properties.mean_distance,
        "max_degree": properties.max_degree,
        "max_core": properties.max_core,
        "assortativity": properties.assortativity,
    })
}

pub fn run(job: &mut Job, Arguments { input, other, plot }: &Arguments) -> Result<()> {
    plot.as_deref().map(Properties::check_plot_path).transpose()?;
    for read in [&input.path, other] {
        plot.iter().try_for_each(|plot| shared::refuse_overwrite(read, plot))?;
    }
    // The report's opening lines describe the graph that is read last.
    let second = job.read_without_direction(&input.with_path(other))?;
    let first = job.read_without_direction(input)?;
    let (a, b) = job.kernel(|| Ok((purlin::properties(&first)?, purlin::properties(&second)?)))?;
    job.put("a", to_json(&a));
    job.put("b", to_json(&b));
    job.put("degree_ks", a.degree_distance(&b));
    let Some(plot) = plot else { return Ok(()) };
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let context = job.context;
    job.writing(|| Properties::plot(context, [(&name(&input.path), &a), (&name(other), &b)], plot))
}
