package mc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/mclab-go/mclab/internal/cell"
	"github.com/mclab-go/mclab/internal/numfmt"
	"github.com/mclab-go/mclab/mc/internal/engine"
	"github.com/mclab-go/mclab/mc/internal/ledger"
	"github.com/mclab-go/mclab/mc/internal/points"
	"github.com/mclab-go/mclab/mc/internal/tally"
)

const (
	defaultLimit  = 1 << 30 // on the samples that a tolerance may take
	leastToStop   = 512
	pilotUnits    = 64
	neymanCaution = 0.1 // the share of samples spread in proportion, whatever the pilot saw
)

var errBudget = errors.New("the budget was spent")

// A run is an experiment under way.
type run struct {
	Experiment
	source   source
	targets  []int
	perUnit  int       // evaluations: 2 for pairs
	shares   []float64 // the probability of each group
	plan     plan
	started  time.Time
	identity int // see design
	progress
	kept  progress // at the end of the last stage that a larger run would have too
	ahead bool     // of kept; otherwise that is out of date
}

// progress is what a run has found so far.
type progress struct {
	book       *ledger.Ledger
	traces     [][]Checkpoint // for each target
	allocation []float64      // the share of the units that each stratum gets
	piloted    int            // evaluations
	probe      []float64      // the sums of the first blocks, by which Continue knows the simulation
}

func (e Experiment) newRun(targets []int) *run {
	r := &run{Experiment: e, source: newSource(e.settings, e.generator), targets: targets, perUnit: 1, shares: []float64{1}, started: time.Now()}
	if e.paired {
		r.perUnit = 2
	}
	if e.set != nil {
		r.shares = slices.Repeat(r.shares, e.set.Replicates())
	} else if e.edges != nil {
		r.shares = nil
		for h, hi := range e.edges[1:] {
			r.shares = append(r.shares, hi-e.edges[h])
		}
	}
	r.progress, r.identity = r.noProgress(), r.design()
	return r
}

func (r *run) noProgress() progress {
	shape := ledger.Shape{Width: r.width(), Paired: r.paired, Groups: len(r.shares), Replicated: r.set != nil}
	if r.weighted {
		shape.Weighted = len(r.outputs)
	}
	return progress{book: ledger.New(shape), traces: make([][]Checkpoint, len(r.targets)), allocation: r.shares}
}

// isPlain reports whether each evaluation gives one number, and is independent of the others.
func (r *run) isPlain() bool { return r.isOneSequence() && !r.paired && r.width() == 1 }

func (r *run) isOneSequence() bool { return r.set == nil && r.edges == nil }

func (r *run) hasTolerance() bool { return r.absolute > 0 || r.relative > 0 }

func (r *run) evaluations() int { return r.book.Rows[0].N + r.piloted }

func (e Experiment) run(ctx context.Context, targets []int) ([]Estimate, error) {
	if e.budget > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeoutCause(ctx, e.budget, errBudget)
		defer cancel()
	}
	r := e.newRun(targets)
	if !e.hasN && e.budget > 0 {
		r.settings.N = min(1<<53, math.MaxInt/2)
	} else if !e.hasN && r.hasTolerance() {
		r.settings.N = defaultLimit
	}
	var err error
	if e.earlier != nil {
		err = r.resume(ctx)
	} else if e.neyman {
		err = r.pilot(ctx)
	}
	if err == nil {
		err = r.makePlan()
	}
	if err != nil {
		return nil, err
	}
	stopped, err := r.execute(ctx)
	if err != nil {
		return nil, err
	}
	return r.conclude(stopped && (context.Cause(ctx) != errBudget || cell.Interrupted()), !stopped)
}

// needs says why N is too small, if it is.
func (r *run) needs(units int, why string) error {
	if least := units*r.perUnit + r.piloted; r.settings.N < least {
		//lint:ignore ST1005 N is the name of the setting.
		return fmt.Errorf("N is %d, and must be at least %s %s", r.settings.N, numfmt.Count(least), why)
	}
	return nil
}

func (r *run) makePlan() error {
	groups, units := len(r.shares), (r.settings.N-r.piloted)/r.perUnit
	layout, final := engine.Plain, []int{units}
	var share func(average int) []int
	err := r.needs(2+len(r.controls), "for an error bar with "+r.technique())
	if r.set != nil {
		share = func(average int) []int { return slices.Repeat([]int{average}, groups) }
		if layout, final = replicateLayout, share(r.set.Round(units/groups)); !r.set.Extends() {
			share = nil
		}
		err = r.needs(groups*r.set.Least(), fmt.Sprintf("for %d replicates of %v", groups, r.set))
	} else if r.edges != nil {
		share = func(average int) []int { return allocate(average*groups, r.allocation) }
		layout, final = strataLayout, allocate(units, r.allocation)
		err = r.needs((2+len(r.controls))*groups, fmt.Sprintf("so that none of the %d strata is empty or lacks an error bar", groups))
	}
	if err != nil {
		return err
	}
	done := make([]int, groups)
	for g := range done {
		if done[g] = r.book.Units(g); done[g] > final[g] {
			return fmt.Errorf("the run to continue has used %s samples, which is more than N allows", numfmt.Count(r.evaluations()))
		}
	}
	r.plan = newPlan(layout, done, final, share)
	return nil
}

// pilot finds Neyman's allocation, on random numbers of its own.
func (r *run) pilot(ctx context.Context) error {
	groups := len(r.shares)
	if err := r.needs((pilotUnits+2)*groups, fmt.Sprintf("for a pilot of %d in each of the %d strata", pilotUnits, groups)); err != nil {
		return err
	}
	e := r.Experiment
	e.settings.Seed, e.absolute, e.relative, e.budget = points.Key(e.settings.Seed, -2), 0, 0, 0
	p := e.newRun(r.targets[len(r.targets)-1:])
	p.plan = newPlan(strataLayout, make([]int, groups), slices.Repeat([]int{pilotUnits}, groups), nil)
	if _, err := p.execute(ctx); err != nil {
		return fmt.Errorf("in the pilot: %w", err)
	}
	f, err := p.fit(p.book.Means(p.shares), p.targets[0])
	total := 0.0
	for h, part := range f.spread.Parts {
		total += float64(r.shares[h] * part.StdDev)
	}
	if r.piloted = p.evaluations(); total > 0 && total <= math.MaxFloat64 && !f.spread.Flat {
		r.allocation = make([]float64, groups)
		for h, part := range f.spread.Parts {
			r.allocation[h] = r.shares[h] * (neymanCaution + float64((1-neymanCaution)*(part.StdDev/total)))
		}
	}
	return err
}

// execute does the plan until a stopping rule is met. If it is stopped before that, the progress
// is that of the last whole stage.
func (r *run) execute(ctx context.Context) (stopped bool, err error) {
	inStage := false // the groups do not have their shares
	nearness, book := 0.0, r.book
	if r.book.Rows[0].N > 0 {
		nearness, err = r.review(false)
	}
	if r.plan.pieces == 0 || nearness >= 1 || err != nil {
		return false, err
	}
	stopped, runErr := engine.Run(ctx, engine.Job[ledger.Entry]{
		Label: r.settings.Name, Pieces: r.plan.pieces, Workers: r.source.workers,
		NewWorker: func() func(*engine.Task, *ledger.Entry) error {
			w := r.newWorker()
			return func(task *engine.Task, entry *ledger.Entry) error {
				group, block, _ := r.plan.at(task.Piece)
				return w.do(task, book, group, block, entry)
			}
		},
		Deliver: func(piece int, entry *ledger.Entry) float64 {
			group, block, stage := r.plan.at(piece)
			regular := block.End() == r.plan.layout.Floor(block.End())
			if !r.isOneSequence() {
				regular = !r.plan.ragged || stage < len(r.plan.stages)-1
			}
			if !inStage && (!regular || !r.isOneSequence()) {
				r.keep()
			}
			r.book.Add(group, block.Index, entry)
			if group == 0 && regular && block.End() <= probedUnits && len(r.probe) == 2*r.book.Width*block.Index {
				r.probe = appendProbe(r.probe, entry)
			}
			if inStage = !r.isOneSequence() && piece+1 < r.plan.stages[stage].end; !inStage && regular {
				r.ahead = false
				if nearness, err = r.review(!r.isOneSequence() || isCheckpoint(block.End())); err != nil {
					return 1
				}
			}
			return max(nearness, min(r.fractionDone(), 0.999))
		},
	})
	if inStage {
		r.progress, r.ahead = r.kept, false
	}
	if r.book.Rows[0].N > 0 && errors.Is(runErr, engine.ErrNothingYet) {
		return true, nil
	} else if r.book.Rows[0].N == 0 && runErr == nil && err == nil {
		err = fmt.Errorf("%w: %w", engine.ErrNothingYet, cmp.Or(context.Cause(ctx), context.Canceled))
	}
	return stopped, cmp.Or(runErr, err)
}

func (r *run) keep() {
	book := r.kept.book
	if book == nil {
		book = ledger.New(r.book.Shape)
	}
	book.CopyFrom(r.book)
	r.kept, r.ahead = r.progress, true
	r.kept.book, r.kept.traces = book, slices.Clone(r.traces)
}

func (r *run) fractionDone() float64 {
	done := float64(r.evaluations()) / float64(r.settings.N)
	if r.budget > 0 {
		done = max(done, float64(time.Since(r.started))/float64(r.budget))
	}
	return done
}

// review follows the end of a stage. It returns how near the run is to its stopping rule, which
// is met at 1.
func (r *run) review(trace bool) (nearness float64, err error) {
	if !trace && !r.hasTolerance() {
		return 0, nil
	}
	means := r.means()
	if r.hasTolerance() {
		nearness = 1
	}
	for i, target := range r.targets {
		f, err := r.fit(means, target)
		if err != nil {
			return 0, err
		}
		if trace && f.Value-f.Value == 0 {
			r.traces[i] = append(r.traces[i], f.Checkpoint)
		}
		if short := r.shortfall(r.afterLooking(f)); !(short <= 1) {
			nearness = min(nearness, 1/math.Max(1.001, short*short))
		} else if nearness == 1 && (r.book.Rows[0].N < leastToStop || r.isUnsettled(means, f)) {
			nearness = 0.999
		}
	}
	// The next stage of a point set doubles the work, and would be lost if it did not end.
	if r.set != nil && r.budget > 0 && trace && 2*time.Since(r.started) > r.budget {
		nearness = 1
	}
	return nearness, nil
}

// afterLooking widens an interval from replicates that a tolerance has watched. Such a run tends to stop
// when their spread is small by chance, which halving the degrees of freedom makes up for.
func (r *run) afterLooking(f fit) fit {
	if r.set != nil && r.hasTolerance() {
		df := max(f.df/2, 1)
		stretch := tally.T(r.settings.Level, df) / tally.T(r.settings.Level, f.df)
		f.Lo, f.Hi, f.df = f.Value-float64(stretch*(f.Value-f.Lo)), f.Value+float64(stretch*(f.Hi-f.Value)), df
	}
	return f
}

// shortfall is the interval's half-width in tolerances, and +Inf if it has none.
func (r *run) shortfall(f fit) float64 {
	half := max(f.Hi-f.Value, f.Value-f.Lo)
	if half == 0 {
		return 0
	} else if short := half / max(r.absolute, r.relative*math.Abs(f.Value)); short == short {
		return short
	}
	return math.Inf(1)
}
