//! Tells the callees that may write memory. An optimiser keeps their calls in the source's order, and may move any other.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{callee_name, is_compilers_callee};
use crate::model::Pc;
use crate::tracer::{Image, ImageId, Symbolic};
use crate::x86::{Destination, MachineCode, Transfer};

type FunctionStart = (Rc<Image>, Pc);

pub struct CalleeEffects {
    /// All that the program loads, itself first.
    images: Vec<Rc<Image>>,
    /// `None` for a function that writes by itself, and else its callees.
    callees: FxHashMap<(ImageId, Pc), Option<Vec<FunctionStart>>>,
}

impl CalleeEffects {
    pub fn new(images: Vec<Rc<Image>>) -> Self {
        Self { images, callees: FxHashMap::default() }
    }

    /// What is in doubt does not. The symbol of a function that the loader chooses, such as `strlen`, leads to the code that
    /// chooses, which writes nothing.
    pub fn may_write(&mut self, image: &Rc<Image>, callee: &Symbolic) -> bool {
        let (mut pending, mut seen) = (Vec::from_iter(self.definition(image, callee)), FxHashSet::default());
        while let Some((image, pc)) = pending.pop() {
            let key = (image.id, pc);
            if !seen.insert(key) {
                continue;
            }
            if !self.callees.contains_key(&key) {
                self.callees.insert(key, self.read_callees(&image, pc));
            }
            match &self.callees[&key] {
                None => return true,
                Some(callees) => pending.extend(callees.iter().cloned()),
            }
        }
        false
    }

    fn definition(&self, image: &Rc<Image>, callee: &Symbolic) -> Option<FunctionStart> {
        let (image, pc) = match callee {
            _ if is_compilers_callee(&callee_name(image, callee)) => return None,
            Symbolic::At(pc) => (image, *pc),
            Symbolic::Import(name) => {
                self.images.iter().find_map(|image| Some((image, image.executable.function_named(name)?)))?
            }
        };
        // Its functions write only `errno`, which a compiler may be told to ignore.
        (!image.name().starts_with("libm.so")).then(|| (image.clone(), pc))
    }

    fn read_callees(&self, image: &Rc<Image>, pc: Pc) -> Option<Vec<FunctionStart>> {
        let Some(function) = image.function_at(pc) else { return Some(Vec::new()) };
        let (code, mut callees) = (MachineCode::new(&image.executable, [function]), Vec::new());
        if code.writes_outside_frame() {
            return None;
        }
        for instruction in &code.instructions {
            let (destination, is_call) = match Transfer::of(instruction) {
                Transfer::Call(destination) => (destination, true),
                Transfer::Jump(Destination::At(target)) | Transfer::Branch(target) if function.contains(target) => {
                    continue;
                }
                Transfer::Jump(destination) => (destination, false),
                Transfer::Branch(target) => (Destination::At(target), false),
                _ => continue,
            };
            match image.resolve(destination) {
                Some(callee) => callees.extend(self.definition(image, &callee)),
                // The compiler did not know the callee either.
                None if is_call && !matches!(destination, Destination::At(_)) => return None,
                None => {}
            }
        }
        Some(callees)
    }
}
