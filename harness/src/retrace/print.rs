//! Prints a retraced line, as text that keeps all that stood around the frame, or as JSON.

use serde_json::{Value, json};

use super::{LineMeaning, RetracedLine};
use crate::format::TraceFrame;

/// Starts each reading but the first, as in the output of R8's Retrace.
const ALTERNATIVE: &str = "<OR> ";

fn location(frame: &TraceFrame, is_native: bool) -> String {
    let native = || TraceFrame { file: Some("Native Method".into()), line: None, ..frame.clone() }.to_string();
    if is_native { native() } else { frame.to_string() }
}

impl RetracedLine {
    pub fn write_text(&self, out: &mut Vec<u8>) {
        let bytes = &self.bytes[..];
        match &self.meaning {
            LineMeaning::Other | LineMeaning::Frame { is_changed: false, .. } => out.extend(bytes),
            LineMeaning::Exception(head) => {
                let mut done = 0;
                for (span, original) in &head.renamed {
                    out.extend([&bytes[done..span.start], original.as_bytes()].concat());
                    done = span.end;
                }
                out.extend(&bytes[done..]);
            }
            LineMeaning::Frame { keyword, span, is_native, readings, .. } => {
                let mut lines = Vec::new();
                for (index, reading) in readings.iter().filter(|reading| !reading.is_empty()).enumerate() {
                    for (depth, frame) in reading.iter().enumerate() {
                        let mark = if index > 0 && depth == 0 { ALTERNATIVE } else { "" };
                        let (before, location) = (&bytes[*keyword..span.start], location(frame, *is_native));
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
        if let LineMeaning::Frame { readings, .. } = &self.meaning { Some(readings) } else { None }
    }

    pub fn json(&self) -> Value {
        let text = String::from_utf8_lossy(&self.bytes);
        let text = text.trim_end_matches(['\n', '\r']);
        match &self.meaning {
            LineMeaning::Other => json!({ "text": text }),
            LineMeaning::Exception(head) => json!({ "text": text, "exception": head.class[1] }),
            LineMeaning::Frame { .. } => json!({ "text": text, "readings": self.readings() }),
        }
    }
}
