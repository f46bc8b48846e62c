package diag_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/mclab-go/mclab/mc/diag"
	"github.com/mclab-go/mclab/mc/rng"
)

func TestChainDiagnosticsEqualArviZs(t *testing.T) {
	var cases []struct {
		Name                         string
		Chains                       [][]float64
		RHat, Bulk, Tail, MCSE, Lag3 float64
	}
	data, _ := os.ReadFile("testdata/chains.json")
	if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		t.Fatal(err)
	}
	for _, c := range cases {
		for what, pair := range map[string][2]float64{
			"R-hat": {diag.RHat(c.Chains), c.RHat}, "bulk ESS": {diag.ESSBulk(c.Chains), c.Bulk}, "tail ESS": {diag.ESSTail(c.Chains), c.Tail},
			"MCSE": {diag.MCSE(c.Chains), c.MCSE}, "lag 3": {diag.Autocorrelation(c.Chains[0], 3)[3], c.Lag3},
		} {
			if !(math.Abs(pair[0]/pair[1]-1) < 1e-9) {
				t.Errorf("%s: %s is %v, want %v", c.Name, what, pair[0], pair[1])
			}
		}
	}
}

func autoregression(n int, shift, scale float64) []float64 {
	x, r, last := make([]float64, n), rng.New(1), 0.0
	for i := range x {
		last = 0.9*last + math.Sqrt(0.19)*r.Normal()
		x[i] = shift + scale*last
	}
	return x
}

func TestAnAutoregressionHasTimeNineteen(t *testing.T) {
	const n = 2_000_000
	x := autoregression(n, 0, 1)
	if got := diag.AutocorrelationTime([][]float64{x}); math.Abs(got-19) > 1 {
		t.Errorf("the time is %v", got)
	}
	if got := diag.BatchMeans(x, 2000); math.Abs(got/math.Sqrt(19./n)-1) > 0.08 {
		t.Errorf("batch means give %v", got)
	}
	want := diag.MCSE([][]float64{x[:5000]})
	for _, c := range [][2]float64{{1e9, 1}, {0, 1e-250}, {0, 1e300}} {
		if got := diag.MCSE([][]float64{autoregression(5000, c[0], c[1])}); math.Abs(got/c[1]/want-1) > 1e-5 {
			t.Errorf("shifted and scaled by %v, the error is %v, want %v", c, got/c[1], want)
		}
	}
}

func TestDegenerateChainsNeverLookConverged(t *testing.T) {
	good := autoregression(100, 0, 1)
	for reason, chains := range map[string][][]float64{
		"no chains": nil, "the same": {make([]float64, 50), make([]float64, 50)}, "fewer than 4": {{1, 2, 3}, {3, 1, 2}},
		"draw 99 of chain 1 is NaN": {good, append(good[:99:99], math.NaN())}, "chain 1 has 50": {good, good[:50]},
	} {
		for _, f := range []func([][]float64) float64{diag.RHat, diag.ESSBulk, diag.ESSTail, diag.ESSMean, diag.MCSE, diag.AutocorrelationTime} {
			if got := f(chains); !math.IsNaN(got) || !strings.Contains(diag.Undefined(chains), reason) {
				t.Errorf("%s: got %v, because %q", reason, got, diag.Undefined(chains))
			}
		}
	}
	apart := [][]float64{make([]float64, 100), slices.Repeat([]float64{1}, 100)}
	if rHat, size := diag.RHat(apart), diag.ESSBulk(apart); !(rHat > 100 && size < 5) {
		t.Errorf("two stuck chains have R-hat %v and ESS %v", rHat, size)
	}
	alternating := [][]float64{slices.Repeat([]float64{-1, 1}, 500)}
	if got := diag.ESSBulk(alternating); math.Abs(got-3000) > 1e-9 {
		t.Errorf("an alternating chain has the ESS %v, and the cap is 3000", got)
	}
}
