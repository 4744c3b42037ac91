package doctor

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/base/loop"
	"teamsync/internal/base/mail"
	"teamsync/internal/work/restore"
	"teamsync/store"
)

func many[T any](item func(name string) T) (items []T) {
	for i := range 40 {
		items = append(items, item(fmt.Sprint("name-", i)))
	}
	return items
}

func TestManyFindingsTakeOneLine(t *testing.T) {
	t.Parallel()
	for name, findings := range map[string][]Finding{
		"failures": checkFailures(many(func(name string) loop.Failure { return loop.Failure{Work: name, Reason: "100% down"} })),
		"stuck":    checkStuck(many(func(name string) store.StuckTask { return store.StuckTask{TaskID: name} }), 40),
		"drops":    checkDrops(many(func(name string) mail.Drop { return mail.Drop{Username: name} })),
		"restores": aftermath{
			restores: many(func(string) restore.Restore { return restore.Restore{Loss: restore.Database, Noticed: time.Now()} }),
			Tokens:   many(func(name string) string { return name }),
		}.judgeAll(),
	} {
		report := named(name, findings...)
		require.Len(t, report, 1, name)
		assert.Regexp(t, `name-0.*name-1.*name-2.* and 37 more`, report[0].Message)
		assert.NotRegexp(t, `name-3|%!`, report[0].Message)
		assert.Contains(t, fmt.Sprint(report.All()), "name-39", name)
		for _, found := range report.All() {
			assert.Equal(t, Finding{Check: name, Severity: Warning, Message: found.Message, Fix: report[0].Fix}, found)
		}
	}
}

func TestASummaryHidesNoError(t *testing.T) {
	t.Parallel()
	report := Report(checkFailures(many(func(name string) loop.Failure { return loop.Failure{Work: name, Vital: name == "name-39"} })))
	assert.EqualError(t, report.Verdict(false), "found 1 error and 1 warning")
	assert.EqualError(t, report.All().Verdict(false), "found 1 error and 39 warnings")
}
