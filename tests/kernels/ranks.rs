//! One launch of this program for each number of ranks, which runs the bodies of all tests in turn.
//!
//! Each rank waits on a socket for an [`Order`], and answers once it has carried that out. A rank
//! that fails ends the launch, and the next test starts another. The ranks end when this process does.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::net::{SocketAddr, UnixListener, UnixStream};
use std::process::{Child, Stdio};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use tempfile::NamedTempFile;

use crate::launch::{self, PATIENCE};

pub const MOST_RANKS: usize = 7;
const SOCKET: &str = "PURLIN_TEST_SOCKET";
/// The test that a rank runs. It calls [`serve`].
const SERVER: &str = "shapes::serve_as_a_rank";

/// One line of text.
pub type Order = str;

struct Launch {
    launcher: Child,
    ranks: Vec<UnixStream>,
    /// What the ranks print. The file has no name.
    log: std::fs::File,
}

impl Launch {
    fn start(ranks: usize) -> Self {
        let log = NamedTempFile::new().unwrap();
        // The file's random name also serves the socket, which leaves nothing behind.
        let name = log.path().to_str().unwrap().to_owned();
        let listener = UnixListener::bind_addr(&SocketAddr::from_abstract_name(&name).unwrap());
        let (listener, program) = (listener.unwrap(), std::env::current_exe().unwrap());
        listener.set_nonblocking(true).unwrap();
        let mut command = launch::command_within(Duration::ZERO, ranks, program);
        command.args(["--exact", SERVER, "--ignored", "--nocapture"]).env(SOCKET, name);
        let launcher = command.stdout(Stdio::null()).stderr(log.reopen().unwrap()).spawn().unwrap();
        let mut launch = Self { launcher, ranks: Vec::new(), log: log.into_file() };
        let start = Instant::now();
        while launch.ranks.len() < ranks {
            match listener.accept() {
                Ok((rank, _)) => launch.ranks.push(rank),
                Err(_) if start.elapsed() < PATIENCE && launch.is_running() => {
                    std::thread::sleep(Duration::from_millis(5));
                }
                Err(_) => launch.fail("the ranks did not start"),
            }
        }
        launch
    }

    fn is_running(&mut self) -> bool {
        self.launcher.try_wait().unwrap().is_none()
    }

    fn carry_out(mut self, order: &Order) -> Self {
        self.take_log();
        let line = format!("{order}\n");
        let sent = self.ranks.iter().try_for_each(|mut rank| rank.write_all(line.as_bytes()));
        let answered = sent.and_then(|()| {
            self.ranks.iter().try_for_each(|mut rank| {
                rank.set_read_timeout(Some(PATIENCE))?;
                rank.read_exact(&mut [0])
            })
        });
        match answered.map_err(|cause| cause.kind()) {
            Ok(()) => self,
            Err(ErrorKind::WouldBlock) => self.fail("the ranks hang"),
            Err(_) => self.fail("a rank has failed"),
        }
    }

    /// What has been printed since the last call.
    fn take_log(&mut self) -> String {
        let mut printed = Vec::new();
        self.log.read_to_end(&mut printed).unwrap();
        String::from_utf8_lossy(&printed).into_owned()
    }

    fn fail(mut self, cause: &str) -> ! {
        // The launcher has a moment to pass on the last words of a rank.
        std::thread::sleep(Duration::from_millis(500));
        if self.is_running() {
            // SAFETY: the call touches no memory.
            unsafe { libc::kill(self.launcher.id() as _, libc::SIGTERM) };
        }
        let status = self.launcher.wait().unwrap();
        panic!("{cause} ({status}):\n{}", self.take_log());
    }
}

/// Has the launch of each size up to `most` ranks carry out the `orders`.
pub fn on_each_launch(most: usize, orders: &[String]) {
    static LAUNCHES: [Mutex<Option<Launch>>; MOST_RANKS] = [const { Mutex::new(None) }; _];
    let mut due = Vec::from_iter(1..=most);
    while !due.is_empty() {
        // Another test may be using a launch.
        let is_free = |&ranks: &usize| LAUNCHES[ranks - 1].try_lock().is_ok();
        let ranks = due.remove(due.iter().position(is_free).unwrap_or(0));
        let mut slot = LAUNCHES[ranks - 1].lock().unwrap_or_else(PoisonError::into_inner);
        let launch = slot.take().unwrap_or_else(|| Launch::start(ranks));
        *slot = Some(orders.iter().fold(launch, |launch, order| launch.carry_out(order)));
    }
}

/// Whether this process is a rank of a launch.
pub fn is_a_rank() -> bool {
    std::env::var_os(SOCKET).is_some()
}

/// The work of a rank.
pub fn serve(carry_out: impl Fn(&Order)) {
    let address = SocketAddr::from_abstract_name(std::env::var(SOCKET).unwrap()).unwrap();
    let socket = UnixStream::connect_addr(&address).unwrap();
    for order in BufReader::new(&socket).lines().map_while(Result::ok) {
        carry_out(&order);
        (&socket).write_all(b".").unwrap();
    }
}
