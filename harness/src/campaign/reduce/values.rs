//! The ways to make expressions, constants and types smaller.

use rustc_hash::FxHashMap;

use super::edit::{Edit, StatementIndex};
use crate::program::{Action, Call, Expr, Int, IntType, Operator, Program, Type};

/// The first value that each expression had when the program ran, by its address.
pub struct ObservedValues(FxHashMap<*const Expr, Int>);

impl ObservedValues {
    pub fn of(program: &Program) -> Self {
        let mut first = FxHashMap::default();
        _ = program.interpret_observing(&mut |expr, int| _ = first.entry(std::ptr::from_ref(expr)).or_insert(int));
        Self(first)
    }

    fn get(&self, expr: &Expr) -> Option<Int> {
        self.0.get(&std::ptr::from_ref(expr)).copied()
    }
}

pub fn weight(expr: &Expr) -> usize {
    let size = |int: &Int| [2, 10, 256].iter().filter(|&&limit| !(0..limit).contains(&int.value())).count();
    match expr {
        Expr::Constant(int) => 1 + size(int) + type_weight(int.ty),
        Expr::Input(int) => 6 + size(int) + type_weight(int.ty),
        Expr::Variable(_) => 5,
        Expr::Field(..) | Expr::Pointee(_) => 6,
        Expr::Apply(Operator::Convert(ty), operands) => 3 + type_weight(*ty) + weight(&operands[0]),
        Expr::Apply(operator, operands) => {
            6 + 6 * usize::from(*operator == Operator::Memory) + operands.iter().map(weight).sum::<usize>()
        }
    }
}

pub fn type_weight(ty: IntType) -> usize {
    (ty.bits != 32).into()
}

/// A constant keeps what the program does if it is the one that was observed, and so more often keeps the fault.
pub fn edits_of_statement(index: StatementIndex, action: &Action, observed: &ObservedValues, edits: &mut Vec<Edit>) {
    let mut node = 0;
    for expr in action.expressions() {
        expr.walk(&mut |part| {
            let mut replacements: Vec<Expr> =
                part.operands().iter().filter(|own| !matches!(own, Expr::Constant(_))).cloned().collect();
            match (part, observed.get(part)) {
                (Expr::Constant(int), _) => replacements.extend(smaller(*int).map(Expr::Constant)),
                (Expr::Input(int), _) => {
                    replacements.extend(smaller(*int).map(Expr::Input).into_iter().chain([Expr::Constant(*int)]))
                }
                (_, Some(int)) => replacements.extend([Expr::Constant(int), Expr::Input(int)]),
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
            edits
                .extend(arguments.map(|arguments| Edit::CallFromEntry(Call { arguments, ..Call::plain(call.callee) })));
        }
        _ => {}
    }
}

fn smaller(int: Int) -> [Int; 2] {
    [1, if (0..10).contains(&int.value()) { 0 } else { int.value().rem_euclid(8) + 2 }].map(|value| int.ty.wrap(value))
}

/// Counts nodes as [`edits_of_statement`] does. Of two replacements that overlap, the outer wins.
pub fn replace(action: &mut Action, replacement: impl Fn(usize) -> Option<Expr>) {
    fn visit(expr: &mut Expr, next: &mut usize, replacement: &impl Fn(usize) -> Option<Expr>) {
        let new = replacement(*next);
        *next += 1;
        if let Expr::Apply(_, operands) = expr {
            operands.iter_mut().for_each(|operand| visit(operand, next, replacement));
        }
        new.into_iter().for_each(|new| *expr = new);
    }
    let mut next = 0;
    action.expressions_mut().into_iter().for_each(|expr| visit(expr, &mut next, &replacement));
}

/// Each type that the program has, into each plainest one.
pub fn retypings(program: &Program) -> Vec<Edit> {
    let is_used = |from: &IntType| {
        let mut copy = program.clone();
        retype(&mut copy, *from, if *from == IntType::U32 { IntType::I32 } else { IntType::U32 });
        copy != *program
    };
    let used = IntType::ALL.into_iter().filter(is_used).filter(|_| program.computes());
    used.flat_map(|from| [IntType::U32, IntType::I32].map(|to| Edit::Retype(from, to))).collect()
}

pub fn retype(program: &mut Program, from: IntType, to: IntType) {
    let change = |ty: &mut IntType| *ty = if *ty == from { to } else { *ty };
    for function in &mut program.functions {
        function.result.iter_mut().for_each(change);
        for parameter in &mut function.parameters {
            match &mut parameter.ty {
                Type::Int(ty) | Type::Pointer(ty) => change(ty),
                Type::Struct(fields) => fields.iter_mut().for_each(change),
            }
        }
    }
    program.for_each_action(|action| {
        for expr in action.expressions_mut() {
            expr.rewrite(&mut |part| match part {
                Expr::Constant(int) | Expr::Input(int) if int.ty == from => *int = to.wrap(int.value()),
                Expr::Apply(Operator::Convert(ty), _) => change(ty),
                _ => {}
            });
        }
    });
}
