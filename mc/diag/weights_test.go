package diag_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mclab-go/mclab/mc/diag"
)

func TestParetoSmoothingEqualsArviZs(t *testing.T) {
	var cases []struct {
		LogWeights, Smoothed []float64
		K                    float64
	}
	data, _ := os.ReadFile("testdata/smoothing.json")
	if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range cases {
		if smoothed, k := diag.ParetoSmooth(c.LogWeights); !(math.Abs(k-c.K) < 1e-10) || !floats.EqualApprox(smoothed, c.Smoothed, 1e-10) {
			t.Errorf("%d weights: k is %v, want %v; the weights are %v apart", len(smoothed), k, c.K, floats.Distance(smoothed, c.Smoothed, math.Inf(1)))
		}
	}
}

func TestWeightsThatCannotBeFitted(t *testing.T) {
	for _, logs := range [][]float64{{1, 2, 3, 4, 5, 6}, {7}, make([]float64, 500)} {
		if smoothed, k := diag.ParetoSmooth(logs); !math.IsNaN(k) || !floats.EqualApprox(diag.Normalise(smoothed), diag.Normalise(logs), 1e-14) {
			t.Errorf("%d weights give k = %v", len(logs), k)
		}
	}
	if _, k := diag.ParetoSmooth(slices.Repeat([]float64{math.NaN(), 1}, 50)); !math.IsNaN(k) {
		t.Errorf("NaN weights give k = %v", k)
	}
}

func TestWeightedSummaries(t *testing.T) {
	if w := diag.Normalise([]float64{-1000, -1001}); !floats.EqualApprox(w, []float64{0.731059, 0.268941}, 1e-6) {
		t.Errorf("tiny weights are %v", w)
	}
	none := math.Inf(-1)
	logs := []float64{math.Log(3), 0, none, math.Log(4)}
	if got := diag.ESSWeights(logs); math.Abs(got-64./26) > 1e-14 || !math.IsNaN(diag.ESSWeights([]float64{none, none})) {
		t.Errorf("the effective size is %v", got)
	}
	if got := diag.WeightedQuantiles([]float64{20, 10, -5, 30}, logs, 0, 0.125, 0.13, 0.5, 0.51, 1); !slices.Equal(got, []float64{10, 10, 20, 20, 30, 30}) {
		t.Errorf("the quantiles are %v", got)
	}
}
