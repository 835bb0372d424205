//! The protocol's framing: headers, an empty line, and then so many bytes of JSON.

use std::io::{self, BufRead, Read, Write};
use std::net::SocketAddr;

use serde::Deserialize;
use serde_json::value::RawValue;

use crate::tools::process::printable;

const MAX_HEADER_BYTES: u64 = 4096;
const MAX_MESSAGE_BYTES: u64 = 64 << 20;

/// A response, an event, or a request of the debugger's own. Its body is parsed by whoever awaits it.
#[derive(Debug, Deserialize)]
pub struct Message {
    #[serde(rename = "type")]
    pub kind: String,
    pub request_seq: Option<u64>,
    pub success: Option<bool>,
    pub message: Option<String>,
    pub event: Option<String>,
    pub body: Option<Box<RawValue>>,
}

#[derive(Debug)]
pub enum Incoming {
    Message(Message),
    /// The debugger says that it speaks on this port of this machine, and not on its standard streams.
    Listening(SocketAddr),
    Nonsense(String),
    End,
}

pub fn write(out: &mut dyn Write, message: &serde_json::Value) -> io::Result<()> {
    let text = message.to_string();
    out.write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes())
}

pub fn read(input: &mut impl BufRead) -> Incoming {
    let mut length = None;
    for _ in 0..16 {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line).is_err() || line.is_empty() {
            return Incoming::End;
        }
        let line = String::from_utf8_lossy(&line);
        match (line.trim().split_once(':'), length) {
            (None, Some(length)) if line.trim().is_empty() => return read_body(input, length),
            (Some((name, value)), _) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok().filter(|&length| length <= MAX_MESSAGE_BYTES);
                if length.is_none() {
                    return Incoming::Nonsense(format!("a message cannot have the length {}", printable(value.trim())));
                }
            }
            (Some((name, _)), _) if name.starts_with("Content-") => {}
            _ => {
                let address = line.split_whitespace().last().and_then(|word| word.parse::<SocketAddr>().ok());
                return match address.filter(|address| address.ip().is_loopback() && line.contains("istening")) {
                    Some(address) => Incoming::Listening(address),
                    None => Incoming::Nonsense(format!("`{}` is no header of the protocol", printable(line.trim()))),
                };
            }
        }
    }
    Incoming::Nonsense("a message has headers without end".into())
}

fn read_body(input: &mut impl Read, length: u64) -> Incoming {
    let mut body = Vec::new();
    if input.take(length).read_to_end(&mut body).is_err() || (body.len() as u64) < length {
        return Incoming::End;
    }
    // A debugger may copy a program's bytes into a string as they are.
    match serde_json::from_str(&String::from_utf8_lossy(&body)) {
        Ok(message) => Incoming::Message(message),
        Err(error) => Incoming::Nonsense(format!("a message is not the protocol's JSON: {error}")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kind(text: &str) -> String {
        format!("{:?}", read(&mut text.as_bytes())).split(['(', ' ']).next().unwrap().into()
    }

    #[test]
    fn what_is_written_is_read() {
        let mut bytes = Vec::new();
        write(&mut bytes, &serde_json::json!({"type": "event", "event": "é"})).unwrap();
        let Incoming::Message(message) = read(&mut &bytes[..]) else { panic!("no message") };
        assert_eq!(message.event.as_deref(), Some("é"));
    }

    #[test]
    fn broken_messages_are_nonsense_or_an_end() {
        assert_eq!(kind("GNU gdb 18\n"), "Nonsense");
        assert_eq!(kind("Content-Length: 99999999999\r\n\r\n"), "Nonsense");
        assert_eq!(kind("Content-Length: 2\r\n\r\n[]"), "Nonsense");
        assert_eq!(kind("Content-Length: 20\r\n\r\n{"), "End");
        assert_eq!(kind(&"Content-Type: x\r\n".repeat(99)), "Nonsense");
    }

    #[test]
    fn only_a_port_of_this_machine_is_followed() {
        assert_eq!(kind("DAP server listening at: 127.0.0.1:4000\n"), "Listening");
        assert_eq!(kind("DAP server listening at: 192.0.2.1:4000\n"), "Nonsense");
    }
}
