package console_test

import (
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
)

const customers = `lightapi: 0.1.0
info: {title: Profiles, namespace: customers, version: 1.0.0}
operations:
  get:
    protocol: http
    method: GET
    endpoint: http://customers.example/customers/{id}
    summary: Look up a customer.
    tags: [profiles]
    input: {schema: {type: object, properties: {id: {type: string}}}}
    result: {success: {status: 200}}
    examples: {known: {input: {id: CUST-1001}}, unknown: {input: {id: nobody}}}`

// stockCatalog publishes something of each kind, runs every live test three times, and returns the first one's id.
func stockCatalog(t *testing.T, author apitest.User) string {
	apitest.Must(t, author, client.ApplyCatalog, client.ApplyCatalogParams{Catalog: example(t, "demo/catalog.yaml")})
	apitest.Must(t, author, client.ApplyLightAPI, client.ApplyLightAPIParams{Document: customers})
	tests := apitest.Must(t, author, client.ListLiveTests, client.ListLiveTestsParams{}).Items
	for range 3 {
		for _, test := range tests {
			apitest.Must(t, author, client.RunLiveTest, client.RunLiveTestParams{Test: test.ID, Wait: "PT1M"})
		}
	}
	return tests[0].ID
}

func TestTheCatalogAndLiveTests(t *testing.T) {
	t.Parallel()
	s := newDemo(t)
	ada := s.User("ada", identity.Admin)
	test, r := stockCatalog(t, ada), newReader(t, s, ada)
	set := apitest.Must(t, ada, client.ListRuleSets, client.ListRuleSetsParams{}).Items[0].Name
	r.expect(200, "GET /catalog", "", set)
	r.expect(200, "GET /catalog?name="+set, "", "policyInForce")
	r.expect(200, "GET /catalog?kind=agent&q=intake", "", "name=intake")
	r.expect(200, "GET /catalog?kind=agent&name=intake", "", "Skills")
	r.expect(200, "GET /catalog?kind=endpoint", "", "customers/get")
	r.expect(200, "GET /catalog?kind=endpoint&name=customers/get", "", "Look up a customer.", "CUST-1001")
	r.expect(404, "GET /catalog?kind=skill&name=none", "", "There is nothing here")
	r.expect(200, "GET /reference?q=getevents", "", "GET /v1/instances/{instanceId}/events", `href="/reference/PageEvent"`)
	r.expect(200, "GET /reference/PageEvent", "", "nextCursor")

	r.expect(200, "GET /live-tests", "", "3 of the last 3", `<rect class="passed"`, "0 of the last 3", `<rect class="failed"`, "Open the run")
	r.expect(200, "POST /live-tests", "test="+test, "Timeline")
	newReader(t, s, s.User("eve")).expect(403, "POST /live-tests", "test="+test, "That is not allowed")
}
