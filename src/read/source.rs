//! A file of programs, read by the reader of its format.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::lexer::explain_pasted;
use super::{Format, ReadOptions, fpcore, pvs, smt, surd};
use crate::base::error::{Error, Result};
use crate::base::source_file::{Origin, SourceFile};
use crate::base::stack::with_deep_stack;
use crate::program::{Input, Program};

/// A definition of a file that was not transformed.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PassedOver {
    /// Its name.
    pub name: String,
    /// Why, and where.
    pub reason: Error,
}

/// What a format's writer needs to know of a source in that format, beyond its programs.
#[derive(Clone, Debug, Default)]
pub(crate) enum Layout {
    #[default]
    Plain,
    Pvs(Vec<pvs::Original>),
    Script(smt::Skeleton),
    /// By program.
    Cores(rustc_hash::FxHashMap<String, fpcore::Header>),
}

/// What a reader finds in a file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contents {
    /// With distinct names.
    pub programs: Vec<Program>,
    pub passed_over: Vec<PassedOver>,
    /// The definitions other than the `--entry`.
    pub not_selected: Vec<String>,
    pub warnings: Vec<String>,
    pub layout: Layout,
    /// The other files that definitions were taken from.
    pub imports: Vec<Origin>,
    /// The folders in which other files were found.
    pub libraries: Vec<PathBuf>,
}

/// A file that was read: one program, or one for each of its definitions.
#[derive(Clone, Debug)]
pub struct Source {
    pub(crate) stem: String,
    pub(crate) format: Format,
    pub(crate) options: ReadOptions,
    pub(crate) origin: Option<Origin>,
    pub(crate) contents: Contents,
}

impl Format {
    fn read(
        self,
        file: &Arc<SourceFile>,
        path: &Path,
        stem: &str,
        options: &ReadOptions,
    ) -> Result<Contents> {
        match self {
            Format::Surd if options.entry.is_some() => Err(Error::input(
                "a .surd file is one program: it has no --entry",
            )),
            Format::Surd => Ok(Contents {
                programs: vec![read_surd(file, stem, &[])?],
                ..Contents::default()
            }),
            Format::Pvs => pvs::read(file, path, options),
            Format::Smt2 | Format::Yices => smt::read(file, self, stem, options),
            Format::Fpcore => fpcore::read(file, options),
            Format::C | Format::Rust => Err(Error::input(format!("{self:?} is written, not read"))),
        }
    }
}

impl Source {
    /// Reads a file, in UTF-8 or UTF-16.
    pub fn read(path: impl AsRef<Path>, options: ReadOptions) -> Result<Source> {
        let path = path.as_ref();
        let (file, origin) = SourceFile::read(path)?;
        Ok(Source {
            origin,
            ..with_deep_stack(|| Source::from_text(&file, path, options))?
        })
    }

    pub(crate) fn from_text(
        file: &Arc<SourceFile>,
        path: &Path,
        options: ReadOptions,
    ) -> Result<Source> {
        let format = options.format.unwrap_or(Format::of_path(path));
        let stem = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        if options.exclude_undefined && !matches!(format, Format::Smt2 | Format::Yices) {
            return Err(Error::input(
                "--exclude-undefined is for SMT-LIB and Yices only",
            ));
        }
        if options.assume_pre && format != Format::Fpcore {
            return Err(Error::input("--assume-pre is for FPCore only"));
        }
        let explain = |error| {
            if format == Format::Surd {
                error
            } else {
                explain_pasted(error)
            }
        };
        let mut contents = format.read(file, path, &stem, &options).map_err(explain)?;
        contents
            .passed_over
            .iter_mut()
            .for_each(|p| p.reason = explain(p.reason.clone()));
        if file.had_only_bare_returns
            && matches!(format, Format::Pvs | Format::Smt2 | Format::Yices)
        {
            let cause = "its lines end in carriage returns alone. surd ends a comment at one, but PVS and Z3 do not";
            contents.warnings.push(format!("{}: {cause}", file.name));
        }
        if contents.programs.is_empty() {
            return Err(nothing_left(&file.name, &contents.passed_over));
        }
        Ok(Source {
            stem,
            format,
            options,
            origin: None,
            contents,
        })
    }

    /// The programs, in the order of the file.
    pub fn programs(&self) -> &[Program] {
        &self.contents.programs
    }

    /// The program, if there is just one.
    pub fn program(&self) -> Result<&Program> {
        match self.programs() {
            [only] => Ok(only),
            several => {
                let names: Vec<String> = several
                    .iter()
                    .map(|program| format!("{:?}", program.name))
                    .collect();
                Err(Error::input(format!(
                    "choose a definition with --entry: {}",
                    names.join(", ")
                )))
            }
        }
    }

    /// The files that were read: the source, and those that it takes definitions from. A build
    /// script must run again when one of them changes.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.origin
            .iter()
            .chain(&self.contents.imports)
            .map(|origin| origin.path.as_path())
    }

    /// What the reader wants the user to know.
    pub fn warnings(&self) -> &[String] {
        &self.contents.warnings
    }
}

/// The error for a file in which every definition was passed over.
pub(crate) fn nothing_left(file: &str, passed_over: &[PassedOver]) -> Error {
    match passed_over {
        [] => Error::input(format!("{file} has nothing to transform")),
        [only] => only.reason.clone(),
        [first, ..] => {
            let reasons: String = passed_over
                .iter()
                .map(|p| format!("\n{}: {}", p.name, p.reason))
                .collect();
            Error::new(
                first.reason.kind(),
                format!("every definition of {file} was passed over:{reasons}"),
            )
        }
    }
}

impl Program {
    /// Reads a program from .surd text.
    pub fn parse(text: &str) -> Result<Program> {
        with_deep_stack(|| read_surd(&SourceFile::new("program", text), "program", &[]))
    }

    /// Reads a file that holds one program, in the format of its extension.
    pub fn read(path: impl AsRef<Path>) -> Result<Program> {
        Source::read(path, ReadOptions::default())?
            .program()
            .cloned()
    }
}

/// Reads .surd text whose first inputs are `declared`, unless it declares its own.
pub(crate) fn read_surd(file: &Arc<SourceFile>, name: &str, declared: &[Input]) -> Result<Program> {
    let mut syntax = surd::parse(file)?;
    if !syntax.declares_all {
        syntax.declared = declared.to_vec();
    }
    syntax.check(name)
}
