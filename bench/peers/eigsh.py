"""Usage: eigsh.py K M COUNT TOLERANCE. Times SciPy's eigsh with shift-and-invert at zero.

The matrices are in the layout of harness/system-file.js. The answer is one line of JSON.
"""
import json
import sys
import time

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.linalg import eigsh


def read(path):
    with open(path, "rb") as file:
        rows, columns, entries, _ = np.fromfile(file, np.int32, 4)
        indptr = np.fromfile(file, np.int32, rows + 1)
        indices = np.fromfile(file, np.int32, entries)
        data = np.fromfile(file, np.float64, entries)
    return csr_matrix((data, indices, indptr), (rows, columns)).tocsc()


K, M = read(sys.argv[1]), read(sys.argv[2])
wall, cpu = time.perf_counter(), time.process_time()
values, _ = eigsh(K, int(sys.argv[3]), M, sigma=0, tol=float(sys.argv[4]))
wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
print(json.dumps({"wall": 1000 * wall, "cpu": 1000 * cpu, "values": sorted(values)}))
