//! Every general lemma that the elimination uses, with its statement.
//!
//! A statement is `hypothesis, ... => conclusion`, in .surd syntax with single letters as
//! variables. `iff(a, b)` is an equivalence, and `same(x, y)` says that two reals have the same
//! sign. No proof is written here: lemma.rs finds each one. A statement is also the label of the
//! lemma's steps in a certificate.

use std::cmp::Ordering;

use super::Side;
use crate::engines::proof::Relation;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Lemma {
    PositiveIsNonzero,
    ProductIsNotNegative,
    SquareIsNotNegative,
    RootIsUnique,
    RootOfZero,
    ClampChangesNothing,
    ClampIsNotNegative,
    /// A denominator times its sign, 1 or -1, is positive.
    UnitMakesPositive,
    UnitSquaredIsOne,
    NumeratorIsNonzero,
    DivisorIsPositive,
    DivisorIsNonzero,
    AsQuotient,
    PositiveIsNotNegative,
    NonzeroIsPositive,
    ProductOfNotNegatives,
    Commuted,
    TimesOne,
    FactorIsNonzero,
    CofactorIsNonzero,
    CofactorIsPositive,
    Cancellation,
    SizeIsNotNegative,
    SizeIsPositive,
    SquareOfSize,
    SquareMovesOver,
    RestOfSquareIsNonzero,
    RestOfSquareIsNotNegative,
    /// The sign of `g * x` or `g * (g * x)`, from that of `x`.
    SignOfScaled(Scale),
    OwnSign,
    /// An operation on `x` and `y`, whose sides are `given`, is on `side`.
    SideOfOperation {
        operation: Operation,
        given: [Option<Side>; 2],
        side: Side,
    },
    /// A term that is on this side, and is not zero, is strictly on it.
    SideWithoutZero(Side),
    /// A test of `x` puts it, or `x - y`, on `side`.
    SideFromTest {
        test: Test,
        against: Against,
        side: Side,
    },
    /// The sign of `p * sqrt(q)`, with the side of `p` if it is known and strict.
    SignOfProduct {
        factor: Option<Side>,
    },
    /// The sign of `r + p * sqrt(q)`.
    SignOfSum(SignCase),
    /// `a relation b`, from the signs of the numerator and the denominator of `a - b`.
    Comparison {
        relation: Relation,
        numerator: Numerator,
        denominator: Denominator,
    },
    /// `sign(e)`, from the signs of the numerator and the denominator of `e`.
    SignOfQuotient {
        numerator: Numerator,
        denominator: Denominator,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    Abs,
    Square,
    Neg,
    Add,
    Sub,
    Mul,
}

/// What is known of a factor `g` that is taken out of a sum, and whether it is taken out twice.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Scale {
    /// It is strictly on this side.
    Known(Side),
    Nonzero,
    Any,
    NonzeroSquare,
    Square,
}

/// A test with `x` on one side, and its value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Test {
    pub relation: Relation,
    pub holds: bool,
    pub x_is_left: bool,
}

/// What `x` was tested against.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Against {
    Zero,
    /// A term `y` on this side.
    Known(Side),
    /// Any term `y`. The conclusion is then about `x - y`.
    Subtrahend,
}

/// What is known, without a test, of `p` and `r` in `r + p * sqrt(q)`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct SignCase {
    pub factor: Option<Side>,
    pub rest: Option<Side>,
}

/// What a comparison has for the sign of its numerator `n`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Numerator {
    /// It is a constant that compares to zero like this.
    Constant(Ordering),
    /// An exact term `s` has its sign.
    Tested,
}

/// What a comparison has for the sign of its denominator `d`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Denominator {
    Absent,
    Positive,
    Negative,
    /// Its sign makes no difference.
    Nonzero,
    /// An exact term `t` has its sign.
    Tested,
}

pub struct Statement {
    pub claim: String,
    /// The formulas that the search for a proof must split on, between commas.
    pub cases: &'static str,
}

impl Statement {
    fn new(claim: impl Into<String>) -> Self {
        Statement {
            claim: claim.into(),
            cases: "",
        }
    }

    fn by(self, cases: &'static str) -> Self {
        Statement { cases, ..self }
    }
}

impl Lemma {
    pub(super) fn statement(self) -> Statement {
        const UNIT: &str = "if t > 0 then 1 else -1 fi";
        match self {
            Lemma::PositiveIsNonzero => Statement::new("x > 0 => x <> 0"),
            Lemma::ProductIsNotNegative => Statement::new("x >= 0, y > 0 => x * y >= 0"),
            Lemma::SquareIsNotNegative => Statement::new("k >= 0, k * k = q => q >= 0"),
            Lemma::RootIsUnique => Statement::new("k >= 0, k * k = q => sqrt(q) = k"),
            Lemma::RootOfZero => Statement::new("x = 0 => sqrt(x) = 0"),
            Lemma::ClampChangesNothing => Statement::new("x >= 0 => x = max(x, 0)"),
            Lemma::ClampIsNotNegative => Statement::new("=> max(x, 0) >= 0"),
            Lemma::UnitMakesPositive => {
                Statement::new(format!("d <> 0, same(d, t) => {UNIT} * d > 0"))
            }
            Lemma::UnitSquaredIsOne => Statement::new(format!("=> {UNIT} * {UNIT} = 1")),
            Lemma::NumeratorIsNonzero => {
                Statement::new("e * d = n, e <> 0, d <> 0 => n <> 0").by("e * d > 0, e * d < 0")
            }
            Lemma::DivisorIsPositive => {
                Statement::new("d * g = x * y, x > 0, y > 0, g > 0 => d > 0")
            }
            Lemma::DivisorIsNonzero => {
                Statement::new("d * g = x * y, x <> 0, y <> 0 => d <> 0").by("g > 0, g < 0")
            }
            Lemma::AsQuotient => Statement::new("e * d = n, d <> 0 => e = n / d"),
            Lemma::PositiveIsNotNegative => Statement::new("x > 0 => x >= 0"),
            Lemma::NonzeroIsPositive => Statement::new("x <> 0, x >= 0 => x > 0"),
            Lemma::ProductOfNotNegatives => Statement::new("x >= 0, y >= 0 => x * y >= 0"),
            Lemma::Commuted => Statement::new("z = x * y => z = y * x"),
            Lemma::TimesOne => Statement::new("x * 1 = y => x = y"),
            Lemma::FactorIsNonzero => {
                Statement::new("d = g * r, d <> 0 => g <> 0").by("r > 0, r < 0")
            }
            Lemma::CofactorIsNonzero => {
                Statement::new("d = g * r, d <> 0 => r <> 0").by("g > 0, g < 0")
            }
            Lemma::CofactorIsPositive => Statement::new("d = g * r, d > 0, g > 0 => r > 0"),
            Lemma::Cancellation => Statement::new("e * (g * d) = g * n, g <> 0 => e * d = n"),
            Lemma::SizeIsNotNegative => Statement::new("=> abs(x) >= 0"),
            Lemma::SizeIsPositive => Statement::new("x <> 0 => abs(x) > 0"),
            Lemma::SquareOfSize => Statement::new("d = g * (g * r) => d = abs(g) * (abs(g) * r)")
                .by("abs(g) * r > 0, g * r > 0"),
            Lemma::SquareMovesOver => {
                Statement::new("e * d = n, d = g * (g * r) => g * (g * e) * r = n")
                    .by("e > 0, e < 0")
            }
            Lemma::RestOfSquareIsNonzero => Statement::new("d = g * (g * r), d <> 0 => r <> 0")
                .by("g > 0, g * r > 0, g * r < 0"),
            Lemma::RestOfSquareIsNotNegative => {
                Statement::new("d = g * (g * r), d >= 0, g > 0 => r >= 0").by("g * r < 0")
            }
            Lemma::SignOfScaled(scale) => sign_of_scaled(scale),
            Lemma::OwnSign => Statement::new("=> same(x, x)"),
            Lemma::SideOfOperation {
                operation,
                given,
                side,
            } => side_of_operation(operation, given, side),
            Lemma::SideWithoutZero(side) => {
                let (weak, strict) = (on("x", side), on("x", side.without_zero()));
                Statement::new(format!("x <> 0, {weak} => {strict}"))
            }
            Lemma::SideFromTest {
                test,
                against,
                side,
            } => side_from_test(test, against, side),
            Lemma::SignOfProduct { factor } => sign_of_product(factor),
            Lemma::SignOfSum(case) => case.statement(),
            Lemma::Comparison {
                relation,
                numerator,
                denominator,
            } => comparison(relation, numerator, denominator),
            Lemma::SignOfQuotient {
                numerator,
                denominator,
            } => sign_of_quotient(numerator, denominator),
        }
    }
}

/// That `term` is on `side`, as in `x > 0`.
fn on(term: &str, side: Side) -> String {
    format!("{term} {} 0", side.relation())
}

/// That `term` is on the `known` side, or else that it has the sign of `stand_in`.
fn sign_premise(term: &str, known: Option<Side>, stand_in: &str) -> String {
    known.map_or_else(
        || format!("same({term}, {stand_in})"),
        |side| on(term, side),
    )
}

fn side_of_operation(operation: Operation, given: [Option<Side>; 2], side: Side) -> Statement {
    let (term, cases) = match operation {
        Operation::Abs => ("abs(x)", ""),
        Operation::Square => ("x * x", "x > 0"),
        Operation::Neg => ("-x", ""),
        Operation::Add => ("x + y", ""),
        Operation::Sub => ("x - y", ""),
        Operation::Mul => ("x * y", ""),
    };
    let named = ["x", "y"].into_iter().zip(given);
    let given: Vec<String> = named
        .filter_map(|(name, side)| Some(on(name, side?)))
        .collect();
    Statement::new(format!("{} => {}", given.join(", "), on(term, side))).by(cases)
}

fn side_from_test(test: Test, against: Against, side: Side) -> Statement {
    let (y, of_y, subject) = match against {
        Against::Zero => ("0", String::new(), "x"),
        Against::Known(side) => ("y", format!(", {}", on("y", side)), "x"),
        Against::Subtrahend => ("y", String::new(), "x - y"),
    };
    let (left, right) = if test.x_is_left { ("x", y) } else { (y, "x") };
    let not = if test.holds { "" } else { "not " };
    Statement::new(format!(
        "{not}{left} {} {right}{of_y} => {}",
        test.relation,
        on(subject, side)
    ))
}

fn sign_of_scaled(scale: Scale) -> Statement {
    let (given, product, sign) = match scale {
        Scale::Known(side) if side.is_above => (", g > 0", "g * x", "s"),
        Scale::Known(_) => (", g < 0", "g * x", "-s"),
        Scale::Nonzero => (", g <> 0", "g * x", "if g > 0 then s else -s fi"),
        Scale::Any => (
            "",
            "g * x",
            "if g > 0 then s else if g < 0 then -s else 0 fi fi",
        ),
        Scale::NonzeroSquare => (", g <> 0", "g * (g * x)", "s"),
        Scale::Square => ("", "g * (g * x)", "if g = 0 then 0 else s fi"),
    };
    Statement::new(format!("same(x, s){given} => same({product}, {sign})"))
        .by("g > 0, g < 0, g * x > 0, g * x < 0")
}

/// `s` is the root, `c` has the sign of its radicand, and `a` that of `p`.
fn sign_of_product(factor: Option<Side>) -> Statement {
    let sign = match factor {
        Some(side) if side.is_above => "c",
        Some(_) => "-c",
        None => "if c > 0 then a else 0 fi",
    };
    let of_factor = sign_premise("p", factor, "a");
    Statement::new(format!(
        "s >= 0, s * s = q, same(q, c), {of_factor} => same(p * s, {sign})"
    ))
    .by("s > 0")
}

impl SignCase {
    /// Whether the two parts may pull in opposite directions, so that their sizes matter.
    pub fn needs_norm(self) -> bool {
        self.factor
            .zip(self.rest)
            .is_none_or(|(factor, rest)| factor.is_above != rest.is_above)
    }

    /// `s` is the root. `a` has the sign of `p`, `b` that of `r`, and `c` that of the norm.
    fn statement(self) -> Statement {
        const ABOVE: Option<bool> = Some(true);
        const BELOW: Option<bool> = Some(false);
        // Where the parts agree, the sum has their sign. Where they do not, the larger one wins,
        // and that is `p * s` just if `c` is positive.
        let sign = match [self.factor, self.rest].map(|side| side.map(|side| side.is_above)) {
            [ABOVE, ABOVE] => "1",
            [BELOW, BELOW] => "-1",
            [ABOVE, BELOW] => "c",
            [BELOW, ABOVE] => "-c",
            [ABOVE, None] => "if b > 0 then b else c fi",
            [BELOW, None] => "if b < 0 then b else -c fi",
            [None, ABOVE] => "if a >= 0 then 1 else -c fi",
            [None, BELOW] => "if a <= 0 then -1 else c fi",
            [None, None] => {
                "if if a > 0 then b > 0 else b < 0 fi then b else if a > 0 then c else -c fi fi"
            }
        };
        let of_norm = if self.needs_norm() {
            "same(p * s * (p * s) - r * r, c), "
        } else {
            ""
        };
        let of_factor = sign_premise("p", self.factor, "a");
        let of_rest = sign_premise("r", self.rest, "b");
        let given = format!("s >= 0, {of_norm}{of_factor}, {of_rest}");
        Statement::new(format!("{given} => same(r + p * s, {sign})")).by("p * s > 0, p * s < 0")
    }
}

impl Numerator {
    /// Whether `n / d relation 0` can change when `d` changes its sign.
    pub fn heeds_denominator(self, relation: Relation) -> bool {
        relation.is_ordering() && self != Numerator::Constant(Ordering::Equal)
    }

    /// An exact formula for `n relation 0`.
    fn test(self, relation: Relation) -> String {
        match self {
            Numerator::Constant(order) => relation.holds_for(order).to_string(),
            Numerator::Tested => format!("s {relation} 0"),
        }
    }
}

/// The hypotheses that `value` is `n / d`, and what is known of the signs of those two.
fn quotient_premises(value: &str, numerator: Numerator, denominator: Denominator) -> String {
    let of_numerator = match numerator {
        Numerator::Constant(order) => format!("n {} 0", Relation::of_order(order)),
        Numerator::Tested => "same(n, s)".into(),
    };
    let of_denominator = match denominator {
        Denominator::Absent => return format!("{value} = n, {of_numerator}"),
        Denominator::Positive => "d > 0",
        Denominator::Negative => "d < 0",
        Denominator::Nonzero => "d <> 0",
        Denominator::Tested => "d <> 0, same(d, t)",
    };
    format!("({value}) * d = n, {of_numerator}, {of_denominator}")
}

fn comparison(relation: Relation, numerator: Numerator, denominator: Denominator) -> Statement {
    // A negative denominator turns the relation round.
    let (if_positive, if_negative) = (
        numerator.test(relation),
        numerator.test(relation.mirrored()),
    );
    let test = match denominator {
        Denominator::Absent | Denominator::Positive | Denominator::Nonzero => if_positive,
        Denominator::Negative => if_negative,
        Denominator::Tested => match numerator {
            Numerator::Constant(order) if relation.holds_for(order) => "t > 0".into(),
            Numerator::Constant(_) => "t < 0".into(),
            Numerator::Tested => format!("if t > 0 then {if_positive} else {if_negative} fi"),
        },
    };
    let given = quotient_premises("a - b", numerator, denominator);
    Statement::new(format!("{given} => iff(a {relation} b, {test})")).by("a > b, a < b")
}

fn sign_of_quotient(numerator: Numerator, denominator: Denominator) -> Statement {
    let [if_positive, if_negative, if_tested] = match numerator {
        Numerator::Constant(Ordering::Less) => ["-1", "1", "-sign(t)"],
        Numerator::Constant(Ordering::Equal) => ["0"; 3],
        Numerator::Constant(Ordering::Greater) => ["1", "-1", "sign(t)"],
        // `sign(s * t)` would test a polynomial of a higher degree.
        Numerator::Tested => ["sign(s)", "-sign(s)", "sign(s) * sign(t)"],
    };
    let sign = match denominator {
        Denominator::Absent | Denominator::Positive | Denominator::Nonzero => if_positive,
        Denominator::Negative => if_negative,
        Denominator::Tested => if_tested,
    };
    let given = quotient_premises("e", numerator, denominator);
    Statement::new(format!("{given} => sign(e) = {sign}")).by("e > 0, e < 0")
}
