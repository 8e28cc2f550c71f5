//! The entry's name, inputs and results, and the expressions that convert them.

use crate::program::ScalarType;

use super::body::Arithmetic;
use super::filter::Filter;
use super::fixed::{FixedPoint, Scale};
use super::memory::Memory;
use super::runtime;
use super::steps::MANTISSA_BITS;
use super::syntax::{Syntax, Type, Typed};
use super::width::Width;
use crate::base::error::Result;
use crate::base::names::Names;
use crate::program::Program;
use crate::program::flat::part_names;

#[derive(Clone, Copy)]
enum Encoding {
    Truth,
    Double,
    Single,
    Integer,
    Fixed(Scale),
}

impl Encoding {
    /// `scale` is that of a real, if reals are in fixed point.
    fn of(ty: ScalarType, scale: Option<Result<Scale>>) -> Result<Self> {
        Ok(match (ty, scale) {
            (ScalarType::Bool, _) => Encoding::Truth,
            (ScalarType::Int, _) => Encoding::Integer,
            (ScalarType::Num | ScalarType::Float, Some(scale)) => Encoding::Fixed(scale?),
            (ScalarType::Num, None) => Encoding::Double,
            (ScalarType::Float, None) => Encoding::Single,
        })
    }
}

/// One scalar of the inputs or the results.
pub struct Port {
    pub name: String,
    encoding: Encoding,
}

impl Port {
    pub fn typed(&self) -> Typed {
        let ty = match self.encoding {
            Encoding::Truth => Type::Truth,
            Encoding::Double => Type::Double,
            Encoding::Single => Type::Single,
            Encoding::Integer | Encoding::Fixed(_) => Type::Integer,
        };
        (ty, self.name.clone())
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.encoding, Encoding::Integer)
    }
}

pub struct Interface {
    pub name: String,
    pub inputs: Vec<Port>,
    pub results: Vec<Port>,
    pub is_fixed_point: bool,
}

/// One way to the results, as expressions that read the same in both languages.
pub struct Attempt {
    /// All must hold of the inputs.
    pub guards: Vec<String>,
    pub function: &'static str,
    pub arguments: Vec<Typed>,
    pub returned: Vec<Typed>,
    /// All must hold of what was returned.
    pub checks: Vec<String>,
    pub results: Vec<String>,
}

impl Interface {
    /// The types are those of the source, as a target knows only reals.
    pub fn new(
        source: &Program,
        wanted: &str,
        fixed: Option<&FixedPoint>,
        syntax: &dyn Syntax,
    ) -> Result<Self> {
        let mut names = Names::new(syntax.lexicon());
        let mut name = |wanted: &str, is_parameter: bool| {
            let mut legal = names.legal(wanted);
            if runtime::is_ours(&format!("{legal}_")) {
                legal.insert(0, 'x');
            }
            if syntax.is_taken(&legal, is_parameter) {
                legal.push('_');
            }
            names.fresh(&legal)
        };
        let entry = name(wanted, false);
        let mut inputs = Vec::new();
        for input in &source.inputs {
            let scalars = input.ty.scalars().flat();
            for (part, &ty) in part_names(&input.name, scalars.len()).iter().zip(&scalars) {
                inputs.push(Port {
                    name: name(part, true),
                    encoding: Encoding::of(ty, fixed.map(|fixed| fixed.input(&input.name)))?,
                });
            }
        }
        let (scalars, mut results) = (source.result.scalars().flat(), Vec::new());
        for (part, &ty) in part_names("result", scalars.len()).iter().zip(&scalars) {
            results.push(Port {
                name: name(part, true),
                encoding: Encoding::of(ty, fixed.map(|fixed| Ok(fixed.results)))?,
            });
        }
        Ok(Interface {
            name: entry,
            inputs,
            results,
            is_fixed_point: fixed.is_some(),
        })
    }

    pub fn widths(&self) -> Vec<Width> {
        let width = |port: &Port| match port.encoding {
            Encoding::Truth => Width::default(),
            Encoding::Double => Width::DOUBLE,
            Encoding::Single => Width::SINGLE,
            Encoding::Integer => Width::INTEGER,
            Encoding::Fixed(scale) => scale.width(),
        };
        self.inputs.iter().map(width).collect()
    }

    /// Lines that say what the fixed-point numbers mean.
    pub fn scales(&self) -> Vec<String> {
        let line = |port: &Port| {
            let Encoding::Fixed(scale) = port.encoding else {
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

    fn attempt(&self, arithmetic: Arithmetic, real_result: Type) -> Attempt {
        let returned = self.results.iter().enumerate().map(|(index, port)| {
            let ty = if port.typed().0 == Type::Truth {
                Type::Truth
            } else {
                real_result
            };
            (ty, format!("surd_out{index}"))
        });
        Attempt {
            guards: Vec::new(),
            function: arithmetic.main_name(),
            arguments: Vec::new(),
            returned: returned.collect(),
            checks: Vec::new(),
            results: Vec::new(),
        }
    }

    pub fn in_doubles(&self, filter: &Filter) -> Attempt {
        let mut attempt = self.attempt(Arithmetic::Filter(filter), Type::Near);
        let Filter {
            lowest, highest, ..
        } = filter;
        for Port { name, encoding } in &self.inputs {
            let double = match encoding {
                Encoding::Truth => {
                    attempt.arguments.push((Type::Truth, name.clone()));
                    continue;
                }
                Encoding::Double | Encoding::Fixed(_) => name.clone(),
                Encoding::Single => format!("surd_widen({name})"),
                Encoding::Integer => {
                    // A double holds these exactly.
                    attempt
                        .guards
                        .push(format!("surd_has_bits({name}, {})", MANTISSA_BITS + 1));
                    format!("surd_from_integer({name})")
                }
            };
            attempt
                .guards
                .push(format!("surd_is_within({double}, {lowest}, {highest})"));
            attempt
                .arguments
                .push((Type::Near, format!("surd_near({double})")));
        }
        for (port, (_, name)) in self.results.iter().zip(&attempt.returned) {
            attempt.results.push(match port.encoding {
                Encoding::Truth => name.clone(),
                // The reals have no negative zero.
                Encoding::Double | Encoding::Fixed(_) => format!("{name}.value + 0.0"),
                Encoding::Single => format!("surd_narrow({name}.value + 0.0)"),
                Encoding::Integer => {
                    attempt
                        .checks
                        .push(format!("surd_is_within({name}.value, 0, 63)"));
                    format!("surd_to_integer({name}.value)")
                }
            });
        }
        attempt
    }

    /// The limbs are in `surd_work`.
    pub fn exactly(&self, memory: &Memory) -> Attempt {
        let mut attempt = self.attempt(Arithmetic::Exact(memory), Type::Rounded);
        for (Port { name, encoding }, at) in self.inputs.iter().zip(&memory.inputs) {
            attempt.arguments.push(match encoding {
                Encoding::Truth => (Type::Truth, name.clone()),
                Encoding::Double => {
                    attempt.guards.push(format!("surd_is_finite({name})"));
                    (
                        Type::Exact,
                        format!("surd_of_double(surd_work, {at}, {name})"),
                    )
                }
                Encoding::Single => {
                    attempt
                        .guards
                        .push(format!("surd_is_finite(surd_widen({name}))"));
                    (
                        Type::Exact,
                        format!("surd_of_double(surd_work, {at}, surd_widen({name}))"),
                    )
                }
                Encoding::Integer => (
                    Type::Exact,
                    format!("surd_scaled(surd_work, {at}, {name}, 0)"),
                ),
                Encoding::Fixed(scale) => {
                    attempt
                        .guards
                        .push(format!("surd_has_bits({name}, {})", scale.bits()));
                    let exponent = -i64::from(scale.fraction);
                    (
                        Type::Exact,
                        format!("surd_scaled(surd_work, {at}, {name}, {exponent})"),
                    )
                }
            });
        }
        for (port, (_, name)) in self.results.iter().zip(&attempt.returned) {
            attempt.results.push(match port.encoding {
                Encoding::Truth => name.clone(),
                Encoding::Double => format!("surd_to_double({name})"),
                Encoding::Single => format!("surd_to_single({name})"),
                Encoding::Integer => {
                    attempt.checks.push(format!("surd_fits({name}, 0, 64)"));
                    format!("surd_to_fixed({name}, 0)")
                }
                Encoding::Fixed(scale @ Scale { fraction, .. }) => {
                    attempt
                        .checks
                        .push(format!("surd_fits({name}, {fraction}, {})", scale.bits()));
                    format!("surd_to_fixed({name}, {fraction})")
                }
            });
        }
        attempt
    }
}

impl Attempt {
    /// Statements that call the function, with `context` before its arguments.
    pub fn call(&self, context: &str, syntax: &dyn Syntax) -> String {
        let (mut text, mut arguments) = (String::new(), vec![context.to_string()]);
        for (index, (ty, value)) in self.arguments.iter().enumerate() {
            let name = format!("surd_in{index}");
            text += &syntax.define(&(*ty, name.clone()), value);
            text.push('\n');
            arguments.push(name);
        }
        text + &syntax.call(&self.returned, self.function, &arguments)
    }
}

/// A statement that runs `refusal` unless all of `conditions` hold, or nothing if there are none.
pub fn unless_all(conditions: &[String], refusal: &str, syntax: &dyn Syntax) -> String {
    if conditions.is_empty() {
        return String::new();
    }
    let failures: Vec<String> = conditions.iter().map(|test| format!("!{test}")).collect();
    format!(
        "{}\n    {refusal}\n}}\n",
        syntax.open_if(&failures.join("\n    || "))
    )
}
