package dist_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mclab-go/mclab/mc"
	"github.com/mclab-go/mclab/mc/check"
	"github.com/mclab-go/mclab/mc/dist"
	"github.com/mclab-go/mclab/mc/rng"
)

// The moments are mpmath's, or closed forms.
func TestFarTails(t *testing.T) {
	for _, c := range []struct {
		law            dist.Law
		mean, variance float64
	}{
		{dist.TruncatedNormal(0, 1, 10, 11), 10.098068374933019, 0.0094207719023365},
		{dist.TruncatedNormal(0, 1, -11, -10), -10.098068374933019, 0.0094207719023365},
		{dist.TruncatedNormal(0, 1, 100, 101), 100.00999800099926, 9.99400499482635e-5},
		{dist.TruncatedNormal(0, 1, 20, inf), 20.049753068527851, 0.00246326161505216},
		{dist.TruncatedNormal(0, 1, 5000, inf), 5000.000199999984, 3.99999904000032e-8},
		{dist.TruncatedNormal(0, 1, 1, 1.000001), 1.0000004999999166, 8.33333333196153e-14},
		{dist.TruncatedNormal(0, 1, -0.1, 0.2), 0.049626125187070622, 0.00747744048969955},
		{dist.Exponential(2).Truncate(1000, inf), 1000.5, 0.25},
		{dist.Pareto(1, 9).Truncate(1e40, inf), 1.125e40, 9e80 / 64 / 7},
		{dist.Geometric(0.1).Truncate(9001, inf), 9010, 90},
	} {
		if !near(c.law.Mean(), c.mean, 1e-10) || !near(c.law.Variance(), c.variance, 1e-7) {
			t.Errorf("%v has the moments %v and %v", c.law, c.law.Mean(), c.law.Variance())
		}
		if err := check.Unbiased(mc.Expect(c.law.Draw).N(20_000), c.mean); err != nil {
			t.Errorf("%v: %v", c.law, err)
		}
	}
	normal := dist.Normal(0, 1)
	if median := normal.Quantile(dist.Beta(10, 1e100).Quantile(0.5)); !near(median, -21.166768, 1e-7) || !near(normal.Survival(20), 2.7536241186e-89, 1e-10) {
		t.Errorf("the tenth smallest of 1e100 normals has the median %v", median)
	}
}

func TestMomentsThatDoNotExist(t *testing.T) {
	for want, d := range map[string]dist.Law{
		"NaN NaN": dist.Cauchy(0, 1), "0 +Inf": dist.Student(2, 0, 1), "+Inf +Inf": dist.Cauchy(0, 1).Truncate(3, inf),
		"-Inf +Inf": dist.Student(0.5, 0, 1).Truncate(-inf, 0), "6 +Inf": dist.Pareto(1, 1.5).Truncate(2, inf),
	} {
		if got := fmt.Sprintf("%.9g %.9g", d.Mean(), d.Variance()); got != want {
			t.Errorf("%v has the moments %s, want %s", d, got, want)
		}
	}
}

type constant float64

func (c constant) Coordinates() []float64 { return []float64{float64(c)} }

func TestTheFirstAndLastCoordinatesGiveValuesInTheSupport(t *testing.T) {
	for _, d := range append(everyLaw(), dist.Categorical([]float64{0, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0})) {
		lo, hi := d.Support()
		least, most := d.Draw(rng.From(constant(0x1p-53))), d.Draw(rng.From(constant(1-0x1p-53)))
		if !(lo <= least && least <= most && most <= hi) || math.IsInf(most-least, 0) {
			t.Errorf("%v gives %v and %v", d, least, most)
		}
	}
}

func TestQuantileOfCDFIsTheSameCount(t *testing.T) {
	for _, d := range []dist.Law{dist.Poisson(3), dist.Binomial(20, 0.3), dist.Geometric(0.3), dist.Categorical([]float64{0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1, 0.1})} {
		for k := 1.0; d.Survival(k) > 1e-12; k++ {
			if d.Quantile(d.CDF(k)) != k || d.UpperQuantile(d.Survival(k)) != k {
				t.Errorf("%v: %v comes back as %v and %v", d, k, d.Quantile(d.CDF(k)), d.UpperQuantile(d.Survival(k)))
			}
		}
	}
}

func TestImpossibleParametersAreNamed(t *testing.T) {
	nan, pair := math.NaN(), []float64{0, 0}
	for want, make := range map[string]func(){
		"sigma is -1":                func() { dist.Normal(0, -1) },
		"sigma is -2":                func() { dist.Gonum(distuv.Normal{Sigma: -2}) },
		"check its parameters":       func() { dist.Gonum(distuv.GumbelRight{Beta: -1}) },
		"neither a CDF":              func() { dist.Gonum("normal") },
		"mu is NaN":                  func() { dist.Laplace(nan, 1) },
		"hi − lo is 0":               func() { dist.Uniform(1, 1) },
		"from 1e-100 to 1e150":       func() { dist.Gamma(1e-200, 1) },
		"from 0 to 2⁵²":              func() { dist.Poisson(1e19) },
		"n is 2.5":                   func() { dist.Binomial(2.5, 0.5) },
		"p is 1.5":                   func() { dist.Bernoulli(1.5) },
		"Quantile: p is -0.1":        func() { dist.Exponential(1).Quantile(-0.1) },
		"weight 1 is -1":             func() { dist.Categorical([]float64{1, -1}) },
		"none of the 2 weights":      func() { dist.Resample(rng.New(1), pair, nil) },
		"value 0 is NaN":             func() { dist.Empirical([]float64{nan}) },
		"no probability from 2 to 3": func() { dist.Uniform(0, 1).Truncate(2, 3) },
		"no probability from 0.2":    func() { dist.Poisson(1).Truncate(0.2, 0.8) },
		"less than exp(−10⁸)":        func() { dist.TruncatedNormal(0, 1, 1e9, inf) },
		"must not decrease":          func() { dist.Inversion(func(p float64) float64 { return -p }) },
		"not positive semidefinite":  func() { dist.MultiNormal(pair, [][]float64{{1, 2}, {2, 1}}) },
		"semidefinite: some":         func() { dist.MultiNormal(pair, [][]float64{{0, 1e-9}, {1e-9, 1}}) },
		"correlation matrix is not":  func() { dist.GaussianCopula(dist.Equicorrelation(3, -0.51)) },
		"not symmetric":              func() { dist.MultiNormal(pair, [][]float64{{1, 0.5}, {0, 1}}) },
		"not square":                 func() { dist.MultiNormal(pair, [][]float64{{1, 0}, {0}}) },
		"correlation[0][0] is 2":     func() { dist.StudentCopula(4, [][]float64{{2}}) },
		"alpha[1] is 0":              func() { dist.Dirichlet([]float64{1, 0}) },
		"the slice has length 2":     func() { dist.Sphere(3).Fill(rng.New(1), pair) },
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, want) {
					t.Errorf("got %s, want %q", got, want)
				}
			}()
			make()
		}()
	}
}

func TestDrawsAllocateNothing(t *testing.T) {
	x, order := make([]float64, 50), make([]int, 50)
	for _, r := range []*rng.Stream{rng.New(1), rng.From(&counted{Stream: rng.New(1)})} {
		fills := map[string]func(){
			"objects": func() { dist.Permutation(r, order); dist.SortedUniforms(r, x); dist.Resample(r, x, order) },
		}
		for _, d := range everyLaw() {
			fills[d.String()] = func() { d.Fill(r, x[:1]) }
		}
		for _, v := range everyVector() {
			fills[v.String()] = func() { v.Fill(r, x[:v.Dim()]) }
		}
		for name, fill := range fills {
			// A table of quantiles allocates a piece now and then, which the average rounds away.
			if n := testing.AllocsPerRun(300, fill); n > 0 {
				t.Errorf("%s allocates %v times a draw, with inverting = %v", name, n, r.Inverting())
			}
		}
	}
}

// CI runs this on arm64 too. These draws are part of the promise that a seed fixes a result.
func TestFrozenDraws(t *testing.T) {
	var digest uint64
	x, r := make([]float64, 3000), rng.New(1)
	fold := func(x []float64) {
		for _, v := range x {
			digest = (digest ^ math.Float64bits(v)) * 0x100000001b3
			digest ^= digest >> 32
		}
	}
	for _, d := range []dist.Law{
		dist.Uniform(0.1, 3), dist.Exponential(3), dist.Laplace(1, 3), dist.Normal(1, 3), dist.LogNormal(1, 0.3), dist.Cauchy(1, 3), dist.Student(3, 1, 3),
		dist.Gamma(0.3, 3), dist.Gamma(3.3, 3), dist.Beta(0.3, 3), dist.Beta(2, 3), dist.Weibull(1.3, 3), dist.Pareto(3, 3), dist.Geometric(0.3),
		dist.Binomial(9, 0.3), dist.Binomial(9000, 0.3), dist.Poisson(3), dist.Poisson(300), dist.Categorical([]float64{0.1, 0.7, 3}), dist.TruncatedNormal(1, 3, 9, 30),
	} {
		d.Fill(r, x)
		fold(x)
	}
	for _, v := range []dist.Vector{dist.MultiStudent(4, centre, covariance), dist.Dirichlet([]float64{0.1, 2}), dist.Dirichlet([]float64{1, 2}), dist.Sphere(5)} {
		fold(v.Columns(r, 300)[1])
	}
	if digest != 0x52477bc6cad5a1cd {
		t.Errorf("digest = %#x", digest)
	}
}
