//! What a program means: a value and a definedness term for each node.
//!
//! A tuple becomes its scalars and a `let` name the terms of its value. A function stays folded:
//! it becomes a symbol over the parameters of the functions around it and its own.

use std::collections::{HashMap, HashSet};

use super::program::{Expr, Pattern, Program, SIGN, Type, is_name};
use crate::budget::Budget;
use crate::error::{Reason, require};
use crate::term::{Function, Op, Term, Terms};
use crate::tree::{MAX_NESTING, MAX_WIDTH, Tree};

/// The meaning of a node, given that the definitions around it were defined.
#[derive(Clone, Debug)]
pub struct Meaning {
    /// Its value wherever it is defined.
    pub value: Tree<Term>,
    /// Whether evaluating it meets no division by zero and no root of a negative number.
    pub defined: Term,
}

/// The meaning of a whole program.
#[derive(Debug)]
pub struct Translation {
    /// The meaning of each node.
    pub nodes: Vec<Meaning>,
    /// The function that each `letf` node defines and each call node calls.
    pub functions: HashMap<usize, usize>,
    /// The nodes in the order of the text, each after its children.
    pub order: Vec<usize>,
}

impl Translation {
    /// The meaning of the root.
    pub fn whole(&self) -> &Meaning {
        &self.nodes[self.nodes.len() - 1]
    }

    /// What the node `call` passes for its function's parameters.
    pub fn arguments(&self, call: usize, terms: &Terms) -> Vec<Term> {
        terms[self.nodes[call].value.flat()[0]].args.clone()
    }
}

/// Checks the names and types of `program` and translates it.
pub fn translate<'p>(
    program: &'p Program,
    inputs: &[(&'p str, Tree<Term>)],
    terms: &mut Terms,
    budget: &mut Budget,
) -> Result<Translation, Reason> {
    // A node gets one meaning, but a shared node could stand in two scopes and need two.
    require(program.is_tree(), Reason::NotATree)?;
    let mut translator = Translator {
        terms,
        budget,
        meanings: vec![None; program.nodes.len()],
        symbols: HashMap::new(),
        values: HashMap::new(),
        functions: HashMap::new(),
        parameters: Vec::new(),
    };
    translator.bind(inputs.to_vec())?;
    let mut order = Vec::new();
    // A node is visited before each of its children, and once more after the last.
    let mut pending = vec![(program.root(), program.nodes[program.root()].children(), 0)];
    while let Some((index, children, done)) = pending.pop() {
        let node = &program.nodes[index];
        translator.adjust_scope(index, node, done)?;
        if let Some(&child) = children.get(done) {
            pending.push((index, children, done + 1));
            pending.push((child, program.nodes[child].children(), 0));
            continue;
        }
        let meaning = translator.meaning(index, node)?;
        let width = meaning.value.leaves().len();
        let fits = width <= MAX_WIDTH && meaning.value.nesting() <= MAX_NESTING;
        require(fits, Reason::TupleTooLarge)?;
        translator.budget.spend(width)?;
        translator.meanings[index] = Some(meaning);
        order.push(index);
    }
    Ok(Translation {
        nodes: translator.meanings.into_iter().flatten().collect(),
        functions: translator.symbols,
        order,
    })
}

struct Translator<'p, 'k> {
    terms: &'k mut Terms,
    budget: &'k mut Budget,
    meanings: Vec<Option<Meaning>>,
    symbols: HashMap<usize, usize>,
    /// What each name is bound to, innermost last.
    values: HashMap<&'p str, Vec<Tree<Term>>>,
    functions: HashMap<&'p str, Vec<Callee<'p>>>,
    /// The parameters of the functions being defined, outermost first.
    parameters: Vec<Term>,
}

#[derive(Clone, Copy)]
struct Callee<'p> {
    symbol: usize,
    /// How many parameters it takes from the functions around it.
    enclosing: usize,
    input: &'p Type,
    output: &'p Type,
}

impl<'p> Translator<'p, '_> {
    fn of(&self, child: usize) -> &Meaning {
        self.meanings[child].as_ref().expect("children come first")
    }

    fn type_of(&self, value: &Tree<Term>) -> Type {
        value.map(&mut |&term| self.terms.sort(term))
    }

    /// Binds and unbinds the names of a definition when `done` of its children are translated.
    fn adjust_scope(&mut self, index: usize, node: &'p Expr, done: usize) -> Result<(), Reason> {
        match node {
            // The names are bound only after the value, which must not see them.
            Expr::Let { pattern, value, .. } if done == 1 => {
                self.bind_pattern(pattern, &self.of(*value).value.clone())?;
            }
            Expr::Let { pattern, .. } if done == 2 => self.unbind(pattern),
            Expr::Letf { pattern, input, .. } if done == 0 => {
                require(input.is_canonical(), Reason::WrongType)?;
                // The body is translated once, over new variables, and stands for every call.
                let parameters = input.map(&mut |&sort| self.terms.variable(sort));
                self.parameters.extend(parameters.flat());
                self.bind_pattern(pattern, &parameters)?;
            }
            Expr::Letf {
                name,
                pattern,
                input,
                output,
                body,
                ..
            } if done == 1 => {
                require(is_name(name), Reason::BadName(name.clone()))?;
                let Meaning { value, defined } = self.of(*body).clone();
                require(self.type_of(&value) == *output, Reason::WrongType)?;
                self.budget.spend(self.parameters.len())?;
                let symbol = self.terms.define(Function {
                    parameters: self.parameters.clone(),
                    results: value.flat(),
                    defined,
                });
                let enclosing = self.parameters.len() - input.leaves().len();
                self.parameters.truncate(enclosing);
                self.unbind(pattern);
                self.symbols.insert(index, symbol);
                // The name enters scope only after the body, so a function cannot call itself.
                self.functions.entry(name).or_default().push(Callee {
                    symbol,
                    enclosing,
                    input,
                    output,
                });
            }
            Expr::Letf { name, .. } => drop(self.functions.entry(name).or_default().pop()),
            Expr::Let { .. }
            | Expr::Name(_)
            | Expr::Apply(..)
            | Expr::Tuple(_)
            | Expr::Fst(_)
            | Expr::Snd(_)
            | Expr::Call(..) => {}
        }
        Ok(())
    }

    fn bind_pattern(&mut self, pattern: &'p Pattern, value: &Tree<Term>) -> Result<(), Reason> {
        require(pattern.is_canonical(), Reason::WrongType)?;
        let parts = value.split(pattern).ok_or(Reason::WrongType)?;
        let names = pattern.leaves().into_iter().map(String::as_str);
        self.bind(names.zip(parts).collect())
    }

    fn bind(&mut self, bindings: Vec<(&'p str, Tree<Term>)>) -> Result<(), Reason> {
        let mut seen = HashSet::new();
        for (name, value) in bindings {
            // The claim is shown as program text, in which an arbitrary string could pass for code.
            require(is_name(name), Reason::BadName(name.into()))?;
            require(seen.insert(name), Reason::RepeatedName(name.into()))?;
            require(value.is_canonical(), Reason::WrongType)?;
            self.values.entry(name).or_default().push(value);
        }
        Ok(())
    }

    fn unbind(&mut self, pattern: &'p Pattern) {
        for name in pattern.leaves() {
            self.values.entry(name).or_default().pop();
        }
    }

    /// The meaning of `node`, from those of its children.
    fn meaning(&mut self, index: usize, node: &'p Expr) -> Result<Meaning, Reason> {
        let children = node.children();
        // By default a node needs all its children defined, even the value of a `let` that is never
        // used. The lazy operators weaken this below.
        let mut conditions: Vec<Term> = children.iter().map(|&c| self.of(c).defined).collect();
        let mut values: Vec<_> = children.iter().map(|&c| self.of(c).value.clone()).collect();
        let value = match node {
            Expr::Name(name) => {
                let bound = self.values.get(&name[..]).and_then(|stack| stack.last());
                bound.ok_or(Reason::UnboundName(name.clone()))?.clone()
            }
            Expr::Tuple(_) if values.len() < 2 => return Err(Reason::WrongType),
            Expr::Tuple(_) => Tree::tuple(values),
            Expr::Fst(_) => values[0].halves().ok_or(Reason::WrongType)?.0,
            Expr::Snd(_) => values[0].halves().ok_or(Reason::WrongType)?.1,
            Expr::Let { .. } => values.remove(1),
            // Defining a function evaluates nothing. Its body's conditions arise at each call.
            Expr::Letf { scope, .. } => return Ok(self.of(*scope).clone()),
            Expr::Call(name, _) => self.call(index, name, &values[0], &mut conditions)?,
            Expr::Apply(Op::If, _) => self.choice(&values, &mut conditions)?,
            Expr::Apply(op, _) => Tree::Leaf(self.operation(op, values, &mut conditions)?),
        };
        let defined = self.terms.all(&conditions)?;
        Ok(Meaning { value, defined })
    }

    fn call(
        &mut self,
        index: usize,
        name: &str,
        argument: &Tree<Term>,
        conditions: &mut Vec<Term>,
    ) -> Result<Tree<Term>, Reason> {
        let callee = self.functions.get(name).and_then(|stack| stack.last());
        let callee = *callee.ok_or(Reason::UnboundName(name.into()))?;
        require(self.type_of(argument) == *callee.input, Reason::WrongType)?;
        self.symbols.insert(index, callee.symbol);
        // The body may read the parameters of the functions around its definition. The call is
        // inside those same functions, so their parameters are the first of the present ones.
        let args = [&self.parameters[..callee.enclosing], &argument.flat()].concat();
        if self.terms.truth() != self.terms.functions()[callee.symbol].defined {
            conditions.push(self.terms.make(Op::Defined(callee.symbol), &args)?);
        }
        let mut results = Vec::new();
        for scalar in 0..callee.output.leaves().len() {
            self.budget.spend(args.len())?;
            results.push(self.terms.make(Op::Result(callee.symbol, scalar), &args)?);
        }
        Ok(callee.output.refill(results))
    }

    fn choice(
        &mut self,
        values: &[Tree<Term>],
        conditions: &mut Vec<Term>,
    ) -> Result<Tree<Term>, Reason> {
        let [Tree::Leaf(test), yes, no] = values else {
            return Err(Reason::WrongType);
        };
        require(self.type_of(yes) == self.type_of(no), Reason::WrongType)?;
        let mut scalars = Vec::new();
        for (a, b) in yes.flat().into_iter().zip(no.flat()) {
            scalars.push(self.terms.make(Op::If, &[*test, a, b])?);
        }
        let taken = only_if(self.terms, *test, conditions[1], conditions[2])?;
        *conditions = vec![conditions[0], taken];
        Ok(yes.refill(scalars))
    }

    fn operation(
        &mut self,
        op: &Op,
        mut values: Vec<Tree<Term>>,
        conditions: &mut Vec<Term>,
    ) -> Result<Term, Reason> {
        // With these, a program could name a variable or a function's result directly, and so
        // escape the scopes and the conditions of a call.
        let is_of_the_logic = matches!(
            op,
            Op::Var(..) | Op::Input(_) | Op::Result(..) | Op::Defined(_) | Op::Iff
        );
        require(!is_of_the_logic, Reason::NotAProgramOperator)?;
        // Here the operator would be printed as text that reads back as a call of that function.
        let is_hidden = || {
            self.functions
                .get(SIGN)
                .is_some_and(|stack| !stack.is_empty())
        };
        require(
            *op != Op::Sign || !is_hidden(),
            Reason::HiddenOperator(SIGN),
        )?;
        // In a program, `min` and `max` take one pair. As terms they take its two halves.
        if matches!(op, Op::Min | Op::Max) {
            let [Tree::Tuple(pair)] = &values[..] else {
                return Err(Reason::WrongType);
            };
            values = pair.clone();
        }
        let scalars = values.iter().all(|value| matches!(value, Tree::Leaf(_)));
        require(scalars, Reason::WrongType)?;
        let args: Vec<Term> = values.iter().flat_map(Tree::flat).collect();
        let value = self.terms.make(op.clone(), &args)?;
        conditions.extend(requirement(op, &args, self.terms)?);
        // The second operand is evaluated only where the first does not decide.
        let truth = self.terms.truth();
        if *op == Op::And {
            conditions[1] = only_if(self.terms, args[0], conditions[1], truth)?;
        } else if *op == Op::Or {
            conditions[1] = only_if(self.terms, args[0], truth, conditions[1])?;
        }
        Ok(value)
    }
}

/// What `op` needs of its operands' values. `None` if it is defined wherever they are.
pub fn requirement(op: &Op, args: &[Term], terms: &mut Terms) -> Result<Option<Term>, Reason> {
    let zero = terms.natural(0);
    Ok(match op {
        Op::Sqrt => Some(terms.make(Op::Ge, &[args[0], zero])?),
        Op::Div => Some(terms.make(Op::Ne, &[args[1], zero])?),
        Op::Num(_) | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Pow(_) => None,
        Op::Abs | Op::Sign | Op::Min | Op::Max => None,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => None,
        Op::True | Op::False | Op::Not | Op::And | Op::Or => None,
        Op::If | Op::Var(..) | Op::Input(_) | Op::Result(..) | Op::Defined(_) | Op::Iff => {
            return Err(Reason::NotAProgramOperator);
        }
    })
}

/// Only the branch that `test` selects has to meet its condition.
pub fn only_if(terms: &mut Terms, test: Term, yes: Term, no: Term) -> Result<Term, Reason> {
    let truth = terms.truth();
    if yes == truth && no == truth {
        Ok(truth)
    } else {
        terms.make(Op::If, &[test, yes, no])
    }
}
