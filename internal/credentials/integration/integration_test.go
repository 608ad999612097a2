package integration

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/internal/outbound"
	"github.com/light-workflow/light-workflow/internal/problem"
)

const partners = `
integration: partners
authentication: {bearer: {token: {use: main}}}
scopes: [write, read]
services:
  - {hosts: [API.kit.test, "http://old.test:8080"], paths: [/v1/address/]}
  - {hosts: [api.kit.test], paths: [/v1/address/admin], scopes: [admin], authentication: {apiKey: {header: K, value: {use: admin}}}}
  - {hosts: ["[::1]:8443"]}
`

func TestAURLReachesOneServiceOrNone(t *testing.T) {
	t.Parallel()
	i, err := Parse("", []byte(partners))
	if err != nil {
		t.Fatal(err)
	}
	const base = "https://api.kit.test/v1/address"
	for want, uris := range map[int][]string{
		0: {base, base + "/", base + "/7?next=../..", base + "/a%2Fb", base + "/a..b/...c", base + "/100%25", base + "/é", base + "/administer",
			"HTTPS://Api.Kit.Test:443/v1/address", "http://old.test:8080/v1/address"},
		1: {base + "/admin", base + "/admin/x"},
		2: {"https://[::1]:8443", "https://[::1]:8443/any"},
		-1: {base + "2", base + ";x", base + "%2F7", base + ".json", "https://api.kit.test/V1/address", "https://api.kit.test//v1/address",
			"https://api.kit.test/v1/%61ddress", "https://api.kit.test/x/../v1/address", "https://api.kit.test?/v1/address",
			base + "/..", base + "/../x", base + "/%2e%2E/x", base + "/.%2e", base + "/..%2Fx", base + "/a%2f..%2f..%2fx", base + "/%252e%252e/x",
			base + "/..;/x", base + `/..\x`, base + "/a%5c..%5c..", base + "/..%20/x", base + "/.%09./x", base + "/..%00/x", base + "/..%3Fx",
			base + "/%c0%ae%c0%ae/x", base + "/．．/x", base + "/%25252525252e",
			"http://api.kit.test/v1/address", "http://api.kit.test:443/v1/address", "https://api.kit.test:8443/v1/address",
			"https://old.test:8080/v1/address", "http://old.test/v1/address", "https://api.kit.test.other.test/v1/address",
			"https://xapi.kit.test/v1/address", "https://api.kit.test@other.test/v1/address", "https://u:p@api.kit.test/v1/address",
			"https://other.test#@api.kit.test/v1/address", "https://apİ.kit.test/v1/address", "https://[::1]:8443/../x"},
	} {
		for _, uri := range uris {
			u, err := outbound.ParseURL(uri)
			if err != nil {
				t.Fatal(err)
			}
			service, err := i.ServiceFor(u)
			if want < 0 && !problem.HasStatus(err, http.StatusForbidden) || want >= 0 && service != &i.Services[want] {
				t.Errorf("%s: want service %d, got %v, %v", uri, want, service, err)
			}
		}
	}
	u, _ := outbound.ParseURL(base)
	if i.Check(&i.Services[0], &http.Request{URL: u, Header: http.Header{"X-Original-Url": {"/admin"}}}) == nil {
		t.Error("a header could replace the path")
	}
	if got := i.Secrets(); !slices.Equal(got, []string{"admin", "main"}) {
		t.Errorf("it needs %q", got)
	}
	if got, err := i.Services[0].Narrow(nil, nil); err != nil || !slices.Equal(got.Scopes, []string{"read", "write"}) {
		t.Errorf("got %v, %v", got, err)
	}
	for _, asked := range [][2][]string{{{"read", "admin"}}, {{"read write"}}, {nil, {"any"}}} {
		if _, err := i.Services[0].Narrow(asked[0], asked[1]); err == nil {
			t.Errorf("%q was allowed", asked)
		}
	}
}

func TestMistakes(t *testing.T) {
	t.Parallel()
	const bearer, oauth = "authentication: {bearer: {token: {use: t}}}", "hosts: [a], authentication: {oauth2: {authority: 'https://i', "
	for service, want := range map[string]string{
		"hosts: [a], authentication: {bearer: {token: hunter2}}":                    "f:2:58: token must name a secret",
		"hosts: [a], authentication: {bearer: hunter2}":                             "must be an object",
		"hosts: [a], authentication: {basic: {username: u, password: hunter2}}":     "password must name a secret",
		oauth + "grant: client_credentials, client: {id: c, secret: hunter2}}}":     "secret must name a secret",
		oauth + "grant: authorization_code, client: {id: c}}}":                      "top-level authentication",
		oauth + "grant: password, client: {id: c}}}":                                "username",
		"hosts: [a], authentication: {oidc: {authority: 'https://u:hunter2@i'}}":    "no user or query",
		"hosts: [a], authentication: {jwt: {signedFor: user}}":                      "needs audiences",
		"hosts: [a], authentication: {jwt: {signedFor: user, lifetime: PT1H}}":      "from PT10S to PT15M",
		"hosts: [a], authentication: {jwt: {signedFor: user}, bearer: {token: {}}}": "needs one of",
		"hosts: [a], authentication: {}":                                            "needs one of",
		"hosts: [a]":                                                                "has no authentication",
		"hosts: ['*.a'], " + bearer:                                                 "no wildcard",
		"hosts: [a/v1], " + bearer:                                                  "no wildcard or path",
		"hosts: [a, 'A:443'], " + bearer:                                            "given twice",
		"hosts: [a], paths: [v1], " + bearer:                                        "a path is a prefix",
		"hosts: [a], paths: [/v1/..], " + bearer:                                    "a path is a prefix",
		"hosts: [a], path: [/v1], " + bearer:                                        `"paths"`,
		"hosts: [a], paths: [], " + bearer:                                          "paths",
		"hosts: [a], scopes: [read write], " + bearer:                               "one scope",
	} {
		_, err := Parse("f", []byte("integration: x\nservices: [{"+service+"}]"))
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s: want %q, got %v", service, want, err)
		}
	}
}
