/* A pixmap as a PNG file (ISO/IEC 15948) that is quick to write and to read. */
#include "figure/pixmap.h"

#include <arpa/inet.h>
#include <string.h>

#define ZLIB_CONST
#include <zlib.h>

enum { COLOUR_TYPE_RGBA = 6, FILTER_NONE = 0, CHUNK_BYTES = 1 << 15 };

static void put_chunk(FILE *file, const char type[4], const void *bytes, size_t count) {
    const uint32_t length = htonl((uint32_t)count);
    const uint32_t check =
        htonl((uint32_t)crc32(crc32(0, (const Bytef *)type, 4), bytes, (uInt)count));
    fwrite(&length, sizeof length, 1, file);
    fwrite(type, 1, 4, file);
    fwrite(bytes, 1, count, file);
    fwrite(&check, sizeof check, 1, file);
}

static void put_data(FILE *file, z_stream *stream, const uint8_t *bytes, size_t count, int flush) {
    uint8_t chunk[CHUNK_BYTES];
    stream->next_in = bytes;
    stream->avail_in = (uInt)count;
    do {
        stream->next_out = chunk;
        stream->avail_out = sizeof chunk;
        deflate(stream, flush);
        if (stream->avail_out < sizeof chunk)
            put_chunk(file, "IDAT", chunk, sizeof chunk - stream->avail_out);
    } while (stream->avail_out == 0);
}

void pixmap_write(const Pixmap *pixmap, FILE *file) {
    z_stream stream = {0};
    if (deflateInit(&stream, Z_NO_COMPRESSION) != Z_OK)
        return;
    const uint32_t size[2] = {htonl((uint32_t)pixmap->width), htonl((uint32_t)pixmap->height)};
    uint8_t header[13] = {[8] = 8 /* bits of a channel */, COLOUR_TYPE_RGBA};
    memcpy(header, size, sizeof size);
    fputs("\x89PNG\r\n\x1a\n", file);
    put_chunk(file, "IHDR", header, sizeof header);
    const size_t row_bytes = 4 * pixmap->width;
    for (size_t row = 0; row < pixmap->height; row++) {
        put_data(file, &stream, &(uint8_t){FILTER_NONE}, 1, Z_NO_FLUSH);
        put_data(file, &stream, pixmap->pixels + row * row_bytes, row_bytes,
                 row + 1 < pixmap->height ? Z_NO_FLUSH : Z_FINISH);
    }
    deflateEnd(&stream);
    put_chunk(file, "IEND", "", 0);
}
