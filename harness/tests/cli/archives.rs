//! Android's and OpenHarmony's archives.

use std::io::{Cursor, Write};

use crate::{Sandbox, root};

fn zip(entries: &[(&str, Vec<u8>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn built(path: &str) -> Vec<u8> {
    std::fs::read(root().join("corpus/kotlin/built").join(path)).unwrap()
}

#[test]
fn every_dex_of_an_apk_is_read_and_findings_name_the_entry() {
    let sandbox = Sandbox::new();
    let dexes =
        [("classes.dex", built("dex_reorder/numbered.dex")), ("classes2.dex", built("lambda_twice/numbered.dex"))];
    sandbox.write("app.apk", zip(&[&[("AndroidManifest.xml", vec![3, 0, 8, 0])], &dexes[..]].concat()));
    sandbox.run("at app.apk --function check 0x1a").has(0, "inline audit at dex_reorder.kt:7");
    sandbox
        .run("at app.apk --function main 0")
        .has(2, "dex_reorder.Dex_reorderKt.main()V\n  lambda_twice.Lambda_twiceKt.main()V");
    sandbox.run("at app.apk --function Lambda_twiceKt.main 0").has(0, "function main at lambda_twice.kt:7");
    sandbox.run("lint app.apk").has(1, "app.apk: classes2.dex: lambda_twice.Lambda_twiceKt.main: ");
}

#[test]
fn the_jar_inside_an_aar_is_read() {
    let sandbox = Sandbox::new();
    let jar = zip(&[("lambda_twice/Lambda_twiceKt.class", built("lambda_twice/numbered/Lambda_twiceKt.class"))]);
    sandbox.write("lib.aar", zip(&[("R.txt", Vec::new()), ("classes.jar", jar)]));
    sandbox.run("lint lib.aar").has(1, "lib.aar: classes.jar!/lambda_twice/Lambda_twiceKt.class: ");
    sandbox.write("none.aar", zip(&[("R.txt", Vec::new())]));
    sandbox.run("lint none.aar").has(2, "the archive holds no .class, .dex or .abc entry");
}

#[test]
fn a_hap_reads_as_the_bytecode_in_it() {
    let sandbox = Sandbox::with_three_deep("ark");
    sandbox.write("app.hap", zip(&[("ets/modules.abc", std::fs::read(sandbox.path("a.out")).unwrap())]));
    assert_eq!(sandbox.ok("dump app.hap"), sandbox.ok("dump a.out"));
}
