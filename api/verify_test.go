package api_test

import (
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/api/internal/apitest"
	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/record"
)

func refOf(id string) record.Ref { return record.Ref{Tenant: apitest.Tenant, ID: uuid.MustParse(id)} }

func TestVerifyNamesTheFirstCommitThatWasTamperedWith(t *testing.T) {
	t.Parallel()
	s := apitest.New(t, apitest.Options{})
	ann := s.User("ann", identity.Admin)
	apitest.Must(t, ann, client.SetSecret, client.SetSecretParams{Name: "key", Value: "hunter"})
	db, err := pgx.Connect(t.Context(), s.Database)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close(t.Context())

	// Each change is to the commit that starts at event @first.
	const chosen = ` WHERE instance_id = @id AND first_seq = @first`
	for _, name := range []string{s.Publish("open", waits), s.Publish("sealed", "use: {secrets: [key]}\n"+waits)} {
		for _, test := range []struct {
			what    string
			fromEnd int
			sql     string
			detail  string
		}{
			{"edited", 2, `UPDATE commits SET body = set_byte(body, 9, get_byte(body, 9) # 1)` + chosen, "edited"},
			{"removed", 2, `DELETE FROM commits` + chosen, "missing"},
			{"cut off the end", 0, `DELETE FROM commits` + chosen, "missing"},
			{"cut off the end, and the row wound back", 0, `WITH gone AS (DELETE FROM commits` + chosen + `)
				UPDATE instances SET seq = last_seq, mac = c.mac FROM commits c WHERE id = @id AND instance_id = id AND last_seq = @first - 1`, "removed"},
			{"swapped with the next", 2, `WITH pair AS (SELECT * FROM commits WHERE instance_id = @id AND first_seq >= @first ORDER BY first_seq LIMIT 2)
				UPDATE commits c SET body = other.body, mac = other.mac FROM pair own, pair other
				WHERE c.instance_id = @id AND c.first_seq = own.first_seq AND other.first_seq <> own.first_seq`, "moved"},
		} {
			id := client.InstanceParams{InstanceID: apitest.Must(t, ann, client.Start, client.StartParams{Name: name}).ID}
			apitest.Must(t, ann, client.SuspendInstance, id)
			apitest.Must(t, ann, client.ResumeInstance, id)
			apitest.Must(t, ann, client.CancelInstance, id)
			sound := apitest.Must(t, ann, client.VerifyInstance, id)
			if !sound.Intact || sound.Commits < 4 {
				t.Fatalf("%s: before any change the verdict is %+v", name, sound)
			}

			var first int64
			err := db.QueryRow(t.Context(), `SELECT first_seq FROM commits WHERE instance_id = $1 ORDER BY first_seq DESC OFFSET $2 LIMIT 1`, id.InstanceID, test.fromEnd).Scan(&first)
			if err == nil {
				_, err = db.Exec(t.Context(), test.sql, pgx.NamedArgs{"id": id.InstanceID, "first": first})
			}
			if err != nil {
				t.Fatal(err)
			}
			got := apitest.Must(t, ann, client.VerifyInstance, id)
			if got.Intact || got.Seq != first || got.Commits != sound.Commits-1-int64(test.fromEnd) || !strings.Contains(got.Detail, test.detail) {
				t.Errorf("%s, the commit at event %d %s: the verdict is %+v", name, first, test.what, got)
			}
			var last error
			for _, err := range ann.Client.Follow(t.Context(), id.InstanceID, 0) {
				last = err
			}
			if name == "test.sealed" && last == nil {
				t.Errorf("%s: following a sealed instance ended without an error", test.what)
			}
		}
	}
}
