//! What the tests on the way to a step, and the forms of values, say of signs and truth values.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::builder::Builder;
use super::{Value, Var};
use crate::program::Relation;

/// Signs that are products of signs are looked into only this deep.
const MAX_DEPTH: usize = 6;

/// A set of signs. For a truth value, zero stands for false and positive for true.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Possible([bool; 3]);

impl Possible {
    pub const ANY: Possible = Possible([true; 3]);

    fn of(is_possible: impl Fn(Ordering) -> bool) -> Possible {
        Possible([Less, Equal, Greater].map(is_possible))
    }

    fn has(self, sign: Ordering) -> bool {
        self.0[(sign as i8 + 1) as usize]
    }

    fn signs(self) -> impl Iterator<Item = Ordering> {
        [Less, Equal, Greater]
            .into_iter()
            .filter(move |&sign| self.has(sign))
    }

    fn and(self, other: Possible) -> Possible {
        Possible::of(|sign| self.has(sign) && other.has(sign))
    }

    fn negated(self) -> Possible {
        Possible::of(|sign| self.has(sign.reverse()))
    }

    fn times(self, other: Possible) -> Possible {
        let is_product =
            |sign: Ordering, a: Ordering| other.signs().any(|b| a as i8 * b as i8 == sign as i8);
        Possible::of(|sign| self.signs().any(|a| is_product(sign, a)))
    }

    fn plus(self, other: Possible) -> Possible {
        let either = |sign| self.has(sign) || other.has(sign);
        let can_cancel = self.and(other.negated()).signs().next().is_some();
        Possible::of(|sign| {
            if sign == Equal {
                can_cancel
            } else {
                either(sign)
            }
        })
    }

    /// The sign, if only one is possible.
    pub fn only(self) -> Option<i8> {
        let mut signs = self.signs();
        signs
            .next()
            .filter(|_| signs.next().is_none())
            .map(|sign| sign as i8)
    }
}

impl Builder {
    /// What a new variable can be. This may use the tests so far, as it exists only after them.
    pub(super) fn possible_by_form(&self, value: &Value) -> Possible {
        let of = |var: Var| self.possible[var];
        match *value {
            Value::KnownSign(own) => Possible::of(|sign| sign as i8 == own),
            Value::Constant(constant) => Possible::of(|sign| sign == constant.mantissa.cmp(&0)),
            Value::SignOf(a) | Value::Number(a) => of(a),
            Value::Neg(a) => of(a).negated(),
            Value::Add(a, b) => of(a).plus(of(b)),
            Value::Sub(a, b) | Value::Order(a, b) => of(a).plus(of(b).negated()),
            Value::Mul(a, b) if a == b => of(a).times(of(a)).and(Possible::of(Ordering::is_ge)),
            Value::Mul(a, b) => of(a).times(of(b)),
            Value::Truth(_) | Value::Not(_) | Value::Test(..) | Value::Require(_) => Possible::ANY,
            Value::Read(..) | Value::Write(..) | Value::Lift(_) => Possible::ANY,
            Value::Div(..) | Value::Sqrt(_) | Value::ConjugateAdd(..) => Possible::ANY,
        }
    }

    /// What a sign can be here, also by what has been found out about its factors since it was made.
    pub(super) fn signs(&self, sign: Var) -> Possible {
        self.signs_within(sign, MAX_DEPTH)
    }

    fn signs_within(&self, sign: Var, depth: usize) -> Possible {
        let of = |part: Var| self.signs_within(part, depth - 1);
        self.possible[sign].and(match self.definitions[sign] {
            Some(Value::Neg(a)) if depth > 0 => of(a).negated(),
            Some(Value::Mul(a, b)) if depth > 0 => of(a).times(of(b)),
            _ => Possible::ANY,
        })
    }

    pub(super) fn outcome(&self, relation: Relation, sign: Var) -> Option<bool> {
        let mut outcomes = self.signs(sign).signs().map(|sign| relation.holds(sign));
        // Where no sign is possible, no run gets here, and either outcome will do.
        let first = outcomes.next().unwrap_or(false);
        outcomes.all(|other| other == first).then_some(first)
    }

    pub fn known(&self, test: Var) -> Option<bool> {
        let by_path = self.possible[test].only().map(|sign| sign > 0);
        by_path.or_else(|| match self.definitions[test] {
            Some(Value::Truth(truth)) => Some(truth),
            Some(Value::Not(opposite)) => self.known(opposite).map(|truth| !truth),
            Some(Value::Test(relation, sign)) => self.outcome(relation, sign),
            _ => None,
        })
    }

    /// Notes that `test` has this outcome from here on.
    pub(super) fn assume(&mut self, test: Var, outcome: bool) {
        self.narrow(
            test,
            Possible::of(|sign| sign == if outcome { Greater } else { Equal }),
        );
        match self.definitions[test] {
            Some(Value::Not(opposite)) => self.assume(opposite, !outcome),
            Some(Value::Test(relation, sign)) => {
                self.narrow_sign(
                    sign,
                    Possible::of(|own| relation.holds(own) == outcome),
                    MAX_DEPTH,
                );
            }
            _ => {}
        }
    }

    fn narrow_sign(&mut self, sign: Var, possible: Possible, depth: usize) {
        self.narrow(sign, possible);
        match self.definitions[sign] {
            Some(Value::SignOf(real)) => self.narrow(real, possible),
            Some(Value::Neg(opposite)) if depth > 0 => {
                self.narrow_sign(opposite, possible.negated(), depth - 1)
            }
            Some(Value::Mul(a, b)) if depth > 0 && !self.possible[sign].has(Equal) => {
                for factor in [a, b] {
                    self.narrow_sign(factor, Possible::of(Ordering::is_ne), depth - 1);
                }
            }
            _ => {}
        }
    }

    fn narrow(&mut self, var: Var, possible: Possible) {
        self.trail.push((var, self.possible[var]));
        self.possible[var] = self.possible[var].and(possible);
    }
}
