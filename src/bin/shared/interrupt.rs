//! Ctrl-C, and a launcher's or a scheduler's signal to stop.

use std::io::Write;

use purlin::Context;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level;

/// Has a signal end the process at once, wherever it is, with no unfinished file left behind.
pub fn watch(program: String, context: &Context) {
    let (speaks, is_alone) = (context.rank() == 0, context.ranks() == 1);
    let wanted = [SIGINT, SIGTERM].into_iter().chain((!is_ignored(SIGHUP)).then_some(SIGHUP));
    let (ready, is_ready) = std::sync::mpsc::channel();
    // If the thread cannot start, nothing is hooked, and a signal ends the process as it is.
    _ = std::thread::Builder::new().stack_size(1 << 17).spawn(move || {
        let signals = Signals::new(wanted);
        _ = ready.send(());
        let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) else {
            return;
        };
        purlin::discard_unfinished_files();
        if speaks {
            super::progress::clear();
            _ = writeln!(std::io::stderr(), "{program}: interrupted");
        }
        if is_alone {
            // A shell stops its loop only if the signal itself ended the program.
            _ = low_level::emulate_default_handler(signal);
        }
        low_level::exit(128 + signal);
    });
    _ = is_ready.recv();
}

/// As `nohup` leaves SIGHUP.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status
        .lines()
        .find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}
