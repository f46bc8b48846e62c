package vec

import "sync"

const strip = 4 * Width

// A Basis is n vectors of length n, laid out for [Basis.Combine]: each strip holds 32
// entries of every vector.
type Basis struct {
	strips [][]float64
	spare  *sync.Pool
}

// NewBasis copies the vectors.
func NewBasis(vectors [][]float64) Basis {
	n := len(vectors)
	b := Basis{spare: &sync.Pool{New: func() any { return new(make([]float64, n)) }}}
	for from := 0; from < n; from += strip {
		rows := make([]float64, n*strip)
		for i, v := range vectors {
			copy(rows[i*strip:][:strip], v[from:])
		}
		b.strips = append(b.strips, rows)
	}
	return b
}

// Combine replaces x by the sum of x[i] times vector i, added in order.
func (b Basis) Combine(x []float64) {
	weights := b.spare.Get().(*[]float64)
	copy(*weights, x)
	for _, rows := range b.strips {
		var sums partials
		combineRows(&sums, rows, *weights)
		for i := range sums {
			x = x[copy(x, sums[i][:]):]
		}
	}
	b.spare.Put(weights)
}

func combineGo(sums *partials, rows, weights []float64) {
	for i, w := range weights {
		for j, v := range (*[strip]float64)(rows[i*strip:]) {
			sums[j/Width][j%Width] += float64(w * v)
		}
	}
}
