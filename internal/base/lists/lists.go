// Package lists has what package slices lacks. No function changes what it is given.
package lists

import "slices"

// Map converts each value. It never returns nil, which JSON would show as null.
func Map[From, To any](values []From, convert func(From) To) []To {
	converted := make([]To, len(values))
	for i, value := range values {
		converted[i] = convert(value)
	}
	return converted
}

// Flat converts each value to a list, and joins those.
func Flat[From, To any](values []From, convert func(From) []To) []To {
	return slices.Concat(Map(values, convert)...)
}

// SortedSet returns the names in order and without repeats, or nil for none.
func SortedSet(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }

// Set has true for each name.
func Set(names []string) map[string]bool {
	set := make(map[string]bool, len(names))
	for _, name := range names {
		set[name] = true
	}
	return set
}

// Without returns the names that are not among others, in their order.
func Without(names, others []string) []string {
	if len(names) == 0 {
		return nil
	}
	drop := Set(others)
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool { return drop[name] })
}
