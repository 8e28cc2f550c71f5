//! The logic of an output: the source's, unless the output does not fit it.

use crate::program::{Op, Sort};

use crate::read::sexpr::graph::{Graph, Id, Kind};

/// The widened logics that Z3 and cvc5 both know.
const KNOWN: &str = "QF_LRA QF_NRA QF_NIRA QF_UFLRA QF_UFNRA QF_UFNIRA QF_AUFNIRA LRA NRA UFLRA \
    UFNRA UFNIRA AUFNIRA";

/// How much arithmetic over the reals. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Arithmetic {
    None,
    Differences,
    Linear,
    Nonlinear,
}

/// How the names of logics end: with which arithmetic, and whether with integers too.
const ENDINGS: [(&str, Arithmetic, bool); 5] = [
    ("RDL", Arithmetic::Differences, false),
    ("LRA", Arithmetic::Linear, false),
    ("LIRA", Arithmetic::Linear, true),
    ("NRA", Arithmetic::Nonlinear, false),
    ("NIRA", Arithmetic::Nonlinear, true),
];

impl Arithmetic {
    /// What these nodes need, going by their form, as Z3 does.
    pub fn of(graph: &Graph, nodes: &[Id]) -> Self {
        let of_node = |&id: &Id| match &graph[id].kind {
            _ if graph[id].constant.is_some() => Arithmetic::Differences,
            Kind::Apply(op) => Arithmetic::of_operation(graph, op, id),
            Kind::Call => Arithmetic::of_sort(graph[id].sort),
            Kind::Input | Kind::Parameter | Kind::Function | Kind::Bound | Kind::Copied(_) => {
                Arithmetic::None
            }
        };
        nodes.iter().map(of_node).max().unwrap_or(Arithmetic::None)
    }

    fn of_operation(graph: &Graph, op: &Op, id: Id) -> Self {
        let args = &graph[id].args;
        let is_constant = |&arg: &Id| graph[arg].constant.is_some();
        let are_names = args.iter().all(|&arg| graph[arg].kind == Kind::Input);
        match op {
            Op::Mul if !args.iter().any(is_constant) => Arithmetic::Nonlinear,
            Op::Div | Op::Sqrt if graph.is_inexact_itself(id) => Arithmetic::Nonlinear,
            // Difference logic has only `x - y < c`, `x < c` and `x < y`.
            Op::Sub if are_names => Arithmetic::Differences,
            Op::Eq | Op::Ne | Op::Lt | Op::Le | Op::Gt | Op::Ge => {
                if are_names || is_constant(&args[1]) {
                    Arithmetic::Differences
                } else {
                    Arithmetic::Linear
                }
            }
            Op::Num(_) | Op::Neg | Op::Add | Op::Sub | Op::Mul | Op::Div | Op::Sqrt => {
                Arithmetic::Linear
            }
            Op::Pow(_) | Op::Abs | Op::Sign | Op::Min | Op::Max => {
                unreachable!("`lower` spells these with others")
            }
            Op::True | Op::False | Op::Not | Op::And | Op::Or => Arithmetic::None,
            Op::If => Arithmetic::of_sort(graph[id].sort),
        }
    }

    fn of_sort(sort: Sort) -> Self {
        match sort {
            Sort::Real => Arithmetic::Linear,
            Sort::Bool => Arithmetic::None,
        }
    }
}

/// What the part of an output between two resets needs.
pub struct Needs {
    pub arithmetic: Arithmetic,
    /// It declares functions that the source did not.
    pub functions: bool,
    /// It is all inside the fragment.
    pub is_plain: bool,
    /// It copies a numeral such as `1`, which is a real only in a logic without integers.
    pub copies_integer_numeral: bool,
}

/// The name of a logic, taken apart.
pub struct Logic<'n> {
    name: &'n str,
    is_all: bool,
    is_higher_order: bool,
    has_functions: bool,
    has_integers: bool,
    arithmetic: Arithmetic,
    /// What stands before the arithmetic, if the name ends in that: `QF_A` in `QF_ANRA`.
    theories: Option<&'n str>,
}

impl<'n> Logic<'n> {
    pub fn named(name: &'n str) -> Self {
        let found = ENDINGS.iter().find(|entry| name.contains(entry.0));
        Logic {
            name,
            is_all: name.contains("ALL"),
            is_higher_order: name.starts_with("HO_"),
            has_functions: name.contains("UF"),
            has_integers: found.is_some_and(|&(_, _, integers)| integers),
            arithmetic: found.map_or(Arithmetic::None, |&(_, arithmetic, _)| arithmetic),
            theories: found.and_then(|(ending, ..)| name.strip_suffix(ending)),
        }
    }

    pub fn is_linear(&self) -> bool {
        match self.arithmetic {
            Arithmetic::Differences | Arithmetic::Linear => true,
            Arithmetic::None | Arithmetic::Nonlinear => false,
        }
    }

    /// The logic to write where the source has this one.
    pub fn fitted(&self, needs: &Needs) -> String {
        // Yices takes `ALL` to be linear.
        if self.is_all && needs.is_plain && needs.arithmetic == Arithmetic::Nonlinear {
            return "QF_NRA".into();
        }
        let lacks_functions = needs.functions && !self.has_functions;
        if self.is_all || (needs.arithmetic <= self.arithmetic && !lacks_functions) {
            return self.name.into();
        }
        let is_nonlinear = needs.arithmetic.max(self.arithmetic) == Arithmetic::Nonlinear;
        let degree = if is_nonlinear { "N" } else { "L" };
        if let Some(widened) = self.widened(lacks_functions, degree) {
            // `ALL` would make integers of the copied numerals, which cvc5 then rejects. It knows
            // every widened name, and Z3 goes on without a logic where it does not.
            let must_stay_real =
                !self.has_integers && !needs.is_plain && needs.copies_integer_numeral;
            if must_stay_real || KNOWN.split(' ').any(|known| known == widened) {
                return widened;
            }
        }
        if needs.is_plain {
            format!("QF_{degree}RA")
        } else if self.is_higher_order {
            "HO_ALL".into()
        } else {
            "ALL".into()
        }
    }

    /// The name for the same theories, with arithmetic of this degree.
    fn widened(&self, adds_functions: bool, degree: &str) -> Option<String> {
        let theories = self.theories?;
        // In the name of a logic, `UF` comes after the prefixes and the arrays.
        let later = ["HO_", "QF_", "SEP_", "AX", "A"]
            .iter()
            .fold(theories, |rest, start| {
                rest.strip_prefix(start).unwrap_or(rest)
            });
        let earlier = &theories[..theories.len() - later.len()];
        let functions = if adds_functions { "UF" } else { "" };
        let numbers = if self.has_integers { "IRA" } else { "RA" };
        Some(format!("{earlier}{functions}{later}{degree}{numbers}"))
    }
}
