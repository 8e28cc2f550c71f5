//! The witnesses of `surd unstable`, given to C that surd did not write.

use crate::support::native::quietly;
use crate::support::{example, folder_with, predicate};
use crate::unstable::witnesses_in;

#[test]
#[ignore = "needs gcc"]
fn plain_c_is_wrong_on_the_witnesses() {
    let folder = folder_with(&[("plain.c", include_str!("../predicates/plain.c"))]);
    quietly(
        folder.path(),
        "gcc -O2 -Wall -ffp-contract=off plain.c -lm -o plain",
    );
    let (examples, predicates) = (example(""), predicate(""));
    for (home, name, parameters) in [
        (&examples, "cd2d", "sx sy vx vy B T D Entry Exit"),
        (&examples, "line-meets-circle", "cx px cy h r"),
        (&examples, "root-count", "a b c"),
        (&examples, "ray-hits-sphere", "ox oy r"),
        (&predicates, "orient2d", "ax ay bx by cx cy"),
        (&predicates, "incircle", "ax ay bx by cx cy dx dy"),
        (
            &predicates,
            "side-of-crossing",
            "ax ay bx by cx cy dx dy px py qx qy",
        ),
    ] {
        let found = witnesses_in(home, &[&format!("{name}.surd")]);
        assert_eq!(found[0]["changes_result"], true, "{name}");
        for witness in &found {
            let value = |input| witness["inputs"][input].as_str().unwrap();
            let output = std::process::Command::new(folder.path().join("plain"))
                .arg(name)
                .args(parameters.split(' ').map(value))
                .output();
            let printed = String::from_utf8(output.unwrap().stdout).unwrap();
            assert_eq!(witness["float_result"], printed.trim(), "{witness}");
            let is_wrong = witness["exact_result"] != printed.trim();
            assert_eq!(witness["changes_result"], is_wrong, "{witness}");
        }
    }
}
