//! What the parts of one program's output share: names, lemmas so far, and common proof commands.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::Term;

use super::entry::Signature;
use super::imports::Imports;
use super::template::function_lemmas;
use crate::base::names::Names;
use crate::export::notation::{Notation, Text};
use crate::export::plan::elim::glossary::{Glossary, Scalar};
use crate::export::plan::elim::printer::{Abbreviate, Printer};
use crate::export::plan::elim::sharing;
use crate::export::plan::operator::{Definition, SIGN_NAME, power_name};
use crate::export::pvs::script::{self, expand, expand_abbreviations, quoted};
use crate::export::pvs::terms::{Program, Terms};
use crate::read::pvs::{Clashes, Original, Ty, entry_name};

/// What the output says of one program.
pub struct Request<'r> {
    /// The name of the theory that holds the proof.
    pub proof: &'r str,
    pub signature: Signature,
    /// `None` if the source was not PVS.
    pub original: Option<&'r Original>,
    /// The overloads that the output's imports bring in, for this program or another.
    pub clashes: &'r Clashes,
    pub imports: &'r Imports<'r>,
}

pub struct Writer<'w> {
    pub glossary: &'w Glossary<'w>,
    pub request: &'w Request<'w>,
    pub names: &'w mut Names,
    pub text: &'w mut String,
    pub program: Program<'w>,
    /// The lemmas that rewrite the output's functions to their models.
    pub links: Vec<String>,
    /// By function: the lemma that rewrites its original to its model.
    pub readings: FxHashMap<usize, String>,
    /// By type: the lemma that two of its values are equal if their parts are.
    pub extensional: IndexMap<Ty, String>,
}

/// The body of a definition.
pub struct Body {
    pub lets: String,
    /// The scalars of its value.
    pub values: Vec<String>,
}

pub fn write(glossary: &Glossary, request: &Request, names: &mut Names, text: &mut String) {
    let entry = entry_name(&glossary.subject.name, names);
    let mut writer = Writer {
        glossary,
        request,
        names,
        text,
        program: Program {
            functions: FxHashMap::default(),
            clashes: request.clashes,
        },
        links: Vec::new(),
        readings: FxHashMap::default(),
        extensional: IndexMap::new(),
    };
    let lemmas = function_lemmas(glossary);
    let symbols = glossary.subject.symbols.iter().enumerate();
    for (function, symbol) in symbols.filter(|(_, symbol)| !symbol.is_program) {
        if symbol.is_target {
            writer.function(function, lemmas.get(&function).copied());
        } else {
            writer.reading(function);
        }
    }
    // An entry with no parameters is the whole source, and no function of it.
    writer.reading(glossary.subject.source_function());
    writer.entry(&entry);
}

pub fn implies(conditions: &[String], conclusion: &str) -> String {
    if conditions.is_empty() {
        conclusion.into()
    } else {
        format!("{}\n      IMPLIES {conclusion}", conditions.join(" AND "))
    }
}

impl Writer<'_> {
    pub fn script(&mut self, formula: &str, commands: &[String]) {
        *self.text += &script::proof(formula, commands);
    }

    /// A scope for local names, which must not hide the output's global ones.
    pub fn scope(&self) -> Names {
        let mut scope = self.glossary.globals.scope();
        scope.avoid(self.names);
        scope
    }

    /// A call of the definition `name` of the proof.
    pub fn model(&self, name: &str, args: &[String]) -> String {
        let args: Vec<Text> = args.iter().map(Text::atom).collect();
        Terms::Imported(self.request.proof)
            .call_defined(name, &args)
            .text
    }

    /// Each result of the model of `function` at `args`.
    pub fn model_results(&self, function: usize, args: &[String]) -> Vec<String> {
        let results = &self.glossary.functions[function].results;
        results.iter().map(|name| self.model(name, args)).collect()
    }

    /// Opens these scalars of a model, and the abbreviations in them.
    pub fn open_model(&self, scalars: &[Scalar]) -> Vec<String> {
        let bodies: Vec<Term> = scalars.iter().map(|scalar| scalar.body).collect();
        let own = scalars.iter().map(|scalar| expand(scalar.name));
        own.chain(self.open_abbreviations(&bodies)).collect()
    }

    /// Opens all the abbreviations in `roots`.
    pub fn open_abbreviations(&self, roots: &[Term]) -> Vec<String> {
        let parts = self.glossary.theory.terms.reachable(roots, |_| true);
        expand_abbreviations(self.glossary, parts)
    }

    /// Rewrites with `lemmas`, and with the definitions that both sides spell differently.
    pub fn rewrites<S: AsRef<str>>(&self, lemmas: impl IntoIterator<Item = S>) -> String {
        let constants = quoted(["always", "never", "expt", "^"]);
        let powers = quoted(self.glossary.powers.iter().copied().map(power_name));
        let sign = quoted(self.glossary.has_sign.then_some(SIGN_NAME));
        format!("(auto-rewrite{constants}{powers}{sign}{})", quoted(lemmas))
    }

    /// Shows that an original's arguments are of its types, from the definedness of its model.
    pub fn typing(&self) -> String {
        let by_parts = quoted(self.extensional.values());
        format!(
            "(skosimp* :preds? t) (grind :if-match nil) (grind :if-match nil :rewrites ({by_parts}))"
        )
    }

    /// The text of `roots`, where the variables `free` have the names `names`.
    pub fn body(&self, free: &[Term], names: &[String], mut scope: Names, roots: &[Term]) -> Body {
        let terms = &self.glossary.theory.terms;
        // A root or a division stays where it is, under the tests that guard it.
        let mut partial = FxHashSet::default();
        for term in terms.reachable(roots, |_| true) {
            if Definition::of(&terms[term].op).requirement().is_some()
                || terms[term].args.iter().any(|arg| partial.contains(arg))
            {
                partial.insert(term);
            }
        }
        let mut printer = Printer {
            glossary: self.glossary,
            notation: &Terms::Program(&self.program),
            abbreviate: Abbreviate::Nothing,
            names: free.iter().copied().zip(names.iter().cloned()).collect(),
        };
        let can_name = |term| !partial.contains(&term);
        let lets = sharing::definitions(&mut printer, &mut scope, roots, None, can_name);
        Body {
            lets: lets
                .iter()
                .map(|(name, value)| format!("LET {name} = {value} IN\n    "))
                .collect(),
            values: printer
                .all(roots)
                .into_iter()
                .map(|value| value.text)
                .collect(),
        }
    }
}
