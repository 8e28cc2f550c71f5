//! Names, tuples, definitions and operators.

use surd_check::internal::{Expr, Op, Pattern, Tree};

use super::Walk;
use crate::base::error::Result;
use crate::engines::elim::scalar::Scalar;
use crate::engines::elim::{comparison, facts};
use crate::engines::proof::{Kind, Piecewise, Recording, Relation};

impl Walk<'_> {
    pub(super) fn value(&mut self, node: usize) -> Result<Tree<Scalar>> {
        let node = self.definitions(node)?;
        let program = self.program;
        Ok(match &program.tree.nodes[node] {
            Expr::Name(_) => self.environment.value(program, node),
            Expr::Tuple(parts) => Tree::tuple(
                parts
                    .iter()
                    .map(|&part| self.value(part))
                    .collect::<Result<_>>()?,
            ),
            Expr::Fst(pair) => self.value(*pair)?.halves().expect("a pair").0,
            Expr::Snd(pair) => self.value(*pair)?.halves().expect("a pair").1,
            Expr::Call(_, argument) => {
                let arguments = self.value(*argument)?;
                self.call(node, &arguments)?
            }
            // These three do not always evaluate all their operands.
            Expr::Apply(Op::If, parts) => self.conditional(node, parts)?,
            Expr::Apply(op @ (Op::And | Op::Or), parts) => {
                Tree::Leaf(self.connective(node, op, parts[0], parts[1])?)
            }
            Expr::Apply(op, args) => Tree::Leaf(self.application(node, op, args)?),
            Expr::Let { .. } | Expr::Letf { .. } => unreachable!("definitions were passed"),
        })
    }

    /// The value of a node that is no tuple.
    pub(super) fn scalar(&mut self, node: usize) -> Result<Scalar> {
        Ok(self.value(node)?.flat().remove(0))
    }

    /// Takes in the chain of definitions at `node`, and returns the node of their scope. This is a
    /// loop, so that a long chain needs no deep stack.
    pub(super) fn definitions(&mut self, mut node: usize) -> Result<usize> {
        let program = self.program;
        loop {
            node = match &program.tree.nodes[node] {
                Expr::Let { value, scope, .. } if program.assumption(node).is_some() => {
                    let label = self.label_at(node, "an assumption");
                    self.labelled(label, |walk| walk.learn_assumption(*value));
                    *scope
                }
                Expr::Let {
                    pattern,
                    value,
                    scope,
                } => {
                    self.definition(node, pattern, *value)?;
                    *scope
                }
                Expr::Letf { scope, .. } => {
                    self.environment
                        .close_over(program, &self.algebra.recorder, node);
                    *scope
                }
                Expr::Name(_)
                | Expr::Apply(..)
                | Expr::Tuple(_)
                | Expr::Fst(_)
                | Expr::Snd(_)
                | Expr::Call(..) => return Ok(node),
            };
        }
    }

    /// A `let` adds nothing to the target. Its value, roots and all, is put in for its names, and
    /// the exact parts of that value get their own `let`s when the target is read back.
    fn definition(&mut self, node: usize, pattern: &Pattern, value: usize) -> Result<()> {
        let names: Vec<&str> = pattern.leaves().into_iter().map(String::as_str).collect();
        let activity = format!("template substitution for `{}`", names.join(", "));
        let value = self.labelled(self.label_at(node, &activity), |walk| -> Result<_> {
            let value = walk.value(value)?;
            // Proving the equations now spares each use of the name from going through them.
            Ok(value.map(&mut |scalar| scalar.settled(walk.recorder())))
        })?;
        self.name_pattern(pattern, &value.map(&mut |scalar| scalar.target));
        self.environment.bind(self.program, node, pattern, &value);
        Ok(())
    }

    /// An operator that evaluates all its operands.
    fn application(&mut self, node: usize, op: &Op, args: &[usize]) -> Result<Scalar> {
        let mut operands = Vec::new();
        for &arg in args {
            operands.extend(self.value(arg)?.flat());
        }
        // A radicand or a divisor that has come up before, in another spelling, takes that one.
        if let Some(domain) = Kind::of(op).domain() {
            let operand = &mut operands[domain.operand];
            *operand = self.environment.twins().replace(&mut self.algebra, operand);
        }
        self.operation(node, op, &operands)
    }

    fn operation(&mut self, node: usize, op: &Op, operands: &[Scalar]) -> Result<Scalar> {
        let result = Scalar::apply(self.recorder(), op, operands);
        let kind = Kind::of(op);
        if let Some(domain) = kind.domain() {
            self.inherit_condition(node, &operands[domain.operand], domain.relation);
        }
        match kind {
            Kind::Comparison(relation) if self.algebra.is_inexact(result.target) => {
                self.exact_test(node, &result, relation)
            }
            // Normal forms know only `+ - * /` and roots, so these two are written out.
            Kind::Power(exponent) if self.algebra.is_inexact(result.target) => {
                self.by_definition(&result, |walk| walk.power(node, &operands[0], exponent))
            }
            Kind::Piecewise(piecewise) if self.algebra.is_inexact(result.target) => {
                self.piecewise(node, piecewise, &result, operands)
            }
            Kind::Root => {
                self.forms
                    .guarded()
                    .stands_for(result.target, result.source);
                Ok(result)
            }
            Kind::Comparison(_)
            | Kind::Power(_)
            | Kind::Piecewise(_)
            | Kind::Numeral(_)
            | Kind::Ring(_)
            | Kind::Quotient
            | Kind::Logic(_) => Ok(result),
            Kind::Name | Kind::Call { .. } | Kind::Defined { .. } | Kind::Choice => {
                unreachable!("a program has other nodes for these")
            }
        }
    }

    /// Learns of the target what the source's definedness says of `operand`.
    fn inherit_condition(&mut self, node: usize, operand: &Scalar, relation: Relation) {
        let label = self.label_at(node, "a condition of definedness");
        let recorder = self.recorder();
        let of_source = facts::condition(recorder, operand.source, relation);
        let goal = recorder.versus_zero(operand.target, relation);
        let of_target = recorder.labelled(label, |recorder| {
            recorder.carry(of_source, goal, &operand.equations)
        });
        recorder.learn(of_target);
    }

    /// `test` with an exact target. `node` is the source's comparison, or what hides it.
    fn exact_test(&mut self, node: usize, test: &Scalar, relation: Relation) -> Result<Scalar> {
        let label = self.label_at(node, "elimination in a comparison");
        self.labelled(label, |walk| {
            let equivalence = walk.budgeted(node, "the comparison", &[test.target], |walk| {
                let Walk {
                    algebra,
                    target,
                    signs,
                    forms,
                    ..
                } = walk;
                comparison::eliminate(algebra, target, signs, forms, test.target, relation)
            })?;
            let recorder = walk.recorder();
            let (_, exact) = recorder.sides(equivalence.formula);
            Ok(Scalar::carried(
                recorder,
                test.source,
                exact,
                equivalence,
                &test.equations,
            ))
        })
    }

    /// `sign` with an exact target.
    fn exact_sign(&mut self, node: usize, sign: &Scalar) -> Result<Scalar> {
        let label = self.label_at(node, "elimination in a sign");
        self.labelled(label, |walk| {
            let equation = walk.budgeted(node, "the sign", &[sign.target], |walk| {
                let Walk {
                    algebra,
                    target,
                    signs,
                    forms,
                    ..
                } = walk;
                comparison::eliminate_in_sign(algebra, target, signs, forms, sign.target)
            })?;
            let recorder = walk.recorder();
            let (_, exact) = recorder.sides(equation.formula);
            Ok(Scalar::carried(
                recorder,
                sign.source,
                exact,
                equation,
                &sign.equations,
            ))
        })
    }

    /// `folded` through its definition, which `body` must build just as the kernel unfolds it.
    fn by_definition(
        &mut self,
        folded: &Scalar,
        body: impl FnOnce(&mut Self) -> Result<Scalar>,
    ) -> Result<Scalar> {
        let unfolded = facts::unfold(self.recorder(), folded.source);
        let body = body(self)?;
        Ok(Scalar::carried(
            self.recorder(),
            folded.source,
            body.target,
            unfolded.equation,
            &body.equations,
        ))
    }

    /// A power as the product of its two halves.
    fn power(&mut self, node: usize, base: &Scalar, exponent: u32) -> Result<Scalar> {
        match exponent {
            0 => Ok(Scalar::apply(self.recorder(), &Op::Num(1.into()), &[])),
            1 => Ok(base.clone()),
            2.. => {
                let (base, half) = (std::slice::from_ref(base), exponent / 2);
                let low = self.operation(node, &Op::Pow(half), base)?;
                let high = if exponent == 2 * half {
                    low.clone()
                } else {
                    self.operation(node, &Op::Pow(half + 1), base)?
                };
                Ok(Scalar::apply(self.recorder(), &Op::Mul, &[low, high]))
            }
        }
    }

    /// `folded`, which applies `piecewise` to `operands`, with the test that it hides made exact.
    fn piecewise(
        &mut self,
        node: usize,
        piecewise: Piecewise,
        folded: &Scalar,
        operands: &[Scalar],
    ) -> Result<Scalar> {
        let first = &operands[0];
        match piecewise {
            // Its definition has two tests, which would each get a copy of the operand.
            Piecewise::Sign => self.exact_sign(node, folded),
            Piecewise::Abs => self.by_definition(folded, |walk| {
                let zero = Scalar::apply(walk.recorder(), &Op::Num(0.into()), &[]);
                let test = walk.operation(node, &Op::Ge, &[first.clone(), zero])?;
                let opposite = Scalar::apply(walk.recorder(), &Op::Neg, operands);
                walk.choose(node, &test, first.clone(), opposite)
            }),
            Piecewise::Min => self.first_where(node, &Op::Le, folded, operands),
            Piecewise::Max => self.first_where(node, &Op::Ge, folded, operands),
        }
    }

    /// `folded` as the first of a pair where it compares so with the second, and else the second.
    fn first_where(
        &mut self,
        node: usize,
        comparison: &Op,
        folded: &Scalar,
        pair: &[Scalar],
    ) -> Result<Scalar> {
        self.by_definition(folded, |walk| {
            let test = walk.operation(node, comparison, pair)?;
            walk.choose(node, &test, pair[0].clone(), pair[1].clone())
        })
    }
}
