package dist

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/mclab-go/mclab/mc/internal/vec"
	"github.com/mclab-go/mclab/mc/rng"
)

const notLogConcave = "the density is not log-concave"

// AdaptiveRejection returns the law with a concave log density between lo and hi, which
// may be infinite. It needs no bound, no derivative and no normalising constant. The
// envelope is made of chords of the log density, extended (Gilks, 1992). It adapts here,
// not while drawing, so that draws do not depend on which worker made them.
//
// It is an error if a scan finds the log density not to be concave. Draw tests the
// envelope at each proposal too.
func AdaptiveRejection(logDensity func(float64) float64, lo, hi float64) (Rejector, error) {
	s, err := newSurvey(logDensity, lo, hi)
	var h *hull
	if err == nil {
		h, err = adapt(s)
	}
	var rejector Rejector
	if err == nil {
		rejector, err = envelope{logDensity, h.draw, h.logHeight, s.peak + vec.Log(accumulate(h.areas).total), notLogConcave}.overSurvey(s)
	}
	if err != nil {
		return Rejector{}, fmt.Errorf("dist: AdaptiveRejection: %w", err)
	}
	return rejector, nil
}

type knot struct{ x, log float64 }

func slope(a, b knot) float64 { return (b.log - a.log) / (b.x - a.x) }

// A ramp is a stretch of the envelope: the line through a knot, between lo and hi.
type ramp struct {
	lo, hi float64
	knot
	slope float64
}

func (p ramp) at(x float64) float64 { return p.log + p.slope*(x-p.x) }

// top returns the higher end, and the direction that leads down from it.
func (p ramp) top() (x, direction float64) {
	if p.slope > 0 {
		return p.hi, -1
	}
	return p.lo, 1
}

// reach returns how far from the top a share u of the area lies, and the area for a top of height 1.
func (p ramp) reach(u float64) (distance, area float64) {
	rate := math.Abs(p.slope)
	if rate*(p.hi-p.lo) < 1e-12 {
		return u * (p.hi - p.lo), p.hi - p.lo
	}
	whole := -math.Expm1(-rate * (p.hi - p.lo))
	return -math.Log1p(-u*whole) / rate, whole / rate
}

func (p ramp) area(peak float64) float64 {
	top, _ := p.top()
	_, area := p.reach(0)
	return math.Exp(p.at(top)-peak) * area
}

type hull struct {
	ramps  []ramp
	areas  []float64
	choice *finiteLaw
}

func (h *hull) draw(r *rng.Stream) float64 {
	p := h.ramps[int(h.choice.draw(r))]
	top, direction := p.top()
	distance, _ := p.reach(r.Float64())
	return min(max(top+direction*distance, p.lo), p.hi)
}

func (h *hull) logHeight(x float64) float64 {
	return h.ramps[sort.Search(len(h.ramps)-1, func(i int) bool { return h.ramps[i].hi >= x })].at(x)
}

// firstKnots checks the scan for concavity, and picks from it a few rough
// quantiles of the mass.
func firstKnots(s *survey) (knots []knot, lo, hi float64, err error) {
	var all []knot
	lo, hi = s.lo, s.hi
	for _, x := range s.points {
		switch k := (knot{x, s.at(x)}); {
		case k.log > -infinity && x > hi:
			return nil, 0, 0, fmt.Errorf("%s: it is 0 at %v, and positive on both sides", notLogConcave, hi)
		case k.log > -infinity:
			all = append(all, k)
		case all == nil:
			lo = x
		default:
			hi = min(hi, x)
		}
	}
	for i := 1; i+1 < len(all); i++ {
		a, k, b := all[i-1], all[i], all[i+1]
		if sag := a.log + slope(a, b)*(k.x-a.x) - k.log; k.log > s.peak-700 && sag > 1e-7+1e-12*(math.Abs(a.log)+math.Abs(b.log)) {
			return nil, 0, 0, fmt.Errorf("%s: its logarithm bends upwards at %.6g; use Rejection or NumericalInversion", notLogConcave, k.x)
		}
	}
	weight, total := make([]float64, len(all)), 0.0
	for i := 1; i < len(all); i++ {
		total += (all[i].x - all[i-1].x) * math.Exp(min(all[i].log, all[i-1].log)-s.peak)
		weight[i] = total
	}
	for _, share := range []float64{0.001, 0.05, 0.25, 0.5, 0.75, 0.95, 0.999} {
		i, _ := slices.BinarySearch(weight, share*total)
		knots = append(knots, all[i])
	}
	if knots = slices.Compact(knots); len(knots) < 3 {
		err = errors.New("the density is too narrow to resolve: give a range that is close around its mass")
	}
	return knots, lo, hi, err
}

// cover bounds the log density, on each side of each knot, by the chord on the other side.
func cover(knots []knot, lo, hi float64) []ramp {
	n := len(knots)
	ramps := []ramp{{lo, knots[0].x, knots[0], slope(knots[0], knots[1])}}
	for i := range n - 1 {
		a, b := knots[i], knots[i+1]
		left, right := ramp{a.x, b.x, a, 0}, ramp{a.x, b.x, b, 0}
		if i > 0 {
			left.slope = slope(knots[i-1], a)
		}
		if i < n-2 {
			right.slope = slope(b, knots[i+2])
		}
		meet := a.x + (b.x-a.x)*min(max((slope(a, b)-right.slope)/(left.slope-right.slope), 0), 1)
		if i == 0 {
			meet = a.x
		} else if i == n-2 || meet != meet {
			meet = b.x
		}
		left.hi, right.lo = meet, meet
		ramps = append(ramps, left, right)
	}
	return append(ramps, ramp{knots[n-1].x, hi, knots[n-1], slope(knots[n-2], knots[n-1])})
}

// adapt adds a knot where the envelope wastes most, until no ramp wastes 0.05% of the whole.
func adapt(s *survey) (*hull, error) {
	knots, lo, hi, err := firstKnots(s)
	for err == nil {
		h := &hull{ramps: slices.DeleteFunc(cover(knots, lo, hi), func(p ramp) bool { return p.lo >= p.hi })}
		var next knot
		total, waste := 0.0, 0.0
		for _, p := range h.ramps {
			top, direction := p.top()
			distance, _ := p.reach(0.5)
			k := knot{top + direction*distance, s.at(top + direction*distance)}
			area := p.area(s.peak)
			if h.areas, total = append(h.areas, area), total+area; -area*math.Expm1(k.log-p.at(k.x)) > waste && k.log > -infinity {
				next, waste = k, -area*math.Expm1(k.log-p.at(k.x))
			}
		}
		if total-total != 0 {
			return nil, errors.New("the density does not fall away, so it has no finite integral")
		}
		at, known := slices.BinarySearchFunc(knots, next.x, func(k knot, x float64) int { return cmp.Compare(k.x, x) })
		if waste < 5e-4*total || len(knots) == 100 || known {
			h.choice = Categorical(h.areas).family.(*finiteLaw)
			return h, s.err
		}
		knots = slices.Insert(knots, at, next)
	}
	return nil, err
}
