//! The memory that each placement takes, and the choice between them.

use super::options::MiningOptions;
use super::scheduler::STACK_BYTES;
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::graph::Graph;
use crate::graph::ids::Ids;
use crate::layout::Placement;
use crate::util::memory_limits::{self, Room};

/// To ask the system about so little would take longer than the query may.
const TRIFLE: u64 = 4 << 20;
/// Unless memory is short, a rank's cache is as large as its own rows, and at least the larger of these.
const CACHES: [u64; 2] = [1 << 20, 48 << 20];

/// What a rank is to hold.
#[derive(Clone, Copy, Default)]
pub struct Allotment {
    pub is_partitioned: bool,
    /// The bytes for the rows of hubs, for their bits, and for the threads' caches.
    pub hub_rows: usize,
    pub bit_rows: usize,
    pub caches: usize,
}

/// Estimates of the bytes that a call adds to a rank. They are the same on all ranks.
pub struct Footprint {
    replicated: u64,
    /// What a partitioned graph takes on any number of ranks, and what they share.
    fixed: u64,
    shared: u64,
    /// The bytes of all rows.
    rows: u64,
    ranks: u64,
}

fn megabytes(bytes: u64) -> String {
    format!("{} MB", bytes.div_ceil(1_000_000))
}

impl Footprint {
    /// Collective. Of an undirected graph, whose arcs may need kinds.
    pub fn of(graph: &Graph, has_kinds: bool) -> Result<Self> {
        let (context, vertices) = (graph.context(), graph.vertex_count());
        let (rows, ranks) = (4 * graph.arc_count() as u64, context.ranks() as u64);
        let (own_names, threads) = (graph.vertices().names(), context.threads());
        let [names, threads] =
            context.comm().sums([own_names.map_or(0, |names| names.items.len()), threads])?;
        let directory = match graph.vertices().ids {
            Ids::Consecutive { .. } => 0,
            _ => 20 * vertices + 3 * names as u64,
        };
        let tables = 8 * (vertices * threads as u64 / ranks).min(rows / 4 + 2 * vertices);
        // Each arc then has a kind, and is sorted into the rows of its links.
        let (copies, of_kinds) = if has_kinds { (5, 48 * vertices) } else { (1, 0) };
        let gathered = if ranks > 1 { rows + 8 * vertices } else { 0 };
        let kept = copies * rows + 16 * vertices + directory + tables + of_kinds;
        Ok(Self {
            replicated: kept.max(gathered + rows + 20 * vertices),
            fixed: 24 * vertices + directory + tables + of_kinds,
            shared: copies * rows,
            rows,
            ranks,
        })
    }

    /// Without the cache.
    fn partitioned(&self) -> u64 {
        self.fixed + self.shared / self.ranks
    }

    /// Collective. `placed` is what the graph has already: a replica, or a shard.
    pub fn allot(
        &self,
        graph: &Graph,
        options: &MiningOptions,
        placed: [bool; 2],
    ) -> Result<Allotment> {
        let context = graph.context();
        let wants_shard = options.placement == Placement::Partitioned;
        let own = match options.memory.is_none() && self.replicated < TRIFLE && !wants_shard {
            true => Room { bytes: u64::MAX, used: 0, limit: "nothing" },
            false => {
                let stacks = (context.threads() * STACK_BYTES) as u64;
                memory_limits::room(context.ranks_on_node(), options.memory, stacks)
            }
        };
        let room = context.comm().min(own.bytes)?;
        let least_cache = options.cache.unwrap_or(CACHES[0]);
        let replicated = if placed[0] { 0 } else { self.replicated };
        let partitioned = if placed[1] { 0 } else { self.partitioned() };
        let is_partitioned =
            wants_shard || options.placement == Placement::Auto && replicated > room;
        let needed =
            if is_partitioned { partitioned.saturating_add(least_cache) } else { replicated };
        ensure!(
            needed <= own.bytes || own.bytes != room,
            Memory,
            "out of memory: the {} graph takes {} more on rank {}, but {} leaves it {}; {} a rank would fit{}",
            if is_partitioned { "partitioned" } else { "replicated" },
            megabytes(needed),
            context.rank(),
            own.limit,
            megabytes(own.bytes),
            megabytes(own.used.saturating_add(needed)),
            self.remedy(&own, is_partitioned, least_cache),
        );
        context.comm().barrier()?;
        if !is_partitioned {
            let bit_rows = ((room - replicated) / 2) as usize;
            return Ok(Allotment { is_partitioned, hub_rows: 0, bit_rows, caches: 0 });
        }
        // A rank that is partitioned for want of memory may as well use what it has.
        let usual = if wants_shard { CACHES[1].max(self.rows / self.ranks) } else { u64::MAX };
        let cache = options.cache.unwrap_or(usual.min((room - partitioned) / 2).max(least_cache));
        let [quarter, half] = [4, 2].map(|parts| (cache / parts) as usize);
        let hub_rows = quarter / (self.shared / self.rows.max(1)).max(1) as usize;
        Ok(Allotment { is_partitioned, hub_rows, bit_rows: quarter, caches: half })
    }

    /// The end of the message for a graph that does not fit: what else would.
    fn remedy(&self, room: &Room, is_partitioned: bool, cache: u64) -> String {
        // More ranks also leave each a smaller part of the graph as it was read.
        let free =
            (room.bytes + self.rows / self.ranks).saturating_sub(self.fixed.saturating_add(cache));
        let ranks = (self.shared + self.rows).div_ceil(free.max(1));
        if free == 0 {
            return String::new();
        } else if ranks <= self.ranks && !is_partitioned {
            return ", and so would --placement partitioned".into();
        }
        let (ranks, bytes) = (ranks.max(self.ranks + 1), megabytes(room.used + room.bytes));
        format!(", and so would --placement partitioned on {ranks} ranks with {bytes} each")
    }

    /// Adds what would fit to an allocation's failure.
    pub fn explain(&self, error: Error, is_partitioned: bool) -> Error {
        let [replicated, partitioned] =
            [self.replicated, self.partitioned() + CACHES[0]].map(megabytes);
        match (error.kind(), is_partitioned) {
            (ErrorKind::Memory, true) => error!(
                Memory,
                "{error}; the partitioned graph takes {partitioned} a rank, and the search more: add ranks, or lower --threads or --cache"
            ),
            (ErrorKind::Memory, false) => error!(
                Memory,
                "{error}; the replicated graph takes {replicated} a rank, where --placement partitioned would take {partitioned}"
            ),
            _ => error,
        }
    }
}
