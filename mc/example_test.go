package mc_test

import (
	"fmt"
	"math"

	"github.com/mclab-go/mclab/mc"
	"github.com/mclab-go/mclab/mc/dist"
	"github.com/mclab-go/mclab/mc/qmc"
)

func ExampleExpect() {
	distance := func(r *mc.Rand) float64 {
		return math.Hypot(r.Float64()-r.Float64(), 0.6*(r.Float64()-r.Float64()))
	}
	fmt.Println(mc.Must(mc.Expect(distance).N(1 << 20).Seed(1).Run()))
	// Output: 0.42391 ± 0.00021 (standard error), 95% interval [0.42349, 0.42432], N = 1,048,576
}

func ExampleSample() {
	twoDice := func(r *mc.Rand) float64 { return float64(r.IntN(6) + r.IntN(6) + 2) }
	fmt.Println(mc.Must(mc.Sample(mc.Func(twoDice)).Run()))
	// Output: 10,000 draws from 2 to 12, median 7
}

func ExampleExperiment_Points() {
	area := func(r *mc.Rand) float64 { u := r.Float64(); return 4 * math.Sqrt(1-u*u) }
	fmt.Println(mc.Must(mc.Expect(area).Points(qmc.Sobol()).Tolerance(1e-6).Run()))
	// Output: 3.14159258 ± 2.4e-7 (standard error), 95% interval [3.14159206, 3.14159309], N = 524,288
}

func ExampleImportance() {
	beyond20 := func(x float64) float64 { return max(math.Copysign(1, x-20), 0) }
	fmt.Println(mc.Must(mc.Importance(beyond20, dist.Normal(0, 1).LogProb, dist.Normal(20, 1)).Run()))
	// Output: 2.78e-89 ± 1.4e-90 (standard error), 95% interval [2.51e-89, 3.04e-89], N = 10,000
}
