//! Sorts, numbers and operators in Coq.

use dashu_ratio::RBig;
use surd_check::internal::{Sort, Term, Tree};

use crate::export::notation::{Binding, Notation, Text, Tuples, Typed, by_sort};
use crate::export::plan::operator::{Operator, Quantifier, SIGN_NAME};

/// Coq has two kinds of truth value, each with its own operators.
#[derive(Clone, Copy)]
pub enum Terms {
    /// `bool`, for programs, which branch on their tests.
    Booleans,
    /// `Prop`, for formulas, which may have quantifiers.
    Propositions,
}

impl Terms {
    fn either<T>(self, for_booleans: T, for_propositions: T) -> T {
        match self {
            Terms::Booleans => for_booleans,
            Terms::Propositions => for_propositions,
        }
    }

    pub fn sort(self, sort: Sort) -> &'static str {
        match sort {
            Sort::Real => "R",
            Sort::Bool => self.either("bool", "Prop"),
        }
    }

    /// ` (x y : R) (b : bool)`
    pub fn binders(self, variables: &[Typed]) -> String {
        let group = |(names, sort)| format!(" ({names} : {})", self.sort(sort));
        by_sort(variables, " ").into_iter().map(group).collect()
    }
}

impl Notation for Terms {
    fn number(&self, value: &RBig) -> Text {
        Text::fraction(value, self.either(" / ", "/"))
    }

    fn call(&self, name: &str, args: &[Text]) -> Text {
        if args.is_empty() {
            return Text::atom(name);
        }
        let args: Vec<String> = args.iter().map(|arg| arg.at(Binding::Atom)).collect();
        Text::new(format!("{name} {}", args.join(" ")), Binding::Applied)
    }

    fn operation(&self, operator: Operator, args: &[Text]) -> Text {
        use Binding::{Applied, Atom, Logic, Loose, Product, Sum};
        let connective = |symbol| Text::infix(symbol, args, [Applied; 2], Logic);
        let prefix =
            |symbol, binding| Text::new(format!("{symbol} {}", args[0].at(Applied)), binding);
        match operator {
            Operator::True => Text::atom(self.either("true", "True")),
            Operator::False => Text::atom(self.either("false", "False")),
            Operator::Neg => prefix(self.either("-", "Ropp"), Sum),
            Operator::Add => Text::sum("+", args),
            Operator::Sub => Text::sum("-", args),
            Operator::Mul => Text::product("*", args),
            Operator::Div => Text::product("/", args),
            Operator::Pow(exponent) => {
                Text::new(format!("{} ^ {exponent}", args[0].at(Atom)), Product)
            }
            Operator::Sqrt => self.call("sqrt", args),
            Operator::Abs => self.call("Rabs", args),
            Operator::Sign => self.call(SIGN_NAME, args),
            Operator::Min => self.call("Rmin", args),
            Operator::Max => self.call("Rmax", args),
            // The prelude of `elim` defines the comparisons that end in `?`.
            Operator::Eq => Text::relation(self.either("=?", "="), args),
            Operator::Ne => Text::relation(self.either("<>?", "<>"), args),
            Operator::Lt => Text::relation(self.either("<?", "<"), args),
            Operator::Le => Text::relation(self.either("<=?", "<="), args),
            Operator::Gt => Text::relation(self.either(">?", ">"), args),
            Operator::Ge => Text::relation(self.either(">=?", ">="), args),
            Operator::And => connective(self.either("&&", "/\\")),
            Operator::Or => connective(self.either("||", "\\/")),
            Operator::Not => match self {
                Terms::Booleans => self.call("negb", args),
                Terms::Propositions => prefix("~", Logic),
            },
            Operator::Implies => match self {
                Terms::Booleans => self.call("implb", args),
                Terms::Propositions => connective("->"),
            },
            Operator::Iff => match self {
                Terms::Booleans => self.call("eqb", args),
                Terms::Propositions => connective("<->"),
            },
            Operator::If(_) => match self {
                Terms::Booleans => {
                    let (test, yes, no) = (args[0].at(Logic), args[1].at(Logic), &args[2]);
                    Text::new(format!("if {test} then {yes} else {no}"), Loose)
                }
                // `if` cannot test a proposition, so the prelude of `simplify` defines this.
                Terms::Propositions => self.call("choice", args),
            },
        }
    }

    fn quantified(&self, quantifier: Quantifier, variable: &str, body: &Text) -> Text {
        let word = match quantifier {
            Quantifier::Forall => "forall",
            Quantifier::Exists => "exists",
        };
        Text::new(format!("{word} {variable} : R, {body}"), Binding::Loose)
    }

    fn tuples(&self) -> Option<&dyn Tuples> {
        Some(self)
    }
}

impl Tuples for Terms {
    fn whole_call(&self, _function: usize, name: &str, args: &[Text]) -> Text {
        self.call(name, args)
    }

    fn project(&self, mut shape: &Tree<Term>, mut index: usize, mut value: Text) -> Text {
        // `(a, b, c)` is `(a, (b, c))`. So `snd` passes over a part and `fst` enters one, but the
        // last part is what `snd` has left.
        while let Tree::Tuple(parts) = shape {
            for (position, part) in parts.iter().enumerate() {
                let width = part.leaves().len();
                if index < width {
                    shape = part;
                    if position + 1 < parts.len() {
                        value = self.call("fst", &[value]);
                    }
                    break;
                }
                index -= width;
                value = self.call("snd", &[value]);
            }
        }
        value
    }
}

/// A tuple or its type as right-nested pairs, as in the source.
pub fn nested(tree: &Tree<String>, separator: &str) -> String {
    match tree {
        Tree::Leaf(text) => text.clone(),
        Tree::Tuple(parts) => {
            let mut parts: Vec<String> = parts.iter().map(|part| nested(part, separator)).collect();
            let last = parts.pop().unwrap_or_default();
            let opened = parts.join(&format!("{separator}("));
            format!("({opened}{separator}{last}{}", ")".repeat(parts.len()))
        }
    }
}
