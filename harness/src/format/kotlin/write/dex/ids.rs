//! The strings, types, prototypes and methods of a dex file to be written, in the order that the format demands.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::format::kotlin::dex::SMAP_ANNOTATION;
use crate::format::kotlin::write::contents::{ClassContents, PROBE_CLASS, PROBE_METHOD};
use crate::program::Op;

pub const OBJECT: &str = "Ljava/lang/Object;";
pub const ANNOTATION_ELEMENT: &str = "value";

pub struct Ids<'a> {
    pub strings: Vec<Cow<'a, str>>,
    string_indexes: FxHashMap<Cow<'a, str>, u32>,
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

impl<'a> Ids<'a> {
    pub fn collect(image: &'a ClassContents<'_>) -> Self {
        let (class, string) = (format!("L{};", image.class), format!("L{PROBE_CLASS};"));
        let types = [&*class, &*string, OBJECT, SMAP_ANNOTATION, "I", "V"];
        let shorty = |parameters: u32| format!("V{}", "I".repeat(parameters as usize));
        let fixed = [OBJECT, SMAP_ANNOTATION, "I", "V", image.file, PROBE_METHOD, ANNOTATION_ELEMENT, "LL"];
        let mut strings: Vec<Cow<'a, str>> = fixed.into_iter().chain(image.smap.as_deref()).map(Cow::from).collect();
        strings.extend([class.clone().into(), string.clone().into()]);
        for method in &image.methods {
            strings.extend([method.name.as_str().into(), shorty(method.machine.parameters).into()]);
            strings.extend(method.locals.iter().map(|local| Cow::from(&*local.name)));
            let probes = method.operations().filter(|(op, ..)| matches!(op, Op::Probe(_)));
            strings.extend(probes.map(|(_, range, _)| method.probe_name(range).into()));
        }
        // The order is by UTF-16 code units, which differs from that of bytes only beyond ASCII.
        if strings.iter().all(|string| string.is_ascii()) {
            strings.sort_unstable();
        } else {
            strings.sort_unstable_by(|a, b| a.encode_utf16().cmp(b.encode_utf16()));
        }
        strings.dedup();
        let string_indexes = strings.iter().cloned().zip(0..).collect();
        let (prototypes, methods, method_indexes) = Default::default();
        let mut ids =
            Self { strings, string_indexes, types: Vec::new(), prototypes, methods, class: 0, method_indexes };
        ids.types = sorted(&types.map(|descriptor| ids.string(descriptor)));
        ids.class = ids.type_index(&class);

        let defined = image.methods.iter().map(|method| {
            let count = method.machine.parameters;
            let (result, parameters) = (ids.type_index("V"), vec![ids.type_index("I"); count as usize]);
            (ids.class, ids.string(method.name), Prototype { result, parameters, shorty: ids.string(&shorty(count)) })
        });
        let (result, parameters) = (ids.type_index(&string), vec![ids.type_index(OBJECT)]);
        let probe = (result, ids.string(PROBE_METHOD), Prototype { result, parameters, shorty: ids.string("LL") });
        let declared: Vec<(u32, u32, Prototype)> = defined.chain([probe]).collect();
        ids.prototypes = sorted(&declared.iter().map(|(.., prototype)| prototype.clone()).collect::<Vec<_>>());
        let methods: Vec<MethodId> = (declared.into_iter())
            .map(|(class, name, prototype)| MethodId { class, name, prototype: rank(&ids.prototypes, &prototype) })
            .collect();
        ids.methods = sorted(&methods);
        ids.method_indexes = methods.iter().map(|method| rank(&ids.methods, method)).collect();
        ids
    }

    pub fn string(&self, text: &str) -> u32 {
        self.string_indexes[text]
    }

    pub fn type_index(&self, descriptor: &str) -> u32 {
        rank(&self.types, &self.string(descriptor))
    }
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
