//! Finds the slots that an unoptimised function computes from an address. Two builds lay a program out differently, and
//! randomising addresses does not change their lowest bits.
//!
//! In `mov -8(%rbp),%rax; and $7,%eax; mov %eax,-12(%rbp)`, a pointer at `rbp-8` taints `rax`, and that taints the slot
//! at `rbp-12`. Unoptimised code keeps no register from one statement to the next, so jumps need not be followed.

use iced_x86::{Instruction, Mnemonic, OpKind, Register};
use rustc_hash::FxHashSet;

use super::code::Transfer;
use super::slots::{FrameSlots, SlotUse, StackSlot};

impl FrameSlots {
    /// `pointers` are the slots of the function's pointer variables. One of those is among the result only if it is computed
    /// from a number that is, as a bucket is from a hash.
    pub fn computed_from_addresses(
        &self,
        pointers: &[StackSlot],
        is_address: &dyn Fn(u64) -> bool,
    ) -> FxHashSet<StackSlot> {
        let mut numbers = self.spread(pointers.iter().copied().collect(), Some(is_address));
        numbers.retain(|slot| !pointers.contains(slot));
        self.spread(numbers, None)
    }

    /// Adds the slots that are computed from these, and with `is_address` those that are computed from any address.
    fn spread(
        &self,
        mut slots: FxHashSet<StackSlot>,
        is_address: Option<&dyn Fn(u64) -> bool>,
    ) -> FxHashSet<StackSlot> {
        // A loop may read a slot above the store that taints it.
        for _ in 0..2 {
            let mut registers: FxHashSet<Register> = FxHashSet::default();
            for (instruction, used) in self.code.instructions.iter().zip(&self.uses) {
                let is_source = match *used {
                    Some((SlotUse::Address, _)) => is_address.is_some() && instruction.mnemonic() == Mnemonic::Lea,
                    Some((SlotUse::Load, slot)) => slots.contains(&slot),
                    _ => is_address.is_some_and(|is_address| names_address(instruction, is_address)),
                };
                let is_tainted = is_source || passes_taint(instruction, &registers);
                match *used {
                    Some((SlotUse::Store | SlotUse::Update, slot)) if is_tainted => _ = slots.insert(slot),
                    _ => write_result(instruction, is_tainted, &mut registers),
                }
            }
        }
        slots
    }
}

fn names_address(instruction: &Instruction, is_address: &dyn Fn(u64) -> bool) -> bool {
    match instruction.mnemonic() {
        Mnemonic::Lea => instruction.is_ip_rel_memory_operand(),
        Mnemonic::Mov => instruction.try_immediate(1).is_ok_and(is_address),
        _ => false,
    }
}

/// What is loaded through a tainted register is not tainted.
fn passes_taint(instruction: &Instruction, registers: &FxHashSet<Register>) -> bool {
    use Mnemonic::{Div, Idiv, Lea, Mov, Movsx, Movsxd, Movzx, Mul};
    let is_tainted = |register: Register| registers.contains(&register.full_register());
    let first_read = u32::from(matches!(instruction.mnemonic(), Mov | Movsx | Movsxd | Movzx | Lea));
    let is_read = (first_read..instruction.op_count()).any(|operand| is_tainted(instruction.op_register(operand)));
    match instruction.mnemonic() {
        Lea => is_tainted(instruction.memory_base()) || is_tainted(instruction.memory_index()),
        Div | Idiv | Mul => is_read || is_tainted(Register::RAX),
        _ => is_read,
    }
}

fn write_result(instruction: &Instruction, is_tainted: bool, registers: &mut FxHashSet<Register>) {
    use Mnemonic::{Cmp, Div, Idiv, Mul, Push, Sub, Test, Xor};
    let first = instruction.op0_register().full_register();
    let (results, is_tainted) = match instruction.mnemonic() {
        _ if Transfer::of(instruction) != Transfer::Next => return registers.clear(),
        Cmp | Test | Push => return,
        Div | Idiv | Mul => ([Register::RAX, Register::RDX], is_tainted),
        // The distance between two pointers is the same in every build.
        Sub if matches!(instruction.op1_kind(), OpKind::Register | OpKind::Memory) => ([first; 2], false),
        Xor if instruction.op0_register() == instruction.op1_register() => ([first; 2], false),
        _ => ([first; 2], is_tainted),
    };
    for register in results.into_iter().filter(|&register| register != Register::None) {
        if is_tainted {
            registers.insert(register);
        } else {
            registers.remove(&register);
        }
    }
}
