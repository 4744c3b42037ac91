package camunda

import (
	"iter"
	"net/url"
	"strconv"
	"time"
)

// pageSize keeps within the engine's usual limit on results, and Oracle's on lists.
const pageSize = 1000

func window(first, size int) url.Values {
	return url.Values{"firstResult": {strconv.Itoa(first)}, "maxResults": {strconv.Itoa(size)}}
}

type sorting struct {
	By    string `json:"sortBy"`
	Order string `json:"sortOrder"`
}

// pagesByTime walks a list that is sorted by a time. Each page starts at the
// last time of the one before, so rows that vanish meanwhile do not shift the
// rest as they would with a plain offset. fetch returns the rows at or after
// from, less the first skip of them.
func pagesByTime[T any](from time.Time, timeOf func(T) time.Time, fetch func(from time.Time, skip int) ([]T, error)) iter.Seq2[[]T, error] {
	return func(yield func([]T, error) bool) {
		from, skip := from, 0
		for {
			page, err := fetch(from, skip)
			if !yield(page, err) || err != nil || len(page) < pageSize {
				return
			}
			if last := timeOf(page[len(page)-1]); last.Equal(from) {
				skip += len(page)
			} else {
				// Rows with that very time come twice, rather than risk missing one.
				from, skip = last, 0
			}
		}
	}
}
