package console_test

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/light-workflow/light-workflow/api/internal/apitest"
)

const patience = time.Minute

var closeBrowser = func() {}

// browser is the one that all tests share. It is nil if none is installed.
var browser = sync.OnceValues(func() (context.Context, error) {
	for _, name := range []string{os.Getenv("LIGHT_WORKFLOW_BROWSER"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return startBrowser(path)
		}
	}
	return nil, nil
})

func startBrowser(path string) (context.Context, error) {
	allocator, stop := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("no-sandbox", os.Geteuid() == 0),
	)...)
	ctx, cancel := chromedp.NewContext(allocator)
	closeBrowser = func() { cancel(); stop() }
	return ctx, chromedp.Do(ctx, chromedp.Navigate("about:blank"))
}

// tab is one person's browser. It finds controls as they would: by their labels.
type tab struct {
	t   *testing.T
	ctx context.Context
	url string
}

// newTab fails the test if a script throws, or if the content security policy has to block something.
func newTab(t *testing.T, s *apitest.Service) *tab {
	shared, err := browser()
	check(t, err)
	if shared == nil {
		t.Skip("there is no browser: install chromium, or name one in LIGHT_WORKFLOW_BROWSER")
	}
	ctx, cancel := chromedp.NewContext(shared, chromedp.WithNewBrowserContext())
	check(t, chromedp.Do(ctx, chromedp.EmulateViewport(1280, 800)))
	var watching sync.WaitGroup
	messages := chromedp.Console(ctx)
	watching.Go(func() {
		for m, err := range messages {
			if err != nil {
				return // The tab has closed.
			}
			if m.Type == chromedp.ConsoleException || strings.Contains(m.Text, "Content Security Policy") {
				t.Errorf("the browser reports: %s", m.Text)
			}
		}
	})
	t.Cleanup(func() { cancel(); watching.Wait() })
	return &tab{t, ctx, s.URL}
}

// signedIn is a tab that has asked for path, been sent to sign in, and come back.
func signedIn(t *testing.T, s *apitest.Service, user apitest.User, path string) *tab {
	b := newTab(t, s)
	b.open(path)
	b.fill("API token", user.Token)
	b.click("Sign in with the token")
	b.await(`document.querySelector(".account b").innerText == %s`, user.User)
	return b
}

func (b *tab) open(path string) {
	b.t.Helper()
	check(b.t, chromedp.Do(b.ctx, chromedp.Navigate(b.url+path)))
}

// finders are in scope for await. Where several match they give the last, which is the newest.
const finders = `
	const shown = (selector) => [...document.querySelectorAll(selector)].filter((e) => e.checkVisibility());
	const named = (selector, text) => shown(selector).findLast((e) => (e.ariaLabel ?? e.innerText ?? "").trim().startsWith(text));
	const control = (label) => named("label", label)?.control ?? named("input, textarea", label);`

// await evaluates an expression until it is true, through any navigation. Each %s is a quoted text.
func (b *tab) await(format string, texts ...string) {
	b.t.Helper()
	quoted := make([]any, len(texts))
	for i, text := range texts {
		quoted[i], _ = json.Marshal(text)
	}
	expression := fmt.Sprintf(format, quoted...)
	script := fmt.Sprintf(`(() => { %s try { return document.readyState == "complete" && Boolean(%s) } catch { return false } })()`, finders, expression)
	for deadline := time.Now().Add(patience); ; time.Sleep(50 * time.Millisecond) {
		if holds, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](script)); holds {
			return
		}
		if time.Now().After(deadline) {
			text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](`location.href + "\n" + document.body.innerText`))
			b.t.Fatalf("never true: %s\n%.2000s %v", expression, text, err)
		}
	}
}

func (b *tab) see(text string) {
	b.t.Helper()
	b.await(`document.body.innerText.includes(%s)`, text)
}

// click acts once the page has answered, so that a navigation cannot make it seem to have failed.
func (b *tab) click(text string) {
	b.t.Helper()
	b.await(`(window.clicking = named("a, button, label, summary", %s))`, text)
	_, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`window.clicking.dispatchEvent(new MouseEvent("click", {bubbles: true, cancelable: true}))`))
	check(b.t, err)
}

func (b *tab) fill(label, text string) {
	b.t.Helper()
	b.await(`Object.assign(control(%s), {value: %s}).dispatchEvent(new Event("input", {bubbles: true}))`, label, text)
}

// stay marks the page. stayed fails if it has been loaded again since.
func (b *tab) stay() (stayed func()) {
	b.await(`window.staying = true`)
	return func() {
		b.t.Helper()
		if same, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`window.staying === true`)); !same {
			b.t.Error("the page was loaded again")
		}
	}
}
