package console_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"teamsync/internal/dev/testrig"
)

func TestMain(m *testing.M) { testrig.Main(m) }

// browser is a headless Chromium. Any script error or refusal by the content
// security policy fails the test.
type browser struct {
	t    *testing.T
	ctx  context.Context
	site string
	axe  string
	// noScripts says that pages run without JavaScript.
	noScripts bool
}

func newBrowser(t *testing.T, site string) *browser {
	axe, err := os.ReadFile(filepath.Join(testrig.NPM(t, "axe-core@4.14.1"), "node_modules", "axe-core", "axe.min.js"))
	require.NoError(t, err)
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.DisableGPU, chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		chromedp.Flag("accept-lang", "en"), chromedp.WindowSize(1280, 800), chromedp.WSURLReadTimeout(testrig.Deadline),
	})
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox) // Chromium does not start as root otherwise
	}
	ctx, stopBrowser := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	require.NoError(t, chromedp.Do(ctx, chromedp.Navigate("about:blank")), "these tests need Chromium")

	messages, watched := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(watched)
		for message, err := range messages {
			if err != nil {
				return
			}
			assert.False(t, message.IsException() || strings.Contains(message.Text, "Content Security Policy"), message.String())
		}
	}()
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		<-watched
	})
	return &browser{t: t, ctx: ctx, site: site, axe: string(axe)}
}

func run[T any](b *browser, action chromedp.Action[T]) T {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, testrig.Deadline)
	defer cancel()
	result, err := chromedp.Run(ctx, action)
	require.NoError(b.t, err)
	return result
}

func (b *browser) eval(script string) string {
	b.t.Helper()
	return run(b, chromedp.Evaluate[string](script, chromedp.EvalAwaitPromise))
}

// withoutScripts turns JavaScript off for the pages that follow.
func (b *browser) withoutScripts() {
	b.noScripts = true
	b.allowScripts(false)
}

func (b *browser) allowScripts(on bool) {
	_, err := chromedp.Call(b.ctx, emulation.SetScriptExecutionDisabled, emulation.SetScriptExecutionDisabledParams{Value: !on})
	require.NoError(b.t, err)
}

// prefer sets the languages that the browser asks for.
func (b *browser) prefer(languages string) {
	_, err := chromedp.Call(b.ctx, emulation.SetUserAgentOverride, emulation.SetUserAgentOverrideParams{UserAgent: "test", AcceptLanguage: languages})
	require.NoError(b.t, err)
}

func (b *browser) open(path string) {
	b.t.Helper()
	run(b, chromedp.Navigate(b.site+path))
}

func (b *browser) click(selector string) {
	b.t.Helper()
	run(b, chromedp.Click(chromedp.CSS(selector)))
}

// leave does something that leads to another page, and waits for that page.
func (b *browser) leave(action chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	b.eval(`window.left = "yes"`)
	run(b, action)
	b.await(`!window.left && document.readyState === "complete"`)
}

func (b *browser) follow(selector string) {
	b.t.Helper()
	b.await(fmt.Sprintf(`document.querySelector(%q).disabled !== true`, selector))
	b.leave(chromedp.Click(chromedp.CSS(selector)))
}

func (b *browser) enter() {
	b.t.Helper()
	b.leave(chromedp.KeyEvent("\r"))
}

// fill types into a field, and leaves the focus there.
func (b *browser) fill(selector, text string) {
	b.t.Helper()
	b.eval(fmt.Sprintf(`document.querySelector(%q).value = ""`, selector))
	run(b, chromedp.SendKeys(chromedp.CSS(selector), text))
}

func (b *browser) choose(selector, value string) {
	b.t.Helper()
	b.eval(fmt.Sprintf(`{ const s = document.querySelector(%q); s.value = %q; s.dispatchEvent(new Event("input", {bubbles: true})); "" }`, selector, value))
}

func (b *browser) await(condition string) {
	b.t.Helper()
	held := assert.Eventually(b.t, func() bool {
		// It fails for a moment while one page gives way to the next.
		holds, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("Boolean("+condition+")"))
		return holds && err == nil
	}, testrig.Deadline, 50*time.Millisecond)
	if !held {
		b.t.Fatalf("%s never held on this page:\n%s", condition, b.text("body"))
	}
}

func (b *browser) awaitText(text string) {
	b.t.Helper()
	b.await(fmt.Sprintf(`document.body.innerText.replace(/\s+/g, " ").includes(%q)`, text))
}

func (b *browser) text(selector string) string {
	b.t.Helper()
	return strings.Join(strings.Fields(b.eval(fmt.Sprintf(`[...document.querySelectorAll(%q)].map(e => e.innerText).join(" ")`, selector))), " ")
}

func (b *browser) signIn(username string) {
	b.t.Helper()
	b.fill("#username", username)
	b.fill("#password", password)
	b.enter()
}

// audit checks the page wide and light, then narrow and dark: axe-core finds
// nothing, nothing sticks out, and nobody's name has become markup. With
// TEAMSYNC_TEST_SCREENSHOTS set to a directory, it also saves pictures.
func (b *browser) audit(name string) {
	b.t.Helper()
	b.allowScripts(true) // for axe; the page has loaded without
	defer b.allowScripts(!b.noScripts)
	b.eval(b.axe + `; ""`)
	for _, view := range []struct {
		scheme string
		width  int64
	}{{"dark", 390}, {"light", 1280}} {
		run(b, chromedp.EmulateViewport(view.width, 800))
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: view.scheme}},
		})
		require.NoError(b.t, err)
		assert.Empty(b.t, b.eval(`axe.run({preload: false}).then(result => [
			...result.violations.flatMap(v => v.nodes.map(n => v.id + ": " + n.html + " " + n.failureSummary)),
			...(document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : []),
			...(document.body.innerText.includes("<no value>") ? ["a message lacks a value"] : []),
			...[...document.querySelectorAll("main img[src=x], main i")].map(e => "injected: " + e.outerHTML),
		].join("\n"))`), "%s, %s", name, view.scheme)

		if dir := os.Getenv("TEAMSYNC_TEST_SCREENSHOTS"); dir != "" {
			require.NoError(b.t, os.WriteFile(filepath.Join(dir, name+"-"+view.scheme+".png"), run(b, chromedp.FullScreenshot(100)), 0o644))
		}
	}
}
