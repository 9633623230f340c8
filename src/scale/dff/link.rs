//! How the head and the workers talk: over MPI, or over channels between two threads.

use crossbeam_channel::{Receiver, Sender, bounded};

use crate::error::{Result, error};
use crate::exchange::router::{Delivery, Outbox, collect_at_first};
use crate::graph::Graph;
use crate::scale::options::Fire;
use crate::util::rows::Rows;

/// Two original ids. A vertex that was lit, not reached, comes as a loop.
pub type Edge = [u64; 2];

/// The head's answer to a heartbeat.
#[derive(Clone, Copy)]
pub enum Command {
    Continue,
    /// Put the fire out, and start on the sample with this number.
    Reset(u32),
    ShutDown,
}

/// The head's end: it commands a round, and returns each worker's heartbeat.
pub type HeadLink<'a> = &'a dyn Fn(Command) -> Result<Rows<Edge>>;

pub trait WorkerLink {
    fn command(&self) -> Result<Command>;
    /// Asks the owners to burn some vertices, and returns what has been asked here.
    fn trade(&self, requests: Outbox<()>) -> Result<Vec<Delivery<()>>>;
    fn heartbeat(&self, edges: Vec<Edge>) -> Result<()>;
}

/// Every step is collective, so a failure on either side reaches the other.
pub struct Ranks<'a> {
    pub placed: &'a Graph,
    pub fire: Fire,
}

impl Ranks<'_> {
    /// The workers pass `Continue`, which adds nothing to the sum.
    fn share(&self, command: Command) -> Result<Command> {
        let code = match command {
            Command::Continue => 0,
            Command::ShutDown => 1,
            Command::Reset(sample) => 2 + sample as usize,
        };
        Ok(match self.placed.context().comm().sum(code)? {
            0 => Command::Continue,
            1 => Command::ShutDown,
            code => Command::Reset((code - 2) as u32),
        })
    }

    /// The [`HeadLink`].
    pub fn round(&self, command: Command) -> Result<Rows<Edge>> {
        self.share(command)?;
        if self.fire == Fire::Wild {
            self.trade(Outbox::new(self.placed.ranges()))?;
        }
        collect_at_first(self.placed.context(), &[])
    }

    pub fn shut_down(&self) -> Result<()> {
        self.share(Command::ShutDown).map(drop)
    }
}

impl WorkerLink for Ranks<'_> {
    fn command(&self) -> Result<Command> {
        self.share(Command::Continue)
    }

    fn trade(&self, requests: Outbox<()>) -> Result<Vec<Delivery<()>>> {
        requests.deliver(self.placed.context())
    }

    fn heartbeat(&self, edges: Vec<Edge>) -> Result<()> {
        collect_at_first(self.placed.context(), &edges).map(drop)
    }
}

/// The worker's end of a pair of channels. It shuts down once the head's end is dropped.
pub struct Channels {
    commands: Receiver<Command>,
    heartbeats: Sender<Vec<Edge>>,
}

/// The [`HeadLink`] and the worker's end, for two threads.
pub fn between_threads() -> (impl Fn(Command) -> Result<Rows<Edge>>, Channels) {
    let (to_worker, commands) = bounded(1);
    let (heartbeats, from_worker) = bounded::<Vec<Edge>>(1);
    let round = move |command| {
        let heartbeat = to_worker.send(command).ok().and_then(|()| from_worker.recv().ok());
        let items = heartbeat.ok_or_else(|| error!(Internal, "the worker has stopped"))?;
        Ok(Rows { offsets: vec![0, items.len()], items })
    };
    (round, Channels { commands, heartbeats })
}

impl WorkerLink for Channels {
    fn command(&self) -> Result<Command> {
        Ok(self.commands.recv().unwrap_or(Command::ShutDown))
    }

    fn trade(&self, _: Outbox<()>) -> Result<Vec<Delivery<()>>> {
        Ok(Vec::new())
    }

    fn heartbeat(&self, edges: Vec<Edge>) -> Result<()> {
        _ = self.heartbeats.send(edges);
        Ok(())
    }
}
