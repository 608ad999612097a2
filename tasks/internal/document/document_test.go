package document

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/tasks"
	"github.com/light-workflow/light-workflow/tasks/internal/calltest"
	"github.com/light-workflow/light-workflow/tasks/internal/httpcall"
)

// load joins the text of a document with that of its references.
func load(t *testing.T, cache *Cache[string], client *outbound.Client, call *tasks.Call, uri, token string, references ...string) (string, error) {
	resource := Resource{httpcall.Endpoint{URI: uri, Authentication: map[string]any{"bearer": map[string]any{"token": token}}}}
	return cache.Load(t.Context(), client, call, resource, func(ctx context.Context, r *Reader) (string, error) {
		var texts []string
		for _, reference := range append([]string{""}, references...) {
			relative, _ := url.Parse(reference)
			content, err := r.Read(ctx, Resolve(r.Root, relative))
			if err != nil {
				return "", err
			}
			texts = append(texts, string(content))
		}
		return strings.Join(texts, " "), nil
	})
}

func TestCachedPerTenantAndCredential(t *testing.T) {
	t.Parallel()
	var fetches atomic.Int32
	client := calltest.Client(t, "docs.test="+calltest.Serve(t, func(w http.ResponseWriter, _ *http.Request) { fmt.Fprint(w, fetches.Add(1)) }))
	cache := NewCache[string]()
	for _, c := range []struct{ tenant, token, want string }{{"a", "x", "1"}, {"a", "y", "2"}, {"b", "x", "3"}, {"a", "x", "1"}} {
		var callers sync.WaitGroup
		for range 8 {
			callers.Go(func() {
				call := &tasks.Call{StartedBy: tasks.Principal{Tenant: c.tenant}}
				if got, err := load(t, cache, client, call, "http://docs.test/a", c.token); got != c.want {
					t.Errorf("%+v: got %q, %v", c, got, err)
				}
			})
		}
		callers.Wait()
	}
}

func TestPublishedFilesAreToldApartByContent(t *testing.T) {
	t.Parallel()
	client, cache := calltest.Client(t), NewCache[string]()
	for _, version := range []string{"one", "two"} {
		call := &tasks.Call{Documents: map[string][]byte{"file://app/a": []byte("\xEF\xBB\xBFa"), "b": []byte(version)}}
		if got, err := load(t, cache, client, call, "file://app/a", "x", "../b"); got != "a "+version {
			t.Errorf("got %q, %v", got, err)
		}
	}
}

func TestReferences(t *testing.T) {
	t.Parallel()
	handler := func(w http.ResponseWriter, r *http.Request) {
		fmt.Fprint(w, r.URL.Path, "(", r.Header.Get("Authorization"), ")")
		if r.URL.Path == "/large" {
			fmt.Fprint(w, strings.Repeat("x", calltest.ValueBytes/2))
		}
	}
	client := calltest.Client(t, "docs.test="+calltest.Serve(t, handler), "other.test="+calltest.Serve(t, handler))
	call := &tasks.Call{}

	got, err := load(t, NewCache[string](), client, call, "http://docs.test/d/a", "x", "b", "http://other.test/c")
	if got != "/d/a(Bearer x) /d/b(Bearer x) /c()" {
		t.Errorf("got %q, %v", got, err)
	}

	own := filepath.Join(t.TempDir(), "own.yaml")
	if err := os.WriteFile(own, []byte("a: 1"), 0o600); err != nil {
		t.Fatal(err)
	}
	var many []string
	for i := range maxFiles {
		many = append(many, fmt.Sprint(i))
	}
	for _, c := range []struct {
		uri        string
		references []string
		status     int
	}{
		{own, nil, 400},
		{"file://" + own, nil, 400},
		{"http://docs.test/a", []string{"file://" + own}, 400},
		{"http://docs.test/a", []string{calltest.Serve(t, handler)}, 403},
		{"http://docs.test/a", []string{"large?1", "large?2"}, 413},
		{"http://docs.test/a", many, 413},
	} {
		if _, err := load(t, NewCache[string](), client, call, c.uri, "x", c.references...); !problem.HasStatus(err, c.status) {
			t.Errorf("%s with %.2v: got %v, want %d", c.uri, c.references, err, c.status)
		}
	}
}

func TestCacheForgets(t *testing.T) {
	t.Parallel()
	synctest.Test(t, func(t *testing.T) {
		cache, loads := NewCache[int](), 0
		want := func(name string, want int) {
			t.Helper()
			got, _ := cache.Get(t.Context(), Key{Name: name}, func(context.Context) (int, int, error) {
				loads++
				return loads, cacheBytes / 2, nil
			})
			if got != want {
				t.Errorf("%s: got load %d, want %d", name, got, want)
			}
		}
		_, err := cache.Get(t.Context(), Key{Name: "a"}, func(context.Context) (int, int, error) { panic("a bad document") })
		if !problem.HasStatus(err, 400) {
			t.Errorf("got %v", err)
		}
		want("a", 1) // the failure was not kept
		want("b", 2)
		want("a", 1)
		want("c", 3)
		want("a", 1)
		want("b", 4) // it was the least recently used
		time.Sleep(lifetime + 1)
		want("b", 5)
	})
}
