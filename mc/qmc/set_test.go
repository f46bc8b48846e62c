package qmc_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/mclab-go/mclab/mc"
	"github.com/mclab-go/mclab/mc/check"
	"github.com/mclab-go/mclab/mc/dist"
	"github.com/mclab-go/mclab/mc/internal/vec"
	"github.com/mclab-go/mclab/mc/qmc"
)

func reference() (r struct {
	Sobol, Halton, Lattice, Cloud [][]float64
	SobolSum                      float64
	SobolLate, Discrepancies      []float64
}) {
	mc.Must(0, json.Unmarshal(mc.Must(os.ReadFile("testdata/reference.json")), &r))
	return r
}

func unscrambled(s qmc.Set, n, dim int) [][]float64 {
	return mc.Must(s.Unscrambled().Points(n, dim, 0))
}

func TestUnscrambledPointsEqualThePeers(t *testing.T) {
	r := reference()
	for set, c := range map[string][2][][]float64{
		"Sobol'":       {unscrambled(qmc.Sobol(), 64, 12), r.Sobol},
		"late Sobol'":  {unscrambled(qmc.Sobol(), 1<<20+12346, 40)[1<<20+12345:], {r.SobolLate}},
		"Halton":       {unscrambled(qmc.Halton(), 60, 12), r.Halton},
		"lattice":      {unscrambled(qmc.Lattice(), 32, 6), r.Lattice},
		"Hammersley":   {unscrambled(qmc.Hammersley(), 4, 2), {{0, 0}, {0.25, 0.5}, {0.5, 0.25}, {0.75, 0.75}}},
		"base 4":       {unscrambled(qmc.VanDerCorput(4), 6, 1), {{0}, {0.25}, {0.5}, {0.75}, {0.0625}, {0.3125}}},
		"Fibonacci":    {unscrambled(qmc.Rank1(5, 1, 3), 5, 2), {{0, 0}, {0.2, 0.6}, {0.4, 0.2}, {0.6, 0.8}, {0.8, 0.4}}},
		"midpoints":    {unscrambled(qmc.Midpoints(2), 4, 2), {{0.25, 0.25}, {0.75, 0.25}, {0.25, 0.75}, {0.75, 0.75}}},
		"folded Faure": {unscrambled(qmc.Faure(2).Folded(), 4, 2), {{0, 0}, {1, 1}, {0.5, 0.5}, {0.5, 0.5}}},
	} {
		if !reflect.DeepEqual(c[0], c[1]) {
			t.Errorf("%s: got %v, want %v", set, c[0], c[1])
		}
	}
	sum := 0.0
	for i, p := range unscrambled(qmc.Sobol(), 1024, 21201) {
		for j, v := range p {
			sum += v * float64((i%7+1)*(j%11+1))
		}
	}
	if sum != r.SobolSum {
		t.Errorf("the checksum of all dimensions is %v, want %v", sum, r.SobolSum)
	}
}

// balanced reports whether every box made by cutting the axes into powers of the base, depth
// times in all, holds its share of the points.
func balanced(points [][]float64, base, depth int, cuts ...int) bool {
	if len(cuts) < len(points[0])-1 {
		for k := range depth + 1 {
			if !balanced(points, base, depth-k, append(cuts, k)...) {
				return false
			}
		}
		return true
	}
	counts, boxes := map[int]int{}, 1
	for _, p := range points {
		box := 0
		boxes = 1
		for j, k := range append(cuts, depth) {
			parts := int(math.Pow(float64(base), float64(k)))
			box, boxes = box*parts+int(p[j]*float64(parts)+1e-9), boxes*parts
		}
		counts[box]++
	}
	for _, n := range counts {
		if n*boxes != len(points) {
			return false
		}
	}
	return true
}

func TestScramblingKeepsANet(t *testing.T) {
	for _, c := range []struct {
		set             qmc.Set
		base, m, dim, t int
	}{
		{qmc.Sobol(), 2, 10, 2, 0}, {qmc.Sobol(), 2, 9, 4, 3}, {qmc.Niederreiter(), 2, 10, 3, 1}, {qmc.Niederreiter(), 2, 10, 5, 5},
		{qmc.Faure(3), 3, 6, 3, 0}, {qmc.Faure(5), 5, 4, 5, 0}, {qmc.VanDerCorput(7), 7, 3, 1, 0},
	} {
		n := int(math.Pow(float64(c.base), float64(c.m)))
		for _, set := range []qmc.Set{c.set.Unscrambled(), c.set.DigitalShift(), c.set.Linear(), c.set.Owen()} {
			points := mc.Must(set.Points(2*n, c.dim, 1))
			if !balanced(points[:n], c.base, c.m-c.t) || !balanced(points[n:], c.base, c.m-c.t) {
				t.Errorf("%v is not a (%d, %d, %d)-net", set, c.t, c.m, c.dim)
			}
			if !reflect.DeepEqual(points[:n/3], mc.Must(set.Points(n/3, c.dim, 1))) {
				t.Errorf("%v does not begin with a smaller set", set)
			}
		}
	}
	if balanced(mc.Must(qmc.Sobol().Shift().Points(1024, 2, 1)), 2, 10) {
		t.Error("a shift modulo 1 should spoil a net")
	}
}

func column(points [][]float64, j int) (x []float64) {
	for _, p := range points {
		x = append(x, p[j])
	}
	return x
}

func TestALatinHypercubeHasAPointInEachSlice(t *testing.T) {
	for _, n := range []int{1, 2, 3, 10, 64, 1000, 4096} {
		points := mc.Must(qmc.LatinHypercube().Points(n, 5, 1))
		for j := range 5 {
			for i, v := range slices.Sorted(slices.Values(column(points, j))) {
				if int(v*float64(n)) != i {
					t.Fatalf("n = %d, dimension %d: point %d in order is %v", n, j, i, v)
				}
			}
		}
	}
}

func everyRandomSet() (sets []qmc.Set) {
	for _, s := range []qmc.Set{qmc.Sobol(), qmc.Niederreiter(), qmc.Halton(), qmc.Faure(3)} {
		sets = append(sets, s.Owen(), s.Linear(), s.DigitalShift(), s.Shift())
	}
	return append(sets, qmc.Sobol().Linear().Folded(), qmc.Hammersley(), qmc.Lattice(), qmc.Lattice().Folded(),
		qmc.Rank1(27, 1, 8, 10), qmc.Midpoints(3).Shift(), qmc.LatinHypercube())
}

func TestEachRandomisedPointIsUniform(t *testing.T) {
	for _, set := range everyRandomSet() {
		for _, i := range []int{0, 22} {
			var first, sums []float64
			for seed := range uint64(4000) {
				p := mc.Must(set.Points(27, 3, seed))[i]
				_, sum := math.Modf(p[0] + p[1] + 1000*p[2])
				first, sums = append(first, p[1]), append(sums, sum)
			}
			for _, x := range [][]float64{first, sums} {
				if err := check.Law(x, dist.Uniform(0, 1)); err != nil {
					t.Errorf("%v, point %d: %v", set, i, err)
				}
			}
		}
	}
}

// A failure here means that users' seeds no longer give their results.
func TestFrozenPoints(t *testing.T) {
	for _, kernel := range vec.Available() {
		restore, sum := vec.Use(kernel), 0.0
		for _, set := range everyRandomSet() {
			for _, p := range mc.Must(set.Points(27, 3, 1)) {
				sum = float64(sum*0.99) + p[0] - p[1] + p[2]
			}
		}
		got := fmt.Sprint(sum, mc.Must(qmc.Sobol().Linear().Points(100, 20, 1))[99][10], mc.Must(qmc.LatinHypercube().Points(64, 2, 1))[63][1])
		if restore(); got != "52.62739686653535 0.6243949562504264 0.8201297067770065" {
			t.Errorf("%v: got %q", kernel, got)
		}
	}
}

func TestAskingForTooMuchIsAnError(t *testing.T) {
	for want, c := range map[string]struct {
		set    qmc.Set
		n, dim int
	}{
		"21201 dimensions":  {qmc.Sobol(), 4, 21202},
		"1048576 points":    {qmc.Lattice(), 1<<20 + 1, 1},
		"and 0 were":        {qmc.Halton(), 0, 1},
		"it can have 9":     {qmc.Midpoints(2), 10, 2},
		"has 5 points":      {qmc.Rank1(5, 1, 3), 4, 2},
		"use Shift":         {qmc.Lattice().Owen(), 4, 2},
		"random already":    {qmc.LatinHypercube().Unscrambled(), 4, 2},
		"prime base":        {qmc.VanDerCorput(4).Linear(), 4, 1},
		"zero value":        {qmc.Set{}, 4, 2},
		"over 2³⁰":          {qmc.Sobol(), 1 << 30, 100},
		"replicates is 1, ": {qmc.Sobol().Replicates(1), 4, 2},
	} {
		if _, err := c.set.Points(c.n, c.dim, 0); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func BenchmarkPoints(b *testing.B) {
	for _, set := range []qmc.Set{qmc.Sobol().Linear(), qmc.Sobol(), qmc.Lattice(), qmc.LatinHypercube(), qmc.Halton()} {
		b.Run(set.String(), func(b *testing.B) {
			for b.Loop() {
				mc.Must(set.Points(1<<14, 64, 1))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N<<20), "ns/coordinate")
		})
	}
}
