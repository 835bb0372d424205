//! The ways in which the encoder can spell a program.

use crate::format::Choice;
use crate::format::ark::view::Closures;
use crate::program::Dialect;

static VERSION: Choice = Choice::new("ark.version", &["12.0.6.0", "13.0.1.0", "12.0.2.0", "11.0.2.0", "9.0.0.0"]);
static SCOPES: Choice = Choice::new("ark.scopes", &["block", "declaration"]);
static IMPORTS: Choice = Choice::new("ark.imports", &["named", "namespace", "re-exported"]);
static OPERANDS: Choice = Choice::new("ark.operands", &["short", "wide"]);
static REGIONS: Choice = Choice::new("ark.regions", &["one", "per-module"]);
static LOCALS: Choice = Choice::new("ark.locals", &["extended", "plain"]);
static ROWS: Choice = Choice::new("ark.rows", &["special", "advance"]);
static CLOSURES: Choice = Choice::new("ark.closures", &["merged", "separate"]);
static DEFECT: Choice = Choice::defect(
    "ark.defect",
    &["none", "checksum", "unterminated-local", "unmatched-end", "register", "restart-local", "repeated-local"],
);

pub static CHOICES: &[&Choice] =
    &[&VERSION, &SCOPES, &IMPORTS, &OPERANDS, &REGIONS, &LOCALS, &ROWS, &CLOSURES, &DEFECT];

#[derive(Clone, Copy)]
pub struct Style {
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

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Imports {
    /// `import { f } from "file"`
    Named,
    /// `import * as module0 from "file"`
    Namespace,
    /// `import { f as _f } from "file"` and `export { f as f_ } from "file"`
    ReExported,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Defect {
    Checksum,
    UnterminatedLocal,
    UnmatchedEnd,
    Register,
    RestartLocal,
    RepeatedLocal,
}

impl Style {
    pub fn of(dialect: &Dialect) -> Self {
        let mut parts = VERSION.of(dialect).split('.').flat_map(str::parse);
        Self {
            version: [(); 4].map(|()| parts.next().unwrap_or(0)),
            hoists: SCOPES.of(dialect) == "block",
            imports: match IMPORTS.of(dialect) {
                "namespace" => Imports::Namespace,
                "re-exported" => Imports::ReExported,
                _ => Imports::Named,
            },
            is_wide: OPERANDS.of(dialect) == "wide",
            has_region_per_module: REGIONS.of(dialect) == "per-module",
            has_signatures: LOCALS.of(dialect) == "extended",
            packs_rows: ROWS.of(dialect) == "special",
            closures: if CLOSURES.of(dialect) == "separate" { Closures::Separate } else { Closures::Merged },
            defect: match DEFECT.of(dialect) {
                "checksum" => Some(Defect::Checksum),
                "unterminated-local" => Some(Defect::UnterminatedLocal),
                "unmatched-end" => Some(Defect::UnmatchedEnd),
                "register" => Some(Defect::Register),
                "restart-local" => Some(Defect::RestartLocal),
                "repeated-local" => Some(Defect::RepeatedLocal),
                _ => None,
            },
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
