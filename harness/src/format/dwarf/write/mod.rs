//! The DWARF encoder.
//!
//! `image` gives the code its addresses, `describe` turns the scope trees into entries, and `files`
//! writes those out. `erase` declares what is lost on the way.

mod defects;
mod describe;
mod dialect;
mod elf;
mod entries;
mod erase;
mod expression;
mod files;
mod forms;
mod isolated;
mod lines;
mod lists;
mod locations;
mod section;
mod text_section;
mod trace;
mod unit;
mod x86;

use std::borrow::Cow;

use self::describe::FunctionToDescribe;
pub use self::dialect::NEEDED_TO_RUN;
use self::dialect::{LocationForm, ResolvedDialect, StartScope, Unlocated};
pub use self::elf::LOAD_ADDRESS;
use self::erase::Omissions;
pub use self::isolated::{IsolatedExpression, IsolatedProgram, StackType};
use self::text_section::TextSection;
pub use self::trace::{Activation, first_stops, with_hole};
use crate::format::tags::{Erasures, TaggedCode};
use crate::format::{Backend, Encoded, Encoder, Inexpressible, Mismatch, Plan};
use crate::model::{Function, LineRow, Place, ScopeTree};
use crate::program::{Case, Code, Program, Register};

pub static ENCODER: Encoder =
    Encoder { name: "dwarf", extension: "elf", choices: dialect::CHOICES, takes_effect: dialect::takes_effect, plan };

/// A case with its addresses.
struct DwarfBackend<'a> {
    program: &'a Program,
    style: ResolvedDialect,
    image: TextSection<'a>,
}

/// The tree that a debugger must show, with each variable's slot for its place, however the file spells that.
pub fn tree_with_slots(case: &Case, code: &Code) -> ScopeTree {
    let backend = DwarfBackend::new(case, code);
    backend.with_slots(&backend.truth()).canonical()
}

fn plan<'a>(case: &'a Case, code: &'a Code) -> Result<Plan<'a>, Inexpressible> {
    let names = code.routines.iter().flat_map(|routine| {
        routine.scopes.iter().map(|scope| &scope.name).chain(routine.variables.iter().map(|variable| &variable.name))
    });
    if names.chain(&case.program.files).any(|name| name.contains('\0')) {
        return Err(Inexpressible("a name holds a NUL"));
    }
    if case.program.files.iter().any(|file| file.is_empty()) {
        return Err(Inexpressible("a file has no name"));
    }
    let backend = DwarfBackend::new(case, code);
    let probes = code
        .routines
        .iter()
        .zip(&backend.image.addresses)
        .flat_map(|(routine, addresses)| routine.probe_sites(addresses))
        .collect();
    Ok(Plan { truth: backend.truth(), probes, backend: Box::new(backend) })
}

impl<'a> DwarfBackend<'a> {
    fn new(case: &'a Case, code: &'a Code) -> Self {
        let style = ResolvedDialect::new(&case.dialect);
        Self { program: &case.program, style, image: TextSection::new(code, &style) }
    }

    fn truth(&self) -> ScopeTree {
        let placed = self.image.code.routines.iter().zip(&self.image.addresses);
        ScopeTree { functions: placed.map(|(routine, addresses)| routine.place(addresses)).collect() }
    }

    fn with_slots(&self, truth: &ScopeTree) -> ScopeTree {
        let mut tree = truth.clone();
        for (routine, function) in tree.functions.iter_mut().enumerate() {
            self.omissions(routine).erase(function);
            if let Cow::Owned(rows) = self.rows(routine, &function.lines) {
                function.lines = rows;
            }
        }
        tree
    }

    fn omissions(&self, routine: usize) -> Omissions<'_> {
        let root_has_origin = self.program[self.image.code.routines[routine].function].is_inline();
        Omissions { style: &self.style, root_has_origin }
    }

    /// A routine's line table in this dialect.
    fn rows<'r>(&self, routine: usize, rows: &'r [LineRow]) -> Cow<'r, [LineRow]> {
        if !self.style.line_zero {
            return Cow::Borrowed(rows);
        }
        Cow::Owned(erase::with_line_zero(rows, &self.image.code.routines[routine], &self.image.addresses[routine]))
    }

    fn subject<'s>(&'s self, routine: usize, truth: &'s Function) -> FunctionToDescribe<'s> {
        let mut function = Cow::Borrowed(truth);
        let scopes = &self.image.code.routines[routine].scopes;
        let sources = if self.style.blocks && !truth.scopes.iter().any(erase::hides_a_parameter) {
            scopes.iter().collect()
        } else {
            erase::reshape(function.to_mut(), &self.style).iter().map(|id| &scopes[id.index()]).collect()
        };
        FunctionToDescribe { function, sources, omissions: self.omissions(routine) }
    }
}

impl Backend for DwarfBackend<'_> {
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible> {
        let mut tree = self.with_slots(truth);
        for (routine, function) in tree.functions.iter_mut().enumerate() {
            if self.image.location_form(routine) != LocationForm::Slot {
                erase::compute_places(function);
            }
        }
        Ok(tree)
    }

    fn exported_extras(&self, truth: &ScopeTree) -> Vec<(String, Vec<u8>)> {
        if self.style.locations == LocationForm::Slot || !self.style.runs() || self.style.folding {
            return Vec::new();
        }
        vec![("stops.jsonl".into(), trace::stops_as_json(&self.image, &self.with_slots(truth)).into_bytes())]
    }

    fn check_expected(&self, expected: &ScopeTree) -> Result<(), Mismatch> {
        let erasures = Erasures {
            lambdas: true,
            lines_of_work: self.style.line_zero,
            scope_starts: self.style.start_scope == StartScope::None,
            scope_starts_of_unlocated: self.style.unlocated != Unlocated::Listed,
            blocks_of_unlocated: self.style.unlocated == Unlocated::OmittedWithBlock,
            ..Erasures::default()
        };
        let placed = self.image.code.routines.iter().zip(&self.image.addresses);
        placed.zip(&expected.functions).enumerate().try_for_each(|(index, ((routine, addresses), function))| {
            let is_plain = self.image.location_form(index) == LocationForm::Slot;
            let place =
                &|_, register: Register| if is_plain { Place::Frame(x86::slot(register.0)) } else { Place::Computed };
            TaggedCode { program: self.program, routine, addresses, erasures, place }.check(function)
        })
    }

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        let subjects: Vec<FunctionToDescribe<'_>> =
            truth.functions.iter().enumerate().map(|(routine, function)| self.subject(routine, function)).collect();
        let mut description = describe::describe(self, &subjects);
        defects::apply(self.style.defect, &mut description)
            .ok_or(Inexpressible("the program has nothing that the defect could spoil"))?;
        Ok(files::write(&self.style, &self.image, &description))
    }
}
