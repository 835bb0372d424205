//! What the file says about one frame, as the debugger takes it in.

use super::chains::{Chain, Environment};
use super::line_program::Register;
use super::{AbcFile, Method};
use crate::model::{Function, Name, Pc, Position};

/// The names in a frame at one pc, generated ones included, and where their values are.
pub struct FrameLayout<'a> {
    pub function: &'a Name,
    pub position: Position,
    /// In the order of the table.
    pub locals: Vec<(&'a Name, Register)>,
    /// Innermost first, unnamed ones included.
    pub environments: Vec<&'a Environment>,
    /// `None` unless the source is an ES module.
    pub module: Option<&'a [Name]>,
}

impl AbcFile {
    /// The first method of that name in that module, without its variables.
    pub fn function_named(&self, module: &Name, name: &Name) -> Option<Function> {
        let is_meant = |method: &&Method| method.source_name == *name && self.classes[method.class].name == *module;
        self.methods.iter().find(is_meant).map(|method| self.outline(method))
    }

    /// `None` if `function` is not one of this file, or `pc` is beyond its code.
    pub fn frame(&self, function: &Function, pc: Pc) -> Option<FrameLayout<'_>> {
        let offset: u32 = function.symbol.as_ref()?.strip_prefix('@')?.parse().ok()?;
        let method = &self.methods[self.methods.binary_search_by_key(&offset, |method| method.offset.0).ok()?];
        let class = &self.classes[method.class];
        if (function.container.as_ref(), function.name()) != (Some(&class.name), &method.source_name) {
            return None;
        }
        let pc = u32::try_from(pc.0).ok().filter(|&pc| pc < method.code_size)?;
        let locals = method.tables.iter().flat_map(|tables| &tables.locals);
        Some(FrameLayout {
            function: &method.source_name,
            position: method.tables.as_ref().map(|tables| tables.at(pc)).unwrap_or_default(),
            locals: (locals.filter(|local| (local.start..local.end).contains(&pc)))
                .filter_map(|local| Some((local.name.as_ref()?, local.register)))
                .collect(),
            environments: self.chains.walk(method.chain_at(pc)).map(|(_, environment)| environment).collect(),
            module: class.module_variables.as_deref(),
        })
    }
}

impl Method {
    pub(super) fn chain_at(&self, pc: u32) -> Chain {
        self.runs[..self.runs.partition_point(|run| run.pc <= pc)].last().map_or(Chain::Unknown, |run| run.chain)
    }
}
