package process

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mclab-go/mclab/mc/internal/vec"
	"github.com/mclab-go/mclab/mc/rng"
)

// A Diffusion is a process that is a function of one Brownian path, which starts at 0 at
// time 0. Its times increase, and may begin with 0.
//
// The Brownian path is built from its increments, unless Bridge or PrincipalComponents
// says otherwise. All three give the same law, and take one normal for each positive time.
// They differ in what the first few normals decide, which matters to point sets.
type Diffusion struct {
	Path
	shape func(w []float64) // turns the Brownian path into the process, in place
}

// A construction fills dst with Brownian motion at some positive times.
type construction func(r *rng.Stream, dst []float64)

func newDiffusion(name string, times []float64, shape func(w []float64)) Diffusion {
	if len(times) == 0 {
		refuse(name, "there are no times")
	}
	for i, t := range times {
		if atLeast(name, "a time", t, 0); i > 0 && t <= times[i-1] {
			refuse(name, "the times must increase, and times[%d] is %v after %v", i, t, times[i-1])
		}
	}
	return Diffusion{Path{name: name, times: slices.Clone(times)}, shape}.builtBy(increments)
}

func (d Diffusion) builtBy(plan func(times []float64) construction) Diffusion {
	first := 0
	if d.times[0] == 0 {
		first = 1
	}
	build, shape := increments(nil), d.shape
	if len(d.times) > first {
		build = plan(d.times[first:])
	}
	d.fill = func(r *rng.Stream, dst []float64) {
		dst[0] = 0
		build(r, dst[first:])
		shape(dst)
	}
	return d
}

// Brownian returns standard Brownian motion.
func Brownian(times []float64) Diffusion { return newDiffusion("Brownian", times, func([]float64) {}) }

// Geometric returns geometric Brownian motion, start·exp((drift − volatility²/2)·t +
// volatility·W(t)), which is exact at every time. Its mean is start·exp(drift·t).
func Geometric(start, drift, volatility float64, times []float64) Diffusion {
	positive("Geometric", "start", start)
	finite("Geometric", "drift", drift)
	atLeast("Geometric", "volatility", volatility, 0)
	trend := make([]float64, len(times))
	for i, t := range times {
		trend[i] = (drift - float64(volatility*volatility/2)) * t
	}
	return newDiffusion("Geometric", times, func(w []float64) { vec.Growth(w, trend, volatility, start) })
}

// Along returns the path that a given Brownian path, at the same times, leads to. It lets
// two processes, or two grids, share their randomness.
func (d Diffusion) Along(w []float64) []float64 {
	d.checkLength(w)
	path := slices.Clone(w)
	d.shape(path)
	return path
}

// Bridge draws the end of the Brownian path first, then the middle, then the middles of
// the halves, and so on.
func (d Diffusion) Bridge() Diffusion { return d.builtBy(bridge) }

// PrincipalComponents draws the Brownian path as a sum of waves, from the one with most
// variance down. With n times, it costs n³ here and n² for each path.
func (d Diffusion) PrincipalComponents() Diffusion { return d.builtBy(principalComponents) }

func increments(times []float64) construction {
	sizes, previous := make([]float64, len(times)), 0.0
	for i, t := range times {
		sizes[i], previous = math.Sqrt(t-previous), t
	}
	return func(r *rng.Stream, dst []float64) {
		r.Normals(dst)
		vec.Walk(dst, sizes)
	}
}

func bridge(times []float64) construction {
	// Time 0, where the path is 0, is index −1, and gets the weight 0.
	type step struct {
		at, left, right         int
		ofLeft, ofRight, spread float64
	}
	last := len(times) - 1
	var steps []step
	for gaps := [][2]int{{-1, last}}; len(gaps) > 0; gaps = gaps[1:] {
		left, right := gaps[0][0], gaps[0][1]
		if right-left < 2 {
			continue
		}
		s, from := step{at: left + (right-left)/2, left: right, right: right}, 0.0
		if left >= 0 {
			from = times[left]
			s.left, s.ofLeft = left, (times[right]-times[s.at])/(times[right]-from)
		}
		s.ofRight = (times[s.at] - from) / (times[right] - from)
		s.spread = math.Sqrt(s.ofRight * (times[right] - times[s.at]))
		steps, gaps = append(steps, s), append(gaps, [2]int{left, s.at}, [2]int{s.at, right})
	}
	return func(r *rng.Stream, dst []float64) {
		dst[last] = math.Sqrt(times[last]) * r.Normal()
		for _, s := range steps {
			dst[s.at] = float64(s.ofLeft*dst[s.left]) + float64(s.ofRight*dst[s.right]) + float64(s.spread*r.Normal())
		}
	}
}

func principalComponents(times []float64) construction {
	n := len(times)
	covariance := mat.NewSymDense(n, nil)
	for i, t := range times {
		for j := i; j < n; j++ {
			covariance.SetSym(i, j, t)
		}
	}
	var eigen mat.EigenSym
	var vectors mat.Dense
	if !eigen.Factorize(covariance, true) {
		refuse("PrincipalComponents", "the covariance of these times could not be factorised")
	}
	eigen.VectorsTo(&vectors)
	var waves [][]float64
	for j, variance := range slices.Backward(eigen.Values(nil)) {
		wave := mat.Col(nil, j, &vectors)
		size := math.Copysign(math.Sqrt(max(variance, 0)), wave[n-1])
		for i := range wave {
			wave[i] *= size
		}
		waves = append(waves, wave)
	}
	basis := vec.NewBasis(waves)
	return func(r *rng.Stream, dst []float64) {
		r.Normals(dst)
		basis.Combine(dst)
	}
}
