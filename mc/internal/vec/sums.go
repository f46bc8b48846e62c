package vec

import "math"

// partials holds up to four running results, each split over the lanes.
type partials = [4][Width]float64

func total(p *[Width]float64) float64 {
	return ((p[0] + p[1]) + (p[2] + p[3])) + ((p[4] + p[5]) + (p[6] + p[7]))
}

// Range returns the sum, minimum and maximum of x. If the sum is not finite, x
// may hold a NaN, and the other two mean nothing.
func Range(x []float64) (sum, lo, hi float64) {
	var p partials
	for lane := range Width {
		p[1][lane], p[2][lane] = math.Inf(1), math.Inf(-1)
	}
	whole := len(x) &^ (Width - 1)
	addRange(&p, x[:whole])
	rangeGo(&p, x[whole:])
	lo, hi = p[1][0], p[2][0]
	for lane := 1; lane < Width; lane++ {
		lo, hi = min(lo, p[1][lane]), max(hi, p[2][lane])
	}
	return total(&p[0]), lo, hi
}

// Powers returns the sums of d, d², d³ and d⁴, where d = x·scale − centre.
func Powers(x []float64, scale, centre float64) [4]float64 {
	var p partials
	whole := len(x) &^ (Width - 1)
	addPowers(&p, x[:whole], scale, centre)
	powersGo(&p, x[whole:], scale, centre)
	return [4]float64{total(&p[0]), total(&p[1]), total(&p[2]), total(&p[3])}
}

func rangeGo(p *partials, x []float64) {
	for lane := range min(Width, len(x)) {
		sum, lo, hi := p[0][lane], p[1][lane], p[2][lane]
		for i := lane; i < len(x); i += Width {
			v := x[i]
			sum += v
			if v < lo {
				lo = v
			}
			if v > hi {
				hi = v
			}
		}
		p[0][lane], p[1][lane], p[2][lane] = sum, lo, hi
	}
}

func powersGo(p *partials, x []float64, scale, centre float64) {
	for lane := range min(Width, len(x)) {
		s1, s2, s3, s4 := p[0][lane], p[1][lane], p[2][lane], p[3][lane]
		for i := lane; i < len(x); i += Width {
			d := float64(x[i]*scale) - centre
			d2 := float64(d * d)
			s1, s2, s3, s4 = s1+d, s2+d2, s3+float64(d2*d), s4+float64(d2*d2)
		}
		p[0][lane], p[1][lane], p[2][lane], p[3][lane] = s1, s2, s3, s4
	}
}

// Walk replaces x by the running sums of x[i]·sizes[i]. Each addition to a running sum must
// wait for the one before, so they go four terms at a time.
func Walk(x, sizes []float64) {
	whole, reached := len(x)&^3, 0.0
	if whole > 0 {
		walkRows(x[:whole], sizes[:whole])
		reached = x[whole-1]
	}
	for i := whole; i < len(x); i++ {
		reached += float64(x[i] * sizes[i])
		x[i] = reached
	}
}

func walkGo(x, sizes []float64) {
	for reached := 0.0; len(x) >= 4 && len(sizes) >= 4; x, sizes = x[4:], sizes[4:] {
		a, c := float64(x[0]*sizes[0]), float64(x[2]*sizes[2])
		b, d := a+float64(x[1]*sizes[1]), c+float64(x[3]*sizes[3])
		x[0], x[1], x[2], x[3] = reached+a, reached+b, reached+(c+b), reached+(d+b)
		reached = x[3]
	}
}
