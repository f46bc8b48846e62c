package qmc_test

import (
	"math"
	"strings"
	"testing"

	"github.com/mclab-go/mclab/mc"
	"github.com/mclab-go/mclab/mc/qmc"
)

func TestL2DiscrepanciesEqualSciPys(t *testing.T) {
	r := reference()
	for i, measure := range []qmc.Measure{qmc.L2Star, qmc.Centred, qmc.WrapAround, qmc.Mixture} {
		want := r.Discrepancies[i]
		if measure != qmc.L2Star {
			want = math.Sqrt(want)
		}
		if got := mc.Must(qmc.Discrepancy(r.Cloud, measure)); math.Abs(got/want-1) > 1e-11 {
			t.Errorf("measure %d is %v, want %v", measure, got, want)
		}
	}
}

func TestMidpointsHaveTheLeastStarDiscrepancy(t *testing.T) {
	for _, n := range []int{1, 10, 1000} {
		if lo, hi, err := qmc.StarDiscrepancy(unscrambled(qmc.Midpoints(1), n, 1)); err != nil || lo != hi || math.Abs(2*float64(n)*lo-1) > 1e-12 {
			t.Errorf("n = %d: [%v, %v], %v", n, lo, hi, err)
		}
	}
}

// everyBox tries each corner that is made of the points' coordinates and 1.
func everyBox(points [][]float64, corner ...float64) (worst float64) {
	if len(corner) < len(points[0]) {
		for _, v := range append(column(points, len(corner)), 1) {
			worst = max(worst, everyBox(points, append(corner, v)...))
		}
		return worst
	}
	volume, open, closed := 1.0, 0.0, 0.0
	for _, v := range corner {
		volume *= v
	}
	for _, p := range points {
		in, on := 1.0, 1.0
		for j, v := range p {
			if v >= corner[j] {
				in = 0
			}
			if v > corner[j] {
				on = 0
			}
		}
		open, closed = open+in, closed+on
	}
	return max(volume-open/float64(len(points)), closed/float64(len(points))-volume)
}

func TestStarDiscrepancyAgainstEveryBox(t *testing.T) {
	for dim, seeds := range map[int]uint64{1: 100, 2: 300, 3: 4, 4: 2} {
		for seed := range seeds {
			r := mc.NewRand(seed)
			points := make([][]float64, 1+r.IntN(14))
			for i := range points {
				for range dim {
					points[i] = append(points[i], []float64{r.Float64(), float64(r.IntN(5)) / 4}[seed%2]) // with ties, 0 and 1
				}
			}
			lo, hi, err := qmc.StarDiscrepancy(points)
			if want := everyBox(points); err != nil || lo > want+1e-12 || hi < want-1e-12 || hi-lo > []float64{0, 0, 0, 0.02, 0.09}[dim] {
				t.Fatalf("%v: [%v, %v], want %v (%v)", points, lo, hi, want, err)
			}
		}
	}
}

func TestBadPointsAreNamed(t *testing.T) {
	for want, points := range map[string][][]float64{"no points": nil, "point 1 has 1": {{0, 0}, {0}}, "point 0 is NaN": {{math.NaN()}}, "is 1.5": {{1.5}}} {
		_, l2 := qmc.Discrepancy(points, qmc.Centred)
		if _, _, err := qmc.StarDiscrepancy(points); err == nil || l2 == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v and %v, want %q", err, l2, want)
		}
	}
}
