//! Draws two graphs' degree and clustering distributions side by side, as an SVG.
//!
//! Each value that occurs is a point. A line between them would show values that no vertex has.

use plotters::coord::Shift;
use plotters::prelude::*;

use super::histogram::Histogram;
use super::{CLUSTERING_STEPS, Properties};
use crate::error::{Result, error};

/// Blue and orange, which stay apart in grey and for colour-blind readers.
const COLOURS: [RGBColor; 2] = [RGBColor(0, 114, 178), RGBColor(230, 159, 0)];
/// Dots lie inside rings where the graphs agree, so neither hides the other.
const MARKS: [(u32, bool); 2] = [(4, false), (2, true)];
const FONT: &str = "sans-serif";

type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Named<'a> = [(&'a str, &'a Properties); 2];

pub fn svg(graphs: Named) -> Result<String> {
    let mut svg = String::new();
    draw(&mut svg, graphs).map_err(|cause| error!(Internal, "could not plot: {cause}"))?;
    Ok(svg)
}

fn draw(svg: &mut String, graphs: Named) -> Drawn {
    let page = SVGBackend::with_string(svg, (1000, 440)).into_drawing_area();
    page.fill(&WHITE)?;
    let (left, right) = page.split_horizontally(500);
    draw_degrees(&left, graphs)?;
    draw_clustering(&right, graphs)?;
    page.present()
}

fn frame<'a, 'b>(area: &'a Area<'b>, title: &str) -> ChartBuilder<'a, 'static, SVGBackend<'b>> {
    let mut builder = ChartBuilder::on(area);
    builder.caption(title, (FONT, 20)).margin(16).x_label_area_size(44).y_label_area_size(60);
    builder
}

/// The share of the vertices with at least each value.
fn tail(histogram: &Histogram) -> impl Iterator<Item = (f64, f64)> {
    histogram.values().map(|value| (value as f64, 1.0 - histogram.below(value)))
}

/// The mark of the first graph or of the second.
fn mark<At>(graph: usize, at: At) -> Circle<At, u32> {
    let (size, filled) = MARKS[graph];
    Circle::new(at, size, ShapeStyle { filled, ..COLOURS[graph].into() })
}

fn draw_degrees(area: &Area, graphs: Named) -> Drawn {
    let most = |of: fn(&Properties) -> u64| {
        graphs.iter().map(|graph| of(graph.1)).fold(10, u64::max) as f64
    };
    let (degrees, shares) =
        (0.85..1.3 * most(|p| p.degrees.quantile(1.0)), 0.6 / most(|p| p.vertices)..1.4);
    let mut chart =
        frame(area, "Degree").build_cartesian_2d(degrees.log_scale(), shares.log_scale())?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("degree").y_desc("share of vertices with at least this degree").max_light_lines(0);
    mesh.x_label_formatter(&|x| format!("{x:.0}")).y_label_formatter(&|y| format!("{y:.0e}"));
    mesh.label_style((FONT, 14)).draw()?;
    for (graph, (name, properties)) in graphs.into_iter().enumerate() {
        let points = tail(&properties.degrees).filter(|point| point.0 > 0.0);
        let series = chart.draw_series(points.map(|point| mark(graph, point)))?;
        let name: String = name.chars().filter(|c| !c.is_control()).collect();
        series.label(name).legend(move |(x, y)| mark(graph, (x + 12, y)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerLeft)
        .background_style(WHITE.mix(0.8))
        .border_style(BLACK.mix(0.4))
        .label_font((FONT, 14))
        .draw()
}

fn draw_clustering(area: &Area, graphs: Named) -> Drawn {
    let mut chart = frame(area, "Clustering").build_cartesian_2d(-0.02..1.02, -0.02..1.02)?;
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("local clustering coefficient")
        .y_desc("share of vertices with at least this coefficient");
    mesh.max_light_lines(0).label_style((FONT, 14)).draw()?;
    for (graph, (_, properties)) in graphs.into_iter().enumerate() {
        let point = |(step, share)| mark(graph, (step / CLUSTERING_STEPS as f64, share));
        chart.draw_series(tail(&properties.coefficients).map(point))?;
    }
    Ok(())
}
