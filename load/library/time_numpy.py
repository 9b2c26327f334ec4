"""Times NumPy for library/numpy.ts. Arguments: the source's type, its size in bytes, and a scale.

Reads the source from standard input and prints the result's SHA-256. Then each line asks for one round's GB/s.
"""

import hashlib
import sys
import time

import numpy as np

size = int(sys.argv[2])
source = np.frombuffer(sys.stdin.buffer.read(size), sys.argv[1])
scale = np.float32(sys.argv[3])
out = np.empty(len(source), np.float32)


def run() -> None:
    if scale == 1:
        np.copyto(out, source)
    else:
        np.multiply(source, scale, out=out)


run()
print(hashlib.sha256(out).hexdigest(), flush=True)
batch = max(1, 2**20 // size)
for _ in sys.stdin.buffer:
    runs, start = 0, time.perf_counter()
    while time.perf_counter() - start < 0.08:
        for _ in range(batch):
            run()
        runs += batch
    print(size * runs / (time.perf_counter() - start) / 1e9, flush=True)
