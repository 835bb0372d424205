ALWAYS_INLINE static inline void rowan(Path path2, int x2, int a2, int b2) {
    work(probe(path2, 2));
    work(probe(path2, 3));
    work(probe(path2, 4));
}
