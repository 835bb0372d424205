//! Tells the variables of one name in a frame apart.
//!
//! A true variable has a line only if it needs one. So an entry is that of the namesake which is declared on its line, or
//! else of the one without a line. A format without lines lists those that are in scope from the innermost outward.

use crate::stop::{StopFrame, StopVariable};

impl StopFrame {
    fn named<'a>(
        &'a self,
        variable: &StopVariable,
    ) -> impl DoubleEndedIterator<Item = &'a StopVariable> + Clone + use<'a> {
        let name = variable.name.clone();
        self.variables.iter().filter(move |other| other.name == name)
    }

    /// The entry that a true frame's variable has in this one.
    pub(super) fn entry_of(&self, variable: &StopVariable, truth: &StopFrame) -> Option<&StopVariable> {
        let is_namesake = |other: &&StopVariable| other.name == variable.name;
        if truth.variables.iter().filter(is_namesake).nth(1).is_none() {
            return self.variables.iter().filter(is_namesake).find(|entry| !entry.is_hidden);
        }
        let (mut entries, namesakes) = (self.named(variable), truth.named(variable));
        if entries.clone().any(|entry| entry.line.is_some()) {
            let line_of = |entry: &StopVariable| {
                entry.line.filter(|&line| namesakes.clone().any(|namesake| namesake.line == Some(line)))
            };
            return entries.find(|entry| line_of(entry) == variable.line);
        }
        let mut in_scope = namesakes.filter(|namesake| namesake.is_due()).rev();
        let has_all = in_scope.clone().count() == entries.clone().count();
        entries.nth(in_scope.position(|namesake| namesake.line == variable.line).filter(|&rank| rank == 0 || has_all)?)
    }

    /// For a variable that hides others and has no entry: the entry that a debugger shows under its name.
    pub(super) fn shown_in_place_of(&self, variable: &StopVariable, truth: &StopFrame) -> Option<&StopVariable> {
        if variable.is_hidden || !variable.is_due() || self.entry_of(variable, truth).is_some() {
            return None;
        }
        let mut hidden = truth
            .named(variable)
            .filter(|namesake| namesake.is_hidden)
            .filter_map(|namesake| self.entry_of(namesake, truth));
        hidden.find(|entry| !entry.is_hidden)
    }
}
