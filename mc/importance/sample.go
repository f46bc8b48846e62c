// Package importance keeps weighted draws, and builds proposals for [mc.Importance].
//
//	weighted, err := importance.Sample(logPosterior, dist.Student(5, 0, 1)).Run()
//	mean, err := weighted.Of(math.Abs).Mean()
//
// [Mixture] and [Defensive] combine proposals. [Adapt] fits one to a target, and [CrossEntropy] to a rare event.
package importance

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mclab-go/mclab/mc"
	"github.com/mclab-go/mclab/mc/internal/engine"
	"github.com/mclab-go/mclab/mc/internal/stored"
)

const mostPoints = 1 << 28

// A Sampling is a target, a proposal and the way to draw from them. Make one with [Sample].
type Sampling[T any] struct {
	settings  engine.Settings
	logTarget func(T) float64
	proposal  mc.Proposal[T]
}

// Sample sets up the drawing of points that are kept, with their weights. They are those that
// [mc.Importance] uses under the same seed. The target need not be normalised.
func Sample[T any](logTarget func(T) float64, proposal mc.Proposal[T]) Sampling[T] {
	return Sampling[T]{engine.Defaults(), logTarget, proposal}
}

// N sets the number of points, from 2 to 2²⁸.
func (s Sampling[T]) N(n int) Sampling[T] { s.settings.N = n; return s }

// Seed chooses the random numbers. Different seeds give independent results.
func (s Sampling[T]) Seed(seed uint64) Sampling[T] { s.settings.Seed = seed; return s }

// Workers sets the number of goroutines; 0 means one for each core.
func (s Sampling[T]) Workers(n int) Sampling[T] { s.settings.Workers = n; return s }

// Level sets the confidence level of the intervals that the points will give.
func (s Sampling[T]) Level(level float64) Sampling[T] { s.settings.Level = level; return s }

// Named labels the result in tables, figures and errors.
func (s Sampling[T]) Named(name string) Sampling[T] { s.settings.Name = name; return s }

// Run makes the draws.
func (s Sampling[T]) Run() (Weighted[T], error) { return s.RunContext(context.Background()) }

// RunContext is like Run, but stops when ctx ends and returns the first points, marked as partial.
func (s Sampling[T]) RunContext(ctx context.Context) (Weighted[T], error) {
	w, _, err := s.draw(ctx, nil)
	if err == nil {
		err = w.diagnose()
	}
	if err != nil {
		return Weighted[T]{}, s.settings.Wrap("importance", err)
	}
	return w, nil
}

// draw also gives the score of each point of positive weight, if there is a score.
func (s Sampling[T]) draw(ctx context.Context, score func(T) float64) (w Weighted[T], scores []float64, err error) {
	n, seed, done := s.settings.N, s.settings.ActualSeed(), 0
	if err := s.settings.Validate(2); err != nil {
		return w, nil, err
	} else if s.logTarget == nil || s.proposal == nil {
		return w, nil, errors.New("the target or the proposal is nil")
	} else if n > mostPoints {
		return w, nil, fmt.Errorf("at most 2²⁸ points can be kept, and N is %d; mc.Importance needs no memory for them", n)
	}
	points, logWeights := make([]T, n), make([]float64, n)
	if score != nil {
		scores = make([]float64, n)
	}
	partial, err := engine.Run(ctx, engine.Job[struct{}]{
		Label: s.settings.Name, Pieces: engine.Plain.Blocks(n), Workers: s.settings.Workers,
		NewWorker: func() func(*engine.Task, *struct{}) error {
			r := new(mc.Rand)
			return func(task *engine.Task, _ *struct{}) error {
				block := engine.Plain.BlockAt(task.Piece, n)
				r.Reset(seed, uint64(block.Index))
				for i := block.First; i < block.End() && !task.Stop.Load(); i++ {
					task.Unit, task.Number = "sample", i
					x := s.proposal.Draw(r)
					if points[i], logWeights[i] = x, s.logTarget(x); !math.IsInf(logWeights[i], -1) {
						logWeights[i] -= s.proposal.LogProb(x)
						if score != nil {
							scores[i] = score(x)
						}
					}
					if !(logWeights[i] <= math.MaxFloat64) {
						return fmt.Errorf("the log weight of sample %d is %v: the log densities must be numbers, and the proposal's finite at its own draws", i, logWeights[i])
					} else if score != nil && math.IsNaN(scores[i]) {
						return fmt.Errorf("the score of sample %d is NaN", i)
					}
					r.NextSample()
				}
				return nil
			}
		},
		Deliver: func(piece int, _ *struct{}) float64 {
			done = engine.Plain.BlockAt(piece, n).End()
			return float64(done) / float64(n)
		},
	})
	return Weighted[T]{
		Name: s.settings.Name, Points: points[:done:done], LogWeights: logWeights[:done:done],
		Level: s.settings.Level, Seed: seed, Partial: partial, Format: stored.Format,
	}, scores, err
}
