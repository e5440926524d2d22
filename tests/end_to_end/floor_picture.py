"""A floor plan for the fingerprint template's two corridors."""
import struct
import zlib

SETTING = "site.floor_plan={image: floor.png, metres_per_pixel: 0.25, origin: [-3, -5]}"


def floor_png():
    def shade(x, y):
        return 255 if (-1 < x < 26 and -2 < y < 2) or (22 < x < 26 and -2 < y < 19) else 190

    def chunk(kind, data):
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))

    width, height = 128, 104
    rows = b"".join(b"\0" + bytes(shade(column / 4 - 3, 21 - row / 4) for column in range(width)) for row in range(height))
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0)) +
            chunk(b"IDAT", zlib.compress(rows)) + chunk(b"IEND", b""))
