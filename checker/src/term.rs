//! The shared, well-sorted terms of the logic.
//!
//! Every operator is total: `sqrt` of a negative number and `x / 0` are some real about which
//! nothing can be proved. Inputs are constants; variables are universally quantified.

use std::collections::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::budget::Budget;
use crate::error::{Reason, require};
use crate::number::Number;

/// A position in a table of terms. A term's arguments come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Term(pub usize);

/// What a term denotes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Sort {
    /// A real number.
    #[serde(rename = "Num")]
    Real,
    /// A truth value.
    #[serde(rename = "Bo")]
    Bool,
}

/// The operators. docs/certificates.md gives each one's meaning.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Op {
    Var(usize, Sort),
    /// A scalar of the claim's inputs.
    Input(usize),
    /// One scalar of a function's result: the function, then the scalar.
    Result(usize, usize),
    /// Whether the function is defined at the arguments.
    Defined(usize),
    Num(Number),
    True,
    False,
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    Pow(u32),
    Sqrt,
    Abs,
    /// -1, 0 or 1. Since version 2.
    Sign,
    Min,
    Max,
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
    Not,
    And,
    Or,
    Iff,
    If,
}

/// The kinds of operator that the rules tell apart.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Ring,
    Comparison,
    Other,
}

impl Op {
    fn family(&self) -> Family {
        match self {
            Op::Neg | Op::Add | Op::Sub | Op::Mul => Family::Ring,
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => Family::Comparison,
            Op::Var(..) | Op::Input(_) | Op::Result(..) | Op::Defined(_) => Family::Other,
            Op::Num(_)
            | Op::Div
            | Op::Pow(_)
            | Op::Sqrt
            | Op::Abs
            | Op::Sign
            | Op::Min
            | Op::Max => Family::Other,
            Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::Iff | Op::If => Family::Other,
        }
    }

    /// Whether this is one of the six comparisons of reals.
    pub fn is_comparison(&self) -> bool {
        self.family() == Family::Comparison
    }

    /// Whether polynomials look inside this operator.
    pub fn is_ring(&self) -> bool {
        self.family() == Family::Ring
    }
}

/// An operator with its arguments.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Node {
    /// The operator.
    pub op: Op,
    /// Its arguments.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub args: Vec<Term>,
}

/// A defined function. Its terms hold no variable but its parameters, and only earlier functions.
#[derive(Clone, Debug)]
pub struct Function {
    /// Distinct variables: those of the enclosing functions, then its own.
    pub parameters: Vec<Term>,
    /// The scalars of its value.
    pub results: Vec<Term>,
    /// Where it is defined.
    pub defined: Term,
}

/// A table in which equal terms have equal positions.
#[derive(Debug, Default)]
pub struct Terms {
    entries: Vec<Entry>,
    positions: HashMap<Node, Term>,
    inputs: Vec<Sort>,
    functions: Vec<Function>,
    variables: usize,
}

#[derive(Debug)]
struct Entry {
    node: Node,
    sort: Sort,
    has_variable: bool,
}

impl std::ops::Index<Term> for Terms {
    type Output = Node;

    fn index(&self, term: Term) -> &Node {
        &self.entries[term.0].node
    }
}

impl Terms {
    /// The term `op(args)`, if it is well-sorted.
    pub fn make(&mut self, op: Op, args: &[Term]) -> Result<Term, Reason> {
        let args = args.to_vec();
        let node = Node { op, args };
        if let Some(&term) = self.positions.get(&node) {
            return Ok(term);
        }
        let (term, sort) = (self.end(), self.sort_of(&node)?);
        let has_variable =
            matches!(node.op, Op::Var(..)) || node.args.iter().any(|&a| self.has_variable(a));
        self.positions.insert(node.clone(), term);
        self.entries.push(Entry {
            node,
            sort,
            has_variable,
        });
        Ok(term)
    }

    fn sort_of(&self, node: &Node) -> Result<Sort, Reason> {
        use Sort::{Bool, Real};
        let sorts = |terms: &[Term]| terms.iter().map(|&t| self.sort(t)).collect::<Vec<_>>();
        let given = sorts(&node.args);
        // A function can be named only once it is defined. So none is recursive, and no unfolding
        // can give a contradiction such as `f(x) = f(x) + 1`.
        let call = |function: usize| {
            let function = self.functions.get(function).ok_or(Reason::NoSuchSymbol)?;
            require(given == sorts(&function.parameters), Reason::WrongSort)?;
            Ok(function)
        };
        let (wanted, result): (&[Sort], Sort) = match node.op {
            Op::Var(_, sort) => (&[], sort),
            Op::Input(input) => (&[], *self.inputs.get(input).ok_or(Reason::NoSuchSymbol)?),
            Op::Result(function, index) => {
                let result = call(function)?.results.get(index);
                return Ok(self.sort(*result.ok_or(Reason::NoSuchSymbol)?));
            }
            Op::Defined(function) => return call(function).map(|_| Bool),
            Op::Num(_) => (&[], Real),
            Op::Neg | Op::Pow(_) | Op::Sqrt | Op::Abs | Op::Sign => (&[Real], Real),
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Min | Op::Max => (&[Real, Real], Real),
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => (&[Real, Real], Bool),
            Op::True | Op::False => (&[], Bool),
            Op::Not => (&[Bool], Bool),
            Op::And | Op::Or | Op::Iff => (&[Bool, Bool], Bool),
            Op::If => {
                let branch = *given.last().ok_or(Reason::WrongSort)?;
                (&[Bool, branch, branch], branch)
            }
        };
        require(given == wanted, Reason::WrongSort)?;
        Ok(result)
    }

    /// The position that the next new term will get.
    pub fn end(&self) -> Term {
        Term(self.entries.len())
    }

    /// What `term` denotes.
    pub fn sort(&self, term: Term) -> Sort {
        self.entries[term.0].sort
    }

    /// Whether a variable occurs in `term`.
    pub fn has_variable(&self, term: Term) -> bool {
        self.entries[term.0].has_variable
    }

    /// The functions, in the order in which their definitions end.
    pub fn functions(&self) -> &[Function] {
        &self.functions
    }

    /// Adds a function and returns its number.
    pub fn define(&mut self, function: Function) -> usize {
        self.functions.push(function);
        self.functions.len() - 1
    }

    /// A new input.
    pub fn input(&mut self, sort: Sort) -> Term {
        self.inputs.push(sort);
        self.atom(Op::Input(self.inputs.len() - 1))
    }

    /// A variable that no earlier call has returned.
    pub fn variable(&mut self, sort: Sort) -> Term {
        self.variables += 1;
        self.atom(Op::Var(self.variables - 1, sort))
    }

    fn atom(&mut self, op: Op) -> Term {
        self.make(op, &[]).expect("an atom is well-sorted")
    }

    /// The numeral `value`.
    pub fn natural(&mut self, value: u32) -> Term {
        self.atom(Op::Num(value.into()))
    }

    /// The constant `true`.
    pub fn truth(&mut self) -> Term {
        self.atom(Op::True)
    }

    /// `a = b` for reals, `a iff b` for truth values.
    pub fn equation(&mut self, a: Term, b: Term) -> Result<Term, Reason> {
        match self.sort(a) {
            Sort::Real => self.make(Op::Eq, &[a, b]),
            Sort::Bool => self.make(Op::Iff, &[a, b]),
        }
    }

    /// The conjunction of those `parts` that are not the constant `true`, as a balanced tree.
    pub fn all(&mut self, parts: &[Term]) -> Result<Term, Reason> {
        let truth = self.truth();
        let parts: Vec<Term> = parts.iter().copied().filter(|&p| p != truth).collect();
        match parts[..] {
            [] => Ok(truth),
            [only] => Ok(only),
            _ => {
                let (left, right) = parts.split_at(parts.len() / 2);
                let halves = [self.all(left)?, self.all(right)?];
                self.make(Op::And, &halves)
            }
        }
    }

    /// The terms reached from `roots` through terms that `enter` accepts, arguments first.
    pub fn reachable(&self, roots: &[Term], mut enter: impl FnMut(Term) -> bool) -> Vec<Term> {
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        let mut pending = roots.to_vec();
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                found.push(term);
                if enter(term) {
                    pending.extend(&self[term].args);
                }
            }
        }
        // Arguments have lower positions than their terms, so sorting puts them first.
        found.sort_unstable();
        found
    }

    /// `roots` with each variable of `bindings` replaced by its term, all at once.
    pub fn substitute(
        &mut self,
        roots: &[Term],
        bindings: &[(Term, Term)],
        budget: &mut Budget,
    ) -> Result<Vec<Term>, Reason> {
        let mut image = HashMap::new();
        for &(variable, value) in bindings {
            // Only variables are universally quantified. What was proved of an input, which is a
            // constant, need not hold of another term.
            let is_variable = matches!(self[variable].op, Op::Var(..));
            require(is_variable, Reason::NotAVariable)?;
            require(self.sort(variable) == self.sort(value), Reason::WrongSort)?;
            let earlier = image.insert(variable, value);
            require(earlier.is_none(), Reason::RepeatedVariable)?;
        }
        let mapped = |image: &HashMap<Term, Term>, terms: &[Term]| -> Vec<Term> {
            terms.iter().map(|t| *image.get(t).unwrap_or(t)).collect()
        };
        budget.spend(roots.len() + bindings.len())?;
        // Terms have no binders, so nothing can be captured. Only the original terms are visited,
        // so a value is never itself substituted into.
        for term in self.reachable(roots, |term| self.has_variable(term)) {
            if self.has_variable(term) {
                budget.spend(1 + self[term].args.len())?;
                let args = mapped(&image, &self[term].args);
                if args != self[term].args {
                    image.insert(term, self.make(self[term].op.clone(), &args)?);
                }
            }
        }
        Ok(mapped(&image, roots))
    }
}
