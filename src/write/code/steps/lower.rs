//! From a guard and a target to steps.

use dashu_base::{BitTest, PowerOfTwo, UnsignedAbs};
use dashu_int::UBig;
use dashu_ratio::RBig;

use super::builder::Builder;
use super::prune::prune;
use super::remarks::Remarks;
use super::{Constant, Function, Kind, MANTISSA_BITS, Steps, Value, Var};
use crate::base::error::{Error, Result};
use crate::engines::elim::Elimination;
use crate::program::flat::{self, Binding, Flat, Scalar};
use crate::program::{Op, Program, Relation, Sort};
use crate::write::code::encoding::Encoding;
use crate::write::code::interface::{Interface, Port};
use crate::write::code::ranges;

/// The steps that read the inputs, require the guard, compute `program` and write its results. That
/// is the target or the source.
pub fn lower(result: &Elimination, program: &Program, interface: &Interface) -> Result<Steps> {
    let (mut builder, mut functions) = (Builder::default(), Vec::new());
    let (mut parameters, mut inputs) = (Vec::new(), Vec::new());
    for port in &interface.inputs {
        let (parameter, value) = read(&mut builder, port);
        parameters.push(parameter);
        inputs.push(value);
    }
    // The guard tests these too. But they come first, as the room for exact numbers relies on them.
    for (port, &input) in interface.inputs.iter().zip(&inputs) {
        for limit in &port.limits {
            builder.place = Some(format!("line {}: the range of {}", limit.line, port.name).into());
            let constant = builder.define(Value::Constant(limit.constant));
            let test = compare(&mut builder, limit.relation, input, constant);
            builder.define(Value::Require(test));
        }
    }
    let mut main = Main {
        source: &result.source,
        builder,
        functions: &mut functions,
        inputs: &inputs,
    };
    if let Some(guard) = &result.guard {
        main.run(guard, |lowering, body| {
            lowering.builder.place = Some("whether the source is defined".into());
            lowering.require_block(body)
        });
    }
    let (results, is_rounded) = main.run(program, |lowering, body| {
        (
            lowering.results(body, &interface.results),
            lowering.rounds_integer,
        )
    });
    if is_rounded {
        let message = "the target computes an integer result through a root or a division";
        return Err(Error::limit(message).hint("compute it apart from the reals"));
    }
    let function = main
        .builder
        .finish(interface.name.clone(), None, parameters, results);
    functions.push(function);
    Ok(prune(Steps(functions)))
}

/// The parameter for an input, and the variable that has its value.
fn read(builder: &mut Builder, port: &Port) -> (Var, Var) {
    let parameter = builder.variable(port.encoding.map_or(Kind::Truth, Kind::Port));
    let value = port.encoding.map_or(parameter, |encoding| {
        builder.define(Value::Read(
            parameter,
            encoding,
            ranges::extent(encoding, &port.limits),
        ))
    });
    for var in [parameter, value] {
        builder.describe(var, Some(&port.name), None);
    }
    (parameter, value)
}

fn compare(builder: &mut Builder, relation: Relation, a: Var, b: Var) -> Var {
    let order = builder.define(Value::Order(a, b));
    builder.define(Value::Test(relation, order))
}

/// The main function, which runs the guard's main expression and then the target's.
struct Main<'a> {
    source: &'a Program,
    builder: Builder,
    functions: &'a mut Vec<Function>,
    inputs: &'a [Var],
}

impl Main<'_> {
    /// Adds the functions of `program`, and lets `body` add the steps of its main expression.
    fn run<T>(
        &mut self,
        program: &Program,
        body: impl FnOnce(&mut Lowering, &flat::Block) -> T,
    ) -> T {
        let (flat, remarks) = (Flat::of(program), Remarks::of(self.source, program));
        let first = self.functions.len();
        for source in &flat.functions {
            let mut builder = Builder::default();
            builder.place = remarks.function(&source.name);
            let kinds = source
                .parameters
                .iter()
                .map(|&local| match source.variables[local].sort {
                    Sort::Real => Kind::Exact,
                    Sort::Bool => Kind::Truth,
                });
            let parameters: Vec<Var> = kinds.map(|kind| builder.variable(kind)).collect();
            let mut lowering = Lowering::new(
                source,
                &remarks,
                (first, self.functions),
                &mut builder,
                &parameters,
            );
            let results = lowering.block(&source.body);
            let remark = remarks.function(&source.name);
            self.functions
                .push(builder.finish(source.name.clone(), remark, parameters, results));
        }
        self.builder.place = Some(remarks.main.clone());
        let mut lowering = Lowering::new(
            &flat.main,
            &remarks,
            (first, self.functions),
            &mut self.builder,
            self.inputs,
        );
        body(&mut lowering, &flat.main.body)
    }
}

struct Lowering<'a> {
    source: &'a flat::Function,
    remarks: &'a Remarks,
    /// All functions so far, of which those of this program begin at `first_function`.
    functions: &'a [Function],
    first_function: usize,
    builder: &'a mut Builder,
    locals: Vec<Var>,
    rounds_integer: bool,
}

/// The branch that a block ends in, if its results are just those of that branch.
fn final_branch(block: &flat::Block) -> Option<(&Scalar, &flat::Block, &flat::Block)> {
    let Binding::If {
        results,
        test,
        yes,
        no,
    } = block.bindings.last()?
    else {
        return None;
    };
    let is_result = |(scalar, result): (&Scalar, &flat::Local)| matches!(scalar, Scalar::Variable(own) if own == result);
    (block.results.len() == results.len() && block.results.iter().zip(results).all(is_result))
        .then_some((test, yes, no))
}

fn is_false(scalar: &Scalar) -> bool {
    matches!(scalar, Scalar::Apply(Op::False, _))
}

impl<'a> Lowering<'a> {
    fn new(
        source: &'a flat::Function,
        remarks: &'a Remarks,
        (first_function, functions): (usize, &'a [Function]),
        builder: &'a mut Builder,
        parameters: &[Var],
    ) -> Self {
        let mut lowering = Lowering {
            source,
            remarks,
            functions,
            first_function,
            builder,
            locals: vec![0; source.variables.len()],
            rounds_integer: false,
        };
        for (&local, &var) in source.parameters.iter().zip(parameters) {
            lowering.locals[local] = var;
            lowering
                .builder
                .describe(var, Some(&source.variables[local].name), None);
        }
        lowering
    }

    /// Requires a guard part by part, so that the target can reuse what each part has computed.
    fn require_block(&mut self, mut block: &flat::Block) {
        while let Some((test, yes, no)) = final_branch(block)
            && no.bindings.is_empty()
            && is_false(&no.results[0])
        {
            self.bindings(&block.bindings[..block.bindings.len() - 1]);
            self.require(test);
            block = yes;
        }
        self.bindings(&block.bindings);
        self.require(&block.results[0]);
    }

    fn require(&mut self, test: &Scalar) {
        if let Scalar::Apply(op, args) = test
            && (*op == Op::And || (*op == Op::If && is_false(&args[2])))
        {
            return args[..2].iter().for_each(|part| self.require(part));
        }
        let test = self.scalar(test);
        self.builder.define(Value::Require(test));
    }

    /// Writes the results inside the branches that the program ends in. One that is exact then needs
    /// no more work because another is not.
    fn results(&mut self, block: &flat::Block, ports: &[Port]) -> Vec<Var> {
        let Some((test, yes, no)) = final_branch(block) else {
            self.bindings(&block.bindings);
            return self.write(&block.results, ports);
        };
        self.bindings(&block.bindings[..block.bindings.len() - 1]);
        let test = self.scalar(test);
        self.choose(test, |this, holds| {
            this.results(if holds { yes } else { no }, ports)
        })
    }

    fn write(&mut self, scalars: &[Scalar], ports: &[Port]) -> Vec<Var> {
        if let [Scalar::Apply(Op::If, args)] = scalars {
            let test = self.scalar(&args[0]);
            return self.choose(test, |this, holds| {
                this.write(std::slice::from_ref(&args[2 - usize::from(holds)]), ports)
            });
        }
        let mut results = self.scalars(scalars);
        for (result, port) in results.iter_mut().zip(ports) {
            if let Some(encoding) = port.encoding {
                self.rounds_integer |=
                    encoding == Encoding::Integer && self.builder.kind(*result) == Kind::Inexact;
                *result = self.builder.define(Value::Write(*result, encoding));
                self.builder.variables[*result].remark = self.builder.place.clone();
            }
        }
        results
    }

    fn scalars(&mut self, scalars: &[Scalar]) -> Vec<Var> {
        scalars.iter().map(|scalar| self.scalar(scalar)).collect()
    }

    fn block(&mut self, block: &flat::Block) -> Vec<Var> {
        self.bindings(&block.bindings);
        self.scalars(&block.results)
    }

    fn bindings(&mut self, bindings: &[Binding]) {
        for binding in bindings {
            let (locals, vars) = match binding {
                Binding::Value(local, scalar) => {
                    (std::slice::from_ref(local), vec![self.scalar(scalar)])
                }
                Binding::Call {
                    results,
                    function,
                    arguments,
                } => {
                    let (arguments, function) =
                        (self.scalars(arguments), self.first_function + function);
                    (
                        &results[..],
                        self.builder
                            .call(function, &self.functions[function], arguments),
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
            for (&local, var) in locals.iter().zip(vars) {
                self.locals[local] = var;
                let flat::Variable {
                    name, is_temporary, ..
                } = &self.source.variables[local];
                if !is_temporary {
                    self.builder
                        .describe(var, Some(name), self.remarks.value(name));
                }
            }
        }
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
        let value = match op {
            Op::Num(number) => return self.number(number),
            Op::Pow(exponent) => return self.power(args[0], *exponent),
            Op::Abs => {
                let [zero, negated] = [Value::Constant(Constant::ZERO), Value::Neg(args[0])]
                    .map(|value| self.builder.define(value));
                return self.if_less([args[0], zero], negated, args[0]);
            }
            Op::Min => return self.if_less([args[0], args[1]], args[0], args[1]),
            Op::Max => return self.if_less([args[0], args[1]], args[1], args[0]),
            Op::Sign => Value::Number(self.builder.define(Value::SignOf(args[0]))),
            Op::True => Value::Truth(true),
            Op::False => Value::Truth(false),
            Op::Not => Value::Not(args[0]),
            Op::Neg => Value::Neg(args[0]),
            Op::Sqrt => Value::Sqrt(args[0]),
            Op::Add => Value::Add(args[0], args[1]),
            Op::Sub => Value::Sub(args[0], args[1]),
            Op::Mul => Value::Mul(args[0], args[1]),
            Op::Div => Value::Div(args[0], args[1]),
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => {
                let relation = op.relation().expect("it is a comparison");
                return compare(self.builder, relation, args[0], args[1]);
            }
            Op::If | Op::And | Op::Or => {
                unreachable!("these evaluate only the operands that they need")
            }
        };
        self.builder.define(value)
    }

    fn if_less(&mut self, [a, b]: [Var; 2], yes: Var, no: Var) -> Var {
        let test = compare(self.builder, Relation::Lt, a, b);
        self.choose(test, |_, holds| vec![if holds { yes } else { no }])[0]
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
