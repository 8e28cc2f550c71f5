//! A core, with the cores that it calls, as a program.

use std::collections::BTreeSet;

use crate::base::source_file::counted;
use crate::program::{Expr, Function, Input, Op, ScalarType, Tree, Type};
use dashu_base::UnsignedAbs;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use super::core::{Cores, annotated, require_real};
use super::precision;
use crate::algebra::rational::{MAX_NUMERAL_DIGITS, is_decimal, is_negative};
use crate::base::error::{Error, Result};
use crate::program::{MAX_EXPONENT, Program, SurdNames, Syntax};
use crate::read::sexpr::parse::{Sexpr, require_distinct};

/// The most nodes in all the programs of a file, each of which repeats the cores that it calls.
const MAX_NODES: usize = 4_000_000;

pub struct Translator<'s> {
    cores: &'s Cores<'s>,
    function_names: Vec<String>,
    nodes_left: usize,
    syntax: Syntax,
    /// The cores that were called and are not translated yet.
    pending: BTreeSet<usize>,
    current: usize,
    names: SurdNames,
    scope: FxHashMap<&'s str, Vec<String>>,
}

impl<'s> Translator<'s> {
    pub fn new(cores: &'s Cores<'s>) -> Self {
        let mut names = SurdNames::default();
        let function_names = cores
            .all
            .iter()
            .map(|core| names.fresh(core.identifier.unwrap_or("")))
            .collect();
        let (syntax, pending, current, names, scope) = Default::default();
        let nodes_left = MAX_NODES;
        Translator {
            cores,
            function_names,
            nodes_left,
            syntax,
            pending,
            current,
            names,
            scope,
        }
    }

    /// The core at `position`, which assumes what it can of its `:pre`. Each part that it cannot
    /// gets a warning.
    pub fn program_within_pre(
        &mut self,
        position: usize,
        name: &str,
        warnings: &mut Vec<String>,
    ) -> Result<Program> {
        let mut conjuncts = self.cores.preconditions(position);
        if let Ok(program) = self.program(position, name, &conjuncts) {
            return Ok(program);
        }
        // If the body is at fault, its error stands. Otherwise each part is tried by itself, as it
        // may be ill-typed or call a core that is outside the fragment.
        self.program(position, name, &[])?;
        conjuncts.retain(|&conjunct| {
            let Err(cause) = self.program(position, name, &[conjunct]) else {
                return true;
            };
            let (span, cause) = (&conjunct.span, cause.message());
            warnings.push(format!(
                "{span}: `{}` is not assumed: {cause}",
                span.brief()
            ));
            false
        });
        self.program(position, name, &conjuncts)
    }

    /// The core at `position`, under the `assumed` formulas over its arguments.
    pub fn program(
        &mut self,
        position: usize,
        name: &str,
        assumed: &[&'s Sexpr],
    ) -> Result<Program> {
        self.syntax = Syntax::default();
        self.pending.clear();
        let (inputs, mut scope) = self.core(position)?;
        for &formula in assumed.iter().rev() {
            let test = self.expression(formula)?;
            scope = self.syntax.assume(test, scope, &formula.span);
        }
        let mut callees = Vec::new();
        // A core calls only earlier ones, so each is defined around all that call it.
        while let Some(callee) = self.pending.pop_last() {
            let (parameters, body) = self.core(callee)?;
            callees.push(callee);
            let (name, span) = (
                self.function_names[callee].clone(),
                &self.cores.all[callee].whole.span,
            );
            let mut parts: Vec<_> = parameters.into_iter().map(|p| Tree::Leaf(p.name)).collect();
            // A function needs a parameter.
            parts.extend(
                parts
                    .is_empty()
                    .then(|| Tree::Leaf(self.names.fresh("unused"))),
            );
            let function = Function {
                name,
                pattern: Tree::tuple(parts),
                signature: None,
                body,
            };
            scope = self.syntax.define(function, scope, span.clone());
        }
        let spellings = self.cores.all[position]
            .parameters()?
            .into_iter()
            .zip(&inputs);
        self.syntax.spellings = spellings
            .map(|((own, _), input)| (own.span.text().into(), input.name.clone()))
            .collect();
        self.syntax.declared = inputs;
        let mut program = std::mem::take(&mut self.syntax).check(name)?;
        // Only `input` lines can tell a reader of a .surd output that the arguments are singles.
        program.declares_inputs = program.input_scalars().contains(&ScalarType::Float);
        match precision::of(self.cores, position, &callees) {
            Ok(precision) => program.precision = precision,
            Err(reason) => program.unmodelled_rounding = Some(reason),
        }
        Ok(program)
    }

    fn core(&mut self, position: usize) -> Result<(Vec<Input>, usize)> {
        let (core, parts) = (&self.cores.all[position], self.cores.all[position].parts()?);
        require_real(parts.properties)?;
        let parameters = core.parameters()?;
        require_distinct(parameters.iter().map(|parameter| parameter.0))?;
        (self.current, self.names, self.scope) = (position, Default::default(), Default::default());
        let symbols = parameters
            .iter()
            .map(|p| p.0.symbol())
            .collect::<Result<Vec<_>>>()?;
        let names = self.names.fresh_for_all(&symbols);
        self.scope.extend(
            symbols
                .into_iter()
                .zip(&names)
                .map(|(s, name)| (s, vec![name.clone()])),
        );
        let input = |(name, (_, ty)): (String, (_, ScalarType))| Input {
            name,
            ty: Type::Scalar(ty),
        };
        Ok((
            names.into_iter().zip(parameters).map(input).collect(),
            self.expression(parts.body)?,
        ))
    }

    fn push(&mut self, expr: Expr, at: &Sexpr) -> Result<usize> {
        self.nodes_left = self.nodes_left.checked_sub(1).ok_or_else(|| {
            let message =
                format!("the file has over {MAX_NODES} terms: choose a core with --entry");
            Error::limit(message).at(&at.span)
        })?;
        Ok(self.syntax.push(expr, at.span.clone()))
    }

    fn apply(&mut self, op: Op, args: &[usize], at: &Sexpr) -> Result<usize> {
        self.push(Expr::apply(op, args.to_vec()), at)
    }

    fn tuple(&mut self, parts: Vec<usize>, at: &Sexpr) -> Result<usize> {
        if let [only] = parts[..] {
            Ok(only)
        } else {
            self.push(Expr::Tuple(parts), at)
        }
    }

    fn chain(&mut self, op: Op, operands: &[usize], at: &Sexpr) -> Result<usize> {
        operands[1..]
            .iter()
            .try_fold(operands[0], |a, &b| self.apply(op.clone(), &[a, b], at))
    }

    fn number(&mut self, value: &RBig, at: &Sexpr) -> Result<usize> {
        // A numeral of .surd is a decimal.
        let node = if is_decimal(value) {
            self.apply(Op::magnitude(value), &[], at)?
        } else {
            let above = self.number(&value.numerator().unsigned_abs().into(), at)?;
            let below = self.number(&value.denominator().clone().into(), at)?;
            self.apply(Op::Div, &[above, below], at)?
        };
        if is_negative(value) {
            self.apply(Op::Neg, &[node], at)
        } else {
            Ok(node)
        }
    }

    fn root_of(&mut self, value: &RBig, at: &Sexpr) -> Result<usize> {
        let radicand = self.number(value, at)?;
        self.apply(Op::Sqrt, &[radicand], at)
    }

    fn expressions(&mut self, items: &'s [Sexpr]) -> Result<Vec<usize>> {
        items.iter().map(|item| self.expression(item)).collect()
    }

    fn expression(&mut self, at: &'s Sexpr) -> Result<usize> {
        match at.application() {
            None => self.atom(at),
            Some(("let", [bindings, body])) => self.bind(&bindings.bindings()?, false, body),
            Some(("let*", [bindings, body])) => self.bind(&bindings.bindings()?, true, body),
            Some(("!", items)) => {
                let (properties, inner) = annotated(items, at)?;
                require_real(properties)?;
                self.expression(inner)
            }
            Some(("digits", [mantissa, exponent, base])) => {
                self.number(&digits(mantissa, exponent, base)?, at)
            }
            Some((head @ ("while" | "while*" | "for" | "for*" | "tensor" | "tensor*"), _)) => {
                Err(at.error(format!("the loop `{head}` is outside the fragment")))
            }
            // An earlier core hides an operator of its name.
            Some((head, args)) => match self.cores.callee(head, self.current) {
                Some(callee) => self.call(callee, args, at),
                None => self.operation(head, args, at),
            },
        }
    }

    fn atom(&mut self, at: &Sexpr) -> Result<usize> {
        if at.is_numeral() {
            return self.number(&at.number()?, at);
        }
        let symbol = at.symbol().map_err(|_| at.expected("an expression"))?;
        match (
            self.scope.get(symbol).and_then(|stack| stack.last()),
            symbol,
        ) {
            (Some(name), _) => self.push(Expr::Name(name.clone()), at),
            (None, "TRUE") => self.apply(Op::True, &[], at),
            (None, "FALSE") => self.apply(Op::False, &[], at),
            (None, "SQRT2") => self.root_of(&RBig::from(2), at),
            (None, "SQRT1_2") => self.root_of(&(RBig::ONE / RBig::from(2)), at),
            _ => Err(at.error(format!(
                "`{}` is not bound, or is a constant outside the fragment",
                at.span.brief()
            ))),
        }
    }

    fn bind(
        &mut self,
        bindings: &[(&'s Sexpr, &'s Sexpr)],
        is_sequential: bool,
        body: &'s Sexpr,
    ) -> Result<usize> {
        if !is_sequential {
            require_distinct(bindings.iter().map(|binding| binding.0))?;
        }
        let mut definitions = Vec::new();
        // The values of a group are read before its names are bound. Each name is made new, so
        // nesting the definitions of a parallel `let` captures nothing.
        for group in bindings.chunks(if is_sequential { 1 } else { usize::MAX }) {
            let values = group.iter().map(|binding| self.expression(binding.1));
            for ((at, _), value) in group.iter().zip(values.collect::<Result<Vec<_>>>()?) {
                let name = self.names.fresh(at.symbol()?);
                self.scope
                    .entry(at.symbol()?)
                    .or_default()
                    .push(name.clone());
                definitions.push((name, value, *at));
            }
        }
        let scope = self.expression(body)?;
        for (at, _) in bindings {
            self.scope.entry(at.symbol()?).or_default().pop();
        }
        self.enclose(definitions, scope)
    }

    fn enclose(
        &mut self,
        definitions: Vec<(String, usize, &Sexpr)>,
        scope: usize,
    ) -> Result<usize> {
        definitions
            .into_iter()
            .rev()
            .try_fold(scope, |scope, (name, value, at)| {
                self.push(
                    Expr::Let {
                        pattern: Tree::Leaf(name),
                        value,
                        scope,
                    },
                    at,
                )
            })
    }

    fn call(&mut self, callee: usize, args: &'s [Sexpr], at: &Sexpr) -> Result<usize> {
        let wanted = self.cores.all[callee].parts()?.arguments.items()?.len();
        if args.len() != wanted {
            return Err(at.error(format!(
                "this core takes {}, not {}",
                counted(wanted, "argument"),
                args.len()
            )));
        }
        self.pending.insert(callee);
        // A core without arguments was given an unused parameter.
        let argument = match self.expressions(args)? {
            parts if parts.is_empty() => self.number(&RBig::ZERO, at)?,
            parts => self.tuple(parts, at)?,
        };
        self.push(
            Expr::Call {
                function: self.function_names[callee].clone(),
                argument,
            },
            at,
        )
    }

    fn operation(&mut self, head: &str, items: &'s [Sexpr], at: &Sexpr) -> Result<usize> {
        let op = match (head, items.len()) {
            ("<", 2..) => Op::Lt,
            ("<=", 2..) => Op::Le,
            (">", 2..) => Op::Gt,
            (">=", 2..) => Op::Ge,
            ("==", 2..) => Op::Eq,
            ("!=", 2..) => Op::Ne,
            ("+", 1..) => Op::Add,
            ("-", 1) => Op::Neg,
            ("-", 2..) => Op::Sub,
            ("*", 1..) => Op::Mul,
            ("/", 2..) => Op::Div,
            ("and", 1..) => Op::And,
            ("or", 1..) => Op::Or,
            ("not", 1) => Op::Not,
            ("if", 3) => Op::If,
            ("sqrt", 1) => Op::Sqrt,
            ("fabs", 1) => Op::Abs,
            ("fmin", 2) => Op::Min,
            ("fmax", 2) => Op::Max,
            _ => return self.derived(head, items, at),
        };
        // A comparison of a program takes just two operands.
        if op.is_comparison() && items.len() > 2 {
            return self.comparison(&op, items, at);
        }
        let args = self.expressions(items)?;
        match op {
            Op::Add | Op::Sub | Op::Mul | Op::Div | Op::And | Op::Or => self.chain(op, &args, at),
            Op::Min | Op::Max => {
                let pair = self.tuple(args, at)?;
                self.apply(op, &[pair], at)
            }
            Op::Num(_)
            | Op::Neg
            | Op::Pow(_)
            | Op::Sqrt
            | Op::Abs
            | Op::Sign
            | Op::Eq
            | Op::Ne
            | Op::Lt
            | Op::Le
            | Op::Gt
            | Op::Ge
            | Op::True
            | Op::False
            | Op::Not
            | Op::If => self.apply(op, &args, at),
        }
    }

    /// The operations that .surd spells with others.
    fn derived(&mut self, head: &str, items: &'s [Sexpr], at: &Sexpr) -> Result<usize> {
        match (head, items) {
            ("cast", [inner]) => self.expression(inner),
            ("array", [_, _, ..]) => {
                let parts = self.expressions(items)?;
                self.syntax.elements.extend(&parts);
                self.tuple(parts, at)
            }
            ("fma", [_, _, _]) => {
                let args = self.expressions(items)?;
                let product = self.apply(Op::Mul, &args[..2], at)?;
                self.apply(Op::Add, &[product, args[2]], at)
            }
            ("hypot", [_, _]) => {
                let legs = self.expressions(items)?;
                let first = self.apply(Op::Pow(2), &legs[..1], at)?;
                let second = self.apply(Op::Pow(2), &legs[1..], at)?;
                let sum = self.apply(Op::Add, &[first, second], at)?;
                self.apply(Op::Sqrt, &[sum], at)
            }
            ("pow", [base, exponent]) => self.power(base, exponent, at),
            _ => Err(at.error(format!(
                "`{}` with {} is outside the fragment, and is no earlier core",
                at.items()?[0].span.brief(),
                counted(items.len(), "argument")
            ))),
        }
    }

    /// `!=` relates all pairs, and the others relate neighbours.
    fn comparison(&mut self, op: &Op, items: &'s [Sexpr], at: &Sexpr) -> Result<usize> {
        // An operand takes part in several tests, so a compound one gets a name. That also
        // evaluates it where an earlier test fails, as FPCore does.
        let (mut definitions, mut operands) = (Vec::new(), Vec::new());
        for item in items {
            let name = item.list().map(|_| self.names.fresh("operand"));
            if let Some(name) = &name {
                definitions.push((name.clone(), self.expression(item)?, item));
            }
            operands.push(name);
        }
        let mut tests = Vec::new();
        for left in 0..items.len() - 1 {
            for right in left + 1..if *op == Op::Ne { items.len() } else { left + 2 } {
                let [a, b] = [left, right].map(|side| match &operands[side] {
                    Some(name) => self.push(Expr::Name(name.clone()), &items[side]),
                    None => self.atom(&items[side]),
                });
                tests.push(self.apply(op.clone(), &[a?, b?], at)?);
            }
        }
        let all = self.chain(Op::And, &tests, at)?;
        self.enclose(definitions, all)
    }

    /// The value of a numeral, of a quotient of two, or of the opposite of these.
    fn constant(&self, sexpr: &Sexpr) -> Option<RBig> {
        match sexpr.application() {
            None => sexpr.number().ok(),
            Some((head, _)) if self.cores.callee(head, self.current).is_some() => None,
            Some(("-", [inner])) => self.constant(inner).map(|value| -value),
            Some(("/", [above, below])) => {
                Some(self.constant(above)? / below.number().ok().filter(|value| !value.is_zero())?)
            }
            Some(("digits", [mantissa, exponent, base])) => digits(mantissa, exponent, base).ok(),
            Some(_) => None,
        }
    }

    fn power(&mut self, base: &'s Sexpr, exponent: &Sexpr, at: &Sexpr) -> Result<usize> {
        let doubled = self.constant(exponent).map(|value| &value + &value);
        let halves = doubled.filter(|value| value.denominator().is_one());
        let halves = halves.and_then(|value| i32::try_from(value.numerator()).ok());
        let Some(halves) = halves.filter(|halves| halves.unsigned_abs() <= MAX_EXPONENT) else {
            return Err(exponent.error(format!(
                "`pow` is outside the fragment unless its exponent is a constant multiple of 1/2, up to {}",
                MAX_EXPONENT / 2
            )));
        };
        // x ^ (n / 2) is a power of x if n is even, and else a power of its root.
        let (mut node, mut count) = (self.expression(base)?, halves.unsigned_abs());
        if count % 2 == 0 {
            count /= 2;
        } else {
            node = self.apply(Op::Sqrt, &[node], at)?;
        }
        if count != 1 {
            node = self.apply(Op::Pow(count), &[node], at)?;
        }
        // A negative exponent gives the reciprocal, which is undefined at 0.
        if halves >= 0 {
            return Ok(node);
        }
        let one = self.number(&RBig::ONE, at)?;
        self.apply(Op::Div, &[one, node], at)
    }
}

/// `mantissa * base ^ exponent`.
fn digits(mantissa: &Sexpr, exponent: &Sexpr, base: &Sexpr) -> Result<RBig> {
    let power: i32 = exponent
        .span
        .text()
        .parse()
        .map_err(|_| exponent.expected("an integer"))?;
    let radix = base
        .span
        .text()
        .parse()
        .ok()
        .filter(|&radix: &u32| radix >= 2);
    let radix = radix.ok_or_else(|| base.expected("a base of 2 or more"))?;
    // The size is estimated first, as a short text can ask for a huge number.
    if f64::from(power).abs() * f64::from(radix).log10() > MAX_NUMERAL_DIGITS as f64 {
        let message = format!("written out, this number has over {MAX_NUMERAL_DIGITS} digits");
        return Err(Error::limit(message).at(&exponent.span));
    }
    let scale = RBig::from(dashu_int::UBig::from(radix).pow(power.unsigned_abs() as usize));
    Ok(if power < 0 {
        mantissa.number()? / scale
    } else {
        mantissa.number()? * scale
    })
}
