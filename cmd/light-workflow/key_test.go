package main

import (
	"encoding/base64"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/oidctest"
	"github.com/light-workflow/light-workflow/internal/value"
)

func (s *shell) file(name, text string) string {
	path := filepath.Join(s.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		s.Fatal(err)
	}
	return path
}

// startSealed runs a workflow that uses the secret "key", and returns the instance's id.
func (s *shell) startSealed() string {
	s.expect(0, "", "apply", s.file("sealed.yaml", `document: {dsl: 1.0.0, namespace: t, name: sealed, version: 1.0.0}
use: {secrets: [key]}
do: [{count: {set: {length: '${ $secrets.key | length }'}}}]`))
	instance, err := value.Decode([]byte(s.expect(0, `"length": 6`, "start", "t.sealed", "--wait")))
	if err != nil {
		s.Fatal(err)
	}
	return value.Text(value.At(instance, "id"))
}

func TestSecretsAndChainsOutliveTheirMasterKey(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	database, old := strings.TrimPrefix(s.env[0], "DATABASE_URL="), strings.TrimPrefix(s.env[1], "LIGHT_WORKFLOW_KEY=")
	s.signIn("admin")
	node, _ := s.serve()
	restart := func() {
		if err := errors.Join(node.Process.Signal(syscall.SIGTERM), node.Wait()); err != nil {
			t.Fatal(err)
		}
		node, _ = s.serve()
	}
	s.expect(0, "", "secret", "set", "key", "--from-file", s.file("key", "hunter\n"))
	id := s.startSealed()

	fresh := base64.StdEncoding.EncodeToString(keyring.NewKey())
	s.env = append(s.env, "LIGHT_WORKFLOW_KEY="+fresh)
	s.expect(1, "LIGHT_WORKFLOW_OLD_KEYS", "key", "rotate")
	s.env = append(s.env, "LIGHT_WORKFLOW_OLD_KEYS="+old+",short")
	s.expect(2, "key 2", "key", "rotate")
	s.env = append(s.env, "LIGHT_WORKFLOW_OLD_KEYS="+old)
	s.expect(1, "restart them", "key", "rotate")
	restart()
	s.expect(0, `"generation": 2`, "key", "rotate")
	s.env = append(s.env, "LIGHT_WORKFLOW_OLD_KEYS=")
	restart()

	s.startSealed()
	s.expect(0, `"intact": true`, "verify", id)
	s.expect(0, "key.rotated", "audit", "--action", "key")
	s.env = append(s.env, "LIGHT_WORKFLOW_KEY="+old)
	s.expect(1, "not the one that this database uses", "key", "rotate")

	db, err := pgx.Connect(t.Context(), database)
	if err == nil {
		defer db.Close(t.Context())
		_, err = db.Exec(t.Context(), `UPDATE commits SET body = body || '\x00' WHERE instance_id = $1`, id)
	}
	if err != nil {
		t.Fatal(err)
	}
	s.expect(1, "has been edited", "verify", id)
}

func TestServeTakesTheJWTsOfItsIssuers(t *testing.T) {
	t.Parallel()
	provider, s := oidctest.New(t), newShell(t)
	s.serve("--config", s.file("config.yaml", fmt.Sprintf(
		"oidc: [{url: '%s', audience: %s, tenantClaim: org.id, userClaim: email, rolesClaim: realm_access.roles}]", provider.URL, oidctest.Audience)))
	s.env = append(s.env, "LIGHT_WORKFLOW_TOKEN="+provider.Sign(map[string]any{
		"email": "ada@example.com", "org": map[string]any{"id": "acme"}, "realm_access": map[string]any{"roles": []string{"admin"}},
	}))
	s.expect(0, `"updatedBy": "ada@example.com"`, "secret", "set", "key", "--from-file", s.file("key", "hunter"))
	s.signIn("admin")
	s.expect(0, "ada@example.com", "audit", "--subject", "key")
}
