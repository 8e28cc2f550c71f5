//! Doubles that are hard for exact code: tied, nearly tied and extreme.

use fastrand::Rng;

const EXTREMES: [f64; 8] = [
    f64::MAX,
    f64::MIN_POSITIVE,
    5e-324,
    1e-310,
    1e300,
    1e-300,
    1.3e154,
    1.5e-154,
];

pub fn hexadecimal(x: f64) -> String {
    let (sign, field) = (
        if x < 0.0 { "-" } else { "" },
        (x.to_bits() >> 52 & 0x7ff) as i32,
    );
    let mantissa = x.to_bits() << 12 >> 12 | u64::from(field != 0) << 52;
    format!(
        "{sign}{mantissa:#x}p{}",
        if x == 0.0 { 0 } else { field.max(1) - 1075 }
    )
}

fn small(random: &mut Rng) -> f64 {
    random
        .choice([
            0.0, 0.0, 1.0, 1.0, 1.0, 2.0, 4.0, 9.0, 3.0, 0.25, 0.1, -1.0, -2.0,
        ])
        .unwrap()
}

pub fn ordinary(random: &mut Rng) -> f64 {
    (random.f64() - 0.15) * 20.0
}

pub fn any(random: &mut Rng) -> f64 {
    let sign = if random.u8(..4) == 0 { -1.0 } else { 1.0 };
    sign * match random.u8(..4) {
        0 => random.choice(EXTREMES).unwrap(),
        1 => small(random),
        2 => f64::from_bits(random.u64(..f64::INFINITY.to_bits())),
        _ => ordinary(random) * 2f64.powi(random.i32(-170..170)),
    }
}

/// Small values that often tie, perhaps with one of them moved by one unit in the last place.
pub fn tied(random: &mut Rng, count: usize) -> Vec<f64> {
    let mut point: Vec<f64> = (0..count).map(|_| small(random)).collect();
    if let Some(x) = random.choice(&mut point).filter(|_| random.bool()) {
        *x = if random.bool() {
            x.next_up()
        } else {
            x.next_down()
        };
    }
    point
}

/// Two neighbouring points between `from` and `to` at which `answer` differs, if it does at those.
pub fn across_a_boundary<T: PartialEq>(
    mut from: Vec<f64>,
    mut to: Vec<f64>,
    answer: impl Fn(&[f64]) -> T,
) -> [Vec<f64>; 2] {
    let first = answer(&from);
    for _ in 0..if answer(&to) == first { 0 } else { 60 } {
        let middle: Vec<f64> = from.iter().zip(&to).map(|(a, b)| (a + b) / 2.0).collect();
        let end = if answer(&middle) == first {
            &mut from
        } else {
            &mut to
        };
        *end = middle;
    }
    [from, to]
}
