//! Rust, as a module that needs only `core`.

use super::interface::{Port, unless_all};
use super::steps::Constant;
use super::syntax::{Syntax, Type, Typed, indented};
use super::{Plan, banner, runtime};
use crate::base::names::Lexicon;

pub struct Rust;

static LEXICON: Lexicon = Lexicon {
    extra: "",
    ignores_case: false,
    reserved:
        "abstract as async await become box break const continue crate do dyn else enum extern
        false final fn for gen if impl in let loop macro match mod move mut override priv pub ref
        return self Self static struct super trait true try type typeof unsafe unsized use virtual
        where while yield None Some Ok Err STACK_BYTES",
};

const ALLOW: &str = "#[allow(non_snake_case, clippy::all)]";

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Truth => "bool",
        Type::Double => "f64",
        Type::Single => "f32",
        Type::Integer => "i64",
        Type::Near => "SurdNear",
        Type::Exact => "SurdExact",
        Type::Rounded => "SurdRounded",
        Type::Work => "&mut [u64]",
        Type::Place => "i32",
        Type::Flag => "&mut bool",
    }
}

fn parameters(typed: impl Iterator<Item = Typed>) -> String {
    typed
        .map(|(ty, name)| format!("{name}: {}", type_name(ty)))
        .collect::<Vec<_>>()
        .join(", ")
}

fn tuple(parts: impl Iterator<Item = impl ToString>) -> String {
    match &parts.map(|part| part.to_string()).collect::<Vec<_>>()[..] {
        [only] => only.clone(),
        several => format!("({})", several.join(", ")),
    }
}

impl Syntax for Rust {
    fn lexicon(&self) -> &'static Lexicon {
        &LEXICON
    }

    fn is_taken(&self, name: &str, is_parameter: bool) -> bool {
        name == "main" && !is_parameter
    }

    fn double(&self, Constant { mantissa, exponent }: Constant) -> String {
        // The power of two is built from its bits and the mantissa fits a double, so the product is
        // exact. `{:?}` prints enough digits to read back the same double.
        let power = f64::from_bits(((exponent + 1023) as u64) << 52);
        format!("{:?}", mantissa as f64 * power)
    }

    fn define(&self, (_, name): &Typed, value: &str) -> String {
        format!("let {name} = {value};")
    }

    fn declare(&self, (_, name): &Typed) -> String {
        format!("let {name};")
    }

    fn open_if(&self, test: &str) -> String {
        format!("if {test} {{")
    }

    fn ignore(&self, name: &str) -> String {
        format!("let _ = {name};")
    }

    fn call(&self, results: &[Typed], function: &str, arguments: &[String]) -> String {
        let pattern = tuple(results.iter().map(|(_, name)| name));
        format!("let {pattern} = {function}({});", arguments.join(", "))
    }

    fn open_function(&self, name: &str, inputs: &[Typed], results: &[Type], apart: bool) -> String {
        format!(
            "#[inline{}]\n#[allow(clippy::all)]\nfn {name}({}) -> {} {{",
            if apart { "(never)" } else { "" },
            parameters(inputs.iter().cloned()),
            tuple(results.iter().map(|&ty| type_name(ty))),
        )
    }

    fn finish(&self, results: &[String]) -> String {
        tuple(results.iter())
    }

    fn files(&self, plan: &Plan, _stem: &str) -> Vec<(&'static str, String)> {
        let code = plan.inner_functions(self) + &entry(plan);
        let text = format!(
            "// {}\n// It needs only `core`, so it can be a module of a `#![no_std]` crate.\n\n\
             /// The most stack that a call takes.\n#[allow(dead_code)]\n\
             pub const STACK_BYTES: usize = {};\n\n{}{code}",
            banner(),
            plan.stack_bytes,
            runtime::needed_by(&code, runtime::RUST),
        );
        vec![("rs", text)]
    }
}

fn entry(plan: &Plan) -> String {
    let Plan {
        interface, memory, ..
    } = plan;
    let signature = |name: &str| {
        let inputs = parameters(interface.inputs.iter().map(|port| port.typed()));
        let results = tuple(
            interface
                .results
                .iter()
                .map(|port| type_name(port.typed().0)),
        );
        format!("fn {name}({inputs}) -> Option<{results}>")
    };
    let refusal = if interface.is_fixed_point {
        "`None` if an input or a result exceeds its width."
    } else if interface.results.iter().any(Port::is_integer) {
        "`None` if an input is NaN or infinite, or an integer result exceeds 64 bits."
    } else {
        "`None` if an input is NaN or infinite."
    };
    let lines = [refusal.into(), String::new(), "```text".into()].into_iter();
    let comment: String = (lines.chain(plan.description()).chain(["```".into()]))
        .map(|line| format!("/// {line}").trim_end().to_string() + "\n")
        .collect();
    let head = format!("{comment}{ALLOW}\npub {}", signature(&interface.name));
    let exact = interface.exactly(memory);
    let body = [
        unless_all(&exact.guards, "return None;", &Rust),
        format!("let mut surd_limbs = [0u64; {}];\n", memory.limbs),
        "let surd_work = &mut surd_limbs[..];\n".into(),
        exact.call(&format!("surd_work, {}", memory.first_free), &Rust) + "\n",
        unless_all(&exact.checks, "return None;", &Rust),
        format!("Some({})", tuple(exact.results.iter())),
    ];
    let body = indented(&body.concat(), 1);
    let Some(filter) = &plan.filter else {
        return format!("{head} {{\n{body}}}\n");
    };
    // The exact path is never inlined, so that a call which the filter answers neither reserves nor
    // clears the array of limbs.
    let fallback = signature("surd_fallback");
    let fallback = format!("#[inline(never)]\n{ALLOW}\n{fallback} {{\n{body}}}\n");
    let inputs: Vec<&str> = interface.inputs.iter().map(|port| &port.name[..]).collect();
    let fall_back = format!("return surd_fallback({});", inputs.join(", "));
    let near = interface.in_doubles(filter);
    let body = [
        unless_all(&near.guards, &fall_back, &Rust),
        "let mut surd_sure = true;\n".into(),
        near.call("&mut surd_sure", &Rust) + "\n",
        unless_all(
            &[&["surd_sure".into()], &near.checks[..]].concat(),
            &fall_back,
            &Rust,
        ),
        format!("Some({})", tuple(near.results.iter())),
    ];
    format!("{fallback}\n{head} {{\n{}}}\n", indented(&body.concat(), 1))
}
