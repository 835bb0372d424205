//! What each shape of a mapping means for a frame.

use super::retrace_by;

const SYNTHESIZED: &str = r#"# {"id":"com.android.tools.r8.synthesized"}"#;
const OUTLINE: &str = r#"# {"id":"com.android.tools.r8.outline"}"#;

fn call_of_outline(positions: &str) -> String {
    format!(r#"# {{"id":"com.android.tools.r8.outlineCallsite","positions":{{{positions}}}}}"#)
}

/// `members` are those of `Barn`, which is `p`. Frames are given and returned as `method:line`, with `|` before a further reading.
fn stack(members: &[&str], frames: &str) -> String {
    let mapping = format!(
        "# {{\"id\":\"com.android.tools.r8.mapping\",\"version\":\"2.2\"}}\nBarn -> p:\n{}\n",
        members.join("\n")
    );
    let line = |frame: &str| match frame.split_once(':') {
        Some((method, position)) => format!("at p.{method}(SourceFile:{position})\n"),
        None => format!("at p.{frame}(SourceFile)\n"),
    };
    let text = retrace_by(&mapping, &frames.split(' ').map(line).collect::<String>());
    let short = text.replace("<OR>", "|").replace("at Barn.", "").replace("(Barn.java", "").replace(')', "");
    short.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn only_the_outermost_frame_of_a_made_up_method_is_dropped() {
    let merged = ["1:3:void herd():70:72 -> a", "1:3:void herd():0 -> a", SYNTHESIZED];
    let later_range = ["4:4:void shut():12:12 -> a", "4:4:void herd():73 -> a", "4:4:void herd():0 -> a"];
    assert_eq!(stack(&[merged, later_range].concat(), "a:2 a:4"), "herd:71 shut:12 herd:73");
    let bridged = ["1:3:void fill():30:32 -> a", "1:1:void fill():0:0 -> b", SYNTHESIZED];
    assert_eq!(stack(&bridged, "a:2 b:1 b:0 b"), "fill:31");
    assert_eq!(stack(&["1:1:void inner():5:5 -> a", SYNTHESIZED, "1:1:void outer():9 -> a"], "a:1"), "inner:5 outer:9");
}

#[test]
fn an_outline_loses_its_own_frame_and_picks_its_callers_line() {
    let (inner_call, outer_call) = (call_of_outline(r#""1":7,"2":8"#), call_of_outline(r#""7":20,"8":21"#));
    let members = [
        ["1:2:int weigh():75:76 -> a", "1:2:int first():0 -> a", OUTLINE, "# prose"],
        ["2:2:void second():0:0 -> b", &inner_call, "7:8:void second():0:0 -> b", OUTLINE],
        ["3:3:void open():0:0 -> c", &outer_call, "20:21:void open():31:32 -> c", "# prose"],
    ];
    assert_eq!(stack(members.as_flattened(), "a:2 b:2 c:3"), "weigh:76 open:32");
    assert_eq!(stack(members.as_flattened(), "a:1 b:2 c:3 c:3"), "weigh:75 open:31 open");
}

#[test]
fn a_method_that_shares_its_name_with_an_outline_keeps_its_frame() {
    let call = call_of_outline(r#""1":7"#);
    let callees = ["1:2:int outline():0:0 -> a", OUTLINE, "1:3:int real():50:52 -> a"];
    let callers = ["2:2:void open():0:0 -> b", &call, "7:7:void open():31:31 -> b", "2:3:void shut():40:41 -> b"];
    assert_eq!(stack(&[&callees[..], &callers].concat(), "a:1 b:2"), "real:50 open:31 | shut:40");
}

#[test]
fn each_line_of_a_range_of_another_length_is_a_reading() {
    assert_eq!(stack(&["1:6:void open():30:32 -> a"], "a:6"), "open:30 | open:31 | open:32");
    assert_eq!(stack(&["void open():30:31 -> a"], "a:9"), "open:30 | open:31");
    assert_eq!(stack(&["1:1:void lift():4:5 -> a", "1:1:void open():9 -> a"], "a:1"), "lift:4 open:9 | lift:5 open:9");
}

#[test]
fn a_range_that_is_written_backwards_is_read_as_r8_reads_it() {
    assert_eq!(
        stack(&["2:5:void open():15:12 -> a", "9:7:void shut() -> b", "1:2:void f():6:0 -> c"], "a:3 b:8 c:2"),
        "open:13 shut:8 f:6"
    );
}

#[test]
fn a_frame_without_a_line_takes_position_zero_or_else_names_only_its_method() {
    for frame in ["a", "a:0"] {
        assert_eq!(stack(&["1:1:void carry():90:90 -> a", "1:1:void feed():95 -> a"], frame), "feed");
        assert_eq!(stack(&["1:1:void shut():3:3 -> a", "2:2:void open():5:5 -> a"], frame), "open | shut");
        assert_eq!(
            stack(&["0:65535:void carry():90:90 -> a", "0:65535:void feed():95 -> a"], frame),
            "carry:90 feed:95"
        );
        assert_eq!(stack(&["void open():7 -> a", "2:2:void shut():5:5 -> a"], frame), "open:7");
        assert_eq!(stack(&["void open() -> a", "0:2:void shut():5:5 -> a"], frame), "open | shut:5");
    }
}

#[test]
fn a_position_in_no_range_keeps_its_name_and_number() {
    assert_eq!(stack(&["1:3:void open():30:32 -> a", SYNTHESIZED], "a:27 kept:5"), "a:27 kept:5");
    assert_eq!(stack(&["1:3:void open():30:32 -> a", "void shut() -> a"], "a:27 a:3"), "shut:27 open:32");
}

#[test]
fn neighbours_with_one_range_are_a_stack_only_if_one_has_an_original_line() {
    for (inner, outer, expected) in
        [("", "", "get:7 | set:7"), (":3", ":9", "get:3 set:9"), ("", ":9", "get:7 set:9"), (":3:3", "", "get:3 set:7")]
    {
        assert_eq!(
            stack(&[&format!("7:7:int get(){inner} -> a"), &format!("7:7:int set(){outer} -> a")], "a:7"),
            expected
        );
    }
}

#[test]
fn a_class_that_is_listed_twice_has_the_methods_of_both() {
    assert_eq!(
        stack(&["1:1:void open():3:3 -> a", "Barn -> p:", "1:1:void shut():5:5 -> b"], "a:1 b:1"),
        "open:3 shut:5"
    );
}

#[test]
fn a_file_that_the_mapping_lacks_follows_from_the_class_and_the_trace() {
    for (class, printed, expected) in [
        ("x.Tractor$Plough", "Tractor.kt", "Tractor.kt"),
        ("x.Tractor$Plough", "SourceFile", "Tractor.java"),
        ("x.ToolsKt", "Main.java", "Tools.kt"),
        ("x.ToolsKt", "ToolsKt.java", "ToolsKt.java"),
        ("x.ComposableSingletons$ScreenKt$lambda$1", "", "Screen.kt"),
    ] {
        let restored = retrace_by(&format!("{class} -> p:\n"), &format!("at p.a({printed}:4)"));
        assert_eq!(restored, format!("at {class}.a({expected}:4)"));
    }
}
