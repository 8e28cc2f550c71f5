//! Why a certificate was not accepted, and where.

use std::fmt;

/// The three ways in which checking can fail. None of them means "valid".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The bytes are not a certificate of a known version.
    Unreadable,
    /// The certificate does not prove its claim.
    Rejected,
    /// The kernel reached a limit before it could decide.
    Limit,
}

impl ErrorKind {
    /// The exit status of `surd-check`, and its word for the verdict.
    #[doc(hidden)]
    pub fn verdict(self) -> (u8, &'static str) {
        match self {
            ErrorKind::Rejected => (1, "rejected"),
            ErrorKind::Unreadable => (2, "unreadable"),
            ErrorKind::Limit => (3, "no answer"),
        }
    }
}

/// A failed check. Its `Display` names the theorem, step, rule and cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    pub(crate) place: String,
    pub(crate) reason: Reason,
    pub(crate) line: Option<usize>,
}

impl Error {
    /// How checking failed.
    pub fn kind(&self) -> ErrorKind {
        // Any other reason is a side condition that fails, and so is one that is added later.
        if matches!(
            self.reason,
            Reason::NotACertificate(_) | Reason::UnknownVersion(_)
        ) {
            ErrorKind::Unreadable
        } else if matches!(self.reason, Reason::OutOfBudget | Reason::TupleTooLarge) {
            ErrorKind::Limit
        } else {
            ErrorKind::Rejected
        }
    }

    /// The line of the source that the certificate gives for the failed step, or for one near it.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    #[doc(hidden)]
    pub fn reason(&self) -> &Reason {
        &self.reason
    }
}

impl From<Reason> for Error {
    fn from(reason: Reason) -> Self {
        Error {
            place: String::new(),
            reason,
            line: None,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let separator = if self.place.is_empty() { "" } else { ": " };
        write!(f, "{}{separator}{}", self.place, self.reason)
    }
}

impl std::error::Error for Error {}

/// The side condition that failed. `Display` says what each one means.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Reason {
    NotACertificate(String),
    UnknownVersion(u64),
    NeedsVersion(u64),
    Malformed(String),
    NoTheorems,
    OutOfBudget,
    TupleTooLarge,
    NoSuchTerm,
    NoSuchSymbol,
    NoSuchPremise,
    WrongSort,
    NotATree,
    BadName(String),
    RepeatedName(String),
    UnboundName(String),
    NotAProgramOperator,
    HiddenOperator(&'static str),
    WrongType,
    DifferentTypes,
    Inexact(&'static str),
    NotACondition(usize),
    HalfOfSafety,
    HalfOfGuard,
    WrongGoal,
    NotAVariable,
    RepeatedVariable,
    WrongOperator(&'static str),
    NotAnEquation,
    NotOneConclusion,
    TermsDiffer,
    PremiseNotUnit,
    NoConflict,
    CofactorCount,
    NotAnIdentity,
    NoSuchHypothesis,
    NotAComparison,
    ScaleNotPositive,
    NothingStrict,
    NoSuchRule,
    NoSuchPosition,
    BindingCount,
    PremiseCount,
    UnboundVariable,
    NotGround,
    NotFresh,
    WrongStart,
    ConditionFails,
    NotConstructors,
    NewAtom,
    DoesNotApply,
    NotInContext,
    MayBeUndefined,
    NotEvalFree,
    Capture,
    InsideQuotation,
    LikeADerivative(String),
    OffTheFace,
    OpenHypothesis,
    AlongTheInduction,
    CaseCount,
    MayBeSingular,
    NotCausal,
    WrongCoefficient,
    NoBox,
    NotAnOde,
    NoContraction,
    BoundTooSmall,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        use Reason::*;
        f.write_str(match self {
            NotACertificate(why) => return write!(f, "not a surd certificate: {why}"),
            UnknownVersion(version) => {
                return write!(f, "format version {version} is unknown to this kernel");
            }
            NeedsVersion(version) => {
                return write!(
                    f,
                    "it uses features of format version {version}, but has an earlier one"
                );
            }
            NotACondition(node) => {
                return write!(
                    f,
                    "node {node} of the source is no root, division or assumption"
                );
            }
            Malformed(why) => return write!(f, "malformed certificate: {}", why.escape_debug()),
            BadName(name) => return write!(f, "{name:?} is not a .surd name"),
            RepeatedName(name) => return write!(f, "{name:?} is bound twice at once"),
            LikeADerivative(name) => {
                return write!(f, "{name:?} has a `_` that could be read as a derivative");
            }
            UnboundName(name) => return write!(f, "{name:?} is not bound"),
            HiddenOperator(name) => {
                return write!(
                    f,
                    "the operator `{name}` is hidden by a function of its name"
                );
            }
            WrongOperator(wanted) => return write!(f, "the term is not {wanted}"),
            Inexact(place) => {
                let what = "a root, a division or a constant that is not dyadic";
                return write!(f, "{place} holds {what}");
            }
            NoTheorems => "the certificate claims nothing",
            OutOfBudget => "the work budget is used up",
            TupleTooLarge => "a tuple is too wide or too deeply nested",
            NoSuchTerm => "a term number is not that of an earlier term",
            NoSuchSymbol => "the claim has no such input, function or result",
            NoSuchPremise => "a premise is not an earlier step",
            WrongSort => "a term has the wrong sort or number of arguments",
            NotATree => "the program's nodes do not form a tree with its root last",
            NotAProgramOperator => "the operator belongs to the logic, not to programs",
            WrongType => "the program is ill-typed",
            DifferentTypes => "source and target have different types",
            HalfOfSafety => "the claim's `may_fail` and the proof's `safety` go only together",
            HalfOfGuard => {
                "the claim's `guard` and the proof's go only together, and with `may_fail`"
            }
            WrongGoal => "the last step is not the goal of the claim",
            NotAVariable => "only variables can be instantiated",
            RepeatedVariable => "a variable is instantiated twice",
            NotAnEquation => "a hypothesis or the conclusion is not an equation",
            NotOneConclusion => "the step must have exactly one conclusion",
            TermsDiffer => "the two sides differ beyond the given equations",
            PremiseNotUnit => "a premise leaves more than one case open",
            NoConflict => "the hints end without a contradiction",
            CofactorCount => "there must be one cofactor for each hypothesis",
            NotAnIdentity => "the polynomial does not expand to zero",
            NoSuchHypothesis => "a summand uses a hypothesis that does not exist",
            NotAComparison => "a summand uses a hypothesis that is not a comparison of reals",
            ScaleNotPositive => "a summand with no equation needs a positive number as its scale",
            NothingStrict => "no summand is strictly positive",
            NoSuchRule => "the claim has no such rule",
            NoSuchPosition => "the term has no argument at this position",
            BindingCount => "there must be one term for each variable of the rule",
            PremiseCount => "there must be two steps for each premise of the rule",
            UnboundVariable => "the rule has a variable that it does not list",
            NotGround => "a term has a pattern variable in it",
            NotFresh => "a fresh variable does not get an index above all others",
            WrongStart => "an earlier step does not start at the term that it is used for",
            ConditionFails => "the rule's condition does not hold",
            NotConstructors => "terms that must differ could be rewritten further",
            NewAtom => "an identity brings in a term that was not there",
            DoesNotApply => "the expression at this position is not of the rule's form",
            NotInContext => "the local context does not have this, or a binder hides it",
            MayBeUndefined => "a term is not known to be defined in the type that it needs",
            NotEvalFree => "an evaluation could read any variable",
            Capture => "a variable would be captured by a binder, or escape from one",
            InsideQuotation => "nothing inside a quotation may change",
            OffTheFace => "a fact is used beyond the face that it holds on",
            OpenHypothesis => {
                "a fact rests on the hypotheses of an induction that it is not part of"
            }
            AlongTheInduction => {
                "a hypothesis cannot be derived along the variable of its induction"
            }
            CaseCount => "there must be one case for each hypothesis",
            MayBeSingular => {
                "a divisor may be zero, or the argument of a power or logarithm not positive"
            }
            NotCausal => "a coefficient depends on itself",
            WrongCoefficient => "a coefficient is not what its equation gives",
            NoBox => "a bound needs a range around the centre of each variable",
            NotAnOde => {
                "there is no bound through a derivative, or a cycle that passes no integral"
            }
            NoContraction => "an integral's remainder is above the one that was supposed",
            BoundTooSmall => "the bound is below the one that the Taylor models give",
        })
    }
}

/// Fails with `reason` unless `condition` holds.
pub(crate) fn require(condition: bool, reason: Reason) -> Result<(), Reason> {
    if condition { Ok(()) } else { Err(reason) }
}
