//! Decodes a function's instructions, and says where each leads.

use iced_x86::{
    CodeSize, Decoder, DecoderOptions, FlowControl, Formatter, GasFormatter, Instruction, InstructionInfoFactory,
    Mnemonic, OpAccess, OpKind, Register,
};

use crate::model::{Pc, PcRange};
use crate::observe::Executable;

const MAX_INSTRUCTION_BYTES: u64 = 15;
/// By DWARF's numbers.
const GENERAL_REGISTERS: [Register; 16] = {
    use Register::{R8, R9, R10, R11, R12, R13, R14, R15, RAX, RBP, RBX, RCX, RDI, RDX, RSI, RSP};
    [RAX, RDX, RCX, RBX, RSI, RDI, RBP, RSP, R8, R9, R10, R11, R12, R13, R14, R15]
};

const GENERAL_REGISTERS_OF_32_BITS: [Register; 8] = {
    use Register::{EAX, EBP, EBX, ECX, EDI, EDX, ESI, ESP};
    [EAX, ECX, EDX, EBX, ESP, EBP, ESI, EDI]
};

/// How control leaves an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Transfer {
    Next,
    /// To the next instruction, after the kernel has run.
    SystemCall,
    Call(Destination),
    Jump(Destination),
    /// To this pc, or to the next instruction.
    Branch(Pc),
    Return,
    /// It raises a signal.
    Trap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Destination {
    At(Pc),
    /// Read from this fixed address of the file.
    StoredAt(Pc),
    Computed,
}

impl Transfer {
    pub fn of(instruction: &Instruction) -> Self {
        let direct = Pc(instruction.near_branch_target());
        let indirect = if instruction.is_ip_rel_memory_operand() {
            Destination::StoredAt(Pc(instruction.ip_rel_memory_address()))
        } else {
            Destination::Computed
        };
        match instruction.flow_control() {
            FlowControl::Call if instruction.is_call_near() => Self::Call(Destination::At(direct)),
            FlowControl::Call => Self::SystemCall,
            FlowControl::Interrupt if instruction.mnemonic() == Mnemonic::Int => Self::SystemCall,
            FlowControl::IndirectCall => Self::Call(indirect),
            FlowControl::UnconditionalBranch => Self::Jump(Destination::At(direct)),
            FlowControl::IndirectBranch => Self::Jump(indirect),
            FlowControl::ConditionalBranch => Self::Branch(direct),
            FlowControl::XbeginXabortXend if instruction.mnemonic() == Mnemonic::Xbegin => Self::Branch(direct),
            FlowControl::Return => Self::Return,
            FlowControl::Interrupt | FlowControl::Exception => Self::Trap,
            FlowControl::Next | FlowControl::XbeginXabortXend => Self::Next,
        }
    }

    /// Where a direct jump leads, be it conditional.
    pub fn jump_target(self) -> Option<Pc> {
        if let Self::Jump(Destination::At(target)) | Self::Branch(target) = self { Some(target) } else { None }
    }

    pub fn reaches_next(self) -> bool {
        !matches!(self, Self::Jump(_) | Self::Return | Self::Trap)
    }

    pub fn is_indirect_jump(self) -> bool {
        matches!(self, Self::Jump(Destination::StoredAt(_) | Destination::Computed))
    }
}

/// The instructions of a stretch of code, each decoded from where the one before it ends.
pub struct MachineCode {
    pub instructions: Vec<Instruction>,
}

impl MachineCode {
    /// The ranges rise.
    pub fn new(executable: &Executable, ranges: impl IntoIterator<Item = PcRange>) -> Self {
        let decode = |range: PcRange| decoder(executable, range);
        Self { instructions: ranges.into_iter().flat_map(decode).collect() }
    }

    pub fn index_of(&self, pc: Pc) -> Option<usize> {
        self.instructions.binary_search_by_key(&pc.0, Instruction::ip).ok()
    }

    /// The instructions that follow one directly, by their indices.
    pub fn successors(&self, index: usize) -> impl Iterator<Item = usize> {
        let (instruction, transfer) = (&self.instructions[index], Transfer::of(&self.instructions[index]));
        let is_next = |next: &Instruction| transfer.reaches_next() && next.ip() == instruction.next_ip();
        let next = if self.instructions.get(index + 1).is_some_and(is_next) { Some(index + 1) } else { None };
        let jumped_to = transfer.jump_target().and_then(|target| self.index_of(target));
        [next, jumped_to].into_iter().flatten()
    }

    /// Where a breakpoint can go. Code may hold data, and a breakpoint would change that. Data starts at the first address that
    /// the code reads. If what lies before that does not look like code, only direct jumps from `start` are followed.
    pub fn certain_instructions(&self, start: Pc) -> Vec<Pc> {
        let (Some(first), Some(last)) = (self.instructions.first(), self.instructions.last()) else {
            return Vec::new();
        };
        let inside = first.ip() + 1..last.next_ip();
        let has_indirect_jump =
            self.instructions.iter().any(|instruction| Transfer::of(instruction).is_indirect_jump());
        let data_address = |instruction: &Instruction| {
            // The address of a label is for a computed `goto`.
            let is_label = instruction.mnemonic() == Mnemonic::Lea && has_indirect_jump;
            let is_fixed = matches!(instruction.memory_base(), Register::RIP | Register::None)
                && instruction.op_kinds().any(|kind| kind == OpKind::Memory);
            Some(instruction.memory_displacement64())
                .filter(|address| is_fixed && !is_label && inside.contains(address))
        };
        let data_start = self.instructions.iter().filter_map(data_address).min().unwrap_or(inside.end);
        let before_data =
            &self.instructions[..self.instructions.partition_point(|instruction| instruction.next_ip() <= data_start)];
        let is_between = |target: Pc| (inside.start..data_start).contains(&target.0) && self.index_of(target).is_none();
        let is_odd = |instruction: &Instruction| {
            instruction.is_invalid() || Transfer::of(instruction).jump_target().is_some_and(is_between)
        };
        let mut is_certain = vec![false; self.instructions.len()];
        is_certain[..before_data.len()].fill(!is_between(start) && !before_data.iter().any(is_odd));
        let mut pending = Vec::from_iter(self.index_of(start));
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_certain[index], true) {
                pending.extend(self.successors(index));
            }
        }
        self.instructions
            .iter()
            .zip(is_certain)
            .filter(|(_, is_certain)| *is_certain)
            .map(|(instruction, _)| Pc(instruction.ip()))
            .collect()
    }

    /// For `call *%rax`: the instruction shortly before it that gives `rax` a callee's address and is its only other user, with
    /// where it takes that from. Unoptimised Rust calls like this.
    pub fn callee_load(&self, call: usize) -> Option<(&Instruction, Destination)> {
        const MAX_DISTANCE: usize = 12;
        let mut factory = InstructionInfoFactory::new();
        let mut before = self.instructions[..call]
            .iter()
            .rev()
            .take(MAX_DISTANCE)
            .take_while(|instruction| Transfer::of(instruction) == Transfer::Next);
        let load = before.find(|instruction| {
            factory
                .info(instruction)
                .used_registers()
                .iter()
                .any(|used| used.register().full_register() == Register::RAX)
        })?;
        let is_load =
            [load, &self.instructions[call]].iter().all(|instruction| instruction.op0_register() == Register::RAX)
                && load.is_ip_rel_memory_operand();
        match load.mnemonic() {
            Mnemonic::Mov if is_load => Some((load, Destination::StoredAt(Pc(load.ip_rel_memory_address())))),
            Mnemonic::Lea if is_load => Some((load, Destination::At(Pc(load.ip_rel_memory_address())))),
            _ => None,
        }
    }

    /// Whether it stores to memory other than through its stack or frame pointer, or has the kernel do something.
    pub fn writes_outside_frame(&self) -> bool {
        let mut factory = InstructionInfoFactory::new();
        self.instructions.iter().any(|instruction| {
            let mut accesses = factory.info(instruction).used_memory().iter();
            Transfer::of(instruction) == Transfer::SystemCall
                || accesses.any(|used| is_write(used.access()) && !matches!(used.base(), Register::RSP | Register::RBP))
        })
    }
}

pub fn instruction_at(executable: &Executable, pc: Pc) -> Instruction {
    decoder(executable, PcRange::new(pc.0, pc.0.saturating_add(MAX_INSTRUCTION_BYTES))).decode()
}

fn decoder(executable: &Executable, range: PcRange) -> Decoder<'_> {
    Decoder::with_ip(
        8 * u32::from(executable.machine.address_bytes),
        executable.bytes(range),
        range.start.0,
        DecoderOptions::NONE,
    )
}

/// As gdb and objdump spell it.
pub fn instruction_text(instruction: &Instruction) -> String {
    let (mut formatter, mut text) = (GasFormatter::new(), String::new());
    formatter.options_mut().set_uppercase_hex(false);
    formatter.options_mut().set_branch_leading_zeros(false);
    formatter.format(instruction, &mut text);
    text
}

pub(super) fn is_write(access: OpAccess) -> bool {
    matches!(access, OpAccess::Write | OpAccess::CondWrite | OpAccess::ReadWrite | OpAccess::ReadCondWrite)
}

pub(super) fn general_register(register: gimli::Register) -> Option<Register> {
    GENERAL_REGISTERS.get(usize::from(register.0)).copied()
}

/// The general register that a move or a sum gives a new value.
pub fn overwritten_register(instruction: &Instruction) -> Option<gimli::Register> {
    use Mnemonic::{Add, Lea, Mov, Movsx, Movsxd, Movzx, Xor};
    let is_overwritten = matches!(instruction.mnemonic(), Mov | Movsx | Movsxd | Movzx | Lea | Xor | Add);
    if is_overwritten { dwarf_number(instruction, instruction.op0_register()) } else { None }
}

/// Of the general register that holds `register`, in the instruction's own mode.
fn dwarf_number(instruction: &Instruction, register: Register) -> Option<gimli::Register> {
    let all = if instruction.code_size() == CodeSize::Code32 {
        &GENERAL_REGISTERS_OF_32_BITS[..]
    } else {
        &GENERAL_REGISTERS
    };
    let number = all.iter().position(|known| known.full_register() == register.full_register())?;
    Some(gimli::Register(number as u16))
}

pub fn pops(instruction: &Instruction, register: gimli::Register) -> bool {
    match instruction.mnemonic() {
        Mnemonic::Pop => dwarf_number(instruction, instruction.op0_register()) == Some(register),
        Mnemonic::Leave => dwarf_number(instruction, Register::RBP) == Some(register),
        _ => false,
    }
}

/// How many bytes of arguments a return takes off the stack. On i386 that is a struct result's address.
pub fn released_bytes(instruction: &Instruction) -> u64 {
    if instruction.op_count() == 1 { instruction.immediate16().into() } else { 0 }
}

/// Such as `push`.
pub fn mnemonic(instruction: &Instruction) -> String {
    format!("{:?}", instruction.mnemonic()).to_lowercase()
}

/// Whether the stack pointer gets a value that may have nothing to do with the frame.
pub fn loads_stack_pointer(instruction: &Instruction) -> bool {
    matches!(instruction.mnemonic(), Mnemonic::Mov | Mnemonic::Xchg | Mnemonic::Pop)
        && instruction.op0_kind() == OpKind::Register
        && instruction.op0_register().full_register() == Register::RSP
        && instruction.op1_register().full_register() != Register::RBP
}
