//! The tests of the `surd` library and command, as one binary to keep linking quick.

mod cases;
mod code_interface;
mod command_line;
mod evaluation;
mod fpcore;
mod generated_code;
mod language;
mod limits;
mod mutation;
mod nasalib;
mod prover_answers;
mod provers;
mod pvs;
mod random_programs;
mod rec;
mod rewrite_exports;
mod rewrite_oracles;
mod rewrite_scripts;
mod round_trip;
mod simplify;
mod simplify_models;
mod size;
mod smtlib;
mod stored;
mod structure;
mod support;
