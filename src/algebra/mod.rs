//! The engines' arithmetic. It shares no code with the kernel's: two implementations are the point.

pub(crate) mod echelon;
pub(crate) mod groebner;
pub(crate) mod jets;
pub(crate) mod meter;
pub(crate) mod polynomial;
pub(crate) mod positivity;
pub(crate) mod range;
pub(crate) mod rational;
pub(crate) mod real;
pub(crate) mod refutation;
pub(crate) mod series_graph;
mod simplex;
pub mod store;
