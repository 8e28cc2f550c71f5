use std::fs;

use serde_json::Value;
use sha2::{Digest, Sha256};

use crate::support::{example, folder_with, run};

const SOURCE: &str = "# a test\nsqrt(x) / y > 1\n";

fn certified() -> tempfile::TempDir {
    let folder = folder_with(&[("t.surd", SOURCE)]);
    assert_eq!(run(folder.path(), &["elim", "t.surd"]).status, 0);
    folder
}

#[test]
fn elim_summarises_and_writes_both_files() {
    let folder = folder_with(&[]);
    let result = run(
        folder.path(),
        &["elim", example("cd2d.surd").to_str().unwrap()],
    );
    assert_eq!((result.status, &result.err[..]), (0, ""));
    for part in [
        "Removed 1 square root and 1 division.",
        "operations",
        " 41 ",
        "degree",
        "The kernel accepted the certificate",
        "All 2 conditions are proved.",
    ] {
        assert!(result.out.contains(part), "{part} is not in {}", result.out);
    }
    let mut names: Vec<_> = folder
        .path()
        .join("out")
        .read_dir()
        .unwrap()
        .map(|e| e.unwrap().file_name())
        .collect();
    names.sort();
    assert_eq!(names, ["cd2d.cert.json", "cd2d.elim.surd"]);
    assert_eq!(run(folder.path(), &["check", "out"]).status, 0);
}

#[test]
fn json_is_one_value_whatever_happens() {
    let folder = certified();
    let json = |arguments: &[&str]| {
        serde_json::from_str::<Value>(&run(folder.path(), arguments).out).unwrap()
    };
    assert_eq!(
        json(&["elim", "t.surd", "--json"])["programs"][0]["conditions"][1]["text"],
        "y <> 0"
    );
    assert_eq!(
        json(&["eval", "t.surd", "x=9", "y=2", "--json"])["value"],
        "true"
    );
    assert_eq!(json(&["check", "out", "--json"])["valid"], true);
    assert_eq!(json(&["check", "t.surd", "--json"])["valid"], false);
    assert_eq!(json(&["elim", "none.surd", "--json"])["status"], 2);
}

#[test]
fn eval_has_the_statuses_of_the_contract() {
    let folder = folder_with(&[("t.surd", SOURCE)]);
    let eval = |values: &[&str]| run(folder.path(), &[&["eval", "t.surd"], values].concat());
    let unused = eval(&["x=4", "y=1", "z=1"]);
    assert_eq!((unused.status, &unused.out[..]), (0, "true\n"));
    assert!(unused.err.contains("warning: the program has no input `z`"));
    let undefined = eval(&["x=4", "y=0"]);
    assert_eq!((undefined.status, &undefined.out[..]), (1, "undefined\n"));
    assert!(
        undefined.err.contains("t.surd:2:1: this divides by zero"),
        "{}",
        undefined.err
    );
    for (values, cause) in [
        (&["x=4"][..], "no value for `y`"),
        (&["x"], "not NAME=VALUE"),
        (&["x=1", "x=2"], "more than one"),
    ] {
        let result = eval(values);
        assert!(
            result.status == 2 && result.out.is_empty() && result.err.contains(cause),
            "{}",
            result.err
        );
    }
}

#[test]
fn a_failure_writes_nothing() {
    let many: String = (0..40).map(|i| format!("sqrt(q{i}) + ")).collect();
    let folder = folder_with(&[
        ("bad.surd", "1 +"),
        ("big.surd", &(many + "r > 0")),
        ("t.surd", SOURCE),
    ]);
    assert_eq!(run(folder.path(), &["elim", "bad.surd"]).status, 2);
    assert_eq!(run(folder.path(), &["elim", "big.surd"]).status, 3);
    assert!(!folder.path().join("out").exists());
    fs::create_dir_all(folder.path().join("out/t.cert.json")).unwrap();
    assert_eq!(run(folder.path(), &["elim", "t.surd"]).status, 2);
    assert_eq!(folder.path().join("out").read_dir().unwrap().count(), 1);
}

#[test]
fn a_certificate_moves_with_its_files() {
    let (first, second) = (certified(), certified());
    let read = |folder: &tempfile::TempDir| {
        fs::read_to_string(folder.path().join("out/t.cert.json")).unwrap()
    };
    assert_eq!(read(&first), read(&second));
    assert!(read(&first).contains("\"path\":\"../t.surd\""));
}

#[test]
fn check_notices_an_edited_file_even_with_a_matching_digest() {
    for file in ["t.surd", "out/t.elim.surd"] {
        let folder = certified();
        let (path, certificate) = (
            folder.path().join(file),
            folder.path().join("out/t.cert.json"),
        );
        let before = fs::read_to_string(&path).unwrap();
        let after = before.replace(" > ", " >= ");
        fs::write(&path, &after).unwrap();
        let stale = run(folder.path(), &["check", "out/t.cert.json"]);
        assert!(
            stale.status == 1 && stale.err.contains("has changed"),
            "{}",
            stale.err
        );

        let [old, new] = [before, after].map(|text| format!("{:x}", Sha256::digest(text)));
        fs::write(
            &certificate,
            fs::read_to_string(&certificate)
                .unwrap()
                .replace(&old, &new),
        )
        .unwrap();
        let forged = run(folder.path(), &["check", "out/t.cert.json"]);
        assert!(
            forged.status == 1 && forged.err.contains("is not the program"),
            "{}",
            forged.err
        );

        fs::remove_file(&path).unwrap();
        let missing = run(folder.path(), &["check", "out/t.cert.json"]);
        assert!(
            missing.status == 1 && missing.err.contains("is missing"),
            "{}",
            missing.err
        );
    }
}

#[test]
fn check_needs_a_certificate_that_names_its_files() {
    let folder = certified();
    let path = folder.path().join("out/t.cert.json");
    let mut certificate: Value = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
    certificate["files"].as_array_mut().unwrap().pop();
    fs::write(&path, certificate.to_string()).unwrap();
    let result = run(folder.path(), &["check", "out"]);
    assert!(
        result.status == 1 && result.err.contains("names no output file"),
        "{}",
        result.err
    );
    fs::remove_file(&path).unwrap();
    assert_eq!(run(folder.path(), &["check", "out"]).status, 2);
}

#[test]
fn each_command_has_an_example_and_completes() {
    let folder = folder_with(&[]);
    let help = run(folder.path(), &["--help"]).out;
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .lines()
        .map_while(|line| line.split_whitespace().next());
    let commands: Vec<_> = listed.filter(|&command| command != "help").collect();
    assert!(commands.len() > 10);
    let scripts = ["bash", "zsh", "fish", "powershell"]
        .map(|shell| run(folder.path(), &["completions", shell]).out);
    for command in commands {
        let help = run(folder.path(), &[command, "--help"]).out;
        assert!(
            help.split_once("Example:")
                .unwrap()
                .1
                .contains(&format!("surd {command} "))
        );
        assert!(scripts.iter().all(|script| script.contains(command)));
    }
}
