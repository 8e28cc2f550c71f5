//! The choices that one run hands to the next: which calls of a function share one target
//! function, which roots are clamped, whether branches borrow denominators, and whether factors
//! are taken out.
//!
//! A function's parameters take the common template of the arguments of all its calls. Those
//! depend on the results of other functions, so the program is run again while templates still
//! grow, which settles them in dependency order. A function whose own result can reach its
//! argument has no such order: it gets a copy for each template.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Expr, Term, Terms};

use super::sums::Factoring;
use super::template::{Cell, Template};
use crate::engines::proof::Kind;
use crate::program::lower::Lowered;

/// What a branch without a denominator does where the other branch has one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Denominators {
    /// It is brought over that denominator, where that can be done.
    Borrowed,
    /// It has the denominator 1.
    Own,
}

pub struct Plan {
    /// The `letf` nodes whose calls share a template, with that template so far.
    shared: FxHashMap<usize, Option<Template>>,
    /// The source's roots that are taken as `sqrt(max(q, 0))`. Every run numbers them alike.
    clamped: FxHashSet<Term>,
    denominators: Denominators,
    factoring: Factoring,
    is_outdated: bool,
    has_merged: bool,
    has_borrowed: bool,
    has_factored: bool,
}

impl Plan {
    /// A plan in which each template of arguments gets a copy of its function.
    fn copying(denominators: Denominators, factoring: Factoring) -> Self {
        Plan {
            shared: FxHashMap::default(),
            clamped: FxHashSet::default(),
            denominators,
            factoring,
            is_outdated: false,
            has_merged: false,
            has_borrowed: false,
            has_factored: false,
        }
    }

    /// A plan in which calls share a template, unless their function lies on a cycle.
    pub fn sharing(program: &Lowered, denominators: Denominators, factoring: Factoring) -> Self {
        let cyclic = on_cycles(program);
        let functions = program
            .reach
            .keys()
            .filter(|function| !cyclic.contains(function));
        let shared = functions.map(|&function| (function, None)).collect();
        Plan {
            shared,
            ..Plan::copying(denominators, factoring)
        }
    }

    /// A new plan that treats denominators and factors like this one, but shares no template.
    pub fn without_sharing(&self) -> Self {
        Plan::copying(self.denominators, self.factoring)
    }

    /// Whether the plan changed after a part of the last run had followed it.
    pub fn is_outdated(&self) -> bool {
        self.is_outdated
    }

    /// Whether a call has had a more general template than its own.
    pub fn has_merged(&self) -> bool {
        self.has_merged
    }

    /// Whether a branch has borrowed a denominator.
    pub fn has_borrowed(&self) -> bool {
        self.has_borrowed
    }

    pub fn borrows_denominators(&self) -> bool {
        self.denominators == Denominators::Borrowed
    }

    pub fn note_borrowed(&mut self) {
        self.has_borrowed = true;
    }

    pub fn factoring(&self) -> Factoring {
        self.factoring
    }

    /// Whether a run has taken out a factor, or regrouped a sum.
    pub fn has_factored(&self) -> bool {
        self.has_factored
    }

    pub fn note_factored(&mut self) {
        self.has_factored = true;
    }

    /// The template that the calls of `function` so far share.
    pub fn template_of(&self, function: usize) -> Option<&Template> {
        self.shared.get(&function)?.as_ref()
    }

    /// Notes a call that alone would have the template `own`, and that has got `used`.
    pub fn note_call(&mut self, function: usize, own: &Template, used: &Template) {
        let Some(shared) = self.shared.get_mut(&function) else {
            return;
        };
        if let Some(planned) = shared {
            // If the template grew, the earlier calls have used one that is no longer the plan's.
            let grew = planned != used;
            self.is_outdated |= grew;
            self.has_merged |= grew || own != used;
        }
        *shared = Some(used.clone());
    }

    pub fn clamped(&self) -> &FxHashSet<Term> {
        &self.clamped
    }

    /// Adds to the roots that are clamped.
    pub fn clamp(&mut self, roots: &FxHashSet<Term>) {
        self.is_outdated |= !roots.is_subset(&self.clamped);
        self.clamped.extend(roots);
    }

    /// Begins a run: moves the templates from the table of the last run to that of the next.
    pub fn transfer(&mut self, old: &Terms, new: &mut Terms) {
        self.is_outdated = false;
        // The order in which terms are made shows in the output, so it must not be a hash order.
        let mut templates: Vec<_> = self.shared.iter_mut().collect();
        templates.sort_by_key(|(function, _)| **function);
        let templates = templates
            .into_iter()
            .filter_map(|(_, template)| template.as_mut());
        let mut copies = FxHashMap::default();
        for cell in templates.flat_map(Template::cells_mut) {
            let Cell::Fixed(fixed) = *cell else { continue };
            // A term that cannot be copied becomes an open cell, with a number that no other has.
            let open = Cell::Open(usize::MAX - fixed.0);
            *cell = copy_term(old, new, &mut copies, fixed).map_or(open, Cell::Fixed);
        }
    }
}

/// `top` in the `new` table, unless it holds a call: the old run's functions are gone. `copies`
/// has the answers so far.
fn copy_term(
    old: &Terms,
    new: &mut Terms,
    copies: &mut FxHashMap<Term, Option<Term>>,
    top: Term,
) -> Option<Term> {
    for term in old.reachable(&[top], |term| !copies.contains_key(&term)) {
        if !copies.contains_key(&term) {
            let node = &old[term];
            let args: Option<Vec<Term>> = node.args.iter().map(|arg| copies[arg]).collect();
            let args = args.filter(|_| Kind::of(&node.op).function().is_none());
            copies.insert(
                term,
                args.and_then(|args| new.make(node.op.clone(), &args).ok()),
            );
        }
    }
    copies[&top]
}

/// The `letf` nodes whose result can flow into their argument. A test carries no root, so it
/// passes nothing on.
fn on_cycles(program: &Lowered) -> FxHashSet<usize> {
    // The graph has a vertex for each node, for each function's argument and for each slot, in
    // three ranges of numbers. An edge says that a value flows from one into the other.
    let count = program.tree.nodes.len();
    let (argument_of, slot) = (
        |function: usize| count + function,
        |slot: usize| 2 * count + slot,
    );
    let mut edges = Vec::new();
    for (node, expr) in program.tree.nodes.iter().enumerate() {
        let binder = program.binders[node];
        let slots = |names: usize| (binder..binder + names).map(slot);
        match expr {
            Expr::Name(_) => edges.push((slot(binder), node)),
            Expr::Call(_, argument) => {
                let (_, _, body) = program.function(binder);
                edges.extend([(*argument, argument_of(binder)), (body, node)]);
            }
            Expr::Let {
                pattern,
                value,
                scope,
            } => {
                edges.extend(slots(pattern.leaves().len()).map(|slot| (*value, slot)));
                edges.push((*scope, node));
            }
            Expr::Letf { pattern, scope, .. } => {
                edges.extend(slots(pattern.leaves().len()).map(|slot| (argument_of(node), slot)));
                edges.push((*scope, node));
            }
            Expr::Apply(op, _) if op.is_comparison() => {}
            Expr::Apply(..) | Expr::Tuple(_) | Expr::Fst(_) | Expr::Snd(_) => {
                edges.extend(expr.children().into_iter().map(|child| (child, node)));
            }
        }
    }
    // A function is on a cycle if its argument is in a component with anything else.
    let components = kosaraju_scc(&DiGraph::<(), (), usize>::from_edges(edges));
    let cycles = components
        .into_iter()
        .filter(|component| component.len() > 1)
        .flatten();
    cycles
        .filter_map(|vertex| {
            vertex
                .index()
                .checked_sub(count)
                .filter(|&node| node < count)
        })
        .collect()
}
