//! Choosing the writer for a format, and reading its outputs back.

use std::path::Path;

use super::Job;
use crate::base::error::{Error, Result};
use crate::base::source_file::SourceFile;
use crate::engines::elim::Elimination;
use crate::export::pvs::output as pvs_theory;
use crate::read::Format;
use crate::write::{Holds, Output, code, file_stems, fpcore, smt};

impl Job {
    /// The outputs in `format` for the folder `folder`.
    pub(crate) fn outputs(&self, format: Format, folder: &Path) -> Result<Vec<Output>> {
        let (source, results, fixed) = (&self.source, self.results(), self.fixed_point.as_ref());
        let name = format!("{}.elim.{}", source.stem, format.extension());
        if format.is_code() && results.iter().any(Elimination::lacks_guard) {
            return Err(Error::rejected(
                "code needs a guard, and the certificate has none",
            ));
        }
        match format {
            Format::Surd => self.one_file_each(format, |result| Ok(result.target().into())),
            Format::Pvs => pvs_theory::write(source, results, name, folder),
            Format::Smt2 | Format::Yices => {
                self.one_file_each(format, |result| smt::write(source, result, format))
            }
            Format::Fpcore => Ok(vec![Output {
                name,
                text: fpcore::write(source, results)?,
                holds: Holds::All,
            }]),
            Format::C => code::write(source, results, fixed, &code::C),
            Format::Rust => code::write(source, results, fixed, &code::Rust),
        }
    }

    /// For a format whose files hold one program.
    fn one_file_each(
        &self,
        format: Format,
        text: impl Fn(&Elimination) -> Result<String>,
    ) -> Result<Vec<Output>> {
        let output = |(result, stem): (&Elimination, String)| {
            let holds = match self.results() {
                [_] => Holds::All,
                _ => Holds::Only(result.name().into()),
            };
            Ok(Output {
                name: format!("{stem}.{}", format.extension()),
                text: text(result)?,
                holds,
            })
        };
        let stems = file_stems(&self.source, self.results());
        self.results().iter().zip(stems).map(output).collect()
    }

    /// The outputs in `format`, once they have been read back as the certified targets.
    pub(super) fn checked_outputs(&self, format: Format, folder: &Path) -> Result<Vec<Output>> {
        let outputs = self.outputs(format, folder)?;
        // The engine has read its .surd text back already, and so has the writer of a script.
        if format == Format::Surd || smt::is_written_in_place(&self.source, format) {
            return Ok(outputs);
        }
        for output in &outputs {
            let all = self.results().iter().map(|result| &result.program);
            let targets: Vec<_> = match &output.holds {
                Holds::All => all.collect(),
                Holds::Only(name) => all.filter(|target| target.name == *name).collect(),
                Holds::Code { .. } | Holds::Support | Holds::None => continue,
            };
            if !format.holds_targets(&SourceFile::new(&output.name, &output.text), &targets)? {
                return Err(Error::internal(format!(
                    "{} does not read back",
                    output.name
                )));
            }
        }
        Ok(outputs)
    }
}
