package console_test

import (
	"net/http/httptest"
	"os"
	"testing"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/demo"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/pgtest"
	"github.com/light-workflow/light-workflow/internal/rules"
	"github.com/light-workflow/light-workflow/internal/rulesets"
	"github.com/light-workflow/light-workflow/store"
	"github.com/light-workflow/light-workflow/tasks/agent"
	"github.com/light-workflow/light-workflow/tasks/assert"
	"github.com/light-workflow/light-workflow/tasks/rule"
)

type suite struct{ *testing.M }

func (s suite) Run() int {
	defer func() { closeBrowser() }()
	return s.M.Run()
}

func TestMain(m *testing.M) { pgtest.Main(suite{m}) }

func newService(t *testing.T) *apitest.Service { return apitest.New(t, apitest.Options{}) }

// newDemo is a service that can run the insurance claim, with its agents mocked.
func newDemo(t *testing.T) *apitest.Service {
	backend := httptest.NewServer(demo.Handler())
	t.Cleanup(backend.Close)
	services := map[string]string{"customers.example": backend.URL, "decisions.example": backend.URL}
	s := apitest.New(t, apitest.Options{Services: services, Engine: func(c *engine.Config) {
		sets := rulesets.New(c.Store.(*store.Store), rules.NewEngine(limits.Default()), c.Logger)
		c.Types = append(c.Types, assert.New(sets, limits.Default()), rule.New(sets), agent.New(agent.Config{Mock: true}))
	}})
	author := s.User("ada", identity.Author)
	apitest.Must(t, author, client.ApplyRuleSet, client.ApplyRuleSetParams{RuleSet: example(t, "demo/rules.yaml")})
	apitest.Must(t, author, client.CreateDefinition, client.CreateDefinitionParams{Definition: example(t, "demo/insurance-claim.yaml")})
	return s
}

func example(t *testing.T, name string) string {
	text, err := os.ReadFile("../../examples/" + name)
	check(t, err)
	return string(text)
}

// ask starts a workflow that asks at once, and returns its task.
func ask(t *testing.T, starter apitest.User, name string, input any) client.Task {
	t.Helper()
	instance := apitest.Must(t, starter, client.Start, client.StartParams{Name: name, Input: input})
	return apitest.Must(t, starter, client.ListTasks, client.ListTasksParams{InstanceID: instance.ID}).Items[0]
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
