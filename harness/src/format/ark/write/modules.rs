//! Makes each source file an ES module, with the imports and exports that its calls need.

use super::dialect::Imports;
use super::resolve::Resolution;
use super::unit::{Link, Module};
use crate::model::Name;
use crate::program::{FileId, FunctionId, Program};

impl Module {
    pub fn of(program: &Program, resolution: &Resolution, file: FileId, imports: Imports) -> Self {
        let mut module = Self { name: program.files[file.0].clone(), ..Self::default() };
        let is_entry = |id: FunctionId| id.0 + 1 == program.functions.len();
        let is_exported = |&id: &FunctionId| {
            program[id].file == file && (is_entry(id) || resolution.imported.iter().any(|list| list.contains(&id)))
        };
        module.exports = program.function_ids().filter(is_exported).map(|id| program[id].name.clone()).collect();
        for &callee in &resolution.imported[file.0] {
            let (name, source) = (&program[callee].name, &program.files[program[callee].file.0]);
            let request = module.requests.iter().position(|known| known == source).unwrap_or_else(|| {
                module.requests.push(source.clone());
                module.requests.len() - 1
            });
            let link = |here: String| Link { here: here.into(), there: name.clone(), request };
            match imports {
                Imports::Named => module.imports.push(link(name.as_str().into())),
                Imports::Namespace if request < module.namespaces.len() => {}
                Imports::Namespace => module.namespaces.push(format!("module{request}").into()),
                Imports::ReExported => {
                    module.imports.push(link(["_", name].concat()));
                    module.re_exports.push(link([name, "_"].concat()));
                }
            }
        }
        module
    }

    /// The variables that a debugger lists for it. It knows a re-export by the other module's name.
    pub fn variables(&self) -> Vec<Name> {
        let re_exported = self.re_exports.iter().map(|link| &link.there);
        let imported = self.imports.iter().map(|link| &link.here).chain(&self.namespaces);
        let mut variables: Vec<Name> = Vec::new();
        for name in self.exports.iter().chain(re_exported).chain(imported) {
            if !variables.contains(name) {
                variables.push(name.clone());
            }
        }
        variables
    }
}
