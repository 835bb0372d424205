//! The ways in which the encoder can spell a program.

use crate::format::Choice;
use crate::format::ark::view::Closures;
use crate::program::Dialect;

static VERSION: Choice = Choice::new(
    "ark.version",
    &["12.0.6.0", "13.0.1.0", "12.0.2.0", "11.0.2.0", "9.0.0.0"],
    "The version in the file's header.",
);
static SCOPES: Choice = Choice::new(
    "ark.scopes",
    &["block", "declaration"],
    "A variable's scope starts with its block, as es2abc has it, or at its declaration.",
);
static IMPORTS: Choice = Choice::new(
    "ark.imports",
    &["named", "namespace", "re-exported"],
    "A function of another module is imported by name, through a namespace, or renamed and re-exported.",
);
static OPERANDS: Choice = Choice::new(
    "ark.operands",
    &["short", "wide"],
    "Whether instructions take their wide form even where the short one fits.",
);
static REGIONS: Choice = Choice::new("ark.regions", &["one", "per-module"], "How many index regions the file has.");
static LOCALS: Choice = Choice::new(
    "ark.locals",
    &["extended", "plain"],
    "Whether a local starts with START_LOCAL_EXTENDED or START_LOCAL.",
);
static ROWS: Choice = Choice::new(
    "ark.rows",
    &["special", "advance"],
    "A row is one special opcode, or the pc and the line advance apart.",
);
static CLOSURES: Choice = Choice::new(
    "ark.closures",
    &["merged", "separate"],
    "The value of `view --closures` that the round trip of the variables view uses.",
);
static DEFECT: Choice = Choice::defect(
    "ark.defect",
    &["none", "checksum", "unterminated-local", "unmatched-end", "register", "restart-local", "repeated-local"],
    "Spoils the file, so that a lint rule fires.",
);

pub static CHOICES: &[&Choice] =
    &[&VERSION, &SCOPES, &IMPORTS, &OPERANDS, &REGIONS, &LOCALS, &ROWS, &CLOSURES, &DEFECT];

#[derive(Clone, Copy)]
pub struct ResolvedDialect {
    pub version: [u8; 4],
    /// A variable is in scope from the start of its block, as es2abc has it, not from its declaration.
    pub hoists: bool,
    pub imports: Imports,
    /// Instructions take their widest form.
    pub is_wide: bool,
    pub has_region_per_module: bool,
    /// Locals have a signature beside their type.
    pub has_signatures: bool,
    /// A special opcode moves the pc and the line where it can.
    pub packs_rows: bool,
    /// How the view's round trip asks for captured variables. It does not change the file.
    pub closures: Closures,
    pub defect: Option<Defect>,
}

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Imports {
    /// `import { f } from "file"`
    Named,
    /// `import * as module0 from "file"`
    Namespace,
    /// `import { f as _f } from "file"` and `export { f as f_ } from "file"`
    ReExported,
}

#[derive(Clone, Copy, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "kebab-case")]
pub enum Defect {
    Checksum,
    UnterminatedLocal,
    UnmatchedEnd,
    Register,
    RestartLocal,
    RepeatedLocal,
}

impl ResolvedDialect {
    pub fn of(dialect: &Dialect) -> Self {
        let mut parts = VERSION.of(dialect).split('.').flat_map(str::parse);
        Self {
            version: [(); 4].map(|()| parts.next().unwrap_or(0)),
            hoists: SCOPES.is(dialect, "block"),
            imports: IMPORTS.parsed(dialect),
            is_wide: OPERANDS.is(dialect, "wide"),
            has_region_per_module: REGIONS.is(dialect, "per-module"),
            has_signatures: LOCALS.is(dialect, "extended"),
            packs_rows: ROWS.is(dialect, "special"),
            closures: if CLOSURES.is(dialect, "separate") { Closures::Separate } else { Closures::Merged },
            // `none` is no variant.
            defect: DEFECT.of(dialect).parse().ok(),
        }
    }

    pub fn has_prototypes(&self) -> bool {
        self.version < [12, 0, 1, 0]
    }

    pub fn has_scoped_names(&self) -> bool {
        self.version >= [12, 0, 4, 0]
    }

    pub fn has_literal_index(&self) -> bool {
        self.version <= [12, 0, 6, 0]
    }
}
