package rng

import "github.com/mclab-go/mclab/mc/internal/vec"

// A Source decides the uniforms behind a stream's draws: the coordinates of a
// quasi-random point, the mirror image of an earlier run, or the output of
// another generator.
type Source interface {
	// Coordinates returns the next one or more values, each in (0, 1). The
	// stream reads them, and is done with the slice before it calls again.
	Coordinates() []float64
}

// maxInvertedN is the largest n for which one coordinate serves IntN(n). Its 52
// bits then give each outcome its probability to one part in 2²⁰.
const maxInvertedN = 1 << 32

// From returns a stream whose j-th draw, of whatever kind, is an increasing
// function of the j-th coordinate of src. Only Uint64, and IntN above 2³², need
// more bits than a coordinate has, and take three.
func From(src Source) *Stream {
	if src == nil {
		panic("rng: From needs a source, got nil")
	}
	return &Stream{source: src}
}

// Inverting reports whether s was made by From. A sampler should then spend one
// Float64 on each univariate draw, and invert its distribution function.
func (s *Stream) Inverting() bool { return s.source != nil }

// Discard drops the coordinates that s has fetched from its source and not yet
// drawn, and returns their number. The next draw calls the source.
func (s *Stream) Discard() int {
	n := len(s.held)
	s.held = nil
	return n
}

func (s *Stream) fetch() {
	if s.held = s.source.Coordinates(); len(s.held) == 0 {
		panic("rng: the source returned no coordinates")
	}
	s.invertedTo = len(s.held)
}

func (s *Stream) coordinate() float64 {
	if len(s.held) == 0 {
		s.fetch()
	}
	u := s.held[0]
	s.held = s.held[1:]
	return u
}

// wordFromCoordinates uses only the leading bits of each coordinate, which even
// a 31-bit generator has.
func (s *Stream) wordFromCoordinates() uint64 {
	high := uint64(s.coordinate() * (1 << 22))
	middle := uint64(s.coordinate() * (1 << 21))
	return high<<42 | middle<<21 | uint64(s.coordinate()*(1<<21))
}

func (s *Stream) fillByInversion(sequence int, dst []float64) {
	for len(dst) > 0 {
		if len(s.held) == 0 {
			s.fetch()
		}
		n := min(len(dst), len(s.held))
		switch u := s.held[:n]; sequence {
		case uniforms:
			copy(dst, u)
		case normals:
			vec.NormalQuantiles(dst, u)
		case exps:
			for i := range u {
				dst[i] = expQuantile(u[i])
			}
		}
		dst, s.held = dst[n:], s.held[n:]
	}
}

func (s *Stream) invertNext(sequence int) float64 {
	switch sequence {
	case normals:
		return s.nextNormal()
	case exps:
		return expQuantile(s.coordinate())
	}
	return s.coordinate()
}

// nextNormal inverts the coordinates ahead too, if there are enough for the vector kernels.
func (s *Stream) nextNormal() float64 {
	if len(s.held) == 0 {
		s.fetch()
	}
	if len(s.held) <= s.invertedTo {
		if len(s.held) <= vec.Width {
			return vec.NormalQuantile(s.coordinate())
		}
		s.invertedEnd = min(len(s.held)&^(vec.Width-1), 64)
		s.invertedTo = len(s.held) - s.invertedEnd
		vec.NormalQuantiles(s.normal[:], s.held[:s.invertedEnd])
	}
	z := s.normal[s.invertedEnd-(len(s.held)-s.invertedTo)]
	s.held = s.held[1:]
	return z
}

func expQuantile(u float64) float64 { return vec.NegLog(min(1-u, 1-0x1p-53)) }
