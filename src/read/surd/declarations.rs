//! The `input` and `assume` lines at the start of a program.
//!
//! Neither word is reserved: a program may have an input called `input`. So what follows the word
//! decides whether it begins a declaration.

use dashu_ratio::RBig;
use rustc_hash::FxHashSet;

use super::{OR, Parser, binary_operator};
use crate::algebra::rational::{is_negative, parse_numeral};
use crate::base::error::{Error, Result};
use crate::base::source_file::Span;
use crate::program::{Expr, Input, NodeId, Op, Sort, Tree, Type};
use crate::read::lexer::{Kind, SURD, token_at};

impl Parser {
    /// Reads the declarations. Returns the tests that they assume, in order.
    pub(super) fn declarations(&mut self) -> Result<Vec<NodeId>> {
        let (mut tests, mut names) = (Vec::new(), FxHashSet::default());
        while self.next.kind == Kind::Name {
            let following = token_at(&self.last.file, self.next.span.end, &SURD)?.kind;
            match self.next.span.text() {
                "input" if following == Kind::Name => tests.extend(self.inputs(&mut names)?),
                "assume" => match self.assumption(following)? {
                    Some(test) => tests.push(test),
                    None => break,
                },
                _ => break,
            }
        }
        Ok(tests)
    }

    /// `input NAME, ...: TYPE [in [LOW, HIGH]];`. Returns the tests for the range.
    fn inputs(&mut self, taken: &mut FxHashSet<String>) -> Result<Vec<NodeId>> {
        self.advance()?;
        let mut names = Vec::new();
        loop {
            let name = self.name()?;
            if !taken.insert(name.clone()) {
                return Err(Error::input(format!("`{name}` is declared twice")).at(&self.last));
            }
            names.push((name, self.last.clone()));
            if !self.accept(",")? {
                break;
            }
        }
        self.expect(":")?;
        let ty = Type::of_shape(&self.ty()?);
        let bounds = self.range(&ty)?;
        let mut tests = Vec::new();
        for (name, start) in names {
            for (op, bound) in &bounds {
                let input = self.push(Expr::Name(name.clone()), &start);
                let mut bound_node =
                    self.push(Expr::apply(Op::magnitude(bound), Vec::new()), &start);
                if is_negative(bound) {
                    bound_node = self.push(Expr::apply(Op::Neg, vec![bound_node]), &start);
                }
                let test = Expr::apply(op.clone(), vec![input, bound_node]);
                tests.push(self.syntax.push(test, start.clone()));
            }
            self.syntax.declared.push(Input {
                name,
                ty: ty.clone(),
            });
        }
        self.expect(";")?;
        self.syntax.declares_all = true;
        Ok(tests)
    }

    /// How an input compares with each end of its range, if it has one.
    fn range(&mut self, ty: &Type) -> Result<Vec<(Op, RBig)>> {
        if !self.accept("in")? {
            return Ok(Vec::new());
        }
        if ty.shape() != Tree::Leaf(Sort::Real) {
            return Err(
                Error::input("only an input of type Num, Float or Int can have a range")
                    .at(&self.last),
            );
        }
        let start: Span = self.next.span.clone();
        self.expect("[")?;
        let low = self.signed_number()?;
        self.expect(",")?;
        let high = self.signed_number()?;
        self.expect("]")?;
        if low > high {
            let message = "this range is empty: write the lower end first";
            return Err(Error::input(message).at(&start.to(&self.last)));
        }
        Ok(vec![(Op::Ge, low), (Op::Le, high)])
    }

    fn signed_number(&mut self) -> Result<RBig> {
        let is_negated = self.accept("-")?;
        if self.next.kind != Kind::Number {
            return Err(self.expected("a number"));
        }
        let span = self.advance()?;
        let value = parse_numeral(span.text()).map_err(|error| error.at(&span))?;
        Ok(if is_negated { -value } else { value })
    }

    /// `assume TEST;`. `None`, with nothing read, if `assume` is the name of an input here.
    fn assumption(&mut self, following: Kind) -> Result<Option<NodeId>> {
        let is_ambiguous = following == Kind::Word("-");
        let continues_name = binary_operator(following).is_some()
            || [Kind::End, Kind::Word("^")].contains(&following);
        if continues_name && !is_ambiguous {
            return Ok(None);
        }
        let (word, before, nodes) = (
            self.next.clone(),
            self.last.clone(),
            self.syntax.nodes.len(),
        );
        self.advance()?;
        let start = self.next.span.clone();
        let test = self.expression(OR)?;
        // Only the `;` tells `assume -x > 0;` from a program that subtracts x from `assume`.
        if is_ambiguous && !self.sees(";") {
            (self.next, self.last) = (word, before);
            self.syntax.nodes.truncate(nodes);
            self.syntax.spans.truncate(nodes);
            return Ok(None);
        }
        self.syntax.spans[test] = start.to(&self.last);
        self.expect(";")?;
        Ok(Some(test))
    }
}
