//! Opens the two builds for their comparison, and refuses a pair that cannot be compared.

use std::rc::Rc;

use super::build::{Build, BuildRole, DescribedImage};
use super::calls::SourceCalls;
use super::effects::CalleeEffects;
use super::provenance::{SourceFacts, VariableLocations, variable_locations};
use super::recorder::CallKnowledge;
use crate::campaign::CampaignError;
use crate::campaign::program::runs::FirstRun;
use crate::format::DebugInfo;
use crate::input::{Input, InputOptions};
use crate::tracer::Image;

type DescribedFiles<'i> = Vec<(Rc<Image>, Box<dyn DebugInfo + 'i>)>;

pub struct Builds<'f> {
    pub tested: Build<'f>,
    pub reference: Build<'f>,
    pub knowledge: CallKnowledge,
}

/// The program, and the libraries that the other build does not load too.
pub fn unshared_files(
    run: &FirstRun,
    other: &FirstRun,
    options: &InputOptions,
) -> Result<Vec<(Rc<Image>, Input)>, CampaignError> {
    let mut files = Vec::new();
    for image in
        run.images().filter(|image| image.id == run.image.id || other.images().all(|shared| shared.id != image.id))
    {
        files.push((image.clone(), Input::open(&image.path, options)?));
    }
    Ok(files)
}

/// Those with debug information, of which there must be one. The others get a note.
pub fn described<'i>(
    files: &'i [(Rc<Image>, Input)],
    run: &FirstRun,
    notes: &mut Vec<String>,
) -> Result<DescribedFiles<'i>, CampaignError> {
    let (mut found, mut errors) = (Vec::new(), Vec::new());
    for (image, input) in files {
        match input.debug_info() {
            Ok(info) => found.push((image.clone(), info)),
            Err(error) => errors.push(error),
        }
    }
    if found.is_empty()
        && let Some(cause) = errors.first()
    {
        let path = run.path.display();
        return Err(CampaignError::Other(format!(
            "values cannot be compared, since {path} has no debug information that can be read: {cause}"
        )));
    }
    notes.extend(errors.iter().map(|cause| format!("no values were read in {cause}")));
    Ok(found)
}

impl<'f> Builds<'f> {
    /// Of each pair, the tested build's comes first.
    pub fn new(
        [program, reference]: [&FirstRun; 2],
        infos: &'f [DescribedFiles<'_>; 2],
    ) -> Result<Self, CampaignError> {
        let refuse = |cause: &str| Err(CampaignError::at(&reference.path)(cause));
        let locations = |files: &DescribedFiles<'_>| files.iter().map(|(_, info)| variable_locations(&**info)).max();
        match locations(&infos[1]) {
            Some(VariableLocations::Optimised) => return refuse("the reference is optimised; build it with -O0 -g"),
            Some(VariableLocations::NoVariables) if locations(&infos[0]) != Some(VariableLocations::NoVariables) => {
                return refuse("the reference has no debug information for its variables; build it with -O0 -g");
            }
            _ => {}
        }
        let mut knowledge = CallKnowledge {
            calls: SourceCalls::default(),
            effects: CalleeEffects::new(program.images().cloned().collect()),
        };
        let mut describe = |files: &'f DescribedFiles<'_>| {
            let (mut images, mut facts) = (Vec::new(), SourceFacts::default());
            for (image, info) in files {
                images.push(DescribedImage::new(
                    (image.clone(), &**info),
                    &mut knowledge.calls,
                    &mut knowledge.effects,
                    &mut facts,
                )?);
            }
            Ok::<_, CampaignError>((images, facts))
        };
        let ((images, facts), (true_images, true_facts)) = (describe(&infos[0])?, describe(&infos[1])?);
        if let Some(difference) = facts.difference(&true_facts) {
            return refuse(&format!("the program and the reference were built from different sources: {difference}"));
        }
        program.require_same_run(&reference.result, "the runs of the program and the reference")?;
        let role = BuildRole::Reference { is_of_other_compiler: !facts.is_of_same_compiler(&true_facts) };
        Ok(Self {
            tested: Build { images, role: BuildRole::Tested },
            reference: Build { images: true_images, role },
            knowledge,
        })
    }
}
