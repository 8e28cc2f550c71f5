//! Errors, source text, names and files: what every other layer uses.

pub mod error;
pub mod files;
pub mod markup;
pub mod names;
pub mod random;
pub mod source_file;
pub mod stack;
pub mod wording;
