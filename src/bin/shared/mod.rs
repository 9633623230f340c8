//! What the drivers share: starting, stopping, and saying things once however many ranks run.

mod interrupt;
#[allow(dead_code, reason = "the library uses the rest")]
#[path = "../../comm/launcher.rs"]
mod launcher;
pub mod notes;
mod progress;

use std::io::Write;
use std::process::ExitCode;
use std::time::Duration;

use clap::Parser;
use purlin::{Context, Error, ErrorKind, Result};

use launcher::Launch;

const BAD_INPUT: u8 = 1;
const BAD_USAGE: u8 = 2;

/// A driver's command line.
pub trait Driver: Parser {
    /// The threads that it asks for.
    fn threads(&self) -> Option<u32> {
        None
    }

    /// What to print, if it asks for something that needs no ranks.
    fn answer_at_once(&self) -> Option<String> {
        None
    }

    /// Collective.
    fn run(&self, context: &Context) -> Result<()>;
}

/// Parses the arguments, joins the other ranks, and runs the driver.
pub fn main<A: Driver>() -> ExitCode {
    let launch = Launch::detect();
    let is_first = launch.is_none_or(|launch| launch.rank == 0);
    let parsed = A::try_parse();
    let printed = match &parsed {
        Ok(arguments) => {
            arguments.answer_at_once().map(|text| if is_first { show(&text) } else { Ok(()) })
        }
        Err(help) if help.use_stderr() => None,
        Err(help) => Some(if is_first { help.print().map_err(unprintable) } else { Ok(()) }),
    };
    if let Some(printed) = printed {
        return printed.map_or_else(|error| fail::<A>(&error, true), |()| ExitCode::SUCCESS);
    }
    let threads = parsed.as_ref().map_or(Some(1), A::threads);
    let context = match (Context::from_launcher(threads.unwrap_or(0) as usize), &parsed) {
        (Ok(context), _) => context,
        (Err(error), _) => return fail_to_start(&error, &parsed, launch),
    };
    let status = run(&context, &parsed);
    // A launcher kills the job when one rank exits with an error, so wait until rank 0 has spoken.
    _ = context.together(|| Ok(()));
    status
}

fn fail_to_start<A: Driver>(
    error: &Error,
    parsed: &Result<A, clap::Error>,
    launch: Option<Launch>,
) -> ExitCode {
    let is_first = launch.is_none_or(|launch| launch.rank == 0);
    let is_cut_off = error.kind() == ErrorKind::Mpi;
    if is_cut_off && !is_first {
        // Exiting may get rank 0 killed, and there is no way to ask whether it has spoken.
        std::thread::sleep(Duration::from_secs(1));
    }
    // Without a size, rank 0 cannot tell that MPI lacks the others, so they must say it.
    let is_unsized = launch.is_some_and(|launch| launch.size.is_none());
    match parsed {
        Ok(_) => fail::<A>(error, is_first || is_unsized && is_cut_off),
        Err(usage) => misused(usage, is_first),
    }
}

fn run<A: Driver>(context: &Context, parsed: &Result<A, clap::Error>) -> ExitCode {
    let refusal = |usage: &clap::Error| Error::new(ErrorKind::Argument, usage.to_string());
    let arguments = match (context.together(|| parsed.as_ref().map_err(refusal)), parsed) {
        (Ok(arguments), _) => arguments,
        (_, Err(usage)) => return misused(usage, context.rank() == 0),
        (Err(error), _) => return fail::<A>(&error, context.rank() == 0),
    };
    interrupt::watch(A::command().get_name().to_owned(), context);
    warn_if_bound(context);
    progress::show(context);
    let outcome = context.together(|| arguments.run(context));
    progress::clear();
    notes::print_new(context);
    let lost = context.lost_ranks();
    match outcome {
        // Rank 0 has finished the job without this rank, and its status is the one that counts.
        Err(_) if lost.contains(&context.rank()) => ExitCode::SUCCESS,
        Err(error) => fail::<A>(&error, context.rank() == usize::from(lost.contains(&0))),
        Ok(()) => ExitCode::SUCCESS,
    }
}

fn misused(usage: &clap::Error, speak: bool) -> ExitCode {
    if speak {
        _ = usage.print();
    }
    ExitCode::from(BAD_USAGE)
}

fn fail<A: Parser>(error: &Error, speak: bool) -> ExitCode {
    if speak {
        _ = writeln!(std::io::stderr(), "{}: {error}", A::command().get_name());
    }
    ExitCode::from(if error.kind() == ErrorKind::Argument { BAD_USAGE } else { BAD_INPUT })
}

/// Open MPI binds each rank of a small job to one core, which costs users their threads unawares.
fn warn_if_bound(context: &Context) {
    let local_ranks = std::env::var("OMPI_COMM_WORLD_LOCAL_SIZE").ok().and_then(|n| n.parse().ok());
    let Some(local_ranks): Option<usize> = local_ranks else { return };
    let cpuinfo = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
    let on_node = cpuinfo.lines().filter(|line| line.starts_with("processor")).count();
    let usable = std::thread::available_parallelism().map_or(1, usize::from);
    if std::env::var_os("OMPI_MCA_orte_bound_at_launch").is_some() && usable * local_ranks < on_node
    {
        // This is about speed alone, so it stays out of the report's notes.
        let remark = format!(
            "mpirun has bound each rank to {usable} of this node's {on_node} cores; for more \
             threads, pass it --bind-to none or --map-by slot:PE=n"
        );
        notes::print(context, &remark);
    }
}

/// Refuses to write a result over its own input.
pub fn refuse_overwrite(input: &std::path::Path, output: &std::path::Path) -> Result<()> {
    use std::os::unix::fs::MetadataExt;
    let identity = |path: &std::path::Path| {
        path.metadata().ok().filter(|m| m.is_file()).map(|m| (m.dev(), m.ino()))
    };
    if identity(input).is_some() && identity(input) == identity(output) {
        let message = format!("{}: the output is the same file as the input", output.display());
        return Err(Error::new(ErrorKind::Argument, message));
    }
    Ok(())
}

/// Prints on standard output, once. A closed pipe is an error like any other.
pub fn print(context: &Context, text: &str) -> Result<()> {
    progress::clear();
    if context.rank() == 0 { show(text) } else { Ok(()) }
}

fn show(text: &str) -> Result<()> {
    let mut out = std::io::stdout();
    out.write_all(text.as_bytes()).and_then(|()| out.flush()).map_err(unprintable)
}

fn unprintable(cause: std::io::Error) -> Error {
    Error::new(ErrorKind::Io, format!("standard output: {cause}"))
}
