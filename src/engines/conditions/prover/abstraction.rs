//! Stating a step over variables, so that no checker has to look inside large terms.

use rustc_hash::FxHashMap;
use surd_check::internal::{Sort, Term};

use crate::engines::proof::Recorder;

/// The variables that such steps share, by position and sort.
#[derive(Default)]
pub struct Variables(FxHashMap<(usize, Sort), Term>);

pub struct Abstraction<'a> {
    variables: &'a mut Variables,
    /// Whether a term is to be replaced by a variable.
    is_cut: &'a dyn Fn(Term) -> bool,
    images: FxHashMap<Term, Term>,
    bindings: Vec<(Term, Term)>,
}

impl<'a> Abstraction<'a> {
    pub fn new(variables: &'a mut Variables, is_cut: &'a dyn Fn(Term) -> bool) -> Self {
        Abstraction {
            variables,
            is_cut,
            images: FxHashMap::default(),
            bindings: Vec::new(),
        }
    }

    pub fn image(&mut self, recorder: &mut Recorder, term: Term) -> Term {
        if let Some(&image) = self.images.get(&term) {
            return image;
        }
        let image = if recorder.as_constant(term).is_some() {
            term
        } else if (self.is_cut)(term) {
            let sort = recorder.terms.sort(term);
            let entry = self.variables.0.entry((self.bindings.len(), sort));
            let variable = *entry.or_insert_with(|| recorder.terms.variable(sort));
            self.bindings.push((variable, term));
            variable
        } else {
            let node = recorder.terms[term].clone();
            let args: Vec<Term> = node
                .args
                .iter()
                .map(|&arg| self.image(recorder, arg))
                .collect();
            recorder.make(node.op, &args)
        };
        self.images.insert(term, image);
        image
    }

    /// Each variable with the term that it stands for.
    pub fn into_bindings(self) -> Vec<(Term, Term)> {
        self.bindings
    }
}
