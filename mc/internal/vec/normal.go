package vec

import (
	"math"

	"github.com/mclab-go/mclab/mc/internal/vec/poly"
)

// NormalQuantile returns Φ⁻¹(u) for u in [2⁻¹⁰²², 1), with the same bits on
// every platform. It is odd about ½ wherever 1−u is exact.
func NormalQuantile(u float64) float64 {
	q := u - 0.5
	if math.Abs(q) <= 0.425 {
		r := 0.180625 - float64(q*q)
		return q * horner(&poly.CentralNum, r) / horner(&poly.CentralDen, r)
	}
	r := math.Sqrt(NegLog(min(u, 1-u)))
	if r <= 5 {
		return math.Copysign(horner(&poly.NearNum, r-1.6)/horner(&poly.NearDen, r-1.6), q)
	}
	return math.Copysign(horner(&poly.FarNum, r-5)/horner(&poly.FarDen, r-5), q)
}

func horner(c *[8]float64, x float64) float64 {
	high := float64((float64((float64(c[7]*x)+c[6])*x)+c[5])*x) + c[4]
	return float64((float64((float64((float64(high*x)+c[3])*x)+c[2])*x)+c[1])*x) + c[0]
}

// NormalQuantiles sets dst[i] to the [NormalQuantile] of u[i]. The slices must not overlap.
func NormalQuantiles(dst, u []float64) {
	for len(u) >= Width {
		n := min(len(u)&^(Width-1), 1<<12)
		var p partials
		copy(dst, u[:n])
		quantileRows(&p, dst[:n])
		if total(&p[0]) > 0 { // the kernels leave out the far tails
			quantilesGo(dst, u[:n])
		}
		dst, u = dst[n:], u[n:]
	}
	quantilesGo(dst, u)
}

func quantilesGo(dst, u []float64) {
	for i, v := range u {
		dst[i] = NormalQuantile(v)
	}
}
