package operations

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"teamsync/internal/base/mail"
	"teamsync/internal/base/roster"
	"teamsync/internal/work/access"
	"teamsync/store"
)

// MailChoice tells whether the user gets mail.
func (o *Operations) MailChoice(ctx context.Context, user store.User) (mail.Choice, error) {
	return mail.ReadChoice(ctx, o.store.DB(), user.Username)
}

// ChooseMail turns the user's own mail on or off, which takes no permission.
func (o *Operations) ChooseMail(ctx context.Context, user store.User, wanted bool) error {
	return mail.Choose(ctx, o.store.DB(), user.Username, wanted)
}

// VisibleTasks is for writing to somebody who is not signed in. It returns them, and those
// tasks of their news that are open and that they may see, or could if it were still in the
// news's team. Somebody whose account is gone sees none.
func (o *Operations) VisibleTasks(ctx context.Context, username string, news []mail.News) (user store.User, tasks []store.TaskRow, err error) {
	if people, err := roster.Read(ctx, o.store.DB(), username); err != nil || people.Of(username, "").Gone {
		return user, nil, err
	}
	users, err := o.directory.Users(ctx, []string{username})
	if err != nil {
		return user, nil, err
	}
	user = users[username]
	teams := make(map[string][]string)
	for _, n := range news {
		teams[n.TaskID] = append(teams[n.TaskID], n.Team)
	}
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(teams)), MaxBulk) {
		if _, err := o.dropFinished(ctx, ids...); err != nil {
			return user, nil, err
		}
		rows, err := o.store.TaskRows(ctx, ids)
		if err == nil {
			rows, err = o.visibleInAny(ctx, user, rows, teams)
		}
		if err == nil {
			err = o.addCaseTitles(ctx, user, rows)
		}
		if err != nil {
			return user, nil, err
		}
		tasks = append(tasks, rows...)
	}
	return user, tasks, nil
}

// visibleInAny keeps the tasks that the user may see with their own team, or with one of teams.
func (o *Operations) visibleInAny(ctx context.Context, user store.User, tasks []store.TaskRow, teams map[string][]string) ([]store.TaskRow, error) {
	var supposed []store.Task
	for _, row := range tasks {
		for _, team := range slices.Compact(append([]string{""}, teams[row.ID]...)) {
			task := row.Task
			task.Team = cmp.Or(team, row.Team)
			supposed = append(supposed, task)
		}
	}
	allowed, err := o.mayAsIf(ctx, user, access.View, supposed)
	visible := make(map[string]bool)
	for i, ok := range allowed {
		visible[supposed[i].ID] = visible[supposed[i].ID] || ok
	}
	return slices.DeleteFunc(tasks, func(t store.TaskRow) bool { return !visible[t.ID] }), err
}
