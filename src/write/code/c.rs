//! C99, as a source file and a header.

use super::interface::{Attempt, Port, unless_all};
use super::steps::Constant;
use super::syntax::{Syntax, Type, Typed, indented};
use super::{Plan, banner, runtime};
use crate::base::names::Lexicon;

pub struct C;

/// The keywords of C and of C++, which may read the header, and macros of common headers.
static LEXICON: Lexicon = Lexicon {
    extra: "",
    ignores_case: false,
    reserved: "alignas alignof and and_eq asm auto bitand bitor bool break case catch char class
        co_await co_return co_yield compl concept const const_cast consteval constexpr constinit
        continue decltype default delete do double dynamic_cast else enum explicit export extern
        false float for friend goto if inline int long mutable namespace new noexcept not not_eq
        nullptr operator or or_eq private protected public register reinterpret_cast requires
        restrict return short signed sizeof static static_assert static_cast struct switch template
        this thread_local throw true try typedef typeid typename typeof typeof_unqual union
        unsigned using virtual void volatile while xor xor_eq
        BUFSIZ DECIMAL_DIG EDOM EOF ERANGE HUGE_VAL I INFINITY M_E M_PI NAN NULL RAND_MAX assert
        complex errno i386 imaginary linux noreturn stderr stdin stdout unix",
};

/// Functions that also come with an `f` or `l` at the end, and a `c` in front.
const MATHEMATICS: &str = "abs acos acosh arg asin asinh atan atan2 atanh cbrt ceil conj copysign
    cos cosh drem erf erfc exp exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin fmod
    fpclassify frexp gamma hypot ilogb imag isfinite isinf isnan isnormal j0 j1 jn ldexp lgamma
    llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward
    pow proj real remainder remquo rint round scalb scalbln scalbn signbit significand sin sincos
    sinh sqrt tan tanh tgamma trunc y0 y1 yn";

const LIBRARY: &str =
    "FILE abort access alarm alloca atexit atof atoi atol bcmp bcopy bsearch bzero
    calloc clock close difftime div dup exit fclose feof ferror fflush ffs fgetc fgets fopen fork
    fprintf fputc fputs fread free fscanf fseek ftell fwrite getc getchar getenv getline gets index
    isalnum isalpha isdigit islower isspace isupper kill labs ldiv link llabs longjmp main malloc
    memchr memcmp memcpy memmove memset mktime nice open pause perror pipe poll printf putc putchar
    puts qsort raise rand random read realloc remove rename rewind rindex scanf select setjmp signal
    sleep snprintf sprintf srand sscanf stat std strcat strchr strcmp strcpy strdup strlen strncmp
    strncpy strstr strtod strtol sync system time times tolower toupper wait write";

/// What the filter's error bound assumes.
const DOUBLES: &str = r#"#include <float.h>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(_M_FP_FAST)
#error "the error bounds need IEEE 754 arithmetic: compile this file without -ffast-math"
#endif
#if FLT_RADIX != 2 || DBL_MANT_DIG != 53 || DBL_MAX_EXP != 1024
#error "double must be the binary64 format of IEEE 754"
#endif

"#;

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Truth => "bool ",
        Type::Double => "double ",
        Type::Single => "float ",
        Type::Integer => "int64_t ",
        Type::Near => "SurdNear ",
        Type::Exact => "SurdExact ",
        Type::Rounded => "SurdRounded ",
        Type::Work => "uint64_t *",
        Type::Place => "int32_t ",
        Type::Flag => "bool *",
    }
}

fn parameter((ty, name): &Typed) -> String {
    format!("{}{name}", type_name(*ty))
}

fn pointer((ty, name): &Typed) -> String {
    format!("{}*{name}", type_name(*ty))
}

impl Syntax for C {
    fn lexicon(&self) -> &'static Lexicon {
        &LEXICON
    }

    fn is_taken(&self, name: &str, is_parameter: bool) -> bool {
        let lists = |words: &str, name: &str| words.split_whitespace().any(|word| word == name);
        let is_limit = ["_MIN", "_MAX", "_WIDTH", "_C"]
            .iter()
            .any(|end| name.ends_with(end))
            && [
                "INT", "UINT", "SIZE", "PTRDIFF", "SIG_", "WCHAR", "WINT", "LONG", "CHAR",
            ]
            .iter()
            .any(|start| name.starts_with(start));
        let is_of_floats = ["FLT_", "DBL_", "LDBL_"]
            .iter()
            .any(|start| name.starts_with(start));
        let is_type = name.ends_with("_t")
            && ["int", "uint", "size", "wchar", "char"]
                .iter()
                .any(|start| name.starts_with(start));
        let plain = [Some(name), name.strip_suffix(['f', 'l'])];
        let is_mathematics = (plain.into_iter().flatten())
            .any(|n| lists(MATHEMATICS, n) || lists(MATHEMATICS, n.strip_prefix('c').unwrap_or(n)));
        is_limit
            || is_of_floats
            || is_type
            || !is_parameter && (is_mathematics || lists(LIBRARY, name))
    }

    fn double(&self, Constant { mantissa, exponent }: Constant) -> String {
        match exponent {
            0..10 => format!("{}.0", mantissa << exponent),
            // C need not read a long decimal exactly.
            _ if mantissa < 0 => format!("-{:#x}p{exponent}", -mantissa),
            _ => format!("{mantissa:#x}p{exponent}"),
        }
    }

    fn define(&self, variable: &Typed, value: &str) -> String {
        format!("const {} = {value};", parameter(variable))
    }

    fn declare(&self, variable: &Typed) -> String {
        format!("{};", parameter(variable))
    }

    fn open_if(&self, test: &str) -> String {
        format!("if ({test}) {{")
    }

    fn ignore(&self, name: &str) -> String {
        format!("(void){name};")
    }

    fn call(&self, results: &[Typed], function: &str, arguments: &[String]) -> String {
        let arguments = arguments.join(", ");
        if let [only] = results {
            return self.define(only, &format!("{function}({arguments})"));
        }
        let declarations: String = results.iter().map(|r| self.declare(r) + "\n").collect();
        let addresses: String = results
            .iter()
            .map(|(_, name)| format!(", &{name}"))
            .collect();
        format!("{declarations}{function}({arguments}{addresses});")
    }

    fn open_function(
        &self,
        name: &str,
        parameters: &[Typed],
        results: &[Type],
        apart: bool,
    ) -> String {
        let mut parameters: Vec<String> = parameters.iter().map(parameter).collect();
        let returned = match results {
            [only] => type_name(*only),
            _ => {
                let outputs = results
                    .iter()
                    .enumerate()
                    .map(|(i, &ty)| (ty, format!("out{i}")));
                parameters.extend(outputs.map(|output| pointer(&output)));
                "void "
            }
        };
        let manner = if apart { "SURD_APART" } else { "inline" };
        format!(
            "static {manner} {returned}{name}({}) {{",
            parameters.join(", ")
        )
    }

    fn finish(&self, results: &[String]) -> String {
        match results {
            [only] => format!("return {only};"),
            _ => results
                .iter()
                .enumerate()
                .map(|(i, r)| format!("*out{i} = {r};\n"))
                .collect(),
        }
    }

    fn files(&self, plan: &Plan, stem: &str) -> Vec<(&'static str, String)> {
        let code = plan.inner_functions(self) + &entry(plan);
        // A name with other characters might end the directive, or form a trigraph.
        let is_plain = stem
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._- +".contains(c));
        let declarations = if is_plain {
            format!("#include \"{stem}.h\"\n")
        } else {
            declarations(plan)
        };
        let doubles = if plan.interface.is_fixed_point {
            ""
        } else {
            DOUBLES
        };
        let runtime = runtime::needed_by(&code, runtime::C);
        let source = format!(
            "/* {} */\n{declarations}\n{doubles}{runtime}{code}",
            banner()
        );
        vec![("c", source), ("h", header(plan))]
    }
}

fn signature(plan: &Plan, name: &str) -> String {
    let inputs = plan
        .interface
        .inputs
        .iter()
        .map(|port| parameter(&port.typed()));
    let results = plan
        .interface
        .results
        .iter()
        .map(|port| pointer(&port.typed()));
    format!(
        "int {name}({})",
        inputs.chain(results).collect::<Vec<_>>().join(", ")
    )
}

fn declarations(plan: &Plan) -> String {
    let prototype = signature(plan, &plan.interface.name);
    format!("#include <stdbool.h>\n#include <stdint.h>\n\n{prototype};\n")
}

fn header(plan: &Plan) -> String {
    let name = &plan.interface.name;
    let statuses = if plan.interface.is_fixed_point {
        "Returns 0, 1 if an input exceeds its width, or 2 if a result does."
    } else if plan.interface.results.iter().any(Port::is_integer) {
        "Returns 0, 1 if an input is NaN or infinite, or 2 if an integer result exceeds 64 bits."
    } else {
        "Returns 0, or 1 if an input is NaN or infinite."
    };
    let lines = [
        statuses.into(),
        "Only with 0 are the results written.".into(),
        String::new(),
    ];
    let comment: String = (lines.into_iter().chain(plan.description()))
        .map(|line| {
            format!(" * {line}")
                .trim_end()
                .replace("*/", "* /")
                .replace("/*", "/ *")
        })
        // Two question marks could begin a trigraph. One pass leaves a pair out of three.
        .map(|line| line.replace("??", "? ?").replace("??", "? ?") + "\n")
        .collect();
    format!(
        "/* {} */\n#ifndef SURD_{name}_H\n#define SURD_{name}_H\n\n\
         #include <stdbool.h>\n#include <stdint.h>\n\n\
         #define SURD_{name}_STACK_BYTES {}\n\n\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n\n/*\n{comment} */\n{};\n\n\
         #ifdef __cplusplus\n}}\n#endif\n\n#endif\n",
        banner(),
        plan.stack_bytes,
        signature(plan, name),
    )
}

fn stores(ports: &[Port], attempt: &Attempt) -> String {
    let store = |(port, value): (&Port, &String)| format!("*{} = {value};\n", port.name);
    ports
        .iter()
        .zip(&attempt.results)
        .map(store)
        .collect::<String>()
        + "return 0;"
}

fn entry(plan: &Plan) -> String {
    let Plan {
        interface, memory, ..
    } = plan;
    let exact = interface.exactly(memory);
    let body = [
        unless_all(&exact.guards, "return 1;", &C),
        // With no exact number, the array is passed on but never set.
        match memory.limbs {
            1 => "uint64_t surd_work[1] = {0};\n".into(),
            limbs => format!("uint64_t surd_work[{limbs}];\n"),
        },
        exact.call(&format!("surd_work, {}", memory.first_free), &C) + "\n",
        unless_all(&exact.checks, "return 2;", &C),
        stores(&interface.results, &exact),
    ];
    let (head, body) = (
        signature(plan, &interface.name),
        indented(&body.concat(), 1),
    );
    let Some(filter) = &plan.filter else {
        return format!("{head} {{\n{body}}}\n");
    };
    // The exact path is a function of its own, so that a call which the filter answers does not put
    // the array of limbs on the stack.
    let fallback = format!(
        "static SURD_APART {} {{\n{body}}}\n",
        signature(plan, "surd_fallback")
    );
    let ports = interface.inputs.iter().chain(&interface.results);
    let ports: Vec<&str> = ports.map(|port| &port.name[..]).collect();
    let fall_back = format!("return surd_fallback({});", ports.join(", "));
    let near = interface.in_doubles(filter);
    let body = [
        unless_all(&near.guards, &fall_back, &C),
        "bool surd_sure = true;\n".into(),
        near.call("&surd_sure", &C) + "\n",
        unless_all(
            &[&["surd_sure".into()], &near.checks[..]].concat(),
            &fall_back,
            &C,
        ),
        stores(&interface.results, &near),
    ];
    format!("{fallback}\n{head} {{\n{}}}\n", indented(&body.concat(), 1))
}
