//! The declared widths of fixed-point inputs and results.

use std::fmt;

use rustc_hash::FxHashMap;

use crate::base::error::{Error, Result};

const WORD_BITS: u32 = 64;

/// A signed integer of `whole + fraction` bits that stands for itself times `2^-fraction`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scale {
    whole: u32,
    pub fraction: u32,
}

impl Scale {
    fn parse(text: &str) -> Result<Scale> {
        let (whole, fraction) = text.split_once('.').unwrap_or((text, "0"));
        match (whole.trim().parse::<u8>(), fraction.trim().parse::<u8>()) {
            (Ok(whole @ 1..), Ok(fraction)) => Some(Scale {
                whole: whole.into(),
                fraction: fraction.into(),
            }),
            _ => None,
        }
        .filter(|scale| scale.bits() <= WORD_BITS)
        .ok_or_else(|| {
            Error::input(format!(
                "{text:?} is not a width: write the bits before the point, the sign among them, \
                 and those after it, such as 16.8, with at most {WORD_BITS} in all"
            ))
        })
    }

    pub fn bits(self) -> u32 {
        self.whole + self.fraction
    }
}

impl fmt::Display for Scale {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.whole, self.fraction)
    }
}

#[derive(Clone, Debug)]
pub struct FixedPoint {
    named: FxHashMap<String, Scale>,
    others: Option<Scale>,
    pub results: Scale,
    /// The widths of the inputs, as they were given.
    declaration: String,
}

impl FixedPoint {
    /// `inputs` is a list such as `16.8,T=12.4`, whose names must be among `known`.
    pub fn parse(inputs: &str, results: &str, known: &[&str]) -> Result<Self> {
        let (mut named, mut others) = (FxHashMap::default(), None);
        for item in inputs.split(',') {
            let earlier = match item
                .rsplit_once('=')
                .map(|(name, scale)| (name.trim(), scale))
            {
                Some((name, _)) if !known.contains(&name) => {
                    return Err(Error::input(format!(
                        "{name:?} has a width but is not an input"
                    )));
                }
                Some((name, scale)) => named.insert(name.into(), Scale::parse(scale)?),
                None => others.replace(Scale::parse(item)?),
            };
            if earlier.is_some() {
                return Err(Error::input(format!(
                    "{item:?} declares a width a second time"
                )));
            }
        }
        Ok(FixedPoint {
            named,
            others,
            results: Scale::parse(results)?,
            declaration: inputs.into(),
        })
    }

    /// The widths as a certificate records them.
    pub fn to_words(&self) -> Vec<String> {
        vec![
            format!("fixed={}", self.declaration),
            format!("fixed-result={}", self.results),
        ]
    }

    pub fn input(&self, name: &str) -> Result<Scale> {
        self.named
            .get(name)
            .copied()
            .or(self.others)
            .ok_or_else(|| {
                Error::input(format!(
                    "the input `{name}` has no width: declare one as {name}=16.8"
                ))
            })
    }
}
