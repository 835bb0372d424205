//! The state of a module that runs, and the loop that takes it to a call of `probe`.

use super::IrError;
use super::memory::IrMemory;

use super::frame::IrFrame;
use super::module::IrModule;
use super::operands::{NamedValues, Operands};
use super::tokens::IrTokens;
use crate::observe::Target;

/// Far more than a generated program takes.
const MAX_STEPS: usize = 2_000_000;

pub struct Interpreter<'m, 't> {
    pub(super) module: &'m IrModule<'t>,
    pub(super) globals: NamedValues<'t>,
    pub(super) memory: IrMemory,
    /// Outermost first.
    pub(super) frames: Vec<IrFrame<'m, 't>>,
    /// How many calls of `probe` have returned.
    pub(super) hits: usize,
    /// How many probes and volatile accesses there have been. No pass changes that, so it is a time that all stages share.
    pub(super) effects: usize,
    pub(super) steps: usize,
    /// Whether an expression that mixes types is read as if each conversion ended in the generic type.
    pub mends_types: bool,
}

impl<'m, 't> Interpreter<'m, 't> {
    /// It stands at the start of `main`.
    pub fn new(module: &'m IrModule<'t>) -> Result<Self, IrError> {
        let main = module.main().ok_or(IrError::Misbehaves("has no main with debug information"))?;
        let (mut globals, mut memory) = (NamedValues::default(), IrMemory::new(module.types.pointer_width()));
        let mut initialisers = Vec::new();
        for (name, definition) in &module.globals {
            let mut tokens = IrTokens(definition);
            // One that cannot be read gets no memory, so a program that uses it stops.
            let Ok(ty) = module.types.parse(&mut tokens) else { continue };
            let address = memory.allocate(ty.bytes)?;
            globals.insert(name, vec![address.0.into()]);
            initialisers.push((address, ty, tokens));
        }
        let operands = Operands { types: &module.types, globals: &globals, locals: &NamedValues::default(), depth: 0 };
        for (address, ty, mut tokens) in initialisers {
            if let Ok(value) = operands.of_type(ty, &mut tokens) {
                memory.store(address, &value.ty, &value.lanes)?;
            }
        }
        let frames = vec![IrFrame::new(main, NamedValues::default())];
        Ok(Self { module, globals, memory, frames, hits: 0, effects: 0, steps: 0, mends_types: false })
    }

    /// Runs until it stands at a call of `probe` that has `hit` others before it.
    pub fn run_to(&mut self, hit: usize) -> Result<(), IrError> {
        while self.steps < MAX_STEPS {
            let text = self.frame()?.text()?;
            if self.hits == hit && is_probe(text) {
                return Ok(());
            }
            self.steps += 1;
            self.execute(text)?;
        }
        Err(IrError::Misbehaves("does not end"))
    }

    pub fn memory(&self) -> &dyn Target {
        &self.memory
    }

    pub(super) fn frame(&self) -> Result<&IrFrame<'m, 't>, IrError> {
        self.frames.last().ok_or(IrError::Misbehaves("ends early"))
    }

    pub(super) fn frame_mut(&mut self) -> Result<&mut IrFrame<'m, 't>, IrError> {
        self.frames.last_mut().ok_or(IrError::Misbehaves("ends early"))
    }

    pub(super) fn operands_in<'a>(&'a self, frame: &'a IrFrame<'m, 't>) -> Operands<'a, 't> {
        Operands { types: &self.module.types, globals: &self.globals, locals: &frame.values, depth: 0 }
    }

    pub(super) fn operands(&self) -> Result<Operands<'_, 't>, IrError> {
        Ok(self.operands_in(self.frame()?))
    }
}

pub fn is_probe(instruction: &str) -> bool {
    instruction.contains(" @probe(")
}
