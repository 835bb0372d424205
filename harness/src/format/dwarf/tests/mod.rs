mod read;
mod write;

#[test]
#[cfg(feature = "cli")]
fn every_fault_that_it_can_express_is_caught() {
    assert_eq!(crate::suite::tests::faults_erased_by("dwarf"), "wrong-surrounding-scope");
}
