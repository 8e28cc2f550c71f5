//! C99, as a source file and a header.

use dashu_base::FloatEncoding;

use super::cost::Allowance;
use super::print::{Language, Printer, routines};
use super::{Failure, Local, Routine, Type};
use crate::base::names::Lexicon;
use crate::program::Precision;
use crate::write::code::{Plan, banner, runtime};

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

/// What the error bounds assume. clang defines no macro for most of its unsafe flags, but has a
/// pragma that overrides them.
const FLOATS: &str = r#"#include <float.h>

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) || defined(_M_FP_FAST)
#error "the error bounds need IEEE 754 arithmetic: compile this file without -ffast-math"
#endif
#if defined(__FINITE_MATH_ONLY__) && (__FINITE_MATH_ONLY__ != 0)
#error "the error bounds need infinities: compile this file without -ffinite-math-only"
#endif
#if (FLT_RADIX != 2) || (DBL_MANT_DIG != 53) || (DBL_MAX_EXP != 1024) || (FLT_MANT_DIG != 24)
#error "float and double must be the binary32 and binary64 formats of IEEE 754"
#endif
#if defined(__clang__) && (defined(__x86_64__) || defined(__i386__))
#pragma float_control(precise, on)
#elif defined(__clang__)
#pragma clang fp reassociate(off)
#endif

"#;

const STATUSES: &str = "#ifndef SURD_OK
#define SURD_OK 0
#define SURD_BAD_INPUT 1
#define SURD_TOO_WIDE 2
#define SURD_UNDEFINED 3
#define SURD_UNDECIDED 4
#endif
";

fn typed(ty: Type, name: &str) -> String {
    let type_name = match ty {
        Type::Truth => "bool ",
        Type::Small => "int32_t ",
        Type::Integer => "int64_t ",
        Type::Float(Precision::Double) => "double ",
        Type::Float(Precision::Single) => "float ",
        Type::Estimate => "SurdEstimate ",
        Type::Pair => "SurdPair ",
        Type::Exact => "SurdExact ",
        Type::Ball => "SurdBall ",
        Type::Nearest => "SurdNearest ",
        Type::Work => "uint64_t *",
    };
    format!("{type_name}{name}")
}

/// Declares a variable that a call sets. Compilers cannot always see that it does.
fn output(ty: Type, name: &str) -> String {
    let initial = match ty {
        Type::Truth => " = false",
        Type::Small | Type::Integer => " = 0",
        Type::Float(Precision::Double) => " = 0.0",
        Type::Float(Precision::Single) => " = 0.0F",
        Type::Estimate | Type::Pair | Type::Exact | Type::Ball | Type::Nearest | Type::Work => "",
    };
    format!("{}{initial};", typed(ty, name))
}

fn status(failure: Failure) -> &'static str {
    match failure {
        Failure::BadInput => "SURD_BAD_INPUT",
        Failure::TooWide => "SURD_TOO_WIDE",
        Failure::Undefined => "SURD_UNDEFINED",
        Failure::Undecided => "SURD_UNDECIDED",
    }
}

/// Any other routine gives its results through pointers.
fn returns_its_result(routine: &Routine) -> bool {
    !routine.can_fail && routine.results.len() == 1
}

fn signature(routine: &Routine, parameters: &[String], results: &[String]) -> String {
    let inputs = routine.parameters.iter().zip(parameters);
    let mut all: Vec<String> = inputs
        .map(|(&local, name)| typed(routine.locals[local].ty, name))
        .collect();
    if returns_its_result(routine) {
        let list = if all.is_empty() {
            "void".into()
        } else {
            all.join(", ")
        };
        return typed(routine.results[0].1, &format!("{}({list})", routine.name));
    }
    all.extend(
        routine
            .results
            .iter()
            .zip(results)
            .map(|(&(_, ty), name)| typed(ty, &format!("*{name}"))),
    );
    format!(
        "{} {}({})",
        if routine.can_fail { "int" } else { "void" },
        routine.name,
        all.join(", ")
    )
}

fn call_text(
    callee: &Routine,
    args: Vec<String>,
    outputs: impl IntoIterator<Item = String>,
) -> String {
    let all: Vec<String> = args.into_iter().chain(outputs).collect();
    format!("{}({})", callee.name, all.join(", "))
}

/// `text` as it can stand in a comment.
fn harmless(text: &str) -> String {
    // Two question marks could begin a trigraph. One pass leaves a pair out of three.
    let text = text
        .replace("*/", "* /")
        .replace("/*", "/ *")
        .replace("//", "/ /");
    text.replace("??", "? ?").replace("??", "? ?")
}

impl Language for C {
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

    fn allowance(&self) -> Allowance {
        Allowance {
            frame: 96,
            operation: 0,
            plain: 256,
            pairs: 768,
            limbs: 640,
            balls: 2048,
        }
    }

    fn comment(&self, text: &str) -> String {
        format!("/* {} */", harmless(text))
    }

    fn unsigned(&self, value: u32) -> String {
        format!("{value}U")
    }

    fn integer(&self, value: i64) -> String {
        match i16::try_from(value) {
            Ok(short) => short.to_string(),
            Err(_) if value < 0 => format!("-INT64_C({})", value.unsigned_abs()),
            Err(_) => format!("INT64_C({value})"),
        }
    }

    fn real(&self, value: f64, precision: Precision) -> String {
        let (mantissa, exponent) = value.decode().expect("it is finite");
        let zeros = mantissa.trailing_zeros().min(52);
        // C need not read a long decimal exactly.
        let hexadecimal = format!(
            "{:#x}p{}",
            mantissa >> zeros,
            i32::from(exponent) + zeros as i32
        );
        match (precision, value.fract() == 0.0 && value <= 1e7) {
            (Precision::Single, true) => format!("{value}.0F"),
            (Precision::Single, false) => format!("{hexadecimal}F"),
            (Precision::Double, true) => format!("{value}.0"),
            // gcc's -fsingle-precision-constant would round a constant that has no suffix.
            (Precision::Double, false) => format!("(double){hexadecimal}L"),
        }
    }

    fn cast(&self, ty: Type, value: &str) -> String {
        format!("({}){value}", typed(ty, "").trim_end())
    }

    fn choice(&self, test: &str, yes: &str, no: &str) -> String {
        format!("{test} ? {yes} : {no}")
    }

    fn opening(&self, printer: &mut Printer, is_entry: bool) -> String {
        let routine = printer.routine;
        let parameters: Vec<String> = routine
            .parameters
            .iter()
            .map(|&local| printer.name(local))
            .collect();
        let manner = match (is_entry, routine.is_apart) {
            (true, _) => "",
            (false, true) => "static SURD_APART ",
            (false, false) => "static inline ",
        };
        format!(
            "{manner}{} {{",
            signature(routine, &parameters, &printer.result_names)
        )
    }

    fn define(&self, ty: Type, name: &str, value: &str) -> String {
        format!("const {} = {value};", typed(ty, name))
    }

    fn array(&self, name: &str, length: usize) -> String {
        // With no exact number but zero, the array is passed on but never set.
        format!(
            "uint64_t {name}[{length}]{};",
            if length == 1 { " = {0U}" } else { "" }
        )
    }

    fn declare(&self, ty: Type, name: &str) -> String {
        format!("{};", typed(ty, name))
    }

    fn open_if(&self, test: &str) -> String {
        format!("if ({test}) {{")
    }

    fn ignore(&self, name: &str) -> String {
        format!("(void){name};")
    }

    fn ignore_results(&self, names: &[String]) -> Vec<String> {
        names.iter().map(|name| self.ignore(name)).collect()
    }

    fn call(
        &self,
        printer: &mut Printer,
        results: &[Local],
        callee: &Routine,
        args: Vec<String>,
    ) -> String {
        let names: Vec<String> = results.iter().map(|&local| printer.name(local)).collect();
        if returns_its_result(callee) {
            return self.define(callee.results[0].1, &names[0], &call_text(callee, args, []));
        }
        let declared = names
            .iter()
            .zip(&callee.results)
            .map(|(name, &(_, ty))| output(ty, name) + "\n");
        let declared: String = declared.collect();
        let call = call_text(callee, args, names.iter().map(|name| format!("&{name}")));
        if !callee.can_fail {
            return format!("{declared}{call};");
        }
        let status = printer.fresh("status");
        format!(
            "{declared}const int {status} = {call};\nif ({status} != SURD_OK) {{\n    return {status};\n}}"
        )
    }

    fn attempt(&self, printer: &mut Printer, callee: &Routine, args: Vec<String>) -> String {
        if returns_its_result(printer.routine) {
            let result = printer.result_names[0].clone();
            let call = call_text(callee, args, [format!("&{result}")]);
            let declared = output(callee.results[0].1, &result);
            return format!("{declared}\nif ({call} == SURD_OK) {{\n    return {result};\n}}");
        }
        let (status, call) = (
            printer.fresh("status"),
            call_text(callee, args, printer.result_names.clone()),
        );
        format!(
            "const int {status} = {call};\nif ({status} != SURD_UNDECIDED) {{\n    return {status};\n}}"
        )
    }

    fn doubling(&self, name: &str, [first, last]: [usize; 2]) -> [String; 2] {
        [
            format!("for (int32_t {name} = {first}; {name} <= {last}; {name} *= 2) {{"),
            "}".into(),
        ]
    }

    fn tail_call(&self, printer: &Printer, callee: &Routine, args: Vec<String>) -> String {
        let outputs = printer
            .result_names
            .iter()
            .filter(|_| !returns_its_result(callee));
        format!("return {};", call_text(callee, args, outputs.cloned()))
    }

    fn give(&self, printer: &Printer, values: Vec<String>) -> String {
        if returns_its_result(printer.routine) {
            return format!("return {};", values[0]);
        }
        let stores = printer
            .result_names
            .iter()
            .zip(values)
            .map(|(name, value)| format!("*{name} = {value};\n"));
        stores.collect::<String>()
            + if printer.routine.can_fail {
                "return SURD_OK;"
            } else {
                ""
            }
    }

    fn fail(&self, failure: Failure) -> String {
        format!("return {};", status(failure))
    }

    fn files(&self, plan: &Plan, stem: &str) -> Vec<(&'static str, String)> {
        let code = routines(&plan.file, self).join("\n");
        // A name with other characters might end the directive, or form a trigraph.
        let is_plain = stem
            .chars()
            .all(|c| c.is_ascii_alphanumeric() || "._- +".contains(c));
        let declarations = if is_plain {
            format!("#include \"{stem}.h\"\n")
        } else {
            // gcc would also copy such a name, unquoted, into the assembly.
            format!("#line 3 \"{}.c\"\n{}", plan.interface.name, header(plan))
        };
        let floats = if plan.interface.is_fixed_point {
            ""
        } else {
            FLOATS
        };
        // The guards let two generated files share a translation unit. Those of different releases
        // clash instead, as a function of one name may differ between them.
        let release = env!("CARGO_PKG_VERSION").replace(|c: char| !c.is_ascii_digit(), "_");
        let guarded = |(name, text): (String, String)| {
            format!(
                "#ifndef SURD_{release}_{name}\n#define SURD_{release}_{name}\n{text}\n#endif\n\n"
            )
        };
        let runtime: String = runtime::needed_by(&code, runtime::C)
            .into_iter()
            .map(guarded)
            .collect();
        let source = format!(
            "/* {} */\n{declarations}\n{floats}{runtime}{code}",
            banner()
        );
        vec![("c", source), ("h", header(plan))]
    }
}

fn header(plan: &Plan) -> String {
    let (name, entry) = (&plan.interface.name, plan.entry());
    let mut lines =
        vec!["Returns SURD_OK, and only then writes the results. Otherwise it returns".to_string()];
    lines.extend(
        plan.failures()
            .into_iter()
            .map(|(failure, when)| format!("- {} ({}) {when}", status(failure), failure as u8)),
    );
    if lines.len() == 1 {
        lines[0] = "Writes the results and returns SURD_OK.".into();
    }
    lines.push(String::new());
    lines.extend(plan.description());
    let comment: String = lines
        .iter()
        .map(|line| harmless(format!(" * {line}").trim_end()) + "\n")
        .collect();
    let [inputs, results] = [&plan.interface.inputs, &plan.interface.results].map(|ports| {
        ports
            .iter()
            .map(|port| port.name.clone())
            .collect::<Vec<_>>()
    });
    format!(
        "/* {} */\n#ifndef SURD_{name}_H\n#define SURD_{name}_H\n\n\
         #include <stdbool.h>\n#include <stdint.h>\n\n{STATUSES}\n\
         #define SURD_{name}_STACK_BYTES {}\n#define SURD_{name}_MAX_STEPS {}\n\n\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n\n/*\n{comment} */\n{};\n\n\
         #ifdef __cplusplus\n}}\n#endif\n\n#endif\n",
        banner(),
        plan.cost.stack_bytes,
        plan.cost.steps,
        signature(entry, &inputs, &results),
    )
}
