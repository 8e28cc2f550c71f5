pub mod doubles;
pub mod engines;
pub mod files;
pub mod frames;
pub mod generator;
pub mod native;
pub mod proving;
pub mod pvs;
pub mod rounding;
pub mod shape;
pub mod solvers;
pub mod theories;
pub mod tracing;
pub mod tree;

use std::path::{Path, PathBuf};

use surd::{Arithmetic, Elimination, Program};

pub fn example(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("examples")
        .join(name)
}

/// A file of tests/predicates.
pub fn predicate(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/predicates")
        .join(name)
}

/// What a folder holds, in order.
pub fn entries(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = folder
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    paths.sort();
    paths
}

pub fn with_extension(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let mut found = entries(folder);
    found.retain(|path| path.extension() == Some(extension.as_ref()));
    found
}

/// The example files with this extension, in order.
pub fn examples(extension: &str) -> Vec<PathBuf> {
    let found = with_extension(&example(""), extension);
    assert!(!found.is_empty());
    found
}

pub fn parse(text: &str) -> Program {
    Program::parse(text).unwrap_or_else(|error| panic!("{error}\nin\n{text}"))
}

pub fn eliminate(text: &str) -> Elimination {
    surd::eliminate(&parse(text)).unwrap_or_else(|error| panic!("{error}"))
}

/// The exact value at inputs written as `x=1 y=2`.
pub fn value(program: &Program, point: &str) -> String {
    let values: Vec<_> = point
        .split_whitespace()
        .map(|word| word.split_once('=').unwrap())
        .collect();
    let result = program.eval(&values, Arithmetic::Exact);
    result
        .unwrap_or_else(|error| panic!("{error}\nat {point} in\n{program}"))
        .to_string()
}

/// Asserts that `target` has the value of `source` at those `points` where that is defined, and
/// returns how many those are.
pub fn agree(source: &Program, target: &Program, points: &[String]) -> usize {
    let defined = points
        .iter()
        .map(|point| (point, value(source, point)))
        .filter(|p| p.1 != "undefined");
    let check = |(point, expected): &(&String, String)| {
        assert_eq!(
            value(target, point),
            *expected,
            "at {point}\n{source}\n{target}"
        );
    };
    defined.inspect(check).count()
}

pub fn surd() -> assert_cmd::Command {
    assert_cmd::Command::new(env!("CARGO_BIN_EXE_surd"))
}

/// What a command did.
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

/// Runs `surd` in `folder`.
pub fn run(folder: &Path, arguments: &[&str]) -> Run {
    let output = surd().current_dir(folder).args(arguments).output().unwrap();
    Run {
        status: output.status.code().expect("no signal ended it"),
        out: String::from_utf8(output.stdout).unwrap(),
        err: String::from_utf8(output.stderr).unwrap(),
    }
}

/// A new folder with these files in it.
pub fn folder_with(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

/// The seeds that a property test tries. `SURD_SEEDS=all` asks for the `full` count, and a number
/// for that many. Otherwise a long test tries a quarter, which keeps `cargo test` quick.
pub fn seeds(full: u64) -> std::ops::Range<u64> {
    match std::env::var("SURD_SEEDS").as_deref() {
        Ok("all") => 0..full,
        Ok(count) => 0..count.parse().expect("SURD_SEEDS is `all` or a number"),
        Err(_) => 0..(full / 4).max(full.min(100)),
    }
}
