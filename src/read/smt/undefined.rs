//! The meaning of `x / 0` and of the root of a negative number, stated inside the program.

use crate::program::{Op, Sort};
use dashu_ratio::RBig;
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::program::Outline;
use super::{Command, Part, Role};
use crate::base::error::{Error, Result};
use crate::read::sexpr::graph::{Form, Graph, Id, Kind};
use crate::read::sexpr::parse::Sexpr;

const QUOTIENT: &str = "unspecified_quotient";
const ROOT: &str = "unspecified_root";

/// Solvers define these as quotients: to cvc5, `(cot 0)` is `(/ 1 0)`.
const QUOTIENTS: [&str; 4] = ["tan", "cot", "sec", "csc"];

/// What becomes of the points where a division or a root is undefined.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Points {
    /// The value there is some function of the numerator or the radicand.
    Unspecified,
    /// An assertion is false there.
    Excluded,
}

/// An operation that is undefined somewhere.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Partial {
    Division,
    Root,
}

impl Partial {
    fn of(op: &Op) -> Option<Partial> {
        match op {
            Op::Div => Some(Partial::Division),
            Op::Sqrt => Some(Partial::Root),
            Op::Num(_) | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Pow(_) => None,
            Op::Abs | Op::Sign | Op::Min | Op::Max => None,
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => None,
            Op::True | Op::False | Op::Not | Op::And | Op::Or | Op::If => None,
        }
    }
}

/// The value of its first operand at which `op` evaluates the one at `position`. `None` if it
/// always does.
fn needed_where(op: &Op, position: usize) -> Option<bool> {
    match op {
        Op::If => (position > 0).then_some(position == 1),
        Op::And => (position > 0).then_some(true),
        Op::Or => (position > 0).then_some(false),
        Op::Num(_) | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Pow(_) => None,
        Op::Sqrt | Op::Abs | Op::Sign | Op::Min | Op::Max => None,
        Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => None,
        Op::True | Op::False | Op::Not => None,
    }
}

/// Whether an input of this name stands for a value that SMT-LIB leaves open.
pub fn is_unspecified(name: &str) -> bool {
    let rest = name.strip_prefix(QUOTIENT).or(name.strip_prefix(ROOT));
    rest.is_some_and(|rest| rest.chars().all(|c| c == '_' || c.is_ascii_digit()))
}

/// The functions of a numerator or a radicand that give the unspecified values. They replace the
/// inputs where that depends on a bound variable, or where copied terms divide too.
struct Functions {
    /// `None` for the solver's own `(/ x 0)`, which copied terms share.
    quotient: Option<String>,
    root: String,
}

pub struct SideConditions {
    graph: Graph,
    points: Points,
    /// The partial nodes of the formulas that are in force.
    live: IndexSet<Id>,
    /// Those of them that are themselves a root or a division, with their positions in `live`.
    occurrences: Vec<(usize, Id)>,
    /// By root or division: the input that is its value where it is undefined.
    stand_ins: indexmap::IndexMap<Id, Id>,
    functions: Option<Functions>,
    /// By partial node: where it is defined.
    domains: FxHashMap<Id, Id>,
}

impl SideConditions {
    pub fn new(graph: Graph, points: Points) -> Self {
        let (live, occurrences, stand_ins, domains) = Default::default();
        SideConditions {
            graph,
            points,
            live,
            occurrences,
            stand_ins,
            functions: None,
            domains,
        }
    }

    /// Decides whether functions stand in, and gives the names of those that the output must
    /// declare. Only a script with copied parts can need them.
    pub fn choose_functions(&mut self, formulas: &[Id], script: &[Sexpr]) -> Vec<String> {
        let graph = &self.graph;
        let is_dependent =
            |&id: &Id| graph.can_fail(id) && !graph[graph[id].args[0]].free.is_empty();
        let partial = graph.reachable(formulas, |id| graph[id].is_partial);
        let mut applications = script
            .iter()
            .flat_map(Sexpr::parts)
            .filter_map(Sexpr::application);
        let hides_division = applications.any(|(head, args)| match head {
            "as" | "_" => args
                .iter()
                .any(|name| name.symbol().is_ok_and(|name| QUOTIENTS.contains(&name))),
            _ => QUOTIENTS.contains(&head),
        });
        if self.points == Points::Excluded || !(hides_division || partial.iter().any(is_dependent))
        {
            return Vec::new();
        }
        let symbols: FxHashSet<&str> = script.iter().flat_map(Sexpr::symbols).collect();
        // These names must differ from every symbol of the script, bound ones included.
        let [quotient, root] = [QUOTIENT, ROOT].map(|name| {
            let mut name = name.to_string();
            while symbols.contains(&name[..]) {
                name.push('_');
            }
            name
        });
        let functions = Functions {
            quotient: (!hides_division).then_some(quotient),
            root,
        };
        let names = functions
            .quotient
            .iter()
            .chain([&functions.root])
            .cloned()
            .collect();
        self.functions = Some(functions);
        names
    }

    /// Gives each formula its side conditions, and joins each run of unnamed assertions.
    pub fn script(&mut self, commands: Vec<Command<Id>>) -> Result<Vec<Command<Id>>> {
        let (mut done, mut scopes, mut run) = (Vec::new(), Vec::new(), Vec::new());
        // The commands since the last assertion of the run, which the joined assertion precedes.
        let mut after_run = Vec::new();
        for mut command in commands {
            match &mut command {
                Command::Assert(formula, Role::Unnamed) => {
                    run.push(self.guarded(*formula)?);
                    done.append(&mut after_run);
                    continue;
                }
                Command::Assert(equation, Role::Query) if self.points == Points::Excluded => {
                    // Asking for a value must not exclude any point.
                    if let Some(domain) = self.domain(*equation)? {
                        *equation = self.graph.implies(domain, *equation)?;
                    }
                }
                Command::Assert(formula, _) => *formula = self.guarded(*formula)?,
                Command::Check(assumptions) => {
                    // Assumptions are in force for this check alone.
                    let before = self.live.len();
                    for formula in assumptions.iter_mut().flatten() {
                        *formula = self.guarded(*formula)?;
                    }
                    self.forget_after(before);
                }
                // A `pop` ends the ties to the roots and divisions of its scope.
                Command::Push(count) => scopes.extend(std::iter::repeat_n(self.live.len(), *count)),
                Command::Pop(count) => {
                    let before = scopes.drain(scopes.len() - *count..).next();
                    self.forget_after(before.unwrap_or(self.live.len()));
                }
                Command::Reset | Command::ResetAssertions => self.forget_after(0),
                Command::Declare(_)
                | Command::Echo { .. }
                | Command::SetLogic(_)
                | Command::KeepNames(_)
                | Command::Copied(_, Part::Setting | Part::Definition) => {
                    // These do not depend on what has been asserted, so the run goes on past them.
                    after_run.push(command);
                    continue;
                }
                Command::Copied(_, Part::Request | Part::Constraint)
                | Command::CheckUsing(_)
                | Command::GetValues(_)
                | Command::GetModel
                | Command::Exit => {}
            }
            // Every other command ends the run.
            done.extend(self.conjunction(&mut run)?);
            done.append(&mut after_run);
            done.push(command);
        }
        done.extend(self.conjunction(&mut run)?);
        done.append(&mut after_run);
        Ok(done)
    }

    fn conjunction(&mut self, run: &mut Vec<Id>) -> Result<Option<Command<Id>>> {
        let joined = (!run.is_empty()).then(|| self.graph.all(&std::mem::take(run)));
        Ok(joined
            .transpose()?
            .map(|formula| Command::Assert(formula, Role::Unnamed)))
    }

    /// A definition's result and what it assumes: a real cannot hold its side conditions.
    pub fn definition(&mut self, body: Id) -> Result<(Id, Option<Id>)> {
        match self.graph[body].sort {
            Sort::Bool => Ok((self.guarded(body)?, None)),
            Sort::Real => {
                let conditions = self.conditions(body)?;
                let assumption = (!conditions.is_empty()).then(|| self.graph.all(&conditions));
                Ok((body, assumption.transpose()?))
            }
        }
    }

    fn forget_after(&mut self, count: usize) {
        self.live.truncate(count);
        self.occurrences
            .truncate(self.occurrences.partition_point(|pair| pair.0 < count));
    }

    /// `formula`, after its side conditions.
    fn guarded(&mut self, formula: Id) -> Result<Id> {
        let conditions = self.conditions(formula)?;
        self.graph.all(&[&conditions[..], &[formula]].concat())
    }

    fn conditions(&mut self, term: Id) -> Result<Vec<Id>> {
        if self.points == Points::Excluded {
            return Ok(self.domain(term)?.into_iter().collect());
        }
        // A function gives equal values at equal arguments without being told.
        if self.functions.is_some() {
            return Ok(Vec::new());
        }
        // Each new root or division is tied to every earlier one that is still in force.
        let is_new = |id: Id| self.graph[id].is_partial && !self.live.contains(&id);
        let mut conditions = Vec::new();
        for id in self.graph.reachable(&[term], is_new) {
            let (position, _) = self.live.insert_full(id);
            if self.graph.can_fail(id) {
                self.graph.place = self.graph[id].span.clone();
                for earlier in 0..self.occurrences.len() {
                    conditions.extend(self.congruence(self.occurrences[earlier].1, id)?);
                }
                self.occurrences.push((position, id));
            }
        }
        Ok(conditions)
    }

    /// Which operation `id` is. It must be one that can fail.
    fn partial(&self, id: Id) -> Partial {
        self.graph[id]
            .kind
            .op()
            .and_then(Partial::of)
            .expect("only these can fail")
    }

    /// Where the root or division `id` is undefined, given that its arguments are defined.
    fn failure(&mut self, id: Id) -> Result<Id> {
        let args = &self.graph[id].args;
        let (op, operand) = match self.partial(id) {
            Partial::Division => (Op::Eq, args[1]),
            Partial::Root => (Op::Lt, args[0]),
        };
        self.graph.compare_with_zero(op, operand)
    }

    fn stand_in(&mut self, id: Id) -> Id {
        let name = match self.partial(id) {
            Partial::Root => ROOT,
            Partial::Division => QUOTIENT,
        };
        let entry = self.stand_ins.entry(id);
        *entry.or_insert_with(|| self.graph.variable(Kind::Input, name, Sort::Real))
    }

    /// The value of the root or division `id` where it is undefined. `total` is its total form.
    fn unspecified(&mut self, id: Id, total: Id) -> Result<Id> {
        let Some(functions) = &self.functions else {
            return Ok(self.stand_in(id));
        };
        let name = match self.partial(id) {
            Partial::Root => Some(&functions.root),
            Partial::Division => functions.quotient.as_ref(),
        };
        let mut args = vec![self.graph[total].args[0]];
        if name.is_none() {
            args.push(self.graph.number(&RBig::ZERO)?);
        }
        let function = Form::Term(name.map_or("/", String::as_str).into());
        self.graph.make(Kind::copied(function, Sort::Real), &args)
    }

    /// That two occurrences which are both undefined, at one argument, have one value.
    fn congruence(&mut self, a: Id, b: Id) -> Result<Option<Id>> {
        let (x, y) = (self.graph[a].args[0], self.graph[b].args[0]);
        let constants = self.graph[x]
            .constant
            .as_ref()
            .zip(self.graph[y].constant.as_ref());
        if self.partial(a) != self.partial(b) || constants.is_some_and(|(x, y)| x != y) {
            // Charged all the same, since the pairs are many.
            return self.failure(b).map(|_| None);
        }
        let mut premises = vec![self.failure(a)?, self.failure(b)?];
        // Two divisions by the same term fail together.
        premises.dedup();
        // A denominator under a quantifier may be zero for some value of its variables.
        premises.retain(|&premise| self.graph[premise].free.is_empty());
        if x != y {
            premises.push(self.graph.equal(x, y)?);
        }
        let (first, second) = (self.stand_in(a), self.stand_in(b));
        let (premise, same) = (self.graph.all(&premises)?, self.graph.equal(first, second)?);
        self.graph.implies(premise, same).map(Some)
    }

    /// Where `term` is defined as a .surd expression, unless that is everywhere.
    fn domain(&mut self, term: Id) -> Result<Option<Id>> {
        let is_new = |id: Id| self.graph[id].is_partial && !self.domains.contains_key(&id);
        // From the leaves up: a node is defined where the operands that it needs are, and where it
        // does not fail itself.
        for id in self.graph.reachable(&[term], is_new) {
            self.graph.place = self.graph[id].span.clone();
            let (kind, args) = (self.graph[id].kind.clone(), self.graph[id].args.clone());
            // An `ite` between integers is copied, but it chooses just as one between reals does.
            let op = if kind.head() == Some("ite") {
                Some(&Op::If)
            } else {
                kind.op()
            };
            let mut parts = Vec::new();
            for (position, arg) in args.iter().enumerate() {
                let Some(&domain) = self.domains.get(arg) else {
                    continue;
                };
                // An operand that is skipped need not be defined.
                parts.push(match op.and_then(|op| needed_where(op, position)) {
                    Some(true) => self.graph.implies(args[0], domain)?,
                    Some(false) => self.graph.apply(Op::Or, &[args[0], domain])?,
                    None => domain,
                });
            }
            if self.graph.can_fail(id) {
                let failure = self.failure(id)?;
                parts.push(self.graph.apply(Op::Not, &[failure])?);
            }
            let domain = self.graph.all(&parts)?;
            if !self.graph[domain].free.is_empty() {
                let message = "--exclude-undefined cannot exclude values of a bound variable, and \
                               one decides whether this is defined";
                return Err(Error::input(message).at(&self.graph[id].span));
            }
            self.domains.insert(id, domain);
        }
        Ok(self.domains.get(&term).copied())
    }

    /// Puts each root and division under a test, so that the program is defined everywhere and
    /// its certificate speaks of all points.
    pub fn make_total(mut self, outline: &mut Outline) -> Result<Graph> {
        let mut replaced = FxHashMap::default();
        for id in self
            .graph
            .reachable(&outline.roots(), |id| self.graph[id].is_partial)
        {
            self.graph.place = self.graph[id].span.clone();
            // The operands are total already, so the test below is defined everywhere.
            let mut total = self.graph.copy(id, &replaced)?;
            if self.graph.can_fail(id) {
                // An excluded point makes its assertion false already, so any value will do there.
                let otherwise = match self.points {
                    Points::Unspecified => self.unspecified(id, total)?,
                    Points::Excluded => self.graph.apply(Op::Num(0.into()), &[])?,
                };
                let failure = self.failure(total)?;
                total = self.graph.apply(Op::If, &[failure, otherwise, total])?;
            }
            // The name moves to the test: a definition of the bare operation would evade it.
            if let Some(name) = self.graph.take_name(id) {
                self.graph.suggest_name(total, &name);
            }
            replaced.insert(id, total);
        }
        for root in outline.results.iter_mut().chain(&mut outline.assumption) {
            *root = *replaced.get(root).unwrap_or(root);
        }
        outline.inputs.extend(self.stand_ins.values());
        Ok(self.graph)
    }
}
