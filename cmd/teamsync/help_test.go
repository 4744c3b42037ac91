package main

import (
	"os"
	"strings"
	"testing"

	"github.com/alecthomas/kong"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryCommandHasAnExample(t *testing.T) {
	commands := kong.Must(&cli{}, options(t.Context())...).Model.Leaves(true)
	require.NotEmpty(t, commands)
	for _, command := range commands {
		assert.Contains(t, command.Detail, "teamsync "+command.Path())
	}
}

func TestTheManualListsEverySettingOfServe(t *testing.T) {
	manual, err := os.ReadFile("../../docs/settings.md")
	require.NoError(t, err)
	serve := kong.Must(&cli{}, options(t.Context())...).Model.Children[0]
	require.Equal(t, "serve", serve.Name)
	for _, flag := range serve.Flags {
		want := "`--" + flag.Name + "`"
		if secret, ok := strings.CutSuffix(flag.Name, "-file"); ok {
			want = "`--" + secret + "` †"
		}
		assert.Contains(t, string(manual), want)
	}
}
