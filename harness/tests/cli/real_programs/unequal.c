/* In each function the two builds have different values at a call, and neither has false debug information. */
#include <setjmp.h>
#include <stdlib.h>
#include <unistd.h>
#define APART __attribute__((noinline))
volatile int input = 2, sink;
char global[3];
__attribute__((weak)) void note(long value) { sink = (int)value; }
APART int twice(int value) { return value * 2; }

APART void left_over(void) {
    for (int round = 0; round < input; round++) {
        int maybe;
        if (round == 0)
            maybe = 41;
        note(round);
        maybe = input;
        note(maybe);
    }
}
APART void cases(int n) {
    int chosen;
    switch (n) {
    case 0: chosen = 5; /* falls through */
    case 2: note(n); break;
    case 1: case 3: chosen = 6; sink = 1; break;
    case 4: sink = 2; break;
    case 5: sink = 3; break;
    case 6: sink = 4; break;
    }
    chosen = input;
    note(chosen);
}
APART void copies_unset(void) {
    struct { volatile int set, unset; } both;
    both.set = 1;
    int *block = malloc(sizeof *block), from_stack = both.unset, from_heap = *(volatile int *)block;
    note(both.set);
    sink = from_stack + from_heap;
    free(block);
}
APART void addresses(void) {
    long whole = (long)global, low = (long)&addresses & 0xfff, process = getpid();
    char *table = malloc(4096), *bucket = table + low;
    note(0);
    sink = (int)(whole + low + process + (long)bucket);
}
APART void sunk(int n) {
    int doubled = twice(n);
    n = input + 7;
    note(n);
    if (input)
        note(doubled);
}
static jmp_buf target;
APART void leave(void) { longjmp(target, 1); }
APART void returns_twice(void) {
    int changed = 1;
    if (setjmp(target) == 0) {
        changed = input;
        leave();
    }
    note(0);
    sink = changed;
}
APART int logged(int value) {
    note(value);
    return value;
}
APART int sum(int first, int second) { return first + second; }
/* gcc takes the arguments from the right, and clang from the left. */
APART void arguments(void) {
    int index = 0, list[2];
    note(sum(logged(1), logged(2)));
    note(sum(logged(3),
             logged(4)));
    list[index++] = logged(5);
    sink = list[0] + index;
}
int main(void) {
    left_over();
    cases(0);
    cases(input);
    copies_unset();
    addresses();
    sunk(input);
    returns_twice();
    arguments();
    return 0;
}
