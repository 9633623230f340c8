//! Pairs of ids in a binary array: little-endian with no header, as Gemini and Graph500 write
//! them, or as another format's header describes them.

use std::ops::Range;

use super::{Content, Declared, Parsed, arrays};
use crate::error::{Result, error};
use crate::graph::numbering::{self, IdPairs};
use crate::io::source::Input;
use crate::parallel::team::chunks;
use crate::util::even_share;
use crate::util::memory::TryGrow;

/// The pairs that a thread converts at a time.
const BATCH: usize = 1 << 15;

#[derive(Clone, Copy, Default)]
pub enum Number {
    #[default]
    Unsigned,
    Signed,
    Float,
}

#[derive(Default)]
pub struct Array {
    /// Its position in the file.
    pub start: u64,
    pub pairs: usize,
    /// Whether all sources come before all targets.
    pub is_split: bool,
    pub number: Number,
    /// The bytes of an id: 1, 2, 4 or 8.
    pub width: usize,
    pub is_big_endian: bool,
}

pub fn read(input: Input, width: usize) -> Result<Parsed> {
    read_arrays(input, |input| {
        let (size, pair_bytes) = (input.sliced()?.size(), 2 * width as u64);
        if size % pair_bytes != 0 {
            return Err(input.error(format!(
                "byte {size}: the file is truncated, or its pairs are not of {pair_bytes} bytes"
            )));
        }
        Ok(Array { pairs: (size / pair_bytes) as usize, width, ..Array::default() })
    })
}

/// Collective. Reads the array that `locate` finds in the file, or in each part.
pub fn read_arrays(input: Input, locate: impl Fn(&Input) -> Result<Array>) -> Result<Parsed> {
    let context = input.context;
    let mut blocks: Vec<_> = (0..context.threads()).map(|_| IdPairs::default()).collect();
    locate(&input)?.read(&input, &mut blocks)?;
    for part in input.parts.iter().filter(|part| part.path != input.path) {
        let part = Input::open_file(context, &part.path)?;
        locate(&part)?.read(&part, &mut blocks)?;
    }
    context.comm().barrier()?;
    Ok(Parsed::new(Content::Pairs(numbering::number(context, blocks)?), Declared::Nothing))
}

impl Array {
    /// Adds this rank's share to the threads' `blocks`.
    fn read(&self, input: &Input, blocks: &mut [IdPairs]) -> Result<()> {
        let (context, path) = (input.context, &input.path);
        let (own, grain) =
            (even_share(self.pairs, context.ranks(), context.rank()), context.batch(BATCH));
        let bytes = |ids: Range<usize>| {
            arrays::read::<u8>(input, self.start, ids.start * self.width..ids.end * self.width)
        };
        for batch in chunks(own.clone(), grain * blocks.len()) {
            context.report("reading", batch.start - own.start, own.len())?;
            let Range { start, end } = batch;
            let (sources, targets) = match self.is_split {
                true => (bytes(start..end)?, bytes(self.pairs + start..self.pairs + end)?),
                false => (bytes(2 * start..2 * end)?, Vec::new()),
            };
            let ends =
                [&sources[..], if self.is_split { &targets } else { &sources[self.width..] }];
            context.team().try_map(blocks.iter_mut().zip(chunks(0..batch.len(), grain)), |(block, run)| {
                // On the stack, its lengths do not share a cache line with another thread's.
                let mut own = std::mem::take(block);
                own.narrow.make_room(run.len())?;
                let stray = match self.width {
                    1 => self.convert::<1>(ends, run, &mut own),
                    2 => self.convert::<2>(ends, run, &mut own),
                    4 => self.convert::<4>(ends, run, &mut own),
                    _ => self.convert::<8>(ends, run, &mut own),
                }?;
                *block = own;
                stray.map_or(Ok(()), |at| Err(error!(Input, "{}: edge {}: a vertex id is negative, a fraction, or a float too large to be exact", path.display(), batch.start + at + 1)))
            })?;
        }
        Ok(())
    }

    /// Stops at the first pair that is not of ids, and gives its place.
    fn convert<const WIDTH: usize>(
        &self,
        ends: [&[u8]; 2],
        pairs: Range<usize>,
        block: &mut IdPairs,
    ) -> Result<Option<usize>> {
        let [sources, targets] = ends.map(|bytes| bytes.as_chunks::<WIDTH>().0);
        let step = if self.is_split { 1 } else { 2 };
        let id = |bytes: &[u8; WIDTH]| {
            let mut word = [0; 8];
            word[..WIDTH].copy_from_slice(bytes);
            let bits = if self.is_big_endian {
                u64::from_be_bytes(word) >> (64 - 8 * WIDTH)
            } else {
                u64::from_le_bytes(word)
            };
            match self.number {
                Number::Unsigned => Some(bits),
                Number::Signed => (bits >> (8 * WIDTH - 1) == 0).then_some(bits),
                Number::Float if WIDTH == 4 => {
                    whole(f32::from_bits(bits as u32).into(), f32::MANTISSA_DIGITS)
                }
                Number::Float => whole(f64::from_bits(bits), f64::MANTISSA_DIGITS),
            }
        };
        for pair in pairs {
            let (Some(from), Some(to)) = (id(&sources[step * pair]), id(&targets[step * pair]))
            else {
                return Ok(Some(pair));
            };
            block.push(from, to)?;
        }
        Ok(None)
    }
}

/// The id that a float with a mantissa of so many `digits` stands for. A large one may be rounded.
pub fn whole(value: f64, digits: u32) -> Option<u64> {
    (value.fract() == 0.0 && (0.0..(1u64 << digits) as f64).contains(&value))
        .then_some(value as u64)
}
