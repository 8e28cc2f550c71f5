//! The Boolean program G that tests whether the source is defined. A guard must compute it.
//!
//! G tests conditions in the order in which a run of the source meets them, and evaluates a part
//! of the source only after that part has passed its test. So G is defined on all inputs, provided
//! that the conditions it skips never fail, which is the claim `may_fail`.

use std::collections::{HashMap, HashSet};

use super::assumptions::{Assumption, assumptions, leading};
use super::extract::{Extracted, extract};
use super::meaning::Translation;
use super::program::{Expr, Program};
use crate::budget::Budget;
use crate::error::Reason;
use crate::term::{Op, Sort};
use crate::tree::Tree;

/// Which conditions a test covers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Extent {
    /// The leading assumptions, and those that may fail.
    Listed,
    /// For the test of such an assumption, of which `may_fail` says nothing.
    All,
}

/// A Boolean node, or `None` for `true`.
type Test = Option<usize>;

/// G for `source`. Each of its origins is a node of the source.
pub fn definedness(
    source: &Program,
    meanings: &Translation,
    may_fail: &[usize],
    budget: &mut Budget,
) -> Result<Extracted, Reason> {
    let leading = leading(source).assumptions.into_iter();
    let leading = leading.map(|(node, _)| node);
    let mut builder = Builder {
        source,
        meanings,
        assumptions: assumptions(source),
        listed: may_fail.iter().copied().chain(leading).collect(),
        companions: companions(source, meanings),
        graph: source.clone(),
        tests: HashMap::new(),
    };
    let mut origins: Vec<usize> = (0..source.nodes.len()).collect();
    // In this order children come before their parents, and a function's body before its calls.
    for &node in &meanings.order {
        for extent in [Extent::All, Extent::Listed] {
            let test = builder.test(node, extent);
            builder.tests.insert((node, extent), test);
        }
        origins.resize(builder.graph.nodes.len(), node);
    }
    let root = builder.spelled(builder.tests[&(source.root(), Extent::Listed)]);
    origins.resize(builder.graph.nodes.len(), source.root());
    let mut test = extract(&builder.graph, root, budget)?;
    test.origins = test.origins.iter().map(|&node| origins[node]).collect();
    Ok(test)
}

/// The Boolean function that tests the body of a function of the source.
#[derive(Clone)]
struct Companion {
    /// No other function has it.
    name: String,
    body: usize,
}

/// By the number of the source's function.
fn companions(source: &Program, meanings: &Translation) -> HashMap<(usize, Extent), Companion> {
    let mut functions = Vec::new();
    for node in &meanings.order {
        if let Expr::Letf { name, body, .. } = &source.nodes[*node] {
            functions.push((meanings.functions[node], name, *body));
        }
    }
    let mut taken: HashSet<String> = functions.iter().map(|own| own.1.clone()).collect();
    let (mut companions, mut clashes) = (HashMap::new(), 1_usize);
    for (function, own_name, body) in functions {
        for (extent, suffix) in [(Extent::Listed, "defined"), (Extent::All, "checked")] {
            let mut name = format!("{own_name}_{suffix}");
            while !taken.insert(name.clone()) {
                clashes += 1;
                name = format!("{own_name}_{suffix}_{clashes}");
            }
            companions.insert((function, extent), Companion { name, body });
        }
    }
    companions
}

struct Builder<'p> {
    source: &'p Program,
    meanings: &'p Translation,
    assumptions: HashMap<usize, Assumption>,
    listed: HashSet<usize>,
    companions: HashMap<(usize, Extent), Companion>,
    /// The source's nodes, then those of the tests, which share them.
    graph: Program,
    /// By node of the source.
    tests: HashMap<(usize, Extent), Test>,
}

impl Builder<'_> {
    /// The test of `node`, from those of its children.
    fn test(&mut self, node: usize, extent: Extent) -> Test {
        let expr = &self.source.nodes[node];
        let children = expr.children().into_iter();
        let mut parts: Vec<Test> = children.map(|c| self.tests[&(c, extent)]).collect();
        let is_tested = extent == Extent::All || self.listed.contains(&node);
        match expr {
            Expr::Let { pattern, value, .. } => match self.assumptions.get(&node) {
                Some(&Assumption { test, .. }) if is_tested => {
                    parts = vec![self.tests[&(test, Extent::All)], Some(test), parts[1]];
                }
                assumption => {
                    // An assumption that is not listed holds, and nothing in its test fails.
                    parts[0] = parts[0].filter(|_| assumption.is_none());
                    parts[1] = parts[1].map(|scope| {
                        self.graph.push(Expr::Let {
                            pattern: pattern.clone(),
                            value: *value,
                            scope,
                        })
                    });
                }
            },
            Expr::Letf { .. } => return parts[1].map(|scope| self.functions_around(node, scope)),
            Expr::Call(_, argument) => {
                let companion = &self.companions[&(self.meanings.functions[&node], extent)];
                let call = Expr::Call(companion.name.clone(), *argument);
                parts.push(self.tests[&(companion.body, extent)].map(|_| self.graph.push(call)));
            }
            Expr::Apply(Op::If, args) => {
                parts = vec![parts[0], self.choice(args[0], parts[1], parts[2])];
            }
            Expr::Apply(Op::And, args) => parts[1] = self.choice(args[0], parts[1], None),
            Expr::Apply(Op::Or, args) => parts[1] = self.choice(args[0], None, parts[1]),
            Expr::Apply(Op::Sqrt, args) if is_tested => {
                parts.push(self.versus_zero(args[0], Op::Ge));
            }
            Expr::Apply(Op::Div, args) if is_tested => {
                parts.push(self.versus_zero(args[1], Op::Ne));
            }
            Expr::Apply(..) | Expr::Name(_) | Expr::Tuple(_) | Expr::Fst(_) | Expr::Snd(_) => {}
        }
        let parts = parts.into_iter().flatten();
        parts.reduce(|first, second| self.apply(Op::And, vec![first, second]))
    }

    /// `scope` under the function at the `letf` node `node` and its companions.
    fn functions_around(&mut self, node: usize, scope: usize) -> usize {
        let Expr::Letf {
            name,
            pattern,
            input,
            output,
            body,
            ..
        } = &self.source.nodes[node]
        else {
            unreachable!("the node is a letf")
        };
        let define = |name, output, body, scope| Expr::Letf {
            name,
            pattern: pattern.clone(),
            input: input.clone(),
            output,
            body,
            scope,
        };
        let mut whole = (self.graph).push(define(name.clone(), output.clone(), *body, scope));
        // They stand before the function, as its body may call an earlier one of the same name.
        for extent in [Extent::All, Extent::Listed] {
            let test = self.spelled(self.tests[&(*body, extent)]);
            let name = &self.companions[&(self.meanings.functions[&node], extent)].name;
            whole = (self.graph).push(define(name.clone(), Tree::Leaf(Sort::Bool), test, whole));
        }
        whole
    }

    fn choice(&mut self, condition: usize, yes: Test, no: Test) -> Test {
        yes.or(no)?;
        let args = vec![condition, self.spelled(yes), self.spelled(no)];
        Some(self.apply(Op::If, args))
    }

    fn versus_zero(&mut self, operand: usize, relation: Op) -> Test {
        let zero = self.apply(Op::Num(0.into()), Vec::new());
        Some(self.apply(relation, vec![operand, zero]))
    }

    fn spelled(&mut self, test: Test) -> usize {
        test.unwrap_or_else(|| self.apply(Op::True, Vec::new()))
    }

    fn apply(&mut self, op: Op, args: Vec<usize>) -> usize {
        self.graph.push(Expr::Apply(op, args))
    }
}
