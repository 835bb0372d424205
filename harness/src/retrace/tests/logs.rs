//! Logs that hold more than one app's trace.

use super::{retrace_by, retraced_lines, text_of, with_retracer};

const MAPPING: &str = r#"# {"id":"com.android.tools.r8.mapping","version":"2.0"}
# pg_map_id: 1a2b3c4
Shared -> p.a:
    1:2:int m():0:0 -> a
      # {"id":"com.android.tools.r8.outline"}
Barn -> p.b:
    2:2:void open():0:0 -> a
      # {"id":"com.android.tools.r8.outlineCallsite","positions":{"1":7,"2":8}}
    7:8:void open():31:32 -> a
    1:1:int weigh():75:75 -> b
    1:1:void load():80 -> b
      # {"id":"com.android.tools.r8.rewriteFrame","conditions":["throws(Ljava/lang/NullPointerException;)"],"actions":["removeInnerFrames(1)"]}
Stuck -> p.c:
"#;

/// `#` stands for what tells two writers apart.
const PREFIXES: [&str; 12] = [
    "03-04 10:00:00.123   #   # W System.err: ",
    "2027-03-04 10:00:00.123 +0100 u0_a12  7  # W System.err: ",
    "W/System.err(  #): ",
    "03-04 10:00:00.123 W/Two words(#): ",
    "W(    7:  #) ",
    "W/Tag#: ",
    "[ 03-04 10:00:00.123     7:  # W/System.err ]\n",
    "[ 03-04 10:00:00.123     7:10# W/System.err ]\n",
    "2027-03-04 10:00:00.123  7-#   System.err   com.app   W  ",
    "2027-03-04 10:00:00.123 #-#/com.app W/System.err: ",
    "Mar  4 10:00:00 host shop[#]: ",
    "shop-#  | ",
];

#[test]
fn traces_that_are_mixed_line_by_line_are_restored_as_if_each_were_alone() {
    let traces = [
        ["p.c: no hay", "\tat p.a.a(SourceFile:2)", "\tat p.b.a(SourceFile:2)", "java.lang.Error", "\tat p.b.b(:1)"],
        ["\tat mill.Wheel.turn(Wheel.java:3)", "p.c", "x.Y", "java.lang.NullPointerException", "\tat p.b.b(:1)"],
    ];
    for prefix in PREFIXES {
        let prefixes = ["100", "200"].map(|id| prefix.replace('#', id));
        let line = |writer: usize, index: usize| format!("{}{}\n", prefixes[writer], traces[writer][index]);
        let log: String = (0..5).map(|index| line(0, index) + &line(1, index)).collect();
        let restored = retrace_by(MAPPING, &log);
        let ends = restored.lines().filter(|line| !line.ends_with(']')).map(|line| line.rsplit(' ').next().unwrap());
        assert_eq!(
            ends.collect::<Vec<_>>().join(" "),
            "hay mill.Wheel.turn(Wheel.java:3) p.c Barn.open(Barn.java:32) x.Y java.lang.Error \
             java.lang.NullPointerException Barn.weigh(Barn.java:75) Barn.load(Barn.java:80) Barn.load(Barn.java:80)",
            "{restored}"
        );
        assert!(restored.contains("Stuck: no hay"), "{restored}");
    }
}

#[test]
fn another_apps_trace_passes_through_with_its_exceptions() {
    let trace = |id: &str| {
        format!(
            "Exception in thread \"main\" p.c: x\n\tat java.util.List.of(List.java:3)\n\tat p.b.b(r8-map-id-{id}:1)\n\
             Caused by: p.c\n\t... 2 more\n"
        )
    };
    let ours = "Exception in thread \"main\" Stuck: x\n\tat java.util.List.of(List.java:3)\n\tat Barn.weigh(Barn.java:75)\n\
                \tat Barn.load(Barn.java:80)\nCaused by: Stuck\n\t... 2 more\n";
    let log = [trace("9f8e7d6"), trace("1a2b3c4"), trace("9f8e7d6")].concat();
    assert_eq!(retrace_by(MAPPING, &log), [&trace("9f8e7d6"), ours, &trace("9f8e7d6")].concat());
}

#[test]
fn json_says_whether_each_frame_was_restored_and_why_not() {
    let trace = "at p.b.b(:1)\nat p.a.a(:1)\nat p.b.b(:9)\nat x.Y.z(:1)\nat p.b.b(r8-map-id-9f8e7d6:1)\n";
    let lines = retraced_lines(Some(MAPPING.as_bytes()), &[], trace.as_bytes());
    let said: Vec<String> =
        lines.iter().map(|line| format!("{} {}", line.json()["restored"], line.json()["reason"])).collect();
    assert_eq!(
        said,
        [
            "true null",
            "true null",
            r#"false "unknown-position""#,
            r#"false "unknown-class""#,
            r#"false "other-mapping""#
        ]
    );
}

#[test]
fn a_head_does_not_hold_a_live_log_up() {
    with_retracer(Some(MAPPING.as_bytes()), &[], |retracer| {
        assert!(retracer.push(b"Caused by: p.c\n").unwrap().is_empty());
        assert_eq!(text_of(&retracer.pause()), b"Caused by: Stuck\n");
        // Its writer says nothing more, while another goes on.
        let mut push =
            |line: &str, count| (0..count).map(|_| retracer.push(line.as_bytes()).unwrap().len()).sum::<usize>();
        assert_eq!(push("I/One: p.c\n", 1) + push("I/Two: text\n", 2000), 2001);
        assert_eq!(push("I/One: p.c\n", 1) + push("I/Two: text\n", 20), 0);
        assert_eq!(retracer.pause().len(), 21);
    });
}

#[test]
fn a_log_is_refused_only_if_it_needs_another_mapping_and_nothing_else_is_known() {
    let warning = |known, other_id: Option<&str>| {
        crate::retrace::FrameCounts { all: 2, known, of_other_mapping: 1, other_id: other_id.map(Into::into) }
            .warning("a")
    };
    assert_eq!(warning(2, None), Ok(None));
    assert!(warning(0, None).unwrap().is_some() && warning(1, Some("b")).unwrap().is_some());
    assert!(warning(0, Some("b")).is_err());
}
