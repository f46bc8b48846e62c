package mcmc

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/mclab-go/mclab/mc/internal/gauss"
)

// A metric is a lower triangular L, such that LLᵀ is about the target's covariance. A diagonal one has rows
// of one entry.
type metric struct {
	rows  [][]float64
	dense bool
}

func newMetric(widths []float64, dense bool) metric {
	m := metric{dense: dense}
	for i, width := range widths {
		row := []float64{width}
		if dense {
			row = append(make([]float64, i), width)
		}
		m.rows = append(m.rows, row)
	}
	return m
}

// first is the column at which row i begins.
func (m metric) first(i int) int { return i + 1 - len(m.rows[i]) }

// push adds size·Lp to z.
func (m metric) push(z []float64, size float64, p []float64) {
	for i, row := range m.rows {
		z[i] += float64(size * gauss.Dot(row, p[m.first(i):]))
	}
}

// pull adds size·Lᵀg to p.
func (m metric) pull(p []float64, size float64, g []float64) {
	for i, row := range m.rows {
		force, part := float64(size*g[i]), p[m.first(i):][:len(row)]
		for j, v := range row {
			part[j] += float64(force * v)
		}
	}
}

// whiten replaces z by L⁻¹z.
func (m metric) whiten(z []float64) {
	for i, row := range m.rows {
		z[i] = (z[i] - gauss.Dot(row[:len(row)-1], z[m.first(i):])) / row[len(row)-1]
	}
}

// spread returns the covariance of points, in the shape of a metric. It overwrites them.
func spread(points [][]float64, dense bool) metric {
	n := float64(len(points))
	mean := make([]float64, len(points[0]))
	cov := newMetric(mean, dense)
	for _, z := range points {
		for i, v := range z {
			mean[i] += v / n
		}
	}
	for _, z := range points {
		for i, row := range cov.rows {
			z[i] -= mean[i]
			for j, v := range z[cov.first(i) : i+1] {
				row[j] += z[i] * v / n
			}
		}
	}
	return cov
}

func (m metric) diagonal(i int) float64 { return m.rows[i][len(m.rows[i])-1] }

// refit matches the covariance of some points, which it overwrites. It works in the present metric's units.
//
// Given the gradients there, it takes the geometric mean of that covariance and the inverse of theirs
// (Seyboldt's choice in nutpie). For a normal target that is exact, even from points that are still on their
// way in. Settled points overrule it where it is much too wide, as it is between hard limits.
func (m metric) refit(points, grads [][]float64, settled bool) {
	dim, n := len(m.rows), float64(len(points))
	dense := m.dense && (grads == nil || len(points) > dim+4)
	for _, z := range points {
		m.whiten(z)
	}
	cov := spread(points, dense)
	for i := range dim {
		if !(cov.diagonal(i) > 0 && cov.diagonal(i) < 1e200) {
			return // the chain did not move, or ran away
		}
	}
	if grads != nil {
		for k, g := range grads {
			grads[k] = make([]float64, dim)
			m.pull(grads[k], 1, g)
		}
		mean, ok := geometricMean(cov, spread(grads, dense))
		for i := 0; ok && i < dim; i++ {
			ok = mean.diagonal(i) > 0 && (!settled || mean.diagonal(i) < 4*cov.diagonal(i))
		}
		if ok {
			m.compose(mean)
			return
		}
	}
	// A few imaginary points draw the correlations towards the present ones.
	doubt := float64(dim+4) / (n + float64(dim+4))
	for _, row := range cov.rows {
		for j := range len(row) - 1 {
			row[j] *= 1 - doubt
		}
	}
	m.compose(cov)
}

// geometricMean returns the M for which M·g·M = s.
func geometricMean(s, g metric) (_ metric, ok bool) {
	const ridge = 1e-8
	dim := len(s.rows)
	mean := newMetric(make([]float64, dim), s.dense)
	if !s.dense {
		for i, row := range mean.rows {
			row[0] = math.Sqrt((s.diagonal(i) + ridge) / (g.diagonal(i) + ridge))
		}
		return mean, true
	}
	full := func(m metric) *mat.SymDense {
		a := mat.NewSymDense(dim, nil)
		for i, row := range m.rows {
			for j, v := range row {
				a.SetSym(i, j, v)
			}
			a.SetSym(i, i, m.diagonal(i)*(1+ridge)+ridge)
		}
		return a
	}
	// With s = CCᵀ, M is C·(CᵀgC)^(−½)·Cᵀ.
	var factor mat.Cholesky
	var c mat.TriDense
	var inner, vectors, half mat.Dense
	var eigen mat.EigenSym
	if !factor.Factorize(full(s)) {
		return mean, false
	}
	factor.LTo(&c)
	inner.Product(c.T(), full(g), &c)
	if sum := mat.Sum(&inner); sum-sum != 0 || !eigen.Factorize(mat.NewSymDense(dim, inner.RawMatrix().Data), true) {
		return mean, false
	}
	eigen.VectorsTo(&vectors)
	half.Mul(&c, &vectors)
	values := eigen.Values(nil)
	for k, value := range values {
		weight := 1 / math.Sqrt(max(value, 1e-15*values[dim-1]))
		for i, row := range mean.rows {
			for j := range row {
				row[j] += weight * half.At(i, k) * half.At(j, k)
			}
		}
	}
	return mean, true
}

// compose multiplies L by the Cholesky factor of a covariance, which it overwrites.
func (m metric) compose(cov metric) {
	for i, row := range cov.rows {
		last, variance := len(row)-1, cov.diagonal(i)
		for j := range last {
			row[j] = (row[j] - gauss.Dot(row[:j], cov.rows[j])) / cov.rows[j][j]
		}
		row[last] = math.Sqrt(max(variance-gauss.Dot(row[:last], row), 1e-12*variance))
	}
	for i, row := range m.rows {
		product := make([]float64, len(row))
		for k, v := range row {
			column := m.first(i) + k
			for j, factor := range cov.rows[column] {
				product[cov.first(column)+j-m.first(i)] += float64(v * factor)
			}
		}
		m.rows[i] = product
	}
}
