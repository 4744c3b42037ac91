package compiler

import (
	"fmt"
	"time"

	"teamsync/internal/base/clause"
)

// kind is the type of a field or a value, worded for error messages.
type kind string

const (
	kindNull kind = ""
	// kindName is text where the empty string is no value.
	kindName    kind = "a name"
	kindText    kind = "text"
	kindNumber  kind = "a number"
	kindBoolean kind = "true or false"
	kindTime    kind = "a time"
	kindNames   kind = "a list of names"
	kindList    kind = "a list"
	kindJSON    kind = "JSON"
)

// Value is what a condition compares with. The zero Value is null.
type Value struct {
	operand

	text     string
	elements []Value
}

// TextValue is a literal string.
func TextValue(text string) Value {
	return Value{operand: operand{sql: clause.Of(`?::text`, text), kind: kindText}, text: text}
}

// NumberValue is a literal number.
func NumberValue(n float64) Value {
	return Value{operand: operand{sql: clause.Of(`?::numeric`, n), kind: kindNumber}}
}

// BooleanValue is a literal true or false.
func BooleanValue(b bool) Value {
	return Value{operand: operand{sql: clause.Of(`?::boolean`, b), kind: kindBoolean}}
}

// ListValue is a list of values.
func ListValue(elements ...Value) Value {
	return Value{operand: operand{kind: kindList}, elements: elements}
}

// Values that stand for the user whom a rule is asked about.
var (
	CurrentUserID    = Value{operand: column("me.id", kindText)}
	CurrentUsername  = Value{operand: column("me.username", kindText)}
	CurrentUserEmail = Value{operand: column("nullif(me.email, '')", kindText)}
	CurrentUserRoles = Value{operand: column("me.roles", kindNames)}
	CurrentUserTeams = Value{operand: column("me.teams", kindNames)}

	CurrentUserLedTeams = Value{operand: column("me.led_teams", kindNames)}
)

// compare may yield SQL's NULL, which counts as false: rules have no negation
// other than the one here.
func (o operand) compare(operator string, v Value) (clause.Clause, error) {
	if o.kind == kindNames {
		if operator != "list_contains" || v.kind != kindText {
			return clause.Never, fmt.Errorf("it is %s, and takes only list_contains with text", o.kind)
		}
		return clause.Of(`? = ANY(?)`, o.fold(v.sql), o.fold(o.sql)), nil
	}
	switch operator {
	case "==", "list_contains":
		return o.relate("=", v)
	case "!=":
		equal, err := o.relate("=", v)
		return clause.Of(`(?) IS NOT TRUE`, equal), err
	case ">", ">=", "<", "<=":
		return o.relate(operator, v)
	case "in":
		return o.in(v)
	}
	return clause.Never, fmt.Errorf("the operator %q is not one of ==, !=, >, >=, <, <=, in and list_contains", operator)
}

func (o operand) relate(operator string, v Value) (clause.Clause, error) {
	switch {
	case v.kind == kindNull && (operator == ">" || operator == "<"):
		return clause.Never, nil
	case v.kind == kindNull && o.kind == kindName:
		return clause.Of(`? = ''`, o.sql), nil
	case v.kind == kindNull:
		return clause.Of(`? IS NULL`, o.sql), nil
	case v.kind == kindText && o.isText():
		if operator != "=" {
			operator = `COLLATE "C" ` + operator // the same order in every database
		}
		test := clause.Of(`? `+operator+` ?`, o.fold(o.sql), o.fold(v.sql))
		if operator == "=" && o.people && o.holder {
			test = clause.Of(`? AND lower(?) = lower(?)`, test, o.sql, v.sql) // as the index has it
		}
		return o.present(test), nil
	case v.kind == kindText && o.kind == kindTime:
		at, err := parseRuleTime(v.text)
		return clause.Of(`? `+operator+` ?::timestamptz`, o.sql, at), err
	case v.kind == o.kind:
		return clause.Of(`? `+operator+` ?`, o.sql, v.sql), nil
	case v.isList():
		return clause.Never, fmt.Errorf(`it is %s and never equals a list: the operator for that is "in"`, o.kind)
	}
	return clause.Never, fmt.Errorf("it is %s, but the value is %s", o.kind, v.kind)
}

func (o operand) in(v Value) (clause.Clause, error) {
	if v.kind == kindNames && o.isText() {
		return o.present(clause.Of(`? = ANY(?)`, o.sql, v.sql)), nil
	}
	if v.kind != kindList {
		return o.relate("=", v)
	}
	var matches []clause.Clause
	for _, element := range v.elements {
		if element.isList() {
			continue // lists are not flattened, so this one equals nothing
		}
		match, err := o.relate("=", element)
		if err != nil {
			return clause.Never, err
		}
		matches = append(matches, match)
	}
	return clause.Any(matches...), nil
}

// fold is for both sides of a comparison with o, so that --ignore-username-case counts.
func (o operand) fold(side clause.Clause) clause.Clause {
	if !o.people {
		return side
	}
	return clause.Of(`folded(?)`, side)
}

func (o operand) isText() bool { return o.kind == kindName || o.kind == kindText }

func (o operand) isList() bool { return o.kind == kindNames || o.kind == kindList }

// present fails test where the operand has no value.
func (o operand) present(test clause.Clause) clause.Clause {
	if o.kind != kindName {
		return test
	}
	return clause.Of(`? AND ? <> ''`, test, o.sql)
}

// parseRuleTime takes a time without an offset for UTC.
func parseRuleTime(text string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateOnly} {
		if at, err := time.Parse(layout, text); err == nil {
			return at, nil
		}
	}
	return time.Time{}, fmt.Errorf("%q is not a time such as 2026-05-04T10:15:30Z", text)
}
