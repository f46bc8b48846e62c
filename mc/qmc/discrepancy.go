package qmc

import (
	"errors"
	"fmt"
	"math"
)

// A Measure is a kind of L2 discrepancy.
type Measure int

// The measures. Those after the first are Hickernell's (1998), and Zhou, Fang and Ning's (2013).
const (
	L2Star     Measure = iota // of boxes with a corner at the origin
	Centred                   // of boxes at the nearest corner, in every projection
	WrapAround                // of boxes on the torus, in every projection
	Mixture                   // a blend of the last two
)

// Each discrepancy's square is whole^d − 2·mean ∏ single + mean ∏ pair.
var measures = map[Measure]struct {
	whole  float64
	single func(x float64) float64
	pair   func(x, y float64) float64
}{
	L2Star: {1. / 3, func(x float64) float64 { return (1 - x*x) / 2 }, func(x, y float64) float64 { return 1 - max(x, y) }},
	Centred: {13. / 12, func(x float64) float64 { return 1 + offCentre(x)*(1-offCentre(x))/2 },
		func(x, y float64) float64 { return 1 + (offCentre(x)+offCentre(y)-math.Abs(x-y))/2 }},
	WrapAround: {4. / 3, func(float64) float64 { return 4. / 3 },
		func(x, y float64) float64 { return 1.5 - math.Abs(x-y)*(1-math.Abs(x-y)) }},
	Mixture: {19. / 12, func(x float64) float64 { return 5./3 - offCentre(x)*(1+offCentre(x))/4 },
		func(x, y float64) float64 {
			return 15./8 - (offCentre(x)+offCentre(y)+3*math.Abs(x-y))/4 + (x-y)*(x-y)/2
		}},
}

func offCentre(x float64) float64 { return math.Abs(x - 0.5) }

// Discrepancy returns an L2 discrepancy of points in the unit cube, in time n²·dim. It is the
// discrepancy itself, never its square; SciPy gives the square of all but L2Star. Rounding
// hides what is below about 1e-8.
func Discrepancy(points [][]float64, measure Measure) (float64, error) {
	m, known := measures[measure]
	if !known {
		return 0, fmt.Errorf("qmc: there is no measure %d", measure)
	} else if err := validate(points); err != nil {
		return 0, err
	}
	n, whole, square := float64(len(points)), math.Pow(m.whole, float64(len(points[0]))), 0.0
	for i, x := range points {
		single, pairs := 1.0, 0.0
		for _, v := range x {
			single *= m.single(v)
		}
		for k, y := range points[:i+1] {
			pair := 1.0
			for j, v := range x {
				pair *= m.pair(v, y[j])
			}
			if pairs += pair - whole; k < i {
				pairs += pair - whole
			}
		}
		square += (pairs/n - 2*(single-whole)) / n
	}
	if square-square != 0 || whole == 0 {
		return 0, fmt.Errorf("qmc: in %d dimensions this discrepancy is beyond the range of a float64", len(points[0]))
	}
	return math.Sqrt(max(square, 0)), nil
}

func validate(points [][]float64) error {
	if len(points) == 0 || len(points[0]) == 0 {
		return errors.New("qmc: there are no points")
	}
	for i, x := range points {
		if len(x) != len(points[0]) {
			return fmt.Errorf("qmc: point %d has %d coordinates, and point 0 has %d", i, len(x), len(points[0]))
		}
		for j, v := range x {
			if !(v >= 0 && v <= 1) {
				return fmt.Errorf("qmc: coordinate %d of point %d is %v, and must be from 0 to 1", j, i, v)
			}
		}
	}
	return nil
}
