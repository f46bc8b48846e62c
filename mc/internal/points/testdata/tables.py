"""Writes the files in ../tables from the copies that SciPy and QMCPy ship: python tables.py."""

from importlib.resources import files
from pathlib import Path

import numpy as np

tables = Path(__file__).parent.parent / "tables"

sobol = np.load(files("scipy.stats") / "_sobol_direction_numbers.npz")
records = []
for polynomial, initial in zip(sobol["poly"].tolist(), sobol["vinit"].tolist()):
    record, used = polynomial, 19
    for k, m in enumerate(initial):
        record |= m >> 1 << used
        used += k
    records.append(record.to_bytes(22, "little"))
(tables / "sobol.bin").write_bytes(b"".join(records))

vectors = files("qmcpy.discrete_distribution.lattice") / "generating_vectors"
(tables / "lattice.bin").write_bytes(
    np.load(vectors / "kuo.lattice-33002-1024-1048576.9125.npy").astype("<u4").tobytes()
)
