package main

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/goccy/go-yaml"
	"github.com/jmoiron/sqlx"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/launcher"
	"teamsync/internal/dev/testrig"
)

// manifest is as much of deploy/kubernetes.yaml as it takes to play the kubelet.
// internal/dev/kubernetes checks all of it against the real types.
type manifest struct {
	Data       map[string]string `yaml:"data"`
	StringData map[string]string `yaml:"stringData"`
	Spec       struct {
		Replicas int
		Template struct{ Spec podSpec }
	}
}

type podSpec struct {
	SecurityContext struct {
		RunAsUser  int `yaml:"runAsUser"`
		RunAsGroup int `yaml:"runAsGroup"`
		FSGroup    int `yaml:"fsGroup"`
	} `yaml:"securityContext"`
	Containers []struct {
		Args  []string
		Env   []struct{ Name, Value string }
		Ports []struct {
			Number int `yaml:"containerPort"`
		}
		Liveness  probe `yaml:"livenessProbe"`
		Readiness probe `yaml:"readinessProbe"`
		Mounts    []struct {
			Name string
			Path string `yaml:"mountPath"`
		} `yaml:"volumeMounts"`
	}
	Volumes []volume
}

type probe struct {
	HTTPGet struct{ Path string } `yaml:"httpGet"`
}

type volume struct {
	Name      string
	ConfigMap *projection `yaml:"configMap"`
	Secret    *projection
}

type projection struct {
	Mode uint32 `yaml:"defaultMode"`
}

func readManifest(t *testing.T) (m manifest) {
	t.Helper()
	for document := range strings.SplitSeq(read(t, "../../../deploy/kubernetes.yaml"), "\n---\n") {
		// The objects have none of these fields in common, but for the Service's spec.
		if !strings.Contains(document, "\nkind: Service\n") {
			require.NoError(t, yaml.Unmarshal([]byte(document), &m))
		}
	}
	return m
}

// pod unpacks the image, and gives it the manifest's user, variables and volumes.
func (m manifest) pod(t *testing.T) container {
	t.Helper()
	spec := m.Spec.Template.Spec
	c := unpack(t, filepath.Join(released(t), testRoot+"_image.tar"))
	require.Contains(t, c.config.Env, fmt.Sprint("TEAMSYNC_LISTEN=:", spec.Containers[0].Ports[0].Number))
	c.uid, c.gid, c.config.Cmd = spec.SecurityContext.RunAsUser, spec.SecurityContext.RunAsGroup, spec.Containers[0].Args
	require.Equal(t, c.gid, spec.SecurityContext.FSGroup, "a container here has only one group")
	for _, variable := range spec.Containers[0].Env {
		c.config.Env = append(c.config.Env, variable.Name+"="+variable.Value)
	}

	var writable []string
	for _, mount := range spec.Containers[0].Mounts {
		dir := filepath.Join(c.root, mount.Path)
		require.NoError(t, os.MkdirAll(dir, 0o755))
		switch v := spec.Volumes[slices.IndexFunc(spec.Volumes, func(v volume) bool { return v.Name == mount.Name })]; {
		case v.ConfigMap != nil:
			v.ConfigMap.write(t, dir, m.Data, c.gid)
		case v.Secret != nil:
			v.Secret.write(t, dir, m.StringData, c.gid)
		default:
			writable = append(writable, dir)
		}
	}
	// Modes stand in for a read-only mount, which a chroot cannot have.
	runIn(t, c.root, "find", ".", "-type", "d", "-exec", "chmod", "555", "{}", "+")
	runIn(t, c.root, "chmod", "-R", "a-w", ".")
	t.Cleanup(func() {
		assert.NoError(t, filepath.WalkDir(c.root, func(path string, entry fs.DirEntry, err error) error {
			if err != nil || !entry.IsDir() {
				return err
			}
			return os.Chmod(path, 0o700) // so that it can be removed
		}))
	})
	for _, dir := range writable {
		require.NoError(t, os.Chmod(dir, 0o777))
	}
	return c
}

// write lays files out as the kubelet does, so that each can be reached in three ways.
func (p projection) write(t *testing.T, dir string, files map[string]string, group int) {
	t.Helper()
	const version = "..2026_01_01_00_00_00.1"
	require.NoError(t, os.Mkdir(filepath.Join(dir, version), 0o755))
	require.NoError(t, os.Symlink(version, filepath.Join(dir, "..data")))
	for name, text := range files {
		path := filepath.Join(dir, version, name)
		require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
		require.NoError(t, os.Chmod(path, fs.FileMode(cmp.Or(p.Mode, 0o644))))
		if os.Geteuid() == 0 {
			require.NoError(t, os.Chown(path, 0, group))
		}
		require.NoError(t, os.Symlink(filepath.Join("..data", name), filepath.Join(dir, name)))
	}
}

// serviceLinks are what Kubernetes adds for a Service, unless enableServiceLinks is off.
func serviceLinks(prefix string) (env []string) {
	for _, link := range []string{
		"SERVICE_HOST=127.0.0.1", "SERVICE_PORT=1", "SERVICE_PORT_HTTP=1", "PORT=tcp://127.0.0.1:1",
		"PORT_1_TCP=tcp://127.0.0.1:1", "PORT_1_TCP_PROTO=tcp", "PORT_1_TCP_PORT=1", "PORT_1_TCP_ADDR=127.0.0.1",
	} {
		env = append(env, prefix+"_"+link)
	}
	return env
}

// startPod also adds service links, which somebody's own manifest may not turn off.
func startPod(t *testing.T, c container, env []string) (*testrig.Service, *launcher.Process) {
	t.Helper()
	port, err := launcher.FreePort(t.Context(), 0)
	require.NoError(t, err)
	address := fmt.Sprint("127.0.0.1:", port) // These pods share a network.
	env = slices.Concat(env, []string{"TEAMSYNC_LISTEN=" + address},
		serviceLinks("KUBERNETES"), serviceLinks("TEAMSYNC"), serviceLinks("TEAMSYNC_DATABASE"), serviceLinks("TEAMSYNC_ENGINE"))
	process, err := launcher.Start(c.command(context.Background(), env), filepath.Join(t.TempDir(), "log"))
	require.NoError(t, err)
	t.Cleanup(func() {
		if !assert.NoError(t, process.Stop()) || t.Failed() {
			t.Log(process.Tail())
		}
	})
	return &testrig.Service{URL: "http://" + address, Secret: testrig.Secret}, process
}

func awaitOK(t *testing.T, process *launcher.Process, url string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*testrig.Deadline)
	defer cancel()
	require.NoError(t, process.AwaitHTTP(ctx, url, func(status int) bool { return status == http.StatusOK }))
}

func TestImageRunsAsTheKubernetesManifestAsks(t *testing.T) {
	t.Parallel()
	engine := testrig.NewEngine(t, testrig.EngineOptions{Auth: true})
	engine.Deploy(t, "permit", read(t, "../../../examples/permit/permit.bpmn"))
	var engineIsUp atomic.Bool
	front := engine.Behind(t, func(c testrig.Call) {
		if !engineIsUp.Load() {
			panic(http.ErrAbortHandler)
		}
		c.Forward()
	})
	yours := []string{"TEAMSYNC_ENGINE=" + front.URL, "TEAMSYNC_ENGINE_USER=" + engine.User}
	database := testrig.Database(t)
	secrets := map[string]string{"database": database, "engine-password": engine.Password, "webhook-secret": testrig.Secret}

	for forgotten := range secrets {
		m := readManifest(t)
		for key, value := range secrets {
			if key != forgotten {
				m.StringData[key] = value
			}
		}
		output, code := m.pod(t).run(t, append([]string{"TEAMSYNC_LISTEN=127.0.0.1:0"}, yours...))
		assert.NotZero(t, code)
		assert.Contains(t, output, forgotten+" is empty")
	}

	m := readManifest(t)
	m.StringData = secrets
	m.Data["typo.team.json"] = `{"key": "typo", "title": "Typo", "user": []}` // Each reading of it logs a warning.
	probes := m.Spec.Template.Spec.Containers[0]
	live, ready := probes.Liveness.HTTPGet.Path, probes.Readiness.HTTPGet.Path

	// A pod that waits for its database is alive, and gets no requests.
	db := sqlx.MustConnect("postgres", database)
	defer db.Close()
	lock := db.MustBegin()
	defer lock.Rollback()
	lock.MustExec(`LOCK teams, case_definitions`)
	c := m.pod(t)
	pods, processes := make([]*testrig.Service, m.Spec.Replicas), make([]*launcher.Process, m.Spec.Replicas)
	for i := range pods {
		pods[i], processes[i] = startPod(t, c, yours)
		awaitOK(t, processes[i], pods[i].URL+live)
		assert.Equal(t, http.StatusServiceUnavailable, pods[i].Get(t, ready).Status)
	}
	require.NoError(t, lock.Rollback())

	// Without the engine, each passes its probes and takes webhooks.
	for i, pod := range pods {
		awaitOK(t, processes[i], pod.URL+ready)
		assert.Equal(t, http.StatusOK, pod.Get(t, live).Status)
		assert.Equal(t, http.StatusServiceUnavailable, pod.Get(t, "/readyz").Status)
		pod.ChangeCase(t, fmt.Sprint("P-", i), "ana", "intake")
		assert.Equal(t, 1, strings.Count(processes[i].Log(), "typo.team.json"))
	}

	engineIsUp.Store(true)
	for i := range pods {
		engine.AwaitAssignment(t, engine.StartTask(t, "permit", fmt.Sprint("P-", i)), "ana", "intake")
	}
	output, code := c.run(t, yours, "doctor")
	assert.Zero(t, code, output)

	require.NoError(t, processes[0].Stop())
	pods[1].ChangeCase(t, "P-9", "ben", "intake")
	engine.AwaitAssignment(t, engine.StartTask(t, "permit", "P-9"), "ben", "intake")
}
