package person

import "teamsync/internal/base/mail"

// table says where one of the database's tables may name a person.
type table struct {
	name string
	// owner, if set, is whose row it is. Erasing them removes it.
	owner string
	// columns may name anybody, or tell what such a column holds. See renamer for how each is read.
	columns []string
	// unshown are left out of an export: secrets, and what is about others.
	unshown []string
	// ours selects teamsync's rows, in a table that it may share with another application.
	ours string
}

// tables is every table. A test holds it to the schema and to docs/personal-data.md.
// Absences come before members, whose removal changes them.
var tables = []table{
	{name: "absences", owner: "username", columns: []string{"substitute", "entered_by", "intents"}},
	{name: "accounts", owner: "username"},
	{name: "awaited_capacities", owner: "username"},
	{name: "cases", columns: []string{"assignee"}, unshown: []string{"content"}},
	{name: "changes", columns: []string{"assignee", "previous_assignee", "actor"}},
	{name: "decisions", columns: []string{"field", "from_value", "to_value", "reason", "phrases", "actor"}},
	{name: "edits", columns: []string{"action", "actor", "detail"}},
	{name: "escalation_timers", columns: []string{"intent"}},
	{name: "failures", columns: []string{"reason"}},
	{name: "finished_tasks", columns: []string{"name", "assignee", "memory", "intent"}},
	{name: "four_eyes", columns: []string{"promised"}},
	{name: "languages", owner: "username"},
	{name: "leavers", owner: "username", columns: []string{"absences"}},
	{name: "mail_drops", owner: "username"},
	{name: "mail_news", owner: "username", columns: []string{"absent", "reason"}},
	{name: "mail_opt_outs", owner: "username"},
	{name: "mail_settings", columns: []string{"problem"}},
	{name: "members", owner: "username"},
	{name: "mirror", columns: []string{"problem"}},
	{name: "mirrored_teams", columns: []string{"members", "unknown_members", "problem"}, unshown: []string{"members", "unknown_members"}},
	{name: "pulse", columns: []string{"last_write"}},
	{name: "queue", columns: []string{"error"}},
	{name: "reservations", columns: []string{"name"}},
	{name: "restored_tasks", columns: []string{"returned_to"}},
	{name: "river_job", owner: "args->>'username'", columns: []string{"args", "errors"}, ours: `kind IN ('` + mail.JobKind + `', 'teamsync_message')`},
	{name: "sessions", owner: "username", unshown: []string{"hash"}},
	{name: "shares", columns: []string{"member", "seat", "instead", "barred", "reason"}},
	{name: "stays", columns: []string{"name", "assignee", "owner", "candidate_users"}},
	{name: "tasks", columns: []string{"name", "assignee", "owner", "covers", "freed_from", "candidate_users", "memory", "intent"}},
	{name: "teams", columns: []string{"leads", "directory_problem"}},
	{name: "tenants", columns: []string{"members"}, unshown: []string{"members"}},
	{name: "tokens", owner: "username", unshown: []string{"hash"}},
	{name: "users", owner: "username"},

	// This is only looked at: see titles.
	{name: titles.name},

	// These name nobody.
	{name: "applied_config"}, {name: "case_counts"}, {name: "case_definitions"}, {name: "case_ids"}, {name: "deleted_teams"},
	{name: "escalation_backlogs"}, {name: "escalations"}, {name: "grants"}, {name: "marks"}, {name: "pending_changes"},
	{name: "receipts"}, {name: "restores"}, {name: "secrets"}, {name: "subscriptions"}, {name: "task_keys"}, {name: "teamsync_migrations"},
}

// contents and titles are the case system's, so they are looked at, and never changed or shown.
var (
	contents = table{name: "cases", columns: []string{"content"}}
	titles   = table{name: "case_titles", columns: []string{"title"}}
)
