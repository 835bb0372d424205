//! Prints a retraced line, as text that keeps all that stood around the frame, or as JSON.

use serde_json::{Value, json};

use super::frames::{FrameOutcome, RestoredFrame};
use super::{LineMeaning, RetracedLine};
use crate::format::TraceFrame;
use crate::model::Name;
use crate::text::on_one_line;

/// Starts each reading but the first, as in the output of R8's Retrace.
const ALTERNATIVE: &str = "<OR> ";

fn location(frame: &TraceFrame, native_source: Option<&Name>) -> String {
    match native_source {
        Some(source) => TraceFrame { file: Some(source.clone()), line: None, ..frame.clone() }.to_string(),
        None => frame.to_string(),
    }
}

impl RetracedLine {
    pub fn write_text(&self, out: &mut Vec<u8>) {
        let bytes = &self.bytes[..];
        match &self.meaning {
            LineMeaning::Other | LineMeaning::Frame { restored: RestoredFrame { is_changed: false, .. }, .. } => {
                out.extend(bytes)
            }
            LineMeaning::Exception(head) => {
                let mut done = 0;
                for (span, original) in &head.renamed {
                    out.extend([&bytes[done..span.start], on_one_line(original).as_bytes()].concat());
                    done = span.end;
                }
                out.extend(&bytes[done..]);
            }
            LineMeaning::Frame { keyword, span, native_source, restored } => {
                let mut lines = Vec::new();
                for (index, reading) in
                    restored.readings.stacks().iter().filter(|reading| !reading.is_empty()).enumerate()
                {
                    for (depth, frame) in reading.iter().enumerate() {
                        let mark = if index > 0 && depth == 0 { ALTERNATIVE } else { "" };
                        let (before, location) =
                            (&bytes[*keyword..span.start], location(frame, native_source.as_ref()));
                        lines.push(
                            [&bytes[..*keyword], mark.as_bytes(), before, location.as_bytes(), &bytes[span.end..]]
                                .concat(),
                        );
                    }
                }
                let is_ended = matches!(bytes.last(), Some(b'\n' | b'\r'));
                out.extend(lines.join(if is_ended { &b""[..] } else { b"\n" }));
            }
        }
    }

    /// `None` unless the line is a frame.
    pub fn readings(&self) -> Option<&[Vec<TraceFrame>]> {
        if let LineMeaning::Frame { restored, .. } = &self.meaning { Some(restored.readings.stacks()) } else { None }
    }

    pub fn json(&self) -> Value {
        let text = String::from_utf8_lossy(&self.bytes);
        let text = text.trim_end_matches(['\n', '\r']);
        match &self.meaning {
            LineMeaning::Other => json!({ "text": text }),
            LineMeaning::Exception(head) => {
                json!({ "text": text, "exception": head.class(), "restored": head.original_class.is_some() })
            }
            LineMeaning::Frame { restored: RestoredFrame { readings, outcome, .. }, .. } => {
                let reason = match outcome {
                    FrameOutcome::Restored => None,
                    FrameOutcome::UnknownClass => Some("unknown-class"),
                    FrameOutcome::UnknownPosition => Some("unknown-position"),
                    FrameOutcome::OtherMapping(_) => Some("other-mapping"),
                };
                json!({
                    "text": text,
                    "readings": self.readings(),
                    "more_readings": readings.is_cut,
                    "restored": reason.is_none(),
                    "reason": reason,
                })
            }
        }
    }
}
