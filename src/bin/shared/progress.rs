//! A progress bar on the terminal, driven by the library's callback.

use std::io::IsTerminal;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use purlin::{Context, Progress};

/// A run that is over sooner shows no bar.
const PATIENCE: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

/// Under a launcher, standard error is a pipe, so the launcher's own is the one that counts.
fn reaches_a_terminal(context: &Context) -> bool {
    let launchers = format!("/proc/{}/fd/2", std::os::unix::process::parent_id());
    let through_launcher =
        || std::fs::read_link(launchers).is_ok_and(|to| to.starts_with("/dev/pts"));
    std::io::stderr().is_terminal() || context.ranks() > 1 && through_launcher()
}

/// Has rank 0 draw the bar once the run proves long.
pub fn show(context: &Context) {
    let dumb = std::env::var_os("TERM").is_none_or(|term| term == "dumb");
    if context.rank() > 0 || dumb || !reaches_a_terminal(context) {
        return;
    }
    let mut next_draw = Instant::now() + PATIENCE;
    context.set_progress(move |progress| {
        if Instant::now() >= next_draw {
            next_draw = Instant::now() + REDRAW;
            draw(progress);
        }
        true
    });
}

fn draw(Progress { phase, done, total, .. }: Progress) {
    if BAR.is_hidden() {
        let terminal = Box::new(console::Term::buffered_stderr());
        BAR.set_draw_target(ProgressDrawTarget::term_like(terminal));
    }
    let template = match total {
        0 => "{msg:20} {elapsed}",
        _ => "{msg:20} [{bar:40}] {percent:>3}% {elapsed}",
    };
    BAR.set_style(ProgressStyle::with_template(template).expect("it parses").progress_chars("=> "));
    BAR.update(|state| {
        state.set_len(total);
        state.set_pos(done);
    });
    BAR.set_message(phase);
}

/// Takes the bar off the screen, to make way for text.
pub fn clear() {
    BAR.finish_and_clear();
    BAR.set_draw_target(ProgressDrawTarget::hidden());
    BAR.reset();
}
