//! The file formats of programs.

pub(crate) mod surd;

use std::path::Path;
use std::sync::Arc;

use surd_check::internal::Input;

use crate::error::Result;
use crate::program::Program;
use crate::source_file::SourceFile;
use crate::stack::with_deep_stack;

impl Program {
    /// Reads a program from .surd text.
    pub fn parse(text: &str) -> Result<Program> {
        with_deep_stack(|| read_surd(&SourceFile::new("program", text), "program", &[]))
    }

    /// Reads a .surd file, in UTF-8 or UTF-16.
    pub fn read(path: impl AsRef<Path>) -> Result<Program> {
        let path = path.as_ref();
        let (file, origin) = SourceFile::read(path)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let program = with_deep_stack(|| read_surd(&file, &stem, &[]))?;
        Ok(Program { origin, ..program })
    }
}

/// Reads .surd text whose first inputs are `declared`.
pub(crate) fn read_surd(file: &Arc<SourceFile>, name: &str, declared: &[Input]) -> Result<Program> {
    let mut syntax = surd::parse(file)?;
    syntax.declared = declared.to_vec();
    syntax.check(name)
}
