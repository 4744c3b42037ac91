package console

import (
	"cmp"
	"net/http"
	"slices"

	"teamsync/internal/base/lists"
	"teamsync/store"
)

// option is one of a <select> or a <datalist>.
type option struct{ Value, Label string }

// offers are what a text box suggests for what has been typed so far.
type offers func(r *request, typed string) ([]option, error)

// offer serves them to the page's script, at the path that is the id of the box's <datalist>.
func offer(o offers) handler {
	return func(r *request) error {
		options, err := o(r, r.typed("q"))
		if err != nil {
			return err
		}
		return render(r, http.StatusOK, "offers", "", struct {
			ID      string
			Options []option
		}{r.gin.FullPath()[1:], options})
	}
}

// firstOffers go in the page, for those without JavaScript. The box works without any.
func (r *request) firstOffers(o offers) []option {
	options, _ := o(r, "")
	return options
}

const (
	maxOffers = 20
	// maxOwnTeams bounds the queries that a page makes for each of the user's teams.
	maxOwnTeams = 10
)

// people has at least the members of their own teams for those who may not list users.
func (r *request) people(typed string) ([]option, error) {
	found, err := r.console.ops.Users(r.ctx, r.user, store.UserQuery{Search: typed, Paging: store.Paging{Limit: maxOffers}})
	if err != nil {
		return nil, err
	}
	colleagues, err := r.colleagues(typed, maxOffers)
	return personOptions(append(found.Rows, colleagues...)), err
}

// colleagues are so many members of each team that the user is in or leads.
func (r *request) colleagues(typed string, limit int) (colleagues []store.User, err error) {
	teams, err := r.console.ops.MyTeams(r.ctx, r.user)
	for _, team := range teams[:min(len(teams), maxOwnTeams)] {
		// A team that the user may not view adds nobody.
		members, _ := r.console.ops.Members(r.ctx, r.user, store.MemberQuery{Team: team.Key, Search: typed, Paging: store.Paging{Limit: limit}})
		colleagues = append(colleagues, members.Rows...)
	}
	return colleagues, err
}

// personOptions has each once, by name.
func personOptions(users []store.User, except ...string) []option {
	options := lists.Map(users, func(u store.User) option { return option{u.Username, cmp.Or(u.FullName, u.Username)} })
	options = slices.DeleteFunc(options, func(o option) bool { return slices.Contains(except, o.Value) })
	slices.SortFunc(options, func(a, b option) int { return cmp.Or(cmp.Compare(a.Label, b.Label), cmp.Compare(a.Value, b.Value)) })
	return slices.Compact(options)
}

func (r *request) candidateGroups(typed string) ([]option, error) {
	groups, err := r.console.ops.CandidateGroups(r.ctx, r.user, typed)
	return plainOptions(groups), err
}

func (r *request) directoryGroups(typed string) ([]option, error) {
	groups, err := r.console.ops.DirectoryGroups(r.ctx, r.user, typed)
	return plainOptions(groups), err
}

func plainOptions(values []string) []option {
	return lists.Map(values, func(value string) option { return option{value, value} })
}
