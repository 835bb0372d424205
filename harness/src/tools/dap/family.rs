//! All processes that a debugger has started. Its program leaves the process group, and outlives a debugger that dies, so
//! they are known by a variable in their environment too.

use std::process::Command;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};

const VARIABLE: &str = "SCOPESMITH_DEBUGGER";

/// They are ended when this is dropped.
pub struct ProcessFamily {
    /// Of one length, so that a program's stack lies alike in every run.
    mark: String,
}

impl ProcessFamily {
    pub fn of(command: &mut Command) -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let mark = format!("{:08x}{:08x}", std::process::id(), COUNT.fetch_add(1, Ordering::Relaxed));
        command.env(VARIABLE, &mark);
        Self { mark }
    }

    pub fn members(&self) -> Vec<Pid> {
        let (setting, mut members) = (format!("{VARIABLE}={}", self.mark), Vec::new());
        for entry in std::fs::read_dir("/proc").into_iter().flatten().flatten() {
            let Some(id) = entry.file_name().to_str().and_then(|name| Pid::from_raw(name.parse().ok()?)) else {
                continue;
            };
            let environment = std::fs::read(entry.path().join("environ")).unwrap_or_default();
            if environment.split(|&byte| byte == 0).any(|variable| variable == setting.as_bytes()) {
                members.push(id);
            }
        }
        members
    }
}

impl Drop for ProcessFamily {
    fn drop(&mut self) {
        // One may have started another just before its end.
        for _ in 0..100 {
            let members = self.members();
            if members.is_empty() {
                break;
            }
            for member in members {
                _ = kill_process(member, Signal::KILL);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
    }
}
