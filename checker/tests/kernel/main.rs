//! The kernel's tests, a module for each rule or theory, as one binary to keep linking quick.

mod claim;
mod command;
mod format;
mod guard;
mod identity;
mod instance;
mod limits;
mod pde;
mod print;
mod propagate;
mod quotient;
mod refute;
mod replace;
mod rewrite;
mod root;
mod safety;
mod select;
mod sign;
mod simplify;
mod support;
mod taylor;
mod terms;
mod thesis_rules;
mod unfold;
