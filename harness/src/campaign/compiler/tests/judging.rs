//! The verdict on stacks written by hand.

use crate::campaign::compiler::judge::StackJudge;
use crate::language::c::C;
use crate::language::{BatchProgram, EmitOptions, Runtime, emit};
use crate::model::{Frame, FrameKind, Position, State, Visible};
use crate::program::{CaseFile, CaseInput};

/// It prints with `leaf` and `middle` on lines 1 and 2 of util.h, and the entry's call on line 3 of program.h.
const CASE: &str = "scopesmith case 1
    file util.src
    inline fn leaf(a) {
      probe 1
    }
    inline fn middle(x) {
      call leaf(x)
    }
    file main.src
    fn main() {
      let b = 1
      call middle(b)
    }";

/// Frames as `name file line variables...`, innermost first. Line 0 is unknown.
fn verdict(stack: &[&str]) -> String {
    let CaseInput::Program(case) = CaseFile::parse(CASE.as_bytes()).unwrap().subject else { panic!("not a program") };
    let style = EmitOptions { language: &C, one_file: false, runtime: Runtime::Recorder };
    let map = &emit(&[BatchProgram { program: &case.program, slot: None }], style).maps[0];
    let frame = |text: &&str| {
        let words: Vec<&str> = text.split(' ').collect();
        let visible = |&name: &&str| Visible {
            name: name.into(),
            state: State::Available,
            storage: None,
            place: None,
            inherited: false,
            value: None,
        };
        let line = words[2].parse().ok().filter(|&line| line != 0);
        Frame {
            function: words[0].into(),
            kind: FrameKind::Inline,
            position: Position { file: Some(words[1].into()), line, column: None },
            variables: words[3..].iter().map(visible).collect(),
        }
    };
    let visit = &case.program.interpret().unwrap().visits[0];
    let truth: Vec<_> = visit.frames.iter().map(|frame| map.frame_at(frame.statement)).collect();
    let found: Vec<Frame> = stack.iter().map(frame).collect();
    match (StackJudge { map, language: &C, is_legacy: false }).judge(&found, &truth) {
        Ok(losses) if losses.lacks_frames => "frames lost".into(),
        Ok(losses) => format!("{} of {} variables lost", losses.variables_lost, losses.variables_in_scope),
        Err(fault) => fault.kind.into(),
    }
}

#[test]
fn what_is_false_is_told_from_what_is_lost() {
    let [leaf, middle, entry] = ["leaf /src/util.h 1 a1", "middle util.h 2 x2 this", "entry program.h 3 b3"];
    for (stack, expected) in [
        (&[leaf, middle, entry][..], "0 of 3 variables lost"),
        (&[leaf, "middle.part.0 util.h 2"], "1 of 2 variables lost"),
        (&[leaf, "leaf util.h 1", middle, entry], "0 of 3 variables lost"),
        (&[leaf, "middle util.h 0", entry], "frames lost"),
        (&["entry program.h 0"], "frames lost"),
        (&["leaf util.h 2", middle, entry], "wrong-line"),
        (&["leaf my_util.h 1", middle, entry], "wrong-file"),
        (&[leaf, "middle util.h 3", entry], "wrong-call-line"),
        (&[leaf, middle, "entry util.h 1"], "wrong-call-file"),
        (&[leaf, entry], "missing-frame"),
        (&[middle, entry], "missing-frame"),
        (&[middle, leaf, entry], "frame-order"),
        (&[leaf, "other util.h 2", entry], "false-frame"),
        (&[leaf, "leaf util.h 7", middle, entry], "false-frame"),
        (&[leaf, middle, entry, "main main.c 1"], "false-frame"),
        (&["leaf util.h 1 x2", middle, entry], "foreign-variable"),
        (&[leaf, middle, "entry program.h 3 y9"], "foreign-variable"),
    ] {
        assert_eq!(verdict(stack), expected, "{stack:?}");
    }
}
