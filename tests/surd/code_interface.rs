//! What `--emit c` and `--emit rust` write and refuse.

use std::process::Command;

use crate::support::native::{C_WARNINGS, quietly};
use crate::support::{example, folder_with, run};

const HOSTILE_NAMES: &str = "letf work (at, sure) = at / sure; \
    (work(int, surd_work) > self', work(größe, result) < NULL * INT8_MAX + Some, sqrt(SURD_APART + v1))";

#[test]
fn the_signature_and_the_stack_bound_are_stated() {
    let (folder, source) = (folder_with(&[]), example("cd2d.surd"));
    let done = run(
        folder.path(),
        &["elim", source.to_str().unwrap(), "--emit", "c", "--json"],
    );
    let json: serde_json::Value = serde_json::from_str(&done.out).unwrap();
    let header = std::fs::read_to_string(folder.path().join("out/cd2d.elim.h")).unwrap();
    let inputs = "sx sy vx vy B T D Entry Exit"
        .split(' ')
        .map(|name| format!("double {name}, "));
    assert!(header.contains(&format!(
        "int cd2d({}bool *result);",
        inputs.collect::<String>()
    )));
    assert!(header.contains(&format!("STACK_BYTES {}\n", json["code"][0]["stack_bytes"])));
}

#[test]
fn edited_code_is_stale() {
    let folder = folder_with(&[("a.surd", "sqrt(x) > y")]);
    assert_eq!(
        run(folder.path(), &["elim", "a.surd", "--emit", "rust"]).status,
        0
    );
    assert_eq!(run(folder.path(), &["check", "out"]).status, 0);
    std::fs::write(folder.path().join("out/a.elim.rs"), "").unwrap();
    let stale = run(folder.path(), &["check", "out"]);
    assert!(stale.status == 1 && (stale.out + &stale.err).contains("a.elim.rs has changed"));
}

#[test]
fn an_entry_names_its_function() {
    let (folder, source) = (folder_with(&[]), example("cd2d.pvs"));
    let arguments = [
        "elim",
        source.to_str().unwrap(),
        "--emit=c",
        "--entry=conflict?",
    ];
    assert!(
        run(folder.path(), &arguments)
            .out
            .contains("cd2d.elim.c: `conflict_q` uses at most")
    );
}

#[test]
fn bad_requests_are_refused_and_write_nothing() {
    let folder = folder_with(&[
        ("a.surd", "sqrt(x) > y"),
        ("big.surd", "((x + y)^1000)^1000 > z"),
    ]);
    for (arguments, status, message) in [
        ("a.surd --from c", 2, "C is written, not read"),
        ("a.surd --fixed 8.8", 2, "--fixed needs --emit"),
        ("a.surd --emit c --fixed 60.8", 2, "at most 64 in all"),
        ("a.surd --emit c --fixed 0.8", 2, "not a width"),
        ("a.surd --emit c --fixed x=8.8", 2, "`y` has no width"),
        ("a.surd --emit c --fixed 8,z=8.8", 2, "not an input"),
        ("a.surd --emit c --fixed 8,9", 2, "a second time"),
        ("big.surd --emit rust", 3, "64 MiB of stack"),
    ] {
        let arguments: Vec<&str> = ["elim"].into_iter().chain(arguments.split(' ')).collect();
        let refused = run(folder.path(), &arguments);
        assert!(
            refused.status == status && refused.err.contains(message),
            "{}",
            refused.err
        );
        assert_eq!(
            folder
                .path()
                .join("out")
                .read_dir()
                .into_iter()
                .flatten()
                .count(),
            0
        );
    }
}

#[test]
fn names_are_legal_in_rust() {
    let folder = folder_with(&[("fn.surd", HOSTILE_NAMES)]);
    assert!(
        run(folder.path(), &["elim", "fn.surd", "--emit", "rust"])
            .out
            .contains("`fn_`")
    );
    quietly(
        folder.path(),
        "rustc -D warnings --crate-type lib --crate-name a out/fn.elim.rs",
    );
}

#[test]
#[ignore = "needs gcc and g++"]
fn names_are_legal_in_c() {
    for stem in ["sqrt", "main", "3d", "surd", "a??)\"b"] {
        let name = format!("{stem}.surd");
        let folder = folder_with(&[(&name, HOSTILE_NAMES)]);
        assert_eq!(
            run(folder.path(), &["elim", &name, "--emit", "c"]).status,
            0
        );
        quietly(
            folder.path(),
            &format!("gcc {C_WARNINGS} -c out/{stem}.elim.c"),
        );
        let check = "g++ -Wall -Werror -fsyntax-only -include cmath -include cstdio -x c++";
        quietly(folder.path(), &format!("{check} out/{stem}.elim.h"));
    }
}

#[test]
#[ignore = "needs gcc and nm, on x86-64 or AArch64"]
fn c_needs_no_library_and_refuses_fast_math() {
    let folder = folder_with(&[("a.surd", "(sqrt(x) > y, sqrt(x) / y)")]);
    let compile = |flags: &str| {
        quietly(
            folder.path(),
            &format!("gcc -ffreestanding -fno-stack-protector {flags} -c out/a.elim.c"),
        );
        assert_eq!(quietly(folder.path(), "nm --undefined-only a.elim.o"), "");
    };
    run(folder.path(), &["elim", "a.surd", "--emit", "c"]);
    ["-O0", "-O3"].into_iter().for_each(compile);
    for flag in ["-ffast-math", "-Ofast", "-funsafe-math-optimizations"] {
        let mut gcc = Command::new("gcc");
        let refused = gcc
            .args([flag, "-c", "out/a.elim.c"])
            .current_dir(&folder)
            .output()
            .unwrap();
        assert!(String::from_utf8_lossy(&refused.stderr).contains("without -ffast-math"));
    }
    run(
        folder.path(),
        &["elim", "a.surd", "--emit", "c", "--fixed", "16.16"],
    );
    compile("-O2 -mgeneral-regs-only");
}

/// The rules of MISRA C:2012 for which docs/codegen.md gives a deviation.
fn deviations() -> Vec<String> {
    let manual = include_str!("../../docs/codegen.md");
    let (_, section) = manual.split_once("## MISRA").unwrap();
    let rules = section
        .lines()
        .filter_map(|line| line.strip_prefix("| rule "));
    let number = |row: &str| format!("misra-c2012-{}", row.split(' ').next().unwrap());
    rules.map(number).collect()
}

#[test]
#[ignore = "needs cppcheck"]
fn every_misra_finding_has_a_deviation() {
    let mixed = "input n: Int; input x: Float; input on: Bo; \
        letf f y = sqrt(y) / 3; (if on then f(x) else n * x fi, sign(x - n), n * n)";
    let folder = folder_with(&[("mixed.surd", mixed), ("names.surd", HOSTILE_NAMES)]);
    let [cd2d, roots, root] = ["cd2d.surd", "roots-3.surd", "quadratic-root.surd"].map(example);
    let [cd2d, roots, root] = [&cd2d, &roots, &root].map(|path| path.to_str().unwrap());
    let mut found = Vec::new();
    for (index, arguments) in [
        &["mixed.surd"][..],
        &["names.surd"],
        &[cd2d],
        &[roots],
        &[root],
        &[root, "--fixed=16.16"],
    ]
    .iter()
    .enumerate()
    {
        let out = format!("out{index}");
        let done = run(
            folder.path(),
            &[&["elim", "--emit=c", "-o", &out], *arguments].concat(),
        );
        assert_eq!(done.status, 0, "{}", done.err);
        // The extensions are under `#if`, so the programs take turns with and without them.
        let compiler = [
            "-D__GNUC__ -D__SIZEOF_INT128__ -D__x86_64__ -D__SSE2__",
            "-U__GNUC__",
        ][index % 2];

        let line = format!(
            "cppcheck --quiet --enable=style --addon=misra --template={{id}} --output-file=found \
                 -DFLT_RADIX=2 -DDBL_MANT_DIG=53 -DDBL_MAX_EXP=1024 -DFLT_MANT_DIG=24 {compiler} {out}"
        );
        quietly(folder.path(), &line);
        let findings = std::fs::read_to_string(folder.path().join("found")).unwrap();
        found.extend(findings.lines().map(String::from));
    }
    found.sort();
    found.dedup();
    let mut allowed = deviations();
    allowed.sort();
    assert_eq!(found, allowed);
}

#[test]
#[ignore = "needs gcc"]
fn two_files_share_a_translation_unit() {
    let main = "#include \"out/a_root.elim.c\"\n#include \"out/b_test.elim.c\"\n\
        int main(void) { double a = 0; bool b = true; \
        return a_root(2, 3, &a) || b_test(4, 2, &b) || a != 0x1.e2b7dddfefa66p-2 || b; }\n";
    let folder = folder_with(&[
        ("a_root.surd", "sqrt(x) / y"),
        ("b_test.surd", "sqrt(x) > y"),
        ("main.c", main),
    ]);
    for source in ["a_root.surd", "b_test.surd"] {
        assert_eq!(run(folder.path(), &["elim", source, "--emit=c"]).status, 0);
    }
    quietly(folder.path(), &format!("gcc {C_WARNINGS} main.c -o main"));
    let status = Command::new(folder.path().join("main")).status().unwrap();
    assert!(status.success());
}

#[test]
#[ignore = "needs gcc"]
fn a_hidden_tie_takes_fewer_passes_through_loops_than_the_stated_steps() {
    let main = "static long long passes;\n#include \"counted.c\"\n#include <stdio.h>\n\
        int main(void) { double r = 1; int status = tie(0x1.3p1021, 0x3p-1074, &r); \
        printf(\"%d %a %lld %lld\", status, r, passes, (long long)SURD_tie_MAX_STEPS); }\n";
    let source = "sqrt(a + b) * sqrt(a + b) - a - b";
    let folder = folder_with(&[("tie.surd", source), ("main.c", main)]);
    assert_eq!(
        run(folder.path(), &["elim", "tie.surd", "--emit=c", "-o", "."]).status,
        0
    );
    let code = std::fs::read_to_string(folder.path().join("tie.elim.c")).unwrap();
    let counted = |line: &str| {
        let is_loop = ["for (", "while ("]
            .iter()
            .any(|word| line.trim().starts_with(word));
        format!("{line}{}\n", if is_loop { " passes++;" } else { "" })
    };
    std::fs::write(
        folder.path().join("counted.c"),
        code.lines().map(counted).collect::<String>(),
    )
    .unwrap();
    quietly(folder.path(), "gcc main.c -o main");
    let printed = quietly(folder.path(), folder.path().join("main").to_str().unwrap());
    let words: Vec<&str> = printed.split(' ').collect();
    let [passes, steps] = [words[2], words[3]].map(|word| word.parse::<u64>().unwrap());
    assert_eq!(words[..2], ["0", "0x0p+0"]);
    assert!(1_000 < passes && passes < steps, "{printed}");
}
