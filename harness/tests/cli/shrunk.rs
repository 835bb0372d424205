//! Programs that R8 has shrunk: `--mapping`, `retrace`, and retracers under `test-consumer`.

use std::fs;

use crate::{SCOPESMITH, Sandbox, root};

fn with_built_files() -> Sandbox {
    let sandbox = Sandbox::new();
    for path in fs::read_dir(root().join("corpus/r8/built")).unwrap().map(|entry| entry.unwrap().path()) {
        sandbox.write(path.file_name().unwrap().to_str().unwrap(), fs::read(&path).unwrap());
    }
    sandbox
}

#[test]
fn a_mapping_gives_each_kind_of_build_its_frames_back() {
    let sandbox = with_built_files();
    let pcs: String = (0..150).map(|pc| format!(" {pc}")).collect();
    for (program, mapping) in [("shrunk.jar", "classfile.map"), ("lines.jar", "lines.map"), ("pcs.jar", "pcs.map")] {
        let stack = "  inline check at Util.kt:13\n  inline order at Shop.kt:8\n  function main at Shop.kt:15\n";
        let at = format!("at {program} --function shop.ShopKt.main --frames-only{pcs}");
        sandbox.run(&format!("{at} --mapping {mapping}")).has(0, stack);
        let alone = sandbox.run(&at);
        assert!(alone.stderr.contains("--mapping") && !alone.stdout.contains("check"), "{alone:?}");
        sandbox.ok(&format!("check {program} --mapping {mapping} --golden app.scopes --bless"));
        assert!(sandbox.read("app.scopes").contains("inline padded"));
        sandbox.ok(&format!("check {program} --mapping {mapping} --golden app.scopes"));
    }
    sandbox.run("dump pcs.jar --mapping lines.map").has(2, "the mapping is of another build");
    sandbox.run("dump pcs.map --mapping pcs.map").has(2, "--mapping goes with");
}

#[test]
fn retrace_takes_a_file_or_stdin_in_any_encoding() {
    let sandbox = with_built_files();
    let (trace, flags) = (sandbox.read("shrunk.trace"), "retrace --mapping classfile.map --classes classes.jar");
    let whole = sandbox.run(&format!("{flags} shrunk.trace")).has(0, "at shop.UtilKt.logged(Util.kt:9)\n");
    assert_eq!(whole.stderr, "");
    assert_eq!(
        sandbox.pipe(trace.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(), flags).stdout,
        whole.stdout
    );
    for ending in ["\r\n", "\r"] {
        assert_eq!(sandbox.pipe(trace.replace('\n', ending), flags).stdout, whole.stdout.replace('\n', ending));
    }
    sandbox.run(&format!("{flags} shrunk.trace --json")).has(0, r#""function":"logged","kind":"inline","line":9"#);
}

#[test]
fn retrace_says_when_its_inputs_do_not_belong_together() {
    let sandbox = with_built_files();
    for (trace, flags, warning) in [
        ("hello", "--classes classes.jar", "no line is a frame"),
        (" at x.Y.z(Y.kt:1)", "--classes classes.jar", "no class of the trace"),
        (" at shop.ShopKt.order(Shop.kt:999)", "--classes classes.jar", "may be of another build"),
        (" at shop.ShopKt.main(SourceFile:6)", "--classes classes.jar", "give its mapping"),
        (" at shop.ShopKt.main(SourceFile:6)", "--classes shrunk.jar --mapping classfile.map", "have been shrunk"),
    ] {
        let ran = sandbox.pipe(trace, &format!("retrace {flags}")).has(0, "");
        assert!(ran.stderr.contains(warning), "{ran:?}");
    }
    sandbox.pipe(" at a.b(r8-map-id-0123456:1)", "retrace --mapping classfile.map").has(2, "another build");
    sandbox.run("retrace plain.trace").has(2, "--classes");
    sandbox.run("retrace plain.trace --classes pcs.map").has(2, "no class file");
    sandbox.run("retrace plain.trace --mapping plain.trace").has(2, "a mapping starts with a class");
}

#[test]
fn several_traces_share_one_mapping_and_a_bad_one_stops_no_other() {
    let sandbox = with_built_files();
    let (trace, flags) = (sandbox.read("shrunk.trace"), "retrace --mapping classfile.map");
    let alone = sandbox.run(&format!("{flags} shrunk.trace")).has(0, "").stdout;
    sandbox.write("unended", trace.trim_end());
    sandbox.write("other", " at a.b(r8-map-id-0123456:1)\n");
    let both = sandbox.run(&format!("{flags} unended shrunk.trace")).has(0, "");
    assert_eq!(both.stdout, format!("==> unended <==\n{alone}==> shrunk.trace <==\n{alone}"));
    let ran =
        sandbox.run(&format!("{flags} missing other shrunk.trace")).has(2, "other: the mapping is of another build");
    assert!(ran.stderr.contains("missing: ") && ran.stdout.ends_with(&alone), "{ran:?}");
    sandbox.run(&format!("{flags} unended shrunk.trace --json")).has(0, r#""input":"shrunk.trace""#);
    let mixed = sandbox.pipe(sandbox.read("other") + &trace, flags).has(0, &alone);
    assert!(mixed.stderr.contains("another mapping, such as 0123456"), "{mixed:?}");
}

#[test]
fn every_command_names_a_mapping_that_is_cut_short() {
    let sandbox = with_built_files();
    let whole = sandbox.read("classfile.map");
    let end = whole.trim_end().rfind('\n').unwrap() + 1;
    sandbox.write("at-line", &whole[..end]);
    sandbox.write("in-line", &whole[..end + 6]);
    for (command, failure) in [("retrace shrunk.trace --mapping", 1), ("dump", 1), ("dump shrunk.jar --mapping", 2)] {
        for (mapping, code) in [("at-line", 0), ("in-line", failure)] {
            let ran = sandbox.run(&format!("{command} {mapping}")).has(code, "");
            assert!(ran.stderr.contains("the mapping is cut short"), "{ran:?}");
        }
    }
}

#[cfg(unix)]
#[test]
fn a_retracer_that_fails_at_one_of_r8s_rarer_shapes_is_caught_with_that_choice() {
    let sandbox = Sandbox::new();
    // Each edit of the mapping gives what a retracer without that rule would.
    for (dialect, edit, signature) in [
        ("synthesized=yes,merged=yes", r"/app.File/,/Synthetic0/{/r8.synthesized/d}", "merged-yes"),
        ("outlines=yes,outline-inlining=yes", "/lib.Scale/d", "outline-inlining-yes"),
    ] {
        let retrace = format!("{} retrace --mapping", shlex::try_quote(SCOPESMITH).unwrap());
        let campaign = format!(
            "test-consumer --tool retrace --command 'sh reader.sh' --cases 4 --no-reduce --out found --dialect {dialect}"
        );
        sandbox.write("reader.sh", format!("{retrace} \"$@\""));
        sandbox.run(&campaign).has(0, "4 passed");
        sandbox.write("reader.sh", format!("sed '{edit}' \"$1\" > edited.map && {retrace} edited.map \"$2\""));
        sandbox.run(&campaign).has(1, signature);
    }
}

#[cfg(unix)]
#[test]
fn a_right_retracer_passes_and_a_wrong_one_does_not() {
    let sandbox = Sandbox::new();
    let campaign =
        "test-consumer --tool retrace --command 'sh reader.sh' --cases 8 --rare-dialects --no-reduce --out found";
    for (filter, code, text) in
        [("cat", 0, "8 passed"), ("sed 's/:1/:2/'", 1, "r8.wrong-line"), ("sed s/File0/File9/", 1, "r8.wrong-function")]
    {
        sandbox.write(
            "reader.sh",
            format!("{} retrace --mapping \"$@\" | {filter}", shlex::try_quote(SCOPESMITH).unwrap()),
        );
        sandbox.run(campaign).has(code, text);
    }
}

#[cfg(unix)]
#[test]
#[ignore = "needs R8, ProGuard and the proguard crate"]
fn outside_retracers_read_our_mappings() {
    let sandbox = Sandbox::new();
    let tools: std::path::PathBuf =
        std::env::var_os("SCOPESMITH_TOOLS").map_or_else(|| root().join("target/tools"), Into::into);
    // Not through the sandbox, whose name Java cannot spell in the C locale.
    let r8 = format!("java -cp \"{}/d8/*\" com.android.tools.r8.retrace.Retrace", tools.display());
    std::os::unix::fs::symlink(tools, sandbox.path("tools")).unwrap();
    let proguard = "java -cp /usr/share/java/retrace.jar:/usr/share/java/proguard.jar proguard.retrace.ReTrace";
    let campaign =
        |flags: String| sandbox.run(&format!("test-consumer --cases 8 --no-reduce --out found --tool {flags}"));
    // R8 3.3 finds the file only of a class that the trace names, which would hide a wrong line. So it is asked both ways.
    let all = "positions=pcs,outlines=yes,rewrite-frame=yes,synthesized=yes,comments=lenient,\
               merged=yes,outline-inlining=yes,unequal-ranges=yes";
    campaign(format!("proguard-retrace --command '{r8}' --dialect {all}")).has(0, "8 passed");
    sandbox.write("known", "r8.wrong-file");
    campaign(format!("retrace --command '{r8}' --known known --rare-dialects")).has(0, "");
    campaign(format!("proguard-retrace --command '{proguard}' --dialect ranges=single")).has(0, "8 passed");
    campaign("retrace --command tools/bin/proguard-crate --dialect positions=lines,synthesized=no".into())
        .has(0, "8 passed");
    campaign("retrace --command tools/bin/proguard-crate --dialect synthesized=yes".into())
        .has(1, "r8.extra-frame.synthesized-yes");
    campaign("retrace --command tools/bin/proguard-crate --dialect default --dialect unequal-ranges=yes".into())
        .has(1, "r8.wrong-line.unequal-ranges-yes");
    campaign(
        "retrace --command tools/bin/proguard-crate --dialect default --dialect outlines=yes,outline-inlining=yes"
            .into(),
    )
    .has(1, "r8.missing-frame.outlines-yes.outline-inlining-yes");
}
