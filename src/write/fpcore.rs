//! Writing targets as cores.

use std::collections::{BTreeMap, BTreeSet};

use crate::program::{Op, Precision, Sort};

use crate::base::error::{Error, Result};
use crate::base::names::{Lexicon, Names};
use crate::engines::elim::Elimination;
use crate::read::fpcore::{COPIED, Excerpt, HELPER, Header, Original, TRUTH_VALUE, is_operator};
use crate::read::sexpr::dialect::head;
use crate::read::sexpr::graph::{Id, Kind};
use crate::read::sexpr::parse::quote;
use crate::read::sexpr::schedule::definitions;
use crate::read::{Format, Layout, Source};
use crate::write::sexpr::lower::{Lowered, lower};
use crate::write::sexpr::print::Printer;

static LEXICON: Lexicon = Lexicon {
    extra: "?",
    reserved: "FPCore if let while for tensor cast array digits dim size ref and or not fabs fma exp \
        exp2 expm1 log log10 log2 log1p pow sqrt cbrt hypot sin cos tan asin acos atan atan2 sinh cosh \
        tanh asinh acosh atanh erf erfc tgamma lgamma ceil floor fmod remainder fmax fmin fdim copysign \
        trunc round nearbyint isfinite isinf isnan isnormal signbit E LOG2E LOG10E LN2 LN10 PI PI_2 \
        PI_4 M_1_PI M_2_PI M_2_SQRTPI SQRT2 SQRT1_2 INFINITY NAN TRUE FALSE",
    ignores_case: false,
};

pub fn write(source: &Source, results: &[Elimination]) -> Result<String> {
    let header_of = |name: &str| match &source.contents.layout {
        Layout::Cores(headers) => headers.get(name),
        Layout::Plain | Layout::Pvs(_) | Layout::Script(_) => None,
    };
    let headers: Vec<&Header> = results.iter().filter_map(|r| header_of(r.name())).collect();
    let targets = results
        .iter()
        .map(|result| lower(&result.program, Format::Fpcore));
    let targets = targets.collect::<Result<Vec<_>>>()?;
    let (mut source, mut cores) = (Repeated::new(&headers, &targets), Vec::new());
    for (result, target) in results.iter().zip(&targets) {
        let Lowered {
            graph,
            inputs,
            results,
        } = target;
        let header = header_of(result.name());
        cores.extend(
            header
                .map(|header| source.copies_before(header.position))
                .unwrap_or_default(),
        );
        let printer = Printer::new(graph, Format::Fpcore);
        let mut writer = Writer {
            printer,
            empty_scope: source.identifiers.scope(),
        };
        // A core can call only earlier ones, so the functions that were kept come first.
        for id in graph.reachable(results, |_| true) {
            if let (Kind::Function, [body, parameters @ ..]) =
                (&graph[id].kind, &graph[id].args[..])
            {
                let name = source.identifiers.fresh(writer.printer.wanted_name(id));
                writer.printer.names.insert(id, name.clone());
                let opening =
                    writer.opening(Some(&name), parameters, vec![format!("{HELPER} TRUE")]);
                cores.push(writer.core(opening, parameters, &[*body])?);
            }
        }
        let properties = || {
            let title = format!(":name {}", quote(result.name(), Format::Fpcore));
            match result.source.precision {
                Precision::Single => {
                    vec![title, format!(":precision {}", Precision::Single.name())]
                }
                Precision::Double => vec![title],
            }
        };
        let opening = match header {
            Some(header) => Opening {
                text: source.opening(header.position),
                names: header.parameters.clone(),
            },
            None => writer.opening(None, inputs, properties()),
        };
        cores.push(writer.core(opening, inputs, results)?);
    }
    Ok(cores.join("\n"))
}

/// What the output repeats of an FPCore source.
struct Repeated<'s> {
    file: &'s [Result<Original>],
    identifiers: Names,
    /// The new identifier of each core that would hide an operator which a target uses.
    renamed: BTreeMap<String, String>,
    /// The cores that are not transformed, but which a property calls, itself or through others.
    copies: BTreeSet<usize>,
}

impl<'s> Repeated<'s> {
    fn new(headers: &[&'s Header], targets: &[Lowered]) -> Self {
        let file = headers.first().map_or(&[][..], |header| &header.file);
        let (identifiers, (renamed, copies)) = (Names::new(&LEXICON), Default::default());
        let mut source = Repeated {
            file,
            identifiers,
            renamed,
            copies,
        };
        let own = || {
            file.iter()
                .flatten()
                .filter_map(|core| core.identifier.as_ref())
        };
        // New names must avoid every core of the source, transformed or not.
        for identifier in own() {
            source.identifiers.claim(identifier);
        }
        for identifier in own()
            .filter(|name| is_operator(name))
            .collect::<BTreeSet<_>>()
        {
            if targets
                .iter()
                .any(|target| uses_operator(target, identifier))
            {
                let mut name = format!("{identifier}_");
                while !source.identifiers.claim(&name) {
                    name.push('_');
                }
                source.renamed.insert(identifier.clone(), name);
            }
        }
        // The properties are repeated as written, so every core that they reach must be there.
        let transformed: BTreeSet<usize> = headers.iter().map(|header| header.position).collect();
        let mut pending: Vec<&Excerpt> = transformed
            .iter()
            .flat_map(|&at| &source.core(at).properties)
            .collect();
        while let Some(excerpt) = pending.pop() {
            for callee in excerpt.callees() {
                if !transformed.contains(&callee) && source.copies.insert(callee) {
                    let core = source.core(callee);
                    pending.extend(core.properties.iter().chain([&core.body]));
                }
            }
        }
        source
    }

    fn core(&self, position: usize) -> &'s Original {
        self.file[position]
            .as_ref()
            .expect("a core that calls a malformed one is passed over")
    }

    fn identifier(&self, own: &str) -> String {
        self.renamed.get(own).map_or(own, String::as_str).into()
    }

    fn text(&self, excerpt: &Excerpt) -> String {
        excerpt.text(|own| self.identifier(own))
    }

    fn opening(&self, position: usize) -> String {
        let core = self.core(position);
        let identifier = core.identifier.as_ref().map(|own| self.identifier(own));
        let properties = core.properties.iter().map(|property| self.text(property));
        opening(identifier.as_deref(), core.arguments.text(), properties)
    }

    /// The copies that come before the core at `position` and are not written yet.
    fn copies_before(&mut self, position: usize) -> Vec<String> {
        let later = self.copies.split_off(&position);
        let earlier = std::mem::replace(&mut self.copies, later);
        let copy = |at| {
            format!(
                "{}\n  {COPIED} TRUE\n  {})\n",
                self.opening(at),
                self.text(&self.core(at).body)
            )
        };
        earlier.into_iter().map(copy).collect()
    }
}

fn uses_operator(Lowered { graph, results, .. }: &Lowered, name: &str) -> bool {
    let is_it =
        |&id: &Id| matches!(&graph[id].kind, Kind::Apply(op) if head(op, Format::Fpcore) == name);
    (name == "array" && results.len() > 1) || graph.reachable(results, |_| true).iter().any(is_it)
}

/// A core up to its body.
fn opening(
    identifier: Option<&str>,
    arguments: &str,
    properties: impl IntoIterator<Item = String>,
) -> String {
    let identifier = identifier
        .map(|name| format!("{name} "))
        .unwrap_or_default();
    let properties: String = properties
        .into_iter()
        .map(|text| format!("\n  {text}"))
        .collect();
    format!("(FPCore {identifier}{arguments}{properties}")
}

struct Opening {
    text: String,
    /// The name of each argument.
    names: Vec<String>,
}

struct Writer<'g> {
    printer: Printer<'g>,
    empty_scope: Names,
}

impl Writer<'_> {
    fn opening(
        &self,
        identifier: Option<&str>,
        parameters: &[Id],
        properties: Vec<String>,
    ) -> Opening {
        let (mut scope, mut names, mut arguments) =
            (self.empty_scope.scope(), Vec::new(), Vec::new());
        for &id in parameters {
            let name = scope.fresh(self.printer.wanted_name(id));
            arguments.push(match self.printer.graph[id].sort {
                Sort::Real => name.clone(),
                Sort::Bool => format!("(! {TRUTH_VALUE} TRUE {name})"),
            });
            names.push(name);
        }
        let text = opening(
            identifier,
            &format!("({})", arguments.join(" ")),
            properties,
        );
        Opening { text, names }
    }

    fn core(&mut self, opening: Opening, parameters: &[Id], results: &[Id]) -> Result<String> {
        let (printer, mut scope) = (&mut self.printer, self.empty_scope.scope());
        let (graph, Opening { text, names }) = (printer.graph, opening);
        let nodes = graph.reachable(results, |id| graph[id].kind != Kind::Function);
        for (&id, name) in parameters.iter().zip(names) {
            // Arguments keep their spelling, as the properties mention them. So a clash cannot be
            // mended by renaming.
            let hides = |op: &Op| {
                head(op, Format::Fpcore) == name
                    && nodes
                        .iter()
                        .any(|&id| graph[id].kind == Kind::Apply(op.clone()))
            };
            if [Op::True, Op::False].iter().any(hides) {
                let message =
                    format!("the argument `{name}` hides a constant that the output needs");
                return Err(Error::input(message).hint("rename it"));
            }
            scope.claim(&name);
            printer.names.insert(id, name);
        }
        let mut defined = definitions(graph, &nodes, results);
        // What can be undefined stays under its tests.
        defined.retain(|&id| !graph[id].is_partial);
        let mut bindings = Vec::new();
        for &id in &defined {
            let name = scope.fresh(printer.wanted_name(id));
            bindings.push(format!("[{name} {}]", printer.definition(id)));
            printer.names.insert(id, name);
        }
        let values = results
            .iter()
            .map(|&id| printer.term(id))
            .collect::<Vec<_>>()
            .join(" ");
        let body = if results.len() == 1 {
            values
        } else {
            format!("(array {values})")
        };
        // Another core may share a constant term, but cannot see its name.
        for id in defined {
            printer.names.remove(&id);
        }
        Ok(if bindings.is_empty() {
            format!("{text}\n  {body})\n")
        } else {
            format!(
                "{text}\n  (let* ({})\n    {body}))\n",
                bindings.join("\n         ")
            )
        })
    }
}
