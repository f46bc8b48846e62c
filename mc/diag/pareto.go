package diag

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// FitPareto fits a generalised Pareto distribution to the amounts by
// which the largest values of a sample exceed a threshold. The sample has a
// finite variance only if k < ½, and a finite mean only if k < 1.
//
// It is the estimator of Zhang and Stephens, Technometrics 51 (2009), with k
// drawn towards ½ by ten imaginary values, as in Vehtari and others, "Pareto
// smoothed importance sampling", JMLR 25 (2024). It needs six values, and their
// first quartile above the least.
func FitPareto(excess []float64) (k, scale float64) {
	x := slices.Sorted(slices.Values(excess))
	n := float64(len(x))
	if len(x) < 6 || !(x[0] >= 0 && x[int(n/4+0.5)-1] > x[0]) || math.IsInf(x[len(x)-1], 0) {
		return math.NaN(), math.NaN()
	}
	unit := x[len(x)-1]
	for i := range x {
		x[i] /= unit
	}
	shape := func(theta float64) float64 {
		sum := 0.0
		for _, v := range x {
			sum += math.Log1p(-theta * v)
		}
		return sum / n
	}
	// The posterior mean of θ = −k/scale over a grid.
	quartile := x[int(n/4+0.5)-1]
	grid := make([]float64, 30+int(math.Sqrt(n)))
	logLikelihood := make([]float64, len(grid))
	for j := range grid {
		grid[j] = 1 + (1-math.Sqrt(float64(len(grid))/(float64(j)+0.5)))/(3*quartile)
		kj := shape(grid[j])
		logLikelihood[j] = n * (math.Log(-grid[j]/kj) - kj - 1)
	}
	theta, logTotal := 0.0, floats.LogSumExp(logLikelihood)
	for j := range grid {
		theta += grid[j] * math.Exp(logLikelihood[j]-logTotal)
	}
	k = shape(theta)
	return (n*k + 10*0.5) / (n + 10), -k / theta * unit
}
