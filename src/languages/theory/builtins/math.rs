//! The functions of C's mathematical library. They take any number, and work on reals.

use super::numbers::number;
use crate::compiler::{Computation, Intrinsic};
use crate::languages::theory::number::quick_real;
use crate::machine::Native;
use crate::value::{Heap, Value};

/// What a function gives.
trait Answer {
    fn into_value(self, heap: &mut Heap) -> Value;
}

impl Answer for f64 {
    fn into_value(self, heap: &mut Heap) -> Value {
        heap.new_real(self)
    }
}

impl Answer for bool {
    fn into_value(self, _: &mut Heap) -> Value {
        Value::boolean(self)
    }
}

macro_rules! function {
    ($name:literal, $summary:literal, $function:expr) => {
        function!($name, " x", 1, $summary, |x: f64, _: f64| $function(x))
    };
    ($name:literal, $parameters:literal, $count:literal, $summary:literal, $function:expr) => {
        Native::new(
            $name,
            concat!("(", $name, $parameters, ")"),
            $summary,
            $count..=$count,
            |runtime, arguments| {
                let (x, y) = (number(runtime, arguments[0])?, number(runtime, arguments[$count - 1])?);
                Ok($function(x.number.to_real(), y.number.to_real()).into_value(&mut runtime.heap))
            },
        )
        .inline(&[Intrinsic::Compute(
            $count,
            Computation(|heap, x, y| {
                Some($function(quick_real(heap, x)?, quick_real(heap, y)?).into_value(heap))
            }),
        )])
    };
}

pub static NATIVES: [Native; 34] = [
    function!("cos", "The cosine of an angle in radians.", f64::cos),
    function!("sin", "The sine of an angle in radians.", f64::sin),
    function!("tan", "The tangent of an angle in radians.", f64::tan),
    function!("acos", "The angle whose cosine is x.", f64::acos),
    function!("asin", "The angle whose sine is x.", f64::asin),
    function!("atan", "The angle whose tangent is x.", f64::atan),
    function!("atan2", " y x", 2, "The angle of the point (x, y), from -π to π.", f64::atan2),
    function!("cosh", "The hyperbolic cosine.", f64::cosh),
    function!("sinh", "The hyperbolic sine.", f64::sinh),
    function!("tanh", "The hyperbolic tangent.", f64::tanh),
    function!("acosh", "The inverse hyperbolic cosine.", libm::acosh),
    function!("asinh", "The inverse hyperbolic sine.", libm::asinh),
    function!("atanh", "The inverse hyperbolic tangent.", libm::atanh),
    function!("exp", "The number e to the power x.", f64::exp),
    function!("log", "The natural logarithm.", f64::ln),
    function!("log10", "The logarithm to base 10.", f64::log10),
    function!("pow", " x y", 2, "The number x to the power y, as a real.", f64::powf),
    function!("sqrt", "The square root.", f64::sqrt),
    function!("cbrt", "The cube root.", f64::cbrt),
    function!("hypot", " x y", 2, "The distance of the point (x, y) from the origin.", f64::hypot),
    function!("erf", "The error function.", libm::erf),
    function!("erfc", "One less the error function.", libm::erfc),
    function!("tgamma", "The gamma function.", libm::tgamma),
    function!("lgamma", "The natural logarithm of the gamma function's magnitude.", libm::lgamma),
    function!("ceil", "The least whole real that is not below x.", f64::ceil),
    function!("floor", "The greatest whole real that is not above x.", f64::floor),
    function!("trunc", "The number without its fraction, as a real.", f64::trunc),
    function!("round", "The nearest whole real; a half goes away from zero.", f64::round),
    function!("isfinite", "Whether x is neither infinite nor NaN.", f64::is_finite),
    function!("isinf", "Whether x is infinite.", f64::is_infinite),
    function!("isnan", "Whether x is NaN.", f64::is_nan),
    function!("inan", "Another name for isnan.", f64::is_nan),
    function!("isnormal", "Whether x is finite, and neither zero nor subnormal.", f64::is_normal),
    Native::new(
        "random",
        "(random)",
        "A random real from 0 up to, but not including, 1.",
        0..=0,
        |runtime, _| {
            let draw = runtime.random()?.f64();
            Ok(runtime.heap.new_real(draw))
        },
    ),
];
