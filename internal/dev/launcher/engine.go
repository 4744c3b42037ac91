package launcher

import (
	"context"
	"crypto/tls"
	"fmt"
	"net/http"
	"os/exec"
	"path/filepath"
	"slices"
	"time"
)

const engineStartTimeout = 5 * time.Minute

// Engine describes one run of the example engine.
type Engine struct {
	// Jar comes from BuildEngine.
	Jar     string
	Port    int
	LogFile string
	// FullJIT gives the JVM its usual compiler and collector. They start slower
	// and run faster, which a benchmark wants and a test does not.
	FullJIT bool
	JVMArgs []string
	// Properties override application.properties.
	Properties map[string]string
	// TLS is how to reach an engine whose Properties turn on HTTPS.
	TLS *tls.Config
}

// Origin is the address of the engine's web server.
func (e Engine) Origin() string {
	if e.TLS != nil {
		return fmt.Sprintf("https://127.0.0.1:%d", e.Port)
	}
	return fmt.Sprintf("http://127.0.0.1:%d", e.Port)
}

// URL is the REST root.
func (e Engine) URL() string { return e.Origin() + "/engine-rest" }

// Start returns once the REST API answers. The process outlives ctx.
func (e Engine) Start(ctx context.Context) (*Process, error) {
	var args []string
	if !e.FullJIT {
		args = []string{"-XX:TieredStopAtLevel=1", "-XX:ReservedCodeCacheSize=192m", "-XX:+UseSerialGC", "-Xms512m", "-Xmn256m"}
		args = append(args, "-XX:+UnlockDiagnosticVMOptions", "-XX:-BytecodeVerificationRemote")
	}
	// Not -jar: Tomcat looks for Tasklist's and Cockpit's plugins only in the jars on this path.
	classPath := e.Jar + string(filepath.ListSeparator) + filepath.Join(filepath.Dir(e.Jar), "lib", "*")
	args = slices.Concat(args, e.JVMArgs, []string{"-cp", classPath, "example.Engine", fmt.Sprintf("--server.port=%d", e.Port)})
	for name, value := range e.Properties {
		args = append(args, fmt.Sprintf("--%s=%s", name, value))
	}
	process, err := Start(exec.CommandContext(context.WithoutCancel(ctx), "java", args...), e.LogFile)
	if err != nil {
		return nil, err
	}

	ctx, cancel := context.WithTimeout(ctx, engineStartTimeout)
	defer cancel()
	err = process.awaitHTTP(ctx, e.URL()+"/version", e.TLS, func(status int) bool {
		return status == http.StatusOK || status == http.StatusUnauthorized
	})
	if err != nil {
		process.Kill()
		return nil, err
	}
	return process, nil
}
