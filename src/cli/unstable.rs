use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::reading::Reading;
use super::{Report, counted, diagnose};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::files::{create_folder, write_all};
use crate::base::source_file::visible;
use crate::base::wording::for_shell;
use crate::engines::unstable::{
    Effect, Fault, Findings, Options, Outcome, Witness, csv, notation, search,
};
use crate::read::nothing_left;
use crate::{Format, PassedOver};

/// Search for inputs at which floating point takes the wrong branch, or gives NaN
#[derive(clap::Args)]
#[command(after_help = "Example: surd unstable examples/root-count.surd\n\n\
                        The exit status is 1 if there is a witness. Finding none is no proof.")]
pub struct Arguments {
    #[command(flatten)]
    input: Reading,
    /// Write test vectors with exact results: both sides of each test, and its tie
    #[arg(long, value_name = "FILE.csv")]
    vectors: Option<PathBuf>,
    /// Another seed tries other points
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Search up to this many times as long
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    effort: u16,
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    let source = arguments.input.read()?;
    if let Some(path) = arguments
        .vectors
        .as_ref()
        .and_then(|path| path.canonicalize().ok())
        && source.files().any(|file| file == path)
    {
        return Err(Error::input(format!(
            "the vectors would overwrite the source {}",
            path.display()
        )));
    }
    let options = Options {
        seed: arguments.seed,
        effort_percent: 100 * usize::from(arguments.effort),
        wants_vectors: arguments.vectors.is_some(),
    };
    let (mut all, mut passed_over) = (Vec::new(), Vec::new());
    for program in source.programs() {
        match search(program, &options) {
            Ok(found) => all.push(found),
            Err(error) if error.kind() == ErrorKind::Internal => return Err(error),
            Err(reason) => passed_over.push(PassedOver {
                name: program.name.clone(),
                reason,
            }),
        }
    }
    passed_over.extend(source.contents.passed_over.iter().cloned());
    if all.is_empty() {
        return Err(nothing_left(&source.stem, &passed_over));
    }
    for PassedOver { name, reason } in &passed_over {
        diagnose(
            "warning",
            format!("{name:?} was not searched: {}", reason.first_line()),
        );
    }

    let is_one_of_several = source.programs().len() > 1;
    let (mut sections, mut witnesses) = (Vec::new(), Vec::new());
    for found in &all {
        let reading = arguments
            .input
            .words(is_one_of_several.then_some(&found.program.name));
        let mut section = headline(found);
        for witness in &found.witnesses {
            let command = command(&reading, found, witness);
            section += &sentences(found, witness, &command);
            witnesses.push(witness_json(found, witness, &command));
        }
        sections.push(section);
    }
    if witnesses.is_empty() {
        sections.push(
            "This is a search, not a proof: floats may still go wrong on other inputs.\n".into(),
        );
    }
    if source.format == Format::Fpcore && !source.options.assume_pre && !witnesses.is_empty() {
        diagnose(
            "note",
            "without --assume-pre, a core's :pre is not assumed, so a witness may lie outside it",
        );
    }
    if let Some(path) = &arguments.vectors {
        path.parent().map_or(Ok(()), create_folder)?;
        write_all(&[(path, &csv(&all))])?;
        let rows = witnesses.len() + all.iter().map(|found| found.vectors.len()).sum::<usize>();
        sections.push(format!(
            "Wrote {} to {}.\n",
            counted(rows, "test vector"),
            path.display()
        ));
    }
    Ok(Report {
        text: sections.join("\n"),
        status: (!witnesses.is_empty()).into(),
        json: json!({
            "witnesses": witnesses,
            "programs": all.iter().map(program_json).collect::<Vec<_>>(),
            "passed_over": passed_over.iter().map(passed_over_json).collect::<Vec<_>>(),
            "seed": arguments.seed,
        }),
    })
}

fn headline(found: &Findings) -> String {
    let changing = found
        .witnesses
        .iter()
        .filter(|witness| witness.effect != Effect::Unchanged);
    let outcome = match (found.witnesses.len(), changing.count()) {
        (0, _) => "no witness".into(),
        (1, 0) => "1 witness, which does not change the result".into(),
        (1, _) => "1 witness, which changes the result".into(),
        (count, 0) => format!("{count} witnesses, of which none changes the result"),
        (count, 1) => format!("{count} witnesses, of which 1 changes the result"),
        (count, changing) => format!("{count} witnesses, of which {changing} change the result"),
    };
    let points = counted(found.compared, "point");
    let extent = match (found.compared, found.tests) {
        (0, _) if found.too_costly > 0 => "No point could be compared with the reals.".into(),
        (0, 0) => "It has no test, and no root or division was reached where it is defined.".into(),
        (0, _) => {
            "No test was reached at inputs that meet its assumptions and where it is defined."
                .into()
        }
        (_, 0) => format!("It has no test. Looked for NaN at {points}."),
        (_, tests) => format!(
            "Tried {points}, which reached {} of {}.",
            found.reached,
            counted(tests, "test")
        ),
    };
    let (name, floats) = (visible(&found.program.name), found.precision.plural());
    let mut text = format!("{name}, in {floats}: found {outcome}.\n{extent}\n");
    if found.too_costly > 0 {
        let points = counted(found.too_costly, "point");
        text += &format!("Gave up on {points}, where exact arithmetic met its limit.\n");
    }
    text
}

fn sentences(found: &Findings, witness: &Witness, command: &str) -> String {
    let (program, precision) = (found.program, found.precision);
    let (span, floats) = (&program.spans[witness.node], precision.plural());
    let fault = witness.fault_in_words(program);
    let mut text = format!("\n{span}: `{}` {fault}.\n", span.brief());
    let inputs = notation::inputs(program, &witness.point, |x| notation::decimal(x, precision));
    let inputs: Vec<_> = inputs
        .iter()
        .map(|(name, value)| format!("{name} = {value}"))
        .collect();
    if !inputs.is_empty() {
        text += &format!(
            "  The inputs are the {floats} nearest to {}.\n",
            inputs.join(", ")
        );
    }
    text += &format!("  {}\n", witness.effect_in_words(program));
    let with_float = if witness.floats.leaves_domain {
        format!(". With --float it stops where {floats} become undefined")
    } else {
        format!(", or with --float that of {floats}")
    };
    text + &format!("  This command prints the exact result{with_float}:\n    {command}\n")
}

fn command(reading: &[String], found: &Findings, witness: &Witness) -> String {
    let inputs = notation::inputs(found.program, &witness.point, notation::hexadecimal);
    let values = inputs.iter().map(|(name, value)| format!("{name}={value}"));
    let words = reading.iter().cloned().chain(values).map(for_shell);
    format!("surd eval {}", words.collect::<Vec<_>>().join(" "))
}

fn witness_json(found: &Findings, witness: &Witness, command: &str) -> Value {
    let (program, span) = (found.program, &found.program.spans[witness.node]);
    let inputs = notation::inputs(program, &witness.point, notation::hexadecimal);
    let inputs: Map<_, _> = inputs
        .into_iter()
        .map(|(name, value)| (name.into(), value.into()))
        .collect();
    let (kind, in_floats) = match witness.fault {
        Fault::Branch { in_floats, .. } => match in_floats {
            Outcome::Truth(holds) => ("branch", Some(holds)),
            Outcome::Sign(_) => ("sign", None),
        },
        Fault::Nan => ("nan", None),
    };
    json!({
        "program": program.name,
        "file": span.file.name,
        "line": span.line(),
        "column": span.column(),
        "text": span.brief(),
        "kind": kind,
        "holds_in_floats": in_floats,
        "inputs": inputs,
        "changes_result": witness.effect != Effect::Unchanged,
        "float_result": notation::result(program, &witness.floats.result, found.precision),
        "exact_result": witness.exact,
        "command": command,
    })
}

fn program_json(found: &Findings) -> Value {
    json!({
        "name": found.program.name,
        "precision": found.precision.name(),
        "tests": found.tests,
        "tests_reached": found.reached,
        "points": found.compared,
        "points_given_up": found.too_costly,
    })
}

fn passed_over_json(PassedOver { name, reason }: &PassedOver) -> Value {
    let mut json = json!({"name": name, "reason": reason.first_line()});
    reason.add_place_to(&mut json);
    json
}
