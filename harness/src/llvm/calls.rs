//! Runs a call: of a function of the module, of `probe`, or of one that LLVM or the C library stands for.

use super::frame::IrFrame;
use super::interpreter::{Interpreter, is_probe};
use super::operands::IrValue;
use super::tokens::IrTokens;
use super::{IrError, intrinsics};

const MAX_FRAMES: usize = 1000;
/// The starts of the intrinsics that change nothing here.
const MARKERS: [&str; 9] = [
    "lifetime.",
    "assume",
    "dbg.",
    "fake.use",
    "stacksave",
    "stackrestore",
    "experimental.noalias",
    "invariant.",
    "sideeffect",
];

impl<'t> Interpreter<'_, 't> {
    pub(super) fn call(&mut self, text: &'t str, mut tokens: IrTokens<'t>) -> Result<(), IrError> {
        if is_probe(text) {
            (self.hits, self.effects) = (self.hits + 1, self.effects + 1);
            return self.finish(vec![0]);
        }
        let result = self.module.types.parse(&mut tokens)?;
        let callee = tokens.next();
        let intrinsic = callee.strip_prefix("@llvm.");
        if intrinsic.is_some_and(|name| MARKERS.iter().any(|start| name.starts_with(start))) {
            return self.finish(vec![0]);
        } else if callee == "asm" && text.contains(" \"\", ") && result.bytes == 0 {
            // Rust's `black_box`.
            self.effects += 1;
            return self.finish(Vec::new());
        }
        let mut arguments = Vec::new();
        for argument in IrTokens(tokens.group().ok_or_else(|| IrError::unknown(text))?).items() {
            arguments.push(self.argument(argument)?);
        }
        if let Some(function) = self.module.function(callee) {
            let parameters = function.body().parameters.iter().copied();
            let values = parameters.zip(arguments.into_iter().map(|argument| argument.lanes)).collect();
            self.frames.push(IrFrame::new(function, values));
            return if self.frames.len() > MAX_FRAMES {
                Err(IrError::Misbehaves("recurses too deeply"))
            } else {
                Ok(())
            };
        }
        let name = intrinsic.unwrap_or(callee.trim_start_matches('@'));
        let lanes = match (name.split('.').next(), &arguments[..]) {
            (Some(kind @ ("memcpy" | "memmove" | "memset")), [to, from, length, ..]) => {
                let length = length.lane(0) as u64;
                if kind == "memset" {
                    self.memory.writable(to.address(), length)?.fill(from.lane(0) as u8);
                } else {
                    let bytes = self.memory.read(from.address(), length)?.to_vec();
                    self.memory.writable(to.address(), length)?.copy_from_slice(&bytes);
                }
                self.note_store(text, to.address(), length)?;
                Vec::new()
            }
            _ => intrinsics::compute(name, &arguments, &result).ok_or_else(|| IrError::unknown(callee))?,
        };
        self.finish(IrValue::new(result, lanes).lanes)
    }

    /// The callee gets its own copy of what is passed `byval`.
    fn argument(&mut self, text: &'t str) -> Result<IrValue, IrError> {
        let mut value = self.operands()?.typed(&mut IrTokens(text))?;
        if let Some((_, ty)) = text.split_once("byval(") {
            let length = self.module.types.parse(&mut IrTokens(ty))?.bytes;
            let (bytes, copy) = (self.memory.read(value.address(), length)?.to_vec(), self.memory.allocate(length)?);
            self.memory.writable(copy, length)?.copy_from_slice(&bytes);
            value.lanes = vec![copy.0.into()];
        }
        Ok(value)
    }
}
