package qmc

import (
	"cmp"
	"math"
	"slices"
)

const (
	mostCells   = 1 << 22
	mostCorners = 2000
)

// StarDiscrepancy bounds the largest gap between the volume of a box with a corner at the origin
// and the share of the points in it. In one or two dimensions the bounds are equal, and exact.
// Above that they come from a grid of 2²² cells, and lie up to dim/2^(22/dim) apart: 0.02 in
// three dimensions, and 0.24 in five.
func StarDiscrepancy(points [][]float64) (lo, hi float64, err error) {
	if err := validate(points); err != nil {
		return 0, 0, err
	}
	if len(points[0]) <= 2 {
		exact := exactStar(points)
		return exact, exact, nil
	}
	lo, hi = gridStar(points)
	lo = max(lo, cornerStar(points))
	return lo, max(lo, hi), nil
}

// exactStar sweeps the first axis. The worst box is open with its edges just short of points or
// at 1, or closed with its edges on points.
func exactStar(points [][]float64) (worst float64) {
	share := 1 / float64(len(points))
	var heights []float64 // of the points passed, in order
	// With ties, the first of equal heights gives the open box, and the last the closed one.
	open := func(x float64) {
		for k, y := range heights {
			worst = max(worst, x*y-float64(k)*share)
		}
		below, _ := slices.BinarySearch(heights, 1)
		worst = max(worst, x-float64(below)*share)
	}
	for i, p := range slices.SortedFunc(slices.Values(points), func(a, b []float64) int { return cmp.Compare(a[0], b[0]) }) {
		if len(p) == 1 {
			worst = max(worst, p[0]-float64(i)*share, float64(i+1)*share-p[0])
			continue
		}
		open(p[0])
		place, _ := slices.BinarySearch(heights, p[1])
		heights = slices.Insert(heights, place, p[1])
		for k := place; k < len(heights); k++ {
			worst = max(worst, float64(k+1)*share-p[0]*heights[k])
		}
	}
	if len(heights) > 0 {
		open(1)
	}
	return worst
}

// gridStar brackets each box between the two corners of the cell that holds its own.
func gridStar(points [][]float64) (lo, hi float64) {
	dim := len(points[0])
	side := int(math.Pow(mostCells, 1/float64(dim)) + 1e-9)
	if side < 2 {
		return 0, 1
	}
	// counts ends as the number of points in each cell and in all those below it.
	counts, diagonal := make([]int32, int(math.Round(math.Pow(float64(side), float64(dim))))), 0
	for _, p := range points {
		cell := 0
		for _, v := range p {
			cell = cell*side + min(int(v*float64(side)), side-1)
		}
		counts[cell]++
	}
	for stride := 1; stride < len(counts); stride *= side {
		for cell := range counts {
			if cell/stride%side > 0 {
				counts[cell] += counts[cell-stride]
			}
		}
		diagonal += stride
	}
	n := float64(len(points))
	for cell, count := range counts {
		inner, outer, surely := 1.0, 1.0, 0.0
		for rest, j := cell, 0; j < dim; rest, j = rest/side, j+1 {
			inner, outer = inner*float64(rest%side)/float64(side), outer*float64(rest%side+1)/float64(side)
		}
		if inner > 0 {
			surely = float64(counts[cell-diagonal]) / n
		}
		lo, hi = max(lo, math.Abs(float64(count)/n-outer)), max(hi, outer-surely, float64(count)/n-inner)
	}
	return lo, hi
}

// cornerStar tries the boxes that end at a point, and those that are cut on one axis only.
func cornerStar(points [][]float64) (worst float64) {
	n := float64(len(points))
	for _, corner := range points[:min(len(points), mostCorners)] {
		volume, closed, open := 1.0, 0.0, 0.0
		for _, v := range corner {
			volume *= v
		}
		for _, p := range points {
			excess := -1.0
			for j := 0; j < len(p) && excess <= 0; j++ {
				excess = max(excess, p[j]-corner[j])
			}
			if excess <= 0 {
				closed++
			}
			if excess < 0 {
				open++
			}
		}
		worst = max(worst, closed/n-volume, volume-open/n)
	}
	axis := make([][]float64, len(points))
	for j := range points[0] {
		for i, p := range points {
			axis[i] = p[j : j+1]
		}
		worst = max(worst, exactStar(axis))
	}
	return worst
}
