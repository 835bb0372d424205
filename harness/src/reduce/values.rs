//! The ways to make expressions, constants and types smaller.

use rustc_hash::FxHashMap;

use super::edit::{Edit, StatementIndex};
use crate::program::{Action, Call, Expr, Operator, Program, Scalar, ScalarType, Shape, Type};

/// The first value that each expression had when the program ran, by its address.
pub struct ObservedValues(FxHashMap<*const Expr, Scalar>);

impl ObservedValues {
    pub fn of(program: &Program) -> Self {
        let mut first = FxHashMap::default();
        _ = program.interpret_observing(&mut |expr, int| _ = first.entry(std::ptr::from_ref(expr)).or_insert(int));
        Self(first)
    }

    fn get(&self, expr: &Expr) -> Option<Scalar> {
        self.0.get(&std::ptr::from_ref(expr)).copied()
    }
}

pub fn weight(expr: &Expr) -> usize {
    let size = |int: &Scalar| {
        [2, 10, 256]
            .iter()
            .filter(|&&limit| !(0..limit).contains(&int.value()) || (limit == 2 && int.as_float().fract() != 0.0))
            .count()
    };
    match expr {
        Expr::Constant(int) => 1 + size(int) + scalar_weight(int.ty),
        Expr::Input(int) => 6 + size(int) + scalar_weight(int.ty),
        Expr::Variable(_) => 5,
        Expr::Pointee(_) => 6,
        Expr::Apply(Operator::Field(_), whole) => 1 + weight(&whole[0]),
        Expr::Apply(Operator::Make(shape), parts) => shape_weight(*shape) + parts.iter().map(weight).sum::<usize>(),
        Expr::Variant(ty, _, held) => type_weight(ty) + held.iter().map(weight).sum::<usize>(),
        Expr::Apply(Operator::Convert(ty), operands) => 3 + scalar_weight(*ty) + weight(&operands[0]),
        Expr::Apply(operator, operands) => {
            6 + 6 * usize::from(*operator == Operator::Memory) + operands.iter().map(weight).sum::<usize>()
        }
    }
}

fn scalar_weight(ty: ScalarType) -> usize {
    usize::from(ty.bits != 32) + usize::from(!ty.is_integer() || ty.bits > 64)
}

fn shape_weight(shape: Shape) -> usize {
    if shape == Shape::Struct { 6 } else { 7 }
}

pub fn type_weight(ty: &Type) -> usize {
    match ty {
        Type::Scalar(scalar) => scalar_weight(*scalar),
        Type::BitField(scalar, _) => 2 + scalar_weight(*scalar),
        Type::Compound(shape, parts) => {
            shape_weight(*shape) + parts.iter().map(|part| 1 + type_weight(part)).sum::<usize>()
        }
        Type::Pointer(pointee) | Type::Reference(pointee) => 4 + type_weight(pointee),
    }
}

/// A constant keeps what the program does if it is the one that was observed, and so more often keeps the fault.
pub fn edits_of_statement(index: StatementIndex, action: &Action, observed: &ObservedValues, edits: &mut Vec<Edit>) {
    let mut node = 0;
    for expr in action.expressions() {
        expr.walk(&mut |part| {
            let mut replacements: Vec<Expr> =
                part.operands().iter().filter(|operand| !matches!(operand, Expr::Constant(_))).cloned().collect();
            match (part, observed.get(part)) {
                (Expr::Constant(int), _) => replacements.extend(smaller(*int).map(Expr::Constant)),
                (Expr::Input(int), _) => {
                    replacements.extend(smaller(*int).map(Expr::Input).into_iter().chain([Expr::Constant(*int)]))
                }
                (_, Some(int)) => replacements.extend([Expr::Constant(int), Expr::Input(int)]),
                // Repair makes it a value of the type that is needed there.
                (_, None) => replacements.push(Expr::short(1)),
            }
            let lighter = replacements.into_iter().filter(|new| weight(new) < weight(part));
            edits.extend(lighter.map(|new| Edit::ReplaceExpression(index, node, new)));
            node += 1;
        });
    }
    match action {
        Action::Let { .. } => edits.push(Edit::InlineVariable(index)),
        Action::Call(call) if call.lambdas.is_empty() => {
            let arguments: Option<Vec<Expr>> =
                call.arguments.iter().map(|argument| observed.get(argument).map(Expr::Input)).collect();
            if let Some(arguments) = arguments {
                edits.push(Edit::CallFromEntry(Call { arguments, ..Call::plain(call.callee) }));
            }
        }
        _ => {}
    }
}

fn smaller(int: Scalar) -> [Scalar; 2] {
    [1, if (0..10).contains(&int.value()) { 0 } else { int.value().rem_euclid(8) + 2 }].map(|value| int.ty.wrap(value))
}

/// Counts nodes as [`edits_of_statement`] does. Of two replacements that overlap, the outer wins.
pub fn replace(action: &mut Action, replacement: impl Fn(usize) -> Option<Expr>) {
    fn visit(expr: &mut Expr, next: &mut usize, replacement: &impl Fn(usize) -> Option<Expr>) {
        let new = replacement(*next);
        *next += 1;
        for operand in expr.operands_mut() {
            visit(operand, next, replacement);
        }
        if let Some(new) = new {
            *expr = new;
        }
    }
    let mut next = 0;
    for expr in action.expressions_mut() {
        visit(expr, &mut next, &replacement);
    }
}

/// Each type that the program has, into each plainest one.
pub fn retypings(program: &Program) -> Vec<Edit> {
    if !program.computes() {
        return Vec::new();
    }
    let is_used = |from: &ScalarType| {
        let mut copy = program.clone();
        copy.retype(*from, if *from == ScalarType::U32 { ScalarType::I32 } else { ScalarType::U32 });
        copy != *program
    };
    let used = ScalarType::all().filter(is_used);
    used.flat_map(|from| [ScalarType::U32, ScalarType::I32].map(|to| Edit::Retype(from, to))).collect()
}
