package operations

import (
	"cmp"
	"context"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/phrase"
	"teamsync/internal/work/access"
	"teamsync/internal/work/spelling"
	"teamsync/store"
)

// Users searches the user list.
func (o *Operations) Users(ctx context.Context, user store.User, q store.UserQuery) (store.Page[store.User], error) {
	if q.NotInTeam != "" {
		if err := o.requireTeam(ctx, user, access.View, q.NotInTeam); err != nil {
			return store.Page[store.User]{}, err
		}
		if !o.MaySome(user, access.ViewList, store.ResourceUser) {
			return store.Page[store.User]{}, denied(access.ViewList, "users")
		}
	}
	page, err := o.store.ListUsers(ctx, o.rules.Scope(user, access.ViewList, store.ResourceUser), q)
	return page, worded(err, "")
}

func (o *Operations) Members(ctx context.Context, user store.User, q store.MemberQuery) (store.Page[store.User], error) {
	if err := o.requireTeam(ctx, user, access.View, q.Team); err != nil {
		return store.Page[store.User]{}, err
	}
	page, err := o.store.ListMembers(ctx, q)
	return page, worded(err, "")
}

// Memberships is Members with where each comes from.
func (o *Operations) Memberships(ctx context.Context, user store.User, q store.MemberQuery) (store.Page[store.Membership], error) {
	if err := o.requireTeam(ctx, user, access.View, q.Team); err != nil {
		return store.Page[store.Membership]{}, err
	}
	page, err := o.store.ListMemberships(ctx, q)
	return page, worded(err, "")
}

// Leavers are for somebody who may hand over their tasks, and count those that the user may list.
func (o *Operations) Leavers(ctx context.Context, user store.User, key string) ([]store.Leaver, error) {
	if err := o.requireTeam(ctx, user, access.Assign, key); err != nil {
		return nil, err
	}
	tasks, err := o.scope(ctx, user, access.ViewList, store.ResourceTask)
	if err != nil {
		return nil, err
	}
	return o.store.Leavers(ctx, tasks, key)
}

// AddMember also takes somebody who is not in the user list yet.
func (o *Operations) AddMember(ctx context.Context, user store.User, key, username string) (store.User, error) {
	username = strings.TrimSpace(username)
	if err := cmp.Or(o.requireTeamChange(ctx, user, access.Assign, key), assignment.ValidateName("username", username), o.respellMembers(ctx, key, &username)); err != nil {
		return store.User{}, err
	}
	if member, err := o.isMember(ctx, key, username); err != nil {
		return store.User{}, err
	} else if !member {
		username = o.directory.Name(ctx, username)
	}
	listed, err := o.store.Users(ctx, []string{username})
	if err != nil {
		return store.User{}, err
	}
	member := listed[username]
	member.Username = username
	return member, worded(o.store.AddMember(ctx, key, username, user.Username), phrase.AMember.Say(username, key))
}

// RemoveMember reports whether they stay a member, through the directory.
func (o *Operations) RemoveMember(ctx context.Context, user store.User, key, username string) (stays bool, err error) {
	if err := cmp.Or(o.requireTeamChange(ctx, user, access.Assign, key), o.respellMembers(ctx, key, &username)); err != nil {
		return false, err
	}
	if err := o.store.RemoveMember(ctx, key, username, user.Username); err != nil {
		return false, worded(err, phrase.AMember.Say(username, key))
	}
	return o.isMember(ctx, key, username)
}

func (o *Operations) isMember(ctx context.Context, key, username string) (bool, error) {
	members, err := o.store.Capacities(ctx, key)
	_, is := members[username]
	return is, worded(err, "")
}

// respellMembers changes usernames to how the team, or else the user list, spells them.
func (o *Operations) respellMembers(ctx context.Context, key string, usernames ...*string) error {
	for _, username := range usernames {
		if assignment.ValidateName("username", *username) != nil || assignment.ValidateName("key", key) != nil {
			continue
		}
		spelled, err := spelling.InTeam(ctx, o.store, key, *username)
		if err != nil {
			return err
		}
		*username = spelled
	}
	return nil
}
