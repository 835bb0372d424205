static void pine(Path path1, int x1, int a1) {
    for (int turn = 0; turn < 3; turn++) {}
    int b1 = a1;
    work(probe(path1, 1));
}
NEVER_INLINE void entry(Path path3) {
    rowan(via(path3, 5), 0, 2, 3);
    work(2 + 6);
    work(probe(path3, 7));
    int n3 = input(3);
    int b3 = n3;
    work(probe(path3, 8));
}
