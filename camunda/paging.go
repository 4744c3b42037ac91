package camunda

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"maps"
	"net/url"
	"regexp"
	"strconv"
	"time"
)

// maxPageSize keeps within Oracle's limit on lists.
const maxPageSize = 1000

var resultsLimit = regexp.MustCompile(`Max results limit of (\d+) exceeded`)

// pageSize is maxPageSize, or the engine's queryMaxResultsLimit once it has named that.
func (c *Client) pageSize() int { return cmp.Or(int(c.resultsLimit.Load()), maxPageSize) }

// learnLimit reports whether err refuses a page of this size, so that the call is to
// be made again with pageSize.
func (c *Client) learnLimit(err error, size int) bool {
	e, ok := errors.AsType[*Error](err)
	if !ok {
		return false
	}
	match := resultsLimit.FindStringSubmatch(e.Message)
	if match == nil {
		return false
	}
	limit, _ := strconv.Atoi(match[1]) // out of range fails the next test
	if limit < 1 || limit >= size {
		return false
	}
	c.resultsLimit.Store(int64(limit))
	return true
}

func window(first, size int) url.Values {
	return url.Values{"firstResult": {strconv.Itoa(first)}, "maxResults": {strconv.Itoa(size)}}
}

// rowsOf asks a list for up to size rows, less the first skip of them.
func rowsOf[T any](ctx context.Context, c *Client, r request, skip, size int) ([]T, error) {
	query := window(skip, size)
	maps.Copy(query, r.query)
	return answerOf[[]T](ctx, c, r.with(query))
}

// firstOf returns nil for an empty list.
func firstOf[T any](ctx context.Context, c *Client, r request) (*T, error) {
	rows, err := rowsOf[T](ctx, c, r, 0, 1)
	if err != nil || len(rows) == 0 {
		return nil, err
	}
	return &rows[0], nil
}

// page is a stretch of a list. If it is full, more may follow.
type page[T any] struct {
	rows []T
	full bool
}

func pageOf[T any](ctx context.Context, c *Client, r request, skip int) (page[T], error) {
	for {
		size := c.pageSize()
		// A longer page is from an identity plugin that ignores paging, and is all there is.
		if rows, err := rowsOf[T](ctx, c, r, skip, size); !c.learnLimit(err, size) {
			return page[T]{rows, len(rows) == size}, err
		}
	}
}

// allOf reads every page of a list that seldom has a second, or seldom changes.
func allOf[T any](ctx context.Context, c *Client, r request) ([]T, error) {
	var all []T
	for {
		p, err := pageOf[T](ctx, c, r, len(all))
		if err != nil {
			return nil, err
		}
		all = append(all, p.rows...)
		if !p.full {
			return all, nil
		}
	}
}

// byIDs reads a list that has at most one row for each id. No ids means no call,
// which matters: an empty filter selects everything.
func byIDs[T any](ctx context.Context, c *Client, ids []string, ask func(ids []string) request) ([]T, error) {
	return byIDsUpTo[T](ctx, c, maxPageSize, ids, ask)
}

// fewIDs is as many as Postgres still looks up one by one in a query with many joins. For a
// thousand it would rather read 100,000 rows from end to end. Fewer add calls, and planning
// each of those takes the longer the larger the tables are.
const fewIDs = 500

// byFewIDs is byIDs for such a query.
func byFewIDs[T any](ctx context.Context, c *Client, ids []string, ask func(ids []string) request) ([]T, error) {
	return byIDsUpTo[T](ctx, c, fewIDs, ids, ask)
}

func byIDsUpTo[T any](ctx context.Context, c *Client, perCall int, ids []string, ask func(ids []string) request) ([]T, error) {
	var all []T
	for len(ids) > 0 {
		size := min(len(ids), perCall, c.pageSize())
		switch rows, err := rowsOf[T](ctx, c, ask(ids[:size]), 0, size); {
		case err == nil:
			all, ids = append(all, rows...), ids[size:]
		case !c.learnLimit(err, size):
			return nil, err
		}
	}
	return all, nil
}

type sorting struct {
	By    string `json:"sortBy"`
	Order string `json:"sortOrder"`
}

// pagesByTime walks a list that is sorted by a time. Each page starts at the
// last time of the one before, so rows that vanish meanwhile do not shift the
// rest as they would with a plain offset. fetch returns the rows at or after
// from, less the first skip of them.
func pagesByTime[T any](from time.Time, timeOf func(T) time.Time, fetch func(from time.Time, skip int) (page[T], error)) iter.Seq2[[]T, error] {
	return func(yield func([]T, error) bool) {
		from, skip := from, 0
		for {
			p, err := fetch(from, skip)
			if !yield(p.rows, err) || err != nil || !p.full {
				return
			}
			if last := timeOf(p.rows[len(p.rows)-1]); last.After(from) {
				// Rows with that very time come twice, rather than risk missing one.
				from, skip = last, 0
			} else {
				skip += len(p.rows)
			}
		}
	}
}

// lookingAhead makes a fetch for pagesByTime from one that also takes a time to stop
// before, or zero for none. Some databases sort all the rest of a list to return one page,
// as Postgres before 16 can for the engine's SELECT DISTINCT, so this asks for no more
// than the last page suggests. A page that fills up is the same with or without that end.
// One that does not is asked for again, with a later end and finally with none.
func lookingAhead[T any](timeOf func(T) time.Time, fetch func(from, before time.Time, skip int) (page[T], error)) func(time.Time, int) (page[T], error) {
	var reach time.Duration
	return func(from time.Time, skip int) (page[T], error) {
		for ; ; reach *= 16 {
			var before time.Time
			if 0 < reach && reach < time.Since(from) {
				before = from.Add(reach)
			}
			p, err := fetch(from, before, skip)
			if err != nil || !p.full && before.IsZero() {
				return p, err
			}
			if p.full {
				took := timeOf(p.rows[len(p.rows)-1]).Sub(timeOf(p.rows[0]))
				reach = 2*took + time.Second // some engines keep whole seconds
				return p, nil
			}
		}
	}
}
