//! Prints branches, loops and jumps.

use super::Printer;
use crate::language::expression_syntax::PrintedExpr;
use crate::language::syntax::{ArmHead, LoopHead};
use crate::model::Name;
use crate::program::{
    Action, Arithmetic, Arm, Body, Comparison, ConditionLoop, CountedLoop, Expr, Operator, Switch, Type,
};

impl<'a> Printer<'a> {
    /// Prints each body after its opening. Gives the last line.
    pub(super) fn nest(&mut self, openings: [&str; 2], action: &'a Action) -> String {
        let bodies = openings.into_iter().zip(action.bodies());
        bodies.fold(String::new(), |text, (opening, body)| self.braced(text + opening, body, false)) + "}"
    }

    pub(super) fn counted_loop(&mut self, CountedLoop { counter, start, end, step, body }: &'a CountedLoop) -> String {
        let (ty, start, end) = (self.scalar_type_of(start), self.value(start), self.value(end));
        self.in_block(|printer| {
            let (now, counter) = (Expr::Variable(counter.clone()), printer.declare(counter, Type::Scalar(ty)));
            let (comparison, arithmetic) = if *step > 0 {
                (Comparison::Less, Arithmetic::Add)
            } else {
                (Comparison::Greater, Arithmetic::Subtract)
            };
            let test = printer.syntax.compare(comparison, ty, &printer.value(&now), &end).text;
            let next = printer
                .value(&Operator::Arithmetic(arithmetic).of([now, Expr::Constant(ty.wrap(step.abs().into()))]))
                .assigned;
            let [opening, closing] = printer.syntax.counted_loop(&LoopHead {
                counter,
                ty,
                start,
                end,
                step: *step,
                test,
                next,
                continues: body.continues(),
            });
            printer.braced(opening, body, false) + &closing
        })
    }

    pub(super) fn condition_loop(
        &mut self,
        ConditionLoop { condition, tests_last, body }: &'a ConditionLoop,
    ) -> String {
        let [opening, closing] = self.syntax.condition_loop(&self.condition(condition), *tests_last, body.continues());
        self.braced(opening, body, false) + &closing
    }

    pub(super) fn switch(&mut self, Switch { subject, arms, otherwise }: &'a Switch) -> String {
        let (ty, head) = (self.type_of(subject), self.syntax.switch(&self.value(subject)));
        self.line(&(head + " {"));
        for arm in arms {
            self.in_block(|printer| {
                let patterns = &printer.patterns(arm, &ty);
                printer.arm(&ArmHead { patterns, falls_through: arm.falls_through }, &arm.body);
            });
        }
        self.arm(&ArmHead { patterns: &[], falls_through: false }, otherwise);
        "}".into()
    }

    fn arm(&mut self, head: &ArmHead<'_>, body: &'a Body) {
        let [opening, closing] = self.syntax.arm(head);
        let last = self.braced(opening, body, false) + &closing;
        self.line(&last);
    }

    /// Declares what the arm binds.
    fn patterns(&mut self, arm: &'a Arm, subject: &Type) -> Vec<String> {
        if subject.shape().is_none() {
            return arm.values.iter().map(|&value| self.syntax.constant(value).text).collect();
        }
        let index = arm.values[0].value() as usize;
        let held = match (&arm.binding, &subject.parts()[index]) {
            (Some(name), held) => Some(self.declare(name, held.clone()).name),
            (None, held) => (*held != Type::UNIT).then(|| "_".into()),
        };
        vec![self.syntax.variant(subject, index, held.map(PrintedExpr::atom).as_ref(), &self.map.types).text]
    }

    pub(super) fn labelled(&mut self, label: &'a Name, body: &'a Body) -> String {
        // A label holds in its whole function in C, and Go refuses one that is never used.
        let printed = format!("out{}", self.block_count);
        let [opening, closing] = if body.goes_to(label) {
            self.syntax.labelled(&printed)
        } else {
            [self.syntax.block(), "}"].map(String::from)
        };
        self.labels.push((label, printed));
        let last = self.braced(opening, body, false) + &closing;
        self.labels.pop();
        last
    }

    pub(super) fn goto(&self, label: &Name) -> String {
        let (_, printed) = self.labels.iter().rfind(|(known, _)| *known == label).expect("the program is valid");
        self.syntax.goto(printed)
    }
}
