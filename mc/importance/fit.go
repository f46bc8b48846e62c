package importance

import (
	"github.com/mclab-go/mclab/mc"
	"github.com/mclab-go/mclab/mc/dist"
)

// A Fit returns the proposal of some family that best matches points whose weights sum to 1:
//
//	func shifted(x, w []float64) mc.Proposal[float64] { return dist.Normal(stat.Mean(x, w), 1) }
type Fit[T any] func(points []T, weights []float64) mc.Proposal[T]

// FitStudent matches the mean and covariance, with a t law whose tails are then wider. It suits [Adapt].
func FitStudent(df float64) Fit[[]float64] {
	return func(points [][]float64, weights []float64) mc.Proposal[[]float64] {
		centre := meanOf(points, weights)
		scale := make([][]float64, len(centre))
		for i := range scale {
			scale[i] = make([]float64, len(centre))
			for j := range i + 1 {
				for k, x := range points {
					scale[i][j] += float64(weights[k] * (x[i] - centre[i]) * (x[j] - centre[j]))
				}
				scale[j][i] = scale[i][j]
			}
		}
		return dist.MultiStudent(df, centre, scale)
	}
}

// FitShift matches the mean only, with a normal law of the given covariance. It suits
// [CrossEntropy], where a fitted covariance would shrink until the variance of the weights was infinite.
func FitShift[M dist.Matrix](covariance M) Fit[[]float64] {
	return func(points [][]float64, weights []float64) mc.Proposal[[]float64] {
		return dist.MultiNormal(meanOf(points, weights), covariance)
	}
}

func meanOf(points [][]float64, weights []float64) []float64 {
	mean := make([]float64, len(points[0]))
	for k, x := range points {
		for j := range mean {
			mean[j] += float64(weights[k] * x[j])
		}
	}
	return mean
}
