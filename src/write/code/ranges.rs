//! The constant bounds that a source assumes of its inputs. They shrink the exact numbers.

use dashu_ratio::RBig;

use super::encoding::{Encoding, Extent};
use super::steps::Constant;
use crate::engines::elim::Elimination;
use crate::program::{Expr, NodeId, Op, Program, Relation};

/// `input relation constant`, which holds wherever the assumptions do.
#[derive(Clone, Copy)]
pub struct Limit {
    pub relation: Relation,
    pub constant: Constant,
    pub line: usize,
}

impl Limit {
    fn is_lower(self) -> bool {
        matches!(self.relation, Relation::Gt | Relation::Ge)
    }
}

/// Each limit with the name of its input, in the order of the source.
pub fn limits(result: &Elimination) -> Vec<(&str, Limit)> {
    let source = &result.source;
    let mut leading: Vec<NodeId> = result.findings.leading.iter().copied().collect();
    // An outer assumption has a later node, and is taken from the stack first.
    leading.sort_unstable();
    let mut pending: Vec<NodeId> = leading
        .iter()
        .map(|&node| source.nodes[node].children()[0])
        .collect();
    let mut found = Vec::new();
    while let Some(test) = pending.pop() {
        let Expr::Apply { op, args } = &source.nodes[test] else {
            continue;
        };
        if *op == Op::And {
            pending.extend(args.iter().rev());
        }
        let Some(relation) = op.relation().filter(|&own| own != own.mirrored()) else {
            continue;
        };
        // No `let` stands before a leading assumption, so each of its names is an input.
        for (name, relation, bound) in [
            (args[0], relation, args[1]),
            (args[1], relation.mirrored(), args[0]),
        ] {
            if let (Expr::Name(name), Some(bound)) = (&source.nodes[name], numeral(source, bound)) {
                found.extend(
                    limit(relation, &bound, source.spans[test].line())
                        .map(|limit| (&name[..], limit)),
                );
            }
        }
    }
    found
}

fn numeral(source: &Program, node: NodeId) -> Option<RBig> {
    let Expr::Apply { op, args } = &source.nodes[node] else {
        return None;
    };
    if let Op::Num(value) = op {
        return Some(value.clone());
    }
    (*op == Op::Neg).then(|| numeral(source, args[0]).map(|value| -value))?
}

/// A bound that is no double is moved outwards.
fn limit(relation: Relation, bound: &RBig, line: usize) -> Option<Limit> {
    let nearest = bound.to_f64().value();
    let is_lower = matches!(relation, Relation::Gt | Relation::Ge);
    let outer = match RBig::try_from(nearest).ok()? == *bound {
        true => nearest,
        false if is_lower => nearest.next_down(),
        false => nearest.next_up(),
    };
    Some(Limit {
        relation,
        constant: Constant::of_double(outer)?,
        line,
    })
}

/// That of an input that meets `limits`.
pub fn extent(encoding: Encoding, limits: &[Limit]) -> Extent {
    let Extent { mut low, mut high } = encoding.extent();
    let tightest = |is_lower: bool| {
        let own = limits.iter().filter(|limit| limit.is_lower() == is_lower);
        own.map(|limit| limit.constant.high() as i32).min()
    };
    if let (Some(lower), Some(upper)) = (tightest(true), tightest(false)) {
        high = high.min(lower.max(upper));
    }
    // A float that keeps away from zero has no bits far below its leading one.
    for limit in limits {
        if limit.constant.mantissa != 0 && (limit.constant.mantissa > 0) == limit.is_lower() {
            low = low.max(limit.constant.high() as i32 - encoding.digits());
        }
    }
    Extent {
        low,
        high: high.max(low + 1),
    }
}
