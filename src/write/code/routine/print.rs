//! Routines as text, as far as C and Rust are alike.

use super::cost::Allowance;
use super::{Expr, Failure, File, Local, Routine, Statement, Type, tidy};
use crate::base::names::{Lexicon, Names, comment};
use crate::program::Precision;
use crate::write::code::{Plan, runtime};

const WIDTH: usize = 100;
/// Long chains of `else` would otherwise make the file's size quadratic.
const MAX_DEPTH: usize = 24;

/// What C and Rust spell differently. A statement may have several lines.
pub trait Language {
    fn lexicon(&self) -> &'static Lexicon;

    /// Whether a legal name is in use all the same, for a parameter or else for a function.
    fn is_taken(&self, name: &str, is_parameter: bool) -> bool;

    fn allowance(&self) -> Allowance;

    /// `text` is one line of printable ASCII.
    fn comment(&self, text: &str) -> String;

    fn unsigned(&self, value: u32) -> String;
    fn integer(&self, value: i64) -> String;
    /// The value is finite and not negative.
    fn real(&self, value: f64, precision: Precision) -> String;
    fn cast(&self, ty: Type, value: &str) -> String;
    fn choice(&self, test: &str, yes: &str, no: &str) -> String;

    /// The lines of a routine before its body.
    fn opening(&self, printer: &mut Printer, is_entry: bool) -> String;
    fn define(&self, ty: Type, name: &str, value: &str) -> String;
    fn array(&self, name: &str, length: usize) -> String;
    fn declare(&self, ty: Type, name: &str) -> String;
    fn open_if(&self, test: &str) -> String;
    /// Says that a parameter is unused on purpose.
    fn ignore(&self, name: &str) -> String;
    /// The same for the results of a routine that always fails, if they are parameters.
    fn ignore_results(&self, _names: &[String]) -> Vec<String> {
        Vec::new()
    }
    fn call(
        &self,
        printer: &mut Printer,
        results: &[Local],
        callee: &Routine,
        args: Vec<String>,
    ) -> String;
    fn attempt(&self, printer: &mut Printer, callee: &Routine, args: Vec<String>) -> String;
    /// The first line of a loop in which `name` doubles from one number to the other, and the lines
    /// that end it.
    fn doubling(&self, name: &str, range: [usize; 2]) -> [String; 2];
    fn tail_call(&self, printer: &Printer, callee: &Routine, args: Vec<String>) -> String;
    fn give(&self, printer: &Printer, values: Vec<String>) -> String;
    fn fail(&self, failure: Failure) -> String;

    /// Each file's extension and text. `stem` is their name without it.
    fn files(&self, plan: &Plan, stem: &str) -> Vec<(&'static str, String)>;

    /// A name close to `wanted` that is legal and not the runtime's, but may be taken.
    fn legal(&self, names: &Names, wanted: &str, is_parameter: bool) -> String {
        let mut legal = names.legal(wanted);
        if runtime::is_ours(&format!("{legal}_")) {
            legal.insert(0, 'x');
        }
        if self.is_taken(&legal, is_parameter) {
            legal.push('_');
        }
        legal
    }
}

/// Prints one routine.
pub struct Printer<'p> {
    language: &'p dyn Language,
    file: &'p File,
    pub routine: &'p Routine,
    scope: Names,
    names: Vec<Option<String>>,
    pub result_names: Vec<String>,
    pub uses: Vec<usize>,
    /// The last remark, which is not repeated.
    remark: String,
    text: String,
}

/// All the routines of `file`.
pub fn routines(file: &File, language: &dyn Language) -> Vec<String> {
    let text = |(index, routine): (usize, &Routine)| {
        let mut printer = Printer {
            language,
            file,
            routine,
            scope: file.globals.scope(),
            names: vec![None; routine.locals.len()],
            result_names: Vec::new(),
            uses: tidy::uses(routine),
            remark: String::new(),
            text: String::new(),
        };
        printer.whole(index + 1 == file.routines.len());
        printer.text
    };
    let called = file
        .routines
        .iter()
        .enumerate()
        .filter(|(_, routine)| !routine.body.is_empty());
    called.map(text).collect()
}

/// `line` as lines that fit the width, broken where the fewest brackets are open.
fn wrapped(line: &str, margin: usize) -> String {
    let (mut text, mut rest, mut indent) = (String::new(), line, margin);
    while indent + rest.len() > WIDTH && !rest.starts_with('/') {
        let (mut depth, mut best) = (0, None);
        for (at, c) in rest
            .char_indices()
            .take(WIDTH.saturating_sub(indent).max(40))
        {
            depth += i32::from(c == '(') - i32::from(c == ')');
            let before_operator = ["+ ", "- ", "* ", "? ", ": ", "&& ", "|| ", "else "]
                .iter()
                .any(|own| rest[at + 1..].starts_with(own));
            if c == ' '
                && at > 20
                && (rest[..at].ends_with(',') || before_operator)
                && best.is_none_or(|(least, _)| depth <= least)
            {
                best = Some((depth, at));
            }
        }
        let Some((_, at)) = best else { break };
        text += &format!("{:indent$}{}\n", "", &rest[..at]);
        (rest, indent) = (&rest[at + 1..], margin + 8);
    }
    text + &format!("{:indent$}{rest}\n", "")
}

impl Printer<'_> {
    pub fn fresh(&mut self, wanted: &str) -> String {
        let legal = self.language.legal(&self.scope, wanted, true);
        self.scope.fresh_beside(&legal, Some(&self.file.globals))
    }

    pub fn name(&mut self, local: Local) -> String {
        if self.names[local].is_none() {
            self.names[local] = Some(self.fresh(&self.routine.locals[local].name));
        }
        self.names[local].clone().unwrap_or_default()
    }

    fn lines(&mut self, depth: usize, lines: &str) {
        for line in lines.lines() {
            let text = line.trim_start();
            self.text += &wrapped(text, 4 * depth.min(MAX_DEPTH) + line.len() - text.len());
        }
    }

    fn whole(&mut self, is_entry: bool) {
        let (routine, language) = (self.routine, self.language);
        // The parameters and the results have the first choice of names.
        let parameters: Vec<String> = routine
            .parameters
            .iter()
            .map(|&local| self.name(local))
            .collect();
        self.result_names = routine
            .results
            .iter()
            .map(|(name, _)| self.fresh(name))
            .collect();
        for line in &routine.comment {
            self.lines(0, &language.comment(&comment(line)));
        }
        let opening = language.opening(self, is_entry);
        self.lines(0, &opening);
        for (name, &local) in parameters.iter().zip(&routine.parameters) {
            if self.uses[local] == 0 {
                self.lines(1, &language.ignore(name));
            }
        }
        if !routine.can_succeed() && !routine.hands_over() {
            for line in language.ignore_results(&self.result_names) {
                self.lines(1, &line);
            }
        }
        self.block(&routine.body, 1);
        self.text += "}\n";
    }

    fn remark(&mut self, local: Local, depth: usize) {
        if let Some(remark) = &self.routine.locals[local].remark
            && self.remark != **remark
        {
            self.remark = remark.to_string();
            self.lines(depth, &self.language.comment(&comment(remark)));
        }
    }

    fn block(&mut self, block: &[Statement], depth: usize) {
        let (language, routine, routines) = (self.language, self.routine, &self.file.routines);
        for statement in block {
            let mut args = self.all(statement.expressions());
            let text = match *statement {
                Statement::Let(local, _) => {
                    self.remark(local, depth);
                    language.define(routine.locals[local].ty, &self.name(local), &args[0])
                }
                Statement::Array(local, length) => language.array(&self.name(local), length),
                Statement::Declare(local) => {
                    language.declare(routine.locals[local].ty, &self.name(local))
                }
                Statement::Assign(local, _) => format!("{} = {};", self.name(local), args[0]),
                Statement::If(ref test, ref yes, ref no) => {
                    let (test, yes, no) = match yes.is_empty() {
                        true => (self.expression(&test.clone().negated()), no, yes),
                        false => (args.remove(0), yes, no),
                    };
                    self.lines(depth, &language.open_if(&test));
                    self.block(yes, depth + 1);
                    if !no.is_empty() {
                        self.lines(depth, "} else {");
                        self.block(no, depth + 1);
                    }
                    "}".into()
                }
                Statement::Call(ref results, callee, _) => {
                    self.remark(results[0], depth);
                    language.call(self, results, &routines[callee], args)
                }
                Statement::Attempt(callee, _) => language.attempt(self, &routines[callee], args),
                Statement::RisingAttempt(callee, _, range) => {
                    let limbs = self.fresh("limbs");
                    let [opening, closing] = language.doubling(&limbs, range);
                    args.push(limbs);
                    let attempt = language.attempt(self, &routines[callee], args);
                    self.lines(depth, &opening);
                    self.lines(depth + 1, &attempt);
                    closing
                }
                Statement::TailCall(callee, _) => language.tail_call(self, &routines[callee], args),
                Statement::Return(_) => language.give(self, args),
                Statement::Fail(failure) => language.fail(failure),
            };
            self.lines(depth, &text);
        }
    }

    fn all(&mut self, expressions: &[Expr]) -> Vec<String> {
        expressions
            .iter()
            .map(|expr| self.expression(expr))
            .collect()
    }

    /// Every operand with an operator is bracketed, so that no reader has to know the precedences.
    fn operand(&mut self, expr: &Expr) -> String {
        let text = self.expression(expr);
        let is_plain = matches!(
            expr,
            Expr::Runtime { .. } | Expr::Routine(..) | Expr::Field(..) | Expr::Prefix("!", _)
        );
        if (is_plain || expr.parts().is_empty()) && !text.starts_with('-') {
            text
        } else {
            format!("({text})")
        }
    }

    fn expression(&mut self, expr: &Expr) -> String {
        let language = self.language;
        match expr {
            Expr::Local(local) => self.name(*local),
            Expr::Word(word) => word.clone(),
            Expr::Unsigned(value) => language.unsigned(*value),
            Expr::Integer(value) => language.integer(*value),
            Expr::Real(value, precision) if *value < 0.0 => {
                format!("-{}", language.real(-value, *precision))
            }
            Expr::Real(value, precision) => language.real(value.abs(), *precision),
            Expr::Runtime { name, args, .. } => format!("{name}({})", self.all(args).join(", ")),
            Expr::Routine(callee, args) => format!(
                "{}({})",
                self.file.routines[*callee].name,
                self.all(args).join(", ")
            ),
            Expr::Prefix(symbol, operand) => format!("{symbol}{}", self.operand(operand)),
            Expr::Infix(symbol, sides) => {
                // A chain of sums reads from left to right, as it is computed.
                let is_chain = matches!(
                    (&sides[0], *symbol),
                    (Expr::Infix("+", _), "+") | (Expr::Infix("&&", _), "&&")
                );
                let left = if is_chain {
                    self.expression(&sides[0])
                } else {
                    self.operand(&sides[0])
                };
                format!("{left} {symbol} {}", self.operand(&sides[1]))
            }
            Expr::Choice(parts) => {
                let parts = self.all(&parts[..]);
                language.choice(&parts[0], &parts[1], &parts[2])
            }
            Expr::Field(whole, name) => format!("{}.{name}", self.operand(whole)),
            Expr::Cast(ty, value) => language.cast(*ty, &self.operand(value)),
        }
    }
}
