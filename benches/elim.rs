//! The time and memory of `surd elim` on cd2d.

mod support;

use support::{SURD, example, measure};

fn main() {
    let folder = tempfile::tempdir().expect("a temporary folder");
    let ours = measure(folder.path(), 21, &[&SURD, &"elim", &example("cd2d.surd")]);
    assert!(ours.status == 0 && ours.output.contains("accepted"));
    println!(
        "cd2d, transformed and checked: {:.1} ms, {:.1} MB",
        ours.seconds * 1e3,
        ours.megabytes
    );
}
