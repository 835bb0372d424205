//! Builds real programs with and without optimisation, and runs `test-program` on them.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use xshell::{Shell, cmd};

const GOOGLETEST: &str = "/usr/src/googletest/googletest";
const RUST_PROGRAM: &str = "pulldown-cmark";
const NAMES: [&str; 6] = ["zlib", "bzip2", "lua", "sqlite", "googletest", RUST_PROGRAM];

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    compilers: Compilers,
    /// Only these programs.
    #[arg(value_parser = NAMES)]
    names: Vec<String>,
}

#[derive(clap::Args)]
pub struct Compilers {
    /// The gcc that builds real programs.
    #[arg(long, default_value = "gcc")]
    gcc: String,
    /// The clang that builds real programs.
    #[arg(long, default_value = "clang-22")]
    clang: String,
}

impl Compilers {
    pub fn both(&self) -> [(&'static str, &str); 2] {
        [("gcc", &self.gcc), ("clang", &self.clang)]
    }
}

fn text(path: &Path) -> String {
    path.to_string_lossy().into_owned()
}

/// One of the small programs and scripts that drive the libraries.
pub fn driver(name: &str) -> String {
    text(&crate::root().join("corpus/programs").join(name))
}

/// The compiler's arguments for a program in C or C++.
fn build_arguments(sh: &Shell, name: &str) -> Result<Vec<String>> {
    let (folder, files, flags) = match name {
        "zlib" => {
            ("libz-sys/src/zlib", "adler32 compress crc32 deflate inffast inflate inftrees trees uncompr zutil", "")
        }
        "bzip2" => {
            ("bzip2-sys/bzip2-1.0.8", "blocksort bzlib compress crctable decompress huffman randtable", "-DBZ_NO_STDIO")
        }
        // Lua would seed its hashes with the time and with addresses.
        "lua" => ("lua-src/lua-5.4.9", "", "-Dluai_makeseed(L)=0 -lm"),
        "sqlite" => ("libsqlite3-sys/sqlite3", "sqlite3", "-lm -lpthread -ldl"),
        _ => {
            let line =
                "-I@ -I@/include @/src/gtest-all.cc @/test/googletest-catch-exceptions-test_.cc -lstdc++ -lm -lpthread";
            return Ok(line.split(' ').map(|word| word.replace('@', GOOGLETEST)).collect());
        }
    };
    let folder = crate::tools::sources().join("vendor").join(folder);
    ensure!(folder.exists(), "the sources of {name} are missing: run `cargo xtask setup`");
    let is_wanted = |path: &PathBuf| {
        path.extension().is_some_and(|ending| ending == "c")
            && (files.is_empty() || files.split(' ').any(|stem| path.file_stem() == Some(stem.as_ref())))
    };
    let mut arguments = vec![driver(&format!("{name}.c")), format!("-I{}", folder.display())];
    arguments.extend(sh.read_dir(&folder)?.into_iter().filter(is_wanted).map(|path| text(&path)));
    arguments.extend(flags.split_whitespace().map(String::from));
    Ok(arguments)
}

/// Builds it in the working folder at `-O2` and at `-O0`, and gives those two paths.
pub fn build(sh: &Shell, name: &str, (family, compiler): (&str, &str)) -> Result<[String; 2]> {
    let (arguments, outputs) =
        (&build_arguments(sh, name)?, ["-O2", "-O0"].map(|level| format!("./{name}-{family}{level}")));
    for (level, output) in ["-O2", "-O0"].iter().zip(&outputs) {
        cmd!(sh, "{compiler} -w -g {level} {arguments...} -o {output}").quiet().ignore_stderr().run()?;
    }
    Ok(outputs)
}

fn build_rust(sh: &Shell) -> Result<[String; 2]> {
    let manifest = crate::tools::sources().join("Cargo.toml");
    for level in ["3", "0"] {
        cmd!(sh, "cargo build --quiet --release --manifest-path {manifest} --package {RUST_PROGRAM} --bins --target-dir rust-{level}")
            .envs([("CARGO_PROFILE_RELEASE_DEBUG", "2"), ("CARGO_PROFILE_RELEASE_OPT_LEVEL", level)])
            .run()?;
    }
    Ok(["3", "0"].map(|level| format!("rust-{level}/release/{RUST_PROGRAM}")))
}

impl Args {
    pub fn run(self, sh: &Shell) -> Result<()> {
        let scopesmith = crate::build_scopesmith(sh, "release")?;
        let _inside = sh.push_dir(sh.create_dir("target/programs")?);
        for name in
            NAMES.into_iter().filter(|name| self.names.is_empty() || self.names.iter().any(|wanted| wanted == name))
        {
            let arguments = &match name {
                "lua" => vec![driver("work.lua"), "2".into()],
                "googletest" => vec!["--gtest_print_time=0".into()],
                RUST_PROGRAM => vec!["--enable-tables".into(), driver("page.md")],
                _ => Vec::new(),
            };
            let pairs = if name == RUST_PROGRAM {
                vec![("rustc", build_rust(sh)?)]
            } else {
                let [gcc, clang] = self.compilers.both().map(|compiler| build(sh, name, compiler));
                let (gcc, clang) = (gcc?, clang?);
                vec![("unoptimised", [gcc[1].clone(), clang[1].clone()]), ("gcc", gcc), ("clang", clang)]
            };
            for (label, [program, reference]) in pairs {
                let out = format!("findings/{name}-{label}");
                cmd!(sh, "{scopesmith} test-program {program} --reference {reference} --out {out} -- {arguments...}")
                    .ignore_status()
                    .run()?;
            }
        }
        Ok(())
    }
}
