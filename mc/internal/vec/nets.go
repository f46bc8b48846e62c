package vec

import (
	"math"

	"github.com/mclab-go/mclab/mc/internal/vec/poly"
)

// Flip is a step of a digital net. Each state is the bits of a float64 in [1, 2). It is
// exclusive-ored with by[i], and dst[i] becomes the midpoint of the cell of (0, 1) that
// its mantissa names.
func Flip(dst []float64, state, by []uint64) {
	if n := len(dst) &^ (Width - 1); n > 0 {
		flipRows(dst[:n], state[:n], by[:n])
		dst, state, by = dst[n:], state[n:], by[n:]
	}
	flipGo(dst, state, by)
}

func flipGo(dst []float64, state, by []uint64) {
	state, by = state[:len(dst)], by[:len(dst)]
	for i := range dst {
		x := state[i] ^ by[i]
		state[i], dst[i] = x, math.Float64frombits(x)-poly.AlmostOne
	}
}

// Mix is the output function of SplitMix64 (Steele, Lea and Flood, 2014).
func Mix(x uint64) uint64 {
	x = (x ^ x>>30) * poly.MixFirst
	x = (x ^ x>>27) * poly.MixSecond
	return x ^ x>>31
}

// Nested is Owen's scramble of a binary fraction, as the midpoint of a cell: each bit is flipped by
// a coin that belongs to the bits before it. Those are a prefix that ends in a 1 and a run of zeros,
// so one hash for each 1 gives all the coins.
func Nested(x, key uint64) float64 {
	flips := Mix(key)
	for prefix := x; prefix != 0; prefix &= prefix - 1 {
		flips ^= Mix(key^prefix) & (prefix&-prefix - 1)
	}
	return Midpoint(x ^ flips)
}

// NestedAll sets dst[i] to Nested(x[i], keys[i]), where no x has a 1 beyond its first depth bits. It
// may use the slices up to the next multiple of 8, within their capacity.
func NestedAll(dst []float64, x, keys []uint64, depth int) {
	if n := (len(dst) + Width - 1) &^ (Width - 1); len(dst) > 1 && min(cap(dst), cap(x), cap(keys)) >= n && active != Go {
		nestedRows(dst[:n], x[:n], keys[:n], max(depth, 1))
	} else {
		nestedGo(dst, x, keys)
	}
}

func nestedGo(dst []float64, x, keys []uint64) {
	for i := range dst {
		dst[i] = Nested(x[i], keys[i])
	}
}
