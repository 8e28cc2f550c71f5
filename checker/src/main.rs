//! `surd-check`: the kernel as a command.
#![forbid(unsafe_code)]

use std::ffi::OsString;
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::json;
use surd_check::internal::{Certificate, Length};
use surd_check::{Error, Proved};

const USAGE: &str = "\
Checks the proofs in a surd certificate. It does not read the files that the certificate names.

Usage: surd-check CERT [--print claim|source|target] [--json]

  --print claim          Write each claim of a valid certificate whole, with its assumptions
  --print source|target  Write the program that a valid `elim` certificate speaks of
  --json                 Write the verdict as one JSON value

Exit status: 0 valid, 1 rejected, 2 wrong usage or unreadable input, 3 a limit was reached,
4 an internal error.

Example: surd-check out/cd2d.cert.json --print target
";

/// What `--print` asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Claim,
    Source,
    Target,
}

#[derive(Default)]
struct Arguments {
    certificate: Option<PathBuf>,
    print: Option<Part>,
    json: bool,
}

fn main() -> ExitCode {
    let outcome =
        std::panic::catch_unwind(|| run(std::env::args_os().skip(1))).unwrap_or_else(|_| {
            Err((
                4,
                "internal error, please report it: nothing is proved".into(),
            ))
        });
    let outcome = outcome.and_then(
        |output| match std::io::stdout().write_all(output.as_bytes()) {
            Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
                Err((2, format!("cannot write the result: {error}")))
            }
            _ => Ok(()),
        },
    );
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err((status, message)) => {
            let _ = writeln!(std::io::stderr(), "surd-check: {message}");
            ExitCode::from(status)
        }
    }
}

fn run(mut words: impl Iterator<Item = OsString>) -> Result<String, (u8, String)> {
    let usage = |problem: &str| (2, format!("{problem}\n\n{USAGE}"));
    let mut arguments = Arguments::default();
    while let Some(word) = words.next() {
        match word.to_str() {
            Some("-h" | "--help") => return Ok(USAGE.into()),
            Some("-V" | "--version") => {
                return Ok(format!("surd-check {}\n", env!("CARGO_PKG_VERSION")));
            }
            Some("--json") => arguments.json = true,
            Some(flag) if flag == "--print" || flag.starts_with("--print=") => {
                let attached = flag.strip_prefix("--print=").map(OsString::from);
                let side = attached.or_else(|| words.next()).unwrap_or_default();
                arguments.print = Some(match side.to_str() {
                    Some("claim") => Part::Claim,
                    Some("source") => Part::Source,
                    Some("target") => Part::Target,
                    _ => return Err(usage("--print takes `claim`, `source` or `target`")),
                });
            }
            Some(flag) if flag.starts_with('-') => {
                return Err(usage(&format!("unknown option `{flag}`")));
            }
            _ if arguments.certificate.is_some() => return Err(usage("give one certificate")),
            _ => arguments.certificate = Some(word.into()),
        }
    }
    let path = (arguments.certificate.as_ref()).ok_or_else(|| usage("no certificate given"))?;
    let shown = path.display();
    let bytes = surd_check::internal::read_file(path).map_err(|error| {
        let status = if error.kind() == std::io::ErrorKind::FileTooLarge {
            3
        } else {
            2
        };
        (status, format!("cannot read {shown}: {error}"))
    })?;
    let proved = check(&bytes, &arguments).map_err(|error| {
        let (status, verdict) = error.kind().verdict();
        if arguments.json {
            let result = json!({"valid": false, "verdict": verdict, "error": error.to_string()});
            let _ = writeln!(std::io::stdout(), "{result}");
        }
        (status, format!("{shown}: {verdict}: {error}"))
    })?;
    report(&proved, &arguments)
}

fn check(bytes: &[u8], arguments: &Arguments) -> Result<Vec<Proved>, Error> {
    let theorems = Certificate::read(bytes)?.theorems;
    // The verdict comes from the usual budget, whatever is printed.
    let proved = theorems.prove(Length::Brief)?;
    if arguments.print == Some(Part::Claim) {
        theorems.prove(Length::Whole)
    } else {
        Ok(proved)
    }
}

/// The verdict on a theorem, with what it assumes.
fn verdict(theorem: &Proved) -> String {
    let (name, steps, statement) = (theorem.name(), theorem.steps(), theorem.statement());
    let mut text = format!("valid: {name:?}, {steps} steps: {statement}\n");
    text.extend(
        theorem
            .assumptions()
            .iter()
            .map(|line| format!("  assumed: {line}\n")),
    );
    text
}

/// The programs of an `elim` claim. Any other claim is all in its verdict.
fn programs(theorem: &Proved) -> String {
    let Some((source, target)) = theorem.source().zip(theorem.target()) else {
        return String::new();
    };
    let guard = theorem.guard().map(|guard| format!("guard:\n{guard}"));
    format!(
        "inputs: {}\nsource:\n{source}target:\n{target}{}",
        theorem.inputs().join(", "),
        guard.unwrap_or_default()
    )
}

fn report(proved: &[Proved], arguments: &Arguments) -> Result<String, (u8, String)> {
    let mut text = String::new();
    let mut values = Vec::new();
    for theorem in proved {
        let mut value = json!({
            "name": theorem.name(),
            "steps": theorem.steps(),
            "statement": theorem.statement(),
            "assumptions": theorem.assumptions(),
            "caveat": theorem.caveat(),
        });
        match arguments.print {
            None => text += &verdict(theorem),
            Some(Part::Claim) => {
                let claim = verdict(theorem) + &programs(theorem);
                text += &claim;
                value["claim"] = claim.into();
            }
            Some(side @ (Part::Source | Part::Target)) => {
                let program = if side == Part::Source {
                    theorem.source()
                } else {
                    theorem.target()
                };
                let program = program.ok_or((
                    2,
                    "--print needs an `elim` claim for a program: try --print claim".into(),
                ))?;
                if proved.len() > 1 {
                    // Not a comment, or `x` and then `-y` would read as the one program `x - y`.
                    text += &format!("theorem {:?}:\n", theorem.name());
                }
                text += &program;
                value["program"] = program.into();
            }
        }
        values.push(value);
    }
    text.extend(
        proved
            .iter()
            .find_map(Proved::caveat)
            .map(|caveat| format!("note: {caveat}\n")),
    );
    if arguments.json {
        let result = json!({"valid": true, "verdict": "valid", "theorems": values});
        text = format!("{result}\n");
    }
    Ok(text)
}
