//! The global names of an export, the free names of its terms, and abbreviations for large terms.
//!
//! Terms are shared, but provers read trees. So a term above a certain size becomes a definition
//! of its own. Terms that differ only in their variables share one.

use std::collections::BTreeSet;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Op, Sort, Term};

use super::subject::Subject;
use super::theory::{Link, Reason, Theory, Use, formulas};
use crate::base::names::{Names, comment};
use crate::export::plan::operator::{Definition, Head, Operator, SIGN_NAME, power_name};

/// A term with more nodes than this, not counting its free names, is abbreviated.
const MAX_WRITTEN: usize = 48;
/// Comparing larger trees is slow, so even a definition written with `let` stops at such a term.
const MAX_UNSHARED: usize = 4000;

/// How a language writes definitions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Style {
    /// With `let` and tuples.
    Structured,
    /// One scalar each, with the source's `let`s as definitions of their own.
    Scalar,
}

/// What the variables of a definition or a lemma are called.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    /// As the user calls them, where they have such names.
    Users,
    /// `var_0`, `var_1` and so on.
    Numbered,
}

/// One result of a function, or its definedness, in the scalar style.
pub struct Scalar<'g> {
    pub name: &'g str,
    /// The operator that calls it.
    pub op: Op,
    pub body: Term,
}

pub struct Abbreviation {
    pub name: String,
    /// The first of the terms that it stands for.
    pub term: Term,
    /// Whether the term is so large that even a definition with `let` must use this name.
    pub is_heavy: bool,
}

pub struct FunctionNames {
    /// One name, or in the scalar style one for each result.
    pub results: Vec<String>,
    pub defined: String,
    /// The inputs that it takes before its parameters.
    pub inputs: Vec<Term>,
}

/// A global definition.
#[derive(Clone, Copy)]
pub enum Entry {
    Function(usize),
    Abbreviation(usize),
}

/// A term up to the names of its variables.
#[derive(PartialEq, Eq, Hash)]
enum Shape {
    Free(Sort),
    Named(Term),
    /// An operator, and each operand's shape with the positions of its free names among the term's.
    Compound(Op, Vec<(usize, Vec<usize>)>),
}

struct Facts {
    /// Its variables and inputs, in order of first occurrence.
    free: Rc<[Term]>,
    shape: usize,
    /// Its size as a tree, with all abbreviations in use.
    written: usize,
    /// Its size as a tree, with only the heavy ones.
    unshared: usize,
}

pub struct Glossary<'g> {
    pub subject: &'g Subject,
    pub theory: &'g Theory,
    pub functions: Vec<FunctionNames>,
    pub lemmas: Vec<String>,
    pub abbreviations: Vec<Abbreviation>,
    /// Each after those that it uses.
    pub entries: Vec<Entry>,
    /// The exponents in use, with those that unfolding them needs.
    pub powers: BTreeSet<u32>,
    pub has_sign: bool,
    pub globals: Names,
    facts: FxHashMap<Term, Facts>,
    shapes: IndexSet<Shape>,
    by_shape: FxHashMap<usize, usize>,
    /// The functions whose definedness a term mentions.
    asked_about: FxHashSet<usize>,
}

impl<'g> Glossary<'g> {
    pub fn new(subject: &'g Subject, theory: &'g Theory, style: Style, mut globals: Names) -> Self {
        let mut functions = Vec::new();
        for symbol in &subject.symbols {
            let (name, count) = (&symbol.name, symbol.results.leaves().len());
            let results = if style == Style::Scalar && count > 1 {
                (1..=count)
                    .map(|index| globals.fresh(&format!("{name}_{index}")))
                    .collect()
            } else {
                vec![globals.fresh(name)]
            };
            let defined = globals.fresh(&format!("{name}_defined"));
            functions.push(FunctionNames {
                results,
                defined,
                inputs: Vec::new(),
            });
        }
        // A lemma keeps the name that the proof gave it. The others are named after their step, or
        // after how they are proved.
        let lemmas = theory
            .lemmas
            .iter()
            .map(|lemma| match (lemma.step, &lemma.reason) {
                (Some(step), _) => match &theory.steps[step].lemma {
                    Some(name) => globals.fresh(name),
                    None => globals.fresh(&format!("step_{step}")),
                },
                (None, Reason::Basic(basic)) => globals.fresh(&format!("{}_rule", basic.name())),
                (None, _) => globals.fresh("general_rule"),
            });
        let mut glossary = Glossary {
            subject,
            theory,
            functions,
            lemmas: lemmas.collect(),
            abbreviations: Vec::new(),
            entries: Vec::new(),
            powers: BTreeSet::new(),
            has_sign: false,
            globals,
            facts: FxHashMap::default(),
            shapes: IndexSet::new(),
            by_shape: FxHashMap::default(),
            asked_about: FxHashSet::default(),
        };
        glossary.survey(style);
        glossary
    }

    /// The terms of a function's definition.
    pub fn body(&self, function: usize) -> Vec<Term> {
        let function = &self.theory.terms.functions()[function];
        [&function.results[..], &[function.defined]].concat()
    }

    /// The terms that lemmas mention: those of steps, or of general lemmas.
    fn mentioned(&self, in_steps: bool) -> Vec<Term> {
        let mut roots = Vec::new();
        for lemma in self
            .theory
            .lemmas
            .iter()
            .filter(|lemma| lemma.step.is_some() == in_steps)
        {
            roots.extend(formulas(&lemma.sequent));
            let Reason::Chain(links) = &lemma.reason else {
                continue;
            };
            for link in links {
                match link {
                    Link::Gate(gate) => roots.push(*gate),
                    Link::Use(used) => {
                        roots.extend(formulas(&used.sequent));
                        roots.extend(used.bindings.iter().map(|binding| binding.1));
                    }
                }
            }
        }
        roots
    }

    /// Describes every term and function, each after its parts.
    fn survey(&mut self, style: Style) {
        let terms = &self.theory.terms;
        let mut roots = self.mentioned(true);
        let mut order = Vec::new();
        for function in 0..self.functions.len() {
            roots.extend(self.body(function));
            // A function comes after the terms of its body, and so before its calls.
            order.push((
                self.body(function).into_iter().max().unwrap_or(Term(0)),
                Some(function),
            ));
        }
        // Only the terms of programs and steps get abbreviations. General lemmas are written out.
        let concrete: FxHashSet<Term> = terms.reachable(&roots, |_| true).into_iter().collect();
        roots.extend(
            self.mentioned(false)
                .into_iter()
                .chain(self.subject.inputs.iter().copied()),
        );
        order.extend(
            terms
                .reachable(&roots, |_| true)
                .into_iter()
                .map(|term| (term, None)),
        );
        // Terms are numbered after their parts, so this order has everything after what it uses.
        order.sort_unstable();
        // Without `let`, an abbreviation is the only way to keep the name that the user gave a
        // term.
        let definitions = self
            .subject
            .source_definitions
            .iter()
            .filter(|_| style == Style::Scalar);
        let named: FxHashSet<Term> = definitions
            .copied()
            .filter(|&term| !terms[term].args.is_empty())
            .collect();
        self.subject
            .inputs
            .iter()
            .for_each(|&input| self.describe(input, false, false));
        for (term, function) in order {
            let Some(function) = function else {
                self.describe(term, named.contains(&term), concrete.contains(&term));
                continue;
            };
            // The kernel lets a body mention the inputs. In a prover they must be parameters.
            let mut inputs = self.free_in(&self.body(function));
            inputs.retain(|&free| matches!(terms[free].op, Op::Input(_)));
            inputs.sort_unstable();
            let is_program = self.subject.symbols[function].is_program;
            self.functions[function].inputs = if is_program {
                self.subject.inputs.clone()
            } else {
                inputs
            };
            self.entries.push(Entry::Function(function));
        }
    }

    /// Records the facts of a term, and abbreviates it if it is large or the user has named it.
    fn describe(&mut self, term: Term, is_named: bool, is_concrete: bool) {
        let terms = &self.theory.terms;
        let operands = self.operands(term);
        let is_free = matches!(Head::of(&terms[term].op, terms.sort(term)), Head::Free);
        let free: IndexSet<Term> = if is_free {
            IndexSet::from([term])
        } else {
            self.free_in(&operands).into_iter().collect()
        };
        // The positions tell `x - y` from `y - x` where both occur in one term, although each on
        // its own has the same shape.
        let placed = |operand: &Term| {
            let facts = &self.facts[operand];
            (
                facts.shape,
                facts
                    .free
                    .iter()
                    .filter_map(|name| free.get_index_of(name))
                    .collect(),
            )
        };
        let shape = if is_free {
            Shape::Free(terms.sort(term))
        } else if is_named {
            Shape::Named(term)
        } else {
            Shape::Compound(
                terms[term].op.clone(),
                operands.iter().map(placed).collect(),
            )
        };
        let shape = self.shapes.insert_full(shape).0;
        let total = |size: fn(&Facts) -> usize| {
            1 + operands.iter().map(|o| size(&self.facts[o])).sum::<usize>()
        };
        let (mut written, mut unshared) =
            (total(|facts| facts.written), total(|facts| facts.unshared));
        // An abbreviation is applied to all its free names, so those do not count as a saving.
        let is_heavy = unshared > MAX_UNSHARED + free.len();
        if is_named || is_heavy || written > MAX_WRITTEN + free.len() {
            // To the terms above it, it now counts as a name applied to its free names.
            written = 1 + free.len();
            unshared = if is_heavy { written } else { unshared };
            if is_concrete && !self.by_shape.contains_key(&shape) {
                let wanted = self.subject.names.get(&term).filter(|_| is_named);
                let name = self
                    .globals
                    .fresh(&wanted.map_or("aux".into(), |name| format!("let_{name}")));
                self.by_shape.insert(shape, self.abbreviations.len());
                self.entries
                    .push(Entry::Abbreviation(self.abbreviations.len()));
                self.abbreviations.push(Abbreviation {
                    name,
                    term,
                    is_heavy,
                });
            }
        }
        if let Op::Defined(function) = terms[term].op {
            self.asked_about.insert(function);
        }
        self.has_sign |= terms[term].op == Op::Sign;
        if let Op::Pow(exponent) = terms[term].op {
            // A power unfolds into its two halves, so those need definitions too.
            let mut pending = vec![exponent];
            while let Some(n) = pending.pop() {
                if self.powers.insert(n) && n > 1 {
                    pending.extend([n / 2, n - n / 2]);
                }
            }
        }
        self.facts.insert(
            term,
            Facts {
                free: free.into_iter().collect(),
                shape,
                written,
                unshared,
            },
        );
    }

    /// The arguments of a term, after the inputs that its function takes.
    pub fn operands(&self, term: Term) -> Vec<Term> {
        let node = &self.theory.terms[term];
        if let Definition::Function(function) = Definition::of(&node.op) {
            [&self.functions[function].inputs[..], &node.args].concat()
        } else {
            node.args.clone()
        }
    }

    pub fn free(&self, term: Term) -> &[Term] {
        &self.facts[&term].free
    }

    pub fn free_in(&self, terms: &[Term]) -> Vec<Term> {
        let all: IndexSet<Term> = terms
            .iter()
            .flat_map(|&term| self.free(term))
            .copied()
            .collect();
        all.into_iter().collect()
    }

    /// What a lemma is quantified over: inputs first, each kind in its order of definition.
    pub fn variables(&self, lemma: usize) -> Vec<Term> {
        let mut free = self.free_in(&formulas(&self.theory.lemmas[lemma].sequent));
        free.sort_by_key(|&name| {
            if let Op::Var(number, _) = self.theory.terms[name].op {
                (true, number)
            } else {
                (false, name.0)
            }
        });
        free
    }

    /// The term for each variable of the lemma that is used.
    pub fn arguments(&self, used: &Use) -> Vec<Term> {
        let values: FxHashMap<Term, Term> = used.bindings.iter().copied().collect();
        let value = |variable| values.get(&variable).copied().unwrap_or(variable);
        self.variables(used.lemma).into_iter().map(value).collect()
    }

    /// Whether the proof gives this lemma a name, as it does for that of each function.
    pub fn is_named(&self, lemma: usize) -> bool {
        let step = self.theory.lemmas[lemma].step;
        step.is_some_and(|step| self.theory.steps[step].lemma.is_some())
    }

    /// People read the named lemmas, so their statements keep the user's names.
    pub fn naming(&self, lemma: usize) -> Naming {
        if self.is_named(lemma) {
            Naming::Users
        } else {
            Naming::Numbered
        }
    }

    /// The lemma that states the equality.
    pub fn claim(&self) -> usize {
        self.lemma_of(self.subject.claim)
    }

    /// The lemma of a step that has a name.
    pub fn lemma_of(&self, step: usize) -> usize {
        let found = self
            .theory
            .lemmas
            .iter()
            .rposition(|lemma| lemma.step == Some(step));
        found.expect("a step with a name has a lemma")
    }

    /// Whether `lemma` states the equality or the total claim.
    pub fn is_theorem(&self, lemma: usize) -> bool {
        self.theory.lemmas[lemma].step == Some(self.subject.claim) || lemma + 1 == self.lemmas.len()
    }

    /// A function's inputs and parameters.
    pub fn parameters(&self, function: usize) -> Vec<Term> {
        [
            &self.functions[function].inputs[..],
            &self.theory.terms.functions()[function].parameters,
        ]
        .concat()
    }

    pub fn abbreviation(&self, term: Term) -> Option<usize> {
        self.by_shape.get(&self.facts.get(&term)?.shape).copied()
    }

    /// The name of the definition that unfolding `term` opens, in the scalar style.
    pub fn unfolded_name(&self, term: Term) -> String {
        let terms = &self.theory.terms;
        match Head::of(&terms[term].op, terms.sort(term)) {
            Head::Result { function, index } => self.functions[function].results[index].clone(),
            Head::Defined { function } => self.functions[function].defined.clone(),
            Head::Operator(Operator::Pow(exponent)) => power_name(exponent),
            Head::Operator(Operator::Sign) => SIGN_NAME.into(),
            Head::Free | Head::Number(_) | Head::Operator(_) => {
                unreachable!("only calls, powers and signs have definitions")
            }
        }
    }

    /// The body of a function's definedness predicate, if the export needs one.
    pub fn definedness(&self, function: usize) -> Option<Term> {
        let is_needed =
            self.subject.symbols[function].is_partial || self.asked_about.contains(&function);
        is_needed.then_some(self.theory.terms.functions()[function].defined)
    }

    /// A function's results in the scalar style.
    pub fn results(&self, function: usize) -> Vec<Scalar<'_>> {
        let bodies = &self.theory.terms.functions()[function].results;
        let scalar = |(index, &body): (usize, &Term)| Scalar {
            name: &self.functions[function].results[index],
            op: Op::Result(function, index),
            body,
        };
        bodies.iter().enumerate().map(scalar).collect()
    }

    /// A function's results, and then its definedness if the export needs that.
    pub fn scalars(&self, function: usize) -> Vec<Scalar<'_>> {
        let mut scalars = self.results(function);
        scalars.extend(self.definedness(function).map(|body| Scalar {
            name: &self.functions[function].defined,
            op: Op::Defined(function),
            body,
        }));
        scalars
    }

    /// Local names for `free`, and the scope that holds them.
    pub fn local_names(&self, free: &[Term], naming: Naming) -> (FxHashMap<Term, String>, Names) {
        let mut scope = self.globals.scope();
        let name = |(index, &term): (usize, &Term)| match self
            .subject
            .names
            .get(&term)
            .filter(|_| naming == Naming::Users)
        {
            Some(name) => (term, scope.fresh_beside(name, Some(&self.globals))),
            None => (term, format!("var_{index}")),
        };
        (free.iter().enumerate().map(name).collect(), scope)
    }

    /// What a lemma is for, in words.
    pub fn purpose(&self, lemma: usize) -> Option<String> {
        let step = &self.theory.steps[self.theory.lemmas[lemma].step?];
        let line = step
            .line
            .map(|line| format!(", line {line}"))
            .unwrap_or_default();
        Some(comment(&format!("{}{line}", step.label)))
    }
}
