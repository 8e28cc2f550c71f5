//! Contradictions by signs and intervals.
//!
//! Bounds flow from operands to results, and across comparisons. If some term is left with no
//! value, each bound that led there is proved as a small lemma over variables.

use std::cmp::Ordering;

use dashu_ratio::RBig;
use rustc_hash::{FxHashMap, FxHashSet};
use surd_check::internal::{Op, Term};

use super::abstraction::Abstraction;
use super::scope::{Calls, Scope};
use super::{Methods, Prover};
use crate::algebra::meter::Meter;
use crate::algebra::range::{End, Range};
use crate::base::error::Result;
use crate::engines::proof::{Advice, Fact, Kind, Literal, Piecewise, Recorder, Relation, Ring};

/// A bound passes one comparison in each round, against the order of the terms.
const ROUNDS: usize = 3;

#[derive(Clone)]
enum Claim {
    Low(End),
    NegatedLow(End),
    NonZero,
}

/// One step: from what was known of `operands`, and perhaps a comparison of them.
struct Inference {
    /// `None` for the contradiction.
    conclusion: Option<(Term, Claim)>,
    operands: Vec<Term>,
    comparison: Option<Literal>,
    /// The earlier inferences about the operands.
    premises: Vec<usize>,
}

#[derive(Default)]
struct Knowledge {
    range: Range,
    /// The inferences behind the range's two ends and its flag.
    reasons: [Option<usize>; 3],
}

/// A comparison as seen from one of its sides: `own relation other`.
struct Link {
    literal: Literal,
    relation: Relation,
    other: Term,
}

/// The last inference is a contradiction.
struct Contradicted;

#[derive(Default)]
pub struct Bounds {
    known: FxHashMap<Term, Knowledge>,
    inferences: Vec<Inference>,
}

/// By term: the comparisons that have it as a side.
fn links_of(recorder: &Recorder, comparisons: &[Literal]) -> FxHashMap<Term, Vec<Link>> {
    let mut links: FxHashMap<Term, Vec<Link>> = FxHashMap::default();
    for &literal @ (formula, holds) in comparisons {
        let Kind::Comparison(stated) = Kind::of(&recorder.terms[formula].op) else {
            continue;
        };
        let relation = if holds { stated } else { stated.negated() };
        let (a, b) = recorder.sides(formula);
        for (own, relation, other) in [(a, relation, b), (b, relation.mirrored(), a)] {
            let link = Link {
                literal,
                relation,
                other,
            };
            links.entry(own).or_default().push(link);
        }
    }
    links
}

/// What `own relation other` says of `own`.
fn implied(relation: Relation, other: Range) -> Range {
    let above = |end: Option<End>, is_strict: bool| {
        end.map(|end| End {
            is_strict: is_strict || end.is_strict,
            ..end
        })
    };
    match relation {
        Relation::Eq => other,
        Relation::Ne if other.extent().is_eq() && !other.is_nonzero => Range::nonzero(),
        Relation::Ne => Range::default(),
        Relation::Gt | Relation::Ge => {
            Range::between(above(other.low, relation == Relation::Gt), None)
        }
        Relation::Lt | Relation::Le => {
            Range::between(None, above(other.negated_low, relation == Relation::Lt))
        }
    }
}

impl Bounds {
    /// What `comparisons` imply, up to the first contradiction.
    pub fn of(
        recorder: &Recorder,
        scope: &Scope,
        comparisons: &[Literal],
        meter: &mut Meter,
    ) -> Result<Bounds> {
        let (mut bounds, links) = (Bounds::default(), links_of(recorder, comparisons));
        for &term in &scope.order {
            if let Some(value) = recorder.as_constant(term) {
                bounds.known.entry(term).or_default().range = Range::point(value).tightened();
            }
        }
        for _ in 0..ROUNDS {
            meter.spend(2 * scope.order.len())?;
            let before = bounds.inferences.len();
            let mut terms = scope.order.iter();
            let round = terms.try_for_each(|&term| bounds.update(recorder, scope, &links, term));
            if round.is_err() || bounds.inferences.len() == before {
                break;
            }
        }
        Ok(bounds)
    }

    /// That the name with the widest bounded range lies in the lower half of it. A name that no
    /// operation uses is passed over.
    pub fn lower_half(&self, recorder: &mut Recorder, scope: &Scope) -> Option<Term> {
        let operations = scope
            .order
            .iter()
            .map(|&term| &recorder.terms[term])
            .filter(|node| !node.op.is_comparison());
        let operands = operations.flat_map(|node| node.args.iter().copied());
        let names =
            operands.filter(|&term| matches!(Kind::of(&recorder.terms[term].op), Kind::Name));
        let ends = names.filter_map(|name| {
            let range = self.range(name);
            Some((name, range.low?.value, -range.negated_low?.value))
        });
        let (name, low, high) = ends.max_by_key(|(_, low, high)| high - low)?;
        let middle = recorder.constant(&((low + high) / RBig::from(2)));
        Some(recorder.make(Op::Le, &[name, middle]))
    }

    fn range(&self, term: Term) -> Range {
        (self.known.get(&term)).map_or_else(Range::default, |known| known.range.clone())
    }

    fn update(
        &mut self,
        recorder: &Recorder,
        scope: &Scope,
        links: &FxHashMap<Term, Vec<Link>>,
        term: Term,
    ) -> Result<(), Contradicted> {
        let (node, is_constant) = (&recorder.terms[term], recorder.as_constant(term).is_some());
        let links_of = |term: Term| links.get(&term).into_iter().flatten();
        if scope.looks_into(term) && !is_constant && !recorder.is_gate(term) {
            if let Some(range) = self.of_operation(&node.op, &node.args) {
                self.narrow(term, range.shortened(), &node.args, None)?;
            }
            // A comparison of two terms gives the sign of their difference.
            if let (Op::Sub, &[a, b]) = (&node.op, &node.args[..]) {
                for link in links_of(a).filter(|link| link.other == b) {
                    let sign = implied(link.relation, Range::point(0.into()));
                    self.narrow(term, sign, &node.args, Some(link.literal))?;
                }
            }
        }
        for link in links_of(term) {
            let (own, other) = (self.range(term), self.range(link.other));
            let is_same_point =
                own.extent().is_eq() && other.extent().is_eq() && own.low == other.low;
            let found = implied(link.relation, other);
            let (operands, literal) = ([term, link.other], Some(link.literal));
            if (link.relation == Relation::Ne && is_same_point) || own.meet(&found).extent().is_gt()
            {
                self.infer(None, &operands, literal);
                return Err(Contradicted);
            }
            self.narrow(term, found, &operands, literal)?;
        }
        Ok(())
    }

    fn of_operation(&self, op: &Op, args: &[Term]) -> Option<Range> {
        let operand = |position: usize| self.range(args[position]);
        Some(match Kind::of(op) {
            Kind::Ring(Ring::Neg) => operand(0).negated(),
            Kind::Ring(Ring::Add) => operand(0).sum(&operand(1)),
            Kind::Ring(Ring::Sub) => operand(0).sum(&operand(1).negated()),
            Kind::Ring(Ring::Mul) if args[0] == args[1] => operand(0).square(),
            Kind::Ring(Ring::Mul) => operand(0).product(&operand(1)),
            Kind::Quotient => operand(0).product(&operand(1).reciprocal()?),
            Kind::Root => operand(0).root()?,
            Kind::Piecewise(Piecewise::Abs) => operand(0).abs(),
            Kind::Piecewise(Piecewise::Max) => operand(0).max(&operand(1)),
            Kind::Piecewise(Piecewise::Min) => {
                operand(0).negated().max(&operand(1).negated()).negated()
            }
            Kind::Piecewise(Piecewise::Sign) => {
                Range::point(RBig::NEG_ONE).hull(&Range::point(RBig::ONE))
            }
            Kind::Choice => operand(1).hull(&operand(2)),
            // A power or a call gets its range from the equation that defines it.
            Kind::Power(_) | Kind::Call { .. } => return None,
            Kind::Name | Kind::Numeral(_) | Kind::Defined { .. } => return None,
            Kind::Comparison(_) | Kind::Logic(_) => return None,
        })
    }

    /// Takes in whatever `found` says of `term` that is new.
    fn narrow(
        &mut self,
        term: Term,
        found: Range,
        operands: &[Term],
        comparison: Option<Literal>,
    ) -> Result<(), Contradicted> {
        let old = self.range(term);
        let is_signed = old
            .meet(&Range {
                is_nonzero: false,
                ..found.clone()
            })
            .is_nonzero;
        let claims = [
            found
                .low
                .clone()
                .filter(|_| found.low > old.low)
                .map(Claim::Low),
            (found
                .negated_low
                .clone()
                .filter(|_| found.negated_low > old.negated_low))
            .map(Claim::NegatedLow),
            (found.is_nonzero && !is_signed).then_some(Claim::NonZero),
        ];
        if claims.iter().all(Option::is_none) {
            return Ok(());
        }
        let reasons =
            claims.map(|claim| Some(self.infer(Some((term, claim?)), operands, comparison)));
        let known = self.known.entry(term).or_default();
        known.range = old.meet(&found);
        for (own, new) in known.reasons.iter_mut().zip(reasons) {
            *own = new.or(*own);
        }
        if known.range.extent() == Ordering::Greater {
            self.infer(None, &[term], None);
            return Err(Contradicted);
        }
        Ok(())
    }

    fn infer(
        &mut self,
        conclusion: Option<(Term, Claim)>,
        operands: &[Term],
        comparison: Option<Literal>,
    ) -> usize {
        let known = operands
            .iter()
            .filter_map(|operand| self.known.get(operand));
        self.inferences.push(Inference {
            conclusion,
            operands: operands.to_vec(),
            comparison,
            premises: known.flat_map(|known| known.reasons).flatten().collect(),
        });
        self.inferences.len() - 1
    }

    fn formula(&self, recorder: &mut Recorder, inference: usize) -> Option<Term> {
        let (term, claim) = self.inferences[inference].conclusion.as_ref()?;
        let (op, value) = match claim {
            Claim::Low(end) => (
                if end.is_strict { Op::Gt } else { Op::Ge },
                end.value.clone(),
            ),
            Claim::NegatedLow(end) => (if end.is_strict { Op::Lt } else { Op::Le }, -&end.value),
            Claim::NonZero => (Op::Ne, 0.into()),
        };
        let constant = recorder.constant(&value);
        Some(recorder.make(op, &[*term, constant]))
    }

    /// If there is a contradiction, a step that denies some of `comparisons`. Of the inferences
    /// before it, only those are proved that it turns out to need.
    pub fn conflict(
        &self,
        prover: &mut Prover,
        recorder: &mut Recorder,
        comparisons: &[Literal],
        meter: &mut Meter,
    ) -> Option<Fact> {
        self.inferences
            .last()
            .filter(|last| last.conclusion.is_none())?;
        let (mut steps, mut needed) = (Vec::new(), FxHashSet::default());
        needed.insert(self.inferences.len() - 1);
        for (index, inference) in self.inferences.iter().enumerate().rev() {
            if !needed.contains(&index) {
                continue;
            }
            let conclusion = self.formula(recorder, index);
            if conclusion.is_some_and(|formula| comparisons.contains(&(formula, true))) {
                continue;
            }
            let premises = inference.premises.iter();
            let premises: Vec<Term> = premises
                .filter_map(|&p| self.formula(recorder, p))
                .collect();
            let mut literals: Vec<Literal> = conclusion.map(|f| (f, false)).into_iter().collect();
            literals.extend(premises.iter().map(|&formula| (formula, true)));
            literals.extend(inference.comparison);
            let step = prover.interval_step(recorder, &literals, &inference.operands, meter)?;
            let used = premises.iter().zip(&inference.premises);
            let used = used.filter(|(formula, _)| recorder.sequent(step).given.contains(formula));
            needed.extend(used.map(|(_, &premise)| premise));
            steps.push(step);
        }
        steps.reverse();
        recorder.contradict(comparisons, &steps, &[], &mut |_, _| Advice::GiveUp)
    }
}

impl Prover {
    /// Denies some of `literals` by a lemma that has variables in place of `operands`.
    fn interval_step(
        &mut self,
        recorder: &mut Recorder,
        literals: &[Literal],
        operands: &[Term],
        meter: &mut Meter,
    ) -> Option<Fact> {
        let is_cut = |term| operands.contains(&term);
        let mut abstraction = Abstraction::new(&mut self.variables, &is_cut);
        let general = literals
            .iter()
            .map(|&(f, holds)| (abstraction.image(recorder, f), holds));
        let general: Vec<Literal> = general.collect();
        let bindings = abstraction.into_bindings();
        if !self.interval_lemmas.contains_key(&general) {
            let scope = Scope::of(recorder, &general, Calls::Closed);
            let lemma = self.attempt(recorder, &general, &scope, Methods::SumsOnly, meter)?;
            self.interval_lemmas.insert(general.clone(), lemma);
        }
        Some(recorder.instance(self.interval_lemmas[&general], bindings))
    }
}
