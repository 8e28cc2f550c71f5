//! The command line: arguments and printing only.

mod batch;
mod certified;
mod check;
mod completions;
mod conditions;
mod elim;
mod eval;
mod export;
mod pde;
mod prove;
mod reading;
mod report;
mod rewrite;
mod simplify;
mod taylor;
mod unstable;

use std::io::Write;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use serde_json::Value;

use crate::base::error::{Error, ErrorKind};
use crate::base::source_file::counted;
use crate::base::stack::catching_panics;

/// Removes square roots and divisions from the tests of real-number programs, with a proof.
#[derive(Parser)]
#[command(name = "surd", version, after_help = STATUSES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    /// Write the result as one JSON value
    #[arg(long, global = true)]
    json: bool,
}

const STATUSES: &str = "Example: surd elim examples/cd2d.surd && surd report out\n\n\
                        Exit status: 0 done or valid, 1 rejected, stale, incomplete or undefined, \
                        2 wrong usage or unreadable input, 3 no answer within the limits, \
                        4 an internal error.";

#[derive(Subcommand)]
enum Command {
    Elim(elim::Arguments),
    Eval(eval::Arguments),
    Unstable(unstable::Arguments),
    Rewrite(rewrite::Arguments),
    Simplify(simplify::Arguments),
    Pde(pde::Arguments),
    Taylor(taylor::Arguments),
    Check(check::Arguments),
    Export(export::Arguments),
    Prove(prove::Arguments),
    Report(report::Arguments),
    Completions(completions::Arguments),
}

/// What a command has to say, for people and for programs.
struct Report {
    text: String,
    json: Value,
    status: u8,
}

fn status_of(error: &Error) -> u8 {
    match error.kind() {
        ErrorKind::Rejected => 1,
        ErrorKind::Input => 2,
        ErrorKind::NoAnswer => 3,
        ErrorKind::Internal => 4,
    }
}

/// Writes a diagnostic. With no standard error there is nowhere to complain about that.
fn diagnose(level: &str, message: impl std::fmt::Display) {
    let _ = writeln!(std::io::stderr(), "{level}: {message}");
}

fn warn_of(warnings: impl IntoIterator<Item = impl std::fmt::Display>) {
    warnings
        .into_iter()
        .for_each(|warning| diagnose("warning", warning));
}

/// Shows progress on a terminal. An empty text clears it.
fn overwrite_line(text: &str) {
    let _ = write!(std::io::stderr(), "\r\x1b[K{text}");
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    // The library reports a bug of its own as an error. The trace is for whoever asks for it.
    if std::env::var_os("RUST_BACKTRACE").is_none() {
        std::panic::set_hook(Box::new(|_| {}));
    }
    let outcome = catching_panics(|| match &arguments.command {
        Command::Elim(arguments) => elim::run(arguments),
        Command::Eval(arguments) => eval::run(arguments),
        Command::Unstable(arguments) => unstable::run(arguments),
        Command::Rewrite(arguments) => rewrite::run(arguments),
        Command::Simplify(arguments) => simplify::run(arguments),
        Command::Pde(arguments) => pde::run(arguments),
        Command::Taylor(arguments) => taylor::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Export(arguments) => export::run(arguments),
        Command::Prove(arguments) => prove::run(arguments),
        Command::Report(arguments) => report::run(arguments),
        Command::Completions(arguments) => Ok(completions::run(arguments)),
    });
    let report = outcome.unwrap_or_else(|error| {
        diagnose("error", &error);
        let status = status_of(&error);
        let mut json = error.to_json();
        json["status"] = status.into();
        Report {
            text: String::new(),
            json,
            status,
        }
    });
    let output = if arguments.json {
        format!("{}\n", report.json)
    } else {
        report.text
    };
    match std::io::stdout().write_all(output.as_bytes()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            diagnose("error", format!("cannot write the result: {error}"));
            ExitCode::from(2)
        }
        _ => ExitCode::from(report.status),
    }
}
