package store

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/jmoiron/sqlx"

	"teamsync/internal/base/clause"
	"teamsync/internal/base/compiler"
	"teamsync/internal/base/database"
	"teamsync/internal/base/lists"
)

// maxTitle is in characters. A whole title can still be searched for.
const maxTitle = maxSearch

// tidyTitle makes one short line of any text, since no event is refused for its title.
func tidyTitle(title *string) *string {
	if title == nil {
		return nil
	}
	words := strings.Fields(strings.Map(func(r rune) rune {
		switch {
		case unicode.IsControl(r):
			return ' '
		// The first could turn around the text that stands beside a title. The others hide a word from a search.
		case unicode.Is(unicode.Bidi_Control, r), r == '\ufeff', r == '\u200b', r == '\u00ad':
			return -1
		}
		return r
	}, *title))
	line := []rune(strings.Join(words, " "))
	if len(line) > maxTitle {
		return new(strings.TrimSpace(string(line[:maxTitle-1])) + "…")
	}
	return new(string(line))
}

// upsertTitles has a deletion clear the title, which settles a tie between the two as it is settled among changes.
const upsertTitles = `
	INSERT INTO case_titles AS ct (id, tenant_id, title, at)
	SELECT DISTINCT ON (case_id, tenant_id) case_id, tenant_id, CASE WHEN deleted THEN '' ELSE title END, at
	FROM jsonb_to_recordset($1) AS e(n int, tenant_id text, case_id text, at timestamptz, title text, deleted boolean)
	WHERE title IS NOT NULL OR deleted ORDER BY case_id, tenant_id, at DESC, n DESC
	ON CONFLICT (id, tenant_id) DO UPDATE SET title = excluded.title, at = excluded.at WHERE excluded.at >= ct.at`

// recordTitles needs the cases to be locked.
func recordTitles(ctx context.Context, tx *sqlx.Tx, rows []changeRow) error {
	var titled []changeRow
	for _, row := range rows {
		if row.Title != nil || row.Deleted {
			row.Content = nil
			titled = append(titled, row)
		}
	}
	if titled == nil {
		return nil
	}
	_, err := tx.ExecContext(ctx, upsertTitles, database.AsJSON(titled))
	return err
}

// importTitles dates them before every event.
const importTitles = withImported + `
	INSERT INTO case_titles AS ct (id, tenant_id, title, at)
	SELECT case_id, tenant_id, title, '-infinity' FROM imported
	WHERE title <> '' OR title = '' AND (case_id, tenant_id) IN (SELECT id, tenant_id FROM case_titles)
	ON CONFLICT (id, tenant_id) DO UPDATE SET title = excluded.title WHERE ct.at = excluded.at`

// titleColumn selects the title of "cases c".
const titleColumn = `(SELECT title FROM case_titles WHERE id = c.id AND tenant_id = c.tenant_id) AS title`

// titleHas is the condition that the title of the case with this id and tenant has text in it.
func titleHas(id, tenant, text string) clause.Clause {
	return clause.Of(`EXISTS (SELECT FROM case_titles ct WHERE ct.id = `+id+` AND ct.tenant_id = `+tenant+` AND lower(ct.title) LIKE lower(?))`,
		containing(strings.TrimSpace(text)))
}

// searchTaskTitles widens a search of tasks to the titles of the cases in scope. A match in any
// other would give a hidden title away, letter by letter.
func (l *listing) searchTaskTitles(q WorkQuery) {
	if len(q.CaseTitles.Rules) > 0 {
		l.widenSearch(q.Search, clause.All(titleHas("t.case_id", "t.tenant_id", q.Search), compiler.TaskCase(q.CaseTitles.where())))
	}
}

// AddCaseTitles gives each task the title of its case if that is among cases, and otherwise none.
func (s *Store) AddCaseTitles(ctx context.Context, cases Scope, tasks []TaskRow) error {
	ids := slices.DeleteFunc(lists.Map(tasks, func(task TaskRow) string { return task.CaseID }), func(id string) bool { return id == "" })
	titles := make(map[Ref]string)
	if len(ids) > 0 && len(cases.Rules) > 0 {
		rows, err := rowsOf[CaseRow](ctx, s, "read titles of cases", clause.Of(`
			SELECT c.id, c.tenant_id, ct.title FROM ? JOIN case_titles ct ON ct.id = c.id AND ct.tenant_id = c.tenant_id
			WHERE ct.id = ANY(?) AND ?`, cases.from(), Strings(ids), cases.where()))
		if err != nil {
			return err
		}
		for _, row := range rows {
			titles[row.Ref] = row.Title
		}
	}
	for i, task := range tasks {
		tasks[i].CaseTitle = titles[Ref{ID: task.CaseID, TenantID: task.TenantID}]
	}
	return nil
}
