package points

import (
	"math/bits"
	"slices"

	"github.com/mclab-go/mclab/mc/internal/vec"
)

// Fill writes len(dst)/dim points, one after another.
func Fill(s Spec, key uint64, dst []float64, dim int) {
	var c Cursor
	var run []uint64 // the states of the first points of a linear scramble
	n, size := len(dst)/dim, max(bits.Len(uint(255/dim)), 1)
	c.Start(s, key, n, 0, n)
	for i := range n {
		if i == 1<<size && len(run) > 0 {
			flipRuns(&c, dst[i*dim:], run, size)
			return
		} else if i > 0 {
			c.Next()
		}
		if copy(dst[i*dim:], c.Point(dim)); s.scramble != Owen {
			run = append(run, c.state...)
		}
	}
}

// flipRuns goes on in runs of 2^size points, each of which differs from the one before it by the
// same two columns throughout.
func flipRuns(c *Cursor, dst []float64, run []uint64, size int) {
	var steps [32][]uint64
	for k := size; k < c.depth; k++ {
		step := slices.Clone(c.columns[k])
		for j, by := range c.columns[size-1] {
			step[j] ^= by
		}
		steps[k-size] = slices.Repeat(step, 1<<size)
	}
	for i := uint(1); len(dst) > 0; i++ {
		n := min(len(dst), len(run))
		vec.Flip(dst[:n], run, steps[bits.TrailingZeros(i)])
		dst = dst[n:]
	}
}
