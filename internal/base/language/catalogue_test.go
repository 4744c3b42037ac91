package language

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nicksnyder/go-i18n/v2/i18n"
	"github.com/pelletier/go-toml/v2"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/audit"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
	"teamsync/internal/work/coverage"
)

func messages(t *testing.T, code string) map[string]*i18n.Message {
	text, err := catalogues.ReadFile(code + ".toml")
	require.NoError(t, err)
	file, err := i18n.ParseMessageFileBytes(text, code+".toml", map[string]i18n.UnmarshalFunc{"toml": toml.Unmarshal})
	require.NoError(t, err)
	byID := map[string]*i18n.Message{}
	for _, m := range file.Messages {
		byID[m.ID] = m
	}
	return byID
}

var valueShape = regexp.MustCompile(`\{\{\.(\w+)\}\}`)

func valuesOf(text string) []string {
	return lists.SortedSet(lists.Map(valueShape.FindAllStringSubmatch(text, -1), func(found []string) string { return found[1] }))
}

func TestEachCatalogueHasTheMessagesAndValuesOfTheEnglish(t *testing.T) {
	english := messages(t, "en")
	for _, l := range All() {
		own := messages(t, l.Code())
		assert.Empty(t, lists.Without(slices.Sorted(maps.Keys(english)), slices.Sorted(maps.Keys(own))), "missing in %s.toml", l.Code())
		for id, m := range own {
			if !assert.Contains(t, english, id, "unused in %s.toml", l.Code()) {
				continue
			}
			assert.Equal(t, valuesOf(english[id].Other), valuesOf(m.Other), "the values of %s in %s.toml", id, l.Code())
			for _, form := range []string{m.Zero, m.One, m.Two, m.Few, m.Many, m.Other} {
				assert.Subset(t, valuesOf(m.Other), valuesOf(form), "%s in %s.toml", id, l.Code())
				assert.NotRegexp(t, `[{}]`, valueShape.ReplaceAllString(form, ""), "a misspelt value of %s in %s.toml", id, l.Code())
			}
			for _, count := range []int{0, 1, 2, 3, 5, 11, 21, 100} {
				if english[id].One != "" {
					_, err := l.localizer.Localize(&i18n.LocalizeConfig{MessageID: id, PluralCount: count})
					assert.NoError(t, err, "%s in %s.toml", id, l.Code())
				}
			}
		}
	}
}

// families are the messages whose ids the code puts together.
func families() (ids []string) {
	add := func(shape string, words ...string) {
		for _, word := range words {
			ids = append(ids, strings.Replace(shape, "*", word, 1))
		}
	}
	each := func(shape, words string) { add(shape, strings.Fields(words)...) }
	each("month.*", "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec")
	each("weekday.*", "Monday Tuesday Wednesday Thursday Friday Saturday Sunday")
	each("status.*", "403 404")
	each("step.when.*", "unclaimed before after")
	each("step.whom.*", "leads members assignee newTeam")
	for _, verb := range []string{"assign", "unassign"} {
		each("*."+verb, "do did")
	}
	for _, field := range []string{"assignee", "team"} {
		each("headline."+field+".*", "set stays cleared empty waits manual restored")
		each("fate.*."+field, "empty same none differs")
	}
	for _, distribution := range []string{"none", "round-robin", "least-loaded"} {
		each("sharing."+distribution+".*", "name hint")
	}
	for _, picker := range []string{"leads", "groups", "members-from"} {
		each("picker."+picker+".*", "title hint add")
	}
	for _, reason := range coverage.Reasons {
		each("coverage."+reason.Label+".*", "cause fix")
	}
	add("kind.*", lists.Map(audit.Kinds, func(kind audit.Kind) string { return string(kind) })...)
	each("edit.*", "erased assignee-set team-set")
	each("field.*", `key title search username assignee assignedTeamKey moveTo substitute end capacity autoAssignTasks
		groups groups-item membersFrom membersFrom-item leads leads-item calendar-timeZone calendar-hours calendar-closed calendar-closed-item
		escalations step step-after step-workingDays step-priority step-notify step-team`)
	return ids
}

// inSource returns what a pattern's group matches in files, but not in tests.
func inSource(t *testing.T, pattern string, globs ...string) (found []string) {
	shape := regexp.MustCompile(pattern)
	for _, glob := range globs {
		files, err := filepath.Glob(glob)
		require.NoError(t, err)
		require.NotEmpty(t, files, glob)
		for _, file := range slices.DeleteFunc(files, func(file string) bool { return strings.HasSuffix(file, "_test.go") }) {
			text, err := os.ReadFile(file)
			require.NoError(t, err)
			found = append(found, lists.Map(shape.FindAllStringSubmatch(string(text), -1), func(match []string) string { return match[1] })...)
		}
	}
	return found
}

func TestEveryMessageIsUsedAndEveryUsedOneIsThere(t *testing.T) {
	english := messages(t, "en")
	used := inSource(t, `"([a-z]\w*(?:\.[\w-]+)+)"`, "*.go", "../../web/console/*.go", "../../web/console/templates/*", "../../work/courier/letter.*")
	used = slices.DeleteFunc(used, regexp.MustCompile(`\.(css|js|svg|html)$`).MatchString)
	for _, action := range inSource(t, `EditAction = "(.+)"`, "../../../store/*.go") {
		used = append(used, "edit."+action)
	}
	for _, p := range phrase.Patterns() {
		used = append(used, p.Code)
		if m := english[p.Code]; m != nil {
			assert.Equal(t, lists.SortedSet(p.Slots()), valuesOf(m.Other), "the values of %s", p.Code)
		}
	}
	used, has := lists.SortedSet(append(used, families()...)), slices.Sorted(maps.Keys(english))
	assert.Empty(t, lists.Without(used, has), "missing in en.toml")
	assert.Empty(t, lists.Without(has, used), "unused in en.toml")
}
