package api_test

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/api/internal/session"
	"github.com/light-workflow/light-workflow/internal/identity"
)

func (s site) token(t *testing.T, roles ...string) client.Token {
	return apitest.Must(t, s.User("root", identity.Admin), client.CreateToken, client.CreateTokenParams{User: "ada", Roles: roles})
}

func TestATokenSignsInUntilItIsRevoked(t *testing.T) {
	s := newSite(t, nil)
	b, token := surf(t, s.front), s.token(t, "approver")
	b.want("401", "GET /", "")
	b.want("401 ERR10000", "POST /sign-in/token", "token=lwt_wrong")
	b.want("403", "POST /sign-in/token", "token="+s.token(t, identity.Runner).Token)
	b.want("403", "POST /sign-in/token", "token="+token.Token, "Sec-Fetch-Site", "cross-site")
	b.want("/inbox?a=1 acme ada approver", "POST /sign-in/token", "next=/inbox%3Fa=1&token="+token.Token)

	apitest.Must(t, s.User("root", identity.Admin), client.RevokeToken, client.RevokeTokenParams{TokenID: token.ID})
	b.want("401 ERR10040", "GET /", "")
	if left := b.Jar.Cookies(b.home); len(left) > 0 {
		t.Errorf("the browser still has %v", left)
	}
}

func TestChangesAndLoggingOutNeedTheCSRFValue(t *testing.T) {
	s := newSite(t, nil)
	b, page := surf(t, s.front), "/ acme ada"
	b.want(page, "POST /sign-in/token", "token="+s.token(t).Token)
	key, csrf := b.cookie("accessToken"), b.cookie("csrf")

	b.want("403 ERR10036", "POST /", "")
	b.want("403 ERR10039", "POST /", "csrf=wrong")
	b.want("403 ERR10036", "GET /", "", "Sec-WebSocket-Key", "k")
	b.want(page, "GET /", "", "Sec-WebSocket-Key", "k", "Sec-WebSocket-Protocol", "chat, csrf."+csrf)
	b.want(page, "POST /", "csrf="+csrf)
	b.want(page, "DELETE /", "", session.CSRFHeader, csrf)
	b.want(page, "POST /", "--x\r\nContent-Disposition: form-data; name=csrf\r\n\r\n"+csrf+"\r\n--x--", "Content-Type", "multipart/form-data; boundary=x")

	b.want("403 ERR10036", "GET /logout", "")
	b.want("401", "GET /logout?csrf="+csrf, "")
	surf(t, s.front).want("401 ERR10040", "GET /", "", "Cookie", "accessToken="+key)
}

func TestALinkSignsInOnceWithGuardedCookies(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	pages, link := pagesOf(s.Handler.Sessions()), s.Handler.SignInLink(identity.Principal{Tenant: "acme", User: "ada"})
	for _, want := range []int{http.StatusSeeOther, http.StatusUnauthorized} {
		reply := httptest.NewRecorder()
		pages.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, link, nil))
		cookies := reply.Result().Cookies()
		if reply.Code != want || len(cookies) > 0 != (want == http.StatusSeeOther) {
			t.Errorf("got %d with %d cookies, want %d", reply.Code, len(cookies), want)
		}
		for _, cookie := range cookies {
			if !cookie.Secure || cookie.SameSite != http.SameSiteLaxMode || cookie.HttpOnly != (cookie.Name == "accessToken") {
				t.Errorf("got %v", cookie)
			}
		}
	}
}

func TestOnlyAPathOnThisServerIsFollowed(t *testing.T) {
	t.Parallel()
	for _, next := range []string{"", "inbox", "//example.com", `/\example.com`, "/\t/example.com", "https://example.com", "javascript:1", "/a\r\nB: c"} {
		if got := session.LocalPath(next); got != "/" {
			t.Errorf("%q leads to %q", next, got)
		}
	}
	if next := "/tasks?q=" + url.QueryEscape("é //"); session.LocalPath(next) != next {
		t.Errorf("%q was dropped", next)
	}
}
