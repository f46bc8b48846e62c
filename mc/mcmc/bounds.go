package mcmc

import (
	"math"

	"github.com/mclab-go/mclab/mc/internal/vec"
)

// A bound is the open interval that a parameter lies in. The built-in kernels move on a free scale z, which
// is the logarithm of the distance from one end, or the logit between two.
type bound struct {
	name   string
	lo, hi float64
}

func (b bound) holds(x float64) bool { return b.lo < x && x < b.hi }

func within(x []float64, bounds []bound) bool {
	for i, b := range bounds {
		if len(x) != len(bounds) {
			refuse("a kernel made a state of %d parameters, and the start has %d", len(x), len(bounds))
		} else if !b.holds(x[i]) {
			return false
		}
	}
	return true
}

func checkStart(x []float64, bounds []bound) {
	for i, b := range bounds {
		if len(x) != len(bounds) {
			refuse("Starts gave %d parameters, and the start has %d", len(x), len(bounds))
		} else if !b.holds(x[i]) {
			refuse("%s starts at %v, and must lie strictly between %v and %v", b.name, x[i], b.lo, b.hi)
		}
	}
}

func (b bound) free(x float64) float64 {
	switch below, above := b.lo > math.Inf(-1), b.hi < math.Inf(1); {
	case below && above:
		return vec.Log(x-b.lo) - vec.Log(b.hi-x)
	case below:
		return vec.Log(x - b.lo)
	case above:
		return -vec.Log(b.hi - x)
	}
	return x
}

// natural returns x, dx/dz, the logarithm of that, and its derivative.
func (b bound) natural(z float64) (x, slope, logSlope, bend float64) {
	switch below, above := b.lo > math.Inf(-1), b.hi < math.Inf(1); {
	case below && above:
		e := vec.Exp(-math.Abs(z))
		near := e / (1 + e) // the share of the way from the nearer end
		gap := float64((b.hi - b.lo) * near)
		if x, slope = b.lo+gap, gap/(1+e); z > 0 {
			x = b.hi - gap
		}
		return x, slope, vec.Log(slope), math.Copysign(1-2*near, -z)
	case below:
		e := vec.Exp(z)
		return b.lo + e, e, z, 1
	case above:
		e := vec.Exp(-z)
		return b.hi - e, e, -z, -1
	}
	return z, 1, 0, 0
}
