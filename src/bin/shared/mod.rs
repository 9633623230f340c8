//! What the drivers share: starting, stopping, and saying things once however many ranks run.

mod interrupt;
mod progress;

use std::io::Write;
use std::process::ExitCode;

use clap::Parser;
use purlin::{Context, Error, ErrorKind, Result};

const BAD_INPUT: u8 = 1;
const BAD_USAGE: u8 = 2;

/// Parses the arguments, joins the other ranks, and runs `work`.
pub fn main<A: Parser>(
    threads: impl FnOnce(&A) -> Option<u32>,
    work: impl FnOnce(&Context, &A) -> Result<()>,
) -> ExitCode {
    let parsed = A::try_parse();
    let threads = parsed.as_ref().map_or(Some(1), threads);
    let context = match Context::from_launcher(threads.unwrap_or(0) as usize) {
        Ok(context) => context,
        Err(error) => return fail::<A>(&error, launcher_rank() == 0),
    };
    let first = context.rank() == 0;
    let status = match parsed {
        Ok(arguments) => {
            interrupt::watch(A::command().get_name().to_owned(), &context);
            warn_if_bound(&context);
            progress::show(&context);
            let outcome = context.together(|| work(&context, &arguments));
            progress::clear();
            let speaks = context.rank() == usize::from(context.lost_ranks().contains(&0));
            outcome.map_or_else(|error| fail::<A>(&error, speaks), |()| ExitCode::SUCCESS)
        }
        Err(usage) => {
            if first {
                _ = usage.print();
            }
            ExitCode::from(usage.exit_code() as u8)
        }
    };
    // A launcher kills the job when one rank exits with an error, so wait until rank 0 has spoken.
    _ = context.together(|| Ok(()));
    status
}

fn fail<A: Parser>(error: &Error, speak: bool) -> ExitCode {
    if speak {
        _ = writeln!(std::io::stderr(), "{}: {error}", A::command().get_name());
    }
    ExitCode::from(if error.kind() == ErrorKind::Argument { BAD_USAGE } else { BAD_INPUT })
}

/// Prints a remark on standard error, once.
pub fn note(context: &Context, remark: &str) {
    if context.rank() == 0 {
        progress::clear();
        _ = writeln!(std::io::stderr(), "note: {remark}");
    }
}

/// This process's rank according to its launcher, for when MPI cannot say.
fn launcher_rank() -> usize {
    let names = ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "SLURM_PROCID"];
    names.iter().find_map(|name| std::env::var(name).ok()?.parse().ok()).unwrap_or(0)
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
        let remark = format!(
            "mpirun has bound each rank to {usable} of this node's {on_node} cores; for more \
             threads, pass it --bind-to none or --map-by slot:PE=n"
        );
        note(context, &remark);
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
    if context.rank() > 0 {
        return Ok(());
    }
    progress::clear();
    let mut out = std::io::stdout();
    let outcome = out.write_all(text.as_bytes()).and_then(|()| out.flush());
    outcome.map_err(|cause| Error::new(ErrorKind::Io, format!("standard output: {cause}")))
}
