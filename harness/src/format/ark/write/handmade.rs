//! Files whose code and line programs a test gives byte by byte.

pub use super::container::seal;
use super::container::write;
use super::dialect::ResolvedDialect;
use super::line_program::LineProgram;
use super::unit::{Entity, Method, Module, Try, Unit};
use crate::bytes::ByteWriter;
use crate::format::ark::names::TOP_LEVEL;
use crate::program::Dialect;

/// An operand in a line program's pool.
#[derive(Clone, Copy)]
pub enum PoolOperand {
    Number(u32),
    Text(&'static str),
}

/// A module `m` whose methods each have four registers and three arguments.
pub struct HandmadeFile {
    unit: Unit,
    programs: Vec<(Vec<u8>, Vec<PoolOperand>)>,
}

impl HandmadeFile {
    /// Starts with the top level.
    pub fn new(code: &[u8]) -> Self {
        let modules = vec![Module { name: "m".into(), ..Module::default() }];
        let unit = Unit { modules, methods: Vec::new(), regions: vec![Vec::new()] };
        let mut handmade = Self { unit, programs: Vec::new() };
        handmade.push_method(TOP_LEVEL, code);
        handmade
    }

    fn push_method(&mut self, name: &str, code: &[u8]) {
        let method = Method { stored_name: name.into(), registers: 4, arguments: 3, ..Method::default() };
        self.unit.methods.push(Method { code: code.into(), ..method });
        self.programs.push((vec![0x09, 0x00], vec![PoolOperand::Text("m.ts")]));
    }

    /// Adds a method under the next id.
    pub fn method(mut self, name: &str, code: &[u8]) -> Self {
        self.unit.regions[0].push(Entity::Method(self.unit.methods.len()));
        self.push_method(name, code);
        self
    }

    /// Adds an environment's names under the next id.
    pub fn names(mut self, names: &[&str]) -> Self {
        self.unit.regions[0].push(Entity::SlotNames(names.iter().map(|&name| name.into()).collect()));
        self
    }

    /// Gives the latest method its line program.
    pub fn program(mut self, opcodes: &[u8], pool: &[PoolOperand]) -> Self {
        *self.programs.last_mut().unwrap() = (opcodes.into(), pool.into());
        self
    }

    /// Gives the latest method a try.
    pub fn guarded(mut self, start: u32, end: u32, handler_start: u32) -> Self {
        let guarded = Try { start, end, handler_start, handler_end: handler_start + 1 };
        self.unit.methods.last_mut().unwrap().tries.push(guarded);
        self
    }

    pub fn module(mut self, name: &str, exports: &[&str]) -> Self {
        let exports = exports.iter().map(|&name| name.into()).collect();
        self.unit.modules[0] = Module { name: name.into(), exports, ..Module::default() };
        self
    }

    /// Lays the module out as a build without merging does.
    pub fn unmerged(mut self, export: &str) -> Self {
        self.unit.modules[0].name = "_GLOBAL".into();
        let holder = Module { name: "_ESModuleRecord".into(), exports: vec![export.into()], ..Module::default() };
        self.unit.modules.push(holder);
        self
    }

    pub fn bytes(&self) -> Vec<u8> {
        let bytes = write(&self.unit, ResolvedDialect::of(&Dialect::new()), |output, index| {
            let (opcodes, operands) = &self.programs[index];
            let mut pool = ByteWriter::default();
            for operand in operands {
                pool.uleb(match *operand {
                    PoolOperand::Number(number) => number,
                    PoolOperand::Text(text) => output.string(text),
                });
            }
            let mut program = LineProgram { opcodes: ByteWriter::default(), pool };
            program.opcodes.raw(opcodes);
            Ok(program)
        });
        bytes.unwrap()
    }
}
