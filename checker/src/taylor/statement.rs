//! A claim that has been checked, in words.

use std::collections::HashMap;

use num_traits::Zero;

use super::{Axis, Expansion, Function, Node, Series, is_at_most};
use crate::budget::Budget;
use crate::error::Reason;
use crate::number::Rational;
use crate::theory::SHOWN;
use crate::written::print_polynomial;

const MAX_SHOWN_DEPTH: usize = 200;

impl Axis {
    /// Its distance from the centre, as a factor.
    pub fn offset(&self) -> String {
        match self.centre.to_string() {
            centre if centre == "0" => self.name.clone(),
            centre if centre.starts_with('-') => format!("({} + {})", self.name, &centre[1..]),
            centre => format!("({} - {centre})", self.name),
        }
    }
}

impl Series {
    /// The polynomial of the listed values, in the distances from the centre.
    pub fn polynomial(&self) -> impl Iterator<Item = (Rational, Vec<usize>)> {
        self.coefficients.iter().filter(|(_, value, _)| !value.0.is_zero()).map(
            |(exponents, value, _)| {
                let factors = exponents
                    .iter()
                    .enumerate()
                    .flat_map(|(axis, &n)| std::iter::repeat_n(axis, n as usize));
                (value.clone(), factors.collect())
            },
        )
    }
}

fn write(
    claim: &Expansion,
    names: &HashMap<usize, &str>,
    node: usize,
    depth: usize,
    text: &mut String,
    budget: &mut Budget,
) -> Result<(), Reason> {
    budget.spend(1)?;
    if text.len() > SHOWN || depth > MAX_SHOWN_DEPTH {
        text.push_str("...");
        return Ok(());
    }
    if let Some(name) = names.get(&node).filter(|_| depth > 0) {
        text.push_str(name);
        return Ok(());
    }
    let along = |axis: &usize| format!(", {})", claim.variables[*axis].name);
    let (before, between, after) = match &claim.nodes[node] {
        Node::Number(value) if value.0.is_integer() && *value.0.numer() >= 0.into() => {
            (value.to_string(), "", String::new())
        }
        Node::Number(value) => (format!("({value})"), "", String::new()),
        Node::Variable(axis) => (claim.variables[*axis].name.clone(), "", String::new()),
        Node::Same(_) => (String::new(), "", String::new()),
        Node::Neg(_) => ("(-".into(), "", ")".into()),
        Node::Add(..) => ("(".into(), " + ", ")".into()),
        Node::Sub(..) => ("(".into(), " - ", ")".into()),
        Node::Mul(..) => ("(".into(), " * ", ")".into()),
        Node::Div(..) => ("(".into(), " / ", ")".into()),
        Node::Apply(Function::Power(power), _) => ("(".into(), "", format!("^({power}))")),
        Node::Apply(function, _) => (format!("{function:?}(").to_lowercase(), "", ")".into()),
        Node::Diff(_, axis) => ("diff(".into(), "", along(axis)),
        Node::Int(_, axis) => ("int(".into(), "", along(axis)),
    };
    text.push_str(&before);
    for (index, operand) in claim.nodes[node].clone().operands().enumerate() {
        text.push_str(if index == 0 { "" } else { between });
        write(claim, names, *operand, depth + 1, text, budget)?;
    }
    text.push_str(&after);
    Ok(())
}

pub fn in_words(claim: &Expansion, budget: &mut Budget) -> Result<String, Reason> {
    let names = claim.series.iter().map(|series| (series.node, &series.name[..])).collect();
    // Without a bound, nothing was checked of the box.
    let has_bound = claim.series.iter().any(|series| series.bound.is_some());
    let offsets: Vec<String> = claim.variables.iter().map(Axis::offset).collect();
    let axes = claim.variables.iter().map(|Axis { name, centre, range }| match range {
        Some([low, high]) if has_bound => format!("{name} = {centre} in [{low}, {high}]"),
        _ => format!("{name} = {centre}"),
    });
    let mut text =
        format!("to order {} about {}", claim.order, axes.collect::<Vec<_>>().join(", "));
    let is_recursive = claim
        .nodes
        .iter()
        .enumerate()
        .any(|(own, node)| matches!(node, Node::Same(a) | Node::Int(a, _) if *a >= own));
    if is_recursive && !has_bound {
        text += ", in any power series solution";
    }
    for series in &claim.series {
        let mut definition = String::new();
        write(claim, &names, series.node, 0, &mut definition, budget)?;
        let polynomial =
            print_polynomial(series.polynomial(), &|axis| offsets[axis].clone(), SHOWN);
        budget.spend((definition.len() + polynomial.len()) / 8)?;
        text += &format!("; {} = {definition} has the series {polynomial}", series.name);
        let radii = series.coefficients.iter().map(|entry| &entry.2.0).filter(|r| !r.is_zero());
        if let Some(radius) = radii.reduce(|a, b| if is_at_most(a, b) { b } else { a }) {
            text += &format!(" with each coefficient right to {radius}");
        }
        text.extend(series.bound.iter().map(|bound| {
            format!(", and on the box is within {} of that polynomial", bound.remainder)
        }));
    }
    Ok(text)
}
