//! What the commands say of a program's conditions.

use std::path::Path;

use super::counted;
use crate::base::wording::assignments;
use crate::{Condition, ConditionState};

/// The failing conditions first, then the open ones and the assumptions. The proved are counted.
pub fn summary(conditions: &[Condition], is_total: bool, file: &Path) -> String {
    let proved = conditions.iter().filter(|own| own.is_discharged()).count();
    let mut listed: Vec<&Condition> = conditions
        .iter()
        .filter(|own| !own.is_discharged())
        .collect();
    listed.sort_by_key(|condition| condition.state);
    let lines: String = listed
        .iter()
        .map(|condition| line(condition, file))
        .collect();
    if is_total {
        let all_proved = match proved {
            0 => String::new(),
            1 => "The one condition is proved. ".into(),
            _ => format!("All {proved} conditions are proved. "),
        };
        let which = if listed.is_empty() {
            ""
        } else {
            " that meet the assumptions"
        };
        return format!(
            "{all_proved}The output is defined and equals the source on all inputs{which}.\n{lines}"
        );
    }
    let mut text = format!(
        "The output equals the source where these hold. Each applies only when the program reaches its line.\n{lines}"
    );
    if proved > 0 {
        let verb = if proved == 1 { "is" } else { "are" };
        text += &format!("{} {verb} proved.\n", counted(proved, "other condition"));
    }
    if listed.iter().any(|own| own.state == ConditionState::Open) {
        text += "`surd prove CERT --with z3 --conditions` can try what is open.\n";
    }
    text
}

fn line(condition: &Condition, file: &Path) -> String {
    let sentence = condition.sentence(file.to_str());
    match (condition.state, condition.witness.as_deref()) {
        (ConditionState::Proved, _) => format!("  {sentence}\n"),
        (ConditionState::Open, _) => format!("  {sentence}: open\n"),
        (ConditionState::Fails, None | Some([])) => format!("  {sentence}: FAILS\n"),
        (ConditionState::Fails, Some(witness)) => {
            format!("  {sentence}: FAILS at {}\n", assignments(witness))
        }
    }
}
