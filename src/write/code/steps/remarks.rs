//! Where the definitions of a target stand in its source, for the comments of generated code.
//!
//! A target keeps the user's names, but also makes up its own. So a remark quotes a line only if
//! the source defines the name there in just the same words.

use std::path::Path;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::source_file::Span;
use crate::program::{Expr, NodeId, Program, Tree};

/// A longer definition is not compared.
const MAX_BYTES: usize = 2_000;

pub struct Remarks {
    /// By the name of a function, and then by that of a value.
    functions: FxHashMap<String, Option<Rc<str>>>,
    values: FxHashMap<String, Option<Rc<str>>>,
    /// For the program's last expression.
    pub main: Rc<str>,
}

/// The file is named only if it is not the program's own.
fn place(span: &Span, source: &Program) -> String {
    let is_other = span.file.name != source.spans[source.root()].file.name;
    let name = Path::new(&span.file.name).file_name().filter(|_| is_other);
    let name = name.map(|name| name.to_string_lossy() + ", ");
    format!("{}line {}", name.unwrap_or_default(), span.line())
}

/// Each short definition of one name, with the node of its value.
fn definitions(program: &Program) -> impl Iterator<Item = (&String, NodeId)> {
    program.nodes.iter().filter_map(|node| {
        let Expr::Let {
            pattern: Tree::Leaf(name),
            value,
            ..
        } = node
        else {
            return None;
        };
        (program.spans[*value].text().len() <= MAX_BYTES).then_some((name, *value))
    })
}

/// A name with two different remarks gets neither.
fn note(remarks: &mut FxHashMap<String, Option<Rc<str>>>, name: &str, remark: Option<Rc<str>>) {
    let entry = remarks.entry(name.into()).or_insert(remark.clone());
    if *entry != remark {
        *entry = None;
    }
}

impl Remarks {
    pub fn of(source: &Program, target: &Program) -> Self {
        let (mut functions, mut values) = Default::default();
        for (node, expr) in source.nodes.iter().enumerate() {
            if let Expr::Letf { function, .. } = expr {
                let remark = format!("{}: {}", place(&source.spans[node], source), function.name);
                note(&mut functions, &function.name, Some(remark.into()));
            }
        }
        let mut written = FxHashMap::default();
        for (name, value) in definitions(source) {
            written
                .entry((name, source.text_of(value)))
                .or_insert(&source.spans[value]);
        }
        for (name, value) in definitions(target) {
            let span = written.get(&(name, target.text_of(value)));
            let remark = span
                .map(|span| format!("{}: {name} = {}", place(span, source), span.brief()).into());
            note(&mut values, name, remark);
        }
        let last =
            std::iter::successors(Some(source.root()), |&node| source.nodes[node].scope()).last();
        let span = &source.spans[last.unwrap_or(source.root())];
        Remarks {
            functions,
            values,
            main: format!("{}: {}", place(span, source), span.brief()).into(),
        }
    }

    pub fn function(&self, name: &str) -> Option<Rc<str>> {
        self.functions.get(name)?.clone()
    }

    pub fn value(&self, name: &str) -> Option<&Rc<str>> {
        self.values.get(name)?.as_ref()
    }
}
