//! Noticing that a theorem speaks of no input at all. That only draws a warning, so the steps that
//! show it are not kept.

use surd_check::internal::Term;

use super::Subject;
use super::path::literals_of;
use super::prover::Prover;
use super::witness::Witnesses;
use crate::base::wording::vacuous;
use crate::engines::proof::Recorder;

pub fn warning(
    subject: &Subject,
    recorder: &mut Recorder,
    witnesses: &mut Witnesses,
) -> Option<String> {
    let mut is_impossible = |formula: Term| {
        let literals = literals_of(recorder, formula);
        !witnesses.seems_possible(&recorder.terms, &literals)
            && (Prover::default().contradict(recorder, &literals, &mut subject.meter())).is_some()
    };
    let name = &subject.source.name;
    if is_impossible(subject.assumed) {
        return Some(vacuous(name, "no input meets them all"));
    }
    is_impossible(subject.meanings.whole().defined)
        .then(|| format!("{name:?} is defined on no input, so its certificate says nothing"))
}
