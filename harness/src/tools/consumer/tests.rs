use super::gdb::Gdb;
use super::json::Json;
use super::lldb::Lldb;
use super::symbolizer::ADDR2LINE;
use super::*;
use crate::stack::ComparedFrame;

/// Each answer on a line, with `?` for what the tool did not tell.
fn read(tool: &dyn Consumer, stdout: &str) -> String {
    let frame = |frame: &ComparedFrame| {
        let variables = frame.variables.iter().flatten();
        let variables: String =
            variables.map(|seen| format!(" {}={}", seen.name, seen.value.as_deref().unwrap_or("?"))).collect();
        format!(" [{} {}{variables}]", frame.function.as_deref().unwrap_or("?"), frame.position)
    };
    let line =
        |answer: &ParsedAnswer<'_>| format!("{}{}\n", answer.pc, answer.frames.iter().map(frame).collect::<String>());
    tool.answers(stdout, &[]).map_or_else(|error| error.to_string(), |answers| answers.iter().map(line).collect())
}

#[test]
fn the_symbolizers_spellings_read_the_same() {
    let expected = "0x10 [leaf a.c:2] [main a.c:9]\n0x20 [? ?:?]\n";
    for stdout in [
        "0x10\nleaf\na.c:2:0\nmain\na.c:9:0\n\n0x20\n??\n??:0:0\n\n",
        "0x0000000000000010\r\nleaf\r\na.c:2 (discriminator 3)\r\nmain.cold\r\na.c:9\r\n0x0000000000000020\r\n??\r\n??:?\r\n",
        "0x00000010\nleaf inlined at a.c:9 in main\na.c:2\nmain\na.c:9\n0x00000020\n??\n??:0\n",
    ] {
        assert_eq!(read(&ADDR2LINE, stdout), expected);
    }
}

#[test]
fn nonsense_is_quoted() {
    assert_eq!(read(&ADDR2LINE, "hello\x1b\n"), "expected an address, found `hello `");
    assert_eq!(read(&ADDR2LINE, "0x10\nleaf\nsomewhere\n"), "expected FILE:LINE, found `somewhere`");
    assert_eq!(read(&ADDR2LINE, "0x10\nleaf\n"), "expected a function and then FILE:LINE, found `leaf`");
    assert!(read(&Json, r#"{"pc":1}"#).contains("missing field `frames`"));
}

#[test]
fn a_gdb_backtrace_gives_locals_and_arguments() {
    let stdout = "Temporary breakpoint 1, leaf (x=1) at a.c:2\n@stop 0x10\n\
        #0  leaf (x=<optimized out>, n=-3) at a.c:2\n        y = 8\n        y = 7\n\
        #1  main () at a.c:9\nNo locals.\n#2  _start ()\nNo symbol table info available.\n@end\n@stop 0x20\n#0 ";
    assert_eq!(read(&Gdb, stdout), "0x10 [leaf a.c:2 y=8 y=7 x=? n=-3] [main a.c:9] [_start ?:?]\n");
}

#[test]
fn lldb_variables_go_to_the_frame_that_was_really_selected() {
    let stdout = "(lldb) thread backtrace\n* thread #1\n  * @frame|0|0x10|leaf|a.c|2|5\n\
        (lldb) frame select 0\n@frame|0|0x10|leaf|a.c|2|5\n(lldb) frame variable\n(int) x = <variable not available>\n\n(int) y = 1\n\
        (lldb) frame select 1\n(lldb) frame variable\n(int) z = 2\n(lldb) continue\n(lldb) thread backtrace\n";
    assert_eq!(read(&Lldb, stdout), "0x10 [leaf a.c:2:5 x=? y=1]\n");
}

#[test]
fn a_plain_name_wins_over_the_newest_version() {
    let folder = tempfile::tempdir().unwrap();
    let found_after_adding = |programs: &[&str]| {
        for program in programs {
            std::fs::write(folder.path().join(program), "").unwrap();
        }
        newest_program("lldb", Some(folder.path().into()))
    };
    assert_eq!(found_after_adding(&["lldb-server-30"]), None);
    assert_eq!(found_after_adding(&["lldb-9", "lldb-22"]).as_deref(), Some("lldb-22"));
    assert_eq!(found_after_adding(&["lldb"]).as_deref(), Some("lldb"));
}

#[test]
fn no_versions_spelling_is_part_of_an_answer() {
    let gdb = "@stop 0x10\n#0  f () at a.c:1\n key = 4\t<a.c:2>\n key = <optimized out>\t<a.c:1, shadowed>\n@end\n";
    let variables = Gdb.answers(gdb, &[]).unwrap().remove(0).frames.remove(0).variables.unwrap();
    assert_eq!(variables.iter().map(|variable| variable.value.as_deref()).collect::<Vec<_>>(), [Some("4"), None]);
    let lldb = "(lldb) thread backtrace\n@frame|0|0x10|main [inlined] f|a.c|1|\n";
    assert_eq!(Lldb.answers(lldb, &[]).unwrap()[0].frames[0].function.as_deref(), Some("f"));
}

#[test]
fn a_json_reader_cannot_dodge_a_question() {
    let error = |frames: &str| {
        Json.answers(&format!(r#"{{"pc":1,"frames":[{frames}]}}"#), &[]).err().map(|error| error.to_string())
    };
    assert_eq!(error(r#"{"function":"f"},{"function":"g"}"#), None);
    for (frames, cause) in [
        (r#"{"vars":[]}"#, "unknown field `vars`"),
        (r#"{"variables":[{"name":"x","state":"available","valu":1}]}"#, "unknown field `valu`"),
        (r#"{"variables":null},{"variables":[]}"#, "`variables` in every frame"),
        (r#"{},{"kind":"function"}"#, "`kind` in every frame"),
        (r#"{"variables":[{"name":"x","state":"available"},{"name":"x","state":"optimized-out"}]}"#, "two states"),
    ] {
        assert!(error(frames).is_some_and(|error| error.contains(cause)), "{frames}");
    }
}
