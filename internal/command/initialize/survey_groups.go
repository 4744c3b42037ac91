package initialize

import (
	"context"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"teamsync/assignment"
	"teamsync/camunda"
)

// maxComputed is the most groups from expressions, and not in the directory, that are
// taken for teams. More are probably made up for each case.
const maxComputed = 20

// namePart is what remains of "cn=Tax Desk,ou=groups" in a model, which the engine splits at commas.
var namePart = regexp.MustCompile(`(?i)^(ou|dc|o)=[^,]*$`)

// readAdmins only makes a suggestion, so it does without an answer.
func (s *survey) readAdmins(ctx context.Context) error {
	if others, _ := s.engine.OtherAdminGroups(ctx); len(others) > 0 {
		s.note("The engine seems to have administrators in %s. To give them ROLE_ADMIN, run serve with --admin-group %s.", some(others), strings.Join(others, ","))
	}
	return nil
}

// readGroups asks the directory about each candidate group, since listing it all may be too much.
func (s *survey) readGroups(ctx context.Context) error {
	ids := maps.Clone(s.modeled)
	for _, t := range s.tasks {
		for _, id := range t.groups {
			ids[id] = ids[id] || !t.optedOut
		}
	}
	maps.DeleteFunc(ids, func(_ string, used bool) bool { return !used })

	var admins, parts, unfit, computed []string
	for _, id := range slices.Sorted(maps.Keys(ids)) {
		if assignment.ValidateName("", id) != nil {
			unfit = append(unfit, strconv.Quote(id))
			continue
		}
		known, err := s.engine.Group(ctx, id)
		if err != nil && !errors.Is(err, camunda.ErrNotFound) {
			return err
		}
		switch {
		case camunda.IsAdminGroup(id):
			admins = append(admins, id)
		case known.ID == "" && namePart.MatchString(id):
			parts = append(parts, id)
		case known.ID == "" && !s.modeled[id]:
			computed = append(computed, id)
		default:
			s.groups = append(s.groups, group{id, known.ID, known.Name})
		}
	}
	if len(computed) <= maxComputed {
		for _, id := range computed {
			s.groups = append(s.groups, group{ID: id})
		}
		computed = nil
	}

	leftOut := func(ids []string, why string) {
		if len(ids) > 0 {
			s.note("No team was made for %s: %s.", why, some(ids))
		}
	}
	leftOut(admins, "the administrators")
	leftOut(parts, "the pieces of names that the engine has split at their commas")
	leftOut(unfit, "names that are damaged")
	leftOut(computed, "the many groups that are neither in a model nor in the directory")
	return nil
}
