//! How to read a file, and how a certificate records that.

use std::path::{Path, PathBuf};

use super::Format;
use crate::base::error::{Error, Result};
use crate::base::files::relative;

/// How to read a file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, if not that of the file's extension.
    pub format: Option<Format>,
    /// The one definition to take.
    pub entry: Option<String>,
    /// Folders with PVS theories or libraries, searched before `PVS_LIBRARY_PATH`.
    pub include: Vec<PathBuf>,
    /// For SMT-LIB and Yices: exclude the points where a division or a root is undefined.
    pub exclude_undefined: bool,
    /// For FPCore: take the `:pre` of each core as its assumptions.
    pub assume_pre: bool,
}

impl ReadOptions {
    /// The options as a certificate in `folder` records them.
    pub(crate) fn to_words(&self, libraries: &[PathBuf], folder: &Path) -> Result<Vec<String>> {
        let mut words: Vec<String> = self
            .entry
            .iter()
            .map(|entry| format!("entry={entry}"))
            .collect();
        words.extend(self.exclude_undefined.then(|| "exclude-undefined".into()));
        words.extend(self.assume_pre.then(|| "assume-pre".into()));
        for library in libraries {
            words.push(format!("include={}", relative(library, folder)?));
        }
        Ok(words)
    }

    pub(crate) fn from_words(words: &[String], folder: &Path) -> Result<Self> {
        let mut options = ReadOptions::default();
        for word in words {
            match word.split_once('=') {
                Some(("entry", entry)) => options.entry = Some(entry.into()),
                Some(("include", library)) => options.include.push(folder.join(library)),
                Some(("stem", _)) => {}
                None if word == "exclude-undefined" => options.exclude_undefined = true,
                None if word == "assume-pre" => options.assume_pre = true,
                _ => return Err(Error::input(format!("there is no option {word:?}"))),
            }
        }
        Ok(options)
    }
}
