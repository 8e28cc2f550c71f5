//! Seeded random programs with shadowing, guards, tuples and nested calls, and inputs for them
//! that are rich in zeros and ties.

use fastrand::Rng;

#[derive(Clone, PartialEq)]
enum Type {
    Real,
    Truth,
    Pair(Box<Type>, Box<Type>),
}

/// Few names, so that they are often bound again.
const NAMES: [&str; 7] = ["a", "b", "c", "x", "y", "x_q", "sign1"];
const FUNCTIONS: [&str; 3] = ["f", "g", "h"];
const NUMERALS: [&str; 9] = ["0", "1", "1", "2", "3", "4", "0.5", "0.1", "2.25"];
const VALUES: [&str; 14] = [
    "0", "0", "1", "1", "1", "-1", "2", "2", "4", "-2", "1/4", "3", "9", "-1/3",
];

struct Generator {
    random: Rng,
    values: Vec<(&'static str, Type)>,
    functions: Vec<(&'static str, Type, Type)>,
    roots_left: usize,
    has_signs: bool,
}

/// A program over the real inputs `a`, `b` and `c`, the truth value `on` and the pair `p`.
pub fn program(seed: u64) -> String {
    generate(seed, false)
}

/// Like `program`, with the built-in `sign` and with functions that hide it.
pub fn program_with_signs(seed: u64) -> String {
    generate(seed, true)
}

fn generate(seed: u64, has_signs: bool) -> String {
    let mut random = Rng::with_seed(seed);
    let pair = Type::Pair(Box::new(Type::Real), Box::new(Type::Real));
    let mut values = vec![("on", Type::Truth), ("p", pair)];
    values.extend(["a", "b", "c"].map(|name| (name, Type::Real)));
    let (roots_left, definitions) = (random.usize(1..=4), random.usize(0..=4));
    let mut generator = Generator {
        random,
        values,
        functions: Vec::new(),
        roots_left,
        has_signs,
    };
    let mut text = String::from("let on = on && true in\nlet p = (fst p + 0, snd p + 0) in\n");
    for _ in 0..definitions {
        text += &generator.definition(2);
        text += "\n";
    }
    let ty = if generator.random.bool() {
        Type::Truth
    } else {
        generator.ty(2)
    };
    text + &generator.expression(&ty, 3)
}

/// Points for the inputs of any `program`.
pub fn points(seed: u64, count: usize) -> Vec<String> {
    let mut random = Rng::with_seed(!seed);
    let point = |_| {
        let [a, b, c, x, y] = [(); 5].map(|()| random.choice(VALUES).unwrap());
        format!("a={a} b={b} c={c} p=({x},{y}) on={}", random.bool())
    };
    (0..count).map(point).collect()
}

/// Points for real inputs of these names.
pub fn points_for<'a>(names: impl Iterator<Item = &'a str>, count: usize) -> Vec<String> {
    let (mut random, names) = (Rng::with_seed(count as u64), names.collect::<Vec<_>>());
    let mut assign = |name: &&str| format!("{name}={} ", random.choice(VALUES).unwrap());
    (0..count)
        .map(|_| names.iter().map(&mut assign).collect())
        .collect()
}

impl Generator {
    fn ty(&mut self, depth: usize) -> Type {
        match self.random.usize(..7) {
            0 => Type::Truth,
            1 | 2 if depth > 0 => {
                Type::Pair(Box::new(self.ty(depth - 1)), Box::new(self.ty(depth - 1)))
            }
            _ => Type::Real,
        }
    }

    fn type_text(ty: &Type) -> String {
        match ty {
            Type::Real => "Num".into(),
            Type::Truth => "Bo".into(),
            Type::Pair(a, b) => format!("({} * {})", Self::type_text(a), Self::type_text(b)),
        }
    }

    /// Binds a pattern whose names differ from those bound since `first`.
    fn pattern(&mut self, ty: &Type, first: usize) -> String {
        if let Type::Pair(a, b) = ty
            && self.random.usize(..3) > 0
        {
            return format!("({}, {})", self.pattern(a, first), self.pattern(b, first));
        }
        let free = NAMES
            .iter()
            .filter(|&&name| self.values[first..].iter().all(|v| v.0 != name));
        let name = *self.random.choice(free.collect::<Vec<_>>()).unwrap();
        self.values.push((name, ty.clone()));
        name.into()
    }

    /// A `let` or `letf` up to its scope, in which its names stay bound.
    fn definition(&mut self, depth: usize) -> String {
        let (result, first) = (self.ty(2), self.values.len());
        if self.random.bool() {
            let value = self.expression(&result, depth);
            return format!("let {} = {value} in", self.pattern(&result, first));
        }
        let (mut name, input) = (self.random.choice(FUNCTIONS).unwrap(), self.ty(1));
        if self.has_signs && name == "h" {
            name = "sign";
        }
        let pattern = self.pattern(&input, first);
        let body = self.expression(&result, depth);
        self.values.truncate(first);
        let signature = format!(
            "{} -> {}",
            Self::type_text(&input),
            Self::type_text(&result)
        );
        self.functions.push((name, input, result));
        format!("letf {name} {pattern} : {signature} = {body};")
    }

    fn variable(&mut self, ty: &Type) -> Option<String> {
        let visible = (self.values.iter().enumerate()).filter(|(index, (name, _))| {
            self.values[index + 1..]
                .iter()
                .all(|later| later.0 != *name)
        });
        let mut choices = Vec::new();
        for (_, (name, found)) in visible {
            choices.extend((found == ty).then(|| name.to_string()));
            if let Type::Pair(first, second) = found {
                choices.extend((**first == *ty).then(|| format!("fst {name}")));
                choices.extend((**second == *ty).then(|| format!("snd {name}")));
            }
        }
        // Later names are likelier, so that definitions get used.
        let index = self
            .random
            .usize(..choices.len().max(1))
            .max(self.random.usize(..choices.len().max(1)));
        choices.into_iter().nth(index)
    }

    fn call(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let name = self.random.choice(&self.functions)?.0;
        let (_, input, output) = self
            .functions
            .iter()
            .rfind(|function| function.0 == name)?
            .clone();
        let projection = match &output {
            _ if output == *ty => "",
            Type::Pair(first, _) if **first == *ty => "fst ",
            Type::Pair(_, second) if **second == *ty => "snd ",
            Type::Real | Type::Truth | Type::Pair(..) => return None,
        };
        Some(format!(
            "{projection}{name}({})",
            self.expression(&input, depth)
        ))
    }

    fn expression(&mut self, ty: &Type, depth: usize) -> String {
        let Some(below) = depth.checked_sub(1) else {
            return self.leaf(ty);
        };
        let general = match self.random.usize(..12) {
            0 => {
                let (test, yes, no) = (
                    self.expression(&Type::Truth, below),
                    self.expression(ty, below),
                    self.expression(ty, below),
                );
                Some(format!("if {test} then {yes} else {no} fi"))
            }
            1 => {
                let (values, functions) = (self.values.len(), self.functions.len());
                let text = format!(
                    "({} {})",
                    self.definition(below),
                    self.expression(ty, below)
                );
                self.values.truncate(values);
                self.functions.truncate(functions);
                Some(text)
            }
            2..=6 => self.call(ty, below),
            _ => None,
        };
        general.unwrap_or_else(|| match ty {
            Type::Real => self.real(below),
            Type::Truth => self.truth(below),
            Type::Pair(a, b) => {
                format!(
                    "({}, {})",
                    self.expression(a, below),
                    self.expression(b, below)
                )
            }
        })
    }

    fn leaf(&mut self, ty: &Type) -> String {
        let variable = if self.random.usize(..5) > 0 {
            self.variable(ty)
        } else {
            None
        };
        let leaf = variable.unwrap_or_else(|| match ty {
            Type::Real => self.random.choice(NUMERALS).unwrap().into(),
            Type::Truth => self.random.bool().to_string(),
            Type::Pair(a, b) => format!("({}, {})", self.leaf(a), self.leaf(b)),
        });
        if *ty == Type::Real && self.random.usize(..6) == 0 && self.take_root() {
            return format!("sqrt({leaf})");
        }
        leaf
    }

    fn take_root(&mut self) -> bool {
        self.roots_left
            .checked_sub(1)
            .map(|left| self.roots_left = left)
            .is_some()
    }

    fn real(&mut self, depth: usize) -> String {
        let x = self.expression(&Type::Real, depth);
        let is_hidden = self.functions.iter().any(|function| function.0 == "sign");
        if self.has_signs && !is_hidden && self.random.usize(..3) == 0 {
            return format!("sign({x})");
        }
        let choice = self.random.usize(..20);
        match choice {
            0 | 1 if self.take_root() => return format!("sqrt({x})"),
            2 if self.take_root() => return format!("sqrt(abs({x}))"),
            3 => return format!("(-{x})"),
            4 => return format!("(({x})^{})", self.random.usize(..4)),
            5 => return format!("abs({x})"),
            _ => {}
        }
        let y = self.expression(&Type::Real, depth);
        match choice {
            6 if self.take_root() => format!("if {x} >= 0 then sqrt({x}) else {y} fi"),
            7 => format!("if {y} = 0 then {x} else {x} / {y} fi"),
            8 => format!("{}({x}, {y})", self.random.choice(["min", "max"]).unwrap()),
            _ => format!(
                "({x} {} {y})",
                self.random
                    .choice(["+", "+", "-", "-", "*", "*", "/", "/"])
                    .unwrap()
            ),
        }
    }

    fn truth(&mut self, depth: usize) -> String {
        let relation = self
            .random
            .choice(["=", "<>", "<", "<=", ">", ">="])
            .unwrap();
        let choice = self.random.usize(..10);
        let operands = if choice < 3 { Type::Truth } else { Type::Real };
        let depth = depth.max(usize::from(choice >= 3 && self.random.bool()));
        let (x, y) = (
            self.expression(&operands, depth),
            self.expression(&operands, depth),
        );
        match choice {
            0 => format!("({x} && {y})"),
            1 => format!("({x} || {y})"),
            2 => format!("(not {x} || {y})"),
            3 if self.take_root() => format!("({x} >= 0 && sqrt({x}) {relation} {y})"),
            4 => format!("({y} = 0 || {x} / {y} {relation} 1)"),
            _ => format!("({x} {relation} {y})"),
        }
    }
}
