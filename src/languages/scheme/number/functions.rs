//! Powers, logarithms, the circular functions, and the parts of complex numbers.
//!
//! A function gives an exact result at the one exact argument where its value is an integer.

use num_complex::Complex64;

use super::complex::{ZERO, absolute};
use super::operand::{division_by_zero, give, number, pay_for_product, real};
use super::power::{exact_real_root, exact_square_root, logarithm, power, square_root};
use super::{Complex, common};
use crate::compiler::shortcut::{self, Term};
use crate::compiler::{Computation, Intrinsic};
use crate::languages::scheme::flavour::Flavour;
use crate::machine::{Native, Outcome, Runtime, Section, Signal};
use crate::value::{Number, Value};

pub const FUNCTIONS: Section = Section { title: "Numeric functions", natives: NATIVES, topics: &[] };

/// Declares a function that doubles and complex numbers both have as a method of the same name.
macro_rules! function {
    ($name:ident, $summary:literal, exactly $at:literal => $result:literal, real within $reach:expr) => {
        function!($name, $summary, exactly $at => $result, real within $reach, else Complex64::$name)
    };
    ($name:ident, $summary:literal, exactly $at:literal => $result:literal, real within $reach:expr, else $complex:expr) => {
        Native::new(
            stringify!($name),
            concat!("(", stringify!($name), " z)"),
            $summary,
            1..=1,
            |runtime, arguments| {
                let function = Function { real: f64::$name, complex: $complex, reach: $reach };
                if arguments[0] == Value::int($at) {
                    return Ok(Value::int($result));
                }
                function.apply(runtime, arguments[0])
            },
        )
        .inline(&[Intrinsic::Compute(
            1,
            Computation(|_, argument, _| {
                let double = argument.as_inline_real().filter(|double| double.abs() <= $reach)?;
                Value::try_real(double.$name())
            }),
        )])
    };
}

static NATIVES: &[Native] = &[
    Native::new("sqrt", "(sqrt z)", "The principal square root.", 1..=1, sqrt)
        .inline(&[common::SQRT])
        .with_shortcut(|_, _| Some(Term::FIRST.apply(shortcut::Function::SquareRoot))),
    Native::new("expt", "(expt z w)", "z to the power of w; inexact if either is.", 2..=2, expt)
        .inline(&[common::EXPT]),
    function!(exp, "Euler's number to the power of z.", exactly 0 => 1, real within f64::INFINITY),
    Native::new("log", "(log z [base])", "The logarithm; the natural one without a base.", 1..=2, log)
        .inline(&[common::LOG]),
    function!(sin, "The sine of an angle in radians.", exactly 0 => 0, real within f64::INFINITY),
    function!(cos, "The cosine of an angle in radians.", exactly 0 => 1, real within f64::INFINITY),
    function!(tan, "The tangent of an angle in radians.", exactly 0 => 0, real within f64::INFINITY, else complex_tan),
    function!(asin, "The angle whose sine is z.", exactly 0 => 0, real within 1.0),
    function!(acos, "The angle whose cosine is z.", exactly 1 => 0, real within 1.0),
    Native::new("atan", "(atan y [x])", "The angle whose tangent is y, or that of (x, y).", 1..=2, atan),
    Native::new(
        "make-rectangular",
        "(make-rectangular x y)",
        "The complex number x + yi.",
        2..=2,
        |runtime, arguments| {
            give(runtime, Complex::rectangular(real(runtime, arguments[0])?, real(runtime, arguments[1])?))
        },
    ),
    Native::new(
        "make-polar",
        "(make-polar magnitude angle)",
        "The complex number at that distance from zero and that angle.",
        2..=2,
        |runtime, arguments| {
            give(runtime, Complex::polar(real(runtime, arguments[0])?, &real(runtime, arguments[1])?))
        },
    ),
    Native::new("real-part", "(real-part z)", "The real part.", 1..=1, |runtime, arguments| {
        give(runtime, number(runtime, arguments[0])?.parts()[0].clone())
    }),
    Native::new("imag-part", "(imag-part z)", "The imaginary part.", 1..=1, |runtime, arguments| {
        give(runtime, number(runtime, arguments[0])?.parts()[1].clone())
    }),
    Native::new("magnitude", "(magnitude z)", "The distance from zero.", 1..=1, magnitude),
    Native::new("angle", "(angle z)", "The angle to the real axis, from -pi to pi.", 1..=1, angle),
];

struct Function {
    real: fn(f64) -> f64,
    complex: fn(Complex64) -> Complex64,
    /// Real arguments up to this size have real results.
    reach: f64,
}

impl Function {
    #[inline]
    fn apply(&self, runtime: &mut Runtime, argument: Value) -> Outcome {
        let double = runtime.heap.number(argument).map(|real| real.to_real());
        match double.filter(|double| double.abs() <= self.reach || double.is_nan()) {
            Some(double) => Ok(runtime.heap.new_real((self.real)(double))),
            None => give(runtime, (self.complex)(number(runtime, argument)?.to_complex())),
        }
    }
}

/// Far from the real axis, the usual formula divides one infinity by another.
fn complex_tan(angle: Complex64) -> Complex64 {
    if angle.im.abs() < 20.0 {
        return angle.tan();
    }
    Complex64::new(2.0 * (2.0 * angle.re).sin() * (-2.0 * angle.im.abs()).exp(), angle.im.signum())
}

fn sqrt(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let number = number(runtime, arguments[0])?;
    pay_for_product(runtime, number.bytes(), number.bytes());
    match exact_square_root(&number) {
        Some(root) if Flavour::of(runtime).is_perl() => give(runtime, root.to_complex()),
        Some(root) => give(runtime, root),
        None => give(runtime, square_root(&number)),
    }
}

fn expt(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let (base, exponent) = (number(runtime, arguments[0])?, number(runtime, arguments[1])?);
    let result = power(runtime, &base, &exponent)?;
    give(runtime, result)
}

fn log(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let argument = number(runtime, arguments[0])?;
    let natural = |number: &Complex| -> Complex {
        if number.is_exactly(1) { ZERO.into() } else { logarithm(number).into() }
    };
    let Some(&base) = arguments.get(1) else { return give(runtime, natural(&argument)) };
    let base = number(runtime, base)?;
    // A quotient of two logarithms would miss whole results, such as 3 for 1000 and 10.
    let double = argument.as_real().map(Number::to_real).filter(|it| it.is_normal() && *it > 0.0);
    let result = match (double, base.as_real().map(Number::to_real)) {
        (Some(double), Some(2.0)) => double.log2().into(),
        (Some(double), Some(10.0)) => double.log10().into(),
        _ => natural(&argument).divide(&natural(&base)).ok_or_else(division_by_zero)?,
    };
    give(runtime, result)
}

fn atan(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let &[up, across] = arguments else {
        let function = Function { real: f64::atan, complex: Complex64::atan, reach: f64::INFINITY };
        return if arguments[0] == Value::ZERO {
            Ok(Value::ZERO)
        } else {
            function.apply(runtime, arguments[0])
        };
    };
    let (up, across) = (real(runtime, up)?, real(runtime, across)?);
    if up == ZERO && across == ZERO {
        return Err(Signal::fault("arithmetic", "the point (0, 0) has no angle"));
    }
    give(runtime, direction(&across, &up))
}

fn direction(across: &Number, up: &Number) -> Number {
    if *up == ZERO && across.is_exact() && !across.is_negative() {
        ZERO
    } else {
        Number::Real(up.to_real().atan2(across.to_real()))
    }
}

fn angle(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let number = number(runtime, arguments[0])?;
    let [across, up] = number.parts();
    give(runtime, direction(across, up))
}

fn magnitude(runtime: &mut Runtime, arguments: &[Value]) -> Outcome {
    let number = number(runtime, arguments[0])?;
    let exact = || (!Flavour::of(runtime).is_perl()).then(|| exact_real_root(&number.norm())).flatten();
    let size = number.as_real().map(absolute).or_else(exact);
    give(runtime, size.unwrap_or_else(|| Number::Real(number.to_complex().norm())))
}
