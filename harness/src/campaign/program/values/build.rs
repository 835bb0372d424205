//! One of the two builds: its programs and libraries, their call sites, and the frames and variables at each.

use std::cell::RefCell;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::calls::SourceCalls;
use super::effects::CalleeEffects;
use super::provenance::SourceFacts;
use super::scalars::{Scalar, scalars_of};
use super::sites::Sites;
use super::trust::Trust;
use crate::campaign::Skip;
use crate::format::{DebugInfo, Lookup, PartId, Want};
use crate::input::Error;
use crate::model::{Finding, Function, FunctionIndex, ListedVariable, Name, Pc, Position, ValueDescription};
use crate::tracer::Image;

/// A program or library with debug information.
pub struct DescribedImage<'f> {
    pub image: Rc<Image>,
    pub sites: Sites,
    /// Decodes a unit's variables only once a stop lies in it.
    lookup: Lookup<'f>,
    plans: RefCell<FxHashMap<Pc, Rc<FramePlan>>>,
    /// By the function's first pc.
    trust: RefCell<FxHashMap<Pc, Trust>>,
}

pub struct Build<'f> {
    pub images: Vec<DescribedImage<'f>>,
    pub role: BuildRole,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BuildRole {
    Tested,
    /// Two compilers may order the parts of one statement differently.
    Reference {
        is_of_other_compiler: bool,
    },
}

/// What there is to read in a physical frame that stands at one call.
pub struct FramePlan {
    /// The index of its image in the build, and the last byte of the call.
    pub image: usize,
    pub pc: Pc,
    /// Innermost first.
    pub frames: Vec<PlannedFrame>,
    pub has_entry_values: bool,
}

pub struct PlannedFrame {
    pub function: Name,
    pub position: Position,
    pub variables: Vec<PlannedVariable>,
}

pub struct PlannedVariable {
    pub name: Name,
    pub description: Arc<ValueDescription>,
    /// Each with the reason not to read it. None if its type is not compared.
    pub scalars: Vec<(Scalar, Option<Skip>)>,
    /// Where its readings start among those of the physical frame.
    pub first_reading: usize,
}

fn refuse_lost_data(image: &Image, findings: &[Finding]) -> Result<(), Error> {
    match findings.iter().find(|finding| finding.rule.loses_data) {
        Some(finding) => Err(Error::at(&image.path, format_args!("its debug information cannot be read: {finding}"))),
        None => Ok(()),
    }
}

impl<'f> DescribedImage<'f> {
    pub fn new(
        (image, info): (Rc<Image>, &'f dyn DebugInfo),
        calls: &mut SourceCalls,
        effects: &mut CalleeEffects,
        facts: &mut SourceFacts,
    ) -> Result<Self, Error> {
        let mut sites = Sites::default();
        for id in (0..info.part_count()).map(PartId) {
            let part = info
                .read(id, Want { declarations: true, ..Want::FRAMES })
                .map_err(|error| Error::at(&image.path, error))?;
            refuse_lost_data(&image, &part.findings)?;
            // A split unit's skeleton does not name its compiler.
            let mut provenance = info.provenance(id);
            provenance.compiler = provenance.compiler.or_else(|| image.makers.as_deref().map(Name::from));
            facts.add(provenance, &part.functions);
            for function in &part.functions {
                sites.add(&image, function, calls, effects);
            }
        }
        let lookup = Lookup::new(info, Want { values: true, declarations: true, ..Want::TREE });
        Ok(Self { image, sites, lookup, plans: RefCell::default(), trust: RefCell::default() })
    }

    pub fn function_at(&self, pc: Pc) -> Result<Option<&Function>, Error> {
        self.lookup.function_at(pc).map_err(|error| Error::at(&self.image.path, error))
    }

    /// For the units whose variables have been decoded.
    pub fn refuse_lost_data(&self) -> Result<(), Error> {
        refuse_lost_data(&self.image, &self.lookup.findings())
    }
}

impl Build<'_> {
    pub fn is_of_other_compiler(&self) -> bool {
        self.role == BuildRole::Reference { is_of_other_compiler: true }
    }

    pub fn plan(&self, image: usize, function: &Function, pc: Pc) -> Rc<FramePlan> {
        let described = &self.images[image];
        let plan = || {
            let (mut frames, mut readings) = (Vec::new(), 0);
            FunctionIndex::new(function).for_each_frame(function, pc, |frame, listed| {
                let mut variables = Vec::new();
                for (index, ListedVariable { variable, .. }) in listed.iter().enumerate() {
                    if variable.is_artificial {
                        continue;
                    }
                    let Some(description) = variable.value.clone() else {
                        continue;
                    };
                    let with_objection = |scalar: Scalar| {
                        let objection =
                            self.objection(described, function, (pc, &frame.position), (listed, index), &scalar);
                        (scalar, objection)
                    };
                    let scalars: Vec<_> = scalars_of(&description.ty).into_iter().map(with_objection).collect();
                    let first_reading = readings;
                    readings += scalars.len();
                    variables.push(PlannedVariable {
                        name: variable.name.clone(),
                        description,
                        scalars,
                        first_reading,
                    });
                }
                frames.push(PlannedFrame { function: frame.function, position: frame.position, variables });
            });
            Rc::new(FramePlan { image, pc, frames, has_entry_values: !described.sites.may_tail_call_itself(function) })
        };
        described.plans.borrow_mut().entry(pc).or_insert_with(plan).clone()
    }

    /// Why a part of the variable at `index` is not read.
    fn objection(
        &self,
        described: &DescribedImage<'_>,
        function: &Function,
        (pc, position): (Pc, &Position),
        (listed, index): (&[ListedVariable<'_>], usize),
        scalar: &Scalar,
    ) -> Option<Skip> {
        let (variable, start) = (listed[index].variable, function.ranges().first()?);
        let line_of =
            |listed: &ListedVariable<'_>| listed.variable.value.as_ref().and_then(|description| description.line);
        let mut namesakes = listed
            .iter()
            .enumerate()
            .filter(|(other, candidate)| *other != index && candidate.variable.name == variable.name);
        // A debugger shows only the first of a name.
        if namesakes.any(|(other, candidate)| other < index || line_of(candidate) == line_of(&listed[index])) {
            return Some(Skip::ValuesOfNamesakes);
        }
        let BuildRole::Reference { is_of_other_compiler } = self.role else { return None };
        if described.sites.calling_setjmp.contains(&start) {
            return Some(Skip::ValuesNearSetjmp);
        }
        let mut known = described.trust.borrow_mut();
        let trust = known.entry(start).or_insert_with(|| Trust::new(&described.image, function, pc));
        let unordered_line = if is_of_other_compiler { position.line } else { None };
        trust.objection(variable.value.as_ref()?.id, scalar, pc, unordered_line)
    }
}
