//! Numbers and operators in the solvers' languages.

use dashu_ratio::RBig;
use surd_check::internal::Sort;

use crate::algebra::rational::is_negative;
use crate::export::notation::{Notation, Text};
use crate::export::plan::operator::{Operator, Quantifier, Requirement, SIGN_NAME, power_name};
use crate::read::sexpr::dialect::{Dialect, list};

#[derive(Clone, Copy)]
pub struct Terms {
    pub dialect: Dialect,
    pub style: Style,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// The steps of `elim`. Products and choices are uninterpreted functions, or solvers would
    /// multiply out and split every term.
    Opaque,
    /// The general lemmas and the queries of `elim`, where products and choices have their meaning.
    Interpreted,
    /// The lemmas of the other engines, which also use the solver's own division.
    Lemmas,
}

impl Terms {
    pub fn new(dialect: Dialect, style: Style) -> Self {
        Terms { dialect, style }
    }

    /// `ite` on the comparison of `test`'s two terms.
    fn choice(&self, comparison: Operator, test: &[Text], yes: Text, no: Text) -> Text {
        self.call("ite", &[self.operation(comparison, test), yes, no])
    }
}

impl Notation for Terms {
    fn number(&self, value: &RBig) -> Text {
        if is_negative(value) {
            self.operation(Operator::Neg, &[self.number(&-value)])
        } else {
            Text::atom(self.dialect.number(value))
        }
    }

    fn call(&self, name: &str, args: &[Text]) -> Text {
        let args: Vec<String> = args.iter().map(Text::to_string).collect();
        Text::atom(list(name, &args))
    }

    fn operation(&self, operator: Operator, args: &[Text]) -> Text {
        let is = |style| self.style == style;
        let head = match operator {
            Operator::True => "true",
            Operator::False => "false",
            Operator::Neg | Operator::Sub => "-",
            Operator::Add => "+",
            Operator::Mul if is(Style::Opaque) => "times",
            Operator::Mul => "*",
            Operator::Div if is(Style::Lemmas) => "/",
            Operator::Div => "total_div",
            Operator::Pow(exponent) if is(Style::Lemmas) => {
                return match exponent {
                    0 => self.number(&RBig::ONE),
                    1 => args[0].clone(),
                    n => self.call("*", &vec![args[0].clone(); n as usize]),
                };
            }
            Operator::Pow(exponent) => &power_name(exponent),
            Operator::Sqrt => "total_sqrt",
            Operator::Abs if is(Style::Interpreted) => {
                let test = [args[0].clone(), self.number(&RBig::ZERO)];
                let negated = self.operation(Operator::Neg, args);
                return self.choice(Operator::Lt, &test, negated, args[0].clone());
            }
            Operator::Min if is(Style::Interpreted) => {
                return self.choice(Operator::Lt, args, args[0].clone(), args[1].clone());
            }
            Operator::Max if is(Style::Interpreted) => {
                return self.choice(Operator::Gt, args, args[0].clone(), args[1].clone());
            }
            Operator::Abs => "abs_of",
            Operator::Sign => SIGN_NAME,
            Operator::Min => "min_of",
            Operator::Max => "max_of",
            Operator::Eq | Operator::Iff => "=",
            Operator::Ne => "distinct",
            Operator::Lt => "<",
            Operator::Le => "<=",
            Operator::Gt => ">",
            Operator::Ge => ">=",
            Operator::Not => "not",
            Operator::And => "and",
            Operator::Or => "or",
            Operator::Implies => "=>",
            Operator::If(sort) if is(Style::Opaque) => match sort {
                Sort::Real => "if_real",
                Sort::Bool => "if_bool",
            },
            Operator::If(_) => "ite",
        };
        self.call(head, args)
    }

    fn quantified(&self, quantifier: Quantifier, variable: &str, body: &Text) -> Text {
        let word = match quantifier {
            Quantifier::Forall => "forall",
            Quantifier::Exists => "exists",
        };
        let binder = self.dialect.binder(variable, self.dialect.sort(Sort::Real));
        Text::atom(format!("({word} ({binder}) {body})"))
    }
}

/// What is known of `value`, which is the root or the quotient of `args`.
pub fn axiom(terms: Terms, requirement: Requirement, value: &Text, args: &[Text]) -> Text {
    let apply = |operator, a: &Text, b: &Text| terms.operation(operator, &[a.clone(), b.clone()]);
    let zero = terms.number(&RBig::ZERO);
    let gives_back = |factor| apply(Operator::Eq, &apply(Operator::Mul, value, factor), &args[0]);
    let (condition, fact) = match requirement {
        Requirement::RadicandNotNegative => (
            apply(Operator::Ge, &args[0], &zero),
            apply(
                Operator::And,
                &apply(Operator::Ge, value, &zero),
                &gives_back(value),
            ),
        ),
        Requirement::DivisorNotZero => (apply(Operator::Ne, &args[1], &zero), gives_back(&args[1])),
    };
    apply(Operator::Implies, &condition, &fact)
}
