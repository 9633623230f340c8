//! Rows on request, between ranks that each go at their own pace.
//!
//! Any thread may ask for rows. The calling thread passes the requests on and answers those of other
//! ranks, whenever it [polls](Lending::poll), so `MPI_THREAD_FUNNELED` is enough. No call waits for
//! another rank without serving it.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use std::thread::Thread;
use std::time::{Duration, Instant};

use bytemuck::{cast_slice, cast_slice_mut};
use crossbeam_channel::{Sender, unbounded};
use parking_lot::Mutex;

use crate::comm::Comm;
use crate::comm::courier::Courier;
use crate::error::{Error, Result, error};
use crate::util::memory::{self, TryGrow};

/// A message ends in its ticket and one of these. A refusal holds an error.
const REQUEST: u32 = 1;
const ROWS: u32 = 2;
const REFUSAL: u32 = 3;

/// A thread stands still until its rows come. So the next look for requests is after this fraction of
/// the time since the last one, within these bounds.
const LULL_FRACTION: u32 = 8;
const SHORTEST_NAP: Duration = Duration::from_micros(20);
const LONGEST_NAP: Duration = Duration::from_millis(1);

/// Sleeps for what [`Lending::poll`] has given, unless the thread is unparked.
pub fn nap(time: Duration) {
    if time.is_zero() { std::thread::yield_now() } else { std::thread::park_timeout(time) }
}

/// What is asked of one rank.
pub struct Request {
    pub lender: usize,
    /// Each row's number, and how many of its first words are wanted.
    pub rows: Vec<[u32; 2]>,
}

/// A way to get rows.
pub trait Borrower {
    /// Waits for the words that each request asks for, end to end.
    fn borrow(&self, requests: Vec<Request>) -> Result<Vec<Vec<u32>>>;
}

/// Appends the bytes of the words that are wanted of some rows.
pub type CopyRows<'a> = &'a (dyn Fn(&[[u32; 2]], &mut Vec<u8>) -> Result<()> + Sync);

/// How to do without a rank that has not answered for so long.
#[derive(Clone, Copy)]
pub struct Recovery<'a> {
    pub timeout: Duration,
    pub copy: CopyRows<'a>,
}

enum Answer {
    Rows(Vec<u8>),
    /// The lender is silent.
    Unanswered(Vec<[u32; 2]>),
    Refused(Error),
}

/// A request, its position among those of its thread, and where the answer goes.
struct Order {
    request: Request,
    at: usize,
    answers: Sender<(usize, Answer)>,
}

/// Where other threads leave their requests for the calling thread.
pub struct RequestQueue<'a> {
    /// Nothing while no thread may wait.
    orders: Mutex<Option<Vec<Order>>>,
    caller: Thread,
    recovery: Option<Recovery<'a>>,
}

impl<'a> RequestQueue<'a> {
    pub fn new(recovery: Option<Recovery<'a>>) -> Self {
        Self { orders: Mutex::default(), caller: std::thread::current(), recovery }
    }

    /// Has `submit` place the orders, and `next` wait for each answer.
    fn gather(
        &self,
        requests: Vec<Request>,
        submit: impl FnOnce(Vec<Order>) -> Result<()>,
        next: impl Fn(&crossbeam_channel::Receiver<(usize, Answer)>) -> Result<(usize, Answer)>,
    ) -> Result<Vec<Vec<u32>>> {
        let (mut blocks, (answers, arrivals)) = (vec![Vec::new(); requests.len()], unbounded());
        let order = move |(at, request)| Order { request, at, answers: answers.clone() };
        submit(requests.into_iter().enumerate().map(order).collect())?;
        for _ in 0..blocks.len() {
            let (at, bytes) = match next(&arrivals)? {
                (at, Answer::Rows(bytes)) => (at, bytes),
                (at, Answer::Unanswered(rows)) => {
                    let (recovery, mut bytes) = (self.recovery.expect("it timed out"), Vec::new());
                    (recovery.copy)(&rows, &mut bytes).map(|()| (at, bytes))?
                }
                (_, Answer::Refused(error)) => return Err(error),
            };
            blocks[at] = memory::zeroed(bytes.len() / 4)?;
            cast_slice_mut(&mut blocks[at]).copy_from_slice(&bytes);
        }
        Ok(blocks)
    }
}

fn called_off() -> Error {
    error!(Cancelled, "the rows are no longer needed")
}

impl Borrower for RequestQueue<'_> {
    fn borrow(&self, requests: Vec<Request>) -> Result<Vec<Vec<u32>>> {
        let submit = |orders| {
            self.orders.lock().as_mut().ok_or_else(called_off)?.extend(orders);
            self.caller.unpark();
            Ok(())
        };
        self.gather(requests, submit, |arrivals| arrivals.recv().map_err(|_| called_off()))
    }
}

/// A request that has not been answered.
struct Ticket {
    lender: usize,
    since: Instant,
    /// Nothing if nobody waits for it any more.
    order: Option<Order>,
}

struct Traffic<'a> {
    courier: Courier<'a>,
    tickets: BTreeMap<u32, Ticket>,
    issued: u32,
    /// The lenders that are not asked until they are heard from again.
    silent: BTreeSet<usize>,
}

/// The calling thread's part.
pub struct Lending<'a> {
    queue: &'a RequestQueue<'a>,
    copy: CopyRows<'a>,
    traffic: RefCell<Traffic<'a>>,
    last_busy: Cell<Instant>,
    /// An answer may then have been lost.
    has_failed: Cell<bool>,
}

/// Lets other threads borrow until it is dropped, which ends their waits with an error.
pub struct Opening<'a, 'b>(&'a Lending<'b>);

impl Drop for Opening<'_, '_> {
    fn drop(&mut self) {
        self.0.queue.orders.lock().take();
        self.0.traffic.borrow_mut().tickets.values_mut().for_each(|ticket| ticket.order = None);
    }
}

impl<'a> Lending<'a> {
    /// `comm` is for this alone, and `copy` gives the own rows.
    pub fn new(comm: &'a Comm, queue: &'a RequestQueue<'a>, copy: CopyRows<'a>) -> Self {
        let (courier, (tickets, issued, silent)) =
            (Courier::new(comm, queue.recovery.is_some()), Default::default());
        let traffic = Traffic { courier, tickets, issued, silent }.into();
        Self { queue, copy, traffic, last_busy: Instant::now().into(), has_failed: false.into() }
    }

    pub fn open(&self) -> Opening<'_, 'a> {
        *self.queue.orders.lock() = Some(Vec::new());
        Opening(self)
    }

    /// Does all that needs no waiting, and gives the time for which it can then be left alone.
    pub fn poll(&self) -> Result<Duration> {
        let is_busy = self.pass_messages().inspect_err(|_| self.has_failed.set(true))?;
        let now = Instant::now();
        if is_busy {
            self.last_busy.set(now);
        }
        // A thread that waits for an answer has left its core free to look for it.
        let is_fresh = |ticket: &Ticket| ticket.order.is_some() && now - ticket.since < LONGEST_NAP;
        let is_waiting = self.traffic.borrow().tickets.values().any(is_fresh);
        let pause = (now - self.last_busy.get()) / LULL_FRACTION;
        Ok(if is_waiting { Duration::ZERO } else { pause.clamp(SHORTEST_NAP, LONGEST_NAP) })
    }

    /// Says whether more are likely soon.
    fn pass_messages(&self) -> Result<bool> {
        /// So many at a time leave the calling thread free for its other work.
        const MOST: usize = 64;
        let traffic = &mut *self.traffic.borrow_mut();
        let orders = self.queue.orders.lock().as_mut().map(std::mem::take).unwrap_or_default();
        let mut is_busy = !orders.is_empty();
        orders.into_iter().try_for_each(|order| traffic.send(order))?;
        for _ in 0..MOST {
            let Some((from, message)) = traffic.courier.receive()? else { break };
            traffic.read(from, message, self.copy)?;
            is_busy = true;
        }
        self.queue.recovery.iter().for_each(|recovery| traffic.give_up(recovery.timeout));
        // A long message moves only while both of its ends look after it.
        let Traffic { courier, silent, .. } = traffic;
        Ok(is_busy || courier.is_receiving() || courier.is_sending(|to| !silent.contains(&to)))
    }

    /// Whether the other ranks may stop lending: all have answered, or this one can do without.
    pub fn needs_nobody(&self) -> bool {
        self.queue.recovery.is_some()
            || self.has_failed.get()
            || self.traffic.borrow().tickets.is_empty()
    }

    /// Lets the last messages arrive, once every rank but the `lost` [needs nobody](Self::needs_nobody).
    pub fn close(&self, lost: &[usize]) -> Result<()> {
        let start = Instant::now();
        let is_open = |Traffic { tickets, courier, .. }: &Traffic| {
            tickets.values().any(|ticket| !lost.contains(&ticket.lender))
                || courier.is_sending(|rank| !lost.contains(&rank))
        };
        while is_open(&self.traffic.borrow())
            && !self.has_failed.get()
            && self.queue.recovery.is_none_or(|recovery| start.elapsed() < recovery.timeout)
        {
            nap(self.poll()?);
        }
        Ok(())
    }
}

impl Borrower for Lending<'_> {
    fn borrow(&self, requests: Vec<Request>) -> Result<Vec<Vec<u32>>> {
        let submit = |orders: Vec<Order>| {
            orders.into_iter().try_for_each(|order| self.traffic.borrow_mut().send(order))
        };
        self.queue.gather(requests, submit, |arrivals| {
            loop {
                let time = self.poll()?;
                match arrivals.try_recv() {
                    Ok(answer) => return Ok(answer),
                    Err(_) => nap(time),
                }
            }
        })
    }
}

impl Order {
    fn answer(self, answer: impl FnOnce(Request) -> Answer) {
        // Its thread may have left with another's error.
        _ = self.answers.send((self.at, answer(self.request)));
    }
}

impl Traffic<'_> {
    fn post(&mut self, to: usize, mut message: Vec<u8>, ticket: u32, kind: u32) -> Result<()> {
        message.try_append(cast_slice(&[ticket, kind]))?;
        self.courier.send(to, Rc::new(message))
    }

    fn send(&mut self, order: Order) -> Result<()> {
        let lender = order.request.lender;
        if self.silent.contains(&lender) {
            order.answer(|request| Answer::Unanswered(request.rows));
            return Ok(());
        }
        let mut message = memory::with_capacity(size_of_val(&order.request.rows[..]) + 8)?;
        message.extend_from_slice(cast_slice(&order.request.rows));
        self.issued = self.issued.wrapping_add(1);
        self.post(lender, message, self.issued, REQUEST)?;
        let ticket = Ticket { lender, since: Instant::now(), order: Some(order) };
        self.tickets.insert(self.issued, ticket);
        Ok(())
    }

    fn read(&mut self, from: usize, mut message: Vec<u8>, copy: CopyRows) -> Result<()> {
        let end = message.len() - 8;
        let [ticket, kind]: [u32; 2] = bytemuck::pod_read_unaligned(&message[end..]);
        message.truncate(end);
        if kind == REQUEST {
            let rows: Vec<[u32; 2]> = bytemuck::pod_collect_to_vec(&message);
            let words: usize = rows.iter().map(|&[_, len]| len as usize).sum();
            let room = memory::with_capacity(4 * words + 8);
            return match room.and_then(|mut reply| copy(&rows, &mut reply).map(|()| reply)) {
                Ok(reply) => self.post(from, reply, ticket, ROWS),
                Err(error) => self.post(from, error.to_bytes(), ticket, REFUSAL),
            };
        }
        self.silent.remove(&from);
        if let Some(Ticket { order: Some(order), .. }) = self.tickets.remove(&ticket) {
            order.answer(|_| match kind {
                ROWS => Answer::Rows(message),
                _ => Answer::Refused(Error::from_bytes(&message)),
            });
        }
        Ok(())
    }

    fn give_up(&mut self, timeout: Duration) {
        let overdue = self.tickets.values().filter(|ticket| ticket.since.elapsed() >= timeout);
        self.silent.extend(overdue.map(|ticket| ticket.lender));
        let hopeless = self.tickets.values_mut().filter(|t| self.silent.contains(&t.lender));
        for order in hopeless.filter_map(|ticket| ticket.order.take()) {
            order.answer(|request| Answer::Unanswered(request.rows));
        }
    }
}
