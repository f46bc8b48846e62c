// Package points makes the point sets that package qmc describes. Any coordinate of any
// point can be had from a key alone, so workers need share nothing.
package points

import (
	"fmt"
	"math"
	"math/bits"
	"slices"
)

// A Family is a way to place points.
type Family int

// The families.
const (
	Sobol Family = iota + 1
	Niederreiter
	Halton
	VanDerCorput
	Faure
	Hammersley
	Lattice
	Rank1
	Midpoints
	Latin
)

// A Scramble is a way to randomise them.
type Scramble int

// The scrambles.
const (
	None Scramble = iota
	Shift
	DigitalShift
	Linear
	Owen
)

func (s Scramble) String() string {
	return [...]string{"unscrambled", "shifted", "digitally shifted", "linearly scrambled", "Owen-scrambled"}[s]
}

// DefaultReplicates is enough for Student's interval to hold when their errors are far from normal.
const DefaultReplicates = 32

const mostPoints = min(1<<32, math.MaxInt)

var digital = []Scramble{Owen, Linear, DigitalShift, Shift, None}

var families = map[Family]struct {
	name      string
	dim, most int
	scrambles []Scramble // the default first
	binary    bool       // balanced only at powers of 2
	extends   bool       // a larger set begins with a smaller one
}{
	Sobol:        {"Sobol'", 21201, mostPoints, digital, true, true},
	Niederreiter: {"Niederreiter", 1000, mostPoints, digital, true, true},
	Halton:       {"Halton", 10_000, mostPoints, digital, false, true},
	VanDerCorput: {"van der Corput", 1, mostPoints, digital, false, true},
	Faure:        {"Faure", 0, mostPoints, digital, false, true},
	Hammersley:   {"Hammersley", 10_000, mostPoints, []Scramble{Shift, None}, false, false},
	Lattice:      {"lattice", 9125, 1 << 20, []Scramble{Shift, None}, true, true},
	Rank1:        {"rank-1 lattice", 0, mostPoints, []Scramble{Shift, None}, false, false},
	Midpoints:    {"midpoints", 0, mostPoints, []Scramble{None, Shift}, false, false},
	Latin:        {"Latin hypercube", math.MaxInt, mostPoints, []Scramble{Owen}, true, true},
}

// A Spec describes a point set. Its zero value is none.
type Spec struct {
	family     Family
	dim, base  int
	vector     []int // of Rank1, whose base is its number of points
	scramble   Scramble
	folded     bool
	replicates int
}

// New returns a family with its default scramble. A dim of 0 is the family's own.
func New(f Family, dim, base int, vector []int) Spec {
	if dim == 0 {
		dim = families[f].dim
	}
	if f == Faure {
		base = nextPrime(dim)
	}
	return Spec{family: f, dim: dim, base: base, vector: slices.Clone(vector), scramble: families[f].scrambles[0], replicates: DefaultReplicates}
}

// Scrambled, Folded and Replicated each change one setting.
func (s Spec) Scrambled(how Scramble) Spec { s.scramble = how; return s }
func (s Spec) Folded() Spec                { s.folded = true; return s }
func (s Spec) Replicated(n int) Spec       { s.replicates = n; return s }

// Dim is the number of coordinates that a point has.
func (s Spec) Dim() int { return s.dim }

// Random reports whether the points depend on a key.
func (s Spec) Random() bool { return s.scramble != None }

// Extends reports whether a larger set begins with the points of a smaller one.
func (s Spec) Extends() bool { return families[s.family].extends }

// Least is the smallest number of points.
func (s Spec) Least() int {
	if s.family == Rank1 {
		return s.base
	}
	return 1
}

// Most is the largest number of points.
func (s Spec) Most() int { return families[s.family].most }

// Replicates is the number of randomisations that an experiment uses.
func (s Spec) Replicates() int {
	if !s.Random() {
		return 1
	}
	return s.replicates
}

func (s Spec) String() string {
	if s.family == 0 {
		return "no points"
	}
	name := families[s.family].name
	if s.scramble != families[s.family].scrambles[0] {
		name = s.scramble.String() + " " + name
	}
	if s.folded {
		name = "folded " + name
	}
	return name
}

// AppendIdentity adds text that tells the set from any other. Stored results depend on it.
func (s Spec) AppendIdentity(text []byte) []byte {
	return fmt.Appendf(text, " %d %d %d %v %d %v %d", s.family, s.dim, s.base, s.vector, s.scramble, s.folded, s.replicates)
}

// Validate names what is wrong with the description.
func (s Spec) Validate() error {
	f := families[s.family]
	switch {
	case s.family == 0:
		return fmt.Errorf("the point set is a zero value: start from a function such as qmc.Sobol")
	case s.family == Latin && s.scramble != Owen:
		return fmt.Errorf("a Latin hypercube is random already, and cannot be %v", s.scramble)
	case !slices.Contains(f.scrambles, s.scramble):
		return fmt.Errorf("%s points cannot be %v, which would undo their spacing; use Shift", f.name, s.scramble)
	case s.family == VanDerCorput && s.scramble == Linear && nextPrime(s.base) != s.base:
		return fmt.Errorf("linear scrambling needs a prime base, got %d", s.base)
	case s.Random() && (s.replicates < 2 || s.replicates > 10_000):
		return fmt.Errorf("the number of replicates is %d, and must be from 2 to 10,000", s.replicates)
	}
	return nil
}

// Round returns the largest number of points, up to n, at which the set is balanced, or 0.
func (s Spec) Round(n int) int {
	switch n = min(n, s.Most()); {
	case n < 1:
		return 0
	case families[s.family].binary:
		return 1 << (bits.Len(uint(n)) - 1)
	case s.family == Rank1:
		return min(n/s.base, 1) * s.base
	case s.family == Midpoints:
		return power(gridSide(n, s.dim), s.dim)
	case s.family == Faure || s.family == VanDerCorput:
		whole := 1
		for whole <= n/s.base {
			whole *= s.base
		}
		return n - n%whole
	}
	return n
}

// Holds says why the set cannot have n points, if it cannot.
func (s Spec) Holds(n int) error {
	switch {
	case n < 1 || n > s.Most():
		return fmt.Errorf("%v has from 1 to %d points, and %d were asked for", s, s.Most(), n)
	case s.family == Rank1 && n != s.base:
		return fmt.Errorf("this lattice has %d points, and %d were asked for", s.base, n)
	case s.family == Midpoints && s.Round(n) != n:
		return fmt.Errorf("a grid in %d dimensions cannot have %d points; it can have %d", s.dim, n, s.Round(n))
	}
	return nil
}

func gridSide(n, dim int) int {
	side := int(math.Pow(float64(n), 1/float64(dim)) + 1e-6)
	for power(side, dim) > n {
		side--
	}
	return side
}

func power(base, exponent int) int {
	p := 1
	for range exponent {
		p *= base
	}
	return p
}
