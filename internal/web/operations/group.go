package operations

import (
	"context"
	"net/http"
	"strings"
	"unicode/utf8"

	"teamsync/internal/base/loop"
	"teamsync/internal/problem"
	"teamsync/internal/work/access"
	"teamsync/store"
)

const (
	maxOfferedGroups = 20
	maxGroupLength   = 255
)

// CandidateGroups offers those that stand for no team yet, from the newest open tasks that
// the user may list. It gives the first few, in order, that contain search in any letter case.
func (o *Operations) CandidateGroups(ctx context.Context, user store.User, search string) ([]string, error) {
	if !fitsInGroup(search) || !o.MaySome(user, access.ViewList, store.ResourceTask) {
		return nil, nil
	}
	scope, err := o.scope(ctx, user, access.ViewList, store.ResourceTask)
	if err != nil {
		return nil, err
	}
	return o.teamlessGroups(ctx, scope, search)
}

// DirectoryGroups offers groups for a team's membersFrom, to those who may add any. It
// searches as CandidateGroups does.
func (o *Operations) DirectoryGroups(ctx context.Context, user store.User, search string) ([]string, error) {
	if !fitsInGroup(search) || !o.rules.MayAll(user, access.ViewList, store.ResourceUser) {
		return nil, nil
	}
	names, err := o.groups.Search(ctx, search, maxOfferedGroups)
	if err != nil && problem.From(err).Status == http.StatusInternalServerError {
		return nil, problem.New(http.StatusBadGateway, "the directory's groups cannot be read: %s", loop.Reason(err))
	}
	return names, err
}

// fitsInGroup reports whether any group's name could contain the text.
func fitsInGroup(text string) bool {
	return utf8.ValidString(text) && !strings.ContainsRune(text, 0) && utf8.RuneCountInString(text) <= maxGroupLength
}
