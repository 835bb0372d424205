//! What one program computes with. Leaving features out makes the rest meet more often.

use super::{Abilities, Generation};
use crate::program::random::Random;
use crate::program::{Arithmetic, Feature, ScalarType, Shape, Type};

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
    TestChain,
    For,
    /// A branch that ends in a jump or `return`.
    Exit,
    Block,
    Compound,
    Pointer,
    While,
    Switch,
    Labelled,
    /// A variable-length array, an over-aligned struct or any other variable, which then has to be in memory.
    InMemory,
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
pub struct ComputeWeights {
    pub abilities: Abilities,
    pub rich: RichWeights,
    /// The first is an integer type.
    pub scalars: Vec<ScalarType>,
    pub compounds: Vec<Type>,
    pub statements: Vec<(StatementKind, usize)>,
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

/// Those of the second generation, in sixteenths.
#[derive(Default)]
pub struct RichWeights {
    pub compound_results: usize,
    pub compound_pointees: usize,
    /// A constant field among computed ones is all that is left of a value that is not needed.
    pub constant_parts: usize,
    pub references: usize,
    pub variable_index: usize,
    pub hiding: usize,
    pub continues: usize,
    pub fallthrough: usize,
    pub long_condition: usize,
    pub many_parameters: usize,
    pub tail_calls: usize,
    pub recursion: usize,
}

impl ComputeWeights {
    pub fn draw(random: &mut Random<'_, '_>, abilities: Abilities, generation: Generation) -> Self {
        let mut mix = Self::of_first_generation(random, abilities);
        if generation != Generation::First {
            mix.enrich(random);
        }
        mix
    }

    pub fn has(&self, feature: Feature) -> bool {
        !self.abilities.lacks.contains(&feature)
    }

    /// Whether the language assigns and passes values of this type whole.
    pub fn copies(&self, ty: &Type) -> bool {
        ty.is_copyable() && (ty.shape() != Some(Shape::Array) || self.has(Feature::ArrayCopy))
    }

    fn of_first_generation(random: &mut Random<'_, '_>, abilities: Abilities) -> Self {
        use StatementKind as S;
        let scalars: Vec<ScalarType> =
            (0..random.between(1, 5)).filter_map(|_| random.pick(&ScalarType::INTEGERS).copied()).collect();
        let fields =
            (0..random.between(2, 3)).filter_map(|_| random.pick(&scalars).copied().map(Type::Scalar)).collect();
        let has_pointers = !abilities.lacks.contains(&Feature::Pointer);
        let [pointers, structs] =
            [(); 2].map(|()| if has_pointers && random.chance(5) { random.between(1, 4) } else { 0 });
        Self {
            abilities,
            rich: RichWeights::default(),
            scalars,
            compounds: vec![Type::Compound(Shape::Struct, fields)],
            operators: draw_operators(random),
            statements: vec![
                (S::Let, random.between(3, 8)),
                (S::Set, random.between(2, 8)),
                (S::Update, random.weight(true, 6)),
                (S::Store, random.weight(true, 3)),
                (S::Work, random.between(1, 3)),
                (S::Probe, random.between(2, 7)),
                (S::If, random.weight(true, 5)),
                (S::TwinBranches, random.weight(true, 2)),
                (S::TestChain, random.weight(true, 2) / 2),
                (S::For, 1 + random.weight(true, 5)),
                (S::Exit, random.weight(true, 2)),
                (S::Block, random.weight(true, 2) / 2),
                (S::Compound, structs),
                (S::Pointer, pointers.div_ceil(2)),
            ],
            leaves: [
                (LeafKind::Variable, random.between(6, 14)),
                (LeafKind::Constant, random.between(1, 5)),
                (LeafKind::Input, random.between(1, 3)),
                (LeafKind::Memory, random.weight(true, 2)),
            ],
            depth: random.between(1, 3),
            large_constant: random.weight(true, 6),
            hidden_bound: random.weight(true, 12),
            count_down: random.weight(true, 8),
            long_loop: random.weight(true, 4),
            repeat_condition: random.weight(true, 4),
            pointers,
            structs,
            result: random.between(4, 14),
            redraw_inlining: random.weight(true, 16),
            local: random.weight(abilities.separate_units, 16),
            physical: random.between(2, 12),
        }
    }
}

fn draw_operators(random: &mut Random<'_, '_>) -> Vec<(OperatorKind, usize)> {
    use Arithmetic::*;
    let mut operators = vec![(OperatorKind::Arithmetic(Add), random.between(1, 6))];
    for arithmetic in [Subtract, Multiply, And, Or, Xor, Divide, Remainder, ShiftLeft, ShiftRight] {
        operators.push((OperatorKind::Arithmetic(arithmetic), random.weight(true, 3)));
    }
    for kind in
        [OperatorKind::Unary, OperatorKind::Convert, OperatorKind::Compare, OperatorKind::Select, OperatorKind::Extreme]
    {
        operators.push((kind, random.weight(true, 3)));
    }
    operators
}
