//! What a finding says that a debugger will show, and whether the debugger's reply shows just that.

use crate::judge::{Naming, Symptom};
use crate::model::{Frame, FrameKind, without_type_arguments};
use crate::text::file_name;
use crate::tools::compiler::passes::{has_word, words};

pub struct Claim<'a> {
    pub symptom: &'a Symptom,
    /// The frame that has the symptom.
    pub holder: Option<&'a Frame>,
    /// The frames at the place, innermost first.
    pub found: &'a [Frame],
    pub expected: &'a [Frame],
}

/// One line of a backtrace: `#1  leaf (a=1) at util.h:3`, or ``frame #1: 0x11 program`leaf(a=1) at util.h:3:5``.
struct PrintedFrame<'a> {
    call: &'a str,
    file: &'a str,
    line: Option<u32>,
    column: Option<u32>,
}

fn is_lambda(frame: &Frame, naming: &Naming) -> bool {
    frame.kind == FrameKind::Lambda || frame.function.as_str() == "lambda" || (naming.is_lambda)(&frame.function)
}

impl<'a> PrintedFrame<'a> {
    fn all_in(reply: &'a str) -> Vec<Self> {
        let is_frame = |line: &&str| line.starts_with('#') || line.contains("frame #");
        let frame = |line: &'a str| {
            let (call, place) = line.rsplit_once(" at ").unwrap_or((line, ""));
            let mut parts = file_name(place).split([':', ' ']);
            let file = parts.next().unwrap_or_default();
            let mut number = || parts.next()?.parse().ok();
            let (line, column) = (number(), number());
            // lldb 18 to 20 put the physical function in front.
            let call = call
                .rsplit_once(" [inlined] ")
                .filter(|(_, inner)| !inner.starts_with('['))
                .map_or(call, |(_, inner)| inner);
            Self { call, file, line, column }
        };
        reply.lines().skip(1).filter(is_frame).map(frame).collect()
    }

    /// Debuggers agree on no names for lambdas, so any frame may be one.
    fn is_of(&self, frame: &Frame, naming: &Naming) -> bool {
        is_lambda(frame, naming) || words((naming.source_name)(&frame.function)).all(|word| has_word(self.call, word))
    }

    fn is_just(&self, frame: &Frame, naming: &Naming) -> bool {
        let is_in_file = frame.position.file.as_ref().is_none_or(|file| file_name(file) == self.file);
        self.is_of(frame, naming) && (frame.position.line.is_none() || (frame.position.line == self.line && is_in_file))
    }
}

/// gdb marks a C++ reference, and an enum's value that has no enumerator.
fn value_in(reply: &str) -> Option<&str> {
    let text = reply.lines().skip(1).find_map(|line| Some(line.split_once(" = ")?.1))?;
    match text.split_once(": ") {
        Some((_, value)) if text.starts_with(['(', '@']) => Some(value),
        _ => Some(text),
    }
}

/// A value as it is printed, without what differs between debuggers and languages.
#[derive(PartialEq)]
enum PrintedValue {
    Integer(u128),
    /// Debuggers print fewer digits than tell two floats apart, but enough for an `f32`.
    Float(u32),
    /// An enumerator or a variant.
    Word(String),
}

impl PrintedValue {
    fn parse(text: &str, is_float: bool) -> Option<Self> {
        // Such as `core::option::Option<(u8, u8)>::Some((1, 2))`, or a byte with its character.
        let path = without_type_arguments(text);
        let word = path.split(['(', ')', ' ']).next()?.rsplit("::").next()?;
        Some(match word {
            _ if is_float => Self::Float((word.parse::<f64>().ok()? as f32).to_bits()),
            "false" => Self::Integer(0),
            "true" => Self::Integer(1),
            text if let Some(digits) = text.strip_prefix("0x") => Self::Integer(u128::from_str_radix(digits, 16).ok()?),
            text if let Ok(number) = text.parse::<i128>() => Self::Integer(number.cast_unsigned()),
            text if let Ok(number) = text.parse() => Self::Integer(number),
            _ if word.starts_with(char::is_uppercase) => Self::Word(word.into()),
            _ => return None,
        })
    }
}

impl Claim<'_> {
    /// Of the replies to one question in neighbouring frames, the index of the one that shows the symptom.
    pub fn confirming_reply(&self, replies: &[&[&str]], naming: &Naming) -> Option<usize> {
        let is_about_stack = matches!(self.symptom, Symptom::Lines { .. } | Symptom::CutShort);
        let is_in_holder = |reply: &&[&str]| match self.holder {
            _ if is_about_stack => true,
            // gdb may take a frame's line from an earlier row, so that decides only where the name cannot.
            Some(holder) => PrintedFrame::all_in(reply[0]).first().is_some_and(|frame| {
                if is_lambda(holder, naming) { frame.line == holder.position.line } else { frame.is_of(holder, naming) }
            }),
            None => true,
        };
        let index = replies.iter().position(is_in_holder)?;
        self.is_shown(replies[index].last()?, naming).then_some(index)
    }

    fn is_shown(&self, reply: &str, naming: &Naming) -> bool {
        let (frames, value) = (PrintedFrame::all_in(reply), value_in(reply));
        let is_other_than = |truth: &str| {
            let parse = |text| PrintedValue::parse(text, truth.contains('.'));
            value.and_then(parse).is_some_and(|value| Some(value) != parse(truth))
        };
        match self.symptom {
            // A stray address differs from run to run, so another false number will do.
            Symptom::Value { truth, .. } => is_other_than(truth),
            Symptom::LateBreakpoint { .. } | Symptom::DeadLine { .. } => false,
            Symptom::NoValue { truth, .. } => {
                let has_message = reply.lines().skip(1).any(|line| !line.is_empty() && !line.starts_with("No symbol"));
                (value.is_none() && has_message)
                    || reply.contains("<error")
                    || truth.as_deref().is_some_and(is_other_than)
            }
            Symptom::Type { .. } => value == Some("1"),
            Symptom::Parameters { variables, shown, is_about_order } => {
                let names = reply.lines().skip(1).filter_map(|line| Some(line.split_once(" = ")?.0));
                let names: Vec<&str> = names.filter(|name| variables.iter().any(|variable| variable == name)).collect();
                let has_same = names.len() == shown.len() && shown.iter().all(|name| names.contains(&name.as_str()));
                if *is_about_order { names == *shown } else { has_same }
            }
            Symptom::Listed { .. } => value.is_some(),
            Symptom::Column { line, column } => {
                frames.iter().any(|frame| (frame.line, frame.column) == (Some(*line), Some(*column)))
            }
            Symptom::Lines { lines } => !lines.is_empty() && self.has_false_frames(&frames, naming),
            Symptom::CutShort | Symptom::Caller { .. } => {
                let is_main = |frame: &PrintedFrame<'_>| {
                    [" main (", ".main (", "::main ("].iter().any(|name| frame.call.contains(name))
                };
                !frames.iter().any(is_main)
            }
        }
    }

    /// Whether the frames that were found are in the backtrace, and not just as a part of the true ones.
    fn has_false_frames(&self, printed: &[PrintedFrame<'_>], naming: &Naming) -> bool {
        let starts = |frames: &[Frame], fits: &dyn Fn(&PrintedFrame<'_>, &Frame) -> bool| -> Vec<usize> {
            let windows = printed.windows(frames.len().max(1)).enumerate();
            let fitting =
                windows.filter(|(_, window)| window.iter().zip(frames).all(|(shown, frame)| fits(shown, frame)));
            fitting.map(|(start, _)| start).collect()
        };
        let missing = self.expected.len().saturating_sub(self.found.len());
        let true_starts = starts(self.expected, &|shown, frame| missing > 0 && shown.is_of(frame, naming));
        let is_in_true_stack =
            |start: &usize| true_starts.iter().any(|&first| (first..=first + missing).contains(start));
        !starts(self.found, &|shown, frame| shown.is_just(frame, naming)).iter().all(is_in_true_stack)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Language;
    use crate::language::c::C;

    const IN_LEAF: &str = "frame 1\n#1  leaf (a=1) at dir/util.h:3\n";
    const IN_ENTRY: &str = "frame 2\n#2  entry () at program.h:9\n";

    fn frame(function: &str, file: &str, line: u32) -> Frame {
        Frame::new(FrameKind::Inline, function, Some(file), Some(line), None)
    }

    /// The symptom is in `leaf`, and gdb has printed these there and in its caller.
    fn confirms(symptom: &Symptom, printed: [&str; 2]) -> bool {
        let claim = Claim { symptom, holder: Some(&frame("leaf", "util.h", 3)), found: &[], expected: &[] };
        let [in_leaf, callers] = printed.map(|text| format!("print x\n{text}\n"));
        claim.confirming_reply(&[&[IN_LEAF, &in_leaf], &[IN_ENTRY, &callers]], &C.naming()).is_some()
    }

    #[test]
    fn only_a_false_number_in_the_right_frame_confirms_a_wrong_value() {
        let symptom = Symptom::Value {
            expression: "x".into(),
            truth: "7".into(),
            shown: "65".into(),
            is_signed: true,
            is_hidden: false,
        };
        assert!(confirms(&symptom, ["$1 = 65 'A'", ""]));
        assert!(confirms(&symptom, ["$1 = 140737488346112", ""]));
        assert!(!confirms(&symptom, ["$1 = 7", "$2 = 65"]));
        assert!(!confirms(&symptom, ["$1 = <optimized out>", "$2 = 65"]));
    }

    #[test]
    fn a_value_of_any_kind_confirms_only_if_it_is_not_the_true_one() {
        for (truth, same, other) in [
            ("false", "false", "254"),
            ("2.0", "2", "2.25"),
            ("-0.0", "-0", "0"),
            ("East", "main::probe::Compass::East", "(unknown: 0x7)"),
            ("Some", "core::option::Option<(u8, u8)>::Some((1, 2))", "core::option::Option<(u8, u8)>::None"),
            ("18446744073709551616", "0x00000000000000010000000000000000", "0"),
            ("3", "(const int32_t &) @0x7ffc: 3", "(const int32_t &) @0x7ffc: 4"),
        ] {
            let (expression, shown) = ("x".into(), String::new());
            let symptom = Symptom::Value { expression, truth: truth.into(), shown, is_signed: false, is_hidden: false };
            let confirmed =
                [same, other, "<optimized out>"].map(|text| confirms(&symptom, [&format!("$1 = {text}"), ""]));
            assert_eq!(confirmed, [false, true, false], "{truth}");
        }
    }

    #[test]
    fn a_variable_in_its_owners_frame_confirms_nothing() {
        let symptom = Symptom::Listed { variable: "x".into() };
        assert!(confirms(&symptom, ["$1 = <optimized out>", ""]));
        assert!(!confirms(&symptom, ["No symbol \"x\" in current context.", "$1 = 3"]));
    }

    #[test]
    fn only_an_error_confirms_a_bad_location() {
        let symptom = Symptom::NoValue { expression: "x".into(), truth: None };
        assert!(confirms(&symptom, ["Unhandled dwarf expression opcode 0x1", ""]));
        for other in ["$1 = 3", "$1 = <optimized out>", "No symbol \"x\" in current context.", ""] {
            assert!(!confirms(&symptom, [other, "dwarf expression stack underflow"]), "{other}");
        }
    }

    #[test]
    fn parameters_must_be_listed_as_was_found() {
        let names = |text: &str| text.split_whitespace().map(String::from).collect();
        let symptom = |shown, is_about_order| Symptom::Parameters {
            variables: names("a b"),
            shown: names(shown),
            is_about_order,
        };
        assert!(confirms(&symptom("b a", true), ["this = 1\nb = 1\na = 2", ""]));
        assert!(!confirms(&symptom("b a", true), ["a = 1\nb = 2", ""]));
        assert!(confirms(&symptom("", false), ["No arguments.", ""]));
        assert!(!confirms(&symptom("", false), ["a = 1\nb = 2", "No arguments."]));
    }

    #[test]
    fn the_true_stack_confirms_no_fault_of_frames() {
        let (leaf, entry) = (frame("leaf", "util.h", 3), frame("entry", "program.h", 9));
        let expected = &[leaf.clone(), entry.clone()];
        let confirms = |found: &[Frame], printed: &str| {
            let claim = Claim { symptom: &Symptom::Lines { lines: vec![9] }, holder: None, found, expected };
            let backtrace = format!("bt\n#0  probe () at main.c:1\n{printed}#3  main () at main.c:5\n");
            claim.confirming_reply(&[&[&backtrace]], &C.naming()).is_some()
        };
        for (found, printed) in [
            (vec![entry.clone()], "#1  entry () at program.h:9\n"),
            (
                vec![frame("leaf", "other.h", 3), entry.clone()],
                "#1  leaf () at other.h:3\n#2  entry () at program.h:9\n",
            ),
            (vec![frame("stray", "util.h", 3), entry], "#1  stray () at util.h:3\n#2  entry () at program.h:9\n"),
        ] {
            assert!(confirms(&found, printed), "{printed}");
            assert!(!confirms(&found, "#1  leaf (a=1) at util.h:3\n#2  entry () at program.h:9\n"), "{printed}");
        }
    }
}
