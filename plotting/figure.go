// Package plotting draws figures and tables, and [Show] puts them in a notebook.
//
//	plotting.Show(plotting.Histogram(x).Density(f).XLabel("distance"))
//	plotting.Show(plotting.Line(t, a).Named("a").With(plotting.Line(t, b).Named("b")).LogY())
//
// A [Figure] is an immutable value that holds a copy of its data. Mistakes, such
// as slices of different lengths, surface as errors when it is shown or saved.
// Points that cannot be drawn (NaN, infinite, or not positive on a log axis) are
// left out, and a note under the figure counts them. Layers too dense for
// vectors become an image inside the SVG, which so stays under 300 KB.
package plotting

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
)

// A Figure is one set of axes with layers drawn on it, or a [Grid] of figures.
type Figure struct {
	title         string
	x, y          axisOptions
	layers        []layer
	equal         bool
	timed         bool // it shows measured times, which differ from run to run
	edits         []func(*plot.Plot)
	width, height vg.Length // 0 for the default

	panels  []Figure
	columns int

	err error
}

// A layer is a mark with its looks.
type layer struct {
	mark     mark
	name     string
	colour   int // counted from 1; or automatic, or neutral
	isDashed bool
}

const (
	automatic = 0
	neutral   = -1
)

// A mark is data in the shape that it is drawn in.
type mark interface {
	// fit widens the axes to hold the mark, and returns what is to be drawn.
	fit(a *axes) drawing
}

// A drawing is a mark that has been fitted to its axes.
type drawing interface {
	draw(s *surface, p pen)
	// key draws the sample for the legend.
	key(s *surface, p pen)
}

// Number is any type of value that can be plotted.
type Number interface {
	~float64 | ~float32 | ~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

func floats[T Number](values []T) []float64 {
	result := make([]float64, len(values))
	for i, v := range values {
		result[i] = float64(v)
	}
	return result
}

func figureOf(m mark) Figure { return Figure{layers: []layer{{mark: m}}} }

func (f Figure) fail(format string, args ...any) Figure {
	f.err = errors.Join(f.err, fmt.Errorf(format, args...))
	return f
}

// With draws other figures' layers over f, on f's axes. The title and the axis
// labels come from the first figure that has them.
func (f Figure) With(others ...Figure) Figure {
	for _, other := range others {
		if f.panels != nil || other.panels != nil {
			return f.fail("With cannot overlay a Grid")
		}
		f.layers, f.edits = append(slices.Clip(f.layers), other.layers...), append(slices.Clip(f.edits), other.edits...)
		f.x, f.y, f.err = f.x.or(other.x), f.y.or(other.y), errors.Join(f.err, other.err)
		f.equal, f.timed = f.equal || other.equal, f.timed || other.timed
		if f.title == "" {
			f.title = other.title
		}
	}
	return f
}

// Grid sets figures side by side, two to a row unless [Figure.Columns] says
// otherwise. Settings of the axes made on the grid hold for every panel.
func Grid(panels ...Figure) Figure {
	f := Figure{panels: slices.Clone(panels), columns: 2}
	f.timed = slices.ContainsFunc(panels, func(p Figure) bool { return p.timed })
	if len(panels) == 0 || slices.ContainsFunc(panels, func(p Figure) bool { return p.panels != nil }) {
		return f.fail("Grid needs one or more figures that are not grids themselves")
	}
	return f
}

// Columns sets the number of panels in a row of a [Grid].
func (f Figure) Columns(n int) Figure {
	if f.columns = n; n < 1 {
		return f.fail("Columns needs a positive number, got %d", n)
	}
	return f
}

// Title sets the text above the figure.
func (f Figure) Title(title string) Figure { f.title = title; return f }

// XLabel names the horizontal axis.
func (f Figure) XLabel(label string) Figure { f.x.label = label; return f }

// YLabel names the vertical axis.
func (f Figure) YLabel(label string) Figure { f.y.label = label; return f }

// LogX makes the horizontal axis logarithmic.
func (f Figure) LogX() Figure { f.x.log = true; return f }

// LogY makes the vertical axis logarithmic.
func (f Figure) LogY() Figure { f.y.log = true; return f }

// XRange fixes the ends of the horizontal axis.
func (f Figure) XRange(lo, hi float64) Figure { f.x.fixed, f.x.lo, f.x.hi = true, lo, hi; return f }

// YRange fixes the ends of the vertical axis.
func (f Figure) YRange(lo, hi float64) Figure { f.y.fixed, f.y.lo, f.y.hi = true, lo, hi; return f }

// EqualAxes gives a unit the same length on both axes, so that circles are round.
func (f Figure) EqualAxes() Figure { f.equal = true; return f }

// Size sets the size in CSS pixels, each side from 150 to 4,000.
func (f Figure) Size(width, height int) Figure {
	if min(width, height) < 150 || max(width, height) > 4000 {
		return f.fail("Size needs sides from 150 to 4000 pixels, got %d by %d", width, height)
	}
	f.width, f.height = vg.Length(width)*pixel, vg.Length(height)*pixel
	return f
}

// Edit changes the underlying plot just before it is drawn. The function may be
// called more than once, each time on a fresh plot.
func (f Figure) Edit(change func(*plot.Plot)) Figure {
	f.edits = append(slices.Clip(f.edits), change)
	return f
}

// Named gives the layer added last an entry in the legend.
func (f Figure) Named(name string) Figure {
	return f.restyle("Named", func(l *layer) { l.name = name })
}

// Dashed makes the layer added last a dashed line.
func (f Figure) Dashed() Figure { return f.restyle("Dashed", func(l *layer) { l.isDashed = true }) }

// Color gives the layer added last the i-th colour of the palette, counted from
// 0. Otherwise layers take the colours in turn.
func (f Figure) Color(i int) Figure {
	if i < 0 {
		return f.fail("Color needs an index from 0 up, got %d", i)
	}
	return f.restyle("Color", func(l *layer) { l.colour = i%len(palette) + 1 })
}

func (f Figure) restyle(method string, change func(*layer)) Figure {
	if len(f.layers) == 0 {
		return f.fail("%s needs a layer to act on", method)
	}
	f.layers = slices.Clone(f.layers)
	change(&f.layers[len(f.layers)-1])
	return f
}

// changeMark changes the last mark of type M.
func changeMark[M mark](f Figure, complaint string, change func(*M)) Figure {
	f.layers = slices.Clone(f.layers)
	for i, l := range slices.Backward(f.layers) {
		if m, ok := l.mark.(M); ok {
			change(&m)
			f.layers[i].mark = m
			return f
		}
	}
	return f.fail("%s", complaint)
}
