package dist

import (
	"fmt"
	"math"

	"github.com/mclab-go/mclab/mc/internal/special"
	"github.com/mclab-go/mclab/mc/internal/vec"
	"github.com/mclab-go/mclab/mc/rng"
)

// Beta returns the law on [0, 1] with a density proportional to x^(a−1)·(1−x)^(b−1).
// Under tiny shapes, many draws round to 0 or 1.
func Beta(a, b float64) Law {
	return Law{&beta{newUnitGamma(validShape("Beta", "a", a)), newUnitGamma(validShape("Beta", "b", b))}}
}

// A beta is one gamma's share in the sum of two.
type beta struct{ a, b unitGamma }

func (d *beta) String() string              { return fmt.Sprintf("Beta(%v, %v)", d.a.shape, d.b.shape) }
func (d *beta) support() (float64, float64) { return 0, 1 }
func (d *beta) invert(u float64) float64 {
	return sharedTable("beta", d.a.shape, d.b.shape).invert(u, d.quantile)
}

func (d *beta) tailAt(x float64) tail {
	return special.BetaTail(d.a.shape, d.b.shape, special.Unit{X: x, Y: 1 - x})
}

func (d *beta) draw(r *rng.Stream) float64 {
	x, y := d.a.boosted(r), d.b.boosted(r)
	// The small factors of the two gammas are applied as one ratio, so that they cannot both vanish.
	log := 0.0
	if d.a.shape < 1 {
		log -= r.Exp() / d.a.shape
	}
	if d.b.shape < 1 {
		log += r.Exp() / d.b.shape
	}
	if log < 0 {
		x = float64(x * vec.Exp(log))
	} else if log > 0 {
		y = float64(y * vec.Exp(-log))
	}
	if y < 1e-8*x { // x + y would round the distance from 1 twice
		return 1 - y/(x+y)
	}
	return x / (x + y)
}

func (d *beta) logProb(x float64) float64 {
	a, b := d.a.shape, d.b.shape
	if x == 0 {
		return timesLog(a-1, -infinity) + vec.Log(b)
	} else if x == 1 {
		return timesLog(b-1, -infinity) + vec.Log(a)
	}
	return special.LogBetaKernel(a, b, special.Unit{X: x, Y: 1 - x}) - vec.Log(x) - math.Log1p(-x)
}

func (d *beta) quantile(t tail) float64 {
	if excess(d.tailAt(0.5), t) < 0 {
		return 1 - (&beta{d.b, d.a}).lowQuantile(t.Mirror())
	}
	return d.lowQuantile(t)
}

// lowQuantile finds one that is at most ½, starting from a normal law for the log odds.
func (d *beta) lowQuantile(t tail) float64 {
	a, b := d.a.shape, d.b.shape
	odds := a / b * math.Exp(special.NormalQuantile(t)*math.Sqrt(1/a+1/b))
	return solve(d.tailAt, d.logProb, t, odds/(1+odds), 0, 0.5)
}

func (d *beta) moments() (float64, float64) {
	sum := d.a.shape + d.b.shape
	return d.a.shape / sum, d.a.shape / sum * (d.b.shape / sum) / (sum + 1)
}

// Student returns the law of mu + scale·T, where T has Student's t distribution with
// df degrees of freedom, at least 0.1. Below that, draws would overflow.
func Student(df, mu, scale float64) Law {
	return Law{&student{unitT: newUnitT("Student", df), mu: finite("Student", "mu", mu), scale: positive("Student", "scale", scale)}}
}

type unitT struct {
	df   float64
	half unitGamma
}

func newUnitT(law string, df float64) unitT {
	return unitT{within(law, "df", df, 0.1, mostShape, "from 0.1 to 1e150"), newUnitGamma(df / 2)}
}

// stretch draws the factor that turns normals into t variables. By inversion it is the same for u
// and 1 − u, so that the mirror image of a t vector is its negative.
func (d unitT) stretch(r *rng.Stream) float64 {
	if r.Inverting() {
		return math.Sqrt(d.half.shape / d.half.invert(max(math.Abs(2*r.Float64()-1), 0x1p-53)))
	}
	return math.Sqrt(d.half.shape / d.half.draw(r))
}

func (d unitT) logDensity(z float64) float64 {
	w := math.Abs(z) / math.Sqrt(d.df)
	log := math.Log1p(w * w)
	if w > 1e100 {
		log = 2*vec.Log(math.Abs(z)) - vec.Log(d.df)
	}
	return special.LogGammaRatio(d.df/2, 0.5) - vec.Log(math.Pi*d.df)/2 - (d.df+1)/2*log
}

func (d unitT) tailOf(z float64) tail {
	if math.Abs(z) > 1e100*math.Sqrt(d.df) && !math.IsInf(z, 0) { // z² may overflow, and the tail is a pure power
		return special.Logarithmic(d.logDensity(z)+logRatio(math.Abs(z), d.df), z > 0)
	}
	both := special.BetaTail(d.df/2, 0.5, special.Unit{X: d.df / (d.df + z*z), Y: 1 / (d.df/(z*z) + 1)})
	if p := both.On(false); p > 1e-200 {
		return special.Linear(p/2, z > 0)
	}
	return special.Logarithmic(both.Log()-math.Ln2, z > 0)
}

func (d unitT) quantileOf(t tail) float64 {
	if t.P == 0.5 {
		return 0
	}
	sign := t.Sign()
	t.Upper = true
	z := special.NormalQuantile(t)
	return sign * solve(d.tailOf, d.logDensity, t, z+(z*z*z+z)/(4*d.df), 0, infinity)
}

type student struct {
	wholeLine
	unitT
	mu, scale float64
}

func (d *student) at(z float64) float64       { return d.mu + float64(d.scale*z) }
func (d *student) String() string             { return fmt.Sprintf("Student(%v, %v, %v)", d.df, d.mu, d.scale) }
func (d *student) draw(r *rng.Stream) float64 { return d.at(r.Normal() * d.stretch(r)) }
func (d *student) invert(u float64) float64 {
	return d.at(sharedTable("t", d.df, 0).invert(u, d.quantileOf))
}
func (d *student) logProb(x float64) float64 {
	return d.logDensity((x-d.mu)/d.scale) - vec.Log(d.scale)
}
func (d *student) tailAt(x float64) tail   { return d.tailOf((x - d.mu) / d.scale) }
func (d *student) quantile(t tail) float64 { return d.at(d.quantileOf(t)) }

func (d *student) moments() (float64, float64) {
	if d.df <= 1 {
		return math.NaN(), math.NaN()
	}
	return d.mu, d.scale * d.scale * d.df / max(d.df-2, 0)
}
