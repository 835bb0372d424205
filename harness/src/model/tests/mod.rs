mod canonical;
mod erase;
mod finding;
mod name;
mod range;
mod text;
mod view;

use proptest::prelude::*;

use super::*;
use crate::program::{Case, neutral_tree};
use crate::testing::seeded;

fn golden(text: &str) -> Result<Golden, String> {
    Golden::parse(format!("{GOLDEN_HEADER}{text}").as_bytes()).map_err(|error| error.to_string())
}

fn function(text: &str) -> Function {
    golden(text).unwrap().tree.functions()[0].clone()
}

fn text(function: &Function) -> String {
    let mut text = String::new();
    print_function(&mut text, function, Addresses::Given);
    text.trim().to_owned()
}

fn stack(function: &Function, pc: u64) -> String {
    function.view(Pc(pc)).iter().map(Frame::to_string).collect::<Vec<_>>().join(" < ")
}

fn any_tree() -> impl Strategy<Value = ScopeTree> {
    any::<u64>().prop_map(|seed| neutral_tree(&Case::from_seed(seed).compile().unwrap()))
}
