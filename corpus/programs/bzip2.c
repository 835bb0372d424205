/* Packs and unpacks a long and a short text, which are sorted in different ways. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bzlib.h"
#include "text.h"

static char text[70000], packed[80000], unpacked[sizeof text];

void bz_internal_error(int code) { exit(code); }

int main(void) {
    fill_with_text(text, sizeof text);
    for (int small = 0; small <= 1; small++) {
        unsigned length = small ? 3000 : sizeof text, packed_size = sizeof packed, size = sizeof unpacked;
        if (BZ2_bzBuffToBuffCompress(packed, &packed_size, text, length, 1, 0, 0) != BZ_OK ||
            BZ2_bzBuffToBuffDecompress(unpacked, &size, packed, packed_size, small, 0) != BZ_OK ||
            memcmp(text, unpacked, size))
            return 1;
        printf("%u\n", packed_size);
    }
    return 0;
}
