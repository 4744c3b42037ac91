package api

import (
	"net/http"
	"strconv"
	"strings"

	"teamsync/internal/base/lists"
	"teamsync/internal/problem"
	"teamsync/store"
)

// Valtimo's page sizes.
const (
	defaultSize     = 20
	defaultTaskSize = 10
	maxSize         = 2000
)

// page has the shape of Valtimo's pages.
type page[T any] struct {
	Content          []T     `json:"content"`
	First            bool    `json:"first"`
	Last             bool    `json:"last"`
	TotalPages       int     `json:"totalPages"`
	TotalElements    int     `json:"totalElements"`
	NumberOfElements int     `json:"numberOfElements"`
	Size             int     `json:"size"`
	Number           int     `json:"number"`
	Sort             []order `json:"sort"`
}

type order struct {
	Property     string `json:"property"`
	Direction    string `json:"direction"`
	IgnoreCase   bool   `json:"ignoreCase"`
	NullHandling string `json:"nullHandling"`
}

// paged reads page, size and sort, and answers with what list finds for them.
func paged[Row, T any](r request, size int, show func(Row) T, list func(store.Paging) (store.Page[Row], error)) (page[T], error) {
	paging, err := r.paging(size)
	if err != nil {
		return page[T]{}, err
	}
	found, err := list(paging)
	number, pages := paging.Offset/paging.Limit, (found.Total+paging.Limit-1)/paging.Limit
	return page[T]{
		Content: lists.Map(found.Rows, show), NumberOfElements: len(found.Rows), TotalElements: found.Total,
		Number: number, Size: paging.Limit, TotalPages: pages, First: number == 0, Last: number+1 >= pages,
		Sort: lists.Map(paging.Sort, showOrder),
	}, err
}

func showOrder(o store.Order) order {
	shown := order{Property: o.Property, Direction: "ASC", NullHandling: "NATIVE"}
	if o.Descending {
		shown.Direction = "DESC"
	}
	return shown
}

func (r request) paging(defaultSize int) (store.Paging, error) {
	number, err := r.number("page", 0, 0)
	if err != nil {
		return store.Paging{}, err
	}
	size, err := r.number("size", 1, defaultSize)
	size = min(size, maxSize)
	return store.Paging{Offset: number * size, Limit: size, Sort: parseSort(r.QueryArray("sort"))}, err
}

func (r request) number(name string, least, otherwise int) (int, error) {
	if r.Query(name) == "" {
		return otherwise, nil
	}
	n, err := strconv.ParseInt(r.Query(name), 10, 32)
	if err != nil || int(n) < least {
		return 0, badParameter(name, "a whole number from "+strconv.Itoa(least))
	}
	return int(n), nil
}

// parseSort reads Spring's form, in which a direction is for all the properties before it.
func parseSort(parameters []string) []store.Order {
	var orders []store.Order
	for _, parameter := range parameters {
		start := len(orders)
		for part := range strings.SplitSeq(parameter, ",") {
			part = strings.TrimSpace(part)
			switch strings.ToLower(part) {
			case "", "asc", "ignorecase":
			case "desc":
				for i := start; i < len(orders); i++ {
					orders[i].Descending = true
				}
			default:
				orders = append(orders, store.Order{Property: part})
			}
		}
	}
	return orders
}

func badParameter(name, want string) error {
	p := problem.New(http.StatusBadRequest, "%s must be %s", name, want)
	p.Field = name
	return p
}
