package compiler

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"teamsync/internal/base/clause"
)

// Class is the type that an expression expects at its path.
type Class int

// A value of another class fails every test.
const (
	ClassText Class = iota
	ClassInteger
	ClassNumber
	ClassBoolean
	ClassList
)

// classes has SQL on a JSON value: whether it is of the class, and as what.
var classes = map[Class]struct {
	is, as string
	kind   kind
}{
	ClassText:    {`jsonb_typeof(?) = 'string'`, `? #>> '{}'`, kindText},
	ClassInteger: {`?::text ~ '^-{0,1}[0-9]+$'`, `?::numeric`, kindNumber},
	ClassNumber:  {`jsonb_typeof(?) = 'number'`, `?::numeric`, kindNumber},
	ClassBoolean: {`jsonb_typeof(?) = 'boolean'`, `?::boolean`, kindBoolean},
	ClassList:    {`jsonb_typeof(?) = 'array'`, `?`, kindJSON},
}

func compileExpression(document clause.Clause, c Condition) (clause.Clause, error) {
	found, err := lookUp(document, c.Path)
	if err != nil {
		return clause.Never, err
	}
	if c.Operator == "list_contains" {
		if c.Value.isList() || c.Value.kind == kindNull {
			return clause.Never, errors.New("list_contains needs one value to look for")
		}
		// A list contains its elements, and any other value contains itself.
		return clause.Of(`? @> to_jsonb(?)`, found, c.Value.sql), nil
	}
	class := classes[c.Class]
	if class.kind == kindJSON && c.Value.kind != kindNull {
		return clause.Never, errors.New("a collection takes only list_contains, or a comparison with null")
	}
	is := clause.Of(class.is, found)
	typed := operand{sql: clause.Of(`(CASE WHEN ? THEN `+class.as+` END)`, is, found), kind: class.kind}
	test, err := typed.compare(c.Operator, c.Value)
	return clause.All(clause.Of(`? IS NULL OR ?`, found, is), test), err
}

// pathStep matches .name, ..name, .*, ['name'], ["name"], [0] and [*].
var pathStep = regexp.MustCompile(`^(?:(\.\.?)([^.\[\]()*\s]+|\*)|\.?\[\s*(?:'([^']+)'|"([^"]+)"|(\d{1,9}|\*))\s*\])`)

// lookUp is the JSON at a JsonPath, with NULL for both missing and null. A path
// that can match several values yields a list.
func lookUp(document clause.Clause, path string) (clause.Clause, error) {
	rest, rooted := strings.CutPrefix(strings.TrimSpace(path), "$")
	if !rooted {
		rest = "." + rest
	}
	steps, several, deep := "$", false, false
	for rest != "" {
		m := pathStep.FindStringSubmatch(rest)
		if m == nil {
			return clause.Never, fmt.Errorf("the path %q cannot be followed from %q on: filters, slices and functions are not supported", path, rest)
		}
		if m[1] == ".." {
			steps, several, deep = steps+".**", true, true
		}
		switch {
		case m[2] == "*":
			steps, several = steps+".*", true
		case m[5] != "":
			steps, several = steps+"["+m[5]+"]", several || m[5] == "*"
		default:
			name, _ := json.Marshal(cmp.Or(m[2], m[3], m[4])) // a string always marshals
			steps += "." + string(name)
		}
		rest = rest[len(m[0]):]
	}

	function, mode := "jsonb_path_query_first", "strict "
	if several {
		function = "jsonb_path_query_array"
		if !deep {
			mode = "lax " // one element without the name must not end the search
		}
	}
	return clause.Of(`nullif(`+function+`(?, ?::jsonpath, '{}', true), 'null')`, document, mode+steps), nil
}
