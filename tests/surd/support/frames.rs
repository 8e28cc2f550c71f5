//! The stack that a C function needs, from the call graph that gcc writes with `-fcallgraph-info=su`.

use std::collections::HashMap;

/// On ARM a function that takes a struct in registers may push those four before its frame, and
/// gcc does not count them.
const SPILLED_ARGUMENT_BYTES: usize = 16;

/// The functions of one file, by gcc's titles for them.
#[derive(Default)]
pub struct CallGraph<'a> {
    frames: HashMap<&'a str, usize>,
    callees: HashMap<&'a str, Vec<&'a str>>,
}

/// The value in `key: "value"`.
fn field<'a>(line: &'a str, key: &str) -> Option<&'a str> {
    let (_, rest) = line.split_once(&format!(" {key}: \""))?;
    Some(rest.split_once('"')?.0)
}

/// The size in a label like `f\nfile.c:1:5\n24 bytes (static)`. A function from elsewhere has none.
fn frame(label: &str) -> Option<usize> {
    let (bytes, kind) = label.split("\\n").find_map(|l| l.split_once(" bytes "))?;
    assert_ne!(kind, "(dynamic)", "a frame has no bound: {label}");
    Some(bytes.parse::<usize>().unwrap() + SPILLED_ARGUMENT_BYTES)
}

impl<'a> CallGraph<'a> {
    pub fn parse(text: &'a str) -> Self {
        let mut graph = Self::default();
        for line in text.lines() {
            if let Some(caller) = field(line, "sourcename") {
                let callee = field(line, "targetname").unwrap();
                graph.callees.entry(caller).or_default().push(callee);
            } else if let Some(bytes) = field(line, "label").and_then(frame) {
                graph.frames.insert(field(line, "title").unwrap(), bytes);
            }
        }
        graph
    }

    /// The bytes in the deepest chain of frames from `function`, without the compiler's helpers.
    /// Panics at recursion, and at a call of anything else that the file does not define.
    pub fn deepest(&self, function: &'a str) -> usize {
        assert!(self.frames.contains_key(function), "no `{function}`");
        self.depth(function, &mut HashMap::new())
    }

    /// In `known`, the functions of the current chain have no depth yet.
    fn depth(&self, function: &'a str, known: &mut HashMap<&'a str, Option<usize>>) -> usize {
        let Some(frame) = self.frames.get(function) else {
            let is_helper = function.starts_with("__") || ["memcpy", "memset"].contains(&function);
            assert!(
                is_helper && function != "__indirect_call",
                "the frame of `{function}` is unknown"
            );
            return 0;
        };
        if let Some(depth) = known.get(function) {
            return depth.unwrap_or_else(|| panic!("`{function}` is recursive"));
        }
        known.insert(function, None);
        let callees = self.callees.get(function).into_iter().flatten();
        let depth = frame + callees.map(|f| self.depth(f, known)).max().unwrap_or(0);
        known.insert(function, Some(depth));
        depth
    }
}
