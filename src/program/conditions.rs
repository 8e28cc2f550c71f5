//! Where a program is defined.

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Serialize, Serializer};

use super::{Expr, NodeId, Op, Program, Relation, Witness};
use crate::base::names::is_name;

/// Nested roots repeat each other's text, so beyond this much a long operand loses its middle.
const MAX_WHOLE_BYTES: usize = 1 << 20;

/// Whether a condition holds on all inputs that meet the program's assumptions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ConditionState {
    /// It does not, as a witness shows.
    Fails,
    /// surd found neither a proof nor a witness.
    Open,
    /// It does, by steps in the certificate.
    Proved,
}

/// What the source needs in order to be defined, wherever it evaluates the operation in question.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Condition {
    /// The file of the root, the division or the assumption.
    pub file: String,
    /// Its line.
    pub line: usize,
    /// In the words of the file, such as `b * b - a * c >= 0`, `a <> 0` or
    /// `D: posreal (assumed)`.
    pub text: String,
    /// If it is one of the program's assumptions about its inputs: its test as .surd text. It then
    /// holds on the inputs that meet the assumptions, but is not proved of any others.
    pub assumes: Option<String>,
    /// Whether it can fail.
    pub state: ConditionState,
    /// If it fails: inputs at which it does, each by name and as [`Program::eval`] takes it.
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "as_map")]
    pub witness: Option<Vec<(String, String)>>,
    /// As .surd text, with an input called by its name.
    #[serde(skip)]
    formula: String,
    /// How the file declares it, if it does.
    #[serde(skip)]
    declared_as: Option<String>,
}

fn as_map<S: Serializer>(witness: &Option<Witness>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(witness.iter().flatten().map(|(name, value)| (name, value)))
}

/// What is known of a program's conditions, by node.
#[derive(Clone, Debug, Default)]
pub struct Findings {
    /// The assumptions about the inputs. Any other assumption is a condition on its callers.
    pub leading: FxHashSet<NodeId>,
    /// `None` if the certificate proves no condition.
    pub unproved: Option<FxHashSet<NodeId>>,
    pub witnesses: FxHashMap<NodeId, Witness>,
}

impl Findings {
    pub fn is_proved(&self, node: NodeId) -> bool {
        let is_listed = self.unproved.as_ref().is_none_or(|all| all.contains(&node));
        !is_listed || self.leading.contains(&node)
    }

    fn state(&self, node: NodeId) -> (ConditionState, Option<Witness>) {
        match self.witnesses.get(&node) {
            _ if self.is_proved(node) => (ConditionState::Proved, None),
            Some(witness) => (ConditionState::Fails, Some(witness.clone())),
            None => (ConditionState::Open, None),
        }
    }
}

impl Condition {
    /// "Assumes" or "Needs", and the formula that follows it in a sentence.
    pub(crate) fn demand(&self) -> (&'static str, &str) {
        (
            if self.assumes.is_some() {
                "Assumes"
            } else {
                "Needs"
            },
            &self.formula,
        )
    }

    /// Whether the certificate proves it, so that people need not be shown it.
    pub(crate) fn is_discharged(&self) -> bool {
        self.state == ConditionState::Proved && self.assumes.is_none()
    }

    /// Takes in `other` if the two are assumed by one declaration, as the ends of a range are.
    fn absorbs(&mut self, other: &Condition) -> bool {
        let is_plain = |own: &Condition| {
            own.assumes.is_some() && !own.formula.contains("||") && !own.formula.contains("let ")
        };
        let is_joined = (&self.file, &self.text) == (&other.file, &other.text)
            && is_plain(self)
            && is_plain(other);
        if is_joined {
            self.formula = format!("{} && {}", self.formula, other.formula);
            self.assumes = Some(self.formula.clone());
        }
        is_joined
    }

    /// How the file declares it, if that says more than its formula.
    pub(crate) fn declaration(&self) -> Option<&str> {
        let compact = |text: &str| text.split_whitespace().collect::<String>();
        let says_more =
            |text: &&str| !compact(&self.formula).starts_with(&compact(text)) && !is_name(text);
        self.declared_as.as_deref().filter(says_more)
    }

    /// As a sentence for people. Its file is named unless that is `usual_file`.
    pub(crate) fn sentence(&self, usual_file: Option<&str>) -> String {
        let mut place = format!("line {}", self.line);
        if usual_file != Some(&self.file) {
            place = format!("{}, {place}", self.file);
        }
        if let Some(declaration) = self.declaration() {
            place = format!("{place}: `{declaration}`");
        }
        let (verb, formula) = self.demand();
        format!("{verb} {formula} ({place})")
    }
}

impl Program {
    /// In the order of the text. Those on numerals that meet them are left out.
    pub(crate) fn conditions(&self, findings: &Findings) -> Vec<Condition> {
        let (mut found, mut bytes) = (Vec::new(), 0);
        // Going backwards puts the assumptions of one declaration in the order of their tests.
        let nodes: Vec<NodeId> = self.computing_positions().collect();
        let assumptions = nodes
            .iter()
            .rev()
            .filter_map(|&node| self.assumption(node, findings));
        found.extend(assumptions);
        found.dedup_by(|(start, later), (earlier_start, earlier)| {
            start == earlier_start && earlier.absorbs(later)
        });
        for node in nodes {
            let is_listed = findings
                .unproved
                .as_ref()
                .is_some_and(|all| all.contains(&node));
            let Some((operand, relation)) = self.open_requirement(&self.nodes[node], is_listed)
            else {
                continue;
            };
            let span = &self.spans[operand];
            bytes += span.text().len();
            let written = if bytes <= MAX_WHOLE_BYTES {
                span.whole()
            } else {
                span.brief()
            };
            let compared = |operand: &str| format!("{operand} {} 0", relation.symbol());
            let (state, witness) = findings.state(node);
            let condition = Condition {
                file: span.file.name.clone(),
                line: span.line(),
                text: compared(&written),
                assumes: None,
                state,
                witness,
                // In a script, the place of an input is that of its declaration.
                formula: compared(self.input_at(operand).unwrap_or(&written)),
                declared_as: None,
            };
            found.push((span.start, condition));
        }
        found.sort_by(|a, b| (&a.1.file, a.0).cmp(&(&b.1.file, b.0)));
        // Those that read alike are listed once, in the worst state that any of them has. One
        // declaration can make several assumptions, so their formulas tell them apart.
        let mut listed: IndexMap<_, Condition> = IndexMap::new();
        for (_, own) in found {
            let key = (
                own.file.clone(),
                own.line,
                own.text.clone(),
                own.formula.clone(),
            );
            if listed.get(&key).is_none_or(|other| own.state < other.state) {
                listed.insert(key, own);
            }
        }
        listed.into_values().collect()
    }

    /// The condition for `node`, with where it starts, if that is an assumption.
    fn assumption(&self, node: NodeId, findings: &Findings) -> Option<(usize, Condition)> {
        let Expr::Assume { test, .. } = self.nodes[node] else {
            return None;
        };
        let (span, formula) = (&self.spans[test], self.text_of(test));
        let is_leading = findings.leading.contains(&node);
        let (state, witness) = findings.state(node);
        let remark = if is_leading { "assumed" } else { "required" };
        let condition = Condition {
            file: span.file.name.clone(),
            line: span.line(),
            text: format!("{} ({remark})", span.whole()),
            assumes: is_leading.then(|| formula.clone()),
            state,
            witness,
            formula,
            declared_as: Some(span.whole()),
        };
        Some((span.start, condition))
    }

    /// The operand of `node` that must stand in a relation to 0, unless it is a numeral that does
    /// and the certificate does not list it.
    fn open_requirement(&self, node: &Expr, is_listed: bool) -> Option<(NodeId, Relation)> {
        let Expr::Apply { op, args } = node else {
            return None;
        };
        let needed = op.requirement()?;
        let operand = args[needed.operand];
        let is_met = matches!(&self.nodes[operand], Expr::Apply { op: Op::Num(value), .. }
            if needed.relation.holds(value.cmp(&dashu_ratio::RBig::ZERO)));
        (!is_met || is_listed).then_some((operand, needed.relation))
    }

    fn input_at(&self, node: NodeId) -> Option<&str> {
        let Expr::Name(name) = &self.nodes[node] else {
            return None;
        };
        self.input_slots
            .binary_search(&self.binders[node])
            .is_ok()
            .then_some(name)
    }
}
