//! What the second generation of programs adds to a program's mix. A weight of 0 draws nothing, so with these at their
//! defaults a seed gives its program of the first generation.

use super::weights::{ComputeWeights, RichWeights, StatementKind};
use crate::program::random::Random;
use crate::program::{Feature, ScalarType, Shape, Type};

/// More would make expressions long, and an optimiser would no longer take the value apart.
const MAX_SCALARS: usize = 8;

impl ComputeWeights {
    pub(super) fn enrich(&mut self, random: &mut Random<'_, '_>) {
        self.add_scalars(random);
        if random.chance(10) {
            self.draw_compounds(random);
        }
        let mut rare = |is_allowed: bool, sixteenths: usize, most: usize| {
            if is_allowed && random.chance(sixteenths) { random.between(1, most) } else { 0 }
        };
        let has_variants = self.compounds.iter().any(|ty| ty.shape().is_some_and(Shape::has_variants));
        self.statements.extend([
            (StatementKind::While, rare(true, 7, 3)),
            (StatementKind::Switch, rare(true, if has_variants { 16 } else { 6 }, 3)),
            (StatementKind::Labelled, rare(true, 4, 2)),
            (StatementKind::InMemory, rare(self.has(Feature::Escape), 2, 4)),
        ]);
        self.rich = RichWeights {
            compound_results: rare(self.structs > 0, 12, 10),
            compound_pointees: rare(self.structs > 0, 10, 12),
            constant_parts: rare(self.structs > 0, 10, 8),
            references: rare(self.has(Feature::Reference), 8, 12),
            variable_index: rare(true, 8, 8),
            hiding: rare(true, 5, 10),
            continues: rare(true, 10, 10),
            fallthrough: rare(self.has(Feature::Fallthrough), 6, 6),
            long_condition: rare(true, 6, 6),
            many_parameters: rare(true, 3, 12),
            tail_calls: rare(true, 5, 12),
            recursion: rare(true, 3, 8),
        };
    }

    fn add_scalars(&mut self, random: &mut Random<'_, '_>) {
        let kinds: [(&[ScalarType], usize); 5] = [
            (&[ScalarType::BOOL], 6),
            (&[ScalarType::CHAR], 2),
            (&ScalarType::ENUMS, 3),
            (&ScalarType::FLOATS, 4),
            (&ScalarType::WIDE_INTEGERS, 3),
        ];
        for (types, sixteenths) in kinds {
            if Feature::of_scalar(types[0]).is_some_and(|feature| self.has(feature)) && random.chance(sixteenths) {
                for _ in 0..random.between(1, 2) {
                    self.scalars.extend(random.pick(types));
                }
            }
        }
    }

    /// Each may hold those before it.
    fn draw_compounds(&mut self, random: &mut Random<'_, '_>) {
        let mut shapes = [
            (Shape::Struct, 6),
            (Shape::Array, 3),
            (Shape::Union(0), 2),
            (Shape::Class, 5),
            (Shape::Tuple, 3),
            (Shape::Variants, 3),
            (Shape::Option, 3),
        ];
        for (shape, weight) in &mut shapes {
            *weight *= usize::from(self.has(Feature::of_shape(*shape)));
        }
        let bit_fields = if self.has(Feature::BitField) && random.chance(5) { random.between(4, 12) } else { 0 };
        self.compounds.clear();
        for _ in 0..random.between(1, 4) {
            let Some(shape) = random.weighted(&shapes) else { break };
            let ty = self.draw_compound(shape, bit_fields, random);
            if ty.flaw().is_none() && ty.scalar_count() <= MAX_SCALARS {
                self.compounds.push(ty);
            }
        }
        // A point, whose fields share a vector register.
        if let Some(&float) = self.scalars.iter().find(|scalar| scalar.is_float())
            && random.chance(10)
        {
            self.compounds.push(Type::Compound(Shape::Struct, vec![Type::Scalar(float); random.between(2, 3)]));
        }
        self.structs = random.between(2, 6);
        self.statements.push((StatementKind::Compound, random.between(2, 6)));
    }

    fn draw_compound(&self, shape: Shape, bit_fields: usize, random: &mut Random<'_, '_>) -> Type {
        let mut parts = Vec::new();
        if shape == Shape::Class {
            let classes = self.compounds.iter().filter(|ty| ty.shape() == Some(Shape::Class));
            for class in classes {
                if random.chance(10) {
                    parts.push(class.clone());
                }
            }
            if parts.is_empty() && random.chance(10) {
                parts.push(Type::Compound(Shape::Class, vec![self.draw_part(0, random)]));
            }
        }
        let bit_fields = if matches!(shape, Shape::Struct | Shape::Class) { bit_fields } else { 0 };
        let count = if parts.is_empty() && random.chance(14) { random.between(2, 4) } else { random.between(1, 2) };
        parts.extend((0..count).map(|_| self.draw_part(bit_fields, random)));
        match shape {
            Shape::Array => parts = vec![parts[0].clone(); parts.len()],
            Shape::Union(_) => return Type::Compound(Shape::Union(random.between(0, count - 1)), parts),
            Shape::Option => parts = vec![Type::UNIT, parts[0].clone()],
            Shape::Variants if count == 1 || random.chance(8) => parts.insert(random.between(0, count), Type::UNIT),
            _ => {}
        }
        Type::Compound(shape, parts)
    }

    fn draw_part(&self, bit_fields: usize, random: &mut Random<'_, '_>) -> Type {
        let scalar = random.pick(&self.scalars).copied().unwrap_or(ScalarType::I32);
        if scalar.is_integer() && scalar.bits <= 64 && random.chance(bit_fields) {
            let most = if random.chance(10) { 7 } else { scalar.bits as usize };
            return Type::BitField(scalar, random.between(1, most) as u32);
        }
        match random.pick(&self.compounds) {
            Some(compound) if random.chance(6) => compound.clone(),
            _ => Type::Scalar(scalar),
        }
    }
}
