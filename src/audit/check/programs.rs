//! Ties an `elim` certificate to its source and to its outputs.

use std::path::Path;

use indexmap::IndexSet;
use surd_check::internal::{Claim, Proof, Role};

use super::link::{Compared, Link, NamedFile, unnamed};
use crate::audit::coverage::{Coverage, Standing};
use crate::base::error::{Error, Result};
use crate::base::source_file::visible;
use crate::engines::certificate::{PRODUCER, option};
use crate::engines::elim::Elimination;
use crate::job::Job;
use crate::program::Program;
use crate::read::{Format, ReadOptions, Source};
use crate::write::smt;

/// `files` have one source, and none is stale.
pub fn tie(
    proofs: &[Proof],
    producer: &str,
    files: &mut [NamedFile],
    folder: &Path,
) -> Result<Link> {
    let with_role = |role| files.iter().find(|file| file.entry.role == role);
    with_role(Role::Target).ok_or_else(|| unnamed("output"))?;
    let file = with_role(Role::Source).ok_or_else(|| unnamed("source"))?;
    let (source, programs) = file.compare(|text| {
        let mut options = ReadOptions::from_words(&file.entry.options, folder)?;
        options.format = Some(Format::named(&file.entry.format)?);
        let mut source = Source::from_text(text, &file.path, options)?;
        if let Some(stem) = option(&file.entry, "stem") {
            source.stem = stem.into();
        }
        let programs = proofs
            .iter()
            .map(|proof| source_of(proof, &source).cloned());
        Ok(programs
            .collect::<Option<Vec<Program>>>()
            .map(|programs| (source, programs)))
    })?;
    let (coverage, imports) = (
        coverage(&source, &programs),
        source.contents.imports.clone(),
    );

    let notes = source
        .warnings()
        .iter()
        .map(|warning| format!("On reading the source: {warning}"))
        .collect();
    let formats = formats_to_write_again(files)?;
    let results = programs
        .iter()
        .zip(proofs)
        .map(|(own, proof)| Elimination::of_proof(own, proof));
    let results = if formats.is_empty() {
        Vec::new()
    } else {
        results.collect::<Result<_>>()?
    };
    let mut job = Job::of_results(source, results);
    for format in formats {
        // Another release may write the same program in other words. Its outputs stay valid, and
        // the verdict says how little of them was compared.
        match compare_with_fresh(&mut job, format, files, folder) {
            Err(error) if producer == PRODUCER => return Err(error),
            Ok(()) | Err(_) => {}
        }
    }
    read_back_targets(proofs, &programs, &job.source, files)?;
    Ok(Link {
        coverage,
        programs,
        imports,
        notes,
    })
}

/// The program of `source` that the theorem is about.
fn source_of<'s>(proof: &Proof, source: &'s Source) -> Option<&'s Program> {
    let Claim::Elim(claim) = &proof.claim;
    // A file that is one program is called by its stem, which may change.
    let has_definitions = matches!(source.format, Format::Pvs | Format::Fpcore);
    source.programs().iter().find(|program| {
        (program.name == proof.name || !has_definitions) && program.is_source_of(claim)
    })
}

fn coverage(source: &Source, certified: &[Program]) -> Coverage {
    let certified: IndexSet<&str> = certified.iter().map(|program| &program.name[..]).collect();
    let mut questions = Vec::new();
    for Program { name, .. } in source.programs() {
        let is_answered = certified.contains(&name[..]);
        let standing = if is_answered {
            Standing::Answered
        } else {
            Standing::missing(false)
        };
        questions.push((name.clone(), standing));
    }
    for passed_over in &source.contents.passed_over {
        let reason = format!("it was passed over: {}", passed_over.reason.first_line());
        questions.push((passed_over.name.clone(), Standing::Open(reason)));
    }
    for name in &source.contents.not_selected {
        questions.push((
            name.clone(),
            Standing::Excused("another was chosen with --entry".into()),
        ));
    }
    Coverage::new("definition", questions)
}

/// Reads each output with a trusted reader. Every theorem must have its target in one.
fn read_back_targets(
    proofs: &[Proof],
    programs: &[Program],
    source: &Source,
    files: &mut [NamedFile],
) -> Result<()> {
    let mut has_output = vec![false; proofs.len()];
    for file in files
        .iter_mut()
        .filter(|file| file.entry.role == Role::Target)
    {
        let (only, mut claims) = (option(&file.entry, "theorem"), Vec::new());
        for (
            index,
            Proof {
                name,
                claim: Claim::Elim(claim),
                ..
            },
        ) in proofs.iter().enumerate()
        {
            if only.is_none_or(|only| only == name) {
                claims.push((&name[..], claim, &programs[index]));
                has_output[index] = true;
            }
        }
        let format = file.compare(|text| {
            let format = Format::named(&file.entry.format)?;
            if text.had_bare_return && format != Format::Surd {
                let cause =
                    "a line ends in a carriage return alone, so a comment may go on past it";
                return Err(Error::rejected(cause));
            }
            // A script that keeps its own commands was read back as it was written again.
            let is_read_back =
                file.compared == Compared::Whole && smt::is_written_in_place(source, format);
            let holds_targets = |is_declared: bool| {
                let mut targets = Vec::new();
                for (name, claim, own) in &claims {
                    let mut target = Program::target_of(claim, name, &text.span(0, 0))?;
                    if is_declared {
                        target.declare_like(own);
                    }
                    targets.push(target);
                }
                format.holds_targets(text, &targets.iter().collect::<Vec<_>>())
            };
            // Without the source's `input` lines, an output would take its inputs in another order.
            // Only for a core in binary32 are there outputs, of earlier releases, that have none.
            let holds = !claims.is_empty()
                && (is_read_back
                    || holds_targets(true)?
                    || (source.format == Format::Fpcore && holds_targets(false)?));
            Ok(holds.then_some(format))
        })?;
        // A .surd file has nothing but its program and comments.
        let is_whole = format == Format::Surd || file.compared == Compared::Whole;
        file.compared = if is_whole {
            Compared::Whole
        } else {
            Compared::Programs
        };
    }
    match has_output.iter().position(|has_output| !has_output) {
        Some(index) => Err(Error::rejected(format!(
            "it names no output for {:?}",
            proofs[index].name
        ))),
        None => Ok(()),
    }
}

fn is_written_again(file: &NamedFile) -> bool {
    match file.entry.role {
        Role::Target => file.entry.format != Format::Surd.name(),
        Role::Generated => true,
        Role::Source | Role::Import => false,
    }
}

fn formats_to_write_again(files: &[NamedFile]) -> Result<IndexSet<Format>> {
    let waiting = files.iter().filter(|file| is_written_again(file));
    waiting
        .map(|file| file.compare(|_| Format::named(&file.entry.format).map(Some)))
        .collect()
}

/// Writes the outputs in `format` again, in memory, from the claims that the kernel accepted. The
/// named files must be just those, to the letter: reading back a program says nothing of the
/// names, commands and axioms around it, and C and Rust have no reader at all.
fn compare_with_fresh(
    job: &mut Job,
    format: Format,
    files: &mut [NamedFile],
    folder: &Path,
) -> Result<()> {
    let is_of_format =
        |file: &&mut NamedFile| is_written_again(file) && file.entry.format == format.name();
    let mut named: Vec<&mut NamedFile> = files.iter_mut().filter(is_of_format).collect();
    let Some(first) = named.first() else {
        return Ok(());
    };
    let fresh = first.compare(|_| {
        job.fixed_point = None;
        if let Some((inputs, results)) =
            option(&first.entry, "fixed").zip(option(&first.entry, "fixed-result"))
        {
            job.use_fixed_point(inputs, results)?;
        }
        job.outputs(format, &Path::new(".").join(folder)).map(Some)
    })?;
    if let Some(needed) = fresh
        .iter()
        .find(|output| named.iter().all(|file| file.entry.path != output.name))
    {
        return Err(Error::rejected(format!(
            "it does not name {}, which its outputs need",
            visible(&needed.name)
        )));
    }
    for file in &named {
        file.compare(|text| {
            let Some(output) = fresh.iter().find(|output| output.name == file.entry.path) else {
                return Err(Error::rejected(
                    "surd writes no such file for this certificate",
                ));
            };
            if text.had_bare_return {
                return Ok(None);
            }
            let Some(line) = first_difference(&text.text, &output.text, format) else {
                return Ok(Some(()));
            };
            let error = Error::rejected("this is not what surd writes for the certified program");
            Err(match text.line(line) {
                Some(span) => error.at(&span),
                None => error,
            })
        })?;
    }
    named
        .iter_mut()
        .for_each(|file| file.compared = Compared::Whole);
    Ok(())
}

/// The number of the first line of `found` that differs from `written`. Remarks may be added above
/// and below the whole text, where they cannot be inside a string.
fn first_difference(found: &str, written: &str, format: Format) -> Option<usize> {
    let is_remark = |line: &&str| match format {
        // `%|-` begins a proof script.
        Format::Pvs => line.starts_with('%') && !line.contains("|-"),
        Format::Smt2 | Format::Yices | Format::Fpcore => line.starts_with(';'),
        Format::Surd | Format::C | Format::Rust => false,
    };
    let remarks_above = |text: &str| text.lines().take_while(is_remark).count();
    let added = remarks_above(found).saturating_sub(remarks_above(written));
    let mut lines = found.lines().skip(added);
    for (index, expected) in written.lines().enumerate() {
        if lines.next() != Some(expected) {
            return Some(added + index + 1);
        }
    }
    let below = lines.position(|line| !is_remark(&line))?;
    Some(added + written.lines().count() + below + 1)
}
