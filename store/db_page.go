package store

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"teamsync/assignment"
	"teamsync/internal/base/clause"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
)

// Paging picks a stretch of a list.
type Paging struct {
	Offset, Limit int
	// Sort may be empty: each list has an order of its own.
	Sort []Order
}

// Order sorts by one property. A list refuses a property that it does not have
// with an *assignment.FieldError.
type Order struct {
	Property   string
	Descending bool
}

// Page is a stretch of a list, and the length of the whole.
type Page[T any] struct {
	Rows  []T
	Total int
}

// listing describes a list. Its rows travel as JSON, named like their columns.
type listing struct {
	from    clause.Clause
	alias   string
	columns string
	where   []clause.Clause
	// sorts has the SQL for each property, and unique settles ties.
	sorts        map[string]string
	defaultOrder Order
	unique       []string
	// few says that an index finds the matches. They are then gathered once, where
	// the planner might otherwise walk the whole table in sort order.
	few bool
	// gathered, unless empty, are the only columns of a match that the page and its order need.
	gathered string
	// ordered are conditions that all matches meet, but that an index for the order needs to hear.
	ordered []clause.Clause
	// total, unless nil, is a quicker way to the number of matches than counting them.
	total *clause.Clause
	// refusal is why the list is not to be made.
	refusal error
}

// The most that a list can be asked for. Nothing that is searched is longer, and the cost of a
// search grows with its length.
const (
	maxSearch = 255
	maxOrders = 10
)

func checkSearch(text string) error {
	if utf8.RuneCountInString(strings.TrimSpace(text)) > maxSearch {
		return &assignment.FieldError{Field: "search", Problem: phrase.SearchTooLong.Say(maxSearch)}
	}
	return nil
}

// containing is the LIKE pattern for all that has text in it.
func containing(text string) string {
	return "%" + strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`).Replace(text) + "%"
}

// search keeps the rows with text in any of the columns, in any letter case.
func (l *listing) search(text string, columns ...string) {
	text = strings.TrimSpace(text)
	if text == "" {
		return
	}
	l.refusal = cmp.Or(l.refusal, checkSearch(text))
	matches := lists.Map(columns, func(column string) clause.Clause { return clause.Of(column+` ILIKE ?`, containing(text)) })
	l.where = append(l.where, clause.Any(matches...))
}

// widenSearch lets the search for text, which must have just been added, find further matches.
func (l *listing) widenSearch(text string, match clause.Clause) {
	if strings.TrimSpace(text) != "" {
		last := &l.where[len(l.where)-1]
		*last = clause.Any(*last, match)
	}
}

// equal keeps the rows whose column holds value, unless value is empty.
func (l *listing) equal(column, value string) {
	if value != "" {
		l.where = append(l.where, clause.Of(column+` = ? AND `+column+` <> ''`, value))
	}
}

func (l *listing) orderBy(orders []Order) (string, error) {
	if len(orders) == 0 {
		orders = []Order{l.defaultOrder}
	}
	if len(orders) > maxOrders {
		return "", &assignment.FieldError{Field: "sort", Problem: fmt.Sprintf("has more than the limit of %d properties", maxOrders)}
	}
	var terms []string
	var direction string
	for _, order := range orders {
		term, known := l.sorts[order.Property]
		if !known {
			return "", &assignment.FieldError{Field: "sort", Problem: fmt.Sprintf(
				"%q is not one of %s", order.Property, strings.Join(slices.Sorted(maps.Keys(l.sorts)), ", "))}
		}
		direction = " ASC"
		if order.Descending {
			direction = " DESC"
		}
		terms = append(terms, term+direction)
	}
	for _, term := range l.unique {
		terms = append(terms, term+direction)
	}
	return strings.Join(terms, ", "), nil
}

// query has the page and the total come from one snapshot.
func (l *listing) query(paging Paging) (clause.Clause, error) {
	order, err := l.orderBy(paging.Sort)
	materialized := "NOT MATERIALIZED"
	if l.few {
		materialized = "MATERIALIZED"
	}
	total := clause.Of(`SELECT count(*) FROM matched`)
	if l.total != nil {
		total = *l.total
	}
	return clause.Of(`
		WITH matched AS `+materialized+` (SELECT `+cmp.Or(l.gathered, l.alias+".*")+` FROM ? WHERE ?)
		SELECT (?) AS total, (
			SELECT json_agg(page) FROM (
				SELECT `+l.columns+` FROM matched `+l.alias+` WHERE ? ORDER BY `+order+` OFFSET ? LIMIT ?) page) AS rows`,
		l.from, clause.All(l.where...), total, clause.All(l.ordered...), paging.Offset, paging.Limit), cmp.Or(l.refusal, err)
}

func pageOf[T any](ctx context.Context, s *Store, action string, l listing, paging Paging) (Page[T], error) {
	query, err := l.query(paging)
	if err != nil {
		return Page[T]{}, err
	}
	return rowOf[Page[T]](ctx, s, action, query)
}

// rowsOf returns all rows of a query, by their JSON names.
func rowsOf[T any](ctx context.Context, s *Store, action string, query clause.Clause) ([]T, error) {
	return valueOf[[]T](ctx, s, action, clause.Of(`SELECT json_agg(found) FROM (?) found`, query))
}

// rowOf returns the only row of a query, by its JSON names, or ErrNotFound.
func rowOf[T any](ctx context.Context, s *Store, action string, query clause.Clause) (T, error) {
	return valueOf[T](ctx, s, action, clause.Of(`SELECT to_json(found) FROM (?) found`, query))
}

// valueOf is queryJSON for a clause.
func valueOf[T any](ctx context.Context, s *Store, action string, query clause.Clause) (T, error) {
	text, args := query.Query()
	return queryJSON[T](ctx, s.db, action, text, args...)
}
