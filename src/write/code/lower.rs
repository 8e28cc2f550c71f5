//! From a target program to steps.

use dashu_base::{BitTest, PowerOfTwo, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::base::error::{Error, Result};
use crate::program::{Op, Relation, ScalarType, Sort};

use super::builder::Builder;
use super::steps::{Constant, Function, Kind, MANTISSA_BITS, Steps, Value, Var};
use crate::program::Program;
use crate::program::flat::{self, Binding, Flat, Scalar};

/// The steps of `target`, whose real results are all rounded. They are to be of the `result_types`.
pub fn lower(target: &Program, result_types: &[ScalarType]) -> Result<Steps> {
    let flat = Flat::of(target);
    let mut functions = Vec::new();
    for source in flat.functions.iter().chain([&flat.main]) {
        let mut lowering = Lowering {
            source,
            earlier: &functions,
            builder: Builder::default(),
            locals: vec![0; source.variables.len()],
        };
        let kinds = source
            .parameters
            .iter()
            .map(|&local| match source.variables[local].sort {
                Sort::Real => Kind::Exact,
                Sort::Bool => Kind::Truth,
            });
        let parameters: Vec<Var> = kinds.map(|kind| lowering.builder.variable(kind)).collect();
        lowering.bind(&source.parameters, &parameters);
        let mut results = lowering.block(&source.body);
        let mut builder = lowering.builder;
        // Only the main function, which comes last, rounds. The results of the others may still be
        // tested.
        for (result, &ty) in results
            .iter_mut()
            .zip(result_types)
            .filter(|_| functions.len() == flat.functions.len())
        {
            if builder.variables[*result].kind == Kind::Exact {
                *result = builder.define(Value::Round(*result));
            } else if ty == ScalarType::Int {
                let message = "the target computes an integer result through a root or a division";
                let hint = "compute it apart from the reals";
                return Err(Error::limit(message).hint(hint));
            }
        }
        functions.push(builder.finish(source.name.clone(), parameters, results));
    }
    Ok(Steps(functions))
}

struct Lowering<'a> {
    source: &'a flat::Function,
    earlier: &'a [Function],
    builder: Builder,
    locals: Vec<Var>,
}

impl Lowering<'_> {
    fn bind(&mut self, locals: &[flat::Local], vars: &[Var]) {
        for (&local, &var) in locals.iter().zip(vars) {
            self.locals[local] = var;
            let named = &self.source.variables[local];
            if !named.is_temporary {
                self.builder.variables[var]
                    .name
                    .get_or_insert_with(|| named.name.clone());
            }
        }
    }

    fn scalars(&mut self, scalars: &[Scalar]) -> Vec<Var> {
        scalars.iter().map(|scalar| self.scalar(scalar)).collect()
    }

    fn block(&mut self, block: &flat::Block) -> Vec<Var> {
        for binding in &block.bindings {
            let (locals, vars) = match binding {
                Binding::Value(local, scalar) => {
                    (std::slice::from_ref(local), vec![self.scalar(scalar)])
                }
                Binding::Call {
                    results,
                    function,
                    arguments,
                } => {
                    let arguments = self.scalars(arguments);
                    let callee = &self.earlier[*function];
                    (
                        &results[..],
                        self.builder.call(*function, callee, arguments),
                    )
                }
                Binding::If {
                    results,
                    test,
                    yes,
                    no,
                } => {
                    let test = self.scalar(test);
                    let branch = |this: &mut Self, holds| this.block(if holds { yes } else { no });
                    (&results[..], self.choose(test, branch))
                }
            };
            self.bind(locals, &vars);
        }
        self.scalars(&block.results)
    }

    fn choose(&mut self, test: Var, branch: impl Fn(&mut Self, bool) -> Vec<Var>) -> Vec<Var> {
        if let Some(outcome) = self.builder.known(test) {
            return branch(self, outcome);
        }
        let [yes, no] = [true, false].map(|outcome| {
            let opened = self.builder.open(test, outcome);
            let results = branch(self, outcome);
            self.builder.close(opened, results)
        });
        self.builder.join(test, yes, no)
    }

    fn scalar(&mut self, scalar: &Scalar) -> Var {
        match scalar {
            Scalar::Variable(local) => self.locals[*local],
            Scalar::Apply(op @ (Op::If | Op::And | Op::Or), args) => {
                let test = self.scalar(&args[0]);
                let branch = |this: &mut Self, holds| match (op, holds) {
                    (Op::And, false) | (Op::Or, true) => {
                        vec![this.builder.define(Value::Truth(holds))]
                    }
                    (Op::If, false) => vec![this.scalar(&args[2])],
                    _ => vec![this.scalar(&args[1])],
                };
                self.choose(test, branch)[0]
            }
            Scalar::Apply(op, args) => {
                let args = self.scalars(args);
                self.strict(op, &args)
            }
        }
    }

    fn strict(&mut self, op: &Op, args: &[Var]) -> Var {
        let compare = |relation| Value::Compare(relation, args[0], args[1]);
        let value = match op {
            Op::Num(number) => return self.number(number),
            Op::Pow(exponent) => return self.power(args[0], *exponent),
            Op::Abs => {
                let negated = self.builder.define(Value::Neg(args[0]));
                return self.select(Value::Sign(Relation::Lt, args[0]), negated, args[0]);
            }
            Op::Sign => return self.sign(args[0]),
            Op::Min => return self.select(compare(Relation::Lt), args[0], args[1]),
            Op::Max => return self.select(compare(Relation::Lt), args[1], args[0]),
            Op::True => Value::Truth(true),
            Op::False => Value::Truth(false),
            Op::Not => Value::Not(args[0]),
            Op::Neg => Value::Neg(args[0]),
            Op::Sqrt => Value::Sqrt(args[0]),
            Op::Add => Value::Add(args[0], args[1]),
            Op::Sub => Value::Sub(args[0], args[1]),
            Op::Mul => Value::Mul(args[0], args[1]),
            Op::Div => Value::Div(args[0], args[1]),
            Op::Eq => compare(Relation::Eq),
            Op::Ne => compare(Relation::Ne),
            Op::Lt => compare(Relation::Lt),
            Op::Le => compare(Relation::Le),
            Op::Gt => compare(Relation::Gt),
            Op::Ge => compare(Relation::Ge),
            Op::If | Op::And | Op::Or => {
                unreachable!("these evaluate only the operands that they need")
            }
        };
        self.builder.define(value)
    }

    fn select(&mut self, test: Value, yes: Var, no: Var) -> Var {
        let test = self.builder.define(test);
        self.choose(test, |_, holds| vec![if holds { yes } else { no }])[0]
    }

    fn sign(&mut self, real: Var) -> Var {
        let above = self.builder.define(Value::Sign(Relation::Gt, real));
        let branch = |this: &mut Self, is_above| {
            let mut constant = |value| this.builder.define(Value::Constant(value));
            if is_above {
                return vec![constant(Constant::ONE)];
            }
            let [minus_one, zero] = [Constant::ONE.negated(), Constant::ZERO].map(constant);
            vec![this.select(Value::Sign(Relation::Lt, real), minus_one, zero)]
        };
        self.choose(above, branch)[0]
    }

    fn power(&mut self, base: Var, exponent: u32) -> Var {
        match exponent {
            0 => self.builder.define(Value::Constant(Constant::ONE)),
            1 => base,
            _ => {
                let half = self.power(base, exponent / 2);
                let square = self.builder.define(Value::Mul(half, half));
                match exponent % 2 {
                    0 => square,
                    _ => self.builder.define(Value::Mul(square, base)),
                }
            }
        }
    }

    fn number(&mut self, number: &RBig) -> Var {
        let (numerator, denominator) = (number.numerator().unsigned_abs(), number.denominator());
        if denominator.is_power_of_two() {
            return self.scaled(&numerator, 1 - denominator.bit_len() as i32);
        }
        // Such a constant has no finite binary form. In a target it can only be in a result, where
        // a rounded division is allowed.
        let [above, below] = [&numerator, denominator].map(|n| self.scaled(n, 0));
        self.builder.define(Value::Div(above, below))
    }

    /// `natural * 2^exponent`, as a sum of pieces that each fit a double's mantissa.
    fn scaled(&mut self, natural: &UBig, mut exponent: i32) -> Var {
        let (mut rest, mut sum) = (natural.clone(), None);
        // Skipping the zeros first makes each mantissa odd, as `Constant` requires.
        while let Some(zeros) = rest.trailing_zeros() {
            rest >>= zeros;
            exponent += zeros as i32;
            let bits: u64 = &rest % (1u64 << MANTISSA_BITS);
            rest -= bits;
            let piece = Constant {
                mantissa: bits as i64,
                exponent,
            };
            let piece = self.builder.define(Value::Constant(piece));
            sum = Some(sum.map_or(piece, |sum| self.builder.define(Value::Add(sum, piece))));
        }
        sum.unwrap_or_else(|| self.builder.define(Value::Constant(Constant::ZERO)))
    }
}
