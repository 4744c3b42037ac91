package signin

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"teamsync/camunda"
	"teamsync/internal/base/lists"
	"teamsync/internal/work/access"
	"teamsync/internal/work/mirror"
	"teamsync/store"
)

// Directory is the user list: the engine's or Keycloak's users, and those who have signed in.
type Directory struct {
	store  *store.Store
	engine *camunda.Client
	// fromKeycloak says that the engine has no say in it.
	fromKeycloak bool
	// baseRoles are those that everybody has.
	baseRoles   []string
	adminGroups []string
	// asked has the answers about users who were not on the list.
	asked *cache[store.User]
}

func newDirectory(cfg Config) *Directory {
	return &Directory{
		store: cfg.Store, engine: cfg.Engine, fromKeycloak: cfg.ListFromKeycloak, baseRoles: cfg.OIDC.BaseRoles(), adminGroups: cfg.AdminGroups,
		asked: newCache[store.User](rememberFor),
	}
}

// Users returns a user for each name. It asks the engine about those who are not
// listed yet. Somebody whom nobody knows has only the roles that everybody has.
func (d *Directory) Users(ctx context.Context, usernames []string) (map[string]store.User, error) {
	users, err := d.store.Users(ctx, usernames)
	if err != nil {
		return nil, err
	}
	for _, username := range usernames {
		if _, listed := users[username]; listed {
			continue
		}
		user, ok := d.asked.get(username)
		if d.fromKeycloak {
			user = d.user(camunda.User{ID: username}, nil)
		} else if !ok {
			found, err := d.fromEngine(ctx, username)
			if err != nil {
				return nil, err
			}
			user = found.User
			d.asked.put(username, user)
		}
		users[username] = user
	}
	return users, nil
}

// Name returns the name under which the directory has a person, however that was typed. If it
// has nobody like that, or does not answer, that is the name as typed.
func (d *Directory) Name(ctx context.Context, typed string) string {
	ctx, cancel := context.WithTimeout(ctx, 3*time.Second)
	defer cancel()
	if d.fromKeycloak { // which keeps names in lower case
		users, _ := d.store.Users(ctx, []string{typed, strings.ToLower(typed)})
		return cmp.Or(users[typed].Username, users[strings.ToLower(typed)].Username, typed)
	}
	users, _ := d.Users(ctx, []string{typed})
	return cmp.Or(users[typed].Username, typed)
}

// account is what the engine says of a user.
type account struct {
	store.User

	// listed is false for a deleted user, and for one whom we may not read. The
	// engine answers alike for both.
	listed bool
}

// lookUp asks the engine, and brings the user list up to date.
func (d *Directory) lookUp(ctx context.Context, username string) (account, error) {
	found, err := d.fromEngine(ctx, username)
	if err != nil {
		return account{}, err
	}
	return found, d.store.RecordSignIn(ctx, found.User, false)
}

func (d *Directory) fromEngine(ctx context.Context, username string) (account, error) {
	profiles, err := d.engine.Users(ctx, camunda.UserQuery{ID: username})
	if err != nil {
		return account{}, EngineProblem(err)
	}
	profile := camunda.User{ID: username}
	// A directory takes other spellings of a name, and answers with the proper one. To an
	// LDAP server, a star stands for any text.
	if len(profiles) == 1 && (strings.EqualFold(profiles[0].ID, username) || !strings.Contains(username, "*")) {
		profile = profiles[0]
	}
	groups, err := d.roleGroups(ctx, profile.ID)
	if err != nil {
		return account{}, EngineProblem(err)
	}
	return account{d.user(profile, groups), len(profiles) > 0}, nil
}

// roleGroups returns the groups that count as roles, of one member or of all. A
// team's group does not, or whoever edits teams could hand out any role.
func (d *Directory) roleGroups(ctx context.Context, member string) (ids []string, err error) {
	groups, err := d.engine.Groups(ctx, camunda.GroupQuery{Member: member})
	for _, group := range groups {
		if group.Type != mirror.GroupType {
			ids = append(ids, group.ID)
		}
	}
	return ids, err
}

func (d *Directory) user(profile camunda.User, groups []string) store.User {
	roles := slices.Concat(d.baseRoles, groups)
	if slices.ContainsFunc(groups, func(id string) bool { return camunda.IsAdminGroup(id) || slices.Contains(d.adminGroups, id) }) {
		roles = append(roles, access.RoleAdmin)
	}
	return store.User{
		Username: profile.ID, ID: profile.ID, Email: profile.Email, Roles: lists.SortedSet(roles),
		FullName: strings.TrimSpace(profile.FirstName + " " + profile.LastName),
	}
}
