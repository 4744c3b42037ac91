package language

import (
	"regexp"
	"strconv"
	"strings"

	"teamsync/assignment"
	"teamsync/internal/base/audit"
	"teamsync/internal/base/lists"
	"teamsync/internal/base/phrase"
)

// Names turn usernames into full names, and the keys of teams into titles.
type Names struct {
	Person, Team func(string) string
}

// NoNames leaves them as they are.
var NoNames = Names{Person: strings.Clone, Team: strings.Clone}

// Of is that of the person or the team in a field.
func (n Names) Of(field assignment.Field, value string) string {
	if field == assignment.FieldTeam {
		return n.Team(value)
	}
	return n.Person(value)
}

// Speaker words what teamsync has said in English for one reader.
type Speaker struct {
	*Language
	Names
}

// Reason words a reason or a refusal. Text that package phrase does not know stays as it is.
func (s Speaker) Reason(english string) string { return s.Phrases(phrase.Read(english), english) }

// Phrases gives the English if there are none, or if one is from a later release.
func (s Speaker) Phrases(phrases []phrase.Phrase, english string) string {
	worded := lists.Map(phrases, s.phrase)
	if len(worded) == 0 || lists.Set(worded)[""] {
		return english
	}
	return strings.Join(worded, " ")
}

func (s Speaker) phrase(p phrase.Phrase) string {
	var pairs []any
	for slot, value := range p.Values {
		pairs = append(pairs, slot, s.value(slot, value))
	}
	for slot, part := range p.Parts {
		pairs = append(pairs, slot, strings.TrimSuffix(s.phrase(part), "."))
	}
	return s.SayOr(p.Code, "", pairs...)
}

func (s Speaker) value(slot, value string) string {
	switch slot {
	case "username", "substitute", "absent":
		return s.Person(value)
	case "actor":
		return s.Doer(value)
	case "team", "successor":
		return s.Team(value)
	case "day":
		return s.SayOr("weekday."+value, value)
	case "country":
		return s.Country(value)
	case "index":
		return fromOne(value)
	}
	return value
}

// Held is like "assignee Ana", "team Legal" or "no team".
func (s Speaker) Held(field assignment.Field, value string) string {
	some, none := phrase.Assignee, phrase.NoAssignee
	if field == assignment.FieldTeam {
		some, none = phrase.Team, phrase.NoTeam
	}
	if value == "" {
		return s.Say(none.Code)
	}
	return s.Say(some.Code, some.Slots()[0], s.Of(field, value))
}

// Headline says in a few words what a decision did.
func (s Speaker) Headline(d assignment.Decision) string {
	gist := "stays"
	switch {
	case d.Outcome == assignment.OutcomeEscalated:
		return s.Say("timeline.escalated")
	case d.Rule == assignment.RuleRestore:
		gist = "restored"
	case d.Outcome == assignment.OutcomeManual:
		gist = "manual"
	case d.Outcome == assignment.OutcomeWaiting:
		gist = "waits"
	case d.Outcome == assignment.OutcomeCleared:
		gist = "cleared"
	case d.Outcome == assignment.OutcomeSet:
		gist = "set"
	case d.To == "":
		gist = "empty"
	}
	return s.Say("headline."+string(d.Field)+"."+gist, "name", s.Of(d.Field, d.To))
}

// Actor names who did something, which need not be a person.
func (s Speaker) Actor(actor string) string {
	switch actor {
	case "", phrase.Somebody:
		return s.Say("actor.somebody")
	case audit.Configuration:
		return s.Say("actor.configuration")
	case audit.Directory:
		return s.Say("actor.directory")
	case audit.CaseSystem:
		return s.Say("actor.caseSystem")
	}
	if absent, ok := strings.CutPrefix(actor, audit.AbsenceOf); ok {
		return s.Say("actor.absence", "absent", s.Person(absent))
	}
	return s.Person(actor)
}

// Doer is Actor for the start of a sentence. A person's name stays as it is written.
func (s Speaker) Doer(actor string) string {
	name := s.Actor(actor)
	if actor != "" && name == s.Person(actor) {
		return name
	}
	return Capital(name)
}

var (
	inStep  = regexp.MustCompile(`^escalations\[(\d+)\]\.?`)
	inLists = regexp.MustCompile(`\[\d+\]$`)
)

// Fault words an assignment.FieldError, and names the field as a form does.
func (s Speaker) Fault(field, english string) string {
	name, step := field, inStep.FindStringSubmatch(field)
	if step != nil {
		name = strings.TrimSuffix("step-"+field[len(step[0]):], "-")
	}
	name = strings.ReplaceAll(inLists.ReplaceAllString(name, "-item"), ".", "-")
	fault, known := phrase.Faults.Read(english)
	label := s.SayOr("field."+name, "")
	switch {
	case !known || label == "":
		return field + " " + english
	case step != nil:
		return s.Say("step.fault", "number", fromOne(step[1]), "fault", label+" "+s.phrase(fault))
	}
	return label + " " + s.phrase(fault)
}

// fromOne turns an index into the number that people count by.
func fromOne(index string) string {
	i, _ := strconv.Atoi(index) // it is ours, and has only digits
	return strconv.Itoa(i + 1)
}
