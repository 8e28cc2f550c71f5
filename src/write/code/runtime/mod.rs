//! The arithmetic that generated files carry with them, once in C and once in Rust.
//!
//! A generated file takes only the paragraphs that it needs. So a definition has no empty line in
//! it, and comes after all that it uses, in the order of the files here.

use rustc_hash::FxHashSet;

pub const C: [&str; 5] = [
    include_str!("c/floats.c"),
    include_str!("c/pairs.c"),
    include_str!("c/estimates.c"),
    include_str!("c/limbs.c"),
    include_str!("c/balls.c"),
];

pub const RUST: [&str; 5] = [
    include_str!("rust/floats.rs"),
    include_str!("rust/pairs.rs"),
    include_str!("rust/estimates.rs"),
    include_str!("rust/limbs.rs"),
    include_str!("rust/balls.rs"),
];

/// Whether a name is kept for the runtime.
pub fn is_ours(name: &str) -> bool {
    ["surd_", "SURD_", "Surd"]
        .iter()
        .any(|prefix| name.starts_with(prefix))
}

fn our_names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| is_ours(word))
}

/// The paragraphs of `runtime` that `code` depends on, each after the name that it defines.
/// Compilers would warn of the others.
pub fn needed_by(code: &str, runtime: [&str; 5]) -> Vec<(String, String)> {
    // A checkout may have changed the line ends.
    let runtime = runtime.join("\n").replace('\r', "");
    let mut defined = FxHashSet::default();
    let paragraphs: Vec<(&str, &str)> = (runtime.split("\n\n"))
        .filter_map(|text| Some((our_names(text).find(|name| defined.insert(*name))?, text)))
        .collect();
    let (mut wanted, mut kept) = (our_names(code).collect::<FxHashSet<_>>(), Vec::new());
    for (name, text) in paragraphs.into_iter().rev() {
        if wanted.contains(name) {
            wanted.extend(our_names(text));
            kept.push((name.to_string(), text.trim().to_string()));
        }
    }
    kept.reverse();
    kept
}

// Compiled here only so that the linter sees it. Its text goes into users' files, so rustfmt must
// not change it, and does not look into `include!`.
#[cfg(test)]
#[expect(dead_code)]
mod linted {
    include!("rust/floats.rs");
    include!("rust/pairs.rs");
    include!("rust/estimates.rs");
    include!("rust/limbs.rs");
    include!("rust/balls.rs");
}
