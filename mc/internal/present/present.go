// Package present helps results to print themselves.
package present

import (
	"fmt"

	"github.com/go-gota/gota/series"
)

// Column returns a column of a table, with an entry for each row.
func Column[Row any, T string | int | float64](name string, rows []Row, get func(Row) T) series.Series {
	values, kind := make([]T, len(rows)), series.Float
	for i, row := range rows {
		values[i] = get(row)
	}
	switch any(values).(type) {
	case []string:
		kind = series.String
	case []int:
		kind = series.Int
	}
	return series.New(values, kind, name)
}

// Text puts a result's name, if it has one, before its description, and each warning on a line after it.
func Text[W fmt.Stringer](name, description string, warnings []W) string {
	if name != "" {
		description = name + ": " + description
	}
	for _, w := range warnings {
		description += "\n" + w.String()
	}
	return description
}

// Warn makes an mc.Warning, which this package cannot name.
func Warn[W ~struct{ Code, Message string }](code, format string, args ...any) W {
	return W{code, fmt.Sprintf(format, args...)}
}
