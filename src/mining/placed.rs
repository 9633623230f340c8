//! The graph as a mining call has it, and the copies that the graph keeps for later calls.

use std::cell::{OnceCell, RefCell};
use std::rc::Rc;

use super::excerpt;
use super::footprint::{Allotment, Footprint};
use super::kinds::Kinds;
use super::options::MiningOptions;
use super::pattern::Pattern;
use super::replica::Replica;
use crate::error::{ErrorKind, Result, ensure};
use crate::graph::Graph;
use crate::graph::stored_copy::OpenCopy;
use crate::layout::Placement;

/// What a query looks at besides the edges.
#[derive(Clone, Copy, Default)]
pub struct Needs<'a> {
    pub labels: bool,
    pub edge_labels: bool,
    pub arcs: bool,
    /// The only pattern that it looks for, if it needs no vertex that is in no match of it.
    pub pattern: Option<&'a Pattern>,
}

impl Needs<'_> {
    pub fn kinds(self) -> bool {
        self.arcs || self.edge_labels
    }
}

/// A replica, and its kinds once a query has needed them.
struct Kept {
    replica: Replica,
    kinds: OnceCell<Kinds>,
    /// The option for which a shard's hubs were chosen.
    cache: Option<u64>,
}

impl Kept {
    fn of(replica: Replica, options: &MiningOptions) -> Rc<Self> {
        Rc::new(Self { replica, kinds: OnceCell::new(), cache: options.cache })
    }
}

/// By whether they have labels, and then by whether they are partitioned.
#[derive(Default)]
struct KeptReplicas(RefCell<[[Option<Rc<Kept>>; 2]; 2]>);

pub struct Placed {
    copy: Rc<Kept>,
    pub allotment: Allotment,
    /// Where the rows of a lost rank are found, if they may have to be.
    pub spare: Option<(OpenCopy, Vec<u32>)>,
}

impl Placed {
    /// Collective. Places the graph as the options ask, or as memory allows.
    pub fn new(
        graph: &Graph,
        needs: Needs,
        options: &MiningOptions,
        footprint: &Footprint,
    ) -> Result<Self> {
        let context = graph.context();
        let planned = context.together(|| Self::by_footprint(graph, needs, options, footprint));
        let refusal = match planned {
            Err(error) if [ErrorKind::Memory, ErrorKind::Argument].contains(&error.kind()) => error,
            placed => return placed,
        };
        // An excerpt's size is not known beforehand, so it is a last resort, unless the caller has set a cap.
        let is_capped = options.placement == Placement::Partitioned || options.memory.is_some();
        if context.comm().any(is_capped)? {
            return Err(refusal);
        }
        let excerpt = || Self::excerpt(graph, needs, options, Allotment::default());
        context.preparing(excerpt)?.ok_or(refusal)
    }

    /// Collective. Kinds and checkpoints know the vertices of a whole replica, and so take no excerpt.
    fn excerpt(
        graph: &Graph,
        needs: Needs,
        options: &MiningOptions,
        allotment: Allotment,
    ) -> Result<Option<Self>> {
        let Some(pattern) = needs.pattern.filter(|_| needs.labels && !needs.kinds()) else {
            return Ok(None);
        };
        if graph.context().comm().any(options.checkpoint.is_some())? {
            return Ok(None);
        }
        let placed = |replica| Self { copy: Kept::of(replica, options), allotment, spare: None };
        Ok(excerpt::of(&graph.underlying_without_note()?, pattern)?.map(placed))
    }

    fn by_footprint(
        graph: &Graph,
        needs: Needs,
        options: &MiningOptions,
        footprint: &Footprint,
    ) -> Result<Self> {
        let (context, copies) = (graph.context(), graph.index(|| Ok(KeptReplicas::default()))?);
        let mut copies = copies.0.borrow_mut();
        let kept = &mut copies[usize::from(needs.labels)];
        kept[1].take_if(|shard| shard.cache != options.cache);
        let is_ready = |copy: &Rc<Kept>| !needs.kinds() || copy.kinds.get().is_some();
        let placed = kept.each_ref().map(|copy| copy.as_ref().is_some_and(is_ready));
        let allotment = footprint.allot(graph, options, placed)?;
        let mut place = |allotment: Allotment| {
            let kept = &mut kept[usize::from(allotment.is_partitioned)];
            let placed = context.preparing(|| {
                context.together(|| Self::of(graph, needs, options, allotment, kept))
            });
            placed.map_err(|error| footprint.explain(error, allotment.is_partitioned))
        };
        match place(allotment) {
            // The estimate was too low.
            Err(error)
                if error.kind() == ErrorKind::Memory
                    && options.placement == Placement::Auto
                    && !allotment.is_partitioned =>
            {
                let options =
                    MiningOptions { placement: Placement::Partitioned, ..options.clone() };
                place(footprint.allot(graph, &options, placed)?)
            }
            placed => placed,
        }
    }

    /// Collective. All ranks keep the same copies, also after a failure.
    fn of(
        graph: &Graph,
        needs: Needs,
        options: &MiningOptions,
        allotment: Allotment,
        kept: &mut Option<Rc<Kept>>,
    ) -> Result<Self> {
        let (context, plain) = (graph.context(), graph.underlying_without_note()?);
        let may_lose_rows =
            allotment.is_partitioned && options.fault_tolerant && context.ranks() > 1;
        let stored = graph.stored_copy().filter(|_| !graph.is_directed() && !needs.kinds());
        ensure!(
            !may_lose_rows || stored.is_some(),
            Argument,
            "--fault-tolerant cannot recover this partitioned graph: a dead rank's rows can only be read again from an \
             undirected .purlin file, and without edge labels. `purlin convert` makes one; or use --checkpoint"
        );
        let file = stored.filter(|_| may_lose_rows).map(|stored| stored.open()).transpose()?;
        if kept.is_none()
            && !allotment.is_partitioned
            && let Some(excerpt) = Self::excerpt(graph, needs, options, allotment)?
        {
            return Ok(excerpt);
        }
        let make = || match allotment.is_partitioned {
            true => Replica::shard(&plain, needs.labels, allotment.hub_rows / 4),
            false => Replica::whole(&plain, needs.labels),
        };
        let copy = kept
            .clone()
            .map_or_else(|| context.together(make).map(|made| Kept::of(made, options)), Ok)?;
        if needs.kinds() && copy.kinds.get().is_none() {
            _ = copy.kinds.set(context.together(|| Kinds::new(graph, &copy.replica))?);
        }
        *kept = Some(copy.clone());
        let spare = file.map(|file| copy.replica.numbers().map(|numbers| (file, numbers)));
        Ok(Self { spare: spare.transpose()?, copy, allotment })
    }

    pub fn replica(&self) -> &Replica {
        &self.copy.replica
    }

    pub fn kinds(&self, needs: Needs) -> Option<&Kinds> {
        self.copy.kinds.get().filter(|_| needs.kinds())
    }
}
