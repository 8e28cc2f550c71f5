//! The certificates in certs/ are those that today's engine writes.

use std::path::Path;

use crate::support::{example, run};

#[test]
fn the_stored_certificates_are_valid_and_current() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    assert_eq!(run(root, &["check", "certs"]).status, 0);
    for stem in ["cd2d", "nested", "quadratic-root"] {
        let source = surd::Program::read(example(&format!("{stem}.surd"))).unwrap();
        let theorems = |text: &str| text.split_once("\"theorems\"").unwrap().1.to_string();
        let stored = std::fs::read_to_string(root.join(format!("certs/{stem}.cert.json"))).unwrap();
        let fresh = surd::eliminate(&source).unwrap().certificate();
        assert!(
            theorems(&stored) == theorems(&fresh),
            "run: surd elim examples/{stem}.surd -o certs"
        );
    }
}
