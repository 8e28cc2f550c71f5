//! What is known of the sign of a term without testing it: from the tests on the way here, from
//! assumptions, and from squares and roots.
//!
//! Inside `if d > 0 then ... fi`, the search finds that `x * x + d` is positive: it is a sum, of a
//! square and of a term that was tested. Each sign found so saves the target a test.

use dashu_ratio::RBig;
use surd_check::internal::{Op, Term};

use super::catalogue::{Against, Lemma, Operation, Test};
use super::{Callees, Side};
use crate::engines::elim::facts;
use crate::engines::proof::{Fact, Kind, KnownOrdering, Piecewise, Recorder, Relation, Ring};

/// How many terms the search for a sign looks at.
const EFFORT: usize = 48;

/// A sign that was found. Most are not needed, so the proof waits.
pub struct Finding {
    term: Term,
    side: Side,
    ground: Ground,
}

/// Why a term is on its side.
enum Ground {
    Constant,
    Learnt(Fact),
    Root,
    /// The term applies this operation to operands with these signs.
    Operation(Operation, Vec<Finding>),
    /// The term is on the side or at zero, and it is not at zero.
    NotZero {
        nonzero: Fact,
        weak: Box<Finding>,
    },
    /// The term is a call or a power, and equal to `body`.
    Unfolded {
        equation: Fact,
        body: Box<Finding>,
    },
    /// The term is `x - y`, and `x` was compared with `y`.
    Difference(Comparison),
    /// The term was compared with one whose sign was found.
    Compared(Comparison, Box<Finding>),
}

/// A test of `x` against `y` whose value is known.
struct Comparison {
    fact: Fact,
    test: Test,
    y: Term,
    /// The side of `x - y`.
    difference: Side,
}

impl Finding {
    /// Searches for the sign of `term` among the facts that hold here.
    pub fn of(recorder: &mut Recorder, term: Term) -> Option<Finding> {
        search(recorder, term, &mut { EFFORT })
    }

    pub fn side(&self) -> Side {
        self.side
    }

    /// Proves and learns that the term is on its side.
    pub fn prove(self, recorder: &mut Recorder) -> Fact {
        let Finding { term, side, ground } = self;
        let fact = match ground {
            Ground::Constant => return facts::of_constant(recorder, term, side.relation()),
            Ground::Learnt(fact) => return fact,
            Ground::Root => facts::of_root(recorder, term).non_negative,
            Ground::Operation(operation, operands) => {
                let given = [0, 1].map(|position| operands.get(position).map(Finding::side));
                let premises: Vec<Fact> = operands
                    .into_iter()
                    .map(|operand| operand.prove(recorder))
                    .collect();
                // For `abs(x)` and `x * x` there may be no premise that says what `x` is.
                let x = recorder.terms[term].args[0];
                Lemma::SideOfOperation {
                    operation,
                    given,
                    side,
                }
                .apply_at(recorder, 'x', x, &premises)
            }
            Ground::NotZero { nonzero, weak } => {
                let lemma = Lemma::SideWithoutZero(weak.side);
                let weak = weak.prove(recorder);
                lemma.apply(recorder, &[nonzero, weak])
            }
            Ground::Unfolded { equation, body } => {
                let of_body = body.prove(recorder);
                let goal = recorder.versus_zero(term, side.relation());
                recorder.carry(of_body, goal, &[equation])
            }
            Ground::Difference(comparison) => {
                let premise = comparison.premise(recorder);
                let against = Against::Subtrahend;
                Lemma::SideFromTest {
                    test: comparison.test,
                    against,
                    side,
                }
                .apply(recorder, &[premise])
            }
            Ground::Compared(comparison, y) => {
                let mut premises = vec![comparison.premise(recorder)];
                let mut against = Against::Zero;
                if comparison.y != recorder.zero() {
                    against = Against::Known(y.side);
                    premises.push(y.prove(recorder));
                }
                Lemma::SideFromTest {
                    test: comparison.test,
                    against,
                    side,
                }
                .apply(recorder, &premises)
            }
        };
        recorder.learn(fact)
    }
}

impl Comparison {
    /// The recent tests of `x` whose value is known here.
    fn all_of(recorder: &Recorder, x: Term) -> Vec<Comparison> {
        let comparison = |KnownOrdering {
                              fact,
                              relation,
                              holds,
                          }| {
            let (left, right) = recorder.sides(fact.formula);
            let x_is_left = left == x;
            // Read the test with `x` on the left: `y < x` is `x > y`. If it failed, `x <= y`
            // holds.
            let if_true = Side::of_ordering(if x_is_left {
                relation
            } else {
                relation.mirrored()
            });
            Comparison {
                fact,
                test: Test {
                    relation,
                    holds,
                    x_is_left,
                },
                y: if x_is_left { right } else { left },
                difference: if holds { if_true } else { if_true.complement() },
            }
        };
        recorder.recent_orderings(x).map(comparison).collect()
    }

    /// The test as a true formula, which is its negation if it failed.
    fn premise(&self, recorder: &mut Recorder) -> Fact {
        if self.test.holds {
            return self.fact;
        }
        let negation = recorder.make(Op::Not, &[self.fact.formula]);
        recorder.derive(negation, &[self.fact], &[negation])
    }
}

/// The best sign that can be found for `term`. Each term that is looked at lessens `effort`.
fn search(recorder: &mut Recorder, term: Term, effort: &mut usize) -> Option<Finding> {
    let found = |side, ground| Some(Finding { term, side, ground });
    if let Some(value) = recorder.as_constant(term) {
        let side = Side {
            is_above: value >= RBig::ZERO,
            is_strict: !value.is_zero(),
        };
        return found(side, Ground::Constant);
    }
    *effort = effort.checked_sub(1)?;
    if let Some(fact) = facts::learnt(recorder, term, Relation::Gt) {
        return found(Side::POSITIVE, Ground::Learnt(fact));
    }
    let not_negative = facts::learnt(recorder, term, Relation::Ge);
    let mut best = not_negative.and_then(|fact| found(Side::NOT_NEGATIVE, Ground::Learnt(fact)));
    let nonzero = facts::learnt(recorder, term, Relation::Ne);
    for way in [from_tests, from_operands] {
        // Nothing is better than a strict sign. A weak one is as good if the term is not zero.
        if best
            .as_ref()
            .is_some_and(|best| best.side.is_strict || nonzero.is_some())
        {
            break;
        }
        let better = way(recorder, term, effort).filter(|new| new.side.is_strict || best.is_none());
        best = better.or(best);
    }
    match (best?, nonzero) {
        (weak, Some(nonzero)) if !weak.side.is_strict => found(
            weak.side.without_zero(),
            Ground::NotZero {
                nonzero,
                weak: weak.into(),
            },
        ),
        (best, _) => Some(best),
    }
}

/// The sign that follows from a test on the way here.
fn from_tests(recorder: &mut Recorder, term: Term, effort: &mut usize) -> Option<Finding> {
    if recorder.terms[term].op == Op::Sub {
        let (x, y) = recorder.sides(term);
        if let Some(test) = Comparison::all_of(recorder, x)
            .into_iter()
            .find(|test| test.y == y)
        {
            return Some(Finding {
                term,
                side: test.difference,
                ground: Ground::Difference(test),
            });
        }
    }
    let findings = Comparison::all_of(recorder, term)
        .into_iter()
        .filter_map(|test| {
            // The search for `y` will meet this test again and come back to `term`, so it gets only a
            // small share of the effort.
            let y = search(recorder, test.y, &mut (*effort / 16))?;
            // The term is `(term - y) + y`.
            let side = if test.y == recorder.zero() {
                test.difference
            } else {
                test.difference.plus(y.side)?
            };
            Some(Finding {
                term,
                side,
                ground: Ground::Compared(test, y.into()),
            })
        });
    findings.min_by_key(|finding| !finding.side.is_strict)
}

/// The sign that follows from the term's operator and the signs of its operands.
fn from_operands(recorder: &mut Recorder, term: Term, effort: &mut usize) -> Option<Finding> {
    let op = recorder.terms[term].op.clone();
    let (side, ground) = match Kind::of(&op) {
        Kind::Root => {
            // The axiom for a root says nothing unless its radicand is known not to be negative.
            facts::learnt(recorder, recorder.operand(term), Relation::Ge)?;
            (Side::NOT_NEGATIVE, Ground::Root)
        }
        Kind::Piecewise(Piecewise::Abs) => (
            Side::NOT_NEGATIVE,
            Ground::Operation(Operation::Abs, Vec::new()),
        ),
        Kind::Ring(ring) => return from_ring_operands(recorder, term, ring, effort),
        Kind::Call { .. } | Kind::Power(_) => {
            // A small call is looked into, so that `sq(x)` is as good as `x * x`.
            if !facts::is_small(&recorder.terms, term, *effort, Callees::Counted) {
                return None;
            }
            let unfolded = facts::unfold(recorder, term);
            let body = search(recorder, unfolded.body, effort)?;
            (
                body.side,
                Ground::Unfolded {
                    equation: unfolded.equation,
                    body: body.into(),
                },
            )
        }
        Kind::Piecewise(Piecewise::Sign | Piecewise::Min | Piecewise::Max)
        | Kind::Name
        | Kind::Numeral(_)
        | Kind::Defined { .. }
        | Kind::Quotient
        | Kind::Comparison(_)
        | Kind::Logic(_)
        | Kind::Choice => return None,
    };
    Some(Finding { term, side, ground })
}

fn from_ring_operands(
    recorder: &mut Recorder,
    term: Term,
    ring: Ring,
    effort: &mut usize,
) -> Option<Finding> {
    let found = |side, operation, operands| {
        Some(Finding {
            term,
            side,
            ground: Ground::Operation(operation, operands),
        })
    };
    let operands = recorder.terms[term].args.clone();
    let mut operand = |position: usize| search(recorder, operands[position], effort);
    match ring {
        Ring::Neg => {
            let x = operand(0)?;
            found(x.side.negated(), Operation::Neg, vec![x])
        }
        Ring::Add => {
            let (x, y) = (operand(0)?, operand(1)?);
            found(x.side.plus(y.side)?, Operation::Add, vec![x, y])
        }
        Ring::Sub => {
            let (x, y) = (operand(0)?, operand(1)?);
            found(x.side.plus(y.side.negated())?, Operation::Sub, vec![x, y])
        }
        // A square is not negative whatever is known of its base.
        Ring::Mul if operands[0] == operands[1] => match operand(0).filter(|x| x.side.is_strict) {
            Some(x) => found(Side::POSITIVE, Operation::Square, vec![x]),
            None => found(Side::NOT_NEGATIVE, Operation::Square, Vec::new()),
        },
        Ring::Mul => {
            let (x, y) = (operand(0)?, operand(1)?);
            found(x.side.times(y.side), Operation::Mul, vec![x, y])
        }
    }
}
