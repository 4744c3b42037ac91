// Package layout checks those rules of docs/architecture.md that golangci-lint cannot.
// "make lint" runs it.
package layout

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	checkout = os.DirFS("../../..")

	notProduct  = regexp.MustCompile(`_test\.go$|^(bench|e2e|examples|internal/dev)/`)
	declaration = regexp.MustCompile(`(?m)^(?:-- Owner: (\w+)\.(?: Also written by ([\w, ]+)\.)?.*\n(?:--.*\n)*)?CREATE (?:UNLOGGED )?TABLE (\w+)`)
	writes      = regexp.MustCompile(`\b(?:INSERT INTO|UPDATE|DELETE FROM) ([a-z_]+)`)
	namesTasks  = regexp.MustCompile(`\b(?:FROM|JOIN|UPDATE|INTO) (?:finished_)?tasks\b`)
	alters      = regexp.MustCompile(`\b(?:ALTER TABLE|TRUNCATE|CREATE (?:UNIQUE )?INDEX|(?:CREATE|DROP) TRIGGER)\b`)
)

// writers has, by table, the names of the packages that docs/schema.sql lets write it.
func writers(t *testing.T) map[string][]string {
	t.Helper()
	schema, err := fs.ReadFile(checkout, "docs/schema.sql")
	require.NoError(t, err)
	byTable := map[string][]string{"river_job": {"jobs", "store"}, "import_rows": {"store"}}
	for _, match := range declaration.FindAllStringSubmatch(string(schema), -1) {
		assert.NotEmpty(t, match[1], "the table %s has no owner in docs/schema.sql", match[3])
		byTable[match[3]] = append(strings.Split(match[2], ", "), match[1])
	}
	return byTable
}

func faults(t *testing.T, name string, source []byte, writers map[string][]string) (found []string) {
	t.Helper()
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, name, source, 0)
	require.NoError(t, err)
	pkg := path.Base(path.Dir(name))
	ast.Inspect(file, func(node ast.Node) bool {
		report := func(broken bool, rule string) {
			if broken {
				found = append(found, fmt.Sprintf("%s: %s", positions.Position(node.Pos()), rule))
			}
		}
		switch node := node.(type) {
		case *ast.IfStmt:
			report(assigns(node.Init), "an assignment gets a line of its own")
		case *ast.SwitchStmt:
			report(assigns(node.Init), "an assignment gets a line of its own")
		case *ast.BasicLit:
			if notProduct.MatchString(name) {
				break
			}
			for _, match := range writes.FindAllStringSubmatch(node.Value, -1) {
				report(pkg != "person" && !slices.Contains(writers[match[1]], pkg), "docs/schema.sql does not let this package write "+match[1])
			}
			report(pkg != "store" && pkg != "taskindex" && namesTasks.MatchString(node.Value), "ask package taskindex about tasks")
			report(name != "internal/base/database/index.go" && alters.MatchString(node.Value), "this takes a migration, or a database.Index")
		}
		return true
	})
	return found
}

// assigns lets a head declare what its own block uses.
func assigns(head ast.Stmt) bool {
	assignment, ok := head.(*ast.AssignStmt)
	return head != nil && (!ok || assignment.Tok != token.DEFINE)
}

func TestTheCodeKeepsToTheLayout(t *testing.T) {
	writers, files := writers(t), 0
	require.NoError(t, fs.WalkDir(checkout, ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && slices.Contains([]string{".git", "testdata", "node_modules"}, entry.Name()) && entry.IsDir() {
			return fs.SkipDir
		}
		if err != nil || path.Ext(name) != ".go" {
			return err
		}
		source, err := fs.ReadFile(checkout, name)
		assert.Empty(t, faults(t, name, source, writers))
		files++
		return err
	}))
	assert.NotZero(t, files)
}

func TestEachRuleCanFail(t *testing.T) {
	for statement, rule := range map[string]string{
		`if x = 1; x > 0 {}`:               "a line of its own",
		`switch x++; x {}`:                 "a line of its own",
		`_ = "DELETE FROM teams"`:          "write teams",
		`_ = "SELECT id FROM tasks"`:       "taskindex",
		`_ = "ALTER TABLE teams ADD note"`: "a migration",
	} {
		found := faults(t, "internal/work/figures/sql.go", []byte("package figures; func f() { "+statement+" }"), writers(t))
		if assert.Len(t, found, 1, statement) {
			assert.Contains(t, found[0], rule)
		}
	}
}
