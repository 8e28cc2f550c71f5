//! Generated C on a bare Cortex-M4 under emulation: its stack, and its results beside the host's.
//! The programs and the driver are in tests/cortex.

use std::collections::HashSet;
use std::path::Path;

use fastrand::Rng;

use crate::support::frames::CallGraph;
use crate::support::native::quietly;
use crate::support::{entries, run};

/// This leaves gcc in its own dialect, in which it fuses products with sums.
const CROSS_COMPILER: &str = "arm-none-eabi-gcc -mcpu=cortex-m4 -mthumb -mfpu=fpv4-sp-d16 \
    -mfloat-abi=hard -ffreestanding -Wall -Wextra -Werror";

/// The board has a network chip, and QEMU warns unless that is plugged into something, here isolated.
const EMULATOR: &str = "timeout 300 qemu-system-arm -machine mps2-an386 -display none \
    -monitor none -serial none -nic user,restrict=on -chardev stdio,id=out \
    -semihosting-config enable=on,target=native,chardev=out -kernel";

/// The stack allowed for libgcc's helpers, which the call graph names but does not measure.
/// The deepest, a division of 64-bit integers, takes 16 bytes and then 48.
const HELPER_BYTES: usize = 64;

const CALLS: usize = 4000;

const EXTREMES: [f32; 8] = [
    f32::MAX,
    f32::MIN_POSITIVE,
    1e-45,
    1e-40,
    1e30,
    1e-30,
    1.8e19,
    0.0,
];

/// Two aircraft, with the names that cd2d has for them. `t` is its `T`, and `d` its `D`.
struct Encounter {
    s: [f32; 2],
    v: [f32; 2],
    t: f32,
    d: f32,
}

impl Encounter {
    fn random(random: &mut Rng) -> Self {
        let mut within = |size: f64| ((2.0 * random.f64() - 1.0) * size) as f32;
        Self {
            s: [within(20.0), within(20.0)],
            v: [within(3.0), within(3.0)],
            t: 10.0 + within(9.0),
            d: 8.0 + within(7.0),
        }
    }

    /// One that exactly grazes the circle, or is exactly on it at the start or at the end.
    fn tied(random: &mut Rng) -> Self {
        let triples = [[3.0, 4.0, 5.0], [-5.0, 12.0, 13.0], [0.0, -1.0, 1.0]];
        let scale = f32::from(random.u16(64..4096)) / 64.0;
        let [x, y, d] = random.choice(triples).unwrap().map(|side| side * scale);
        let t = f32::from(random.u8(1..8));
        let any = [(); 2].map(|()| f32::from(random.i8(-8..=8)));
        let (v, time) = random
            .choice([([-y, x], t / 2.0), (any, 0.0), (any, t)])
            .unwrap();
        let s = [x - time * v[0], y - time * v[1]];
        Self { s, v, t, d }
    }

    /// One that is on the circle at the start or at the end, as nearly as rounding allows.
    fn nearly_tied(random: &mut Rng) -> Self {
        let Self { s, v, t, .. } = Self::random(random);
        let time = if random.bool() { 0.0 } else { t };
        let d = (s[0] + time * v[0]).hypot(s[1] + time * v[1]);
        Self { s, v, t, d }
    }
}

struct Program {
    stem: &'static str,
    /// The member of the driver's `Word` that takes the result.
    result: &'static str,
    inputs: fn(Encounter) -> Vec<f32>,
}

const CD2D: Program = Program {
    stem: "cd2d-float",
    result: "truth",
    inputs: |Encounter { s, v, t, d }| vec![s[0], s[1], v[0], v[1], 0.0, t, d, -1.0, 1.0],
};

const ENTRY_TIME: Program = Program {
    stem: "entry-time-float",
    result: "real",
    inputs: |Encounter { s, v, d, .. }| vec![s[0], s[1], v[0], v[1], d],
};

fn extreme(random: &mut Rng) -> f32 {
    let size = if random.bool() {
        random.choice(EXTREMES).unwrap()
    } else {
        f32::from_bits(random.u32(..f32::INFINITY.to_bits()))
    };
    if random.bool() { size } else { -size }
}

impl Program {
    fn function(&self) -> String {
        self.stem.replace('-', "_")
    }

    /// Random, tied or nearly tied inputs: as they are, one ulp off, extreme, or not finite.
    fn call(&self, random: &mut Rng) -> Vec<f32> {
        let kinds = [Encounter::random, Encounter::tied, Encounter::nearly_tied];
        let mut inputs = (self.inputs)(random.choice(kinds).unwrap()(random));
        let one = random.usize(..inputs.len());
        let not_finite = [f32::NAN, f32::INFINITY, f32::NEG_INFINITY];
        match random.u8(..16) {
            0 | 1 => inputs[one] = inputs[one].next_up(),
            2 | 3 => inputs[one] = inputs[one].next_down(),
            4..=6 => inputs[one] = extreme(random),
            7 | 8 => inputs.fill_with(|| extreme(random)),
            9 => inputs[one] = random.choice(not_finite).unwrap(),
            _ => {}
        }
        inputs
    }

    /// The text of the driver's calls.h.
    fn table(&self, calls: &[Vec<f32>]) -> String {
        let (Self { stem, result, .. }, function) = (self, self.function());
        let arity = calls[0].len();
        let arguments: String = (0..arity).map(|i| format!("x[{i}].real, ")).collect();
        let word = |x: &f32| format!("{{{:#x}u}}, ", x.to_bits());
        let row = |call: &Vec<f32>| format!("{{{}}},\n", call.iter().map(word).collect::<String>());
        let rows: String = calls.iter().map(row).collect();
        format!(
            "#include \"{stem}.elim.h\"\n\
             #define CALL(x, result) {function}({arguments}&result.{result})\n\
             static const Word calls[][{arity}] = {{\n{rows}}};\n"
        )
    }

    /// A folder with the driver and the generated C, and the bound that its header states.
    fn generate(&self) -> (tempfile::TempDir, usize) {
        let folder = tempfile::tempdir().unwrap();
        for path in entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cortex")) {
            std::fs::copy(&path, folder.path().join(path.file_name().unwrap())).unwrap();
        }
        let source = format!("{}.surd", self.stem);
        let elim = run(folder.path(), &["elim", &source, "--emit", "c", "-o", "."]);
        assert_eq!(elim.status, 0, "{}", elim.err);
        let header = read(folder.path(), &format!("{}.elim.h", self.stem));
        let definition = format!("#define SURD_{}_STACK_BYTES ", self.function());
        let (_, rest) = header.split_once(&definition).unwrap();
        let mut numbers = rest.split(|c: char| !c.is_ascii_digit());
        let bound = numbers.find_map(|digits| digits.parse().ok()).unwrap();
        (folder, bound)
    }
}

fn read(folder: &Path, name: &str) -> String {
    std::fs::read_to_string(folder.join(name)).unwrap()
}

/// Runs a driver. Returns its line for each call, and the stack that it measured.
fn drive(folder: &Path, command: &str) -> (Vec<String>, usize) {
    let mut lines: Vec<String> = quietly(folder, command).lines().map(Into::into).collect();
    let used = usize::from_str_radix(&lines.pop().unwrap(), 16).unwrap();
    assert_eq!(lines.len(), CALLS);
    (lines, used)
}

fn runs_as_on_the_host(program: &Program) {
    let (temporary, bound) = program.generate();
    let (folder, stem) = (temporary.path(), program.stem);
    let mut random = Rng::with_seed(1);
    let calls: Vec<_> = (0..CALLS).map(|_| program.call(&mut random)).collect();
    std::fs::write(folder.join("calls.h"), program.table(&calls)).unwrap();

    let build = format!("gcc -std=c99 -O2 driver.c host.c {stem}.elim.c -o host");
    quietly(folder, &build);
    let (expected, _) = drive(folder, "env ./host");
    let distinct = expected.iter().collect::<HashSet<_>>().len();
    assert!(distinct >= 3, "the calls give two results and a refusal");

    let cross = |arguments: &str| quietly(folder, &format!("{CROSS_COMPILER} {arguments}"));
    cross("-O2 -c driver.c board.c");
    for level in ["-O0", "-Os", "-O2"] {
        let measured = "-fstack-usage -fcallgraph-info=su";
        cross(&format!("{level} {measured} -c {stem}.elim.c -o code.o"));
        let frames = CallGraph::parse(&read(folder, "code.ci")).deepest(&program.function());
        cross("-nostdlib -T board.ld driver.o board.o code.o -lgcc -o board");
        let (answers, used) = drive(folder, &format!("{EMULATOR} board"));

        let stack = format!("{stem} at {level}: {used} used, {frames} in frames, {bound} stated");
        println!("{stack}");
        assert!(frames + HELPER_BYTES <= bound, "{stack}");
        assert!((1..=frames + HELPER_BYTES).contains(&used), "{stack}");
        for ((answer, expected), call) in answers.iter().zip(&expected).zip(&calls) {
            assert_eq!(answer, expected, "{stem} at {level}, with {call:?}");
        }
    }
}

#[test]
#[ignore = "needs gcc, arm-none-eabi-gcc and qemu-system-arm"]
fn a_predicate_stays_within_its_stack_and_answers_as_on_the_host() {
    runs_as_on_the_host(&CD2D);
}

#[test]
#[ignore = "needs gcc, arm-none-eabi-gcc and qemu-system-arm"]
fn a_real_result_stays_within_its_stack_and_has_the_bits_of_the_host() {
    runs_as_on_the_host(&ENTRY_TIME);
}

#[test]
#[ignore = "means something only beside the tests that need arm-none-eabi-gcc"]
fn cd2d_in_single_precision_states_at_most_8_kb() {
    let (_, bound) = CD2D.generate();
    assert!(bound <= 8192, "it states {bound} bytes");
}
