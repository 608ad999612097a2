package api_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/record"
)

var (
	_ = guarded(client.RebuildInstance, operators, 404, waiting)
	_ = guarded(client.EraseInstance, admins, 404, func(t *testing.T, w *world) client.InstanceParams {
		return client.InstanceParams{InstanceID: apitest.Must(t, w.users[starter], client.Start, client.StartParams{Name: "test.echoes", Wait: "PT1M"}).ID}
	})
)

// everything waits on each thing that has a view, after enough events for a snapshot.
const everything = `
metadata: {lightWorkflow: {concurrency: {limit: 1}}}
do:
  - count: {for: {in: '[range(300)]'}, do: [{one: {set: {text: '${ "a long value " * 50 }'}}}]}
  - all:
      fork:
        branches:
          - approve: {ask: {prompt: Well, assignment: {role: clerk}}}
          - hear: {listen: {to: {one: {with: {type: ping}}}}}
          - nap: {wait: PT1H}
          - say: {run: {shell: {command: 'true'}}}
          - child: {run: {workflow: {namespace: test, name: waits, version: 1.0.0}}}`

func (o *office) startEverything() client.InstanceParams {
	apitest.Must(o.t, o.adm, client.ApplyRunnerPolicy, client.ApplyRunnerPolicyParams{
		Policy: `runnerPolicy: {pools: {main: {runners: ["*"], profiles: [shell]}}, profiles: {shell: {tasks: [run.shell], commands: ["*"]}}}`,
	})
	o.Publish("waits", waits)
	id := apitest.Must(o.t, o.ann, client.Start, client.StartParams{Name: o.Publish("everything", everything), CorrelationID: "order-1"}).ID
	o.awaitSQL(`SELECT count(*) = 2 FROM instances WHERE status = 'waiting'`)
	return client.InstanceParams{InstanceID: id}
}

func (o *office) awaitSQL(condition string) {
	o.t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); o.sql(`SELECT (` + condition + `)::text`)[0] != "true"; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			o.t.Fatalf("it never came true: %s", condition)
		}
	}
}

func TestRebuildMendsEveryView(t *testing.T) {
	o := newOffice(t, apitest.Options{})
	first := o.startEverything()
	second := client.InstanceParams{InstanceID: apitest.Must(t, o.ann, client.Start, client.StartParams{Name: "test.everything"}).ID}
	const views = `
		SELECT (id, name, status, started_by, started_at, ended_at, correlation_id, seq)::text FROM instances
		UNION ALL SELECT (instance_id, execution, status, summary)::text FROM worklist
		UNION ALL SELECT l::text FROM listeners l UNION ALL SELECT r::text FROM runner_tasks r
		UNION ALL SELECT (instance_id, held, cap, queue)::text FROM slots UNION ALL SELECT instance_id::text FROM snapshots ORDER BY 1`
	before := o.sql(views)
	rebuild := func(when string) {
		t.Helper()
		apitest.Must(t, o.adm, client.RebuildInstance, first)
		apitest.Must(t, o.adm, client.RebuildInstance, second)
		if after := o.sql(views); len(before) != 9 || !slices.Equal(before, after) {
			t.Fatalf("%s the views were rebuilt as\n%s\nfrom\n%s", when, strings.Join(after, "\n"), strings.Join(before, "\n"))
		}
	}
	rebuild("with nothing wrong")

	for _, damage := range []string{
		`DELETE FROM worklist`, `UPDATE listeners SET execution = 9999`, `UPDATE runner_tasks SET execution = 9999`, `DELETE FROM slots`, `DELETE FROM snapshots`,
		`DELETE FROM river_job`, `UPDATE instances SET status = 'faulted', ended_at = now(), name = 'other', started_by = 'eve' WHERE name = 'test.everything'`,
	} {
		o.sql(damage + ` RETURNING ''`)
	}
	rebuild("after damage")
	o.awaitSQL(`SELECT count(*) > 0 FROM river_job WHERE scheduled_at > now() + interval '50 minutes'`)

	o.sql(`UPDATE commits SET body = body || 'x' WHERE first_seq = 1 RETURNING ''`)
	if refusal := apitest.Refused(t, 409, o.adm, client.RebuildInstance, first); !strings.Contains(refusal.Detail, "does not verify") {
		t.Errorf("got %+v", refusal)
	}

	// What cannot even be cancelled can be erased, and hands its slot on.
	o.sql(`UPDATE commits SET body = substr(body, 1, length(body) - 1) WHERE first_seq = 1 AND instance_id = '` + second.InstanceID + `' RETURNING ''`)
	o.sql(`DELETE FROM snapshots RETURNING ''`)
	apitest.Refused(t, 409, o.adm, client.CancelInstance, first)
	apitest.Must(t, o.adm, client.EraseInstance, first)
	o.awaitSQL(`SELECT status <> 'pending' FROM instances WHERE id = '` + second.InstanceID + `'`)
}

// leftOf lists the tables that hold a row of any instance.
func (o *office) leftOf() (tables []string) {
	for _, table := range o.sql(`SELECT table_name::text FROM information_schema.columns WHERE column_name = 'instance_id' UNION SELECT 'instances'`) {
		if len(o.sql(`SELECT '' FROM `+table+` LIMIT 1`)) > 0 {
			tables = append(tables, table)
		}
	}
	return tables
}

func TestEraseLeavesNothingButTheAuditEntry(t *testing.T) {
	o := newOffice(t, apitest.Options{})
	instance := o.startEverything()
	if refusal := apitest.Refused(t, 409, o.adm, client.EraseInstance, instance); !strings.Contains(refusal.Detail, "cancel it first") || len(o.leftOf()) < 9 {
		t.Fatalf("got %+v, with rows in %v", refusal, o.leftOf())
	}
	apitest.Must(t, o.adm, client.CancelInstance, instance)
	o.awaitSQL(`SELECT count(*) = 2 FROM instances WHERE status = 'cancelled'`)
	o.awaitSQL(`SELECT count(*) = 0 FROM river_job WHERE args->>'kind' = 'report' AND finalized_at IS NULL`)

	// A child whose end is still on its way to its parent stays, and so nothing goes.
	o.sql(`INSERT INTO river_job (kind, max_attempts, state, scheduled_at, args) SELECT 'engine', 1, 'scheduled', now() + interval '1 day',
		jsonb_build_object('kind', 'report', 'instance', id) FROM instances WHERE name = 'test.waits' RETURNING ''`)
	apitest.Refused(t, 409, o.adm, client.EraseInstance, instance)
	o.sql(`DELETE FROM river_job RETURNING ''`)

	if erased := apitest.Must(t, o.adm, client.EraseInstance, instance); erased.Instances != 2 || len(o.leftOf()) > 0 {
		t.Errorf("%d were erased, and rows are left in %v", erased.Instances, o.leftOf())
	}
	o.wantNotStored("order-1")
	if entry := apitest.Must(t, o.adm, client.ListAudit, client.ListAuditParams{}).Items[0]; entry.Action != "instance.erased" || entry.Actor != "adm" || entry.Subject != instance.InstanceID {
		t.Errorf("the audit log has %+v", entry)
	}
}

func TestRetentionDeletesWhatHasEndedLongAgoInBatches(t *testing.T) {
	o := newOffice(t, apitest.Options{})
	waiting := apitest.Must(t, o.ann, client.Start, client.StartParams{Name: o.Publish("waits", waits)}).ID
	recent := apitest.Must(t, o.ann, client.Start, client.StartParams{Name: o.Publish("echoes", echoes), Wait: "PT1M"}).ID
	for _, setUp := range []string{
		`UPDATE instances SET started_at = now() - interval '9 days'`,
		// 450 small ones, and then 3 that are each a batch's worth of events.
		`INSERT INTO instances (id, seq, epoch, started_at, ended_at, tenant, name, version, status, started_by, correlation_id, idempotency_key, owner)
			SELECT gen_random_uuid(), CASE WHEN n > 450 THEN 20000 ELSE 2 END, 1, now() - interval '8 days' + n * interval '1 second', now() - interval '7 days',
				'acme', 'old', '1', 'completed', 'ann', '', '', '' FROM generate_series(1, 453) n`,
		`INSERT INTO commits SELECT id, 1, seq, tenant, '', '' FROM instances WHERE name = 'old'`,
		`INSERT INTO broadcasts (sent_at, tenant, identity, body) VALUES (now() - interval '7 days', 'acme', 'a', NULL), (now() - interval '7 days', 'acme', 'b', 'undelivered'), (now(), 'acme', 'c', NULL)`,
		`UPDATE audit SET at = now() - interval '40 days' WHERE action = 'token.created'`,
	} {
		o.sql(setUp + ` RETURNING ''`)
	}
	const day = 24 * time.Hour
	if err := o.Config.Store.Expire(t.Context(), func(string) record.Retention { return record.Retention{Instances: 6 * day, Audit: 30 * day} }); err != nil {
		t.Fatal(err)
	}
	for query, want := range map[string][]string{
		`SELECT id::text FROM instances UNION SELECT instance_id::text FROM commits ORDER BY 1`:                             {waiting, recent},
		`SELECT encode(identity, 'escape') FROM broadcasts ORDER BY 1`:                                                      {"b", "c"},
		`SELECT DISTINCT action FROM audit ORDER BY 1`:                                                                      {"definition.published", "instance.expired"},
		`SELECT convert_from(detail, 'UTF8')::jsonb->>'instances' FROM audit WHERE action = 'instance.expired' ORDER BY id`: {"200", "200", "51", "1", "1"},
	} {
		if got := o.sql(query); !slices.Equal(got, want) {
			t.Errorf("%s gives %v, want %v", query, got, want)
		}
	}
}
