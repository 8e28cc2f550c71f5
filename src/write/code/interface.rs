//! The entry's name, inputs and results.

use super::encoding::Encoding;
use super::fixed::{FixedPoint, Scale};
use super::ranges::{self, Limit};
use super::routine::{Language, Type};
use crate::base::error::Result;
use crate::base::names::Names;
use crate::engines::elim::Elimination;
use crate::program::flat::part_names;
use crate::program::{Precision, ScalarType};

/// One scalar of the inputs or the results.
pub struct Port {
    pub name: String,
    /// `None` for a truth value.
    pub encoding: Option<Encoding>,
    /// What the source assumes of an input.
    pub limits: Vec<Limit>,
}

pub struct Interface {
    pub name: String,
    pub inputs: Vec<Port>,
    pub results: Vec<Port>,
    pub is_fixed_point: bool,
    /// The floats that the source computes in.
    pub precision: Precision,
    /// All these names.
    pub names: Names,
}

/// `scale` is that of a real, if reals are in fixed point.
fn encoding(ty: ScalarType, scale: Option<Result<Scale>>) -> Result<Option<Encoding>> {
    Ok(match (ty, scale) {
        (ScalarType::Bool, _) => None,
        (ScalarType::Int, _) => Some(Encoding::Integer),
        (ScalarType::Num | ScalarType::Float, Some(scale)) => Some(Encoding::Fixed(scale?)),
        (ScalarType::Num, None) => Some(Encoding::Float(Precision::Double)),
        (ScalarType::Float, None) => Some(Encoding::Float(Precision::Single)),
    })
}

impl Port {
    pub fn ty(&self) -> Type {
        self.encoding.map_or(Type::Truth, Encoding::ty)
    }
}

impl Interface {
    /// The types are those of the source, as a target knows only reals.
    pub fn new(
        result: &Elimination,
        wanted: &str,
        fixed: Option<&FixedPoint>,
        language: &dyn Language,
    ) -> Result<Self> {
        let (source, limits, mut names) = (
            &result.source,
            ranges::limits(result),
            Names::new(language.lexicon()),
        );
        let mut name = |wanted: &str, is_parameter: bool| {
            names.fresh(&language.legal(&names, wanted, is_parameter))
        };
        let entry = name(wanted, false);
        let mut inputs = Vec::new();
        for input in &source.inputs {
            let scalars = input.ty.scalars().flat();
            for (part, &ty) in part_names(&input.name, scalars.len()).iter().zip(&scalars) {
                let own = limits.iter().filter(|(name, _)| *name == input.name);
                inputs.push(Port {
                    name: name(part, true),
                    encoding: encoding(ty, fixed.map(|fixed| fixed.input(&input.name)))?,
                    limits: own.map(|&(_, limit)| limit).collect(),
                });
            }
        }
        let (scalars, mut results) = (source.result.scalars().flat(), Vec::new());
        for (part, &ty) in part_names("result", scalars.len()).iter().zip(&scalars) {
            results.push(Port {
                name: name(part, true),
                encoding: encoding(ty, fixed.map(|fixed| Ok(fixed.results)))?,
                limits: Vec::new(),
            });
        }
        Ok(Interface {
            name: entry,
            inputs,
            results,
            is_fixed_point: fixed.is_some(),
            precision: source.precision,
            names,
        })
    }

    /// Lines that say what the fixed-point numbers mean.
    pub fn scales(&self) -> Vec<String> {
        let line = |port: &Port| {
            let Encoding::Fixed(scale) = port.encoding? else {
                return None;
            };
            let (name, bits, fraction) = (&port.name, scale.bits(), scale.fraction);
            Some(format!(
                "`{name}` has {bits} bits with its sign, in units of 2^-{fraction}."
            ))
        };
        self.inputs
            .iter()
            .chain(&self.results)
            .filter_map(line)
            .collect()
    }
}
