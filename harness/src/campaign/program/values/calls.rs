//! The calls of the source, by which two builds' stops are matched.

use rustc_hash::FxHashMap;

use crate::container::demangle;
use crate::model::{Name, Pc};
use crate::tracer::{Image, Symbolic};

/// The starts of the names of callees that the compiler calls of its own accord, or that it may move like its own
/// instructions. Some have a calling convention of their own.
const COMPILERS_CALLEES: [&str; 22] = [
    "__stack_chk",
    "__tls_get_addr",
    "__asan",
    "__ubsan",
    "__tsan",
    "__msan",
    "__sanitizer",
    "_Unwind_",
    "__cxa_",
    "__clang_call_",
    "__morestack",
    "__rust_probestack",
    "__zig_probe",
    "mcount",
    "__fentry__",
    "__cyg_profile",
    "__gcov",
    "__llvm",
    "__x86_",
    "memcpy",
    "memmove",
    "memset",
];
const RETURNING_TWICE: [&str; 5] = ["setjmp", "_setjmp", "__sigsetjmp", "getcontext", "vfork"];

/// Where calls stand in the source.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct SourceLine {
    pub function: Name,
    /// Without its folder.
    pub file: Name,
    pub line: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LineId(u32);

/// One callee on one line, with all the copies that inlining and unrolling have made of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CallId(pub u32);

/// Numbers the lines and calls of both builds alike.
#[derive(Default)]
pub struct SourceCalls {
    lines: FxHashMap<SourceLine, LineId>,
    ids: FxHashMap<(LineId, Name), CallId>,
    calls: Vec<(LineId, Name)>,
}

impl SourceCalls {
    pub fn line_id(&mut self, line: SourceLine) -> LineId {
        let next = LineId(self.lines.len() as u32);
        *self.lines.entry(line).or_insert(next)
    }

    pub fn call_id(&mut self, line: LineId, callee: Name) -> CallId {
        *self.ids.entry((line, callee)).or_insert_with_key(|call| {
            self.calls.push(call.clone());
            CallId(self.calls.len() as u32 - 1)
        })
    }

    pub fn count(&self) -> usize {
        self.calls.len()
    }

    pub fn line(&self, call: CallId) -> LineId {
        self.calls[call.0 as usize].0
    }

    pub fn callee(&self, call: CallId) -> &Name {
        &self.calls[call.0 as usize].1
    }
}

/// The same for a function and for the optimiser's copies of it. Empty for one without a symbol.
pub fn callee_name(image: &Image, callee: &Symbolic) -> Name {
    let symbol = match callee {
        Symbolic::Import(symbol) => symbol.as_str(),
        Symbolic::At(pc) => symbol_starting_at(image, *pc),
    };
    match demangle::split(demangle::without_clone(symbol)) {
        demangle::SourceName { container: Some(container), name } => [&container, "::", &name].concat().into(),
        plain => plain.name,
    }
}

fn symbol_starting_at(image: &Image, pc: Pc) -> &str {
    image.executable.symbols.at(pc).map_or("", |symbol| symbol.name.as_str())
}

pub fn is_compilers_callee(name: &str) -> bool {
    COMPILERS_CALLEES.iter().any(|start| name.starts_with(start))
}

pub fn returns_twice(name: &str) -> bool {
    RETURNING_TWICE.contains(&name)
}

/// How many bytes a callee of this name is asked for by its first two arguments, if it allocates.
pub fn allocated_bytes(name: &str, [first, second]: [u64; 2]) -> Option<u64> {
    match name {
        "malloc" | "operator new" | "operator new[]" => Some(first),
        "calloc" => Some(first.wrapping_mul(second)),
        "realloc" => Some(second),
        _ => None,
    }
}
