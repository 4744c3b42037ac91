package setups

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"teamsync/internal/dev/testrig"
)

// Many engines ask for a password but leave authorization off. Their users have
// no grants, and may do everything.
func TestAnEngineWithSignInButNoAuthorization(t *testing.T) {
	t.Parallel()
	admin := testrig.NewJVM(t, testrig.JVM{Auth: true, Properties: map[string]string{"camunda.bpm.authorization.enabled": "false"}}).Engine()
	admin.CreateUser(t, "teamsync", "secret")
	engine := admin.As("teamsync", "secret")
	service := testrig.Serve(t, testrig.ServeOptions{Engine: engine})

	engine.Deploy(t, "one", testrig.Model{Key: "one", CandidateGroups: "intake", Hooked: true}.XML())
	service.ChangeCase(t, "P-1", "ana", "intake")
	engine.AwaitAssignment(t, engine.StartTask(t, "one", "P-1"), "ana", "intake")

	doctor := testrig.Run(t, "doctor", "--engine", engine.URL, "--engine-user", "teamsync", "--engine-password", "secret", "--database", service.Database)
	assert.Zero(t, doctor.ExitCode, doctor.Stdout)
}
