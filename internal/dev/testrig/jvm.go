package testrig

import (
	"context"
	"fmt"
	"maps"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/launcher"
)

// Flavor is a make of engine. The zero value is Camunda.
type Flavor int

// The engines that tests run on.
const (
	Camunda Flavor = iota
	Operaton
)

// Flavors lists them all.
var Flavors = []Flavor{Camunda, Operaton}

func (f Flavor) String() string {
	if f == Operaton {
		return string(launcher.Operaton)
	}
	return string(launcher.Camunda)
}

var sharedJVMs = map[Flavor]*shared{
	Camunda:  sharedJVM("TEAMSYNC_TEST_CAMUNDA", Camunda),
	Operaton: sharedJVM("TEAMSYNC_TEST_OPERATON", Operaton),
}

func sharedJVM(variable string, flavor Flavor) *shared {
	return &shared{variable: variable, create: func(ctx context.Context, dir string) (string, error) {
		jvm := &JVM{Flavor: flavor, Dir: dir, Properties: map[string]string{
			// Tests leave the default engine alone, so it need not be on disk.
			"spring.datasource.url": "jdbc:h2:mem:default;DB_CLOSE_DELAY=-1",
			// Each test's client may hold several connections and a long poll.
			"server.tomcat.threads.max": "400",
		}}
		if err := jvm.Start(ctx); err != nil {
			return "", err
		}
		stopAtEnd(func() error { jvm.Kill(); return nil })
		return jvm.launch.Origin(), nil
	}}
}

// JVM is an engine process of its caller's own, to kill and start again.
// Its data and its port last through that. It costs many seconds to start, so
// prefer NewEngine.
type JVM struct {
	Flavor Flavor
	// Version is an older Camunda, "7.18.0" or "7.20.0". These lack Rig.java, and so
	// ClockOffset, DateFormat, the rig's listeners and Logins.
	Version string
	// Dir holds the log and the H2 database.
	Dir string
	// Database is a Postgres URL, or one from MySQL, to use instead of H2.
	Database string
	// Auth turns on Basic auth and authorization.
	Auth bool
	// ClockOffset is how far the engine's clock runs ahead.
	ClockOffset time.Duration
	// TimeZone is the JVM's, such as "America/New_York".
	TimeZone string
	// DateFormat is the REST API's, as a pattern of Java's SimpleDateFormat.
	DateFormat string
	// UniqueWorkerRequest lets a long poll cancel a waiting one of the same worker.
	UniqueWorkerRequest bool
	// TLS, from NewCertificates, turns on HTTPS and demands the client's certificate.
	TLS *Certificates
	// FullJIT is for benchmarks: slower to start, faster to run.
	FullJIT bool
	JVMArgs []string
	// Classes are more Java sources for the package "example", by file name.
	Classes map[string][]byte
	// Properties are Spring properties. They win over all of the above.
	Properties map[string]string

	launch  launcher.Engine
	process *launcher.Process
}

// NewJVM starts the JVM described, in a temporary Dir, and kills it after the test.
func NewJVM(t testing.TB, jvm JVM) *JVM {
	t.Helper()
	jvm.Dir = t.TempDir()
	require.NoError(t, jvm.Start(t.Context()))
	t.Cleanup(func() {
		jvm.Kill()
		if t.Failed() {
			t.Logf("end of the engine's log:\n%s", jvm.process.Tail())
		}
	})
	return &jvm
}

// Start returns once the REST API answers.
func (j *JVM) Start(ctx context.Context) error {
	jar, err := j.build(ctx)
	if err != nil {
		return err
	}
	properties, err := j.properties()
	if err != nil {
		return err
	}
	port := j.launch.Port
	if port == 0 {
		port, err = launcher.FreePort(ctx, 0)
		if err != nil {
			return err
		}
	}
	j.launch = launcher.Engine{
		Jar: jar, Port: port, LogFile: filepath.Join(j.Dir, "engine.log"),
		FullJIT: j.FullJIT, JVMArgs: slices.Clone(j.JVMArgs), Properties: properties,
	}
	if j.TimeZone != "" {
		j.launch.JVMArgs = append(j.launch.JVMArgs, "-Duser.timezone="+j.TimeZone)
	}
	if j.TLS != nil {
		j.launch.TLS = j.TLS.client
	}
	process, err := j.launch.Start(ctx)
	if err == nil {
		j.process = process
	}
	return err
}

func (j *JVM) properties() (map[string]string, error) {
	properties := map[string]string{
		"rig.enabled":         "true",
		"rig.clock-offset-ms": strconv.FormatInt(j.ClockOffset.Milliseconds(), 10),
		"engine.auth":         strconv.FormatBool(j.Auth),
		// No test opens Tasklist or Cockpit, which take time to start.
		"camunda.bpm.webapp.enabled": "false",
		// Without WRITE_DELAY=0, a kill would lose commits that H2 has confirmed.
		"spring.datasource.url": fmt.Sprintf("jdbc:h2:file:%s;WRITE_DELAY=0;LOCK_TIMEOUT=10000;DB_CLOSE_ON_EXIT=FALSE", filepath.Join(j.Dir, "h2")),
	}
	if j.Database != "" {
		database, err := url.Parse(j.Database)
		if err != nil {
			return nil, err
		}
		properties["spring.datasource.url"] = "jdbc:postgresql://" + database.Host + database.Path
		if database.Scheme == "mysql" {
			// The engine chooses its schema by the name that the driver reports.
			properties["spring.datasource.url"] = "jdbc:mariadb://" + database.Host + database.Path + "?useMysqlMetadata=true"
		}
		properties["spring.datasource.username"] = database.User.Username()
		properties["spring.datasource.password"], _ = database.User.Password()
	}
	const parameters = "server.servlet.context-parameters"
	if j.DateFormat != "" {
		properties[fmt.Sprintf("%s[org.%s.bpm.engine.rest.jackson.dateFormat]", parameters, j.Flavor)] = j.DateFormat
	}
	if j.UniqueWorkerRequest {
		properties[parameters+"[fetch-and-lock-unique-worker-request]"] = "true"
	}
	if j.TLS != nil {
		properties["server.ssl.certificate"] = j.TLS.serverCert
		properties["server.ssl.certificate-private-key"] = j.TLS.serverKey
		properties["server.ssl.trust-certificate"] = j.TLS.CA
		properties["server.ssl.client-auth"] = "need"
	}
	maps.Copy(properties, j.Properties)
	return properties, nil
}

// Engine is the JVM's default engine.
func (j *JVM) Engine() *Engine {
	engine := &Engine{URL: j.launch.URL(), Flavor: j.Flavor, jvm: j.launch.Origin(), name: "default"}
	if j.TLS != nil {
		engine.client = newClient(j.TLS.client)
	}
	if j.Auth {
		return engine.As(AdminUser, AdminPassword)
	}
	return engine
}

// Kill ends the engine at once.
func (j *JVM) Kill() { j.process.Kill() }

// PID is the running JVM's process id.
func (j *JVM) PID() int { return j.process.PID() }
