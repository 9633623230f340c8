//! Writes the plot of two graphs' properties.

use std::path::Path;

use super::Properties;
use crate::context::Context;
use crate::error::{Result, ensure};
use crate::io::output::Output;
use crate::util::features::Feature;

impl Properties {
    /// Refuses a name for [`plot`](Self::plot) that promises another kind of picture than SVG, and
    /// any name in a build without the Cargo feature `plots`.
    pub fn check_plot_path(path: &Path) -> Result<()> {
        const OTHERS: [&str; 14] = [
            "png", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "webp", "avif", "pdf", "ps", "eps",
            "svgz", "gz",
        ];
        let extension = path.extension().unwrap_or_default();
        let is_other = OTHERS.iter().any(|other| extension.eq_ignore_ascii_case(other));
        let name = path.display();
        ensure!(!is_other, Argument, "{name}: a plot is written as SVG, so name it .svg");
        Feature::Plots.require(path)
    }

    /// Collective. Writes an SVG of two named graphs' degree and clustering distributions.
    pub fn plot(
        context: &Context,
        graphs: [(&str, &Self); 2],
        path: impl AsRef<Path>,
    ) -> Result<()> {
        context.together(|| {
            Self::check_plot_path(path.as_ref())?;
            let mut output = Output::create(context, path.as_ref())?;
            #[cfg(feature = "plots")]
            output.append_once(super::svg::svg(graphs)?.as_bytes())?;
            output.finish()
        })
    }
}
