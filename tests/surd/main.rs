//! The tests of the `surd` library and command, as one binary to keep linking quick.

mod cases;
mod command_line;
mod evaluation;
mod language;
mod limits;
mod mutation;
mod prover_answers;
mod provers;
mod random_programs;
mod stored;
mod structure;
mod support;
