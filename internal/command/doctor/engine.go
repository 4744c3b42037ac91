package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"teamsync/bpmn"
	"teamsync/camunda"
	"teamsync/internal/base/loop"
	"teamsync/worker"
)

// Engine is an engine, and how the service is set to use it.
type Engine struct {
	Client *camunda.Client
	User   string
	Writes worker.Writes
	// AlwaysListener is --always-deploy-listener.
	AlwaysListener bool
	// AdminGroups is --admin-group, and OIDC says that people sign in with tokens.
	AdminGroups []string
	OIDC        bool
}

// Check checks the engine. A check that fails to run is a finding too.
func (e Engine) Check(ctx context.Context) Report {
	// Unlike the version, this is served only for the right engine and a known user.
	if _, err := e.Client.HasOpenTasks(ctx); err != nil {
		return named("engine", unreachable(err))
	}
	var report Report
	for _, check := range []struct {
		name string
		run  func(context.Context) ([]Finding, error)
	}{
		{"engine", e.checkVersion}, {"clock", e.checkClock}, {"rights", e.checkRights},
		{"queries", e.checkQueries}, {"helpers", e.checkHelpers}, {"history", e.checkHistory}, {"listener", e.checkListener},
		{"timing", e.checkQuickTasks}, {"admins", e.checkAdmins},
	} {
		findings, err := check.run(ctx)
		if err != nil {
			findings = append(findings, unchecked(err, blockedFix))
		}
		report = append(report, named(check.name, findings...)...)
	}
	return report
}

func unreachable(err error) Finding {
	found := Finding{
		Severity: Error, Message: err.Error(),
		Fix: "start the engine, and give its REST root, as in --engine http://localhost:8080/engine-rest",
	}
	if errors.Is(err, camunda.ErrDenied) {
		found.Fix = "give a valid --engine-user, with its --engine-password, --engine-token or OAuth2 client; a locked user must be unlocked first"
	}
	if errors.Is(err, camunda.ErrNoEngine) {
		found.Fix = "the server has no engine of the name at the end of --engine; GET /engine lists those that it has"
	}
	found.Fix = cmp.Or(loop.TLSAdvice(err), found.Fix)
	return found
}

func (e Engine) checkVersion(ctx context.Context) ([]Finding, error) {
	version, err := e.Client.Version(ctx)
	if errors.Is(err, camunda.ErrDenied) {
		return []Finding{{
			Severity: Note, Message: "this server tells its version only to the users of its default engine", Fix: "see for yourself that it is " + tested,
		}}, nil
	}
	if err != nil {
		return nil, err
	}
	return []Finding{judgeVersion(cmp.Or(e.Client.Product(ctx), "an unknown product"), version)}, nil
}

const tested = "Camunda 7.18, 7.20 or 7.24, or Operaton 1.0"

func judgeVersion(product, version string) Finding {
	var major, minor int
	_, err := fmt.Sscanf(version, "%d.%d", &major, &minor)
	switch {
	case err != nil:
	case product == "Camunda" && major == 7 && (minor == 18 || minor == 20 || minor == 24), product == "Operaton" && major == 1 && minor == 0:
		return ok("%s, version %s", product, version)
	case major == 7 && minor < 18:
		return Finding{Severity: Error, Message: "version " + version + " does not tell when a task was last updated", Fix: "upgrade to " + tested}
	}
	return Finding{
		Severity: Warning, Message: fmt.Sprintf("teamsync is not tested on %s, version %q", product, version),
		Fix: "try it on a test engine first, or use " + tested,
	}
}

// maxSkew is what the engine's Date header, which is up to two seconds slow, can tell from none.
const maxSkew = 3 * time.Second

func (e Engine) checkClock(ctx context.Context) ([]Finding, error) {
	sent := time.Now()
	date, err := e.Client.Date(ctx)
	if err != nil {
		return nil, err
	}
	// The reading was made between sent and now, so a slow answer is no skew.
	skew, way := time.Until(date), "ahead of"
	if skew < 0 {
		skew, way = sent.Sub(date), "behind"
	}
	if skew <= maxSkew {
		return []Finding{ok("the engine's server is within %s of this host", maxSkew)}, nil
	}
	return []Finding{{
		Severity: Warning, Message: fmt.Sprintf("the engine's server is %s %s this host", skew.Round(time.Second), way),
		Fix: "run NTP on both, and on the case system: teamsync corrects for the engine's clock, but not for that of events",
	}}, nil
}

// checkHistory goes by what the history holds, since no call tells its level.
func (e Engine) checkHistory(ctx context.Context) ([]Finding, error) {
	const fix = "set the engine's history level to audit or full, and grant READ_HISTORY on all process definitions"
	open, openErr := e.Client.HasOpenTasks(ctx)
	tasks, tasksErr := e.Client.HasTaskHistory(ctx)
	receipts, receiptsErr := e.Client.HasVariableHistory(ctx, bpmn.WriteKey)
	helper, helperErr := e.latest(ctx, bpmn.WriteKey)
	barred, rightsErr := e.Client.MissingRights(ctx, writeRights) // A helper that never ran left no receipts.
	switch err := errors.Join(openErr, tasksErr, receiptsErr, helperErr, rightsErr); {
	case err != nil:
		return nil, err
	case open && !tasks:
		return []Finding{{
			Severity: Warning, Fix: fix,
			Message: "the history shows no tasks, so finished ones stay in teamsync's index until the next sweep",
		}}, nil
	case e.Writes == worker.WritesGuarded && helper != nil && len(barred) == 0 && !receipts:
		return []Finding{{
			Severity: Warning, Fix: fix,
			Message: "the history shows no receipts of the write helper, so a write whose answer is lost cannot be confirmed",
		}}, nil
	case !tasks && !receipts:
		return []Finding{{Severity: Note, Message: "nothing has run yet that would show the history level", Fix: "run this again once there are tasks"}}, nil
	}
	return []Finding{ok("the engine keeps history and shows it")}, nil
}
