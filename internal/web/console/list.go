package console

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"teamsync/store"
)

const pageSize = 25

// list is the state of a list, which lives in its URL: filter, search, order and page.
type list struct {
	Filter store.Filter
	Search string
	// Sort is a property, with a minus before it for descending order.
	Sort  string
	Total int
	// WithClosed has a list of cases show the closed ones too.
	WithClosed bool
	// These narrow a list of work, and Teams are those to choose from.
	Team, Person             string
	Overdue, Free, Escalated bool
	Teams                    []store.TeamSummary

	path  string
	query url.Values
	page  int
}

func (r *request) list(defaultSort string) list {
	page, _ := strconv.Atoi(r.value("page"))
	return list{
		Search: r.typed("q"), Sort: cmp.Or(r.value("sort"), defaultSort),
		path: r.gin.Request.URL.Path, query: r.gin.Request.URL.Query(), page: min(max(page, 1), 1_000_000),
	}
}

func (l list) paging() store.Paging {
	property, descending := strings.CutPrefix(l.Sort, "-")
	return store.Paging{Offset: (l.page - 1) * pageSize, Limit: pageSize, Sort: []store.Order{{Property: property, Descending: descending}}}
}

// with is the list's URL with one parameter changed, from its first page.
func (l list) with(name, value string) string {
	query := maps.Clone(l.query)
	query.Del("page")
	query.Del(name)
	if value != "" {
		query.Set(name, value)
	}
	return l.path + "?" + query.Encode()
}

// Filtered says that more than a tab and a search narrow the list.
func (l list) Filtered() bool {
	return l.Team != "" || l.Person != "" || l.Overdue || l.Free || l.Escalated
}

// Unsearched is the list without its search and its filters.
func (l list) Unsearched() string {
	l.query = maps.Clone(l.query)
	for _, name := range []string{"team", "person", "overdue", "free", "escalated"} {
		l.query.Del(name)
	}
	return l.with("q", "")
}

// HasDueDates says that it is a list of tasks.
func (l list) HasDueDates() bool { return l.path == "/tasks" }

// ToggleClosed shows the closed cases, or hides them again.
func (l list) ToggleClosed() link {
	if l.WithClosed {
		return link{Label: "cases.hideClosed", URL: l.with("closed", "")}
	}
	return link{Label: "cases.showClosed", URL: l.with("closed", "show")}
}

func (l list) Tabs() []link {
	tab := func(label string, filter store.Filter) link {
		return link{label, l.with("filter", string(filter)), l.Filter == filter}
	}
	return []link{tab("list.mine", store.FilterMine), tab("list.myTeams", store.FilterTeam), tab("list.unassigned", store.FilterOpen), tab("list.all", store.FilterAll)}
}

// column is a heading that sorts. Its label is the id of a message.
type column struct {
	Label, URL string
	// Order is the value of aria-sort, or empty.
	Order string
}

func (l list) Column(label, property string) column {
	switch l.Sort {
	case property:
		return column{label, l.with("sort", "-"+property), "ascending"}
	case "-" + property:
		return column{label, l.with("sort", property), "descending"}
	}
	return column{label, l.with("sort", property), ""}
}

// HighestFirst is a Column that starts with descending order.
func (l list) HighestFirst(label, property string) column {
	c := l.Column(label, property)
	if c.Order == "" {
		c.URL = l.with("sort", "-"+property)
	}
	return c
}

// AgeColumn sorts by creation, which runs the other way.
func (l list) AgeColumn() column {
	c := l.Column("word.age", "created")
	c.Order = map[string]string{"ascending": "descending", "descending": "ascending"}[c.Order]
	return c
}

func (l list) First() int { return (l.page-1)*pageSize + 1 }
func (l list) Last() int  { return min(l.page*pageSize, l.Total) }

// Past says that the page lies beyond the end, as after the last rows have gone.
func (l list) Past() bool { return l.Total > 0 && l.First() > l.Total }

func (l list) Previous() string {
	if l.page == 1 {
		return ""
	}
	return l.with("page", strconv.Itoa(min(l.page-1, (l.Total+pageSize-1)/pageSize)))
}

func (l list) Next() string {
	if l.Last() == l.Total {
		return ""
	}
	return l.with("page", strconv.Itoa(l.page+1))
}

// workList is a list of cases or tasks. It opens on the work of the user's teams.
func (c *console) workList(r *request) (l list, query store.WorkQuery, err error) {
	l = r.list("-created")
	l.Team, l.Person = r.value("team"), r.typed("person")
	l.Teams, err = c.allTeams(r)
	if err != nil {
		return l, query, err
	}
	if l.Team != "" && !slices.ContainsFunc(l.Teams, func(t store.TeamSummary) bool { return t.Key == l.Team }) {
		l.Teams = append(l.Teams, store.TeamSummary{Key: l.Team, Title: l.Team})
	}
	l.Filter = store.Filter(strings.ToLower(r.value("filter")))
	switch l.Filter {
	case store.FilterMine, store.FilterTeam, store.FilterOpen, store.FilterAll:
	default:
		teams, err := c.ops.MyTeams(r.ctx, r.user)
		if err != nil {
			return l, query, err
		}
		l.Filter = store.FilterTeam
		if len(teams) == 0 {
			l.Filter = store.FilterAll
		}
	}
	query = store.WorkQuery{Filter: l.Filter, Search: l.Search, Team: l.Team, Person: l.Person, Paging: l.paging()}
	if query.Sort[0].Property != "created" {
		query.Sort = append(query.Sort, store.Order{Property: "created"}) // among equals, the oldest first
	}
	return l, query, nil
}
