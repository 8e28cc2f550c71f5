//! The reader of .surd text. The writer is the kernel's, so that there is only one.

mod declarations;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::algebra::rational::parse_numeral;
use crate::base::error::{Error, Result};
use crate::base::source_file::{SourceFile, Span};
use crate::base::stack::{MAX_DEPTH, too_deep};
use crate::program::{
    ASSUMED, Expr, Function, MAX_EXPONENT, MAX_NESTING, NodeId, Op, Pattern, ScalarType, Signature,
    Syntax, Tree, Type,
};
use crate::read::lexer::{Kind, SURD, Token, token_at};

// How tightly the operators bind.
const OR: u8 = 1;
const AND: u8 = 2;
const COMPARISON: u8 = 3;
const SUM: u8 = 4;
const PRODUCT: u8 = 5;
const NEGATION: u8 = 6;

pub(crate) fn parse(file: &Arc<SourceFile>) -> Result<Syntax> {
    let syntax = parse_with(file, true)?;
    // A program that uses `_assumed` as a value means an ordinary definition by it.
    let is_mention = |node: &Expr| matches!(node, Expr::Name(name) if name == ASSUMED);
    let Some(mention) = syntax.nodes.iter().position(is_mention) else {
        return Ok(syntax);
    };
    let plain = parse_with(file, false)?;
    // A certificate writes a declared assumption as such a definition, which could hide the user's.
    if plain
        .nodes
        .iter()
        .any(|node| matches!(node, Expr::Assume { .. }))
    {
        let message = format!("a program with `assume` or a range cannot use the name `{ASSUMED}`");
        return Err(Error::input(message).at(&syntax.spans[mention]));
    }
    Ok(plain)
}

fn parse_with(file: &Arc<SourceFile>, reads_assumptions: bool) -> Result<Syntax> {
    let mut parser = Parser {
        next: token_at(file, 0, &SURD)?,
        last: file.span(0, 0),
        syntax: Syntax::default(),
        depth: 0,
        reads_assumptions,
        functions: FxHashMap::default(),
    };
    let assumed = parser.declarations()?;
    let mut scope = parser.expression(OR)?;
    for test in assumed.into_iter().rev() {
        let span = parser.syntax.spans[test].clone();
        scope = parser.syntax.assume(test, scope, &span);
    }
    if parser.next.kind != Kind::End {
        return Err(parser.expected("an operator or the end of the program"));
    }
    Ok(parser.syntax)
}

struct Parser {
    next: Token,
    /// The span of the token before `next`.
    last: Span,
    syntax: Syntax,
    depth: usize,
    reads_assumptions: bool,
    /// How many functions of each name are in scope. They hide a built-in one.
    functions: FxHashMap<String, usize>,
}

/// A `let` or `letf` whose scope is still to be read.
enum Definition {
    Value { pattern: Pattern, value: NodeId },
    Function(Function),
    Assumption { test: NodeId },
}

fn binary_operator(kind: Kind) -> Option<(Op, u8)> {
    let Kind::Word(word) = kind else { return None };
    Some(match word {
        "||" => (Op::Or, OR),
        "&&" => (Op::And, AND),
        "=" => (Op::Eq, COMPARISON),
        "<>" => (Op::Ne, COMPARISON),
        "<" => (Op::Lt, COMPARISON),
        "<=" => (Op::Le, COMPARISON),
        ">" => (Op::Gt, COMPARISON),
        ">=" => (Op::Ge, COMPARISON),
        "+" => (Op::Add, SUM),
        "-" => (Op::Sub, SUM),
        "*" => (Op::Mul, PRODUCT),
        "/" => (Op::Div, PRODUCT),
        _ => return None,
    })
}

impl Parser {
    fn advance(&mut self) -> Result<Span> {
        let following = token_at(&self.last.file, self.next.span.end, &SURD)?;
        self.last = std::mem::replace(&mut self.next, following).span;
        Ok(self.last.clone())
    }

    fn sees(&self, word: &'static str) -> bool {
        self.next.kind == Kind::Word(word)
    }

    fn accept(&mut self, word: &'static str) -> Result<bool> {
        Ok(self.sees(word) && self.advance().map(|_| true)?)
    }

    fn expect(&mut self, word: &'static str) -> Result<()> {
        if self.accept(word)? {
            Ok(())
        } else {
            Err(self.expected(&format!("`{word}`")))
        }
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.next.kind {
            Kind::End => "the end of the file".into(),
            Kind::Name | Kind::Number | Kind::String | Kind::Word(_) => {
                format!("`{}`", self.next.span.brief())
            }
        };
        Error::input(format!("expected {what}, found {found}")).at(&self.next.span)
    }

    fn name(&mut self) -> Result<String> {
        if self.next.kind != Kind::Name {
            return Err(self.expected("a name"));
        }
        Ok(self.advance()?.text().into())
    }

    /// Adds a node that began at `start` and ends with the last token.
    fn push(&mut self, node: Expr, start: &Span) -> usize {
        self.syntax.push(node, start.to(&self.last))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth >= MAX_DEPTH {
            return Err(too_deep().at(&self.next.span));
        }
        self.depth += 1;
        let result = read(self);
        self.depth -= 1;
        result
    }

    /// An expression whose operators bind at least as tightly as `loosest`.
    fn expression(&mut self, loosest: u8) -> Result<usize> {
        let start = self.next.span.clone();
        let mut left = self.nested(Self::operand)?;
        let mut compared = false;
        while let Some((op, binding)) = binary_operator(self.next.kind)
            && binding >= loosest
        {
            if compared && binding == COMPARISON {
                let message = "comparisons do not chain: join them with `&&`";
                return Err(Error::input(message).at(&self.next.span));
            }
            compared = binding == COMPARISON;
            self.advance()?;
            let right = self.expression(binding + 1)?;
            left = self.push(Expr::apply(op, vec![left, right]), &start);
        }
        Ok(left)
    }

    fn operand(&mut self) -> Result<usize> {
        let start = self.next.span.clone();
        let (op, argument) = if self.accept("not")? {
            (Op::Not, self.expression(COMPARISON)?)
        } else if self.accept("-")? {
            (Op::Neg, self.expression(NEGATION)?)
        } else {
            let base = self.atom()?;
            if !self.accept("^")? {
                return Ok(base);
            }
            (Op::Pow(self.exponent()?), base)
        };
        Ok(self.push(Expr::apply(op, vec![argument]), &start))
    }

    fn exponent(&mut self) -> Result<u32> {
        let digits = self.next.span.text();
        if self.next.kind != Kind::Number || !digits.bytes().all(|b| b.is_ascii_digit()) {
            return Err(self.expected("a natural number as the exponent"));
        }
        let exponent = digits.parse().ok().filter(|&n| n <= MAX_EXPONENT);
        let span = self.advance()?;
        let message = format!("an exponent can be at most {MAX_EXPONENT}");
        exponent.ok_or_else(|| Error::limit(message).at(&span))
    }

    fn atom(&mut self) -> Result<usize> {
        let start = self.next.span.clone();
        let node = match self.next.kind {
            Kind::Number => {
                let value = parse_numeral(self.advance()?.text()).map_err(|e| e.at(&start))?;
                Expr::apply(Op::magnitude(&value), Vec::new())
            }
            Kind::Name => match self.name()? {
                name if self.sees("(") && name == "hypot" && !self.is_defined(&name) => {
                    self.hypot(&start)?
                }
                name if self.sees("(") && name == "sign" && !self.is_defined(&name) => {
                    Expr::apply(Op::Sign, vec![self.bracketed()?])
                }
                name if self.sees("(") => Expr::Call {
                    function: name,
                    argument: self.bracketed()?,
                },
                name => Expr::Name(name),
            },
            Kind::Word("(") => return self.bracketed(),
            Kind::Word("let" | "letf") => return self.definitions(),
            Kind::Word("if") => self.conditional()?,
            Kind::Word(word @ ("true" | "false")) => {
                self.advance()?;
                Expr::apply(
                    if word == "true" { Op::True } else { Op::False },
                    Vec::new(),
                )
            }
            Kind::Word(word @ ("sqrt" | "abs" | "min" | "max" | "fst" | "snd")) => {
                self.advance()?;
                let argument = if self.sees("(") {
                    self.bracketed()?
                } else {
                    self.nested(Self::atom)?
                };
                match word {
                    "fst" => Expr::Fst(argument),
                    "snd" => Expr::Snd(argument),
                    "sqrt" => Expr::apply(Op::Sqrt, vec![argument]),
                    "abs" => Expr::apply(Op::Abs, vec![argument]),
                    "min" => Expr::apply(Op::Min, vec![argument]),
                    _ => Expr::apply(Op::Max, vec![argument]),
                }
            }
            Kind::Word(_) | Kind::String | Kind::End => return Err(self.expected("an expression")),
        };
        Ok(self.push(node, &start))
    }

    fn is_defined(&self, function: &str) -> bool {
        self.functions.get(function).is_some_and(|&count| count > 0)
    }

    /// The operands of `hypot`, which is `sqrt(x^2 + y^2)`.
    fn hypot(&mut self, start: &Span) -> Result<Expr> {
        let legs = self.list(|parser| parser.expression(OR))?;
        if legs.len() != 2 {
            return Err(Error::input("`hypot` takes two operands").at(&start.to(&self.last)));
        }
        let squares = legs
            .into_iter()
            .map(|leg| self.push(Expr::apply(Op::Pow(2), vec![leg]), start));
        let sum = Expr::apply(Op::Add, squares.collect());
        Ok(Expr::apply(Op::Sqrt, vec![self.push(sum, start)]))
    }

    fn conditional(&mut self) -> Result<Expr> {
        let mut parts = Vec::new();
        for word in ["if", "then", "else"] {
            self.expect(word)?;
            parts.push(self.expression(OR)?);
        }
        self.expect("fi")?;
        Ok(Expr::apply(Op::If, parts))
    }

    /// `(item, ...)`, with at least one item.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.expect("(")?;
        let mut items = vec![item(self)?];
        while self.accept(",")? {
            items.push(item(self)?);
        }
        self.expect(")")?;
        Ok(items)
    }

    fn bracketed(&mut self) -> Result<usize> {
        let start = self.next.span.clone();
        Ok(match self.list(|parser| parser.expression(OR))? {
            parts if parts.len() == 1 => parts[0],
            parts => self.push(Expr::Tuple(parts), &start),
        })
    }

    /// A chain of definitions and its scope, read in a loop so that its length is not a depth.
    fn definitions(&mut self) -> Result<usize> {
        let mut chain = Vec::new();
        while self.sees("let") || self.sees("letf") {
            let is_function = self.sees("letf");
            let start = self.advance()?;
            let name = is_function.then(|| self.name()).transpose()?;
            let pattern = self.pattern()?;
            let span = start.to(&self.last);
            let signature = (is_function && self.accept(":")?).then(|| self.signature());
            let signature = signature.transpose()?;
            self.expect("=")?;
            let value = self.expression(OR)?;
            self.expect(if is_function { ";" } else { "in" })?;
            if let Some(name) = &name {
                *self.functions.entry(name.clone()).or_default() += 1;
            }
            let definition = match name {
                Some(name) => Definition::Function(Function {
                    name,
                    pattern,
                    signature,
                    body: value,
                }),
                None => match self.take_assumption(&pattern) {
                    Some(test) => Definition::Assumption { test },
                    None => Definition::Value { pattern, value },
                },
            };
            chain.push((definition, span));
        }
        let mut scope = self.expression(OR)?;
        while let Some((definition, span)) = chain.pop() {
            scope = match definition {
                Definition::Value { pattern, value } => self.syntax.push(
                    Expr::Let {
                        pattern,
                        value,
                        scope,
                    },
                    span,
                ),
                Definition::Function(function) => {
                    self.functions
                        .entry(function.name.clone())
                        .and_modify(|count| *count -= 1);
                    self.syntax.define(function, scope, span)
                }
                Definition::Assumption { test } => {
                    self.syntax.push(Expr::Assume { test, scope }, span)
                }
            };
        }
        Ok(scope)
    }

    /// The text of an assumption `c` is `let _assumed = if c then 0 else 1 / 0 fi`. If that was just
    /// read, this drops the five nodes after `c`, and returns `c`.
    fn take_assumption(&mut self, pattern: &Pattern) -> Option<NodeId> {
        if !self.reads_assumptions || !matches!(pattern, Tree::Leaf(name) if name == ASSUMED) {
            return None;
        }
        let test = self.syntax.nodes.len().checked_sub(6)?;
        let numeral = |n: u8| (Op::Num(n.into()), Vec::new());
        let expected = [
            numeral(0),
            numeral(1),
            numeral(0),
            (Op::Div, vec![test + 2, test + 3]),
            (Op::If, vec![test, test + 1, test + 4]),
        ];
        let is_expected = |(node, expected): (&Expr, (Op, Vec<NodeId>))| matches!(node, Expr::Apply { op, args } if *op == expected.0 && *args == expected.1);
        if !self.syntax.nodes[test + 1..]
            .iter()
            .zip(expected)
            .all(is_expected)
        {
            return None;
        }
        self.syntax.nodes.truncate(test + 1);
        self.syntax.spans.truncate(test + 1);
        Some(test)
    }

    fn check_nesting(&self, nesting: usize) -> Result<()> {
        let message = || format!("tuples are nested more than {MAX_NESTING} deep");
        if nesting > MAX_NESTING {
            Err(Error::limit(message()).at(&self.next.span))
        } else {
            Ok(())
        }
    }

    fn pattern(&mut self) -> Result<Pattern> {
        if !self.sees("(") {
            return self.name().map(Tree::Leaf);
        }
        let parts = self.list(|parser| parser.nested(Self::pattern))?;
        let pattern = Tree::tuple(parts);
        self.check_nesting(pattern.nesting())?;
        Ok(pattern)
    }

    fn signature(&mut self) -> Result<Signature> {
        let input = self.ty()?;
        self.expect("->")?;
        Ok(Signature {
            input: Type::of_shape(&input),
            output: Type::of_shape(&self.ty()?),
        })
    }

    fn ty(&mut self) -> Result<Tree<ScalarType>> {
        let mut parts = Vec::new();
        loop {
            let scalar = match self.next.span.text() {
                "Num" => Some(ScalarType::Num),
                "Float" => Some(ScalarType::Float),
                "Int" => Some(ScalarType::Int),
                "Bo" => Some(ScalarType::Bool),
                "(" => None,
                _ => {
                    return Err(
                        self.expected("a type: `Num`, `Float`, `Int`, `Bo` or a product of types")
                    );
                }
            };
            self.advance()?;
            parts.push(match scalar {
                Some(scalar) => Tree::Leaf(scalar),
                None => self.nested(|parser| {
                    let inner = parser.ty()?;
                    parser.expect(")").map(|()| inner)
                })?,
            });
            if !self.accept("*")? {
                let ty = Tree::tuple(parts);
                return self.check_nesting(ty.nesting()).map(|()| ty);
            }
        }
    }
}
