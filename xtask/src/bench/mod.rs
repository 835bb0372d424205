//! Measures scopesmith beside its peers, in one run on one machine.

mod at;
mod debuggers;
mod measure;
mod namesakes;
mod peers;
mod retrace;
mod scaling;
mod stacks;
mod test_program;

use std::path::PathBuf;

use anyhow::Result;
use xshell::{Shell, cmd};

type Row = fn(&Bench<'_>) -> Result<()>;

const ROWS: [(&str, Row); 13] = [
    ("at", at::run),
    ("pdb", peers::pdb),
    ("dump", peers::dump),
    ("lint", peers::lint),
    ("jar", peers::jar),
    ("retrace", retrace::run),
    ("round-trip", peers::round_trips),
    ("test-compiler", peers::test_compiler),
    ("blame", peers::blame),
    ("test-program", test_program::run),
    ("debuggers", debuggers::run),
    ("scaling", scaling::run),
    ("namesakes", namesakes::run),
];

#[derive(clap::Args)]
pub struct Args {
    /// How often each command runs. The median counts.
    #[arg(long, default_value = "5")]
    runs: std::num::NonZero<usize>,
    #[command(flatten)]
    compilers: crate::programs::Compilers,
    /// Only these rows.
    #[arg(value_parser = ROWS.map(|(name, _)| name))]
    rows: Vec<String>,
}

struct Bench<'a> {
    /// Stands in a scratch folder.
    sh: &'a Shell,
    scopesmith: PathBuf,
    runs: usize,
    compilers: crate::programs::Compilers,
}

impl Args {
    pub fn run(self, sh: &Shell) -> Result<()> {
        let are_optimised = !crate::tools::unoptimised_mark().exists();
        anyhow::ensure!(are_optimised, "CI has built the peers without optimisation: run `cargo xtask setup`");
        let scopesmith = crate::build_scopesmith(sh, "release")?;
        let scratch = sh.create_temp_dir()?;
        let _inside = sh.push_dir(scratch.path());
        let bench = Bench { sh, scopesmith, runs: self.runs.get(), compilers: self.compilers };
        let mut chosen =
            ROWS.iter().filter(|(name, _)| self.rows.is_empty() || self.rows.iter().any(|row| row == name));
        chosen.try_for_each(|(_, row)| row(&bench))
    }
}

impl Bench<'_> {
    /// Debian's debug file of Python, with its sections unpacked so that no tool's time is zlib's.
    fn python(&self) -> Result<&'static str> {
        const UNPACKED: &str = "python.debug";
        if !self.sh.path_exists(UNPACKED) {
            let notes = cmd!(self.sh, "readelf --notes /usr/bin/python3.11").read()?;
            let id = notes.split("Build ID: ").nth(1).and_then(|rest| rest.lines().next()?.split_at_checked(2));
            let (folder, name) = id.ok_or_else(|| anyhow::anyhow!("/usr/bin/python3.11 has no build id"))?;
            cmd!(
                self.sh,
                "objcopy --decompress-debug-sections /usr/lib/debug/.build-id/{folder}/{name}.debug {UNPACKED}"
            )
            .quiet()
            .run()?;
        }
        Ok(UNPACKED)
    }

    /// A debug build of scopesmith itself, with full debug information for every crate.
    fn own_debug_build(&self) -> Result<&'static str> {
        const COPY: &str = "rust.debug";
        let (sh, root) = (self.sh, crate::root());
        let (manifest, target) = (root.join("harness/Cargo.toml"), root.join("target/full-debug"));
        let settings =
            ["profile.dev.debug=2", r#"profile.dev.package."*".debug=2"#].map(|setting| ["--config", setting]);
        let settings = settings.as_flattened();
        cmd!(sh, "cargo build --quiet --manifest-path {manifest} --target-dir {target} {settings...}")
            .env("CARGO_INCREMENTAL", "0")
            .run()?;
        sh.copy_file(target.join("debug/scopesmith"), COPY)?;
        Ok(COPY)
    }

    fn kotlin_stdlib(&self) -> Result<PathBuf> {
        let jars = self.sh.read_dir(crate::tools::dir().join("kotlinc"))?;
        let stdlib = jars.into_iter().find(|jar| jar.to_string_lossy().contains("kotlin-stdlib"));
        stdlib.ok_or_else(|| anyhow::anyhow!("the Kotlin standard library is missing: run `cargo xtask setup`"))
    }
}
