//! One thread's bounded cache of other ranks' rows, which it fills a batch at a time.
//!
//! It has two generations. A batch goes into the young one, with copies of the old rows that it
//! wants again. When that is half the cache, the old one is dropped.

use std::rc::Rc;

use foldhash::HashMap;

use super::lending::{Borrower, Request};
use crate::error::{Result, ensure, error};
use crate::util::memory::TryGrow;
use crate::util::row_ref::RowRef;

/// What a row costs besides its words: its entry in a table that may be half empty.
const ENTRY_BYTES: usize = 40;
/// A larger batch would save no more waiting, and would leave the processor's cache.
const BATCH_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
struct Place {
    block: u32,
    start: u32,
    len: usize,
}

#[derive(Default)]
struct Generation {
    blocks: Vec<Rc<Vec<u32>>>,
    /// Those of the batch that is being gathered lie past the last block.
    places: HashMap<u32, Place>,
    bytes: usize,
}

impl Generation {
    #[inline]
    fn get(&self, row: u32, len: usize) -> Option<RowRef<'static>> {
        let place = self.places.get(&row).filter(|place| place.len >= len)?;
        let start = place.start as usize;
        Some(RowRef::in_block(self.blocks.get(place.block as usize)?, start..start + len))
    }
}

/// The rows that are wanted next. They will be a block of copies, and then one from each lender.
#[derive(Default)]
struct Batch {
    copies: Vec<u32>,
    requests: Vec<Request>,
    /// For each lender, the position of its request and the words that it asks for.
    of_lender: HashMap<usize, (u32, usize)>,
    bytes: usize,
}

pub struct RowCache<'a> {
    borrower: &'a dyn Borrower,
    young: Generation,
    old: Generation,
    batch: Batch,
    capacity: usize,
}

impl<'a> RowCache<'a> {
    /// It holds about `capacity` bytes, and at least one row of any length.
    pub fn new(borrower: &'a dyn Borrower, capacity: usize) -> Self {
        let (young, old, batch) = Default::default();
        Self { borrower, young, old, batch, capacity }
    }

    /// The first `len` words of a row, if they are here.
    #[inline]
    pub fn get(&self, row: u32, len: usize) -> Option<RowRef<'static>> {
        self.young.get(row, len).or_else(|| self.old.get(row, len))
    }

    fn batch_bytes(&self) -> usize {
        BATCH_BYTES.min(self.capacity / 4)
    }

    pub fn is_batch_full(&self) -> bool {
        self.batch.bytes > self.batch_bytes()
    }

    /// Sees to it that those words are here after the next [`fetch`](Self::fetch).
    #[inline]
    pub fn want(&mut self, row: u32, len: usize, lender: impl FnOnce() -> usize) -> Result<()> {
        let is_young = self.young.places.get(&row).is_some_and(|place| place.len >= len);
        if is_young { Ok(()) } else { self.add(row, len, lender) }
    }

    fn add(&mut self, row: u32, len: usize, lender: impl FnOnce() -> usize) -> Result<()> {
        if self.batch.bytes == 0 && self.young.bytes + self.batch_bytes() > self.capacity / 2 {
            std::mem::swap(&mut self.young, &mut self.old);
            self.young.blocks.clear();
            self.young.places.clear();
            self.young.bytes = 0;
        }
        let Self { young, old, batch, .. } = self;
        let (block, start) = match old.get(row, len) {
            Some(words) => {
                batch.copies.try_append(&words)?;
                (0, batch.copies.len() - len)
            }
            None => {
                let (at, words) = batch.of_lender.entry(lender()).or_insert_with_key(|&lender| {
                    batch.requests.push(Request { lender, rows: Vec::new() });
                    (batch.requests.len() as u32 - 1, 0)
                });
                ensure!(len <= u32::MAX as usize, Limit, "a row is too long to be lent");
                batch.requests[*at as usize].rows.try_push([row, len as u32])?;
                (*at + 1, std::mem::replace(words, *words + len))
            }
        };
        let place = Place { block: young.blocks.len() as u32 + block, start: start as u32, len };
        young.places.try_reserve(1).map_err(|_| error!(Memory, "out of memory for cached rows"))?;
        young.places.insert(row, place);
        batch.bytes += 4 * len + ENTRY_BYTES;
        Ok(())
    }

    /// Waits for the rows that are wanted, and says whether there were any.
    pub fn fetch(&mut self) -> Result<bool> {
        let Batch { mut copies, requests, bytes, .. } = std::mem::take(&mut self.batch);
        if bytes > 0 {
            let fetched =
                if requests.is_empty() { Vec::new() } else { self.borrower.borrow(requests)? };
            copies.shrink_to_fit();
            self.young.blocks.extend([copies].into_iter().chain(fetched).map(Rc::new));
            self.young.bytes += bytes;
        }
        Ok(bytes > 0)
    }
}

#[test]
fn the_cache_stays_bounded_and_keeps_the_rows_in_use() {
    /// Row r is r, r + 1 and so on.
    struct Counting(std::cell::RefCell<Vec<u32>>);
    impl Borrower for Counting {
        fn borrow(&self, requests: Vec<Request>) -> Result<Vec<Vec<u32>>> {
            let rows = requests.iter().flat_map(|request| &request.rows);
            self.0.borrow_mut().extend(rows.map(|wanted| wanted[0]));
            let words = |&[row, len]: &[u32; 2]| row..row + len;
            Ok(requests.iter().map(|asked| asked.rows.iter().flat_map(words).collect()).collect())
        }
    }
    let asked = Counting(Vec::new().into());
    let mut cache = RowCache::new(&asked, 2000);
    for row in 1..100 {
        [0, row].into_iter().for_each(|row| cache.want(row, 10, || row as usize % 3).unwrap());
        assert!(cache.get(row, 10).is_none() && cache.fetch().unwrap());
        assert!(cache.get(row, 7).unwrap().iter().copied().eq(row..row + 7));
        assert!(cache.get(row, 11).is_none() && cache.young.bytes + cache.old.bytes <= 2000);
    }
    assert!(cache.get(1, 1).is_none());
    assert_eq!(asked.0.borrow().iter().filter(|&&row| row == 0).count(), 1);
}
