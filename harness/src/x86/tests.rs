use iced_x86::{Decoder, DecoderOptions};

use super::*;
use crate::model::Pc;
use crate::stop::Address;

fn code(bytes: &[u8]) -> MachineCode {
    MachineCode { instructions: Decoder::with_ip(64, bytes, 0x100, DecoderOptions::NONE).into_iter().collect() }
}

fn texts(bytes: &[u8]) -> Vec<String> {
    code(bytes).instructions.iter().map(instruction_text).filter(|text| text != "nop").collect()
}

fn breakpoints(bytes: &[u8]) -> Vec<u64> {
    code(bytes).certain_instructions(Pc(0x100)).iter().map(|pc| pc.0 - 0x100).collect()
}

#[test]
fn data_among_code_gets_no_breakpoint() {
    // `jmp *%rax`, and two cases that only a table leads to.
    assert_eq!(breakpoints(&[0xff, 0xe0, 0x50, 0xc3]), [0, 2, 3]);
    // `mov 1(%rip),%eax; ret`, and the constant that it reads.
    assert_eq!(breakpoints(&[0x8b, 0x05, 1, 0, 0, 0, 0xc3, 0x50, 0x50, 0x50, 0x50]), [0, 6]);
    // A jump over two bytes, of which one is no instruction.
    assert_eq!(
        breakpoints(&[0xeb, 3, 0x50, 0x06, 0x50, 0xc3]).iter().filter(|offset| (2..5).contains(*offset)).count(),
        0
    );
}

#[test]
fn a_callee_is_known_only_if_nothing_else_uses_its_register() {
    let (load, call) = (&[0x48, 0x8b, 0x05, 9, 0, 0, 0][..], &[0xff, 0xd0][..]);
    let callee = |between: &[u8]| {
        let code = code(&[load, between, call].concat());
        code.callee_load(code.instructions.len() - 1).map(|(_, destination)| destination)
    };
    assert_eq!(callee(&[0x48, 0x89, 0xdf]), Some(Destination::StoredAt(Pc(0x110))));
    assert_eq!(callee(&[0x48, 0x89, 0xc7]), None);
    assert_eq!(callee(&[0x74, 0]), None);
}

#[test]
fn a_stub_decodes_as_it_is_meant() {
    let jump = StubJump::To(Address(0x5000));
    let stub = CallStub { fill_routine: Some(Address(0x40)), counter: 8, countdown: Some(0x20), jump };
    assert_eq!(
        texts(&stub.assemble(Address(0x100)).unwrap()),
        ["call 0x40", "incq %gs:8", "subq $1,%gs:0x20", "jae 0x11b", "int3", "jmp 0x5000"]
    );
    assert!(stub.assemble(Address(1 << 40)).is_none());
}

#[test]
fn a_redirected_call_keeps_its_return_address() {
    let through_table = code(&[0xff, 0x15, 0, 0, 0, 0]).instructions[0];
    let bytes = Redirection::of(&through_table).unwrap().assemble(Address(0x100), Address(0x900)).unwrap();
    assert_eq!((bytes.len(), texts(&bytes)), (6, vec!["call 0x900".into()]));
    assert!(Redirection::of(&code(&[0xff, 0xd0]).instructions[0]).is_none());
}

#[test]
fn an_instruction_precedes_another_only_if_no_jump_leads_around_it() {
    // `je +1; nop; nop; ret`, and the same with a jump that only a table knows.
    let (branching, computed) = (code(&[0x74, 1, 0x90, 0x90, 0xc3]), code(&[0x74, 2, 0xff, 0xe0, 0x90, 0xc3]));
    let precedes = |code: &MachineCode, earlier, later| code.always_precedes(Pc(0x100), Pc(earlier), Pc(later));
    assert!(precedes(&branching, 0x100, 0x103) && precedes(&branching, 0x103, 0x104));
    assert!(
        !precedes(&branching, 0x102, 0x103)
            && !precedes(&branching, 0x104, 0x103)
            && !precedes(&computed, 0x104, 0x105)
    );
    let reach = branching.reach(Pc(0x100), |pc| pc == Pc(0x103)).unwrap();
    assert_eq!((reach.barriers, reach.may_leave), (vec![Pc(0x103)], false));
}
