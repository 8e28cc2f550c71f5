//! Propositional reasoning: unit propagation along hints.

use std::collections::HashMap;

use super::{Sequent, Theorem};
use crate::budget::Budget;
use crate::error::{Reason, require};
use crate::proof::Hint;
use crate::term::{Op, Sort, Term, Terms};

/// The values that some formulas must have in a counterexample.
pub type Assignment = HashMap<Term, bool>;

/// ```text
/// premises among the hints
/// ------------------------   with G true and D false, the hints in order force a contradiction
///          G |- D
/// ```
pub fn propagate(
    sequent: &Sequent,
    hints: &[Hint],
    earlier: &[Theorem],
    terms: &Terms,
    budget: &mut Budget,
) -> Result<(), Reason> {
    // Suppose that the sequent has a counterexample. Each entry of `values` holds in it, so a
    // contradiction shows that there is none.
    let mut values = Assignment::new();
    let mut contradicted = false;
    for (formula, value) in sequent.denial() {
        contradicted |= values.insert(formula, value) == Some(!value);
    }
    // Hints after the contradiction are checked too, so that no part of a step goes unread.
    for &hint in hints {
        let forced = match hint {
            Hint::Gate(gate) => gate_consequences(gate, &values, terms)?,
            Hint::Premise(index) => {
                // A premise holds for all values of its variables, so also for those of the
                // counterexample.
                let premise = earlier.get(index).ok_or(Reason::NoSuchPremise)?.sequent();
                budget.spend(premise.given.len() + premise.then.len())?;
                premise_consequence(premise, &values)?
            }
        };
        contradicted |= forced.is_none();
        values.extend(forced.into_iter().flatten());
    }
    require(contradicted, Reason::NoConflict)
}

/// A premise has no counterexample. So if `values` make one of all its formulas but one, that one
/// has the other value; and if they make one of all, that is a contradiction (`None`).
fn premise_consequence(
    premise: &Sequent,
    values: &Assignment,
) -> Result<Option<Vec<(Term, bool)>>, Reason> {
    let mut open = (premise.denial()).filter(|(term, value)| values.get(term) != Some(value));
    let Some(first @ (formula, value)) = open.next() else {
        return Ok(None);
    };
    // With two formulas open, either could make the premise hold, and neither is forced. Repeats of
    // one formula, which an instance can create, count as one.
    require(open.all(|other| other == first), Reason::PremiseNotUnit)?;
    Ok(Some(vec![(formula, !value)]))
}

/// The new values on which all rows of the gate's truth table that fit `values` agree, or `None`
/// if no row fits.
pub fn gate_consequences(
    gate: Term,
    values: &Assignment,
    terms: &Terms,
) -> Result<Option<Vec<(Term, bool)>>, Reason> {
    let node = &terms[gate];
    let table: fn([bool; 3]) -> bool = match node.op {
        Op::True => |_| true,
        Op::False => |_| false,
        Op::Not => |[a, ..]| !a,
        Op::And => |[a, b, _]| a && b,
        Op::Or => |[a, b, _]| a || b,
        Op::Iff => |[a, b, _]| a == b,
        Op::If if terms.sort(gate) == Sort::Bool => |[c, a, b]| if c { a } else { b },
        Op::If
        | Op::Var(..)
        | Op::Input(_)
        | Op::Result(..)
        | Op::Defined(_)
        | Op::Num(_)
        | Op::Neg
        | Op::Add
        | Op::Sub
        | Op::Mul
        | Op::Div
        | Op::Pow(_)
        | Op::Sqrt
        | Op::Abs
        | Op::Sign
        | Op::Min
        | Op::Max
        | Op::Eq
        | Op::Ne
        | Op::Lt
        | Op::Le
        | Op::Gt
        | Op::Ge => return Err(Reason::WrongOperator("a Boolean connective")),
    };
    // Each row of the table gives the operands and the gate a value. One formula may stand in two
    // places, so a row must also agree with itself.
    let mut agreed: Option<Vec<(Term, bool)>> = None;
    for bits in 0..1u8 << node.args.len() {
        let inputs = [bits & 1 != 0, bits & 2 != 0, bits & 4 != 0];
        let mut row: Vec<_> = node.args.iter().copied().zip(inputs).collect();
        row.push((gate, table(inputs)));
        let fits = |&(term, value): &(Term, bool)| {
            values.get(&term) != Some(&!value) && !row.contains(&(term, !value))
        };
        if row.iter().all(fits) {
            // The counterexample is one of the rows that fit, so it has what they all share.
            let agreed = agreed.get_or_insert_with(|| row.clone());
            agreed.retain(|cell| row.contains(cell) && !values.contains_key(&cell.0));
        }
    }
    Ok(agreed)
}
