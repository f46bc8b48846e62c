"""Writes chains.json: python chains.py > chains.json, with ArviZ."""

import json
import sys

import numpy as np
from arviz_stats.base import array_stats

generator = np.random.default_rng(1)


def autoregression(chains, n, coefficient):
    x = generator.standard_normal((chains, n))
    for t in range(1, n):
        x[:, t] += coefficient * x[:, t - 1]
    return x


cases = []
for name, x in {
    "independent": autoregression(4, 200, 0),
    "odd length": autoregression(3, 301, 0.7),
    "slow": autoregression(2, 1500, 0.995),
    "negative": autoregression(4, 200, -0.6),
    "ties": np.round(autoregression(4, 201, 0.5)),
    "apart": autoregression(4, 300, 0.3) + np.arange(4)[:, None],
    "unequal spreads": autoregression(2, 200, 0.2) * np.array([[1], [4]]),
    "heavy tails": generator.standard_cauchy((4, 150)),
    "short": autoregression(4, 5, 0),
    "quite short": autoregression(4, 13, 0.4),
    "one stuck": np.vstack([autoregression(3, 100, 0.1), np.full(100, 0.3)]),
}.items():
    x = np.round(x, 4)
    cases.append(
        {
            "Name": name,
            "Chains": x.tolist(),
            "RHat": float(array_stats.rhat(x)),
            "Bulk": float(array_stats.ess(x, method="bulk")),
            "Tail": float(array_stats.ess(x, method="tail", prob=(0.05, 0.95))),
            "MCSE": float(array_stats.mcse(x, method="mean")),
            "Lag3": float(array_stats.autocorr(x[0])[3]),
        }
    )
json.dump(cases, sys.stdout, separators=(",", ":"))
print()
