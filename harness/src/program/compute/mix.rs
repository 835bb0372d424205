//! What one program computes with. Leaving features out makes the rest meet more often.

use super::Abilities;
use crate::program::dice::Dice;
use crate::program::{Arithmetic, IntType};

#[derive(Clone, Copy)]
pub enum StatementKind {
    Let,
    Set,
    /// `x = x + y`: in a loop, an induction variable or a reduction.
    Update,
    Store,
    Work,
    Probe,
    If,
    /// A branch whose sides start or end alike, which an optimiser hoists or sinks.
    TwinBranches,
    /// A chain of tests of one value against constants.
    Switch,
    For,
    /// A branch that ends in `break` or `return`.
    Exit,
    Block,
    Struct,
    Pointer,
}

#[derive(Clone, Copy)]
pub enum LeafKind {
    Variable,
    Constant,
    Input,
    Memory,
}

#[derive(Clone, Copy)]
pub enum OperatorKind {
    Arithmetic(Arithmetic),
    Unary,
    Convert,
    Compare,
    Select,
    /// The smaller or larger of two values.
    Extreme,
}

/// Chances are in sixteenths.
pub struct Mix {
    pub abilities: Abilities,
    pub types: Vec<IntType>,
    /// Those of the program's one struct.
    pub fields: Vec<IntType>,
    pub statements: [(StatementKind, usize); 14],
    pub leaves: [(LeafKind, usize); 4],
    pub operators: Vec<(OperatorKind, usize)>,
    pub depth: usize,
    pub large_constant: usize,
    pub hidden_bound: usize,
    pub count_down: usize,
    pub long_loop: usize,
    pub repeat_condition: usize,
    pub pointers: usize,
    pub structs: usize,
    pub result: usize,
    pub redraw_inlining: usize,
    pub physical: usize,
    pub local: usize,
}

impl Mix {
    pub fn draw(dice: &mut Dice<'_, '_>, abilities: Abilities) -> Self {
        use {Arithmetic::*, StatementKind as S};
        let types: Vec<IntType> = (0..dice.between(1, 5)).filter_map(|_| dice.pick(&IntType::ALL).copied()).collect();
        let fields = (0..dice.between(2, 3)).filter_map(|_| dice.pick(&types).copied()).collect();
        let [pointers, structs] =
            [(); 2].map(|()| if abilities.pointers_and_structs && dice.chance(5) { dice.between(1, 4) } else { 0 });
        let mut operators = vec![(OperatorKind::Arithmetic(Add), dice.between(1, 6))];
        for arithmetic in [Subtract, Multiply, And, Or, Xor, Divide, Remainder, ShiftLeft, ShiftRight] {
            operators.push((OperatorKind::Arithmetic(arithmetic), dice.weight(true, 3)));
        }
        for kind in [
            OperatorKind::Unary,
            OperatorKind::Convert,
            OperatorKind::Compare,
            OperatorKind::Select,
            OperatorKind::Extreme,
        ] {
            operators.push((kind, dice.weight(true, 3)));
        }
        Self {
            abilities,
            types,
            fields,
            operators,
            statements: [
                (S::Let, dice.between(3, 8)),
                (S::Set, dice.between(2, 8)),
                (S::Update, dice.weight(true, 6)),
                (S::Store, dice.weight(true, 3)),
                (S::Work, dice.between(1, 3)),
                (S::Probe, dice.between(2, 7)),
                (S::If, dice.weight(true, 5)),
                (S::TwinBranches, dice.weight(true, 2)),
                (S::Switch, dice.weight(true, 2) / 2),
                (S::For, 1 + dice.weight(true, 5)),
                (S::Exit, dice.weight(true, 2)),
                (S::Block, dice.weight(true, 2) / 2),
                (S::Struct, structs),
                (S::Pointer, pointers.div_ceil(2)),
            ],
            leaves: [
                (LeafKind::Variable, dice.between(6, 14)),
                (LeafKind::Constant, dice.between(1, 5)),
                (LeafKind::Input, dice.between(1, 3)),
                (LeafKind::Memory, dice.weight(true, 2)),
            ],
            depth: dice.between(1, 3),
            large_constant: dice.weight(true, 6),
            hidden_bound: dice.weight(true, 12),
            count_down: dice.weight(true, 8),
            long_loop: dice.weight(true, 4),
            repeat_condition: dice.weight(true, 4),
            pointers,
            structs,
            result: dice.between(4, 14),
            redraw_inlining: dice.weight(true, 16),
            local: dice.weight(abilities.separate_units, 16),
            physical: dice.between(2, 12),
        }
    }
}
