//! Synthetic graphs. Edge or point number i is a function of the seed and i alone, so a graph is the same
//! however many ranks and threads make it.
//!
//! The Kronecker model is that of the Graph500 specification, after Chakrabarti, Zhan and
//! Faloutsos, "R-MAT: A Recursive Model for Graph Mining", SDM 2004.

mod geometric;

use crate::context::Context;
use crate::error::{Result, ensure};
use crate::graph::assemble::Pairing;
use crate::graph::numbering::Numbered;
use crate::graph::vertex::Vertex;
use crate::graph::weights::Weights;
use crate::graph::{Graph, Merge, Origin};
use crate::util::random::{Random, edge_word, scaled_below};
use crate::util::{even_share, memory};

const MAX_SCALE: u32 = 31;

/// A family of synthetic graphs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Model {
    /// Graph500's skewed graph (0.57, 0.19, 0.19), with scrambled ids.
    Kronecker,
    /// Both ends of each edge are uniformly random.
    Uniform,
    /// A square mesh, or one twice as wide as high, numbered row by row.
    Grid,
    /// Blocks of consecutive vertices, in which a share of each vertex's edges stays.
    Clustered,
    /// Random points in the plane, each joined to all that lie close, and numbered cell by cell.
    Geometric,
}

/// The options of [`Graph::generate`]. The grid uses only the weights, and the seed for those.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct GenerateOptions {
    /// The edges drawn for each vertex, before loops and repeats are dropped. The default is 16.
    pub degree: u32,
    /// The default is 1.
    pub seed: u64,
    /// The share of a clustered graph's edges that stay in their block. The default is 0.75.
    pub locality: f64,
    /// The vertices in a block: by default 1024, or a quarter of a smaller graph.
    pub block_size: Option<u64>,
    /// Gives each edge a whole weight from 1 to this, all equally likely. By default there are none.
    pub max_weight: Option<u32>,
}

impl Default for GenerateOptions {
    fn default() -> Self {
        Self { degree: 16, seed: 1, locality: 0.75, block_size: None, max_weight: None }
    }
}

impl GenerateOptions {
    fn note_unread(&self, context: &Context, model: Model) {
        let (usual, is_grid, has_blocks) =
            (Self::default(), model == Model::Grid, model == Model::Clustered);
        for (is_unread, option) in [
            (is_grid && self.degree != usual.degree, "--degree"),
            (is_grid && self.seed != usual.seed && self.max_weight.is_none(), "--seed"),
            (!has_blocks && self.locality != usual.locality, "--locality"),
            (!has_blocks && self.block_size.is_some(), "--block-size"),
        ] {
            if is_unread {
                context.add_note(format!("{option} is ignored: this model does not read it"));
            }
        }
    }
}

impl Graph {
    /// Collective. An undirected graph on the ids from 0 up to 2^`scale`.
    ///
    /// ```
    /// use purlin::{Context, GenerateOptions, Graph, Model};
    ///
    /// let mesh = Graph::generate(&Context::alone(1)?, Model::Grid, 4, &GenerateOptions::default())?;
    /// assert_eq!((mesh.vertex_count(), mesh.edge_count()), (16, 24));
    /// # Ok::<(), purlin::Error>(())
    /// ```
    ///
    /// # Errors
    /// [`Argument`](crate::ErrorKind::Argument) if the scale is above 31, or an option is out of range.
    pub fn generate(
        context: &Context,
        model: Model,
        scale: u32,
        options: &GenerateOptions,
    ) -> Result<Self> {
        context.together(|| {
            let bare =
                Self::from_draw(context, draw(context, model, scale, options)?, None, scale)?;
            let Some(most) = options.max_weight else { return Ok(bare) };
            bare.with_random_weights(most, options.seed)
        })
    }

    /// Collective. A repeated edge keeps the least of its `weights`.
    pub(crate) fn from_draw(
        context: &Context,
        pairs: Vec<[Vertex; 2]>,
        weights: Option<Vec<f64>>,
        scale: u32,
    ) -> Result<Self> {
        let keeps_weights = weights.is_some();
        let origin = Origin { keeps_weights, merge: Some(Merge::Min), ..Origin::memory() };
        let mut numbered = Numbered::consecutive(context, vec![pairs], 1 << scale, 0);
        numbered.weights = Vec::from_iter(weights);
        Self::assemble(context, numbered, Pairing::Edges, origin, None)
    }

    /// Collective. An edge's weight is a function of its ends, so repeats do not bias it.
    fn with_random_weights(&self, most: u32, seed: u64) -> Result<Self> {
        let (rows, first) = (self.rows(), self.ranges().own().start);
        let mut drawn = memory::zeroed::<u32>(rows.items.len())?;
        rows.update_alongside(self.context().team(), &mut drawn, |local, weights| {
            for (weight, &to) in weights.iter_mut().zip(rows.row(local)) {
                let word = edge_word(seed, Vertex::new(first + local), to);
                *weight = 1 + scaled_below(word, most.into()) as u32;
            }
        });
        Ok(self.with_weights(Weights::new(self.context(), drawn.len(), |arc| drawn[arc].into())?))
    }
}

/// Collective. A 32-bit float from 0 up to 1 for each of this rank's `count` drawn edges.
pub(crate) fn draw_fractions(context: &Context, count: usize, seed: u64) -> Result<Vec<f64>> {
    const STEPS: u64 = 1 << f32::MANTISSA_DIGITS;
    let (before, _) = context.comm().prefix_sum(count)?;
    context.team().tabulate(count, |at| {
        Random::new(!seed, (before + at) as u64).below(STEPS) as f64 / STEPS as f64
    })
}

/// Collective. This rank's share of the edges as drawn, with their loops and repeats.
pub(crate) fn draw(
    context: &Context,
    model: Model,
    scale: u32,
    options: &GenerateOptions,
) -> Result<Vec<[Vertex; 2]>> {
    let &GenerateOptions { degree, seed, locality, block_size, max_weight } = options;
    ensure!(scale <= MAX_SCALE, Argument, "the scale is {scale}, but at most {MAX_SCALE}");
    let is_share = (0.0..=1.0).contains(&locality);
    ensure!(is_share, Argument, "the locality is {locality}, not between 0 and 1");
    ensure!(block_size != Some(0), Argument, "the block size is 0");
    ensure!(max_weight != Some(0), Argument, "the largest weight is 0");
    let vertices = 1u64 << scale;
    let block = block_size.unwrap_or((vertices / 4).clamp(1, 1024));
    let shape = (model as u64) << 40 | u64::from(scale) << 32 | u64::from(degree);
    for value in [shape, seed, locality.to_bits(), block, max_weight.unwrap_or(0).into()] {
        context.comm().require_same("a generator option", value)?;
    }
    options.note_unread(context, model);
    context.report("generating", 0, 0)?;
    let (degree, scrambler) = (u64::from(degree), Scrambler::new(seed, scale));
    let random = |edge| Random::new(seed, edge);
    match model {
        Model::Kronecker => tabulate(context, vertices * degree, |edge| {
            kronecker_edge(random(edge), scale).map(|end| scrambler.apply(end))
        }),
        Model::Uniform => tabulate(context, vertices * degree, |edge| {
            let word = random(edge).word();
            [word, word >> 32].map(|end| end & (vertices - 1))
        }),
        Model::Grid => {
            let (width, height) = (1 << scale.div_ceil(2), 1 << (scale / 2));
            let across = (width - 1) * height;
            tabulate(context, across + width * (height - 1), |edge| {
                match edge.checked_sub(across) {
                    None => [0, 1].map(|step| edge + edge / (width - 1) + step),
                    Some(above) => [above, above + width],
                }
            })
        }
        Model::Geometric => geometric::draw(context, scale, degree, seed),
        Model::Clustered => tabulate(context, vertices * degree, |edge| {
            let (from, mut random) = (edge / degree, random(edge));
            let first = from - from % block;
            let size = block.min(vertices - first);
            if random.unit() < locality || size == vertices {
                [from, first + (from - first + 1 + random.below(size - 1)) % size]
            } else {
                [from, (first + size + random.below(vertices - size)) % vertices]
            }
        }),
    }
}

fn tabulate(
    context: &Context,
    edges: u64,
    edge: impl Fn(u64) -> [u64; 2] + Sync,
) -> Result<Vec<[Vertex; 2]>> {
    let own = even_share(edges as usize, context.ranks(), context.rank());
    context.team().tabulate(own.len(), |at| {
        edge((own.start + at) as u64).map(|end| Vertex::new(end as usize))
    })
}

/// Descends the adjacency matrix, choosing a quadrant at each level with 16 random bits.
#[inline]
fn kronecker_edge(mut random: Random, scale: u32) -> [u64; 2] {
    const BOUNDS: [u16; 3] =
        [(0.57 * 65536.0) as u16, (0.76 * 65536.0) as u16, (0.95 * 65536.0) as u16];
    let (mut row, mut column) = (0, 0);
    for _ in 0..scale.div_ceil(4) {
        let word = random.word();
        for draw in [0, 16, 32, 48].map(|shift| (word >> shift) as u16) {
            let past = BOUNDS.map(|bound| u64::from(draw >= bound));
            (row, column) = (row << 1 | past[1], column << 1 | (past[0] ^ past[1] ^ past[2]));
        }
    }
    [row, column].map(|end| end & ((1 << scale) - 1))
}

/// A seeded permutation of the numbers below 2^scale.
struct Scrambler {
    keys: [u64; 3],
    scale: u32,
}

impl Scrambler {
    fn new(seed: u64, scale: u32) -> Self {
        let mut random = Random::new(seed, u64::MAX);
        Self { keys: [0; 3].map(|_| random.word()), scale }
    }

    /// Adding, multiplying by an odd number and folding the high bits down can each be undone.
    #[inline]
    fn apply(&self, vertex: u64) -> u64 {
        self.keys.iter().fold(vertex, |x, key| {
            let x = (x + (key >> 32)).wrapping_mul(key | 1) & ((1 << self.scale) - 1);
            x ^ x >> (self.scale / 2 + 1)
        })
    }
}

#[test]
fn scrambling_is_a_permutation() {
    for scale in 0..12 {
        let scrambler = Scrambler::new(scale.into(), scale);
        let mut images: Vec<_> = (0..1 << scale).map(|vertex| scrambler.apply(vertex)).collect();
        images.sort_unstable();
        assert!(images.into_iter().eq(0..1 << scale));
    }
}
