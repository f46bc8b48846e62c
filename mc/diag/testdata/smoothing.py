"""Writes smoothing.json: python smoothing.py > smoothing.json, with ArviZ."""

import json
import sys

import numpy as np
from arviz_stats.base import array_stats

generator = np.random.default_rng(1)
cases = []
for n, shape in ((30, 0.4), (100, 0.8), (225, 0.1), (226, 1.3), (1000, 0.6), (1000, -0.3)):
    log_weights = np.round(shape * generator.exponential(size=n) - 500, 6)
    smoothed, k = array_stats.psislw(-log_weights)  # it takes log likelihoods, and negates them
    cases.append({"LogWeights": log_weights.tolist(), "Smoothed": smoothed.tolist(), "K": float(k)})
json.dump(cases, sys.stdout)
print()
