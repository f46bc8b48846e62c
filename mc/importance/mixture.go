package importance

import (
	"fmt"
	"math"
	"slices"

	"github.com/mclab-go/mclab/mc"
	"github.com/mclab-go/mclab/mc/internal/vec"
)

// A Mix is a proposal that draws from one of several, and weights by the density of them all.
type Mix[T any] struct {
	parts     []mc.Proposal[T]
	logShares []float64
	cuts      []float64
}

// Mixture returns the proposal whose first draw picks a part, in proportion to the shares. It panics
// unless each part has a positive share.
func Mixture[T any](shares []float64, parts ...mc.Proposal[T]) Mix[T] {
	total := 0.0
	for i, share := range shares {
		if total += share; !(share > 0 && total <= math.MaxFloat64) {
			panic(fmt.Sprintf("importance: Mixture: share %d is %v, and must be positive and finite", i, share))
		}
	}
	if len(parts) == 0 || len(parts) != len(shares) || slices.ContainsFunc(parts, func(p mc.Proposal[T]) bool { return p == nil }) {
		panic(fmt.Sprintf("importance: Mixture: there are %d shares for %d parts, of which there must be some, and none nil", len(shares), len(parts)))
	}
	m, reached := Mix[T]{parts: slices.Clone(parts)}, 0.0
	for i, share := range shares {
		if m.logShares, reached = append(m.logShares, vec.Log(share/total)), reached+share; i+1 < len(shares) {
			m.cuts = append(m.cuts, reached/total)
		}
	}
	return m
}

// Defensive mixes a share of a safe proposal into a bold one. If the safe one is the target, no
// weight can exceed 1/share.
func Defensive[T any](share float64, safe, bold mc.Proposal[T]) Mix[T] {
	if !(share > 0 && share < 1) {
		panic(fmt.Sprintf("importance: Defensive: share is %v, and must lie between 0 and 1", share))
	}
	return Mixture([]float64{share, 1 - share}, safe, bold)
}

// Draw returns a point.
func (m Mix[T]) Draw(r *mc.Rand) T {
	part, _ := slices.BinarySearch(m.cuts, r.Float64())
	return m.parts[part].Draw(r)
}

// LogProb returns the log density of the mixture.
func (m Mix[T]) LogProb(x T) float64 {
	top, sum := math.Inf(-1), 0.0
	for i, part := range m.parts {
		if log := m.logShares[i] + part.LogProb(x); log > top {
			top, sum = log, 1+float64(sum*vec.Exp(top-log))
		} else if !math.IsInf(log, 0) {
			sum += vec.Exp(log - top)
		}
	}
	return top + vec.Log(sum)
}

// Cuts returns the strata that give each part exactly its share of the samples. So
// experiment.StrataAt(mix.Cuts()...) is multiple importance sampling with the balance heuristic.
func (m Mix[T]) Cuts() []float64 { return slices.Clone(m.cuts) }

// Ratio returns the simulation of a part's density over the mixture's. Its mean is 1, so it serves
// as a control: experiment.Control(mix.Ratio(0), 1). The ratios of all the parts are collinear.
func (m Mix[T]) Ratio(part int) func(*mc.Rand) float64 {
	if part < 0 || part >= len(m.parts) {
		panic(fmt.Sprintf("importance: Ratio: there is no part %d among %d, counted from 0", part, len(m.parts)))
	}
	return func(r *mc.Rand) float64 {
		x := m.Draw(r)
		return vec.Exp(m.parts[part].LogProb(x) - m.LogProb(x))
	}
}
