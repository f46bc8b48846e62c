package mc

import (
	"math"

	"github.com/mclab-go/mclab/mc/dist"
	"github.com/mclab-go/mclab/mc/internal/engine"
)

// A Proposal draws points, and knows its own density exactly. The laws of package dist are
// proposals, and package importance mixes and fits them.
type Proposal[T any] interface {
	Draw(*Rand) T
	LogProb(T) float64
}

// Importance sets up the estimation of the mean of f under a target density, from points of a
// proposal that are weighted by the ratio of the densities. The proposal must reach wherever f and
// the target are not 0. If the target is not normalised, the result is the integral of f times it.
// The functions must not keep the point, and f is not called where the target's logarithm is −Inf.
func Importance[T any](f, logTarget func(T) float64, proposal Proposal[T]) Experiment {
	e := Experiment{settings: engine.Defaults(), outputs: []string{"", ""}, unreported: []int{1}, weighted: true}
	e.newRow = func() rowFunc {
		draw := reusing(proposal)
		return func(r *Rand, row []float64) float64 {
			x := draw(r)
			logWeight := logTarget(x)
			if row[0] = 0; !math.IsInf(logWeight, -1) {
				logWeight -= proposal.LogProb(x)
				row[0] = f(x)
			}
			return logWeight
		}
	}
	return e.unless(f == nil || logTarget == nil || proposal == nil, "Importance needs a function, a target and a proposal, and one is nil")
}

// reusing spares a vector law its allocation.
func reusing[T any](proposal Proposal[T]) func(*Rand) T {
	if vector, ok := any(proposal).(dist.Vector); ok {
		x := make([]float64, vector.Dim())
		return any(func(r *Rand) []float64 { vector.Fill(r, x); return x }).(func(*Rand) T)
	}
	return proposal.Draw
}

// SelfNormalised divides an [Importance] estimate by the mean weight, so that the target need be
// known only up to a constant. The proposal must then reach all of the target.
func (e Experiment) SelfNormalised() Experiment {
	e.normalised = true
	return e.unless(!e.weighted, "SelfNormalised is for the weights of Importance, and this experiment has none")
}
