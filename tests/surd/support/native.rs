//! Compiling generated code with a driver, and calling it.

use std::fmt::Write;
use std::path::Path;
use std::process::Command;

use surd::{Format, ReadOptions, Source};

/// A generated function. Each letter of `inputs` and `results` is a type: `d`ouble, `f`loat,
/// `i`nteger or `b`ool.
pub struct Unit {
    pub name: String,
    pub text: String,
    pub inputs: String,
    pub results: String,
}

/// A call of the unit at this position, with each input as its bits.
pub type Call = (usize, Vec<u64>);

#[derive(Debug, PartialEq)]
pub struct Answer {
    /// The bits of each result, or else the status.
    pub results: Result<Vec<u64>, u64>,
    /// Whether it stayed within its stack bound, where the build allows measuring that.
    pub is_within_stack: bool,
}

#[derive(Debug)]
pub enum Build {
    /// The compiler and its flags.
    C(&'static str),
    Rust(&'static str),
}

pub const C_WARNINGS: &str = "-std=c99 -pedantic -Wall -Wextra -Wshadow -Wconversion -Werror \
    -Wmissing-prototypes -Wstrict-prototypes -Wvla -Wcast-qual -Wundef";

/// Writes `text` as C and Rust. `fixed` has the widths of inputs and results.
pub fn generate(folder: &Path, name: &str, text: &str, fixed: Option<(&str, &str)>) -> Unit {
    let path = folder.join(format!("{name}.surd"));
    std::fs::write(&path, text).unwrap();
    let source = Source::read(path, ReadOptions::default()).unwrap();
    let mut job = source.eliminate().unwrap();
    if let Some((inputs, results)) = fixed {
        job.use_fixed_point(inputs, results).unwrap();
    }
    job.write(folder, &[Format::C, Format::Rust])
        .unwrap_or_else(|error| panic!("{error}\nin\n{text}"));
    let header = std::fs::read_to_string(folder.join(format!("{name}.elim.h"))).unwrap();
    let (_, rest) = header.split_once(&format!("\nint {name}(")).unwrap();
    let parameters = rest.split_once(')').unwrap().0.split(", ");
    let letters = |are_results: bool| {
        let own = parameters
            .clone()
            .filter(|p| p.contains('*') == are_results);
        own.map(|parameter| &parameter[..1]).collect()
    };
    Unit {
        name: name.into(),
        text: text.into(),
        inputs: letters(false),
        results: letters(true),
    }
}

/// What a command printed, which must succeed and give no warning.
pub fn quietly(folder: &Path, line: &str) -> String {
    let mut words = line.split_whitespace();
    let output = Command::new(words.next().unwrap())
        .args(words)
        .current_dir(folder)
        .output();
    let output = output.unwrap_or_else(|error| panic!("{line}: {error}"));
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && complaints.is_empty(),
        "{line}\n{complaints}"
    );
    String::from_utf8(output.stdout).unwrap()
}

/// Makes the calls. The units have been generated into `folder`. C makes them in every rounding
/// mode, and with subnormal numbers flushed to zero, and must give the same answers each time.
pub fn answers(folder: &Path, units: &[Unit], calls: &[Call], build: &Build) -> Vec<Answer> {
    let line = |(unit, inputs): &Call| {
        inputs
            .iter()
            .fold(format!("{unit:x}"), |line, bits| format!("{line} {bits:x}"))
            + "\n"
    };
    std::fs::write(
        folder.join("calls.txt"),
        calls.iter().map(line).collect::<String>(),
    )
    .unwrap();
    match build {
        Build::C(compiler) => {
            std::fs::write(folder.join("driver.c"), c_driver(units, compiler)).unwrap();
            let files: String = units
                .iter()
                .map(|u| format!(" {}.elim.c", u.name))
                .collect();
            quietly(folder, &format!("{compiler} {C_WARNINGS} -c {files}"));
            let objects = files.replace(".elim.c", ".elim.o");
            quietly(
                folder,
                &format!("{compiler} -O0 driver.c {objects} -lm -Wl,-z,now -o driver"),
            );
        }
        Build::Rust(flags) => {
            let module = |u: &Unit| format!("#[path = \"{0}.elim.rs\"] pub mod {0};\n", u.name);
            let modules: String = units.iter().map(module).collect();
            std::fs::write(folder.join("units.rs"), format!("#![no_std]\n{modules}")).unwrap();
            std::fs::write(folder.join("driver.rs"), rust_driver(units)).unwrap();
            let rustc = "rustc --edition 2024 -D warnings";
            quietly(
                folder,
                &format!("{rustc} {flags} -F unsafe-code --crate-type lib units.rs"),
            );
            quietly(
                folder,
                &format!("{rustc} --extern units=libunits.rlib driver.rs"),
            );
        }
    }
    let answers = run_driver(folder, 0);
    assert_eq!(answers.len(), calls.len());
    for mode in (1..=4).filter(|_| matches!(build, Build::C(_))) {
        for ((other, usual), call) in run_driver(folder, mode).iter().zip(&answers).zip(calls) {
            let (text, inputs) = (&units[call.0].text, &call.1);
            assert_eq!(
                other, usual,
                "{build:?} in mode {mode} at {inputs:x?} of\n{text}"
            );
        }
    }
    answers
}

fn run_driver(folder: &Path, mode: u8) -> Vec<Answer> {
    let answer = |line: &str| {
        let word = |word| u64::from_str_radix(word, 16).unwrap();
        let words: Vec<u64> = line.split(' ').map(word).collect();
        Answer {
            results: (words[0] == 0).then(|| words[2..].to_vec()).ok_or(words[0]),
            is_within_stack: words[1] == 1,
        }
    };
    let mut driver = Command::new(folder.join("driver"));
    let output = driver.arg(mode.to_string()).current_dir(folder).output();
    let output = output.unwrap();
    let complaints = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success(), "{complaints}");
    let printed = String::from_utf8(output.stdout).unwrap();
    printed.lines().map(answer).collect()
}

/// The drivers mark the bytes just beyond the stack bound, and see whether a call changes them.
const C_DRIVER: &str = r#"
#include <fenv.h>
#include <stdio.h>
#include <string.h>
typedef union { unsigned long long u; double d; float f; int64_t i; bool b; } Word;
static int beyond(size_t bound, int marks) {
    volatile unsigned char stack[bound + 4096];
    int intact = 1;
    for (int i = 0; i < 4096; i++) if (marks) stack[i] = 0x5a; else intact &= stack[i] == 0x5a;
    return intact || !MEASURES;
}
int main(int argc, char **argv) {
    const int mode = argv[argc - 1][0] - '0';
    const int roundings[] = {FE_TONEAREST, FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO, FE_TONEAREST};
    fesetround(roundings[mode]);
#ifdef __SSE2__
    __builtin_ia32_ldmxcsr((__builtin_ia32_stmxcsr() & ~0x8040U) | (mode == 4 ? 0x8040U : 0U));
#endif
    FILE *calls = fopen("calls.txt", "r");
    unsigned unit;
    while (fscanf(calls, "%x", &unit) == 1) {
        Word in[64], out[64];
        memset(out, 0, sizeof out);
        int status = 0, intact = 0, count = 0;
        switch (unit) { CASES }
        printf("%x %x", status, intact);
        for (int i = 0; i < count; i++) printf(" %llx", out[i].u);
        printf("\n");
    }
    return fclose(calls);
}"#;

fn c_driver(units: &[Unit], flags: &str) -> String {
    let mut text = format!(
        "#define MEASURES {}\n",
        u8::from(!flags.contains("sanitize"))
    );
    let mut cases = String::new();
    for (
        index,
        Unit {
            name,
            inputs,
            results,
            ..
        },
    ) in units.iter().enumerate()
    {
        writeln!(text, "#include \"{name}.elim.h\"").unwrap();
        let arguments = (inputs
            .chars()
            .enumerate()
            .map(|(i, ty)| format!("in[{i}].{ty}")))
        .chain(
            results
                .chars()
                .enumerate()
                .map(|(i, ty)| format!("&out[{i}].{ty}")),
        );
        writeln!(
            cases,
            "case {index}: for (int i = 0; i < {}; i++) if (fscanf(calls, \"%llx\", &in[i].u) != 1) \
             return 1; beyond(SURD_{name}_STACK_BYTES, 1); status = {name}({}); \
             intact = beyond(SURD_{name}_STACK_BYTES, 0); count = {}; break;",
            inputs.len(),
            arguments.collect::<Vec<_>>().join(", "),
            results.len(),
        )
        .unwrap();
    }
    text + &C_DRIVER.replace("CASES", &cases)
}

const RUST_DRIVER: &str = r#"
fn measured<T>(bound: usize, call: impl Fn() -> T) -> (T, bool) {
    let here = 0u8;
    let first = (&raw const here as usize - bound - 4096) as *mut u8;
    unsafe { first.write_bytes(0x5a, 4096) };
    let result = call();
    (result, (0..4096).all(|i| unsafe { first.add(i).read_volatile() } == 0x5a))
}
fn main() {
    let run = || for line in std::fs::read_to_string("calls.txt").unwrap().lines() {
        let w: Vec<u64> = line.split(' ').map(|w| u64::from_str_radix(w, 16).unwrap()).collect();
        let (out, intact): (Result<Vec<u64>, u8>, bool) = match w[0] { CASES _ => unreachable!() };
        print!("{} {}", out.as_ref().err().unwrap_or(&0), u8::from(intact));
        out.into_iter().flatten().for_each(|word| print!(" {word:x}"));
        println!();
    };
    std::thread::Builder::new().stack_size(80 << 20).spawn(run).unwrap().join().unwrap();
}"#;

fn rust_driver(units: &[Unit]) -> String {
    let mut cases = String::new();
    for (
        index,
        Unit {
            name,
            inputs,
            results,
            ..
        },
    ) in units.iter().enumerate()
    {
        let arguments = (1..).zip(inputs.chars()).map(|(i, ty)| match ty {
            'd' => format!("f64::from_bits(w[{i}]),"),
            'f' => format!("f32::from_bits(w[{i}] as u32),"),
            'i' => format!("w[{i}] as i64,"),
            _ => format!("w[{i}] != 0,"),
        });
        let words = results.chars().enumerate().map(|(i, ty)| {
            let part = if results.len() == 1 {
                "r".into()
            } else {
                format!("r.{i}")
            };
            if ty == 'd' || ty == 'f' {
                format!("{part}.to_bits() as u64,")
            } else {
                format!("{part} as u64,")
            }
        });
        writeln!(
            cases,
            "{index} => {{ let (r, intact) = measured(units::{name}::STACK_BYTES, \
             || units::{name}::try_{name}({})); (r.map(|r| vec![{}]).map_err(|e| e as u8), intact) }}",
            arguments.collect::<String>(),
            words.collect::<String>(),
        )
        .unwrap();
    }
    RUST_DRIVER.replace("CASES", &cases)
}
