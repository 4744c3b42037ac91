// Package completion tells a shell what may come next on teamsync's command line.
// It reads the same grammar as the parser, so a new command or flag needs nothing here.
package completion

import (
	"fmt"
	"slices"
	"strings"

	"teamsync/internal/base/lists"

	"github.com/alecthomas/kong"
)

// Request is the first argument with which the scripts call teamsync. The words
// up to the cursor follow, the last of them unfinished or empty.
const Request = "__complete"

// kind says who knows the choices: teamsync knows words, and the shell knows paths.
type kind string

const (
	words       kind = "words"
	files       kind = "files"
	directories kind = "directories"
)

// Reply answers a Request.
type Reply struct {
	kind    kind
	choices []choice
}

type choice struct{ word, help string }

// String has the kind on its first line, then a line for each word, with a tab
// before its help. Scripts that people have saved rely on this.
func (r Reply) String() string {
	var text strings.Builder
	fmt.Fprintln(&text, r.kind)
	for _, c := range r.choices {
		fmt.Fprintf(&text, "%s\t%s\n", c.word, c.help)
	}
	return text.String()
}

// Complete finishes the last of args. For "--flag=val" it gives values without the flag.
func Complete(root *kong.Node, args []string) Reply {
	at, last := position{command: root}, ""
	if n := len(args); n > 0 {
		args, last = args[:n-1], args[n-1]
	}
	for _, arg := range args {
		at.pass(arg)
	}

	switch {
	case at.awaited != nil:
		return valuesOf(at.awaited.Value, last)
	case at.isFlag(last):
		name, value, joined := strings.Cut(last, "=")
		if flag := at.flag(name); joined && flag != nil {
			return valuesOf(flag.Value, value)
		}
		return matching(at.flagChoices(), last)
	case len(at.command.Children) > 0:
		return matching(at.commandChoices(), last)
	case at.argument() != nil:
		return valuesOf(at.argument(), last)
	}
	return matching(at.flagChoices(), last)
}

// position is where in the grammar the words so far have led.
type position struct {
	command *kong.Node
	// arguments counts those given to the command.
	arguments int
	// awaited is the flag whose value comes next.
	awaited *kong.Flag
	// flagsEnded is set by "--".
	flagsEnded bool
}

func (p *position) pass(word string) {
	switch {
	case p.awaited != nil:
		p.awaited = nil
	case word == "--":
		p.flagsEnded = true
	case p.isFlag(word) && word != "-":
		if flag := p.flag(word); flag != nil && !flag.IsBool() {
			p.awaited = flag
		}
	default:
		if i := slices.IndexFunc(p.command.Children, func(child *kong.Node) bool { return child.Name == word }); i >= 0 {
			p.command = p.command.Children[i]
		} else {
			p.arguments++
		}
	}
}

func (p *position) isFlag(word string) bool { return !p.flagsEnded && strings.HasPrefix(word, "-") }

func (p *position) flags() []*kong.Flag { return slices.Concat(p.command.AllFlags(true)...) }

// flag is nil if the command has none that is spelled so.
func (p *position) flag(word string) *kong.Flag {
	for _, flag := range p.flags() {
		if word == "--"+flag.Name {
			return flag
		}
	}
	return nil
}

// argument is the one that comes next, or nil if the command takes no more.
func (p *position) argument() *kong.Value {
	for i, argument := range p.command.Positional {
		if i == p.arguments || argument.IsCumulative() {
			return argument
		}
	}
	return nil
}

func (p *position) flagChoices() []choice {
	return lists.Map(p.flags(), func(flag *kong.Flag) choice { return choice{"--" + flag.Name, flag.Help} })
}

func (p *position) commandChoices() (choices []choice) {
	for _, child := range p.command.Children {
		if !child.Hidden {
			choices = append(choices, choice{child.Name, child.Help})
		}
	}
	return choices
}

// valuesOf knows a path by what --help calls it.
func valuesOf(value *kong.Value, prefix string) Reply {
	called := strings.ToUpper(value.Name)
	if value.Flag != nil {
		called = value.Flag.PlaceHolder
	}
	switch called {
	case "FILE", "PATH":
		return Reply{kind: files}
	case "DIR":
		return Reply{kind: directories}
	}
	var choices []choice
	for _, word := range value.EnumSlice() {
		if word != "" {
			choices = append(choices, choice{word: word})
		}
	}
	return matching(choices, prefix)
}

func matching(choices []choice, prefix string) Reply {
	return Reply{words, slices.DeleteFunc(choices, func(c choice) bool { return !strings.HasPrefix(c.word, prefix) })}
}
