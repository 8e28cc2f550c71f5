//! The back end for Coq.

mod elim;
mod lemmas;
mod rewrite;
mod simplify;
mod taylor;
mod terms;

use super::backend::{Backend, ElimNeeds};
use super::document::Document;
use super::plan::elim::glossary::{Glossary, Style};
use super::plan::elim::theory::Detail;
use super::plan::lemmas::{Lemmas, Node};
use super::plan::rewrite::Derivation;
use super::plan::simplify::outline::Outline;
use crate::base::error::Result;
use crate::base::names::{Lexicon, Names};
use terms::Terms;

/// Coq's keywords, and the names that one kind of file relies on.
macro_rules! lexicon {
    ($names:literal) => {
        Lexicon {
            extra: "'",
            reserved: concat!(
                "as at by cofix else end exists exists2 fix for forall fun if IF in is let match mod \
                 of return then using where with struct Axiom Axioms Admitted admit Abort CoFixpoint \
                 Conjecture Definition Fixpoint Hypothesis Lemma Parameter Parameters Proof Prop Qed \
                 SProp Set Theorem Type Variable R I True False Rabs sqrt ",
                $names
            ),
            ignores_case: false,
        }
    };
}

static ELIM_LEXICON: Lexicon = lexicon!(
    "bool true false andb orb negb eqb fst snd pair prod pow Rmin Rmax Reqb Rneb Rltb Rleb Rgtb \
     Rgeb Reqb_refl Reqb_intro Reqb_elim must_hold must_fail clash andb_prop proj1 proj2 conj \
     eqb_prop eqb_reflx injective_projections sqrt_pos sqrt_sqrt Rle_dec Rge_dec Rcase_abs Rle_ge \
     Rge_le sign_of"
);

static LEMMA_LEXICON: Lexicon = lexicon!(
    "Ropp Rdiv decide choice hole_ local_ classically by_change in_not in_test in_then in_else \
     in_formula in_term in_forall in_exists in_left_and in_right_and in_left_or in_right_or \
     in_left_implies in_right_implies in_left_iff in_right_iff exp ln sin cos sinh cosh atan Rpower"
);

pub struct Coq;

impl Backend for Coq {
    fn extension(&self) -> &'static str {
        "v"
    }

    fn lexicon(&self) -> &'static Lexicon {
        &LEMMA_LEXICON
    }

    fn lemmas(&self, lemmas: &Lemmas, _name: &str) -> Result<Document> {
        Ok(lemmas::write(lemmas))
    }

    fn elim_needs(&self) -> ElimNeeds {
        ElimNeeds {
            lexicon: &ELIM_LEXICON,
            detail: Detail {
                every_step: false,
                truth_tables: true,
                each_congruence: false,
            },
            style: Style::Structured,
        }
    }

    fn begin_elim(&self, _name: &str, scope: &[&str]) -> Document {
        begin(scope, elim::PRELUDE)
    }

    fn write_elim(&self, glossary: &mut Glossary, document: &mut Document) {
        elim::write(glossary, document);
    }

    fn simplifications(
        &self,
        outlines: Vec<Outline>,
        mut names: Names,
        _name: &str,
    ) -> Result<Document> {
        Ok(simplify::write(&outlines, &mut names))
    }

    fn derivations(&self, derivations: Vec<Derivation>, _name: &str) -> Result<Document> {
        rewrite::write(derivations)
    }

    fn enclosures(
        &self,
        proofs: &[surd_check::internal::taylor::Proof],
        name: &str,
    ) -> Option<Document> {
        taylor::enclosures(proofs, self.names(name))
    }
}

/// The start of a file. `scope` has lines that say what it proves.
fn begin(scope: &[&str], prelude: &str) -> Document {
    Document::new(format!("(* {} *)\n{prelude}", scope.join("\n   ")))
}

/// Has Coq list the axioms that `theorem` rests on. `surd prove` insists on seeing each list.
fn report_axioms(theorem: &str, document: &mut Document) {
    document.text += &format!("Print Assumptions {theorem}.\n");
    document.axiom_reports += 1;
}

/// A name, or text in parentheses.
fn formula(node: &Node) -> String {
    node.spell(&Terms::Propositions).text
}
