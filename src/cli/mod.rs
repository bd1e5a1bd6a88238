//! The `certify` command: a file for each subcommand, and one for each thing that they share.

mod asked;
mod audit;
mod bar;
mod check;
mod console;
mod convert;
mod expect;
mod field;
mod input;
mod inspect;
mod manual;
mod memory;
#[cfg(feature = "mpi")]
mod mpi;
mod output;
mod plot;
mod prove;
mod random;
mod ranks;
mod readings;
mod report;
#[cfg(unix)]
mod signals;
mod verify;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;
use std::{env, io};

use anyhow::{Context as _, Result, anyhow, ensure};
use certify::{Context, Error};
use clap::{Parser, Subcommand, value_parser};

use self::ranks::Ranks;

const AFTER_HELP: &str = "\
Examples:
  certify prove matrix.mtx -o matrix.mtx.proof
  certify verify matrix.mtx
  certify verify matrix.mtx --expect 2000
  certify audit results/

Exit status:
  0  proved, or accepted
  1  the proof is rejected, or the claim is false
  2  could not run: usage, an unreadable matrix, a limit

Environment:
  CERTIFY_KERNEL  portable, neon, avx2 or avx512: the most to ask of the processor";

/// Determinants, ranks, rank profiles and characteristic polynomials with a small proof that anyone can check offline
///
/// Matrices are over the integers, the rationals or a finite field. A proof is checked in one pass
/// over its matrix, with no elimination.
#[derive(Parser)]
#[command(name = "certify", version, max_term_width = 100, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Use N threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 100)]
    #[arg(value_parser = value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
    /// Hold at most SIZE in memory: 400M, 12G [default: what the system has]
    #[arg(long, global = true, value_name = "SIZE", display_order = 100)]
    #[arg(value_parser = memory::parse_size)]
    memory: Option<u64>,
    /// Keep checkpoints, and what does not fit in memory, in DIR
    #[arg(long, global = true, value_name = "DIR", display_order = 100)]
    work_dir: Option<PathBuf>,
    /// Print nothing on standard error but errors and rejections
    #[arg(long, global = true, display_order = 100)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    Prove(prove::Prove),
    Verify(verify::Verify),
    Inspect(inspect::Inspect),
    Convert(convert::Convert),
    Random(random::Random),
    Audit(audit::Audit),
    Man(manual::Man),
    Completions(manual::Completions),
}

/// The exit status.
#[derive(Clone, Copy)]
enum Status {
    Success = 0,
    /// A proof is rejected, or a claim is false.
    Refuted = 1,
    CouldNotRun = 2,
}

/// Runs the command on the process's arguments.
pub fn run() -> ExitCode {
    run_with(env::args_os()).into()
}

/// Runs the command on `arguments`, which start with the program's name, and gives its exit status.
///
/// It uses the process's standard streams, and Ctrl-C ends the process from then on.
pub fn run_with(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> u8 {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let parsed = Cli::try_parse_from(&arguments);
    let ranks = match &parsed {
        Ok(cli) if cli.uses_mpi() => Ranks::of_mpi(),
        // Each rank would say what is wrong with the arguments.
        Err(_) if arguments.contains(&"--mpi".into()) => Ok(Ranks::of_mpi().unwrap_or_default()),
        _ => Ok(Ranks::default()),
    };
    let ranks = match ranks {
        Ok(ranks) => ranks,
        Err(error) => return fail(&error) as u8,
    };
    let outcome = match parsed {
        Ok(cli) => cli.run(&ranks),
        Err(error) => match ranks.agree::<()>(Err(anyhow!("usage"))) {
            Err(other) if ranks.is_anothers(&other) => Err(other),
            _ => explain_usage(error, &arguments),
        },
    };
    bar::stop();
    let status = match outcome {
        Err(error) if ranks.is_anothers(&error) => None,
        outcome => Some(outcome.unwrap_or_else(|error| fail(&error))),
    };
    console::explain_shortening();
    ranks.finish(status)
}

impl Cli {
    fn uses_mpi(&self) -> bool {
        matches!(&self.command, Command::Prove(command) if command.mpi)
    }

    fn context(&self, ranks: &Ranks) -> Result<Context> {
        certify::kernel_name()?;
        #[cfg(unix)]
        signals::watch().context("cannot watch for Ctrl-C")?;
        let threads = self.threads.map_or(ranks.cores, usize::from);
        let mut cx = Context::new().with_threads(threads);
        if self.memory.is_some() || ranks.cluster.is_some() {
            memory::return_freed_blocks(self.memory.unwrap_or(u64::MAX), threads);
        }
        if let Some(cap) = self.memory {
            cx = cx.with_memory(memory::budget(cap));
        }
        if let Some(folder) = &self.work_dir {
            ensure!(
                !folder.as_os_str().is_empty(),
                "--work-dir needs the name of a folder"
            );
            cx = cx.with_work_dir(folder);
        }
        Ok((ranks.cluster.iter().cloned()).fold(cx, Context::with_cluster))
    }

    fn run(self, ranks: &Ranks) -> Result<Status> {
        let is_quiet = self.quiet || !ranks.is_first();
        console::set_quiet(is_quiet);
        let cx = &ranks.agree(self.context(ranks))?;
        if !is_quiet {
            bar::start(cx);
        }
        match self.command {
            Command::Prove(command) => command.run(cx, ranks, self.work_dir.is_some()),
            Command::Verify(command) => command.run(cx),
            Command::Inspect(command) => command.run(cx),
            Command::Convert(command) => command.run(cx),
            Command::Random(command) => command.run(cx),
            Command::Audit(command) => command.run(cx),
            Command::Man(command) => command.run(),
            Command::Completions(command) => command.run(),
        }
    }
}

/// Prints the help, the version, or what is wrong with the arguments.
fn explain_usage(error: clap::Error, arguments: &[OsString]) -> Result<Status> {
    if !error.use_stderr() {
        error.print().context("standard output")?;
        return Ok(Status::Success);
    }
    // The message quotes an argument, which may be a file name that a shell pattern matched.
    let escaped = arguments
        .iter()
        .map(|argument| console::escape(&argument.to_string_lossy()));
    let _ = Cli::try_parse_from(escaped).err().unwrap_or(error).print();
    Ok(Status::CouldNotRun)
}

fn fail(error: &anyhow::Error) -> Status {
    let (label, status) = match error.downcast_ref() {
        _ if check::is_rejection(error) => ("rejected", Status::Refuted),
        Some(Error::FalseClaim(_)) => ("not proved", Status::Refuted),
        _ => ("error", Status::CouldNotRun),
    };
    console::complain(&console::with_fitted_values(
        &format!("{label}: {error:#}"),
        &io::stderr(),
    ));
    status
}
