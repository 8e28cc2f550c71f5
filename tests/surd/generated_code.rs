//! Generated C and Rust, compiled and compared with the exact evaluator and with IEEE 754.

use fastrand::Rng;
use surd::{Arithmetic, Program};

use crate::support::native::{Answer, Build, Call, Unit, answers, generate};
use crate::support::rounding::{are_nearest, scalars};
use crate::support::{
    doubles, examples, generator, parse, predicate, seeds, value, with_extension,
};

const BAD_INPUT: u64 = 1;
const TOO_WIDE: u64 = 2;
const UNDEFINED: u64 = 3;
const UNDECIDED: u64 = 4;

/// Results that are often exact, zero or halfway between two floats, without looking so.
const HIDDEN_TIES: [&str; 8] = [
    "(sqrt(a) * sqrt(a) + b, sqrt(a * a + b * b) - c, a / c * c + b)",
    "(sqrt(a) * sqrt(b) - sqrt(a * b) + c, (sqrt(a) - sqrt(b)) * (sqrt(a) + sqrt(b)) + c)",
    "(sqrt(a + b + 2 * sqrt(a * b)) - sqrt(a), 1 / (1 / a + 1 / b) * (a + b) + c)",
    "(max(0, (-b - sqrt(b * b - a * c)) / a), min(a / b, b / c), abs(a - sqrt(c)))",
    "(a * b * c - (a + b) * (b + c), (a - b)^5 + c, sign(a * b - c) * a, a * 0.1 + b / 3)",
    "(x * 0.1 > 1e-3, x < 1e400, x * 1e-400 > 0, x^7 > 123456789012345678901234567890, 0.3)",
    "((a - b) * (b - c) * (c - a) * (a + b - c) > (a * b - c)^2 * (a - c), (a * b - c)^3 * (a - b))",
    "sqrt(a * a + 1) / c + sqrt(b) - sqrt(c) > sqrt(a * b + 4) * 0.1",
];

const DECLARED: [&str; 5] = [
    "input x: Num;\nif x > 0 then 1 / 0 else sqrt(-1) fi",
    "input n, m: Int;\ninput x: Num;\n(n * m - 3, n * x > m, x / n + sqrt(m), sign(n - m), n)",
    "input a: Float;\ninput b: Num;\n(a, a * b, a < b, a * a > 2, sqrt(a) - b)",
    "input a: Num in [0.1, 4];\ninput b: Num in [-2, 9];\nassume a <> b;\n(a / (a - b), a * a > b)",
    "input a: Float in [-2, -0.25];\ninput b: Float in [0, 1e3];\n(sqrt(b) / a, a * a - b, a * b < -1)",
];

/// The inputs of a random program, in single precision.
const SINGLES: &str = "input on: Bo; input p: Float * Float; input a, b, c: Float;";

/// What a call must give.
#[derive(Debug)]
enum Expected {
    Status(u64),
    /// A zero may have either sign.
    Bits(Vec<u64>),
    /// The floats nearest to the value that the evaluator prints for this point.
    Nearest {
        point: String,
        printed: String,
    },
}

struct Suite {
    folder: tempfile::TempDir,
    units: Vec<Unit>,
    calls: Vec<Call>,
    expected: Vec<Expected>,
}

/// `x` as an input of this type: its bits, and its text for the evaluator.
fn as_input(x: f64, ty: char) -> (u64, String) {
    let single = (x as f32).clamp(f32::MIN, f32::MAX);
    match ty {
        'b' => ((x > 1.0).into(), (x > 1.0).to_string()),
        'i' => (x as i64 as u64, (x as i64).to_string()),
        'f' => (single.to_bits().into(), doubles::hexadecimal(single.into())),
        _ => (x.to_bits(), doubles::hexadecimal(x)),
    }
}

/// Random programs begin with the truth value `on` and the pair `p`.
fn assignments(program: &Program, point: &[f64], types: &str) -> String {
    let mut texts = point.iter().zip(types.chars());
    let mut next = || texts.next().map(|(&x, ty)| as_input(x, ty).1).unwrap();
    let assign = |name: &str| match name {
        "p" if program.inputs().next() == Some("on") => format!("p=({},{}) ", next(), next()),
        _ => format!("{name}={} ", next()),
    };
    program.inputs().map(assign).collect()
}

/// The truth values and the signs that plain floats give. Where one changes, a test is nearly tied
/// or a result cancels.
fn outline_in_floats(program: &Program, point: &[f64], types: &str) -> String {
    let words = assignments(program, point, types);
    let values = words.split_whitespace().filter_map(|w| w.split_once('='));
    let value = program.eval(&values.collect::<Vec<_>>(), Arithmetic::Double);
    let printed = value.unwrap().to_string();
    let kind = |scalar: &str| scalar.chars().next().filter(|c| !c.is_ascii_digit());
    let kinds = scalars(&printed).into_iter().map(kind);
    kinds.map(|kind| kind.unwrap_or('+')).collect()
}

fn points(program: &Program, types: &str, rounds: usize) -> Vec<Vec<f64>> {
    let (mut random, mut points) = (Rng::with_seed(types.len() as u64), Vec::new());
    let each = |random: &mut Rng, draw: fn(&mut Rng) -> f64| -> Vec<f64> {
        types.chars().map(|_| draw(random)).collect()
    };
    let (half_unit, scales) = if types.contains('d') {
        (2f64.powi(-53), [-1020, -500, -150, 150, 500, 1010])
    } else {
        (2f64.powi(-24), [-140, -60, -20, 20, 60, 120])
    };
    for round in 0..rounds {
        let [from, to] = [(); 2].map(|()| each(&mut random, doubles::ordinary));
        points.push(from.clone());
        if round % 2 == 0 {
            let outline = |point: &[f64]| outline_in_floats(program, point, types);
            points.extend(doubles::across_a_boundary(from, to, outline));
        }
        let tied = doubles::tied(&mut random, types.len());
        let scale = 2f64.powi(random.choice(scales).unwrap());
        points.push(tied.iter().map(|x| x * scale).collect());
        let mut halfway = tied.clone();
        random
            .choice(&mut halfway)
            .into_iter()
            .for_each(|x| *x *= half_unit);
        points.extend([tied, halfway, each(&mut random, doubles::any)]);
    }
    points
}

impl Suite {
    fn new() -> Suite {
        Suite {
            folder: tempfile::tempdir().unwrap(),
            units: Vec::new(),
            calls: Vec::new(),
            expected: Vec::new(),
        }
    }

    fn unit(&mut self, name: &str, text: &str, fixed: Option<(&str, &str)>) -> &Unit {
        let name = name.replace('-', "_");
        self.units
            .push(generate(self.folder.path(), &name, text, fixed));
        &self.units[self.units.len() - 1]
    }

    fn expect(&mut self, inputs: Vec<u64>, expected: Expected) {
        self.calls.push((self.units.len() - 1, inputs));
        self.expected.push(expected);
    }

    fn against_the_evaluator(&mut self, name: &str, text: &str, rounds: usize) {
        let (program, unit) = (parse(text), self.unit(name, text, None));
        let (types, result_types) = (unit.inputs.clone(), unit.results.clone());
        for inputs in points(&program, &types, rounds) {
            let point = assignments(&program, &inputs, &types);
            let printed = value(&program, &point);
            let mut results = scalars(&printed).into_iter().zip(result_types.chars());
            let expected = if printed == "undefined" {
                Expected::Status(UNDEFINED)
            } else if results.any(|(text, ty)| ty == 'i' && text.parse::<i64>().is_err()) {
                Expected::Status(TOO_WIDE)
            } else {
                Expected::Nearest { point, printed }
            };
            let bits = inputs.iter().zip(types.chars());
            self.expect(bits.map(|(&x, ty)| as_input(x, ty).0).collect(), expected);
        }
    }

    /// One exact operation, rounded once, is what IEEE 754 asks of the hardware.
    fn against_the_hardware(&mut self) {
        let text = "(a + b, a - b, a * b, a * b + c, sqrt(abs(a)), if b = 0 then 0 else a / b fi)";
        self.unit("operations", text, None);
        let mut random = Rng::with_seed(1);
        for _ in 0..20_000 {
            let [a, b, c] = [(); 3].map(|()| doubles::any(&mut random));
            let c = if random.bool() && (a * b).is_finite() {
                -(a * b)
            } else {
                c
            };
            let quotient = if b == 0.0 { 0.0 } else { a / b };
            let results = [
                a + b,
                a - b,
                a * b,
                a.mul_add(b, c),
                a.abs().sqrt(),
                quotient,
            ];
            let results = results.map(|x| (x + 0.0).to_bits()).to_vec();
            self.expect(
                [a, b, c].map(f64::to_bits).to_vec(),
                Expected::Bits(results),
            );
        }
        for (position, bad) in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY]
            .into_iter()
            .enumerate()
        {
            let mut point = [1f64.to_bits(); 3];
            point[position] = bad.to_bits();
            self.expect(point.to_vec(), Expected::Status(BAD_INPUT));
        }
    }

    fn an_unused_input_must_be_finite_too(&mut self) {
        self.unit("unused", "let x = a in b > 0", None);
        self.expect(vec![f64::NAN.to_bits(), 0], Expected::Status(BAD_INPUT));
        self.expect(vec![0, 1], Expected::Bits(vec![1]));
    }

    /// It is negative and rounds to zero, but shows its sign only after 300,000 bits.
    fn a_sign_that_is_out_of_reach_is_undecided(&mut self) {
        self.unit("tiny", "1 - sqrt(1 + x^300)", None);
        self.expect(
            vec![2f64.powi(-1000).to_bits()],
            Expected::Status(UNDECIDED),
        );
    }

    fn against_integers(&mut self) {
        let text = "(a * b > c, sqrt(a * a + 1) > b, a * b - c, if c = 0 then 0 else a / c fi)";
        self.unit("integers", text, Some(("20.8,c=24.40", "30.4")));
        let nearest_even = |above: i128, below: i128| {
            let (above, below) = (above * below.signum(), below.abs());
            let (quotient, twice) = (above.div_euclid(below), 2 * above.rem_euclid(below));
            quotient + i128::from(twice > below || twice == below && quotient % 2 != 0)
        };
        let mut random = Rng::with_seed(2);
        for _ in 0..5_000 {
            let mut integer = |bits: u32| i128::from(random.i64(..) >> random.u32(64 - bits..64));
            let (a, b, other) = (integer(29), integer(29), integer(64));
            let tie = i64::try_from(((a * b) << 24) + other % 2).map_or(other, i128::from);
            let c = if random.bool() { tie } else { other };
            let quotient = if c == 0 { 0 } else { nearest_even(a << 36, c) };
            let reals = [nearest_even(((a * b) << 24) - c, 1 << 36), quotient];
            let truths = [(a * b) << 24 > c, b < 0 || a * a + (1 << 16) > b * b].map(u64::from);
            let fit = |values: [i128; 2], bits: u32| {
                values.iter().all(|x| matches!(x >> (bits - 1), -1 | 0))
            };
            let expected = match (fit([a, b], 28), fit(reals, 34)) {
                (false, _) => Expected::Status(BAD_INPUT),
                (true, false) => Expected::Status(TOO_WIDE),
                (true, true) => Expected::Bits([truths, reals.map(|x| x as u64)].concat()),
            };
            self.expect([a, b, c].map(|x| x as u64).to_vec(), expected);
        }
    }

    /// The widest results have more bits than a double, and must still round exactly.
    fn against_integer_roots(&mut self) {
        self.unit("wide_root", "sqrt(x)", Some(("64.0", "33.31")));
        let mut random = Rng::with_seed(3);
        for _ in 0..1_000 {
            let x = random.u64(..) >> random.u32(1..64);
            let nearest = (u128::from(x) << 64).isqrt().div_ceil(2);
            self.expect(vec![x], Expected::Bits(vec![nearest as u64]));
        }
        self.expect(vec![u64::MAX], Expected::Status(UNDEFINED));
    }

    fn with_examples(mut self) -> Suite {
        let mut paths = examples("surd");
        paths.extend(with_extension(
            predicate("orient2d.surd").parent().unwrap(),
            "surd",
        ));
        for (index, path) in paths.iter().enumerate() {
            let stem = path.file_stem().unwrap().to_str().unwrap();
            let rounds = match stem {
                "cd2d" => 150,
                "roots-4" | "roots-6" => 6,
                _ => 24,
            };
            let text = std::fs::read_to_string(path).unwrap();
            self.against_the_evaluator(&format!("{stem}_{index}"), &text, rounds);
        }
        self
    }

    fn of_small_programs(random_programs: u64, rounds: usize) -> Suite {
        let mut suite = Suite::new();
        for (index, text) in HIDDEN_TIES.into_iter().chain(DECLARED).enumerate() {
            suite.against_the_evaluator(&format!("ties{index}"), text, rounds);
        }
        for (index, text) in HIDDEN_TIES[..5].iter().enumerate() {
            let text = format!("input a, b, c: Float;\n{text}");
            suite.against_the_evaluator(&format!("singles{index}"), &text, rounds);
        }
        for seed in seeds(random_programs) {
            let text = match seed % 4 {
                0 => generator::program_with_signs(seed),
                1 => format!("{SINGLES}\n{}", generator::program(seed)),
                _ => generator::program(seed),
            };
            suite.against_the_evaluator(&format!("random{seed}"), &text, 8);
        }
        suite.against_the_hardware();
        suite.an_unused_input_must_be_finite_too();
        suite.a_sign_that_is_out_of_reach_is_undecided();
        suite.against_integers();
        suite.against_integer_roots();
        suite
    }

    /// The first build is judged, and the others must give the same bits.
    fn check(&self, builds: &[Build]) {
        let (mut first, mut undecided) = (Vec::<Answer>::new(), 0);
        for build in builds {
            let answers = answers(self.folder.path(), &self.units, &self.calls, build);
            for (index, answer) in answers.iter().enumerate() {
                let ((unit, inputs), expected) = (&self.calls[index], &self.expected[index]);
                let unit = &self.units[*unit];
                let is_right = match first.get(index) {
                    Some(judged) => judged.results == answer.results,
                    None => expected.is_met_by(&answer.results, unit),
                };
                assert!(
                    is_right && answer.is_within_stack,
                    "{build:?} at {inputs:x?}: {answer:x?}, not {expected:x?} from\n{}",
                    unit.text
                );
                undecided += usize::from(answer.results == Err(UNDECIDED));
            }
            first = answers;
        }
        let calls = self.calls.len() * builds.len();
        assert!(
            undecided * 1_000 <= calls,
            "{undecided} of {calls} are undecided"
        );
    }
}

impl Expected {
    fn is_met_by(&self, found: &Result<Vec<u64>, u64>, unit: &Unit) -> bool {
        match (self, found) {
            (Expected::Status(wanted), Err(status)) => wanted == status,
            (Expected::Bits(bits), Ok(found)) => {
                let unsigned_zero =
                    |(&word, ty): (&u64, char)| if ty == 'd' && word << 1 == 0 { 0 } else { word };
                let found = found.iter().zip(unit.results.chars());
                found.map(unsigned_zero).eq(bits.iter().copied())
            }
            (Expected::Nearest { point, printed }, Ok(found)) => {
                are_nearest(&unit.text, point, printed, found, &unit.results)
            }
            (Expected::Nearest { .. }, &Err(UNDECIDED)) => unit.text.matches("sqrt").count() > 1,
            (Expected::Status(_), Ok(_))
            | (Expected::Bits(_) | Expected::Nearest { .. }, Err(_)) => false,
        }
    }
}

#[test]
fn generated_rust_rounds_correctly_within_its_stack_bound_on_seeds() {
    Suite::of_small_programs(16, 10).check(&[Build::Rust("-C opt-level=0")]);
}

#[test]
#[ignore = "takes a minute"]
fn optimised_rust_gives_the_same_bits_on_seeds() {
    Suite::of_small_programs(40, 60).with_examples().check(&[
        Build::Rust("-C opt-level=0"),
        Build::Rust("-O -C target-cpu=native"),
    ]);
}

#[test]
#[ignore = "needs clang, and gcc with its sanitizers"]
fn generated_c_rounds_correctly_under_any_flags_on_seeds() {
    Suite::of_small_programs(10, 60).with_examples().check(&[
        Build::C("gcc -O0"),
        Build::C("gcc -O3 -march=native -ffp-contract=fast"),
        Build::C("gcc -Os -U__SIZEOF_INT128__ -DSURD_NO_ASSEMBLY -fsingle-precision-constant"),
        Build::C("gcc -O1 -fsanitize=address,undefined -fno-sanitize-recover=all"),
        Build::C("clang -O0"),
        Build::C("clang -O2 -march=native -funsafe-math-optimizations"),
    ]);
}

#[test]
#[ignore = "needs gcc, and the cases beside the corpus in SURD_CORPUS"]
fn the_table_of_hard_cases_holds() {
    let corpus = std::env::var_os("SURD_CORPUS").expect("SURD_CORPUS is set");
    let cases = std::path::Path::new(&corpus).join("../cases");
    let (table, mut suite) = (cases.join("doubles.tsv"), Suite::new());
    for (index, row) in std::fs::read_to_string(table).unwrap().lines().enumerate() {
        let [file, point, printed] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        if !file.starts_with("code/") {
            continue;
        }
        let text = std::fs::read_to_string(cases.join(file)).unwrap();
        suite.unit(&format!("row{index}"), &text, None);
        let bits = |text: &str| match text.parse::<bool>() {
            Ok(truth) => truth.into(),
            Err(_) => text.parse::<f64>().unwrap().to_bits(),
        };
        let input = |name: &str| {
            let mut given = point.split(' ').filter_map(|word| word.split_once('='));
            bits(given.find(|(own, _)| *own == name).unwrap().1)
        };
        let expected = match printed {
            "undefined" => Expected::Status(UNDEFINED),
            _ => Expected::Bits(scalars(printed).into_iter().map(bits).collect()),
        };
        suite.expect(parse(&text).inputs().map(input).collect(), expected);
    }
    assert!(suite.calls.len() >= 9);
    let singles = Build::C("gcc -O2 -fsingle-precision-constant");
    suite.check(&[Build::C("gcc -O2"), singles, Build::Rust("-O")]);
}
