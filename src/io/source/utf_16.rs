//! UTF-16 text, as Windows saves it, turned into UTF-8.

use std::io::{self, Cursor, ErrorKind, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE};

/// The byte order, if the bytes open UTF-16 text: with a mark, or else with plain ASCII.
pub fn order(start: &[u8]) -> Option<&'static Encoding> {
    let orders = [(UTF_16LE, u16::from_le_bytes as fn(_) -> _), (UTF_16BE, u16::from_be_bytes)];
    let fits = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<_> =
            start[..start.len().min(32)].as_chunks().0.iter().map(|&pair| unit(pair)).collect();
        match &units[..] {
            [0xFEFF, text @ ..] => text.iter().all(|&unit| unit >= 9),
            text => text.len() >= 3 && text.iter().all(|unit| (9..0x7F).contains(unit)),
        }
    };
    orders.into_iter().find(|order| fits(order.1)).map(|order| order.0)
}

pub struct Transcoded {
    source: Box<dyn Read>,
    decoder: Option<Decoder>,
    ready: Cursor<Vec<u8>>,
    consumed: usize,
}

impl Transcoded {
    pub fn new(source: Box<dyn Read>, encoding: &'static Encoding) -> Self {
        let decoder = Some(encoding.new_decoder_with_bom_removal());
        Self { source, decoder, ready: Cursor::default(), consumed: 0 }
    }
}

impl Read for Transcoded {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        const BLOCK: usize = 1 << 16;
        while self.ready.position() == self.ready.get_ref().len() as u64
            && let Some(decoder) = &mut self.decoder
        {
            let (mut block, mut text) = (Vec::new(), vec![0; 2 * BLOCK]);
            let is_last = self.source.by_ref().take(BLOCK as u64).read_to_end(&mut block)? < BLOCK;
            let (outcome, read, written) =
                decoder.decode_to_utf8_without_replacement(&block, &mut text, is_last);
            self.consumed += read;
            self.decoder.take_if(|_| is_last);
            if outcome != DecoderResult::InputEmpty {
                let cause =
                    format!("byte {}: the UTF-16 text is truncated or damaged", self.consumed);
                return Err(io::Error::new(ErrorKind::Unsupported, cause));
            }
            text.truncate(written);
            self.ready = Cursor::new(text);
        }
        self.ready.read(room)
    }
}
