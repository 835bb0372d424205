//! Each rule fires on one change to sound tables, and nothing else does.

use crate::format::Want;
use crate::format::kotlin::code::{Code, Effect, Instruction};
use crate::format::kotlin::read::decode;
use crate::format::kotlin::tables::{Class, LineEntry, Local, Method};
use crate::model::{Pc, PcRange};

/// `main` calls `g`, which runs a lambda, which calls `h` twice. Each row is `start end slot name`.
const NUMBERED: &str = r"
    1 20 0 outer
    2 19 1 p\1
    3 19 2 $i$f$g\1\2
    5 18 3 $i$a$-g-AKt$main$1\2\11\0
    6 18 4 inner\2
    7 11 5 q\3
    8 11 6 $i$f$h\3\3
    9 11 7 r\3
    12 16 5 q\4
    13 16 6 $i$f$h\4\4";
const LEGACY: &str = "
    1 20 0 outer
    2 19 1 p$iv
    3 19 2 $i$f$g
    5 18 3 $i$a$-g-AKt$main$1
    8 11 6 $i$f$h
    9 11 7 r$iv";
const LINES: [(u64, u32); 8] = [(0, 2), (3, 11), (5, 3), (8, 12), (11, 4), (13, 13), (16, 5), (18, 11)];
const SMAP: &str = "SMAP\nA.kt\nKotlin\n*S Kotlin\n*F\n+ 1 A.kt\nAKt\n*L\n1#1,10:1\n7#1:11\n9#1:12\n9#1:13\n\
                    *S KotlinDebug\n*F\n+ 1 A.kt\nAKt\n*L\n2#1:11\n3#1:12\n4#1:13\n*E\n";

/// The rules that fire, on straight code in which each local is stored just before it starts.
fn rules(table: &str, smap: Option<&str>) -> Vec<&'static str> {
    let local = |row: &str| {
        let [start, end, slot, name] = row.split_whitespace().collect::<Vec<_>>()[..] else { return None };
        let range = PcRange::new(start.parse().unwrap(), end.parse().unwrap());
        Some(Local { range, slot: slot.parse().unwrap(), name: name.to_owned().into() })
    };
    let locals: Vec<Local<'_>> = table.lines().filter_map(local).collect();
    let instruction = |pc: u64| {
        let stored = locals.iter().find(|local| local.range.start == Pc(pc + 1));
        Instruction {
            pc: Pc(pc),
            effect: stored.map_or(Effect::Keeps, |local| Effect::Writes(local.slot)),
            falls_through: true,
        }
    };
    let instructions: Vec<Instruction> = (0..20).map(instruction).collect();
    let method = Method {
        name: "main".into(),
        descriptor: "()V".into(),
        code_offset: 0,
        length: Pc(20),
        locals,
        lines: LINES.map(|(pc, line)| LineEntry { pc: Pc(pc), line }).into(),
        code: Box::new(move || Ok(Code { instructions: instructions.clone(), ..Code::default() })),
    };
    let class = Class {
        name: "AKt".into(),
        source_file: None,
        r8_marker: None,
        smap: smap.map(Into::into),
        methods: vec![method],
        callee: Box::new(|_| None),
        findings: Vec::new(),
    };
    let mut rules: Vec<_> =
        decode(class, Want::TREE_AND_LINT, None).unwrap().findings.iter().map(|finding| finding.rule()).collect();
    rules.dedup();
    rules
}

#[test]
fn sound_tables_have_no_findings() {
    assert_eq!(rules(NUMBERED, Some(SMAP)), [""; 0]);
    assert_eq!(rules(LEGACY, Some(SMAP)), [""; 0]);
}

#[test]
fn faults_in_locals() {
    for (table, from, to, rule) in [
        (NUMBERED, r"r\3", r"r\2", "foreign-scope-number"),
        (NUMBERED, r"r\3", r"r\4", "foreign-scope-number"),
        (NUMBERED, r"r\3", "r", "foreign-scope-number"),
        (NUMBERED, r"q\4", r"q\2", "foreign-scope-number"),
        (NUMBERED, r"inner\2", r"inner\3", "foreign-scope-number"),
        (NUMBERED, "outer", r"outer\1", "foreign-scope-number"),
        (NUMBERED, r"r\3", r"r\9", "unknown-scope-number"),
        (NUMBERED, r"q\4", r"q\3", "foreign-scope-number"),
        (NUMBERED, r"13 16 6 $i$f$h\4\4", "13 16 6 $i$f$h\\4\\4\n17 18 5 $i$f$k\\3\\5", "duplicate-scope-number"),
        (NUMBERED, r"h\3\3", r"h\3\-1", "bad-call-line"),
        (NUMBERED, r"h\3\3", r"h\3\99", "bad-call-line"),
        (NUMBERED, r"h\3\3", r"h\3\12", "bad-call-line"),
        (NUMBERED, r"\2\11\0", r"\2\11\3", "surrounding-scope-not-live"),
        (NUMBERED, r"\2\11\0", r"\2\11\2", "surrounding-scope-cycle"),
        (NUMBERED, r"\2\11\0", r"\2\11\1", "wrong-surrounding-scope"),
        (NUMBERED, r"\2\11\0", r"\2\11", "malformed-marker"),
        (NUMBERED, r"r\3", r"r\3$iv", "mixed-schemes"),
        (NUMBERED, r"1 20 0", "1 21 0", "entry-outside-code"),
        (NUMBERED, r"5 18 3", "5 20 3", "crossing-ranges"),
        (LEGACY, "8 11 6", "8 19 6", "crossing-ranges"),
        (LEGACY, "r$iv", "r$iv$iv$iv", "bad-inline-depth"),
    ] {
        assert_eq!(rules(&table.replace(from, to), Some(SMAP)).first(), Some(&rule), "{to}");
    }
}

#[test]
fn faults_in_smaps() {
    for (from, to, rule) in [
        ("SMAP\n", "", "broken-smap"),
        ("*E\n", "", "broken-smap"),
        ("7#1:11", "7#2:11", "broken-smap"),
        ("7#1:11", "7#1:x", "broken-smap"),
        ("7#1:11", "7#1,2:11", "broken-smap"),
        ("*S Kotlin\n", "*S Other\n", "broken-smap"),
        ("9#1:13\n", "", "line-outside-smap"),
        ("2#1:11", "-1#1:11", "bad-call-line"),
    ] {
        assert_eq!(rules(NUMBERED, Some(&SMAP.replace(from, to))), [rule], "{to}");
    }
    assert_eq!(rules(NUMBERED, None), ["missing-smap"]);
}
