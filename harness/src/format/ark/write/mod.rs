//! The encoder. Ark does not inline, so it lowers the source program itself and ignores the layout.
//!
//! Each source file becomes an ES module, and each function and lambda a method. A function is exported if it is the
//! entry or another file calls it; otherwise it is a variable of `func_main_0`. A method's receiver is `this`. A
//! variable that another method uses lives in an environment, and the others in registers, which blocks reuse.

mod assembler;
mod builder;
mod container;
mod dialect;
#[cfg(test)]
pub mod handmade;
mod lexical;
mod line_program;
mod live;
mod lower;
mod modules;
mod output;
mod pause;
mod resolve;
mod script;
mod statements;
mod unit;
mod variables;

use std::borrow::Cow;

use self::dialect::ResolvedDialect;
use self::lower::Lowered;
use self::pause::{Pause, ViewError};
use self::unit::Unit;
use crate::format::{Backend, DebugInfo, Encoded, Encoder, Inexpressible, Mismatch, Plan};
use crate::model::{Function, Name, RangeSet, ScopeId, ScopeTree, Storage, Variable};
use crate::program::{ProbeSite, Program};

pub static ENCODER: Encoder = Encoder {
    name: "ark",
    extension: "abc",
    choices: dialect::CHOICES,
    takes_effect: |_, _| true,
    plan: |case, _| {
        let style = ResolvedDialect::of(&case.dialect);
        let program = case.program.structure();
        let Lowered { unit, truth, probes, pause } = lower::lower(&program, style)?;
        let lowered = truth.functions.iter().map(FixedByCode::of).collect();
        let target = ArkBackend { program, probes: probes.clone(), unit, style, lowered, pause };
        Ok(Plan { truth, probes, backend: Box::new(target) })
    },
};

struct ArkBackend<'a> {
    program: Cow<'a, Program>,
    probes: Vec<ProbeSite>,
    unit: Unit,
    style: ResolvedDialect,
    lowered: Vec<FixedByCode>,
    pause: Option<Pause>,
}

/// Only lines and locals are in the debug tables. This is the rest of a method, which follows from the instructions.
struct FixedByCode {
    name: Name,
    ranges: RangeSet,
    variables: Vec<Variable>,
}

impl FixedByCode {
    fn of(function: &Function) -> Self {
        let variables = outside_registers(function).cloned().collect();
        Self { name: function.name().clone(), ranges: function.ranges().clone(), variables }
    }
}

fn outside_registers(function: &Function) -> impl Iterator<Item = &Variable> {
    function.variables().filter(|variable| variable.storage != Some(Storage::Local))
}

impl ArkBackend<'_> {
    fn check_fits_the_code(&self, truth: &ScopeTree) -> Result<(), Inexpressible> {
        let fits = |(given, FixedByCode { name, ranges, variables }): (&Function, &FixedByCode)| {
            (given.name(), given.ranges()) == (name, ranges) && outside_registers(given).eq(variables)
        };
        if !truth.functions.iter().zip(&self.lowered).all(fits) {
            return Err(Inexpressible("methods and their closure and module variables follow from the code"));
        }
        Ok(())
    }
}

impl Backend for ArkBackend<'_> {
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible> {
        self.check_fits_the_code(truth)?;
        let mut tree = truth.clone();
        for function in &mut tree.functions {
            line_program::file_of(function)?;
            function.erase_blocks();
            function.erase_optimized_out();
            order_by_storage(function);
        }
        Ok(tree)
    }

    fn check_expected(&self, expected: &ScopeTree) -> Result<(), Mismatch> {
        lexical::check(&self.program, self.style.hoists, &self.probes, expected)
    }

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        self.check_fits_the_code(truth)?;
        let bytes = container::write(&self.unit, self.style, |output, index| {
            line_program::write(output, &truth.functions[index], &self.unit.methods[index], self.style)
        });
        bytes.map(Encoded::from)
    }

    fn check_extras(&self, _: &ScopeTree, file: &dyn DebugInfo) -> Result<(), Mismatch> {
        let file = file.as_any().and_then(|file| file.downcast_ref()).ok_or(ViewError::NotArk);
        let check = |file| self.pause.iter().try_for_each(|pause| pause.check(file, self.style.closures));
        file.and_then(check).map_err(|error| Mismatch::Extra(error.into()))
    }

    fn exported_extras(&self, _: &ScopeTree) -> Vec<(String, Vec<u8>)> {
        let files = self.pause.iter().flat_map(|pause| pause.files(self.style.closures));
        files.map(|(ending, text)| (ending.into(), text.into())).collect()
    }
}

/// The file does not say how registers and environments nest in each other: a local shadows a
/// captured variable, wherever either was declared. Nor does it tell apart namesakes in environments.
fn order_by_storage(function: &mut Function) {
    let all = &mut function[ScopeId::ROOT].variables;
    let captured = all.extract_if(.., |variable| variable.storage == Some(Storage::Closure)).collect();
    let mut variables = std::mem::replace(all, captured);
    function.erase_variable_identity();
    variables.sort_by_key(|variable| variable.in_scope.first());
    variables.append(&mut function[ScopeId::ROOT].variables);
    variables.sort_by_key(|variable| variable.storage);
    function[ScopeId::ROOT].variables = variables;
}
