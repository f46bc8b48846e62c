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
