//! FPCore, read over the reals. docs/fpcore.md describes the fragment.

mod core;
mod expression;
mod original;
mod precision;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::core::{Core, Cores};
use super::sexpr::parse::parse;
use super::{Contents, Format, Layout, PassedOver, ReadOptions};
use crate::base::error::{Error, Result};
use crate::base::source_file::SourceFile;
use crate::program::Program;
use expression::Translator;
pub(crate) use original::{Excerpt, Header, Original};

/// The property of a core that an output holds only to be called.
pub(crate) const HELPER: &str = ":surd-helper";
/// The property of a core that an output holds unchanged, because a property calls it.
pub(crate) const COPIED: &str = ":surd-copied";
/// The property of an argument that is a truth value, for which FPCore has no notation.
pub(crate) const TRUTH_VALUE: &str = ":surd-boolean";

/// Whether a written body can hold an operator of this name.
pub fn is_operator(name: &str) -> bool {
    "+ - * / < <= > >= == != and or not if sqrt fabs fmin fmax pow array"
        .split(' ')
        .any(|o| o == name)
}

/// Each core's identifier, or else its `:name`, or else its position, made distinct.
fn distinct_names(cores: &[Core]) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let name = |(position, core): (usize, &Core)| {
        let mut name = core
            .identifier
            .or(core.title())
            .map_or(position.to_string(), String::from);
        while !taken.insert(name.clone()) {
            name = format!("{name} ({position})");
        }
        name
    };
    (1..).zip(cores).map(name).collect()
}

fn select(cores: &[Core], names: &[String], entry: &str) -> Result<usize> {
    // A program's own name wins over another core's title or position.
    if let Some(position) = names.iter().position(|name| name == entry) {
        return Ok(position);
    }
    let matches = |&at: &usize| cores[at].title() == Some(entry) || (at + 1).to_string() == entry;
    match (0..cores.len()).filter(matches).collect::<Vec<_>>()[..] {
        [only] => Ok(only),
        [] => Err(Error::input(format!(
            "no core is called {entry:?}, of: {names:?}"
        ))),
        _ => Err(Error::input(format!(
            "several cores are called {entry:?}: choose from {names:?}"
        ))),
    }
}

pub(super) fn read(file: &Arc<SourceFile>, options: &ReadOptions) -> Result<Contents> {
    let text = parse(file, Format::Fpcore)?;
    let cores = Cores::new(&text);
    let names = distinct_names(&cores.all);
    let entry = options
        .entry
        .as_deref()
        .map(|e| select(&cores.all, &names, e))
        .transpose()?;
    let (mut contents, mut headers) = (Contents::default(), FxHashMap::default());
    let (mut translator, originals) = (Translator::new(&cores), original::originals(&cores));
    let originals: Arc<[_]> = originals.into();
    for (position, name) in names.into_iter().enumerate() {
        if entry.is_some_and(|entry| entry != position) {
            contents.not_selected.push(name);
            continue;
        }
        // The output repeats the properties, so a malformed call in one rules the core out too.
        let is_whole = originals[position].as_ref().map_err(Error::clone);
        let program = is_whole.and_then(|_| {
            if options.assume_pre {
                translator.program_within_pre(position, &name, &mut contents.warnings)
            } else {
                translator.program(position, &name, &[])
            }
        });
        match program {
            Ok(program) => {
                let parameters = cores.all[position].parameters()?;
                let parameters = parameters.iter().map(|p| p.0.span.text().into()).collect();
                headers.insert(
                    name,
                    Header {
                        position,
                        parameters,
                        file: originals.clone(),
                    },
                );
                contents.programs.push(program);
            }
            Err(reason) => contents.passed_over.push(PassedOver { name, reason }),
        }
    }
    Ok(Contents {
        layout: Layout::Cores(headers),
        ..contents
    })
}

/// Whether a program called `name` is written as `core`. See `distinct_names`.
fn is_called(core: &Core, name: &str) -> bool {
    let is_number = |text: &str| text.parse::<usize>().is_ok();
    // A core that hid an operator got underscores, and a written title has no carriage return.
    let is_own = |name: &str| match (core.identifier, core.title()) {
        (Some(own), _) => own == name || (is_operator(name) && own.trim_end_matches('_') == name),
        (None, Some(title)) => title.replace('\r', " ") == name.replace('\r', " "),
        (None, None) => is_number(name),
    };
    // A repeated name got " (position)" after it, perhaps more than once.
    let shorter = |name: &&'_ str| {
        let (start, position) = name.strip_suffix(')')?.rsplit_once(" (")?;
        is_number(position).then_some(start.len())
    };
    std::iter::successors(Some(name), |name| Some(&name[..shorter(name)?])).any(is_own)
}

/// The cores of an output that hold the programs with these names. Any other must be called.
pub(super) fn read_back(file: &Arc<SourceFile>, names: &[&str]) -> Result<Vec<Program>> {
    let text = parse(file, Format::Fpcore)?;
    let cores = Cores::new(&text);
    let calls = cores
        .all
        .iter()
        .enumerate()
        .flat_map(|(at, core)| cores.calls(core.whole, at));
    let called: FxHashSet<usize> = calls.map(|call| call.1).collect();
    let (mut translator, mut programs) = (Translator::new(&cores), Vec::new());
    for (position, core) in cores.all.iter().enumerate() {
        // A marked core is no program of its own. Unless something calls it, it has no reason to be
        // here.
        if core.property(HELPER).or(core.property(COPIED)).is_some() {
            if !called.contains(&position) {
                return Err(core.whole.error("nothing calls this core"));
            }
        } else if let Some(name) = names
            .get(programs.len())
            .filter(|name| !is_called(core, name))
        {
            return Err(core
                .whole
                .error(format!("the certificate calls this core {name:?}")));
        } else {
            programs.push(translator.program(position, "", &[])?);
        }
    }
    Ok(programs)
}
