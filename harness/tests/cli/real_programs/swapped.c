/* Swapping the names KIND_one and KIND_two in the debug information gives each the other's location. */
#include <pthread.h>
#include <stdlib.h>
#define APART __attribute__((noinline))
volatile int input = 3, other = 4, sink;
__attribute__((weak)) void note(long value) { sink = (int)value; }
void (*volatile pointer_to_note)(long) = note;

APART void plain(int n) {
    int plain_one = n * 3, plain_two = n * 5;
    note(0);
    note(plain_one + plain_two * input);
    sink = plain_one ^ plain_two;
}
static inline __attribute__((always_inline)) void inner(int inner_one, int inner_two) {
    note(0);
    sink = inner_one * input + inner_two;
}
APART void outer(void) { inner(input, other); }
APART void null(int *null_one, int *null_two) {
    note(0);
    sink = (null_one != 0) * input + (null_two != 0);
}
APART void heap(char *heap_one, char *heap_two) {
    note(0);
    sink = *heap_one * input + *heap_two;
}
APART void real(void) {
    double real_one = 0.5, real_two = 1.5;
    note(0);
    sink = (int)(real_one * input + real_two);
}
APART void indirect(int indirect_one, int indirect_two) {
    pointer_to_note(0);
    sink = indirect_one * input + indirect_two;
}
/* The two differ only after a million calls. */
APART void late(int late_one, int late_two) {
    note(0);
    sink = late_one * input + late_two;
}
APART void *thread(void *unused) {
    int thread_one = input, thread_two = other;
    note(0);
    sink = thread_one * input + thread_two;
    return unused;
}
int main(void) {
    char *block = calloc(64, 1);
    pthread_t id;
    plain(input);
    outer();
    null(input ? 0 : (int *)block, (int *)block);
    heap(block + input, block + 2 * input);
    real();
    indirect(input, input + 1);
    for (int i = 0; i < 3000000; i++)
        late(i, i + (i > 1000000));
    pthread_create(&id, 0, thread, 0);
    return pthread_join(id, 0);
}
