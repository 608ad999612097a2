// Package console is the web console. Package api mounts it.
//
// A page gets all that it shows by calling the API's operations as the user who has signed in, so it
// has no rights of its own. A page is a handler in NAME.go, its markup in NAME.templ, and a line in pages.
package console

//go:generate go tool templ generate -include-version=false

import (
	"net/http"
	"net/url"
	"strings"

	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/session"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// policy allows nothing inline, and nothing from another origin.
const policy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

const upload = "POST /tasks/{taskId}/files"

// pages need a session, and its CSRF value unless they are a GET.
var pages = map[string]func(*visit) error{
	"GET /{$}": home,

	"GET /inbox":                         showInbox,
	"GET /inbox/stream":                  forward("GET /v1/tasks/stream"),
	"GET /tasks/{taskId}":                showTask,
	"POST /tasks/{taskId}/answer":        answerTask,
	"POST /tasks/{taskId}/{action}":      actOnTask,
	upload:                               forward("POST /v1/tasks/{taskId}/files"),
	"GET /tasks/{taskId}/files/{fileId}": forward("GET /v1/tasks/{taskId}/files/{fileId}"),

	"GET /start":                       showStartable,
	"GET /start/{name}":                showStart,
	"POST /start/{name}":               start,
	"GET /chat/{instanceId}":           showChat,
	"POST /chat/{instanceId}/{taskId}": answerInChat,

	"GET /instances":                                     showInstances,
	"GET /instances/{instanceId}":                        showInstance,
	"GET /instances/{instanceId}/stream":                 forward("GET /v1/instances/{instanceId}/events/stream"),
	"GET /instances/{instanceId}/artifacts/{artifactId}": forward("GET /v1/instances/{instanceId}/artifacts/{artifactId}"),
	"POST /instances/{instanceId}/{action}":              controlInstance,

	"GET /definitions":        showDefinitions,
	"GET /definitions/{name}": showDefinition,
	"GET /editor":             showEditor,
	"POST /editor":            publish,
	"POST /editor/check":      checkDraft,

	"GET /schedules":                  showSchedules,
	"POST /schedules/{name}/{action}": controlSchedule,
	"GET /runners":                    showRunners,
	"POST /runners/{name}/{action}":   controlRunner,
	"GET /live-tests":                 showLiveTests,
	"POST /live-tests":                runLiveTest,

	"GET /catalog":          showCatalog,
	"GET /audit":            showAudit,
	"GET /reference":        showReference,
	"GET /reference/{type}": showType,
}

// Routes returns the console's handlers, by their http.ServeMux patterns. enter is a session.Enter.
func Routes(operations *registry.Registry, sessions *session.Sessions, enter func(identity.Principal, *http.Request) (leave func(), err error)) map[string]http.Handler {
	c := &console{operations, sessions}
	routes := map[string]http.Handler{"GET /assets/{file}": c.handle(serveAsset)}
	routes["GET "+session.Page] = c.handle(func(w http.ResponseWriter, r *http.Request) error { return c.showSignIn(w, r, nil) })
	for pattern, serve := range sessions.Routes() {
		routes[pattern] = c.handle(func(w http.ResponseWriter, r *http.Request) error {
			err := serve(w, r)
			if err != nil && wantsPage(r) {
				return c.showSignIn(w, r, c.operations.Explain(r.Context(), pattern, err))
			}
			return err
		})
	}
	for pattern, page := range pages {
		routes[pattern] = c.handle(sessions.Require(enter, func(w http.ResponseWriter, r *http.Request, s session.Session) error {
			v := &visit{console: c, Session: s, w: w, r: r}
			// A form whose CSRF value came some other way has not been read, and must not pass for an empty one.
			if r.Method == http.MethodPost && r.PostForm == nil && pattern != upload {
				return problem.Refuse(http.StatusBadRequest, "a page takes a form, with the CSRF value as its field %s", session.CSRFField)
			}
			err := page(v)
			if err != nil && wantsPage(r) {
				return v.showRefusal(c.operations.Explain(r.Context(), pattern, err))
			}
			return err
		}))
	}
	return routes
}

type console struct {
	operations *registry.Registry
	sessions   *session.Sessions
}

func (c *console) handle(serve session.Serve) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", policy)
		header.Set("Referrer-Policy", "same-origin")
		header.Set("X-Frame-Options", "DENY")
		header.Set("Cross-Origin-Opener-Policy", "same-origin")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("Permissions-Policy", "camera=(), microphone=(), geolocation=(), payment=()")
		if r.TLS != nil {
			header.Set("Strict-Transport-Security", "max-age=31536000")
		}
		err := serve(w, r)
		if err == nil {
			return
		}
		switch refusal := c.operations.Explain(r.Context(), r.Pattern, err); {
		case !wantsPage(r):
			wire.Problem(w, refusal)
		case refusal.Status == http.StatusUnauthorized && r.Method == http.MethodGet:
			http.Redirect(w, r, session.Page+"?"+url.Values{session.NextField: {r.URL.RequestURI()}}.Encode(), http.StatusSeeOther)
		case refusal.Status == http.StatusUnauthorized:
			_ = c.showSignIn(w, r, refusal)
		default:
			_ = render(w, r, refusal.Status, refusedPage(refusal))
		}
	})
}

// wantsPage tells a browser that navigates from a script, which gets a problem as the API's callers do.
func wantsPage(r *http.Request) bool { return strings.Contains(r.Header.Get("Accept"), "text/html") }
