//! What the page says of the conditions of programs.

use std::path::Path;

use surd_check::Proved;
use surd_check::internal::{Claim, Proof};

use super::html::{badge, code, list};
use crate::audit::check::Audit;
use crate::base::error::Result;
use crate::base::markup::escaped;
use crate::base::source_file::{SourceFile, counted};
use crate::base::wording::assignments;
use crate::engines::conditions::settle;
use crate::program::lower::raise_inputs;
use crate::program::{Condition, ConditionState, Program};
use crate::read::read_surd;

/// The programs with a failing condition come first, then those with an open one.
pub fn of_programs(audit: &Audit, proofs: &[Proof]) -> String {
    let mut parts = Vec::new();
    for (index, (theorem, proof)) in audit.theorems.iter().zip(proofs).enumerate() {
        let name = code(theorem.name());
        parts.push(
            match conditions(audit.programs.get(index), theorem, proof) {
                Ok(found) => {
                    let Claim::Elim(claim) = &proof.claim;
                    let worst = found.iter().map(|condition| condition.state).min();
                    (
                        worst.unwrap_or(ConditionState::Proved),
                        described(&name, found, claim.is_total()),
                    )
                }
                Err(error) => {
                    let cause = escaped(error.message());
                    (
                        ConditionState::Open,
                        format!("<p>The conditions of {name} cannot be listed: {cause}</p>\n"),
                    )
                }
            },
        );
    }
    parts.sort_by_key(|(worst, _)| *worst);
    parts.into_iter().map(|(_, html)| html).collect()
}

/// Without its file, the source is read from the certificate.
fn conditions(
    from_file: Option<&Program>,
    theorem: &Proved,
    proof: &Proof,
) -> Result<Vec<Condition>> {
    let Claim::Elim(claim) = &proof.claim;
    let program = match from_file {
        Some(program) => program,
        None => {
            let text =
                SourceFile::new("the kernel's source", &theorem.source().unwrap_or_default());
            &read_surd(&text, "", &raise_inputs(&claim.inputs))?
        }
    };
    // A certificate holds no witness, so they are searched for again. What is proved is its word.
    let witnesses = if claim.is_total() {
        Default::default()
    } else {
        settle(program, 0)?.witnesses
    };
    Ok(program.conditions(&program.findings(claim, witnesses)))
}

fn described(name: &str, conditions: Vec<Condition>, is_total: bool) -> String {
    let (proved, mut listed): (Vec<_>, Vec<_>) =
        conditions.into_iter().partition(Condition::is_discharged);
    listed.sort_by_key(|condition| condition.state);
    let opening = match (is_total, listed.is_empty()) {
        (true, true) => format!("The source and the result of {name} are defined on all inputs."),
        (true, false) => format!(
            "The source and the result of {name} are defined on all inputs that meet these assumptions:"
        ),
        (false, true) => format!("The source of {name} has no condition that is not proved."),
        (false, false) => {
            format!("The source of {name} is defined if these hold wherever it evaluates them:")
        }
    };
    let mut html = format!("<p>{opening}</p>\n");
    if !listed.is_empty() {
        html += &list(listed.iter().map(item));
    }
    if !proved.is_empty() {
        html += &format!(
            "<p>The certificate proves {}.</p>\n",
            counted(proved.len(), "condition")
        );
    }
    html
}

fn item(condition: &Condition) -> String {
    let file = Path::new(&condition.file).file_name().unwrap_or_default();
    let mut place = format!(
        "{}, line {}",
        escaped(&file.to_string_lossy()),
        condition.line
    );
    place.extend(
        condition
            .declaration()
            .map(|text| format!(": {}", code(text))),
    );
    let (verb, formula) = condition.demand();
    let demand = format!(
        "{verb} {} <span class=\"note\">{place}</span>",
        code(formula)
    );
    let witness = assignments(condition.witness.as_deref().unwrap_or_default());
    match condition.state {
        ConditionState::Proved => demand,
        ConditionState::Open => format!("{} {demand}", badge("open")),
        ConditionState::Fails if witness.is_empty() => format!("{} {demand}", badge("fails")),
        ConditionState::Fails => format!(
            "{} {demand}<br>It is false at {}.",
            badge("fails"),
            code(&witness)
        ),
    }
}
