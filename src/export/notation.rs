//! How a prover spells a term.
//!
//! Each back end has one `Notation`. The kernel's terms (`plan::elim::printer`) and the formulas of
//! lemmas (`plan::lemmas`) are both written through it, from the leaves up.

use std::fmt;

use dashu_ratio::RBig;
use surd_check::internal::{Sort, Term, Tree};

use super::plan::operator::{Operator, Quantifier};

pub trait Notation {
    fn number(&self, value: &RBig) -> Text;

    /// A name, applied to its arguments if it has any.
    fn call(&self, name: &str, args: &[Text]) -> Text;

    fn operation(&self, operator: Operator, args: &[Text]) -> Text;

    /// A quantifier over one real.
    fn quantified(&self, quantifier: Quantifier, variable: &str, body: &Text) -> Text;

    /// A call of a function that the exported proof defines, which another file may have to
    /// qualify.
    fn call_defined(&self, name: &str, args: &[Text]) -> Text {
        self.call(name, args)
    }

    /// What `sign(x)` unfolds to.
    fn sign_by_cases(&self, x: &Text) -> Text {
        let [zero, one] = [RBig::ZERO, RBig::ONE].map(|value| self.number(&value));
        let minus_one = self.operation(Operator::Neg, std::slice::from_ref(&one));
        let case = |comparison, value, otherwise| {
            let test = self.operation(comparison, &[x.clone(), zero.clone()]);
            self.operation(Operator::If(Sort::Real), &[test, value, otherwise])
        };
        case(
            Operator::Gt,
            one,
            case(Operator::Lt, minus_one, zero.clone()),
        )
    }

    /// `None` if each scalar of a function's result is a function of its own.
    fn tuples(&self) -> Option<&dyn Tuples> {
        None
    }
}

/// The notation of functions that return all their results at once.
pub trait Tuples {
    /// A call of the function with this number, which the exported proof calls `name`.
    fn whole_call(&self, function: usize, name: &str, args: &[Text]) -> Text;

    /// The scalar number `index` of `value`, which has this shape.
    fn project(&self, shape: &Tree<Term>, index: usize, value: Text) -> Text;
}

/// A parameter or a bound variable, with its sort.
pub type Typed = (String, Sort);

pub fn reals(names: &[String]) -> Vec<Typed> {
    names
        .iter()
        .map(|name| (name.clone(), Sort::Real))
        .collect()
}

/// The runs of neighbours that have one sort, each with its names joined by `separator`.
pub fn by_sort(variables: &[Typed], separator: &str) -> Vec<Typed> {
    let group = |run: &[Typed]| {
        let names: Vec<&str> = run.iter().map(|(name, _)| name.as_str()).collect();
        (names.join(separator), run[0].1)
    };
    variables.chunk_by(|a, b| a.1 == b.1).map(group).collect()
}

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Binding {
    Loose,
    Logic,
    Relation,
    Sum,
    Product,
    Applied,
    Atom,
}

/// A written term.
#[derive(Clone)]
pub struct Text {
    pub text: String,
    binding: Binding,
}

impl Text {
    pub fn new(text: String, binding: Binding) -> Self {
        Text { text, binding }
    }

    pub fn atom(text: impl Into<String>) -> Self {
        Text::new(text.into(), Binding::Atom)
    }

    /// The text for a place that needs at least this binding.
    pub fn at(&self, needed: Binding) -> String {
        if self.binding < needed {
            format!("({})", self.text)
        } else {
            self.text.clone()
        }
    }

    /// `symbol` between the arguments. The first must bind as `left` does, and the others as
    /// `right`.
    pub fn infix(
        symbol: &str,
        args: &[Text],
        [left, right]: [Binding; 2],
        binding: Binding,
    ) -> Self {
        let operand = |(index, arg): (usize, &Text)| arg.at(if index == 0 { left } else { right });
        let operands: Vec<String> = args.iter().enumerate().map(operand).collect();
        Text::new(operands.join(&format!(" {symbol} ")), binding)
    }

    pub fn sum(symbol: &str, args: &[Text]) -> Self {
        Text::infix(symbol, args, [Binding::Sum, Binding::Product], Binding::Sum)
    }

    pub fn product(symbol: &str, args: &[Text]) -> Self {
        Text::infix(
            symbol,
            args,
            [Binding::Product, Binding::Applied],
            Binding::Product,
        )
    }

    pub fn relation(symbol: &str, args: &[Text]) -> Self {
        Text::infix(symbol, args, [Binding::Sum; 2], Binding::Relation)
    }

    /// A number in an infix language, with `bar` as the bar of a fraction.
    pub fn fraction(value: &RBig, bar: &str) -> Self {
        if !value.is_int() {
            let (above, below) = (value.numerator(), value.denominator());
            Text::new(format!("{above}{bar}{below}"), Binding::Loose)
        } else if *value < RBig::ZERO {
            Text::new(value.to_string(), Binding::Loose)
        } else {
            Text::atom(value.to_string())
        }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
