"""Packs Joe and Kuo's table of Sobol direction numbers: python pack.py < new-joe-kuo-6.21201 > joe-kuo.bin

The result is a string of bits, lowest first. A row `d s a m1 ... ms` takes 5 bits for s, s - 1 for a, and k - 1 for
each mk, without its last bit, which is always 1.
"""

import sys


def bits(number: int, count: int) -> str:
    return "".join(str(number >> place & 1) for place in range(count))


def pack_row(row: str) -> str:
    _, degree, inner, *initial = map(int, row.split())
    return bits(degree, 5) + bits(inner, degree - 1) + "".join(bits(m >> 1, k) for k, m in enumerate(initial))


if __name__ == "__main__":
    packed = "".join(pack_row(row) for row in sys.stdin.readlines()[1:])
    sys.stdout.buffer.write(int(packed[::-1], 2).to_bytes((len(packed) + 7) // 8, "little"))
