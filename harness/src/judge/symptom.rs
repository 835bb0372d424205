//! What a debugger should show, if a finding is right.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Symptom {
    /// `expression` is a variable, a field or a pointee. The values are as a debugger prints them.
    Value {
        expression: String,
        truth: String,
        shown: String,
        is_signed: bool,
        /// Another variable of its name hides it, so that no debugger prints it by that name.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        is_hidden: bool,
    },
    /// Asked for the expression, it gives an error.
    NoValue {
        expression: String,
        /// Only where the location is too small. A debugger may then make up the rest, and show another value than this.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        truth: Option<String>,
    },
    /// `test` is an expression of gdb's C that is true of the false type alone.
    Type {
        variable: String,
        test: Option<String>,
    },
    /// Of the `variables`, it lists those that are `shown` as the frame's arguments.
    Parameters {
        variables: Vec<String>,
        shown: Vec<String>,
        is_about_order: bool,
    },
    Listed {
        variable: String,
    },
    /// Only lldb shows columns.
    Column {
        line: u32,
        column: u32,
    },
    /// Neighbouring frames stand on these lines, innermost first.
    Lines {
        lines: Vec<u32>,
    },
    /// Its backtrace does not reach `main`.
    CutShort,
    /// With a breakpoint on the line, it comes to one of these calls of `probe` without having stopped since the call before.
    LateBreakpoint {
        file: String,
        line: u32,
        hits: Vec<usize>,
    },
    /// A breakpoint on the line stops.
    DeadLine {
        file: String,
        line: u32,
    },
    /// It gives the innermost frame a caller that has a wrong `part`.
    Caller {
        part: String,
        truth: String,
        shown: String,
    },
}

impl Symptom {
    /// For gdb: an expression of the variable, and one that prints the same if the variable is right. Both compute, so that a
    /// variable which is optimized out gives an error, and not another text.
    pub fn comparison(&self) -> Option<[String; 2]> {
        let (Self::Value { expression, truth, is_hidden: false, .. }
        | Self::NoValue { expression, truth: Some(truth) }) = self
        else {
            return None;
        };
        Some(match &**truth {
            "true" | "false" => [format!("{expression} + 0"), u8::from(truth == "true").to_string()],
            _ if truth.parse::<i128>().is_ok_and(|number| i32::try_from(number).is_ok()) => {
                [format!("{expression} + 0"), truth.clone()]
            }
            _ => [format!("{expression} == {truth}"), "1 == 1".into()],
        })
    }
    pub fn variable(&self) -> Option<&str> {
        match self {
            Self::Value { expression, .. } | Self::NoValue { expression, .. } => {
                expression.trim_start_matches("sizeof").trim_start_matches(['*', '(']).split(['.', '[', ')']).next()
            }
            Self::Listed { variable } | Self::Type { variable, .. } => Some(variable),
            Self::Parameters { .. }
            | Self::Column { .. }
            | Self::Lines { .. }
            | Self::LateBreakpoint { .. }
            | Self::DeadLine { .. }
            | Self::CutShort
            | Self::Caller { .. } => None,
        }
    }
}
