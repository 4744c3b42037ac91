package language_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"teamsync/internal/base/language"
	"teamsync/internal/base/phrase"
)

func speaker(code string) language.Speaker {
	return language.Speaker{Language: language.Find(code), Names: language.Names{
		Person: strings.NewReplacer("ana", "Ana Alves", "ben", "Ben Bos").Replace, Team: strings.NewReplacer("legal", "Legal affairs").Replace,
	}}
}

func TestTheBrowsersFirstLanguageThatWeHave(t *testing.T) {
	for header, want := range map[string]string{
		"nl": "nl", "nl-BE,nl;q=0.9": "nl", "DE-ch": "de", "fr,de;q=0.5,en;q=0.8": "en", "en;q=0,de;q=0.1": "de",
		"": "", "fr": "", "*": "", "und": "", ";;q=": "", strings.Repeat("x", 100_000): "",
	} {
		var got string
		if l := language.Accepted(header); l != nil {
			got = l.Code()
		}
		assert.Equal(t, want, got, "%.40s", header)
	}
}

func TestReasonsAndRefusalsAreWordedWithNames(t *testing.T) {
	for _, c := range []struct{ code, english, want string }{
		{"en", "ana is away, and ben covers.", "Ana Alves is away, and Ben Bos covers."},
		{"nl", "The case went from assignee ana to no assignee, but the task had assignee ben, so it does not follow.",
			"Het dossier ging van behandelaar Ana Alves naar geen behandelaar, maar de taak had behandelaar Ben Bos, en gaat dus niet mee."},
		{"de", "The task was not done 1 working day after its due date. It was moved to team legal.",
			"Die Aufgabe war 1 Arbeitstag nach der Fälligkeit nicht erledigt. Sie wurde in das Team Legal affairs verschoben."},
		{"de", "The task was not done 1.5 seconds before its due date.", "Die Aufgabe war 1,5 Sekunden vor der Fälligkeit nicht erledigt."},
		{"nl", "absence of ana set the assignee to ben.", "De afwezigheid van Ana Alves heeft Ben Bos behandelaar gemaakt."},
		{"nl", "Somebody cleared the team.", "Iemand heeft het team gewist."},
		{"nl", `you lack the permission "view" on case "ana. {{.x}} <b>"`, `u mist het recht "view" op dossier "ana. {{.x}} <b>"`},
		{"en", "مرحبا is away, and ben covers.", "\u2068مرحبا\u2069 is away, and Ben Bos covers."},
		// What cannot be read stays whole.
		{"nl", "The task is suspended. A sentence of some other release.", "The task is suspended. A sentence of some other release."},
		{"nl", "J. Smit is away, and ben covers.", "J. Smit is away, and ben covers."},
		{"nl", "", ""},
	} {
		assert.Equal(t, c.want, speaker(c.code).Reason(c.english))
	}
	assert.Equal(t, "As it was.", speaker("nl").Phrases([]phrase.Phrase{{Code: "why.suspended"}, {Code: "why.later"}}, "As it was."))
}

func TestFaultsNameTheFieldAsTheFormDoes(t *testing.T) {
	nl := speaker("nl")
	assert.Equal(t, "stap 3: de stap valt samen met stap 1: maak er één stap van", nl.Fault("escalations[2]", phrase.SameTime.Say(0)))
	assert.Equal(t, "stap 1: de tijd is langer dan de limiet van 365 dagen", nl.Fault("escalations[0].after", phrase.TooLate.Say(365)))
	assert.Equal(t, `de sluitingsdag "x" is geen datum zoals 2027-05-07`, nl.Fault("calendar.closed[4]", phrase.NoDate.Say("x")))
	assert.Equal(t, "sort is odd", nl.Fault("sort", "is odd"))
}

func TestDatesNumbersAndLists(t *testing.T) {
	de, day := language.Find("de"), time.Date(2027, time.March, 1, 9, 0, 0, 0, time.UTC)
	assert.Equal(t, "Mo 1. März", de.DayOfWeek(day))
	assert.Equal(t, "1 mrt 2027", language.Find("nl").Date(day))
	assert.Equal(t, "1,5 Std.", de.Span(90*time.Minute))
	assert.Equal(t, "1 Vorgang, 0 Vorgänge und x", de.And([]string{de.Count("count.cases", 1), de.Count("count.cases", 0), "x"}))
	assert.Equal(t, "Deutschland (BY)", de.Country("de-by"))
}
