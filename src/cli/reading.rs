//! The arguments that say how to read a program.

use std::path::PathBuf;

use clap::ValueEnum;

use super::diagnose;
use crate::base::error::Result;
use crate::{Format, ReadOptions, Source};

#[derive(clap::Args)]
pub struct Reading {
    /// The program: a .surd, .pvs, .smt2, .ys or .fpcore file
    pub file: PathBuf,
    /// Its format, if the extension does not say
    #[arg(long, value_name = "FORMAT")]
    from: Option<Format>,
    /// Take only the definition of this name, and what it uses
    #[arg(long, value_name = "NAME")]
    entry: Option<String>,
    /// A folder with PVS theories or libraries, searched before PVS_LIBRARY_PATH
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// For SMT-LIB and Yices: exclude the points where a division or a root is undefined
    #[arg(long)]
    exclude_undefined: bool,
    /// For FPCore: take the :pre of each core as its assumptions
    #[arg(long)]
    assume_pre: bool,
}

impl Reading {
    /// The arguments that make another command read just the definition `entry`, or else what
    /// this one reads.
    pub fn words(&self, entry: Option<&str>) -> Vec<String> {
        let file = self.file.display().to_string();
        let folder = if file.starts_with('-') { "./" } else { "" };
        let mut words = vec![format!("{folder}{file}")];
        let format = self.from.and_then(|format| format.to_possible_value());
        words.extend(format.map(|format| format!("--from={}", format.get_name())));
        let entry = entry.or(self.entry.as_deref());
        words.extend(entry.map(|entry| format!("--entry={entry}")));
        for folder in &self.include {
            words.push(format!("-I={}", folder.display()));
        }
        words.extend(self.exclude_undefined.then(|| "--exclude-undefined".into()));
        words.extend(self.assume_pre.then(|| "--assume-pre".into()));
        words
    }

    pub fn read(&self) -> Result<Source> {
        let options = ReadOptions {
            format: self.from,
            entry: self.entry.clone(),
            include: self.include.clone(),
            exclude_undefined: self.exclude_undefined,
            assume_pre: self.assume_pre,
        };
        let source = Source::read(&self.file, options)?;
        source
            .warnings()
            .iter()
            .for_each(|warning| diagnose("warning", warning));
        Ok(source)
    }
}
