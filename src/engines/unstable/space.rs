//! The inputs that the search may try, and drawing them at random.

use super::bounds::{self, Bounds};
use super::code::Code;
use crate::base::random::Random;
use crate::program::{Precision, Program, ScalarType, Sort};
use crate::read::smt::is_unspecified;

/// The sizes of inputs other than zero, unless their bounds ask for others.
const SMALLEST: f64 = 1e-6;
const LARGEST: f64 = 1e6;

/// The scalars of all inputs, in order. A truth value is 0 or 1.
pub type Point = Vec<f64>;

/// The values of one scalar.
struct Axis {
    bounds: Bounds,
    smallest: f64,
    largest: f64,
    is_integer: bool,
    /// A `Float` is a single even in a program of double precision.
    precision: Precision,
}

pub struct Space {
    pub precision: Precision,
    pub sorts: Vec<Sort>,
    axes: Vec<Axis>,
}

/// A kind of random number. Most are short decimals, which keeps witnesses readable.
#[derive(Clone, Copy)]
enum Style {
    /// These often tie exactly.
    SmallInteger,
    Tenths,
    Hundredths,
    AnySize,
    AnyDigits,
}

const STYLES: [Style; 5] = [
    Style::SmallInteger,
    Style::Tenths,
    Style::Hundredths,
    Style::AnySize,
    Style::AnyDigits,
];

impl Axis {
    fn new(bounds: Bounds, ty: ScalarType, of_program: Precision) -> Self {
        let (mut smallest, mut largest) = (SMALLEST, LARGEST);
        // A bound beyond the usual sizes widens them, with room on its far side.
        for size in [bounds.low.abs(), bounds.high.abs()] {
            if size > 0.0 && size <= SMALLEST {
                smallest = smallest.min(size / 1e3);
            } else if size.is_finite() && size >= LARGEST {
                largest = largest.max((size * 1e3).min(f64::MAX));
            }
        }
        Axis {
            bounds,
            smallest,
            largest,
            is_integer: ty == ScalarType::Int,
            precision: match ty {
                ScalarType::Float => Precision::Single,
                ScalarType::Num | ScalarType::Int | ScalarType::Bool => of_program,
            },
        }
    }
}

impl Space {
    pub fn new(program: &Program, code: &Code, precision: Precision) -> Self {
        let (mut sorts, mut is_fixed) = (Vec::new(), Vec::new());
        for input in &program.inputs {
            sorts.extend(input.ty.sorts());
            // What SMT-LIB leaves open, such as x / 0, is 0 here as in `surd eval`.
            is_fixed.resize(sorts.len(), is_unspecified(&input.name));
        }
        let axis = |((bounds, is_fixed), ty)| {
            let only_zero = Bounds {
                low: 0.0,
                high: 0.0,
            };
            Axis::new(if is_fixed { only_zero } else { bounds }, ty, precision)
        };
        let bounds = bounds::of_inputs(code, sorts.len());
        let mut axes: Vec<_> = bounds
            .into_iter()
            .zip(is_fixed)
            .zip(program.input_scalars())
            .map(axis)
            .collect();
        for &position in &program.integers {
            axes[position].is_integer = true;
        }
        Space {
            precision,
            sorts,
            axes,
        }
    }

    pub fn contains(&self, point: &[f64]) -> bool {
        (point.iter().enumerate()).all(|(axis, &x)| self.allows(axis, x))
    }

    /// The value on `axis` that is `count` floats above `x`, or that many integers.
    pub fn step(&self, axis: usize, x: f64, count: i64) -> f64 {
        let Axis {
            is_integer,
            precision,
            ..
        } = self.axes[axis];
        if is_integer {
            precision.round(x + count as f64)
        } else {
            precision.step(x, count)
        }
    }

    pub fn allows(&self, axis: usize, x: f64) -> bool {
        let Axis {
            bounds,
            smallest,
            largest,
            is_integer,
            ..
        } = &self.axes[axis];
        match self.sorts[axis] {
            Sort::Bool => x == 0.0 || x == 1.0,
            Sort::Real => {
                (bounds.low..=bounds.high).contains(&x)
                    && (!is_integer || x.fract() == 0.0)
                    && (x == 0.0 || (*smallest..=*largest).contains(&x.abs()))
            }
        }
    }

    /// The float for `x`, or zero if that is too small. `None` if it is not allowed.
    pub fn fit(&self, axis: usize, x: f64) -> Option<f64> {
        let x = if self.axes[axis].is_integer {
            x.round()
        } else {
            x
        };
        let x = self.axes[axis].precision.round(x);
        let x = if x.abs() < self.axes[axis].smallest {
            0.0
        } else {
            x
        };
        self.allows(axis, x).then_some(x)
    }

    pub fn sample(&self, random: &mut Random) -> Point {
        let (shared, is_mixed) = (random.below(STYLES.len()), random.one_in(4));
        let draw = |axis| {
            let style = if is_mixed {
                random.below(STYLES.len())
            } else {
                shared
            };
            self.draw(axis, STYLES[style], random)
        };
        (0..self.axes.len()).map(draw).collect()
    }

    /// `point` with a few scalars drawn again, or made equal or opposite to others.
    pub fn vary(&self, point: &[f64], random: &mut Random) -> Point {
        let mut point = point.to_vec();
        for _ in 0..point.len().min(1 + random.below(3)) {
            let (axis, other) = (random.below(point.len()), point[random.below(point.len())]);
            let x = match random.below(8) {
                0 => other,
                1 => -other,
                2 => 0.0,
                _ => self.draw(axis, STYLES[random.below(STYLES.len())], random),
            };
            point[axis] = self.fit(axis, x).unwrap_or(point[axis]);
        }
        point
    }

    /// `point` with one or two scalars moved to floats nearby.
    pub fn neighbour(&self, point: &[f64], random: &mut Random) -> Point {
        let mut point = point.to_vec();
        for _ in 0..point.len().min(1 + random.below(2)) {
            let (axis, reach) = (random.below(point.len()), 1 << random.below(4));
            let count = random.between(1, reach) * if random.one_in(2) { 1 } else { -1 };
            let x = self.step(axis, point[axis], count);
            point[axis] = self.fit(axis, x).unwrap_or(point[axis]);
        }
        point
    }

    /// `point` with each scalar rounded to this many decimal digits, where that is allowed.
    pub fn shortened(&self, point: &[f64], digits: usize) -> Point {
        let shorten = |(axis, &x): (usize, &f64)| {
            let short = format!("{x:.*e}", digits - 1).parse().ok();
            short.and_then(|short| self.fit(axis, short)).unwrap_or(x)
        };
        point.iter().enumerate().map(shorten).collect()
    }

    /// An allowed value, unless the bounds leave none.
    fn draw(&self, axis: usize, style: Style, random: &mut Random) -> f64 {
        if self.sorts[axis] == Sort::Bool {
            return f64::from(random.one_in(2));
        }
        let x = match style {
            Style::SmallInteger => {
                let reach = [1, 2, 5][random.below(3)];
                random.between(-reach, reach) as f64
            }
            Style::Tenths => random.between(-50, 50) as f64 / 10.0,
            Style::Hundredths => random.between(-9999, 9999) as f64 / 100.0,
            Style::AnySize => {
                let [above, below] = [4, 7].map(|count| 10u32.pow(random.below(count) as u32));
                random.between(-999, 999) as f64 * f64::from(above) / f64::from(below)
            }
            Style::AnyDigits => random.between(-1 << 53, 1 << 53) as f64 / (1u64 << 51) as f64,
        };
        // A value that is out of bounds is mirrored, or else measured from a bound.
        let Bounds { low, high } = self.axes[axis].bounds;
        let share = random.between(0, 1000) as f64 / 1000.0;
        let inside = low * (1.0 - share) + high * share;
        let (above, below) = (
            low + x.abs() * low.abs().max(1.0),
            high - x.abs() * high.abs().max(1.0),
        );
        let is_wide = (high - low).is_finite() && random.one_in(2);
        let first = if is_wide { inside } else { x };
        let mut choices = [first, -x, inside, above, below, low, high].into_iter();
        choices.find_map(|x| self.fit(axis, x)).unwrap_or(0.0)
    }
}
