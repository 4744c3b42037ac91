package phrase

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// example fills each slot, with the nth pattern where it takes a phrase.
func example(p *Pattern, n int) (string, Phrase) {
	want := Phrase{Code: p.Code, Values: map[string]string{}, Parts: map[string]Phrase{}}
	var values []any
	for _, s := range p.slots {
		value := fmt.Sprint("j.de-vries@", s.name)
		switch {
		case s.quoted():
			value = `a "b". C\`
		case s.name == "count":
			value = strconv.Itoa(n % 3)
		case s.name == "cause":
			value, want.Parts[s.name] = example(Denied, n)
		case s.name == "whose":
			value, want.Parts[s.name] = example(AMember, n)
		case s.form != "":
			patterns := kinds[s.form].patterns
			value, want.Parts[s.name] = example(patterns[n%len(patterns)], n)
		}
		if s.form == "" || s.quoted() {
			want.Values[s.name] = value
		}
		values = append(values, value)
	}
	return p.Say(values...), want
}

func TestWhatIsSaidIsReadBack(t *testing.T) {
	for _, kind := range kinds {
		for _, p := range kind.patterns {
			for n := range len(things.patterns) {
				text, want := example(p, n)
				got, _ := kind.Read(text)
				assert.Equal(t, want, got, text)
			}
		}
	}
}

// The compiler cannot check Say's values, and one too few would panic.
func TestEachPatternIsUsedAndGetsAValueForEachSlot(t *testing.T) {
	slots, used := map[string]int{}, map[string]bool{}
	var calls []*ast.CallExpr
	files := token.NewFileSet()
	require.NoError(t, filepath.WalkDir("../../..", func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(files, path, nil, 0)
		ast.Inspect(file, func(node ast.Node) bool {
			switch node := node.(type) {
			case *ast.ValueSpec:
				if name, text := definition(node); name != "" {
					slots[name] = len(slotShape.FindAllString(text, -1))
				}
			case *ast.CallExpr:
				calls = append(calls, node)
			case *ast.SelectorExpr:
				used[ofPhrase(node)] = true
			}
			return true
		})
		return err
	}))
	for _, call := range calls {
		if say, ok := call.Fun.(*ast.SelectorExpr); ok && say.Sel.Name == "Say" && ofPhrase(say.X) != "" {
			assert.Len(t, call.Args, slots[ofPhrase(say.X)], files.Position(call.Pos()))
		}
	}
	require.Len(t, slots, len(Patterns()))
	for name := range slots {
		assert.True(t, used[name] || !ast.IsExported(name), "%s is unused", name)
	}
}

func definition(spec *ast.ValueSpec) (name, text string) {
	if len(spec.Values) == 1 {
		if call, ok := spec.Values[0].(*ast.CallExpr); ok && strings.HasSuffix(types.ExprString(call.Fun), ".define") {
			return spec.Names[0].Name, call.Args[1].(*ast.BasicLit).Value
		}
	}
	return "", ""
}

// ofPhrase returns the X of phrase.X.
func ofPhrase(e ast.Expr) string {
	if selector, ok := e.(*ast.SelectorExpr); ok && fmt.Sprint(selector.X) == "phrase" {
		return selector.Sel.Name
	}
	return ""
}
