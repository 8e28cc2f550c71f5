use std::collections::HashSet;
use std::io::IsTerminal;

use serde_json::json;

use super::reading::Reading;
use super::{Report, diagnose};
use crate::Arithmetic;
use crate::base::error::{Error, Result};
use crate::program::Precision;
use crate::read::smt::is_unspecified;

/// Evaluate a program exactly
#[derive(clap::Args)]
#[command(after_help = "Example: surd eval examples/quadratic-root.surd a=1 b=0 c=-2 t=1.414")]
pub struct Arguments {
    #[command(flatten)]
    input: Reading,
    /// An input, such as x=0.1, x=-3/4, x=0x1.8p3, b=true or 'p=(1, 2)'
    #[arg(value_name = "NAME=VALUE")]
    values: Vec<String>,
    /// Compute in the program's floats instead, to see what rounding does
    #[arg(long)]
    float: bool,
}

pub fn run(arguments: &Arguments) -> Result<Report> {
    let source = arguments.input.read()?;
    let program = source.program()?;
    let inputs: HashSet<&str> = program.inputs().collect();
    let mut values = Vec::new();
    for word in &arguments.values {
        let pair = word
            .rsplit_once('=')
            .map(|(name, value)| (program.input_spelled(name.trim()), value));
        let (name, value) =
            pair.ok_or_else(|| Error::input(format!("{word:?} is not NAME=VALUE")))?;
        if !inputs.contains(name) {
            diagnose("warning", format!("the program has no input `{name}`"));
        }
        values.push((name, value));
    }
    let is_open = |name: &&str| is_unspecified(name) && values.iter().all(|given| given.0 != *name);
    let open: Vec<&str> = program.inputs().filter(is_open).collect();
    if !open.is_empty() {
        let names = open.join("`, `");
        let meaning = "which matters only at x / 0 or at the root of a negative number";
        diagnose("warning", format!("taking 0 for `{names}`, {meaning}"));
    }
    values.extend(open.into_iter().map(|name| (name, "0")));
    let arithmetic = match (arguments.float, program.precision) {
        (false, _) => Arithmetic::Exact,
        (true, Precision::Single) => Arithmetic::Single,
        (true, Precision::Double) => Arithmetic::Double,
    };
    let result = program.eval(&values, arithmetic)?;
    let undefined = result
        .undefined()
        .inspect(|cause| diagnose("note", cause))
        .is_some();
    // A script that reads the output gets the exact value alone.
    let text = match result
        .in_decimals()
        .filter(|_| std::io::stdout().is_terminal())
    {
        Some(decimals) => format!("{result}\nwhich is about {decimals}\n"),
        None => format!("{result}\n"),
    };
    Ok(Report {
        text,
        json: json!({"value": result.to_string(), "defined": !undefined}),
        status: undefined.into(),
    })
}
