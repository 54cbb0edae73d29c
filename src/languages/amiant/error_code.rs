//! The numbered errors of the language.

use crate::machine::{Fault, Signal};

/// The errors that the machine raises, each with its number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorCode {
    UnknownVariable = 2,
    Malformed,
    FunctionExists,
    NativeExists,
    AlreadyBusy,
    ChangesBusy,
    WrongType,
    WrongToken,
    UnknownFunction,
    OutOfRange,
    OtherType,
    ChangesConstant,
    Locked,
    Internal,
}

const TITLES: [(ErrorCode, &str); 14] = [
    (ErrorCode::UnknownVariable, "unknown variable"),
    (ErrorCode::Malformed, "wrong use"),
    (ErrorCode::FunctionExists, "function exists"),
    (ErrorCode::NativeExists, "native exists"),
    (ErrorCode::AlreadyBusy, "already busy"),
    (ErrorCode::ChangesBusy, "busy variable"),
    (ErrorCode::WrongType, "wrong type"),
    (ErrorCode::WrongToken, "wrong token"),
    (ErrorCode::UnknownFunction, "unknown function"),
    (ErrorCode::OutOfRange, "out of range"),
    (ErrorCode::OtherType, "other type"),
    (ErrorCode::ChangesConstant, "constant"),
    (ErrorCode::Locked, "locked function"),
    (ErrorCode::Internal, "failure"),
];

impl ErrorCode {
    pub fn title(self) -> &'static str {
        TITLES[self as usize - ErrorCode::UnknownVariable as usize].1
    }

    pub fn numbered(number: f64) -> Option<ErrorCode> {
        TITLES.iter().map(|&(code, _)| code).find(|&code| f64::from(code as u8) == number)
    }

    pub fn raise(self, message: impl Into<String>) -> Signal {
        Signal::fault(self.title(), message)
    }

    /// A message as a warning words it.
    pub fn headed(self, message: &str) -> String {
        format!("error {} ({}): {message}", self as u8, self.title())
    }

    pub fn of(fault: &Fault) -> ErrorCode {
        match fault {
            Fault::Unbound(_) => ErrorCode::UnknownVariable,
            Fault::NotCallable(_) => ErrorCode::UnknownFunction,
            Fault::Arity { .. } | Fault::Syntax(_) => ErrorCode::Malformed,
            Fault::Type { .. } => ErrorCode::WrongType,
            Fault::Io(_) => ErrorCode::Internal,
            Fault::Other { kind, .. } => {
                TITLES.iter().find(|(_, title)| title == kind).map_or(ErrorCode::Internal, |&(code, _)| code)
            }
        }
    }
}

/// The error for an index that is not below a size.
pub fn outside(index: f64, size: usize) -> Signal {
    ErrorCode::OutOfRange.raise(format!("there is no index {index}, since the size is {size}"))
}
