package vec

import (
	"math"

	"github.com/mclab-go/mclab/mc/internal/vec/poly"
)

// Exp returns eˣ within 2 ulps. Unlike math.Exp it gives the same bits on every platform.
func Exp(x float64) float64 {
	if x > poly.ExpLimit {
		x = poly.ExpLimit
	} else if x < -poly.ExpLimit {
		x = -poly.ExpLimit
	}
	k := (float64(x*math.Log2E) + poly.Rounder) - poly.Rounder
	r := (x - float64(k*poly.Ln2High)) - float64(k*poly.Ln2Low)
	z := float64(r * r)
	y := (r + float64(z*(estrin(&poly.ExpEven, z)+float64(r*estrin(&poly.ExpOdd, z))))) + 1
	// Two factors reach the subnormal numbers and infinity, which one 2ᵏ cannot.
	half := float64(k*0.5) + poly.Rounder
	rest := (k - (half - poly.Rounder)) + poly.Rounder
	return float64(y * power(half) * power(rest))
}

func power(rounded float64) float64 {
	return math.Float64frombits(math.Float64bits(rounded)<<52 + poly.OneBits)
}

func expGo(x []float64) {
	for i, v := range x {
		x[i] = Exp(v)
	}
}

// ExpAll replaces each value by its [Exp].
func ExpAll(x []float64) {
	for len(x) >= Width {
		n := min(len(x)&^(Width-1), 1<<16) // preemption waits for a kernel to return
		expRows(x[:n])
		x = x[n:]
	}
	expGo(x)
}

// Growth replaces each w[i] by factor·exp(trend[i] + scale·w[i]).
func Growth(w, trend []float64, scale, factor float64) {
	for len(w) >= Width {
		n := min(len(w)&^(Width-1), 1<<16)
		growthRows(w[:n], trend[:n], scale, factor)
		w, trend = w[n:], trend[n:]
	}
	growthGo(w, trend, scale, factor)
}

func growthGo(w, trend []float64, scale, factor float64) {
	for i, t := range trend[:len(w)] {
		w[i] = Exp(t+float64(scale*w[i])) * factor
	}
}

// Log returns ln x, with the same bits on every platform. Unlike math.Log on
// amd64, it is right for subnormal numbers.
func Log(x float64) float64 {
	switch {
	case x >= 0x1p-1022 && x <= math.MaxFloat64:
		return 0 - NegLog(x)
	case x > 0 && x < 1:
		return -NegLog(x*0x1p54) - 54*math.Ln2
	}
	return math.Log(x)
}
