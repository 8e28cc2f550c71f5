//! The search for inputs at which floats branch differently from the reals, or give NaN.
//!
//! | module | job |
//! |---|---|
//! | `code`, `machine` | the program as steps, and running them |
//! | `floats`, `exact`, `bounds` | three kinds of run |
//! | `outcome` | what the first two are compared by |
//! | `space`, `explorer` | the allowed inputs, and points that reach each test |
//! | `walk` | from such a point to the test's boundary |
//! | `witness`, `vectors` | what is made of the points there |
//! | `search` | the budget, and the order of it all |
//! | `plane` | the floats around a witness, for a picture |
//!
//! docs/unstable.md describes the method.

mod bounds;
mod code;
mod exact;
mod explorer;
mod floats;
mod machine;
pub mod notation;
mod outcome;
pub mod plane;
mod search;
mod space;
mod vectors;
mod walk;
mod witness;

use crate::base::error::Result;
use crate::base::stack::with_deep_stack;
use crate::program::{Precision, Program};
use code::Code;
pub use outcome::Outcome;
use search::Search;
use vectors::Vector;
pub use vectors::csv;
pub use witness::{Effect, Fault, Witness};

pub struct Options {
    pub seed: u64,
    /// The budget, in hundredths of the usual one.
    pub effort_percent: usize,
    pub wants_vectors: bool,
}

/// What the search found in one program.
pub struct Findings<'p> {
    pub program: &'p Program,
    pub precision: Precision,
    /// How many comparisons and signs it has, outside its assumptions.
    pub tests: usize,
    /// How many of them were reached at a point where it is defined.
    pub reached: usize,
    /// At how many points floats and reals were compared.
    pub compared: usize,
    /// At how many exact arithmetic met its limit.
    pub too_costly: usize,
    /// At most one for each operation. Those that change the result come first.
    pub witnesses: Vec<Witness>,
    pub vectors: Vec<Vector>,
}

pub fn search<'p>(program: &'p Program, options: &Options) -> Result<Findings<'p>> {
    if let Some(reason) = &program.unmodelled_rounding {
        return Err(reason.clone());
    }
    with_deep_stack(|| {
        let code = Code::of(program)?;
        let mut search = Search::new(program, &code, program.precision, options);
        search.find_witnesses()?;
        if options.wants_vectors {
            search.find_vectors();
        }
        search.finish()
    })
}
