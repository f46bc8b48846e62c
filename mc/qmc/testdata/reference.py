"""Writes reference.json: python reference.py > reference.json, with SciPy and QMCPy."""

import json
import sys

import numpy as np
import qmcpy
from scipy.stats import qmc

far = qmc.Sobol(21201, scramble=False, bits=32).random(1024)
long = qmc.Sobol(40, scramble=False, bits=32)
long.fast_forward(2**20 + 12345)
cloud = np.random.default_rng(1).random((40, 3))
json.dump(
    {
        "Sobol": qmc.Sobol(12, scramble=False).random(64).tolist(),
        # A checksum of every dimension.
        "SobolSum": float((far * np.outer(np.arange(1024) % 7 + 1, np.arange(21201) % 11 + 1)).sum()),
        "SobolLate": long.random(1)[0].tolist(),
        "Halton": qmc.Halton(12, scramble=False).random(60).tolist(),
        "Lattice": qmcpy.Lattice(6, randomize=False).gen_samples(32, warn=False).tolist(),
        "Cloud": cloud.tolist(),
        "Discrepancies": [qmc.discrepancy(cloud, method=m) for m in ("L2-star", "CD", "WD", "MD")],
    },
    sys.stdout,
)
print()
