//! Sorts, numbers and operators in PVS.

use dashu_ratio::RBig;
use rustc_hash::FxHashMap;
use surd_check::internal::{Sort, Term, Tree};

use crate::export::notation::{Binding, Notation, Text, Tuples, Typed, by_sort};
use crate::export::plan::operator::{Operator, Quantifier, SIGN_NAME, power_name};
use crate::read::pvs::Clashes;

/// The places in which terms are written.
#[derive(Clone, Copy)]
pub enum Terms<'t> {
    /// The theory of an `elim` proof. Every operation is total there.
    Proof,
    /// Another theory that speaks of the definitions of the proof, whose theory has this name.
    Imported(&'t str),
    /// The output program, which has PVS's own partial operations.
    Program(&'t Program<'t>),
    /// The lemmas of the other engines.
    Lemmas,
}

/// What the names in the output program mean.
pub struct Program<'p> {
    /// The output's functions so far, by their numbers.
    pub functions: FxHashMap<usize, String>,
    pub clashes: &'p Clashes,
}

pub fn sort_name(sort: Sort) -> &'static str {
    match sort {
        Sort::Real => "real",
        Sort::Bool => "bool",
    }
}

/// `(x, y: real, b: bool)`, or nothing.
pub fn binders(variables: &[Typed]) -> String {
    if variables.is_empty() {
        return String::new();
    }
    let group = |(names, sort)| format!("{names}: {}", sort_name(sort));
    let groups: Vec<String> = by_sort(variables, ", ").into_iter().map(group).collect();
    format!("({})", groups.join(", "))
}

impl Notation for Terms<'_> {
    fn number(&self, value: &RBig) -> Text {
        match self {
            Terms::Proof | Terms::Imported(_) | Terms::Program(_) => Text::fraction(value, " / "),
            Terms::Lemmas => Text::fraction(value, "/"),
        }
    }

    fn call(&self, name: &str, args: &[Text]) -> Text {
        let mut text = name.to_string();
        // An import of the output may overload the name, so say which theory's is meant.
        if let Terms::Program(program) = self
            && let Some((_, theory)) = program
                .clashes
                .functions
                .iter()
                .find(|clash| clash.0 == name)
        {
            text = format!("{theory}.{name}");
        }
        if !args.is_empty() {
            let args: Vec<&str> = args.iter().map(|arg| arg.text.as_str()).collect();
            text += &format!("({})", args.join(", "));
        }
        Text::atom(text)
    }

    fn operation(&self, operator: Operator, args: &[Text]) -> Text {
        use Binding::{Applied, Atom, Logic, Product, Relation, Sum};
        let connective = |word| Text::infix(word, args, [Relation; 2], Logic);
        let prefix = |word, binding| Text::new(format!("{word}{}", args[0].at(Applied)), binding);
        let (is_program, is_lemma) = (
            matches!(self, Terms::Program(_)),
            matches!(self, Terms::Lemmas),
        );
        match operator {
            Operator::True if is_program || is_lemma => Text::atom("TRUE"),
            Operator::False if is_program || is_lemma => Text::atom("FALSE"),
            Operator::True => Text::atom("always"),
            Operator::False => Text::atom("never"),
            Operator::Neg => prefix(if is_lemma { "-" } else { "- " }, Sum),
            Operator::Add => Text::sum("+", args),
            Operator::Sub => Text::sum("-", args),
            Operator::Mul => Text::product("*", args),
            Operator::Div if is_program => Text::infix("/", args, [Product, Atom], Product),
            Operator::Div => self.call("total_div", args),
            Operator::Pow(n) => match self {
                Terms::Proof | Terms::Imported(_) => self.call_defined(&power_name(n), args),
                Terms::Program(_) => {
                    self.call("expt", &[args[0].clone(), Text::atom(n.to_string())])
                }
                Terms::Lemmas if n == 0 => self.number(&RBig::ONE),
                Terms::Lemmas => Text::product("*", &vec![args[0].clone(); n as usize]),
            },
            Operator::Sqrt if is_program => self.call("sqrt", args),
            Operator::Sqrt => self.call("total_sqrt", args),
            Operator::Abs => self.call("abs", args),
            // PVS's own `sgn` and `sign` are 1 at zero.
            Operator::Sign if is_program => self.sign_by_cases(&args[0]),
            Operator::Sign => self.call_defined(SIGN_NAME, args),
            Operator::Min => self.call("min", args),
            Operator::Max => self.call("max", args),
            Operator::Iff if is_lemma => connective("IFF"),
            Operator::Eq | Operator::Iff => Text::relation("=", args),
            Operator::Ne => Text::relation("/=", args),
            Operator::Lt => Text::relation("<", args),
            Operator::Le => Text::relation("<=", args),
            Operator::Gt => Text::relation(">", args),
            Operator::Ge => Text::relation(">=", args),
            Operator::Not => prefix("NOT ", Logic),
            Operator::And => connective("AND"),
            Operator::Or => connective("OR"),
            Operator::Implies => connective("IMPLIES"),
            Operator::If(_) => {
                let (test, yes, no) = (&args[0], &args[1], &args[2]);
                // PVS turns `IF t THEN a ELSE a` into `a` in some places and not in others, so
                // proofs have none. It goes by what is written, and so must this.
                if matches!(self, Terms::Proof) && yes.text == no.text {
                    yes.clone()
                } else {
                    Text::atom(format!("IF {test} THEN {yes} ELSE {no} ENDIF"))
                }
            }
        }
    }

    fn quantified(&self, quantifier: Quantifier, variable: &str, body: &Text) -> Text {
        let word = match quantifier {
            Quantifier::Forall => "FORALL",
            Quantifier::Exists => "EXISTS",
        };
        Text::new(format!("{word} ({variable}: real): {body}"), Binding::Loose)
    }

    fn call_defined(&self, name: &str, args: &[Text]) -> Text {
        match self {
            Terms::Imported(theory) => self.call(&format!("{theory}.{name}"), args),
            Terms::Proof | Terms::Program(_) | Terms::Lemmas => self.call(name, args),
        }
    }

    fn tuples(&self) -> Option<&dyn Tuples> {
        match self {
            Terms::Program(program) => Some(*program),
            Terms::Proof | Terms::Imported(_) | Terms::Lemmas => None,
        }
    }
}

impl Tuples for Program<'_> {
    fn whole_call(&self, function: usize, _name: &str, args: &[Text]) -> Text {
        Terms::Program(self).call(&self.functions[&function], args)
    }

    /// The output's functions return flat tuples.
    fn project(&self, shape: &Tree<Term>, index: usize, value: Text) -> Text {
        match shape {
            Tree::Leaf(_) => value,
            Tree::Tuple(_) => Text::atom(format!("{value}`{}", index + 1)),
        }
    }
}
