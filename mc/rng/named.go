package rng

import (
	"crypto/sha256"
	"encoding/binary"
)

// A child is a named stream, and the place that it was last derived from.
type child struct {
	Stream
	parent [3]uint64
	sample uint64
}

// Named returns the stream that belongs to one part of a model, such as "arrivals". It is
// independent of s and of other names, and does not depend on what they have drawn. So two
// versions of a model see the same arrivals, whatever else differs between them. Asking again
// gives the same stream, where it left off. In an experiment each sample gets its own.
//
// A stream made by [From] asks its source, if that has a Named method. Otherwise it has one
// sequence of coordinates, as a point set does, and returns itself.
func (s *Stream) Named(name string) *Stream {
	if named, ok := s.source.(interface{ Named(string) *Stream }); ok {
		return named.Named(name)
	} else if s.source != nil {
		return s
	}
	c := s.children[name]
	if c == nil {
		if c = new(child); s.children == nil {
			s.children = map[string]*child{}
		}
		s.children[name] = c
	}
	if c.parent != s.address || c.sample != s.sample+1 {
		c.parent, c.sample = s.address, s.sample+1
		key := make([]byte, 0, 96)
		for _, word := range [...]uint64{s.address[0], s.address[1], s.address[2], s.sample} {
			key = binary.LittleEndian.AppendUint64(key, word)
		}
		sum := sha256.Sum256(append(key, name...))
		c.Reset(0, 0)
		for i := range c.address {
			c.address[i] = binary.LittleEndian.Uint64(sum[8*i:])
		}
	}
	return &c.Stream
}

// NextSample gives every name a fresh stream. Experiments call it after each sample.
func (s *Stream) NextSample() { s.sample++ }
