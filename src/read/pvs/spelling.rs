//! How an output spells its names. Its writer and its reader must agree on that.

use crate::base::names::{Lexicon, Names};

pub static LEXICON: Lexicon = Lexicon {
    extra: "?",
    reserved: "all and andthen array as assuming assumption auto_rewrite axiom begin but by cases \
        challenge claim closure codatatype coinductive cond conjecture containing conversion \
        corecursive corollary datatype else elsif end endassuming endcases endcond endif endtable \
        exists exporting expression fact false for forall formula from function has_type if iff implies \
        importing in inductive judgement lambda law lemma let library macro measure nonempty_type not o \
        obligation of or orelse postulate proposition recursive sublemma subtype_of subtypes table then \
        theorem theory true type var when where with xor real bool boolean sqrt abs min max total_sqrt \
        total_div sqrt_def pos_times_gt pos_times_ge div_cancel2 reals always never truth_values id identity expt rational_pred integer_pred \
        sign_of posreal nnreal nzreal negreal npreal",
    ignores_case: true,
};

/// The end of the comment above each transformed definition.
pub const ENTRY_MARKER: &str = "with exact tests.";

/// The name that the output gives the entry of this claim.
pub fn entry_name(claim: &str, names: &mut Names) -> String {
    names.fresh(claim.split('#').next().unwrap_or_default())
}
