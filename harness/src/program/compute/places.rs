//! Finds the variables, pointees and parts that an expression may name.

use super::FunctionRewriter;
use crate::program::{Expr, Feature, Operator, ScalarType, Shape, Type};

/// How many elements of a variable-length array are named by a constant.
const NAMED_ELEMENTS: i16 = 2;

impl FunctionRewriter<'_, '_, '_> {
    /// Every place here whose type `is_wanted`. A whole comes before its parts.
    pub(super) fn places(&self, to_change: bool, is_wanted: &dyn Fn(&Type) -> bool) -> Vec<(Expr, &Type)> {
        let names_parts = !to_change || self.mix.has(Feature::PartAssignment);
        let mut places = Vec::new();
        for variable in
            self.variables.iter().filter(|variable| variable.may_name && (variable.may_change || !to_change))
        {
            let name = variable.name.clone();
            let mut pending = vec![match variable.ty.pointee() {
                Some(pointee) => (Expr::Pointee(name), pointee),
                None => (Expr::Variable(name), &variable.ty),
            }];
            while let Some((place, ty)) = pending.pop() {
                if names_parts {
                    pending.extend(parts_of(&place, ty).into_iter().rev());
                }
                if is_wanted(ty) {
                    places.push((place, ty));
                }
            }
        }
        places
    }

    /// A scalar or a bit-field. Newer variables are likelier, which makes chains of values.
    pub(super) fn stored_place(&mut self, to_change: bool) -> Option<(Expr, Type)> {
        let places = owned(self.places(to_change, &|ty| ty.shape().is_none()));
        let first = if self.random.chance(6) { places.len().saturating_sub(2) } else { 0 };
        let (mut place, ty) = self.random.pick(&places[first..]).cloned()?;
        self.vary_indexes(&mut place);
        Some((place, ty))
    }

    pub(super) fn scalar_place(&mut self, to_change: bool) -> Option<(Expr, ScalarType)> {
        let (place, ty) = self.stored_place(to_change)?;
        Some((place, ty.as_read().as_scalar()?))
    }

    pub(super) fn pick_place(&mut self, to_change: bool, is_wanted: &dyn Fn(&Type) -> bool) -> Option<(Expr, Type)> {
        let places = owned(self.places(to_change, is_wanted));
        self.random.pick(&places).cloned()
    }

    /// An array with a variable index has to stay in memory, unless the optimiser unrolls a loop.
    fn vary_indexes(&mut self, place: &mut Expr) {
        let is_integer = |ty: &Type| ty.as_scalar().is_some_and(ScalarType::is_integer);
        place.rewrite(&mut |part| {
            if let Expr::Apply(Operator::Element, operands) = part
                && self.random.chance(self.mix.rich.variable_index)
                && let Some((index @ Expr::Variable(_), _)) = self.pick_place(false, &is_integer)
            {
                operands[1] = index;
            }
        });
    }

    /// `ty` is that of the pointer or reference.
    pub(super) fn lend(&mut self, place: Expr, ty: &Type) -> Expr {
        if let Some(variable) = self.variable_mut(place.root_variable()) {
            variable.may_name = false;
        }
        (if matches!(ty, Type::Reference(_)) { Operator::Reference } else { Operator::Address }).of([place])
    }
}

pub fn owned(places: Vec<(Expr, &Type)>) -> Vec<(Expr, Type)> {
    places.into_iter().map(|(place, ty)| (place, ty.clone())).collect()
}

fn parts_of<'t>(whole: &Expr, ty: &'t Type) -> Vec<(Expr, &'t Type)> {
    let field = |index: usize| (Operator::Field(index).of([whole.clone()]), &ty.parts()[index]);
    let element = |index: i16| (Operator::Element.of([whole.clone(), Expr::short(index)]), &ty.parts()[0]);
    match ty.shape() {
        None | Some(Shape::Variants | Shape::Option) => Vec::new(),
        Some(Shape::Union(used)) => vec![field(used)],
        Some(Shape::Array) => (0..ty.parts().len() as i16).map(element).collect(),
        Some(Shape::VariableArray) => (0..NAMED_ELEMENTS).map(element).collect(),
        Some(Shape::Struct | Shape::Aligned | Shape::Class | Shape::Tuple) => {
            (0..ty.parts().len()).map(field).collect()
        }
    }
}
