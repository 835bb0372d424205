//! What a debugger should show if a finding is right, and whether its reply shows that.

use serde::{Deserialize, Serialize};

/// What a debugger should show, if the finding is right.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Symptom {
    /// `expression` is a variable, a field or a pointee. The numbers are decimal.
    Value {
        expression: String,
        truth: String,
        shown: String,
        is_signed: bool,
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
}

impl Symptom {
    pub fn variable(&self) -> Option<&str> {
        match self {
            Self::Value { expression, .. } => expression.trim_start_matches('*').split('.').next(),
            Self::Listed { variable } => Some(variable),
            Self::Column { .. } | Self::Lines { .. } => None,
        }
    }
}

/// The index of the reply, among those of neighbouring frames, that shows the symptom.
pub fn confirming_reply(symptom: &Symptom, replies: &[&str]) -> Option<usize> {
    replies.iter().position(|reply| shows(symptom, reply)).or_else(|| {
        // A stray address differs from run to run, so another false number will do.
        let Symptom::Value { truth, .. } = symptom else { return None };
        let is_true = replies.iter().any(|reply| value_in(reply) == Some(truth));
        replies.iter().position(|reply| !is_true && value_in(reply).is_some_and(|value| value.parse::<i128>().is_ok()))
    })
}

/// gdb marks a C++ reference, and adds a character after a byte.
fn value_in(reply: &str) -> Option<&str> {
    reply.lines().skip(1).find_map(|line| line.split_once(" = ")?.1.rsplit(": ").next()?.split(' ').next())
}

fn shows(symptom: &Symptom, reply: &str) -> bool {
    let frames = reply.lines().skip(1).filter(|line| line.contains('#'));
    let mut places = frames.filter_map(|line| line.rsplit_once(" at ")?.1.split(' ').next());
    match symptom {
        Symptom::Value { shown, .. } => value_in(reply) == Some(shown),
        Symptom::Listed { .. } => value_in(reply).is_some(),
        Symptom::Column { line, column } => places.any(|place| place.ends_with(&format!(":{line}:{column}"))),
        Symptom::Lines { lines } => {
            let shown: Vec<u32> = places.filter_map(|place| place.split(':').nth(1)?.parse().ok()).collect();
            !lines.is_empty() && shown.windows(lines.len()).any(|window| window == lines)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_false_number_confirms_a_wrong_value() {
        let symptom = Symptom::Value { expression: "x".into(), truth: "7".into(), shown: "65".into(), is_signed: true };
        for (printed, confirming) in [
            (["", "$1 = 65 'A'"], Some(1)),
            (["$1 = 140737488346112", ""], Some(0)),
            (["$1 = 7", ""], None),
            (["$1 = 3", "$2 = 7"], None),
            (["$1 = <optimized out>", ""], None),
        ] {
            let replies = printed.map(|line| format!("print x\n{line}\n"));
            assert_eq!(confirming_reply(&symptom, &replies.each_ref().map(String::as_str)), confirming, "{printed:?}");
        }
    }
}
