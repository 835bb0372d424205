/* Lets a program report its own true stacks: each call is recorded as it is made. */
#ifdef __cplusplus
extern "C" {
#endif
void trace_push(const char *function, const char *file, int line);
void trace_pop(void);
/* Prints the caller's pc and the recorded stack. */
#ifdef __clang__
__attribute__((nomerge))
#endif
void trace_print(void);
extern volatile int sink;
#ifdef __cplusplus
}
#endif

#define CALL(call) (trace_push(__func__, __FILE__, __LINE__), (void)(call), trace_pop())
#define PROBE() CALL(trace_print())

/* The name of each function that may keep a frame of its own starts with `outer`. */
#define INLINE inline __attribute__((always_inline))
#define OUTLINE __attribute__((noinline))
