//! Races generated C against plain doubles and CGAL. Needs gcc, g++ and Debian's libcgal-dev.
//!
//! This builds and runs what is in `benches/race`. An argument is a regular expression that picks
//! rows. If `SURD_SHEWCHUK` names Shewchuk's predicates.c, that runs too.

use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use surd::{Format, ReadOptions, Source};

const EXAMPLES: [&str; 3] = ["cd2d.surd", "roots-3.surd", "roots-4.surd"];

/// The files that change the rounding mode. The others do not pay for allowing that.
const WITH_CGAL: [&str; 2] = ["epick.cpp", "intervals.cpp"];

const SHEWCHUKS_NAMES: [&str; 5] = ["exactinit", "orient2d", "incircle", "orient3d", "insphere"];

fn files(folder: &Path, extension: &str) -> io::Result<Vec<PathBuf>> {
    let paths = folder.read_dir()?.map(|entry| Ok(entry?.path()));
    let mut found = paths.collect::<io::Result<Vec<_>>>()?;
    found.retain(|path| path.extension() == Some(extension.as_ref()));
    found.sort();
    Ok(found)
}

fn build(folder: &Path, line: &str, paths: &[impl AsRef<OsStr>], last: &str) -> io::Result<()> {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().expect("the line names a compiler"));
    command.args(words).args(paths);
    command.args(last.split_whitespace()).current_dir(folder);
    assert!(command.status()?.success(), "{command:?} failed");
    Ok(())
}

fn main() -> Result<ExitCode, Box<dyn std::error::Error>> {
    let (temporary, root) = (tempfile::tempdir()?, Path::new(env!("CARGO_MANIFEST_DIR")));
    let (folder, race) = (temporary.path(), root.join("benches/race"));
    let examples = EXAMPLES.map(|name| root.join("examples").join(name));
    for path in files(&race, "surd")?.into_iter().chain(examples) {
        let source = Source::read(path, ReadOptions::default())?;
        source.eliminate()?.write(folder, &[Format::C])?;
    }
    build(folder, "gcc -std=c99 -O2 -c", &files(folder, "c")?, "")?;

    for path in files(&race, "cpp")? {
        let rounds = WITH_CGAL.iter().any(|name| path.ends_with(name));
        let rounding = if rounds { "-frounding-math" } else { "" };
        let compile = "g++ -std=c++17 -O2 -DNDEBUG -I. -c";
        build(folder, compile, &[path], rounding)?;
    }
    if let Some(path) = std::env::var_os("SURD_SHEWCHUK") {
        let renamed = SHEWCHUKS_NAMES.map(|name| format!("-D{name}=shewchuk_{name}"));
        let compile = "gcc -std=gnu89 -O2 -ffp-contract=off -w -c -o predicates.o";
        let path = std::path::absolute(path)?;
        build(folder, compile, &[path], &renamed.join(" "))?;
    }
    let objects = files(folder, "o")?;
    build(folder, "g++ -o race", &objects, "-lmpfr -lgmpxx -lgmp")?;

    // Cargo adds `--bench` to the arguments.
    let filter = std::env::args().skip(1).filter(|word| word != "--bench");
    // CORE leaves a file of warnings where it runs.
    let mut command = Command::new(folder.join("race"));
    let status = command.args(filter).current_dir(folder).status()?;
    Ok(ExitCode::from(u8::from(!status.success())))
}
