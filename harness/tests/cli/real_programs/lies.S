/* Each function has a true unwind table, and with -DLIES one that is false in one way. */
#ifdef LIES
#define CHOOSE(truth, lie...) lie
#else
#define CHOOSE(truth, lie...) truth
#endif
#define BEGIN(name) .globl name; .type name, @function; name: .cfi_startproc
#define END(name) .cfi_endproc; .size name, . - name
#define PUSH(register) push register; .cfi_adjust_cfa_offset 8
#define POP(register) pop register; .cfi_adjust_cfa_offset -8
#define MISSED_PUSH push %rax; CHOOSE(.cfi_adjust_cfa_offset 8, ); pop %rax; CHOOSE(.cfi_adjust_cfa_offset -8, )
#define LEAF(name) BEGIN(name); MISSED_PUSH; ret; END(name)

    .text
LEAF(in_handler)
LEAF(in_thread)
LEAF(tail_called)

BEGIN(first_row)
    CHOOSE(, .cfi_def_cfa_offset 16)
    nop
    .cfi_def_cfa_offset 8
    jmp tail_called
END(first_row)

BEGIN(return_address)
    PUSH(%rdi)
    CHOOSE(, .cfi_offset %rip, -16)
    POP(%rdi)
    .cfi_offset %rip, -8
    ret
END(return_address)

BEGIN(wrong_slot)
    PUSH(%r12)
    CHOOSE(.cfi_rel_offset %r12, .cfi_rel_offset %r13), 0
    mov $77, %r12
    POP(%r12)
    .cfi_restore %r12
    .cfi_restore %r13
    ret
END(wrong_slot)

/* Its first caller passes the value that it has in rbx, so the missing rule is right by chance. */
BEGIN(no_rule)
    PUSH(%rbx)
#ifndef LIES
    .cfi_offset %rbx, -16
#endif
    mov %rdi, %rbx
    POP(%rbx)
    .cfi_restore %rbx
    ret
END(no_rule)

BEGIN(by_chance)
    PUSH(%rbx)
    .cfi_offset %rbx, -16
    mov $5, %ebx
    .rept 4
    mov %rbx, %rdi
    call no_rule
    .endr
    mov $6, %edi
    call no_rule
    POP(%rbx)
    ret
END(by_chance)

/* These three are wrong only in a path that is first taken when they have long been running freely. */
BEGIN(rare_branch)
    PUSH(%rdi)
    test %edi, %edi
    jz 1f
    POP(%rdi)
    ret
1:  CHOOSE(.cfi_def_cfa_offset 16, )
    POP(%rdi)
    .cfi_def_cfa_offset 8
    ret
END(rare_branch)

BEGIN(rare_case)
    PUSH(%rdi)
    lea 1f(%rip), %rax
    lea 2f(%rip), %rdx
    test %edi, %edi
    cmovz %rdx, %rax
    jmp *%rax
2:  CHOOSE(, .cfi_def_cfa_offset 24)
    nop
    .cfi_def_cfa_offset 16
1:  POP(%rdi)
    ret
END(rare_case)

BEGIN(rare_part)
    PUSH(%rdi)
    test %edi, %edi
    jz rare_part.cold
3:  POP(%rdi)
    ret
END(rare_part)
BEGIN(rare_part.cold)
    CHOOSE(.cfi_def_cfa_offset 16, )
    jmp 3b
END(rare_part.cold)

/* The loop moves the stack pointer, so a row that is based on that is right in the first round only. */
BEGIN(second_round)
    mov %rsp, %r11
    CHOOSE(.cfi_def_cfa_register %r11, )
    mov $3, %ecx
1:  dec %ecx
    push %rax
    .cfi_remember_state
    .cfi_def_cfa_register %r11
    jnz 1b
    mov %r11, %rsp
    .cfi_restore_state
    .cfi_def_cfa_register %rsp
    ret
END(second_round)

/* The rest are true in both builds. */
BEGIN(own_address)
    call 1f
1:  .cfi_adjust_cfa_offset 8
    POP(%rax)
    ret
END(own_address)

BEGIN(lost_register)
    PUSH(%r14)
    .cfi_undefined %r14
    xor %r14d, %r14d
    dec %r14
    POP(%r14)
    ret
END(lost_register)

BEGIN(changes_r15)
    mov $99, %r15
    ret
END(changes_r15)

BEGIN(other_convention)
    PUSH(%r15)
    .cfi_offset %r15, -16
    call changes_r15
    POP(%r15)
    ret
END(other_convention)

BEGIN(data_in_code)
    mov 1f(%rip), %eax
    ret
1:  .long 0x50505050
END(data_in_code)

    .section .note.GNU-stack, "", @progbits
