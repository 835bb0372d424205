//! Makes the types with parts smaller, together with every expression that makes one or names a part of one.
//!
//! Without part 0 of `struct(u8, f32)`, `struct(a, b)` becomes `struct(b)`, `field(s, 1)` becomes `field(s, 0)`, and
//! `field(s, 0)` becomes `1u8`. What no longer fits after that is left to be repaired.

use rustc_hash::FxHashMap;

use super::edit::{Edit, Reshaping};
use crate::program::{Action, Arm, Expr, Operator, Program, Shape, Type};

/// For each type with parts that the program has.
pub fn reshapings(program: &Program) -> Vec<Edit> {
    let parameters =
        program.functions.iter().flat_map(|function| &function.parameters).map(|parameter| parameter.ty.clone());
    let mut types: Vec<Type> = Vec::new();
    for whole in program.expression_types().into_values().chain(parameters) {
        whole.walk(&mut |ty| {
            if !ty.parts().is_empty() && !types.contains(ty) {
                types.push(ty.clone());
            }
        });
    }
    types.sort_by_cached_key(Type::to_string);
    let mut edits = Vec::new();
    for ty in types {
        let parts = 0..ty.parts().len().min(8);
        let ways = parts
            .flat_map(|index| [Reshaping::KeepPart(index), Reshaping::RemovePart(index)])
            .chain([Reshaping::MakePlain]);
        edits.extend(
            ways.filter(|&how| reshaped(&ty, how).is_some_and(|new| new != ty))
                .map(|how| Edit::Reshape(ty.clone(), how)),
        );
    }
    edits
}

fn reshaped(ty: &Type, how: Reshaping) -> Option<Type> {
    let (shape, mut parts) = (ty.shape()?, ty.parts().to_vec());
    let shape = match (how, shape) {
        (Reshaping::KeepPart(index), _) => {
            let part = parts[index].as_read();
            return (part != Type::UNIT).then_some(part);
        }
        (Reshaping::RemovePart(index), Shape::Union(used)) if index != used => {
            Shape::Union(used - usize::from(index < used))
        }
        (Reshaping::RemovePart(_), Shape::Union(_) | Shape::Option | Shape::VariableArray) => return None,
        (Reshaping::RemovePart(_), _) => shape,
        (Reshaping::MakePlain, Shape::Struct | Shape::Aligned | Shape::Class | Shape::Tuple) => Shape::Struct,
        (Reshaping::MakePlain, _) => return None,
    };
    match how {
        Reshaping::RemovePart(index) => _ = parts.remove(index),
        _ => parts = parts.iter().map(Type::as_read).collect(),
    }
    let new = Type::Compound(shape, parts);
    (!new.parts().is_empty() && new.flaw().is_none()).then_some(new)
}

/// The program must be valid.
pub fn reshape(program: &mut Program, from: &Type, how: Reshaping) {
    let Some(to) = reshaped(from, how) else { return };
    let reshaper = Reshaper { types: program.expression_types(), from, to: &to, how };
    program.for_each_action(|action| {
        if let (Action::Switch(switch), Reshaping::RemovePart(removed)) = (&mut *action, how)
            && reshaper.is_reshaped(&switch.subject)
        {
            let index_of = |arm: &Arm| arm.values[0].value() as usize;
            switch.arms.retain(|arm| index_of(arm) != removed);
            for arm in &mut switch.arms {
                arm.values[0] = (after_removal(index_of(arm), removed) as i16).into();
            }
        }
        for expr in action.expressions_mut() {
            reshaper.expression(expr);
        }
    });
    program.rewrite_types(&mut |ty| {
        if ty == from {
            *ty = to.clone();
        }
    });
}

fn after_removal(index: usize, removed: usize) -> usize {
    index - usize::from(index > removed)
}

fn without_width(part: &Expr) -> Expr {
    if let Expr::Apply(Operator::Bits(_), only) = part { only[0].clone() } else { part.clone() }
}

struct Reshaper<'a> {
    types: FxHashMap<*const Expr, Type>,
    from: &'a Type,
    to: &'a Type,
    how: Reshaping,
}

impl Reshaper<'_> {
    fn is_reshaped(&self, expr: &Expr) -> bool {
        self.types.get(&std::ptr::from_ref(expr)) == Some(self.from)
    }

    fn expression(&self, expr: &mut Expr) {
        // Expressions are known by their addresses, so only before they change.
        let (is_whole, is_of_whole) =
            (self.is_reshaped(expr), expr.operands().first().is_some_and(|operand| self.is_reshaped(operand)));
        for operand in expr.operands_mut() {
            self.expression(operand);
        }
        *expr = match (&*expr, self.how) {
            (Expr::Apply(Operator::Make(_), parts), _) if is_whole => self.whole(parts),
            (Expr::Variant(_, index, held), Reshaping::KeepPart(kept)) if is_whole && *index == kept => held[0].clone(),
            (Expr::Variant(_, index, held), Reshaping::RemovePart(removed)) if is_whole && *index != removed => {
                Expr::Variant(self.to.clone(), after_removal(*index, removed), held.clone())
            }
            (Expr::Variant(..), _) if is_whole => Expr::ones(self.to),
            (Expr::Apply(Operator::Element, whole), Reshaping::KeepPart(_)) if is_of_whole => whole[0].clone(),
            (&Expr::Apply(Operator::Field(index), ref whole), how) if is_of_whole => match how {
                Reshaping::KeepPart(kept) if kept == index => whole[0].clone(),
                Reshaping::RemovePart(removed) if removed != index => {
                    Operator::Field(after_removal(index, removed)).of(whole.clone())
                }
                Reshaping::MakePlain => return,
                _ => Expr::ones(&self.from.parts()[index].as_read()),
            },
            _ => return,
        };
    }

    fn whole(&self, parts: &[Expr]) -> Expr {
        let mut parts = parts.to_vec();
        match self.how {
            Reshaping::KeepPart(index) => return without_width(&parts[index]),
            Reshaping::RemovePart(index) => _ = parts.remove(index),
            Reshaping::MakePlain => parts = parts.iter().map(without_width).collect(),
        }
        Operator::Make(self.to.shape().unwrap_or(Shape::Struct)).of(parts)
    }
}
