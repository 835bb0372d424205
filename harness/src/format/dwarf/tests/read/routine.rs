//! Oddities that sound compilers routinely write. They must read right, and be at most warnings.

use super::{Workshop, cases};
use crate::format::{self, Want};
use crate::model::{State, Visible};

fn check(file: &str, source: &str, command: &str, warning: &str) {
    let workshop = Workshop::new();
    std::fs::write(workshop.path().join(file), source).unwrap();
    workshop.run(&format!("{command} -g {file} -o prog"));
    let findings = workshop.read("prog", |info| format::read_all(info, Want::TREE_AND_LINT)).unwrap().findings;
    assert!(findings.iter().any(|finding| finding.rule() == warning), "{findings:#?}");
    assert!(!findings.iter().any(|finding| finding.is_error()), "{findings:#?}");
}

const MATCH_GUARD: &str = "#[inline(never)]
pub fn pick(value: Option<u32>) -> u32 {
    match value {
        Some(inner) if inner > 2 => std::hint::black_box(inner),
        _ => 0,
    }
}";

cases! { "needs clang-22", check:
    handlers("a.cpp", "void f(); int g() { try { f(); } catch (int e) { return e; } catch (char e) { return e; } return 0; }", "clang-22 -c", "repeated-variable");
    static_locals("a.c", "int f(int x) { if (x) { static int n; return n++; } else { static int n; return n; } }", "clang-22 -c -O2", "repeated-variable");
    match_guard("a.rs", MATCH_GUARD, "rustc --crate-type=lib --emit=obj", "repeated-variable");
}

#[test]
#[ignore = "needs gcc"]
fn strict_version_2_needs_no_call_lines() {
    let workshop = Workshop::new();
    workshop.run("gcc -g -gdwarf-2 -gstrict-dwarf -c nested.c");
    let main = &workshop.functions("nested.o")[0];
    assert!(main.scopes.iter().any(|scope| &*scope.name == "triple" && scope.call.line.is_none()));
}

/// The variables of the innermost frame in the last row of `line`.
fn variables_at(workshop: &Workshop, line: u32) -> Vec<(String, State)> {
    let functions = workshop.functions("prog");
    let rows = functions.iter().flat_map(|function| function.lines.iter().map(move |row| (function, row)));
    let (function, row) = rows.rev().find(|(_, row)| row.position.line == Some(line)).expect("no such row");
    let frame = function.view(row.range.start).remove(0);
    frame.variables.into_iter().map(|Visible { name, state, .. }| (name.as_str().into(), state)).collect()
}

fn check_variables(compiler: &str) {
    let source = "extern volatile int sink;
static inline __attribute__((always_inline)) void inner(int used, int unused) {
  static int calls;
  const int fixed = 7;
  int never;
  extern int elsewhere;
  sink = used + fixed + calls++ + elsewhere;
}
void outer(void) { int own = sink; inner(own, 0); }";
    let workshop = Workshop::new();
    std::fs::write(workshop.path().join("a.c"), source).unwrap();
    workshop.run(&format!("{compiler} -g -c a.c -o prog"));
    let found = variables_at(&workshop, 7);
    let names: Vec<&str> = found.iter().map(|(name, _)| name.as_str()).collect();
    assert_eq!(names, ["calls", "fixed", "never", "unused", "used"]);
    let state = |wanted: &str| found.iter().find(|(name, _)| name == wanted).unwrap().1;
    assert_eq!([state("calls"), state("fixed"), state("unused")], [State::Available; 3]);
    assert_eq!(state("never"), State::OptimizedOut);
}

cases! { "needs gcc and clang-22", check_variables:
    gcc_variables("gcc -O2");
    gcc_dwarf2_variables("gcc -O2 -gdwarf-2");
    gcc_split_variables("gcc -O2 -gsplit-dwarf -gdwarf-4");
    clang_variables("clang-22 -O2");
    clang_split_variables("clang-22 -O2 -gsplit-dwarf");
}
