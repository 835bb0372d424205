//! Runs one line of a function: a debug record, a jump, an access to memory, or a computation.

use super::IrError;
use super::frame::Store;
use super::interpreter::Interpreter;
use super::metadata::Metadata;
use super::record::DebugRecord;
use super::tokens::IrTokens;
use crate::stop::Address;

/// The name of its result, if it has one, and what follows that.
pub fn split_result(text: &str) -> (Option<&str>, IrTokens<'_>) {
    let mut tokens = IrTokens(text);
    let name = tokens.next();
    if tokens.takes("=") { (Some(name), tokens) } else { (None, IrTokens(text)) }
}

impl<'t> Interpreter<'_, 't> {
    pub(super) fn execute(&mut self, text: &'t str) -> Result<(), IrError> {
        if let Some(record) = DebugRecord::parse(text) {
            self.run_record(record)?;
            return self.finish(Vec::new());
        } else if text.starts_with("#dbg_label") {
            return self.finish(Vec::new());
        }
        let (mut tokens, operands) = (split_result(text).1, self.operands()?);
        let lanes = match tokens.next() {
            "br" | "switch" => return self.branch(tokens),
            "call" | "tail" | "musttail" | "notail" | "invoke" => return self.call(text, tokens),
            "ret" => {
                let result = if tokens.takes("void") { Vec::new() } else { operands.typed(&mut tokens)?.lanes };
                self.frames.pop();
                result
            }
            "unreachable" => return Err(IrError::Misbehaves("reaches `unreachable`")),
            "alloca" => {
                let ty = self.module.types.parse(&mut tokens)?;
                let has_count = tokens.takes(",") && tokens.peek().starts_with('i');
                let count = if has_count { operands.typed(&mut tokens)?.lane(0) as u64 } else { 1 };
                let address = self.memory.allocate(ty.bytes.saturating_mul(count))?;
                self.note_store(text, address, ty.bytes * count)?;
                vec![address.0.into()]
            }
            "load" => {
                let is_volatile = tokens.takes("volatile");
                let ty = self.module.types.parse(&mut tokens)?;
                let address = operands.typed(&mut tokens)?.address();
                self.effects += usize::from(is_volatile);
                ty.lanes_in(self.memory.read(address, ty.stored_bytes())?)
            }
            "store" => {
                let is_volatile = tokens.takes("volatile");
                let (value, address) = (operands.typed(&mut tokens)?, operands.typed(&mut tokens)?.address());
                self.effects += usize::from(is_volatile);
                self.memory.store(address, &value.ty, &value.lanes)?;
                self.note_store(text, address, value.ty.stored_bytes())?;
                Vec::new()
            }
            opcode => operands.operation(opcode, &mut tokens)?.lanes,
        };
        self.finish(lanes)
    }

    pub(super) fn note_store(&mut self, text: &str, address: Address, bytes: u64) -> Result<(), IrError> {
        let (assignment, step) = (Metadata::attached(text, "!DIAssignID "), self.steps);
        self.frame_mut()?.stores.push(Store { addresses: address..address.plus(bytes), assignment, step });
        Ok(())
    }

    /// Gives the innermost frame's line its result, and goes on.
    pub(super) fn finish(&mut self, lanes: Vec<u128>) -> Result<(), IrError> {
        let frame = self.frame_mut()?;
        let (name, mut tokens) = split_result(frame.text()?);
        frame.values.extend(name.map(|name| (name, lanes)));
        if tokens.takes("invoke") {
            tokens.skip_past("label")?;
            return self.jump(tokens.next());
        }
        frame.line += 1;
        Ok(())
    }

    fn branch(&mut self, mut tokens: IrTokens<'t>) -> Result<(), IrError> {
        if tokens.takes("label") {
            return self.jump(tokens.next());
        }
        let operands = self.operands()?;
        let label = |tokens: &mut IrTokens<'t>| tokens.skip_past("label").map(|()| tokens.next());
        let tested = operands.typed(&mut tokens)?;
        let mut target = label(&mut tokens)?;
        if !tokens.takes("[") {
            return self.jump(if tested.lane(0) == 1 { target } else { label(&mut tokens)? });
        }
        while !tokens.takes("]") {
            let (case, case_target) = (operands.typed(&mut tokens)?, label(&mut tokens)?);
            if case.lanes == tested.lanes {
                target = case_target;
            }
        }
        self.jump(target)
    }

    /// The block's phis all take their values from before the jump.
    fn jump(&mut self, label: &str) -> Result<(), IrError> {
        let (frame, operands) = (self.frame()?, self.operands()?);
        let body = frame.function.body();
        // Only the first block may lack a label.
        let start_of = |label: &str| body.blocks.get(label.trim_start_matches('%')).copied().unwrap_or(0);
        let (block, mut phis) = (start_of(label), Vec::new());
        for text in body.lines.iter().skip(block) {
            let (Some(name), mut tokens) = split_result(text) else { break };
            if !tokens.takes("phi") {
                break;
            }
            let ty = self.module.types.parse(&mut tokens)?;
            let mut ways = tokens.items().filter_map(|way| way.strip_prefix('[')?.strip_suffix(']')?.rsplit_once(','));
            let way =
                ways.find(|(_, from)| start_of(from.trim()) == frame.block).ok_or_else(|| IrError::unknown(text))?;
            phis.push((name, operands.of_type(ty, &mut IrTokens(way.0))?.lanes));
        }
        let frame = self.frame_mut()?;
        (frame.block, frame.line) = (block, block + phis.len());
        frame.values.extend(phis);
        Ok(())
    }
}
