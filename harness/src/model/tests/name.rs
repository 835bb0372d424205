use super::*;

#[test]
fn a_name_is_found_by_its_raw_text() {
    let names = std::collections::BTreeSet::from(["a b", "c"].map(Name::from));
    assert_eq!(["a b", "c", "\"a b\"", ""].map(|text| names.contains(text)), [true, true, false, false]);
}

#[test]
fn type_arguments_go_at_any_depth() {
    for (path, plain) in [
        ("ns::map<K, V>::at<T>", "ns::map::at"),
        ("f<a<b>, c<d<e> > >::g", "f::g"),
        ("ptr<T>::operator->", "ptr::operator->"),
        ("operator>><int>", "operator>>"),
    ] {
        assert_eq!(without_type_arguments(path), plain);
    }
}

#[test]
fn a_qualified_name_takes_its_languages_separator() {
    for (head, name) in
        [("f", "f"), ("f in p.K symbol \"()V\"", "p.K.f"), ("f in ns symbol _Z1f", "ns::f"), ("f in a::b", "a::b::f")]
    {
        assert_eq!(function(&format!("function {head}")).qualified_name().as_str(), name);
    }
}
