//! What lies outside the fragment: whether it may be copied, and the nodes that stand for it.

use crate::program::{Op, Sort};
use rustc_hash::FxHashMap;

use super::names::{Meaning, Value};
use super::terms::Terms;
use super::theories;
use super::types::Type;
use crate::base::error::Result;

use crate::read::Format;
use crate::read::sexpr::dialect;
use crate::read::sexpr::graph::{Form, Graph, Id, Kind};
use crate::read::sexpr::parse::Sexpr;

/// How a script spells an operator of the fragment over the integers.
pub fn spelling(op: &Op, format: Format) -> String {
    match op {
        Op::Num(number) => number.to_string(),
        Op::Pow(_) => "^".into(),
        Op::Abs => "abs".into(),
        Op::Sign => unreachable!("no script has it"),
        Op::Min => "min".into(),
        Op::Max => "max".into(),
        Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Sqrt => dialect::head(op, format),
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => dialect::head(op, format),
        Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::If => dialect::head(op, format),
    }
}

/// `term` with a copied term in the place of each of `operators`, which are in order. They leave
/// the program, and the output has them as they were.
pub fn with_copied_operators(
    graph: &mut Graph,
    term: Id,
    operators: &[Id],
    format: Format,
) -> Result<Id> {
    let copied = |head: String| Kind::copied(Form::Term(head), Sort::Real);
    let mut replaced = FxHashMap::default();
    for &id in operators {
        let Kind::Apply(op) = graph[id].kind.clone() else {
            unreachable!("the caller names only numerals and operators")
        };
        let mut args: Vec<Id> = graph[id]
            .args
            .iter()
            .map(|arg| *replaced.get(arg).unwrap_or(arg))
            .collect();
        if let Op::Pow(exponent) = op {
            args.push(graph.make(copied(exponent.to_string()), &[])?);
        }
        replaced.insert(id, graph.make(copied(spelling(&op, format)), &args)?);
    }
    Ok(*replaced.get(&term).unwrap_or(&term))
}

impl<'s> Terms<'s> {
    /// `(head values...)`, for a function outside the fragment.
    pub fn copy(&mut self, head: &str, values: &[Value], ty: Type) -> Result<Value> {
        self.copy_form(Form::Term(head.into()), values, ty)
    }

    pub fn copy_form(&mut self, form: Form, values: &[Value], ty: Type) -> Result<Value> {
        let mut args = Vec::new();
        for value in values {
            args.push(if value.ty == Type::Whole {
                self.as_integer(value.id)?
            } else {
                value.id
            });
        }
        let id = self.graph.make(Kind::copied(form, ty.in_graph()), &args)?;
        Ok(Value { id, ty })
    }

    /// A term of the type `Whole` as copied terms, so that its numerals stay integers.
    pub fn as_integer(&mut self, term: Id) -> Result<Id> {
        self.copies_integer_numeral = true;
        let graph = &self.graph;
        let arithmetic = graph.reachable(&[term], |id| graph[id].sort == Sort::Real);
        with_copied_operators(&mut self.graph, term, &arithmetic, self.format)
    }

    /// A term that is not taken apart, such as a `match`.
    pub fn copy_text(&mut self, sexpr: &'s Sexpr) -> Result<Value> {
        let locals = self.quote(sexpr)?;
        self.graph.place = sexpr.span.clone();
        if locals.is_empty() {
            return self.copy(sexpr.span.text(), &[], self.qualified_type(sexpr));
        }
        // The output renames local names, which text cannot follow. `Frame::cut` refuses this node
        // unless its whole command is copied.
        let id = self
            .graph
            .make(Kind::copied(Form::Fixed, Sort::Real), &locals)?;
        Ok(Value {
            id,
            ty: Type::UNKNOWN,
        })
    }

    /// An application of `(_ name indices...)` or `(as name sort)`.
    pub fn copy_qualified(&mut self, head: &'s Sexpr, values: &[Value]) -> Result<Value> {
        if !self.quote(head)?.is_empty() {
            return Err(head.error("a local name cannot be indexed or given a sort here"));
        }
        let text = head.span.text().into();
        let form = match head.application() {
            Some(("as", [name, _])) if name.word() == Some("const") && values.len() == 1 => {
                Form::ConstantArray(text)
            }
            _ => Form::Term(text),
        };
        self.copy_form(form, values, self.qualified_type(head))
    }

    /// The type of `(as name sort)` or `(_ name indices...)`, alone or applied.
    fn qualified_type(&self, sexpr: &Sexpr) -> Type {
        match sexpr.application() {
            Some(("as", [_, sort])) => self.names.sort(sort).map_or(Type::UNKNOWN, Type::foreign),
            Some(("_", [name, ..])) if name.word().is_some_and(theories::gives_integer) => {
                Type::INTEGER
            }
            _ => Type::UNKNOWN,
        }
    }

    /// Notes that a part of a term is copied as text, and gives the local names that it mentions.
    fn quote(&mut self, sexpr: &'s Sexpr) -> Result<Vec<Id>> {
        self.require_exact(sexpr)?;
        self.require_kept(sexpr)?;
        self.quoted.push(sexpr);
        Ok(sexpr
            .symbols()
            .filter_map(|name| Some(self.names.local(name)?.id))
            .collect())
    }

    /// Fails if text that may affect an answer holds a root or a division. A solver would give it
    /// its own value where it is undefined, unrelated to that in the rewritten assertions.
    pub fn require_exact(&self, text: &Sexpr) -> Result<()> {
        // The text is judged by its form alone. Only a numeral is known to be a safe divisor or
        // exponent, and a name is inexact if its definition is.
        let is_inexact = |part: &&Sexpr| match part.application() {
            Some(("/", [_, divisors @ ..])) => !divisors
                .iter()
                .all(|d| d.number().is_ok_and(|value| !value.is_zero())),
            Some(("^", [_, exponent])) => !exponent.number().is_ok_and(|value| value.is_int()),
            Some(("sqrt", _)) => self.names.global("sqrt").is_none(),
            // `(as / Real)`, `(_ / 0)` and `(_ map /)` all divide.
            Some(("as" | "_", names)) => names.iter().any(|name| match name.symbol() {
                Ok("/" | "^") => true,
                Ok("sqrt") => self.names.global("sqrt").is_none(),
                Ok(_) | Err(_) => false,
            }),
            Some(_) => false,
            None => part.word().is_some() && part.symbol().is_ok_and(|name| self.is_inexact(name)),
        };
        match text.parts().find(is_inexact) {
            None => Ok(()),
            Some(part) => Err(part.error(format!(
                "a root or a division inside `{}` cannot be transformed",
                text.items()?[0].span.brief()
            ))),
        }
    }

    fn is_inexact(&self, name: &str) -> bool {
        self.names
            .global(name)
            .is_some_and(|global| match global.meaning {
                Meaning::Value(Value { id, .. }) | Meaning::Function { id, .. } => {
                    self.graph[id].is_inexact
                }
                Meaning::Copied { .. } => false,
            })
    }

    /// Fails if text that is copied mentions a name that the output will not have.
    pub fn require_kept(&self, text: &Sexpr) -> Result<()> {
        match self.names.lost_in(text) {
            None => Ok(()),
            Some(name) => Err(text.error(format!(
                "this would be copied, but {name:?} rests on the label of a term that is rewritten"
            ))),
        }
    }
}
