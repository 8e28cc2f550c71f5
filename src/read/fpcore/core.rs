//! The parts of a core, and which cores it calls.

use crate::program::ScalarType;
use rustc_hash::{FxHashMap, FxHashSet};

use super::TRUTH_VALUE;
use crate::base::error::Result;
use crate::read::sexpr::parse::Sexpr;

pub struct Core<'s> {
    pub whole: &'s Sexpr,
    /// A malformed core keeps it, so that its calls are not taken for something else.
    pub identifier: Option<&'s str>,
    parts: Result<Parts<'s>>,
}

#[derive(Clone, Copy)]
pub struct Parts<'s> {
    pub arguments: &'s Sexpr,
    /// Keywords and their values in turn.
    pub properties: &'s [Sexpr],
    pub body: &'s Sexpr,
}

/// The cores of a file.
pub struct Cores<'s> {
    pub all: Vec<Core<'s>>,
    /// The positions of the cores with each identifier.
    identifiers: FxHashMap<&'s str, Vec<usize>>,
}

/// Splits `:key value ... last`.
pub fn annotated<'s>(items: &'s [Sexpr], at: &Sexpr) -> Result<(&'s [Sexpr], &'s Sexpr)> {
    let (last, properties) = items
        .split_last()
        .ok_or_else(|| at.error("this has no body"))?;
    for pair in properties.chunks(2) {
        pair[0]
            .keyword()
            .ok_or_else(|| pair[0].expected("a property such as `:name`"))?;
        if pair.len() == 1 {
            return Err(pair[0].error("this property needs a value, and then a body"));
        }
    }
    Ok((properties, last))
}

pub fn property<'s>(properties: &'s [Sexpr], keyword: &str) -> Option<&'s Sexpr> {
    properties
        .chunks(2)
        .find(|pair| pair[0].keyword() == Some(keyword))
        .map(|pair| &pair[1])
}

/// Rounding to integers is part of an algorithm, unlike rounding to floats.
pub fn require_real(properties: &[Sexpr]) -> Result<()> {
    match property(properties, ":precision") {
        Some(value) if value.word() == Some("integer") => {
            Err(value.error("integer precision is outside the fragment"))
        }
        _ => Ok(()),
    }
}

impl<'s> Core<'s> {
    fn new(whole: &'s Sexpr) -> Self {
        // The identifier is optional. It is there if a name comes before the list of arguments.
        let (identifier, rest) = match whole.application() {
            Some(("FPCore", [name, rest @ ..])) if name.symbol().is_ok() => (name.word(), rest),
            Some(("FPCore", rest)) => (None, rest),
            _ => (None, &[][..]),
        };
        let parts = match rest {
            [arguments, rest @ ..] if arguments.list().is_some() => {
                annotated(rest, whole).map(|(properties, body)| Parts {
                    arguments,
                    properties,
                    body,
                })
            }
            _ => Err(whole.expected("(FPCore (ARGUMENTS) PROPERTIES BODY)")),
        };
        Core {
            whole,
            identifier,
            parts,
        }
    }

    pub fn parts(&self) -> Result<Parts<'s>> {
        self.parts.clone()
    }

    pub fn property(&self, keyword: &str) -> Option<&'s Sexpr> {
        property(self.parts.as_ref().ok()?.properties, keyword)
    }

    pub fn title(&self) -> Option<&'s str> {
        self.property(":name").and_then(Sexpr::text)
    }

    /// An argument is a `Float` if the core is in binary32, and it has no other precision itself.
    pub fn parameters(&self) -> Result<Vec<(&'s Sexpr, ScalarType)>> {
        let is_single = |precision: &Sexpr| precision.word() == Some("binary32");
        let number = |own: Option<&Sexpr>| {
            if self.property(":precision").is_some_and(is_single) && own.is_none_or(is_single) {
                ScalarType::Float
            } else {
                ScalarType::Num
            }
        };
        let parameter = |argument: &'s Sexpr| match argument.application() {
            None => Ok((argument, number(None))),
            Some(("!", items)) => {
                let (properties, name) = annotated(items, argument)?;
                require_real(properties)?;
                let ty = match property(properties, TRUTH_VALUE) {
                    Some(_) => ScalarType::Bool,
                    None => number(property(properties, ":precision")),
                };
                Ok((name, ty))
            }
            Some(_) => Err(argument.error("an array argument is outside the fragment")),
        };
        self.parts()?
            .arguments
            .items()?
            .iter()
            .map(parameter)
            .collect()
    }
}

impl<'s> Cores<'s> {
    pub fn new(text: &'s [Sexpr]) -> Self {
        let (all, mut identifiers) = (
            Vec::from_iter(text.iter().map(Core::new)),
            FxHashMap::default(),
        );
        for (position, core) in all.iter().enumerate() {
            if let Some(identifier) = core.identifier {
                identifiers
                    .entry(identifier)
                    .or_insert_with(Vec::new)
                    .push(position);
            }
        }
        Cores { all, identifiers }
    }

    /// The core that `name` means inside the core at `caller`: the last one before it.
    pub fn callee(&self, name: &str, caller: usize) -> Option<usize> {
        let named = self.identifiers.get(name)?;
        named[..named.partition_point(|&other| other < caller)]
            .last()
            .copied()
    }

    /// The parts of the `:pre` of the core at `position` that `and` joins.
    pub fn preconditions(&self, position: usize) -> Vec<&'s Sexpr> {
        let mut pending = Vec::from_iter(self.all[position].property(":pre"));
        let mut conjuncts = Vec::new();
        while let Some(part) = pending.pop() {
            match part.application() {
                Some(("and", parts)) if self.callee("and", position).is_none() => {
                    pending.extend(parts.iter().rev());
                }
                Some(_) | None => conjuncts.push(part),
            }
        }
        conjuncts
    }

    /// Each call in a part of the core at `caller`: the name in it, and the core that it means.
    pub fn calls(&self, part: &'s Sexpr, caller: usize) -> Vec<(&'s Sexpr, usize)> {
        let (mut calls, mut bindings) = (Vec::new(), FxHashSet::default());
        for items in part.parts().filter_map(Sexpr::list) {
            let Some(head) = items.first() else { continue };
            if head.list().is_some() {
                // A list of bindings, whose elements only look like calls.
                let names = items.iter().filter_map(|binding| binding.list()?.first());
                bindings.extend(names.map(|name| name.span.start));
            } else if !bindings.contains(&head.span.start) {
                let callee = head.word().and_then(|name| self.callee(name, caller));
                calls.extend(callee.map(|callee| (head, callee)));
            }
        }
        calls
    }
}
