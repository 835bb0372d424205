//! The CodeView encoder. Its files describe x86-64 code that is only filling, and are not meant to run.
//!
//! `shape` declares what is lost, `module` writes the records, and `coff` or `image` puts them into files.

mod annotations;
mod coff;
mod dialect;
mod image;
mod module;
mod shape;
mod stream;

use self::dialect::{COLUMNS, FILE, INLINEE_IDS, INSTRUCTIONS, LOCATIONS, SITES, VARIABLES, VariableScopes};
use self::module::WrittenModule;
pub use self::stream::IMAGE_BASE;
use self::stream::TEXT_OFFSET;
use crate::format::tags::{Erasures, TaggedCode};
use crate::format::{Backend, Choice, Encoded, Encoder, Inexpressible, Mismatch, Plan};
use crate::model::{Pc, PcRange, ScopeTree};
use crate::program::{Case, Code, Dialect, Op, Register};

pub static ENCODER: Encoder =
    Encoder { name: "codeview", extension: "coff", choices: dialect::CHOICES, takes_effect, plan };

const NOP: u8 = 0x90;

fn takes_effect(choice: &Choice, dialect: &Dialect) -> bool {
    if choice.key == INLINEE_IDS.key {
        return FILE.is(dialect, "image");
    }
    VARIABLES.parsed::<VariableScopes>(dialect) != VariableScopes::None
        || ![SITES.key, LOCATIONS.key].contains(&choice.key)
}

struct CodeViewBackend<'a> {
    case: &'a Case,
    code: &'a Code,
    /// By routine, then by instruction.
    addresses: Vec<Vec<PcRange>>,
    text: PcRange,
}

fn plan<'a>(case: &'a Case, code: &'a Code) -> Result<Plan<'a>, Inexpressible> {
    let names = code.routines.iter().flat_map(|routine| {
        routine.scopes.iter().map(|scope| &scope.name).chain(routine.variables.iter().map(|variable| &variable.name))
    });
    let is_qualified = code.routines.iter().any(|routine| routine.name().contains("::"));
    if is_qualified || names.chain(&case.program.files).any(|name| name.contains('\0')) {
        return Err(Inexpressible("a name holds a NUL, or reads as a qualified one"));
    }
    let scale = if INSTRUCTIONS.is(&case.dialect, "long") { 47 } else { 1 };
    let size = |op: &Op| match op {
        _ if op.is_bookkeeping() => 0,
        Op::Probe(_) | Op::Return => scale,
        _ => 3 * scale,
    };
    let start = if FILE.is(&case.dialect, "image") { IMAGE_BASE + u64::from(TEXT_OFFSET) } else { 0 };
    let addresses = code.addresses(Pc(start), 4, size);
    let end = addresses.iter().flatten().last().map_or(start, |last| last.end.0);
    let placed = || code.routines.iter().zip(&addresses);
    let truth = ScopeTree { functions: placed().map(|(routine, addresses)| routine.place(addresses)).collect() };
    let probes = placed().flat_map(|(routine, addresses)| routine.probe_sites(addresses)).collect();
    Ok(Plan {
        truth,
        probes,
        backend: Box::new(CodeViewBackend { case, code, addresses, text: PcRange::new(start, end) }),
    })
}

impl Backend for CodeViewBackend<'_> {
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible> {
        let functions = truth.functions.iter().map(|function| shape::reshape(function, &self.case.dialect));
        Ok(ScopeTree { functions: functions.collect::<Result<_, _>>()? })
    }

    fn check_expected(&self, expected: &ScopeTree) -> Result<(), Mismatch> {
        let Case { program, dialect, .. } = self.case;
        let scopes: VariableScopes = VARIABLES.parsed(dialect);
        let erasures = Erasures {
            columns: COLUMNS.is(dialect, "no"),
            scope_starts: scopes == VariableScopes::Blocks,
            variables: scopes == VariableScopes::None,
            lambdas: true,
            ..Erasures::default()
        };
        let place = &|_, register: Register| shape::slot(register.0);
        self.code.routines.iter().zip(&self.addresses).zip(&expected.functions).try_for_each(
            |((routine, addresses), function)| {
                TaggedCode { program, routine, addresses, erasures, place }.check(function)
            },
        )
    }

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        let functions = self.expected(truth)?.functions;
        let (module, code) = (WrittenModule::new(&functions, &self.case.dialect)?, vec![NOP; self.text.len() as usize]);
        if FILE.is(&self.case.dialect, "image") {
            Ok(image::write(&module, &code, self.addresses.last().map_or(self.text.start, |entry| entry[0].start)))
        } else {
            Ok(coff::write(&module, &functions, &code)?.into())
        }
    }
}
