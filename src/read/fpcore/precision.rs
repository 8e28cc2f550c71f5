//! The floats that a core computes in.

use super::core::{Cores, annotated, property};
use crate::base::error::{Error, Result};
use crate::program::Precision;
use crate::read::sexpr::parse::Sexpr;

/// The one precision of the core at `position` and of those that it calls. It is an error if
/// running their program in that precision would not round as they do.
pub fn of(cores: &Cores, position: usize, callees: &[usize]) -> Result<Precision> {
    let own = stated(cores.all[position].parts()?.properties)?;
    let precision = own.map_or(Precision::Double, |(precision, _)| precision);
    let require_same = |properties| match stated(properties)? {
        Some((other, at)) if other != precision => Err(not_modelled(at, "mixed precision")),
        Some(_) | None => Ok(()),
    };
    for &core in [position].iter().chain(callees) {
        let parts = cores.all[core].parts()?;
        require_same(parts.properties)?;
        for part in parts.arguments.parts().chain(parts.body.parts()) {
            match part.application() {
                Some(("!", items)) => require_same(annotated(items, part)?.0)?,
                // It is read as a product and a sum, which round twice.
                Some(("fma", [_, _, _])) if cores.callee("fma", core).is_none() => {
                    return Err(not_modelled(part, "the single rounding of `fma`"));
                }
                _ => {}
            }
        }
    }
    Ok(precision)
}

fn stated(properties: &[Sexpr]) -> Result<Option<(Precision, &Sexpr)>> {
    if let Some(mode) = property(properties, ":round")
        && mode.word() != Some("nearestEven")
    {
        return Err(not_modelled(mode, "this rounding mode"));
    }
    let Some(value) = property(properties, ":precision") else {
        return Ok(None);
    };
    match value.word() {
        Some("binary32") => Ok(Some((Precision::Single, value))),
        Some("binary64") => Ok(Some((Precision::Double, value))),
        _ => Err(not_modelled(value, "this precision")),
    }
}

fn not_modelled(at: &Sexpr, what: &str) -> Error {
    at.error(format!(
        "{what} is not modelled: surd runs a core in binary32 or binary64 throughout, \
         and rounds each operation to nearest"
    ))
}
