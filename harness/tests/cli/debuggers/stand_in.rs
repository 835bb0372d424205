//! A debugger that is lldb but for one change to the messages that pass.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};

use serde_json::{Value, json};

use crate::Sandbox;

/// It gets each message of both sides, and counts what it likes in the number. It turns one into null to swallow it.
pub type Change = fn(&mut Value, &mut usize);

/// Gives the debugger's command. Like Delve, it speaks on a port.
pub fn stand_in(sandbox: &Sandbox, change: Change) -> &'static str {
    let [front, back] = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let (address, port) = (front.local_addr().unwrap(), back.local_addr().unwrap().port());
    let script =
        format!("[ $# = 0 ] || exit\necho listening at {address}\nexec lldb-dap-22 <>/dev/tcp/127.0.0.1/{port} >&0\n");
    sandbox.write("stand-in.sh", script);
    std::thread::spawn(move || {
        for (client, lldb) in front.incoming().flatten().zip(back.incoming().flatten()) {
            for (from, to) in [(&client, &lldb), (&lldb, &client)] {
                let (from, to) = (from.try_clone().unwrap(), to.try_clone().unwrap());
                std::thread::spawn(move || relay(&from, &to, change));
            }
        }
    });
    "bash stand-in.sh"
}

fn send(mut to: &TcpStream, message: &Value) {
    let text = message.to_string();
    _ = to.write_all(format!("Content-Length: {}\r\n\r\n{text}", text.len()).as_bytes());
}

fn relay(from: &TcpStream, to: &TcpStream, change: Change) {
    let (mut input, mut count) = (BufReader::new(from), 0);
    to.set_nodelay(true).unwrap();
    while let Some(mut message) = receive(&mut input) {
        // lldb writes a message in several parts, and would wait for each to be acknowledged.
        _ = std::os::linux::net::TcpStreamExt::set_quickack(from, true);
        let thread = message["body"]["threadId"].clone();
        change(&mut message, &mut count);
        if message.is_null() {
            send(
                from,
                &json!({"seq": 1 << 30, "type": "request", "command": "continue", "arguments": {"threadId": thread}}),
            );
        } else {
            send(to, &message);
        }
    }
    _ = to.shutdown(Shutdown::Both);
}

fn receive(input: &mut BufReader<&TcpStream>) -> Option<Value> {
    let mut header = String::new();
    input.read_line(&mut header).ok()?;
    _ = std::os::linux::net::TcpStreamExt::set_quickack(*input.get_ref(), true);
    let mut body = vec![0; header.trim().rsplit(' ').next()?.parse::<usize>().ok()? + 2];
    input.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
