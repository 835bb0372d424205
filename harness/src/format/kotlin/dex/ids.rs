//! The strings, types, prototypes and methods of a dex file to be written, in the order that the format demands.

use std::cmp::Ordering;

use super::SMAP_ANNOTATION;
use crate::format::kotlin::machine::{Image, PROBE_CLASS, PROBE_METHOD};
use crate::program::Op;

pub const OBJECT: &str = "Ljava/lang/Object;";
pub const ANNOTATION_ELEMENT: &str = "value";

pub struct Ids {
    pub strings: Vec<String>,
    /// String indexes.
    pub types: Vec<u32>,
    pub prototypes: Vec<Prototype>,
    pub methods: Vec<MethodId>,
    pub class: u32,
    /// The method index of each of the image's methods, then of the one that probes call.
    pub method_indexes: Vec<u32>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Prototype {
    pub result: u32,
    pub parameters: Vec<u32>,
    pub shorty: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct MethodId {
    pub class: u32,
    pub name: u32,
    pub prototype: u32,
}

impl Ids {
    pub fn collect(image: &Image<'_>) -> Self {
        let (class, string) = (format!("L{};", image.class), format!("L{PROBE_CLASS};"));
        let types = [&*class, &*string, OBJECT, SMAP_ANNOTATION, "I", "V"];
        let shorty = |parameters: u32| format!("V{}", "I".repeat(parameters as usize));
        let fixed = types.into_iter().chain([image.file, PROBE_METHOD, ANNOTATION_ELEMENT, "LL"]);
        let mut strings: Vec<String> = fixed.chain(image.smap.as_deref()).map(String::from).collect();
        for method in &image.methods {
            strings.extend([method.name.as_str().to_owned(), shorty(method.machine.parameters)]);
            strings.extend(method.locals.iter().map(|local| local.name.to_string()));
            let probes = method.operations().filter(|(op, ..)| matches!(op, Op::Probe(_)));
            strings.extend(probes.map(|(_, range, _)| method.probe_name(range)));
        }
        strings.sort_unstable_by(|a, b| compare(a, b));
        strings.dedup();
        let (prototypes, methods, method_indexes) = Default::default();
        let mut ids = Self { strings, types: Vec::new(), prototypes, methods, class: 0, method_indexes };
        ids.types = sorted(&types.map(|descriptor| ids.string(descriptor)));
        ids.class = ids.type_index(&class);

        let own = image.methods.iter().map(|method| {
            let count = method.machine.parameters;
            let (result, parameters) = (ids.type_index("V"), vec![ids.type_index("I"); count as usize]);
            (ids.class, ids.string(method.name), Prototype { result, parameters, shorty: ids.string(&shorty(count)) })
        });
        let (result, parameters) = (ids.type_index(&string), vec![ids.type_index(OBJECT)]);
        let probe = (result, ids.string(PROBE_METHOD), Prototype { result, parameters, shorty: ids.string("LL") });
        let declared: Vec<(u32, u32, Prototype)> = own.chain([probe]).collect();
        ids.prototypes = sorted(&declared.iter().map(|(.., prototype)| prototype.clone()).collect::<Vec<_>>());
        let methods: Vec<MethodId> = (declared.into_iter())
            .map(|(class, name, prototype)| MethodId { class, name, prototype: rank(&ids.prototypes, &prototype) })
            .collect();
        ids.methods = sorted(&methods);
        ids.method_indexes = methods.iter().map(|method| rank(&ids.methods, method)).collect();
        ids
    }

    pub fn string(&self, text: &str) -> u32 {
        self.strings.partition_point(|known| compare(known, text).is_lt()) as u32
    }

    pub fn type_index(&self, descriptor: &str) -> u32 {
        rank(&self.types, &self.string(descriptor))
    }
}

/// By UTF-16 code units, which differs from the order of bytes only beyond ASCII.
fn compare(a: &str, b: &str) -> Ordering {
    if a.is_ascii() || b.is_ascii() { a.cmp(b) } else { a.encode_utf16().cmp(b.encode_utf16()) }
}

fn sorted<T: Clone + Ord>(items: &[T]) -> Vec<T> {
    let mut items = items.to_vec();
    items.sort_unstable();
    items.dedup();
    items
}

fn rank<T: Ord>(sorted: &[T], item: &T) -> u32 {
    sorted.partition_point(|other| other < item) as u32
}
