//! The encoder. Ark does not inline, so it lowers the source program itself and ignores the layout.

mod assembler;
mod bytes;
mod container;
mod dialect;
mod draft;
mod exchange;
mod line_program;
mod lower;
mod modules;
mod resolve;
mod script;
#[cfg(test)]
pub mod sketch;
mod statements;
mod unit;
mod variables;

use self::dialect::Style;
use self::exchange::Pause;
use self::lower::Lowered;
use self::unit::Unit;
use crate::format::{Encoded, Encoder, Inexpressible, Plan, Reader, Target};
use crate::model::{Function, Name, RangeSet, ScopeId, ScopeTree, Storage, Variable};

pub static ENCODER: Encoder = Encoder {
    name: "ark",
    extension: "abc",
    choices: dialect::CHOICES,
    plan: |case, _| {
        let style = Style::of(&case.dialect);
        let Lowered { unit, truth, probes, pause } = lower::lower(&case.program.structure(), style)?;
        let lowered = truth.functions.iter().map(Fixed::of).collect();
        Ok(Plan { truth, probes, target: Box::new(ArkTarget { unit, style, lowered, pause }) })
    },
};

struct ArkTarget {
    unit: Unit,
    style: Style,
    lowered: Vec<Fixed>,
    pause: Option<Pause>,
}

/// Only lines and locals are in the debug tables. This is the rest of a method, which follows from the instructions.
struct Fixed {
    name: Name,
    ranges: RangeSet,
    variables: Vec<Variable>,
}

impl Fixed {
    fn of(function: &Function) -> Self {
        let variables = outside_registers(function).cloned().collect();
        Self { name: function.name().clone(), ranges: function.ranges().clone(), variables }
    }
}

fn outside_registers(function: &Function) -> impl Iterator<Item = &Variable> {
    function.variables().filter(|variable| variable.storage != Some(Storage::Local))
}

impl ArkTarget {
    fn check_fits_the_code(&self, truth: &ScopeTree) -> Result<(), Inexpressible> {
        let fits = |(given, Fixed { name, ranges, variables }): (&Function, &Fixed)| {
            (given.name(), given.ranges()) == (name, ranges) && outside_registers(given).eq(variables)
        };
        let all_fit = truth.functions.iter().zip(&self.lowered).all(fits);
        all_fit
            .then_some(())
            .ok_or(Inexpressible("methods and their closure and module variables follow from the code"))
    }
}

impl Target for ArkTarget {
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

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        self.check_fits_the_code(truth)?;
        let bytes = container::write(&self.unit, self.style, |output, index| {
            line_program::write(output, &truth.functions[index], &self.unit.methods[index], self.style)
        });
        bytes.map(Encoded::from)
    }

    fn check_extras(&self, _: &ScopeTree, file: &dyn Reader) -> Result<(), String> {
        let file = file.as_any().and_then(|file| file.downcast_ref()).ok_or("the file was not read as Ark bytecode")?;
        self.pause.iter().try_for_each(|pause| pause.check(file, self.style.closures))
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
