//! Cutting out the steps that one test, or some results, are computed by.

use std::collections::{BTreeMap, BTreeSet};

use super::{Block, Function, Kind, Step, Steps, Value, Var};

/// A straight run of steps, as a program of its own.
pub struct Slice {
    pub steps: Steps,
    /// For each of its parameters, the variable of the function that it was cut from.
    pub arguments: Vec<Var>,
}

impl Slice {
    /// Slices with the same shape compute the same from their parameters.
    pub fn shape(&self) -> (Vec<Kind>, Vec<Value>, Vec<Var>) {
        let function = self.steps.main();
        let kinds = function.parameters.iter().map(|&var| function.kind(var));
        let values = function.definitions().into_iter().flatten().cloned();
        (
            kinds.collect(),
            values.collect(),
            function.body.results.clone(),
        )
    }
}

pub struct Slicer<'f> {
    function: &'f Function,
    definitions: Vec<Option<&'f Value>>,
}

impl<'f> Slicer<'f> {
    pub fn new(function: &'f Function) -> Self {
        Slicer {
            function,
            definitions: function.definitions(),
        }
    }

    /// The steps from the inputs, and from signs that are known by then, to `roots`. `None` if a
    /// real on the way is chosen by a branch.
    pub fn slice(&self, roots: &[Var]) -> Option<Slice> {
        let (mut arguments, mut inner) = (BTreeSet::new(), BTreeSet::new());
        let mut pending = roots.to_vec();
        while let Some(var) = pending.pop() {
            let is_given = matches!(self.function.kind(var), Kind::Port(_) | Kind::Sign);
            if is_given && !roots.contains(&var) {
                arguments.insert(var);
            } else if inner.insert(var) {
                pending.extend(self.definitions[var]?.operands());
            }
        }
        // Operands have lower numbers than their results, so this order has them first.
        let order: Vec<Var> = arguments.iter().chain(&inner).copied().collect();
        let numbers: BTreeMap<Var, Var> = order.iter().copied().zip(0..).collect();
        let step = |var: &Var| {
            Some(Step::Define(
                numbers[var],
                self.definitions[*var]?.map(|own| numbers[&own]),
            ))
        };
        let function = Function {
            name: self.function.name.clone(),
            remark: self.function.variables[roots[0]].remark.clone(),
            variables: order
                .iter()
                .map(|&var| self.function.variables[var].clone())
                .collect(),
            parameters: (0..arguments.len()).collect(),
            body: Block {
                steps: inner.iter().map(step).collect::<Option<_>>()?,
                results: roots.iter().map(|root| numbers[root]).collect(),
            },
        };
        Some(Slice {
            steps: Steps(vec![function]),
            arguments: arguments.into_iter().collect(),
        })
    }
}
