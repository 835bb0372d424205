//! The rules for expressions, and for the variables that they may name.

use super::{Invalid, Restriction, Validator};
use crate::model::Name;
use crate::program::{Expr, Feature, Operator, ScalarType, Shape, Type};

impl Validator<'_> {
    pub(super) fn require_writable(&self, place: &Expr) -> Result<(), Invalid> {
        let index = place.root_variable().and_then(|name| self.index_of(name));
        let is_read_only = index.is_some_and(|index| matches!(self.variables[index].1, Type::Reference(_)));
        self.require(!is_read_only, || format!("{place} cannot change through a reference"))
    }

    pub(super) fn index_of(&self, name: &Name) -> Option<usize> {
        self.variables.iter().rposition(|(declared, _)| *declared == name)
    }

    pub(super) fn lock(&mut self, name: Option<&Name>, lock: Restriction) {
        self.locks.extend(name.and_then(|name| self.index_of(name)).map(|index| (index, lock)));
    }

    pub(super) fn is_locked(&self, name: &Name, lock: Restriction) -> bool {
        self.index_of(name).is_some_and(|index| self.locks.contains(&(index, lock)))
    }

    fn type_of(&self, value: &Expr) -> Result<Type, Invalid> {
        let lookup = |name: &Name| self.index_of(name).map(|index| &self.variables[index].1);
        value.ty(&lookup).map_err(|error| self.invalid(error.to_string()))
    }

    pub(super) fn value(&mut self, value: &Expr) -> Result<Type, Invalid> {
        let mut lent = None;
        value.walk(&mut |part| lent = lent.or(part.variable().filter(|name| self.is_locked(name, Restriction::Lent))));
        lent.map_or(Ok(()), |name| Err(self.invalid(lent_message(name))))?;
        let ty = self.type_of(value)?;
        if let Expr::Apply(Operator::Address, place) = value {
            self.require_writable(&place[0])?;
        }
        self.note_types(value, false)?;
        Ok(ty)
    }

    /// `is_named` says that the expression only names a place, which is not copied.
    fn note_types(&mut self, expr: &Expr, is_named: bool) -> Result<(), Invalid> {
        let ty = self.type_of(expr)?;
        Feature::add_of_type(&ty, &mut self.features);
        let is_copy = !is_named && expr.root_variable().is_some();
        self.note(Feature::ArrayCopy, is_copy && ty.shape() == Some(Shape::Array));
        if let Some(types) = &mut self.types {
            types.insert(expr, ty);
        }
        let names_first = expr.root_variable().or(expr.lent_variable()).is_some();
        for (index, operand) in expr.operands().iter().enumerate() {
            self.note_types(operand, names_first && index == 0)?;
        }
        Ok(())
    }

    pub(super) fn value_of_type(&mut self, value: &Expr, wanted: &Type) -> Result<(), Invalid> {
        let found = self.value(value)?;
        self.require(found == *wanted, || format!("expected a value of type {wanted}, found {value} of type {found}"))
    }

    pub(super) fn scalar(&mut self, value: &Expr) -> Result<ScalarType, Invalid> {
        let found = self.value(value)?;
        found.as_scalar().ok_or_else(|| self.invalid(format!("expected a scalar, found {value} of type {found}")))
    }

    pub(super) fn integer(&mut self, value: &Expr) -> Result<ScalarType, Invalid> {
        let found = self.value(value)?;
        let integer = found.as_scalar().filter(|scalar| scalar.is_integer());
        integer.ok_or_else(|| self.invalid(format!("expected an integer, found {value} of type {found}")))
    }
}

pub(super) fn lent_message(name: &Name) -> String {
    format!("{name} cannot be named while there is a pointer to it")
}
