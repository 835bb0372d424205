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
mod files;
mod forms;
mod image;
mod lines;
mod lists;
mod section;
#[cfg(test)]
mod tests;
mod trace;
mod unit;
mod x86;

use std::borrow::Cow;

use self::describe::Subject;
use self::dialect::Style;
pub use self::dialect::{NEEDED_TO_RUN, PLAINEST, takes_effect};
use self::erase::Omissions;
use self::image::Image;
pub use self::trace::{Activation, first_stops};
use crate::format::{Encoded, Encoder, Inexpressible, Plan, Target};
use crate::model::{Function, LineRow, ScopeTree};
use crate::program::{Case, Code, Program};

pub static ENCODERS: &[&Encoder] = &[&Encoder { name: "dwarf", extension: "elf", choices: dialect::CHOICES, plan }];

/// A case with its addresses.
struct Layout<'a> {
    program: &'a Program,
    style: Style,
    image: Image<'a>,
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
    let style = Style::new(&case.dialect);
    let image = Image::new(code, &style);
    let placed = || code.routines.iter().zip(&image.addresses);
    let truth = ScopeTree { functions: placed().map(|(routine, addresses)| routine.place(addresses)).collect() };
    let probes = placed().flat_map(|(routine, addresses)| routine.probe_sites(addresses)).collect();
    Ok(Plan { truth, probes, target: Box::new(Layout { program: &case.program, style, image }) })
}

impl Layout<'_> {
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

    fn subject<'s>(&'s self, routine: usize, truth: &'s Function) -> Subject<'s> {
        let mut function = Cow::Borrowed(truth);
        let scopes = &self.image.code.routines[routine].scopes;
        let sources = if self.style.blocks && !truth.scopes.iter().any(erase::hides_a_parameter) {
            scopes.iter().collect()
        } else {
            erase::reshape(function.to_mut(), &self.style).iter().map(|id| &scopes[id.index()]).collect()
        };
        Subject { function, sources, omissions: self.omissions(routine) }
    }
}

impl Target for Layout<'_> {
    fn expected(&self, truth: &ScopeTree) -> Result<ScopeTree, Inexpressible> {
        let mut tree = truth.clone();
        for (routine, function) in tree.functions.iter_mut().enumerate() {
            self.omissions(routine).erase(function);
            if let Cow::Owned(rows) = self.rows(routine, &function.lines) {
                function.lines = rows;
            }
        }
        Ok(tree)
    }

    fn encode(&self, truth: &ScopeTree) -> Result<Encoded, Inexpressible> {
        let subjects: Vec<Subject<'_>> =
            truth.functions.iter().enumerate().map(|(routine, function)| self.subject(routine, function)).collect();
        let mut description = describe::describe(self, &subjects);
        defects::apply(self.style.defect, &mut description)
            .ok_or(Inexpressible("the program has nothing that the defect could spoil"))?;
        Ok(files::write(&self.style, &self.image, &description))
    }
}
