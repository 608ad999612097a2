package console

import (
	"bytes"
	"cmp"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/a-h/templ"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/registry"
	"github.com/light-workflow/light-workflow/api/internal/session"
	"github.com/light-workflow/light-workflow/api/internal/wire"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// visit is one request of a user who has signed in.
type visit struct {
	*console
	session.Session
	w http.ResponseWriter
	r *http.Request
	// refusal is why what the user has just tried has failed. The page shows it, and takes its status.
	refusal *problem.Problem
}

// frame is what the layout needs to know of a page.
type frame struct {
	title string
	// section is the path of the page's entry in the navigation.
	section string
	// stream, if set, sends an event whenever the page may have changed, and source then gives it afresh.
	stream, source string
	// plain pages are narrow, and have larger type.
	plain bool
}

// call performs an operation as the visitor.
func call[P, R any](v *visit, operation client.Operation[P, R], params P) (R, error) {
	return registry.Call(v.r.Context(), v.operations, v.Principal, operation, params)
}

// forward serves one of the API's plain routes to a session. The page's pattern must name the same wildcards.
func forward(pattern string) func(*visit) error {
	return func(v *visit) error {
		routes := v.operations.Routes
		route := routes[slices.IndexFunc(routes, func(r registry.Route) bool { return r.Pattern == pattern })]
		if err := route.Access.Check(v.Principal, pattern); err != nil {
			return err
		}
		return route.Serve(v.w, v.r, v.Caller)
	}
}

// may says whether to offer something. The operation itself decides whether it is done.
func (v *visit) may(method string) bool {
	return v.operations.Operations[method].Access.Check(v.Principal, method) == nil
}

func (v *visit) query(name string) string { return v.r.URL.Query().Get(name) }

// number is zero for a parameter that is absent, negative or not a number.
func (v *visit) number(name string) int64 {
	n, _ := strconv.ParseInt(v.query(name), 10, 64)
	return max(n, 0)
}

func (v *visit) paging() client.Paging { return client.Paging{Cursor: v.query("cursor")} }

// with is this page's query, with some parameters changed. pairs are names and values in turn.
func (v *visit) with(pairs ...string) string { return "?" + change(v.r.URL.Query(), pairs).Encode() }

// link is a path with a query. pairs are names and values in turn.
func link(path string, pairs ...string) string {
	if query := change(url.Values{}, pairs); len(query) > 0 {
		return path + "?" + query.Encode()
	}
	return path
}

func change(query url.Values, pairs []string) url.Values {
	for pair := range slices.Chunk(pairs, 2) {
		query.Set(pair[0], pair[1])
	}
	maps.DeleteFunc(query, func(_ string, values []string) bool { return values[0] == "" })
	return query
}

// path joins segments, which may hold any text.
func path(segments ...string) (joined string) {
	for _, segment := range segments {
		joined += "/" + url.PathEscape(segment)
	}
	return joined
}

func (v *visit) show(f frame, body templ.Component) error {
	status := http.StatusOK
	if v.refusal != nil {
		status = v.refusal.Status
	}
	f.source = cmp.Or(f.source, v.r.URL.RequestURI())
	return render(v.w, v.r, status, layout(v, f, body))
}

func (v *visit) showRefusal(refusal *problem.Problem) error {
	return render(v.w, v.r, refusal.Status, layout(v, frame{title: refusal.Title, plain: true}, refused(refusal)))
}

// goTo ends a POST, so that a reload does not repeat it.
func (v *visit) goTo(location string) error {
	http.Redirect(v.w, v.r, location, http.StatusSeeOther)
	return nil
}

// render writes nothing unless the whole page could be made.
func render(w http.ResponseWriter, r *http.Request, status int, page templ.Component) error {
	var html bytes.Buffer
	if err := page.Render(r.Context(), &html); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = http.NewResponseController(w).SetWriteDeadline(time.Now().Add(wire.Patience))
	w.WriteHeader(status)
	_, _ = html.WriteTo(w) // A browser that has gone cannot be told so.
	return nil
}
