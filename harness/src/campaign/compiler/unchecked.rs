//! Why the checks that need the tracer were not made.

use crate::judge::Check;

pub const TRACED_CHECKS: [Check; 3] = [Check::Instructions, Check::Breakpoints, Check::DeadLines];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(all(target_os = "linux", target_arch = "x86_64")), expect(dead_code))]
pub enum Untraced {
    Runner,
    OtherMachine,
    Forbidden,
    /// Unlike the others it is no property of the set-up, so it counts against the ceiling of scopesmith's own limits.
    Failed,
}

impl Untraced {
    pub fn explanation(self) -> &'static str {
        match self {
            Self::Runner => "a program that needs --runner cannot be traced",
            Self::OtherMachine => "only x86-64 and i386 programs on x86-64 Linux can be traced",
            Self::Forbidden => "this machine forbids ptrace",
            Self::Failed => "some programs did not run to their end under the tracer",
        }
    }
}
