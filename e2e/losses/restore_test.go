package losses

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestOurDatabaseIsRestored(t *testing.T) {
	t.Parallel()
	for name, setup := range map[string]struct {
		history, writes string
		files           bool
	}{
		"from a dump":                         {history: "full", writes: "guarded"},
		"from its files, with less history":   {history: "audit", writes: "guarded", files: true},
		"without history or the write helper": {history: "none", writes: "rest"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := open(t, testrig.EngineOptions{History: setup.history}, "--writes", setup.writes)
			resent, handed, escalated := o.task("R", "ana", "intake"), o.task("H", "cleo", "review"), o.task("E", "", "legal")
			untouched, followed, edited := o.task("U", "ana", "intake"), o.task("F", "ana", "intake"), o.task("S", "ana", "intake")
			o.run("token", "create", "--user", "robot", "--role", "ROLE_ADMIN")
			restore := testrig.Dump(t, o.Database)
			if setup.files {
				o.Stop()
				copied := testrig.CopyFiles(t, o.Database)
				restore = func() { o.Database = copied }
				t.Cleanup(o.Stop) // before that is dropped
				o.Restart()
			}

			// The backup is to have an absence and a step whose time comes later.
			start := time.Now()
			timeComes := func() {
				o.text(`INSERT INTO absences (team_key, username, starts_at, ends_at, substitute, hand_over)
					VALUES ('review', 'cleo', $1, now() + interval '1 day', 'ben', 'substitute')`, start)
				o.text(`UPDATE teams SET escalations = '[{"when": "unclaimed", "after": "PT0.001S", "team": "review"}]' WHERE key = 'legal'`)
			}
			o.events = nil
			timeComes()
			o.change("R", "ben", "review")
			o.change("F", "ben", "intake")
			fresh := o.task("N", "ana", "intake")
			o.await(resent, "ben", "review")
			o.await(handed, "ben", "review")
			o.await(escalated, "", "review")
			o.await(followed, "ben", "intake")
			for id, undone := range map[string][2]string{resent: {"ana", "intake"}, handed: {"cleo", "review"}, escalated: {"", "legal"}, fresh: {"", "intake"}} {
				if undone[0] != "" || id == fresh {
					o.Engine.SetAssignee(t, id, undone[0])
				}
				if id == resent || id == escalated {
					o.Engine.SetTeam(t, id, undone[1])
				}
			}
			o.Stop()
			before := o.Engine.Assignments(t)

			// While teamsync is away, two cases move, and then somebody saves a form of one.
			o.events = append(o.events,
				testrig.Change{CaseID: "U", Assignee: new("dev"), At: time.Now()}, testrig.Change{CaseID: "S", Assignee: new("dev"), At: time.Now()})
			o.Engine.Do(t, http.MethodPut, "/task/"+edited+"/localVariables/note", `{"value": "half done"}`, nil)
			restore()
			timeComes()
			o.Restart()
			o.Send(t, o.events...)
			o.await(untouched, "dev", "intake")
			if setup.history == "full" {
				o.await(edited, "dev", "intake")
			}
			testrig.Eventually(t, "the hand-over and the step to have run again", func() bool {
				return o.text(`SELECT count(*) FROM absences, escalations WHERE tasks_left = '{}'`) == "1"
			})
			o.await(fresh, "", "intake")
			for _, id := range []string{resent, handed, escalated, fresh, followed} {
				assert.Equal(t, before[id].String(), o.holds(id), o.run("explain", id))
			}
			assert.Contains(t, o.run("explain", handed), "in a time that teamsync's database has lost")
			assert.Regexp(t, `restore +at .* the database was found restored from a backup of .* the tokens of "robot"`, o.doctor())
			assert.Regexp(t, `(?s)revoke it again" id=1 username=robot.*team=intake members="\[ana ben\]"`, o.Log())

			o.change("F", "dev", "legal")
			o.await(followed, "dev", "legal")
			o.Restart()
			assert.Equal(t, "1", o.text(`SELECT count(*) FROM restores`), "a restart is none")
		})
	}
}

func TestTheEngineIsRestored(t *testing.T) {
	t.Parallel()
	for name, running := range map[string]bool{"under the service": true, "while the service is stopped": false} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			o := open(t, testrig.EngineOptions{History: "audit"})
			moved, done, chosen := o.task("M", "ana", "intake"), o.task("D", "ana", "intake"), o.task("C", "ana", "intake")
			cleared, later := o.task("K", "ana", "intake"), o.task("L", "ana", "intake")
			restore := o.Engine.Backup(t)

			for _, caseID := range []string{"M", "D", "L"} {
				o.change(caseID, "ben", "review")
			}
			o.Engine.SetAssignee(t, chosen, "cleo")
			o.await(chosen, "cleo", "intake")
			o.await(done, "ben", "review")
			o.Engine.Complete(t, done)
			testrig.Eventually(t, "the task to be finished", func() bool { return o.text(`SELECT id FROM finished_tasks`) == done })

			if running {
				restore(func() { o.AwaitUnready(t, "") })
			} else {
				restore(o.Stop)
				o.Engine.SetAssignee(t, later, "dev")
				o.Engine.SetTeam(t, cleared, "")
				o.Restart()
			}
			o.await(moved, "ben", "review")
			o.await(done, "ben", "review")
			o.await(chosen, "cleo", "intake")
			if !running {
				o.await(later, "dev", "intake")
				o.await(cleared, "ana", "")
			}
			assert.Contains(t, o.run("explain", moved), "The engine was restored from a backup, in which the task had assignee ana.")
			assert.Contains(t, o.doctor(), "the engine was found restored")

			o.Engine.SetTeam(t, moved, "")
			o.change("M", "dev", "legal")
			o.await(moved, "dev", "")
		})
	}
}

func TestOurDatabaseIsLost(t *testing.T) {
	t.Parallel()
	o := open(t, testrig.EngineOptions{}, "--mirror-groups")
	for _, name := range []string{"ana", "ben", "cleo", "dev"} {
		o.Engine.CreateUser(t, name, "secret")
	}
	o.Restart()
	given, kept := o.task("G", "ana", "intake"), o.task("K", "ana", "intake")
	o.Engine.SetAssignee(t, given, "")
	testrig.Eventually(t, "the groups", func() bool { return o.group("intake") == "[ana ben]" && o.group("legal") == "[dev]" })
	o.Stop()

	// The steps are the manual's. ben has left since the last export of the teams, and so has the team legal.
	o.Database = testrig.Database(t)
	t.Cleanup(o.Stop) // before that is dropped
	require.NoError(t, os.Remove(filepath.Join(o.Config, "default.team.json")))
	files := testrig.ConfigDir(t, map[string]string{
		"teams.csv": "key,username\nintake,ana\nreview,cleo\n", "cases.csv": "caseId,caseDefinitionKey,assignee,team\nG,permit,ana,intake\nK,permit,ana,intake\n",
	})
	require.Contains(t, o.run("team", "import", filepath.Join(files, "teams.csv")), "Imported: 2")
	require.Contains(t, o.run("case", "import", filepath.Join(files, "cases.csv")), "Imported: 2")
	o.Restart()
	testrig.Eventually(t, "ben to leave the group", func() bool { return o.group("intake") == "[ana]" && o.group("review") == "[cleo]" })
	o.await(given, "", "intake")
	o.change("K", "cleo", "review")
	o.await(kept, "cleo", "review")
	report := o.doctor()
	assert.Contains(t, report, "this database was new, but teamsync had worked on the engine before")
	assert.Contains(t, report, `follow no team and keep their members: "legal"`)
	assert.Equal(t, 1, strings.Count(o.Log(), "the database is new"), "the first start was no loss")
}
