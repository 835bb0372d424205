/* Packs and unpacks a text at several levels. */
#include <stdio.h>
#include <string.h>

#include "text.h"
#include "zlib.h"

static char text[70000], packed[80000], unpacked[sizeof text];

int main(void) {
    fill_with_text(text, sizeof text);
    for (int level = 0; level <= 9; level += 3) {
        uLongf packed_size = sizeof packed, size = sizeof unpacked;
        if (compress2((Bytef *)packed, &packed_size, (Bytef *)text, sizeof text, level) != Z_OK ||
            uncompress((Bytef *)unpacked, &size, (Bytef *)packed, packed_size) != Z_OK || memcmp(text, unpacked, size))
            return 1;
        printf("%lu %lx\n", packed_size, crc32(0, (Bytef *)packed, (uInt)packed_size));
    }
    return 0;
}
