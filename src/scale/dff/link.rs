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

pub trait HeadLink {
    /// Commands a round, and returns each worker's heartbeat.
    fn round(&self, command: Command) -> Result<Rows<Edge>>;
    fn shut_down(&self) -> Result<()>;
}

pub trait WorkerLink {
    fn command(&self) -> Result<Command>;
    /// Asks the owners to burn some vertices, and returns what has been asked here.
    fn trade(&self, requests: Outbox<()>) -> Result<Vec<Delivery<()>>>;
    fn heartbeat(&self, edges: Vec<Edge>) -> Result<()>;
}

/// Every step is collective, so a failure on either side reaches the other.
pub struct Ranks<'a> {
    placed: &'a Graph,
    fire: Fire,
}

impl<'a> Ranks<'a> {
    pub fn new(placed: &'a Graph, fire: Fire) -> Self {
        Self { placed, fire }
    }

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
}

impl HeadLink for Ranks<'_> {
    fn round(&self, command: Command) -> Result<Rows<Edge>> {
        self.share(command)?;
        if self.fire == Fire::Wild {
            self.trade(Outbox::new(self.placed.ranges()))?;
        }
        collect_at_first(self.placed.context(), &[])
    }

    fn shut_down(&self) -> Result<()> {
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

/// One end of a pair of channels. A worker whose head has gone shuts down.
pub struct Channels<Out, In>(Sender<Out>, Receiver<In>);

impl Channels<Command, Vec<Edge>> {
    pub fn pair() -> (Self, Channels<Vec<Edge>, Command>) {
        let (commands, heartbeats) = (bounded(1), bounded(1));
        (Channels(commands.0, heartbeats.1), Channels(heartbeats.0, commands.1))
    }
}

impl HeadLink for Channels<Command, Vec<Edge>> {
    fn round(&self, command: Command) -> Result<Rows<Edge>> {
        let heartbeat = self.0.send(command).ok().and_then(|()| self.1.recv().ok());
        let items = heartbeat.ok_or_else(|| error!(Internal, "the worker has stopped"))?;
        Ok(Rows { offsets: vec![0, items.len()], items })
    }

    fn shut_down(&self) -> Result<()> {
        _ = self.0.send(Command::ShutDown);
        Ok(())
    }
}

impl WorkerLink for Channels<Vec<Edge>, Command> {
    fn command(&self) -> Result<Command> {
        Ok(self.1.recv().unwrap_or(Command::ShutDown))
    }

    fn trade(&self, _: Outbox<()>) -> Result<Vec<Delivery<()>>> {
        Ok(Vec::new())
    }

    fn heartbeat(&self, edges: Vec<Edge>) -> Result<()> {
        _ = self.0.send(edges);
        Ok(())
    }
}
