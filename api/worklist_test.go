package api_test

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/value"
)

// office is a tenant with two clerks, someone who is none, and an admin. Ann starts the instances.
type office struct {
	*apitest.Service
	t                  *testing.T
	ann, bob, eve, adm apitest.User
}

func newOffice(t *testing.T, options apitest.Options) *office {
	t.Parallel()
	s := apitest.New(t, options)
	return &office{s, t, s.User("ann", "clerk"), s.User("bob", "clerk"), s.User("eve", "auditor"), s.User("adm", identity.Admin)}
}

// start returns the instance's first task.
func (o *office) start(name string, input any) client.Task {
	o.t.Helper()
	id := apitest.Must(o.t, o.ann, client.Start, client.StartParams{Name: name, Input: input}).ID
	return apitest.Must(o.t, o.ann, client.GetTask, client.TaskParams{TaskID: taskOf(o.t, o.ann, id)})
}

// prompts lists a worklist, two tasks a page.
func (o *office) prompts(user apitest.User, params client.ListTasksParams) string {
	o.t.Helper()
	var prompts []string
	params.Limit = 2
	for task, err := range client.All(o.t.Context(), user.Client, client.ListTasks, params) {
		if err != nil {
			o.t.Fatal(err)
		}
		prompts = append(prompts, task.Prompt)
	}
	return strings.Join(prompts, " ")
}

func (o *office) sql(query string) []string {
	o.t.Helper()
	conn, err := pgx.Connect(o.t.Context(), o.Database)
	if err != nil {
		o.t.Fatal(err)
	}
	defer conn.Close(o.t.Context())
	rows, _ := conn.Query(o.t.Context(), query)
	texts, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		o.t.Fatal(err)
	}
	return texts
}

// wantNotStored looks through every table, as text and as the hex in which bytes are dumped.
func (o *office) wantNotStored(secrets ...string) {
	o.t.Helper()
	for _, table := range o.sql(`SELECT tablename::text FROM pg_tables WHERE schemaname = current_schema()`) {
		dump := strings.Join(o.sql(`SELECT t::text FROM `+table+` t`), "\n")
		for _, secret := range secrets {
			if strings.Contains(dump, secret) || strings.Contains(dump, hex.EncodeToString([]byte(secret))) {
				o.t.Errorf("the table %s holds %q", table, secret)
			}
		}
	}
}

func asJSON(structure any) string { return string(value.Encode(value.From(structure))) }

const assignable = `do: [{review: {ask: {prompt: '${ .prompt }', assignment: {
  user: '${ .user }', role: '${ .role }', exclude: '${ .exclude // [] }',
  priority: '${ .priority }', due: '${ .due }', categoryCode: '${ .category }'}}}}]`

func TestTheWorklistIsFilteredOrderedAndPaged(t *testing.T) {
	o := newOffice(t, apitest.Options{})
	name, ids := o.Publish("review", assignable), map[string]client.Task{}
	for _, input := range []string{
		`{"prompt": "Plain\u0000É", "role": "clerk"}`,
		`{"prompt": "soon", "role": "clerk", "due": "PT1H", "category": "tax"}`,
		`{"prompt": "late", "role": "clerk", "due": "2020-01-01T00:00:00Z"}`,
		`{"prompt": "urgent", "role": "clerk", "user": "bob", "priority": 5}`,
		`{"prompt": "barred", "role": "clerk", "exclude": "bob", "priority": -1}`,
		`{"prompt": "audit", "role": "auditor", "category": "tax", "priority": -2}`,
		`{"prompt": "first", "role": "clerk"}`,
		`{"prompt": "second", "role": "clerk"}`,
	} {
		task := o.start(name, object(t, input))
		ids[task.Prompt] = task
	}
	apitest.Must(t, o.bob, client.ClaimTask, client.TaskParams{TaskID: ids["soon"].ID})
	for _, done := range []string{"first", "second"} {
		apitest.Must(t, o.bob, client.CompleteTask, client.CompleteTaskParams{TaskID: ids[done].ID, Value: "ok"})
	}
	type params = client.ListTasksParams
	const plain = "Plain\x00É"
	for _, c := range []struct {
		user   apitest.User
		params params
		want   string
	}{
		{o.bob, params{}, "urgent late soon " + plain},
		{o.bob, params{Mine: true}, "urgent soon"},
		{o.bob, params{Mine: true, MyRoles: true, Category: "tax"}, "soon"},
		{o.bob, params{Overdue: true}, "late"},
		{o.bob, params{DoneByMe: true}, "second first"},
		{o.bob, params{Status: "all"}, "urgent late soon " + plain + " second first"},
		{o.bob, params{Search: "é"}, plain},
		{o.bob, params{Search: "%"}, ""},
		{o.bob, params{Role: "auditor"}, ""},
		{o.bob, params{Role: "clerk", Category: "tax"}, "soon"},
		{o.bob, params{InstanceID: ids["audit"].InstanceID}, ""},
		{o.bob, params{InstanceID: ids["barred"].InstanceID}, ""},
		{o.ann, params{InstanceID: ids["audit"].InstanceID}, "audit"},
		{o.ann, params{InstanceID: ids["audit"].InstanceID, Category: "tax"}, "audit"},
		{o.ann, params{InstanceID: ids["audit"].InstanceID, Category: "other"}, ""},
		{o.ann, params{DoneByMe: true}, ""},
		{o.eve, params{}, "audit"},
		{o.eve, params{Status: "completed"}, ""},
		{o.User("nobody"), params{MyRoles: true}, ""},
		{o.adm, params{}, "urgent late soon " + plain + " barred audit"},
		{o.adm, params{Category: "tax"}, "soon audit"},
		{o.adm, params{Role: "auditor"}, "audit"},
		{o.adm, params{Mine: true, MyRoles: true}, ""},
		{o.UserOf("globex", "bob", "clerk", identity.Admin), params{Status: "all"}, ""},
	} {
		if got := o.prompts(c.user, c.params); got != c.want {
			t.Errorf("%s, %s: got %q, want %q", c.user.User, asJSON(c.params), got, c.want)
		}
	}
	apitest.Refused(t, 403, o.bob, client.GetTask, client.TaskParams{TaskID: ids["barred"].ID})
	apitest.Refused(t, 422, o.bob, client.ListTasks, params{Paging: client.Paging{Cursor: "nonsense"}})
	for _, id := range []string{"x", ids["soon"].InstanceID, ids["soon"].InstanceID + ".1"} {
		apitest.Refused(t, 404, o.adm, client.GetTask, client.TaskParams{TaskID: id})
	}
}

func TestATaskGivesItsFormDataAndTrailAndCanBeRebuilt(t *testing.T) {
	o := newOffice(t, apitest.Options{})
	task := o.start(o.Publish("form", `do:
  - details:
      input: {from: .claim}
      explain: {purpose: To know the loss.}
      ask:
        prompt: Details
        mode: form
        assignment: {role: clerk}
        schema: {type: object, properties: {amount: {type: integer}}, required: [amount]}`), object(t, `{"claim": {"no": 7}, "private": 1}`))
	on := client.TaskParams{TaskID: task.ID}

	apitest.Refused(t, 403, o.bob, client.GetInstance, client.GetInstanceParams{InstanceID: task.InstanceID})
	got := apitest.Must(t, o.bob, client.ClaimTask, on)
	if asJSON(got.Input) != `{"no":7}` || value.At(got.Schema, "type") != "object" || value.At(got.Explain, "purpose") == nil || !got.Offered {
		t.Errorf("got %s", asJSON(got))
	}
	waits := apitest.Must(t, o.ann, client.GetInstance, client.GetInstanceParams{InstanceID: task.InstanceID}).WaitingOn
	if len(waits) != 1 || waits[0].Kind != "ask" || waits[0].ID != task.ID || !strings.Contains(waits[0].Detail, "bob") {
		t.Errorf("waiting on %s", asJSON(waits))
	}
	refusal := apitest.Refused(t, 422, o.bob, client.CompleteTask, client.CompleteTaskParams{TaskID: task.ID, Value: object(t, `{"amount": "x"}`)})
	if len(refusal.Errors) != 1 || refusal.Errors[0].Location != "value.amount" {
		t.Errorf("refused with %s", asJSON(refusal))
	}
	apitest.Must(t, o.ann, client.CommentTask, client.CommentTaskParams{TaskID: task.ID, Comment: "a\x00b"})
	apitest.Must(t, o.bob, client.DelegateTask, client.DelegateTaskParams{TaskID: task.ID, User: "eve", Comment: "yours"})
	apitest.Refused(t, 403, o.bob, client.GetTask, on)
	done := apitest.Must(t, o.eve, client.CompleteTask, client.CompleteTaskParams{TaskID: task.ID, Value: object(t, `{"amount": 18446744073709551617}`)})

	var trail []string
	for _, step := range done.Trail {
		trail = append(trail, strings.TrimPrefix(step.Type, "task.")+":"+step.Actor)
	}
	if want := "waiting:system assigned:system claimed:bob commented:ann delegated:bob claimed:eve answered:eve"; strings.Join(trail, " ") != want ||
		len(done.Comments) != 2 || done.Comments[0].Comment != "a\x00b" || asJSON(done.Value) != `{"amount":18446744073709551617}` {
		t.Errorf("got %s", asJSON(done))
	}

	const rows = `SELECT (instance_id, execution, place, rank, status, tags, excluded, search, summary, detail)::text FROM worklist
		UNION ALL SELECT t::text FROM worklist_tags t ORDER BY 1`
	before := o.sql(rows)
	o.sql(`DELETE FROM worklist RETURNING ''`)
	apitest.Refused(t, 404, o.eve, client.GetTask, on)
	apitest.Must(t, o.adm, client.RebuildInstance, client.InstanceParams{InstanceID: task.InstanceID})
	if after := o.sql(rows); !slices.Equal(before, after) {
		t.Errorf("rebuilt as\n%q\nfrom\n%q", after, before)
	}
}

func TestSensitiveAnswersAreInNoReplyAndNoTable(t *testing.T) {
	o := newOffice(t, apitest.Options{})
	apitest.Must(t, o.adm, client.SetSecret, client.SetSecretParams{Name: "key", Value: "a-stored-secret"})
	task := o.start(o.Publish("private", `use: {secrets: [key]}
do:
  - password:
      ask: {prompt: '${ "private words " + $secrets.key }', sensitive: true, default: a-private-default}
      export: {as: {password: '${ .value }'}}
  - smoker:
      ask: {prompt: Smoker, mode: confirm, sensitive: true, default: false}
  - colour:
      ask: {prompt: Colour, mode: choice, options: [crimson, azure], sensitive: true}
      export: {as: '$context + {chosen: (.value == "azure")}'}
      output: {as: {}}
  - use: {set: {length: '${ $context.password | length }'}}`), nil)
	if task.Prompt != "private words ***" || task.Default != "***" {
		t.Errorf("got %s", asJSON(task))
	}
	var replies []any
	for _, answer := range []any{"open-sesame", true, "crimson"} {
		id := apitest.Must(t, o.ann, client.ListTasks, client.ListTasksParams{}).Items[0].ID
		params := client.CompleteTaskParams{TaskID: id, Value: answer, Comment: "a private remark: open-sesame"}
		done := apitest.Must(t, o.ann, client.CompleteTask, params)
		apitest.Must(t, o.ann, client.CompleteTask, params)
		if done.Value != "***" {
			t.Errorf("the answer is shown as %v", done.Value)
		}
		done.Options = nil // they are all there, so they say nothing
		replies = append(replies, value.From(done))
	}
	ended := apitest.Must(t, o.ann, client.GetInstance, client.GetInstanceParams{InstanceID: task.InstanceID, Wait: "PT1M"})
	if asJSON(ended.Output) != `{"length":11}` {
		t.Errorf("ended as %s", asJSON(ended))
	}
	shown := string(value.Encode(replies)) + asJSON(follow(t, o.ann, task.InstanceID, 0))
	for _, leak := range []string{
		"open-sesame", "a-stored-secret", "a-private-default", "crimson", "azure", `"value":true`, `"result":true`, `"default":false`, "chosen",
	} {
		if at := strings.Index(shown, leak); at >= 0 {
			t.Errorf("%s is shown in …%s", leak, shown[max(at-200, 0):at])
		}
	}
	o.wantNotStored("open-sesame", "a-stored-secret", "private remark")
	if rows := fmt.Sprint(o.sql(`SELECT search || encode(summary, 'escape') FROM worklist`)); strings.Contains(rows, "private words") {
		t.Error("the worklist holds the prompt in the clear")
	}
}

func TestAFileIsUploadedAnsweredWithAndDownloaded(t *testing.T) {
	o := newOffice(t, apitest.Options{})
	task := o.start(o.Publish("receipt", `do: [{receipt: {ask: {prompt: Receipt, mode: file, assignment: {user: bob}}}}]`), nil)
	files, page := "/v1/tasks/"+task.ID+"/files", "<h1>a page of text</h1>"

	wantProblem(t, o.bob.Send(t, "POST "+files+"?name=big", strings.Repeat("x", 10<<20+1)), 413)
	for _, name := range []string{"", "..", "a%2Fb", "a%0Ab", "a%E2%80%AEb"} {
		wantProblem(t, o.bob.Send(t, "POST "+files+"?name="+name, page), 422)
	}
	wantProblem(t, o.ann.Send(t, "POST "+files+"?name=refused", page), 403)
	file := upload(t, o.bob, task.ID, `Quittung "ü".html`, page)
	if kept := o.sql(`SELECT id::text FROM task_files`); !slices.Equal(kept, []string{file.ID}) {
		t.Errorf("the stored files are %q", kept)
	}
	apitest.Refused(t, 422, o.bob, client.CompleteTask, client.CompleteTaskParams{TaskID: task.ID, Value: object(t, `{"name": "invented"}`)})
	apitest.Must(t, o.bob, client.CompleteTask, client.CompleteTaskParams{TaskID: task.ID, Value: map[string]any{"id": file.ID, "size": 1}})
	done := apitest.Must(t, o.bob, client.CompleteTask, client.CompleteTaskParams{TaskID: task.ID, Value: file.ID})
	if sum := sha256.Sum256([]byte(page)); asJSON(done.Value) != asJSON(file) || file.Size != len(page) || file.Type != "text/html" || file.SHA256 != hex.EncodeToString(sum[:]) {
		t.Errorf("answered with %s after uploading %s", asJSON(done.Value), asJSON(file))
	}

	got := o.ann.Send(t, "GET "+files+"/"+file.ID, "")
	if h := got.Header; got.Body != page || h.Get("Content-Type") != "application/octet-stream" || h.Get("X-Content-Type-Options") != "nosniff" ||
		!strings.HasPrefix(h.Get("Content-Disposition"), "attachment;") || !strings.HasPrefix(h.Get("Content-Security-Policy"), "sandbox") {
		t.Errorf("downloaded %v", got)
	}
	wantProblem(t, o.ann.Send(t, "GET "+files+"/other", ""), 404)
	o.wantNotStored("a page of text")
}
