/* Fills a buffer with words that repeat, as text does. */
static void fill_with_text(char *buffer, unsigned size) {
    static const char *const words[] = {"frame ", "scope ", "inline ", "variable\n", "0x7ffe ", "aaaaaaaaaaaa", "pc "};
    unsigned state = 1;
    for (unsigned at = 0; at < size;) {
        state = state * 1103515245 + 12345;
        for (const char *letter = words[(state >> 16) % 7]; *letter && at < size; letter++)
            buffer[at++] = (state >> 8) % 23 ? *letter : (char)(state >> 20);
    }
}
