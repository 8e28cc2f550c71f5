//! The files of generated code for all the programs of a source.

use super::{FixedPoint, Language, generate};
use crate::base::error::Result;
use crate::engines::elim::Elimination;
use crate::read::Source;
use crate::write::{Holds, Output, file_stems};

pub fn write(
    source: &Source,
    results: &[Elimination],
    fixed: Option<&FixedPoint>,
    language: &dyn Language,
) -> Result<Vec<Output>> {
    let is_whole_file = results.len() == 1 && source.options.entry.is_none();
    let mut outputs = Vec::new();
    for (result, stem) in results.iter().zip(file_stems(source, results)) {
        let wanted = if is_whole_file {
            &source.stem
        } else {
            result.name()
        };
        let code = generate(result, wanted, &stem, fixed, language)
            .map_err(|error| error.during(format!("cannot generate code for {wanted:?}")))?;
        for (name, text) in code.files {
            let holds = Holds::Code {
                function: code.function.clone(),
                stack_bytes: code.cost.stack_bytes,
                max_steps: code.cost.steps,
            };
            outputs.push(Output { name, text, holds });
        }
    }
    Ok(outputs)
}
