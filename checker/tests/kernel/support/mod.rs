//! Certificates from short text, so that the tests read as tables.
//!
//! Terms and programs are S-expressions: `(>= (sqrt x) 1/2)`, `(^3 x)`, `(result.0.1 x)`.
//! Every claim has the real inputs `a b c` and the Boolean input `t`. In terms, `x y z` are real
//! variables and `p q r` Boolean ones. A step is a rule's name and its arguments, where `#n` is an
//! earlier step or, in a summand, a hypothesis: `propagate (and p q) |- p by (and p q) #0`.

use std::collections::HashMap;

use serde_json::{Value, json};
use surd_check::internal::{
    Budget, Certificate, Op, Program, Reason, Sort, Term, Terms, Theorems, Tree, replay, safety,
    translate,
};

const INPUTS: [(&str, Sort); 4] = [
    ("a", Sort::Real),
    ("b", Sort::Real),
    ("c", Sort::Real),
    ("t", Sort::Bool),
];
const VARIABLES: [&str; 6] = ["x", "y", "z", "p", "q", "r"];
#[rustfmt::skip]
const SYMBOLS: [(&str, &str); 10] = [
    ("+", "add"), ("-", "sub"), ("*", "mul"), ("/", "div"), ("=", "eq"),
    ("<>", "ne"), ("<", "lt"), ("<=", "le"), (">", "gt"), (">=", "ge"),
];
/// The proof that `true` computes `true`.
pub const TRIVIAL_PROOF: &str = "propagate true |- (iff true true) by (iff true true)";

pub enum Text {
    Word(String),
    List(Vec<Text>),
}

impl Text {
    pub fn word(&self) -> &str {
        match self {
            Text::Word(word) => word,
            Text::List(_) => "",
        }
    }

    pub fn head_and_arguments(&self) -> (&str, &[Text]) {
        match self {
            Text::Word(word) => (word, &[]),
            Text::List(items) => (items[0].word(), &items[1..]),
        }
    }

    pub fn position(&self) -> Option<usize> {
        self.word()
            .strip_prefix('#')
            .map(|digits| digits.parse().unwrap())
    }

    fn tree(&self) -> Value {
        match self {
            Text::Word(word) => json!(word),
            Text::List(items) => items.iter().map(Text::tree).collect(),
        }
    }
}

pub fn parse(text: &str) -> Vec<Text> {
    let mut open = vec![Vec::new()];
    for token in text
        .replace('(', " ( ")
        .replace(')', " ) ")
        .split_whitespace()
    {
        let item = match token {
            "(" => {
                open.push(Vec::new());
                continue;
            }
            ")" => Text::List(open.pop().unwrap()),
            word => Text::Word(word.into()),
        };
        open.last_mut().unwrap().push(item);
    }
    assert_eq!(open.len(), 1, "unbalanced brackets in {text}");
    open.remove(0)
}

fn operator(word: &str) -> Value {
    let natural = |digits: &str| digits.parse::<u64>().unwrap();
    match word.split('.').collect::<Vec<_>>()[..] {
        ["result", function, scalar] => json!({"result": [natural(function), natural(scalar)]}),
        [name, number] => json!({name: natural(number)}),
        _ if word.starts_with('^') => json!({"pow": natural(&word[1..])}),
        _ if word.starts_with(|c: char| c.is_ascii_digit()) => json!({"num": word}),
        _ => json!(
            SYMBOLS
                .iter()
                .find(|(symbol, _)| *symbol == word)
                .map_or(word, |pair| pair.1)
        ),
    }
}

fn add_node(text: &Text, nodes: &mut Vec<Value>) -> usize {
    let mut add = |child| add_node(child, nodes);
    let node = match text.head_and_arguments() {
        ("let", [pattern, value, scope]) => {
            json!({"let": {"pattern": pattern.tree(), "value": add(value), "scope": add(scope)}})
        }
        ("letf", [name, pattern, input, output, body, scope]) => json!({"letf": {
            "name": name.word(), "pattern": pattern.tree(), "input": input.tree(),
            "output": output.tree(), "body": add(body), "scope": add(scope),
        }}),
        ("call", [name, argument]) => json!({"call": [name.word(), add(argument)]}),
        (half @ ("fst" | "snd"), [pair]) => json!({half: add(pair)}),
        ("tuple", parts) => json!({"tuple": parts.iter().map(add).collect::<Vec<_>>()}),
        (name, [])
            if name.chars().all(|c| c.is_alphabetic() || c == '_')
                && name.parse::<bool>().is_err() =>
        {
            json!({"name": name})
        }
        (op, args) => json!({"apply": [operator(op), args.iter().map(add).collect::<Vec<_>>()]}),
    };
    nodes.push(node);
    nodes.len() - 1
}

/// A program's list of nodes.
pub fn program(text: &str) -> Value {
    let mut nodes = Vec::new();
    add_node(&parse(text)[0], &mut nodes);
    nodes.into()
}

#[derive(Default)]
struct Table {
    terms: Vec<Value>,
    names: HashMap<String, usize>,
}

impl Table {
    fn term(&mut self, text: &Text) -> usize {
        let (head, args) = text.head_and_arguments();
        if let Some(&named) = self.names.get(head) {
            return named;
        }
        let op = if let Some(index) = VARIABLES.iter().position(|&name| name == head) {
            json!({"var": [index, if index < 3 { "Num" } else { "Bo" }]})
        } else if let Some(index) = INPUTS.iter().position(|&(name, _)| name == head) {
            json!({"input": index})
        } else {
            operator(head)
        };
        let args = self.list(args);
        self.terms.push(json!({"op": op, "args": args}));
        self.terms.len() - 1
    }

    fn list(&mut self, texts: &[Text]) -> Vec<usize> {
        texts.iter().map(|text| self.term(text)).collect()
    }

    fn hint(&mut self, text: &Text) -> Value {
        match text.position() {
            Some(step) => json!({"premise": step}),
            None => json!({"gate": self.term(text)}),
        }
    }

    /// `(SCALE BASE #i #j ...)`, where the base of the square may be left out.
    fn summand(&mut self, text: &Text) -> Value {
        let Text::List(items) = text else {
            panic!("a summand is a list")
        };
        let uses: Vec<usize> = items.iter().filter_map(Text::position).collect();
        let mut summand = json!({"scale": self.term(&items[0]), "uses": uses});
        if let Some(base) = items.get(1).filter(|item| item.position().is_none()) {
            summand["square"] = self.term(base).into();
        }
        summand
    }

    /// The step of a line, unless the line is `NAME := TERM`, which names a shared term.
    fn step(&mut self, line: &str) -> Option<Value> {
        if let Some((name, text)) = line.split_once(" := ") {
            let term = self.term(&parse(text)[0]);
            self.names.insert(name.trim().into(), term);
            return None;
        }
        let (rule, rest) = line.trim().split_once(' ').unwrap();
        let (rest, by) = rest.split_once(" by ").unwrap_or((rest, ""));
        let (first, then) = rest.split_once("|-").unwrap_or((rest, ""));
        let [first, then, by] = [first, then, by].map(parse);
        let mut fields = match rule {
            "instance" => {
                let bindings: Vec<_> = first[1..].chunks(2).map(|pair| self.list(pair)).collect();
                json!({"premise": first[0].position(), "bindings": bindings})
            }
            "select" => json!({"term": self.term(&first[0]), "branch": first[1].word() == "true"}),
            "unfold" | "root" | "quotient" => json!({"term": self.term(&first[0])}),
            _ => json!({"sequent": {"if": self.list(&first), "then": self.list(&then)}}),
        };
        match rule {
            "propagate" => fields["hints"] = by.iter().map(|hint| self.hint(hint)).collect(),
            "identity" => fields["cofactors"] = self.list(&by).into(),
            "refute" => fields["summands"] = by.iter().map(|item| self.summand(item)).collect(),
            _ => {}
        }
        Some(json!({"rule": {rule: fields}, "label": "test"}))
    }
}

/// A certificate of one theorem. Its steps are separated by `;`.
pub fn certificate(source: &str, target: &str, steps: &str) -> Value {
    let mut table = Table::default();
    let lines = steps.split(';').filter(|line| !line.trim().is_empty());
    let steps: Vec<Value> = lines.filter_map(|line| table.step(line)).collect();
    let inputs = INPUTS.map(|(name, sort)| json!({"name": name, "type": sort}));
    let claim = json!({"inputs": inputs, "source": program(source), "target": program(target)});
    json!({
        "format": "surd-certificate", "version": 1, "producer": "test", "files": [],
        "theorems": [
            {"name": "test", "claim": {"elim": claim}, "terms": table.terms, "steps": steps},
        ],
    })
}

/// `certificate` in version 2, with the claim that its source fails only at `may_fail`.
pub fn with_safety(mut certificate: Value, may_fail: &[usize], steps: &str) -> Value {
    let own = &self::certificate("true", "true", steps)["theorems"][0];
    certificate["version"] = 2.into();
    let theorem = &mut certificate["theorems"][0];
    theorem["claim"]["elim"]["may_fail"] = may_fail.into();
    theorem["safety"] = json!({"terms": own["terms"], "steps": own["steps"]});
    certificate
}

/// The goal of the claim that a program fails only at `may_fail`.
pub fn safety_goal(text: &str, may_fail: &[usize]) -> Result<String, Reason> {
    let program: Program = serde_json::from_value(program(text)).unwrap();
    let (mut terms, budget) = (Terms::default(), &mut Budget::unlimited());
    let inputs = INPUTS.map(|(name, sort)| (name, Tree::Leaf(terms.input(sort))));
    let meanings = translate(&program, &inputs, &mut terms, budget).unwrap();
    let goal = safety(&program, &meanings, may_fail, &mut terms, budget)?.goal;
    Ok(format!(
        "{} |- {}",
        show(&goal.given, &terms),
        show(&goal.then, &terms)
    ))
}

/// A certificate that is valid exactly if each of `steps` is. Its claim defines two functions:
/// 0 is `f(u, v) = (u / v, u < a)` and 1 is `g(u) = u + 1`.
pub fn with_steps(steps: &str) -> Value {
    let source = "(letf f (u v) (Num Num) (Num Bo) (tuple (/ u v) (< u a))
                  (letf g u Num Num (+ u 1) true))";
    certificate(source, "true", &format!("{steps}; {TRIVIAL_PROOF}"))
}

/// The valid claim that `source` computes itself, for a total program with one scalar.
pub fn reflexive(source: &str, equation: &str) -> Value {
    certificate(
        source,
        source,
        &format!("replace |- {equation}; propagate true |- {equation} by #0"),
    )
}

/// The kernel's verdict on these bytes.
pub fn verdict_on(bytes: impl AsRef<[u8]>) -> Result<(), Reason> {
    surd_check::check(bytes.as_ref())
        .map(drop)
        .map_err(|error| error.reason().clone())
}

/// The kernel's verdict.
pub fn verdict(certificate: &Value) -> Result<(), Reason> {
    verdict_on(certificate.to_string())
}

#[track_caller]
pub fn accepts(table: &[&str]) {
    for steps in table {
        assert_eq!(verdict(&with_steps(steps)), Ok(()), "{steps}");
    }
}

#[track_caller]
pub fn rejects(reason: Reason, table: &[&str]) {
    for steps in table {
        assert_eq!(verdict(&with_steps(steps)), Err(reason.clone()), "{steps}");
    }
}

/// Each row holds steps and the sequent that the last of them proves.
#[track_caller]
pub fn concludes(table: &[(&str, &str)]) {
    for (steps, expected) in table {
        let certificate = Certificate::read(with_steps(steps).to_string().as_bytes()).unwrap();
        let Theorems::Elim(proofs) = certificate.theorems else {
            unreachable!()
        };
        let replayed = replay(&proofs[0]).unwrap();
        let sequent = replayed.theorems[replayed.theorems.len() - 2].sequent();
        let [given, then] = [&sequent.given, &sequent.then].map(|s| show(s, &replayed.terms));
        assert_eq!(format!("{given} |- {then}").trim(), *expected, "{steps}");
    }
}

/// The scalars of a program's value, and its definedness.
pub fn meaning(text: &str) -> (String, String) {
    let program: Program = serde_json::from_value(program(text)).unwrap();
    let mut terms = Terms::default();
    let inputs = INPUTS.map(|(name, sort)| (name, Tree::Leaf(terms.input(sort))));
    let translation = translate(&program, &inputs, &mut terms, &mut Budget::unlimited()).unwrap();
    let whole = translation.whole();
    (
        show(&whole.value.flat(), &terms),
        show(&[whole.defined], &terms),
    )
}

fn show(list: &[Term], terms: &Terms) -> String {
    let texts = list.iter().map(|&term| {
        let head = match &terms[term].op {
            Op::Var(index, _) => VARIABLES[*index].into(),
            Op::Input(index) => INPUTS[*index].0.into(),
            Op::Result(function, scalar) => format!("result.{function}.{scalar}"),
            Op::Defined(function) => format!("defined.{function}"),
            Op::Num(number) => number.to_string(),
            Op::Pow(exponent) => format!("^{exponent}"),
            op @ (Op::True
            | Op::False
            | Op::Neg
            | Op::Add
            | Op::Sub
            | Op::Mul
            | Op::Div
            | Op::Sqrt
            | Op::Abs
            | Op::Sign
            | Op::Min
            | Op::Max
            | Op::Eq
            | Op::Ne
            | Op::Lt
            | Op::Le
            | Op::Gt
            | Op::Ge
            | Op::Not
            | Op::And
            | Op::Or
            | Op::Iff
            | Op::If) => {
                let name = format!("{op:?}").to_lowercase();
                SYMBOLS
                    .iter()
                    .find(|pair| pair.1 == name)
                    .map_or(name, |pair| pair.0.into())
            }
        };
        match &terms[term].args[..] {
            [] => head,
            args => format!("({head} {})", show(args, terms)),
        }
    });
    texts.collect::<Vec<String>>().join(" ")
}

/// The verdict on a certificate of one theorem, in any theory.
pub fn verdict_on_theorem(theorem: Value) -> Result<surd_check::Proved, Reason> {
    let certificate = json!({"format": "surd-certificate", "version": 1, "producer": "", "files": [], "theorems": [theorem]});
    let proved = surd_check::check(certificate.to_string().as_bytes());
    proved
        .map(|mut all| all.remove(0))
        .map_err(|error| error.reason().clone())
}
