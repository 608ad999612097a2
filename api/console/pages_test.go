package console_test

import (
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/console"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

// reader asks for pages as a browser would, and follows redirects.
type reader struct {
	t             testing.TB
	service       *apitest.Service
	cookies, csrf string
}

var csrfField = regexp.MustCompile(`name="csrf" value="([^"]+)"`)

func newReader(t testing.TB, s *apitest.Service, user apitest.User) *reader {
	link, err := http.NewRequest(http.MethodGet, s.URL+s.Handler.SignInLink(user.Principal), nil)
	check(t, err)
	response, err := s.Server.Client().Transport.RoundTrip(link)
	check(t, err)
	defer response.Body.Close()
	r := &reader{t: t, service: s}
	for _, cookie := range response.Cookies() {
		r.cookies += cookie.Name + "=" + cookie.Value + "; "
	}
	r.csrf = csrfField.FindStringSubmatch(r.send("GET /inbox", "").Body)[1]
	return r
}

func (r *reader) send(route, form string) apitest.Reply {
	return r.service.Bearer("").Send(r.t, route, form+"&csrf="+url.QueryEscape(r.csrf),
		"Cookie", r.cookies, "Accept", "text/html", "Content-Type", "application/x-www-form-urlencoded")
}

// expect returns the page.
func (r *reader) expect(status int, route, form string, texts ...string) string {
	r.t.Helper()
	reply := r.send(route, form)
	for _, text := range texts {
		if reply.Status != status || !strings.Contains(reply.Body, text) {
			_, content, _ := strings.Cut(reply.Body, "<main")
			r.t.Errorf("%s: want %d and %q, got %d %.3000s", route, status, text, reply.Status, content)
		}
	}
	return reply.Body
}

func TestEveryPageNeedsASessionAndEveryChangeItsCSRFValue(t *testing.T) {
	t.Parallel()
	s := newService(t)
	anonymous, forgetful := &reader{t: t, service: s}, newReader(t, s, s.User("ada", identity.Admin))
	forgetful.csrf = ""
	for pattern := range console.Pages {
		route := regexp.MustCompile(`{\w+}`).ReplaceAllString(strings.TrimSuffix(pattern, "{$}"), "x")
		if strings.HasPrefix(route, http.MethodGet) {
			anonymous.expect(200, route, "", "<h1>Sign in</h1>")
		} else {
			anonymous.expect(401, route, "", "<h1>Sign in</h1>")
			forgetful.expect(403, route, "", "no CSRF value")
		}
		reply := s.Bearer("").Send(t, route, "")
		if policy := reply.Header.Get("Content-Security-Policy"); reply.Status != 401 || !strings.HasPrefix(policy, "default-src 'none'") {
			t.Errorf("%s gave a script %d, with the policy %q", route, reply.Status, policy)
		}
	}
}

func TestPeopleSeeOnlyWhatTheirRolesAllow(t *testing.T) {
	t.Parallel()
	s := newService(t)
	task := ask(t, s.User("sam"), s.Publish("refund", refund), map[string]any{"prompt": "Refund it?"})
	s.Publish("payroll", "metadata: {lightWorkflow: {startRoles: [clerk]}}\n"+refund)
	instance := "/instances/" + task.InstanceID
	eve, foreigner := newReader(t, s, s.User("eve")), newReader(t, s, s.UserOf("globex", "gil", identity.Admin))
	for _, route := range []string{"GET /tasks/" + task.ID, "GET " + instance, "GET /chat/" + task.InstanceID, "POST " + instance + "/cancel",
		"GET " + instance + "/stream", "POST /tasks/" + task.ID + "/claim", "GET /definitions/test.refund", "GET /start/test.payroll"} {
		eve.expect(403, route, "", "That is not allowed")
		foreigner.expect(404, route, "", "There is nothing here")
	}
	if page := eve.expect(200, "GET /start", "", "test.refund"); strings.Contains(page, "payroll") || strings.Contains(page, "Definitions") {
		t.Errorf("eve is offered more than she may use: %s", page)
	}
	if page := newReader(t, s, s.User("sam")).expect(200, "GET "+instance, "", "Timeline"); strings.Contains(page, "Graph") || strings.Contains(page, "Suspend") {
		t.Errorf("the starter is offered more than they may use: %s", page)
	}

	ada := newReader(t, s, s.User("ada", identity.Admin))
	links := regexp.MustCompile(`<a href="(/[\w-]*)"[^>]*><svg`).FindAllStringSubmatch(ada.expect(200, "GET /", "", "Refund it?"), -1)
	if len(links) < 7 {
		t.Errorf("the navigation has only %q", links)
	}
	for _, link := range links {
		ada.expect(200, "GET "+link[1], "", `href="`+link[1]+`" aria-current="page"`)
	}
}

func TestATaskIsReleasedAndDelegated(t *testing.T) {
	t.Parallel()
	s := newService(t)
	task := "/tasks/" + ask(t, s.User("sam"), s.Publish("refund", refund), map[string]any{"prompt": "Refund it?"}).ID
	mia, ben := newReader(t, s, s.User("mia", "manager")), newReader(t, s, s.User("ben", "manager"))
	mia.expect(200, "POST "+task+"/claim", "", "Release the claim")
	ben.expect(409, "POST "+task+"/answer", "value=0", "mia is working on this")
	mia.expect(200, "POST "+task+"/release", "", "You released it")
	if got := s.Bearer("").Send(t, "POST "+task+"/answer?csrf="+url.QueryEscape(ben.csrf), "value=0", "Cookie", ben.cookies); got.Status != 400 {
		t.Errorf("a form that was not read got %d", got.Status)
	}
	ben.expect(422, "POST "+task+"/answer", "", "This is required")
	ben.expect(200, "POST "+task+"/delegate", "kind=user&name=fay&reason=Yours", "You are all caught up")
	fay := newReader(t, s, s.User("fay"))
	fay.expect(200, "GET "+task, "", "ben passed it to fay", "Yours")
	fay.expect(200, "POST "+task+"/answer", "value=1", "Your answer has been sent")
	fay.expect(200, "GET /inbox?view=done&q=refund", "", "Answered by you")
}

const fragile = `do:
- outer:
    do:
    - check: {if: .bad, retry: {delay: PT0S, when: 'true', limit: {attempt: {count: 1}}}, raise: {error: {type: 'https://example.com/bad', status: 400, detail: it is bad}}}
    - hold: {wait: PT1H}`

func TestAnInstanceIsInspectedAndControlled(t *testing.T) {
	t.Parallel()
	s := newService(t)
	olga := s.User("olga", identity.Operator)
	id := apitest.Must(t, olga, client.Start, client.StartParams{Name: s.Publish("fragile", fragile), Input: map[string]any{"bad": true}, Wait: "PT1M"}).ID
	r, instance := newReader(t, s, olga), "/instances/"+id
	r.expect(200, "GET /instances?q="+id, "", "It is bad.", `aria-label="check, faulted"`, `aria-label="hold, idle"`)
	r.expect(200, "GET "+instance+"?view=timeline&task=/do/0/outer/do/0/check", "", "try 2", `class="retried"`, "2 times")
	r.expect(200, "GET "+instance+"?run=2", "", "<h2>outer")
	r.expect(200, "GET "+instance+"?at=2", "", "after event 2", `aria-label="outer, running"`, `aria-label="check, idle"`)
	r.expect(200, "GET "+instance+"?view=events", "", "workflow.faulted")
	r.expect(422, "POST "+instance+"/retry", "input={", "not JSON")
	r.expect(200, "POST "+instance+"/retry", `input={"bad":false}`, `aria-label="outer, running"`, `aria-label="check, skipped"`, "waits for the end of its wait")
	r.expect(200, "POST "+instance+"/suspend", "", "Resume")
	r.expect(200, "POST "+instance+"/resume", "", "Suspend")
	r.expect(200, "POST "+instance+"/cancel", "", `aria-label="hold, cancelled"`)
	r.expect(409, "POST "+instance+"/suspend", "", `role="alert"`)
}
