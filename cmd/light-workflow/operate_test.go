package main

import (
	"bufio"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"encoding/pem"
	"math/big"
	"net"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/problem"
)

// writeCertificate makes one for 127.0.0.1 that signs itself.
func writeCertificate(t *testing.T, dir string, serial int64, life time.Duration) (cert, key string) {
	private, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	check(t, err)
	template := &x509.Certificate{SerialNumber: big.NewInt(serial), NotAfter: time.Now().Add(life), IPAddresses: []net.IP{{127, 0, 0, 1}}}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, private.Public(), private)
	check(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(private)
	check(t, err)
	return writeFile(t, dir, "cert.pem", string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER}))),
		writeFile(t, dir, "key.pem", string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})))
}

func TestTLSTakesUpARenewedCertificate(t *testing.T) {
	t.Parallel()
	s, dir := newShell(t), t.TempDir()
	cert, key := writeCertificate(t, dir, 1, time.Hour)
	s.expect(2, "both --tls-cert and --tls-key", "serve", "--listen", "127.0.0.1:0", "--tls-cert", cert)
	s.signIn("operator")
	_, url := s.serve("--tls-cert", cert, "--tls-key", key)
	s.expect(1, "certificate", "list")
	s.env = append(s.env, "SSL_CERT_FILE="+cert)
	s.expect(0, "items", "list")

	writeCertificate(t, dir, 2, time.Hour)
	until(t, "the new certificate", func() bool {
		conn, err := tls.Dial("tcp", strings.TrimPrefix(url, "https://"), &tls.Config{InsecureSkipVerify: true})
		check(t, err)
		defer conn.Close()
		return conn.ConnectionState().PeerCertificates[0].SerialNumber.Int64() == 2
	})
}

func TestTheLogLevelChangesAndGoesBack(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	s.signIn("operator")
	node := s.command("serve", "--listen", "127.0.0.1:0")
	log, err := node.StderrPipe()
	check(t, err)
	check(t, node.Start())
	lines := bufio.NewScanner(log)
	type entry struct{ Msg, URL, To, Method, User string }
	next := func(message string) (e entry) {
		for e.Msg != message {
			if e = (entry{}); !lines.Scan() || json.Unmarshal(lines.Bytes(), &e) != nil {
				t.Fatalf("the log has %q and no %q", lines.Text(), message)
			}
		}
		return e
	}
	s.env = append(s.env, "LIGHT_WORKFLOW_URL="+next("listening").URL)
	s.expect(2, "expected debug", "log-level", "loud")
	s.expect(0, "until", "log-level", "debug")
	if to := next("the log level changes").To; to != "debug" {
		t.Fatalf("it changes to %s", to)
	}
	s.expect(0, "items", "list")
	if e := next("operation"); e.Method != "workflow.listInstances" || e.User != "ada" {
		t.Errorf("got %+v", e)
	}
	s.expect(0, "until", "log-level", "debug", "--for", "1ms")
	if to := next("the log level changes").To; to != "info" {
		t.Errorf("it changes back to %s", to)
	}
}

func TestDoctor(t *testing.T) {
	t.Parallel()
	s := newShell(t)
	want := func(code int, results map[string]string, args ...string) {
		t.Helper()
		var findings []struct{ Check, Result, Detail string }
		check(t, json.Unmarshal([]byte(s.expect(code, "", append([]string{"doctor"}, args...)...)), &findings))
		for _, f := range findings {
			if strings.Contains(f.Result+": "+f.Detail, results[f.Check]) {
				delete(results, f.Check)
			}
		}
		if len(results) > 0 {
			t.Errorf("%v are not in %+v", results, findings)
		}
	}
	// The tests' PostgreSQL has fsync off. Asking twice shows that asking does not migrate.
	for range 2 {
		want(1, map[string]string{"durability": "failed: a crash can lose what was acknowledged: turn on fsync", "schema": "will migrate", "tls": "warning"}, "--listen", ":8080")
	}
	s.serve()
	cert, key := writeCertificate(t, t.TempDir(), 1, -time.Hour)
	want(1, map[string]string{"keys": "ok", "nodes": "ok: 1 running", "jobs": "ok", "clock": "ok", "tls": "failed: the certificate expired"}, "--tls-cert", cert, "--tls-key", key)
	s.env = append(s.env, "LIGHT_WORKFLOW_KEY="+base64.StdEncoding.EncodeToString(keyring.NewKey()))
	want(1, map[string]string{"keys": "failed: the master key is not the one"})
	noAudience := writeFile(t, t.TempDir(), "config.yaml", "oidc: [{url: 'https://id.example', tenant: a}]")
	want(1, map[string]string{"settings": "audience"}, "--config", noAudience)
	s.expect(2, "audience", "serve", "--config", noAudience)
	s.env = append(s.env, "DATABASE_URL=")
	want(0, map[string]string{"settings": "ok", "runner": "warning"})
	want(1, map[string]string{"postgres": "failed"}, "--postgres-bin", t.TempDir())
}

func TestRetentionIsEachTenantsOwn(t *testing.T) {
	t.Parallel()
	f := &fleet{shell: newShell(t)}
	f.server, f.url = f.serve()
	tokens, ids := map[string]string{}, map[string]string{}
	for _, tenant := range []string{"archive", "brief"} {
		tokens[tenant] = f.token(tenant, "ada", "admin")
		f.admin = f.clientOf(tokens[tenant])
		ids[tenant] = f.end(t, f.begin(t, "quick", "do: [{a: {set: {a: 1}}}]", nil)).ID
	}
	f.serve("--config", writeFile(t, t.TempDir(), "config.yaml", "retain: 1ms\ntenants: {archive: {retain: P7D}}"))
	until(t, "the instance expire", func() bool {
		_, err := client.GetInstance.Call(t.Context(), f.admin, client.GetInstanceParams{InstanceID: ids["brief"]})
		return problem.HasStatus(err, http.StatusNotFound)
	})
	f.env = append(f.env, "LIGHT_WORKFLOW_TOKEN="+tokens["archive"])
	f.expect(0, `"rebuilt": 1`, "rebuild", "--all")
	f.expect(0, `"instances": 1`, "erase", ids["archive"])
	f.expect(1, "there is no instance", "status", ids["archive"])
}

func TestRebuildingAllKeepsACapAndItsOrder(t *testing.T) {
	t.Parallel()
	f := &fleet{shell: newShell(t)}
	f.server, f.url = f.serve()
	f.signIn("admin")
	f.admin = f.clientOf(f.token("acme", "ada", "admin"))
	var ids []string
	for range 3 {
		ids = append(ids, f.begin(t, "capped", "metadata: {lightWorkflow: {concurrency: {limit: 1}}}\ndo: [{nap: {wait: PT1H}}]", nil))
	}
	until(t, "the first admitted", func() bool {
		return mustCall(t, f.admin, client.GetInstance, client.GetInstanceParams{InstanceID: ids[0]}).Status == "waiting"
	})
	conn, err := pgx.Connect(t.Context(), strings.TrimPrefix(f.env[0], "DATABASE_URL="))
	check(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), `DELETE FROM slots`)
	check(t, err)
	f.expect(0, `"rebuilt": 3`, "rebuild", "--all")
	var slots string
	check(t, conn.QueryRow(t.Context(), `SELECT string_agg(instance_id || ' ' || held, ' ' ORDER BY arrival) FROM slots`).Scan(&slots))
	if want := ids[0] + " true " + ids[1] + " false " + ids[2] + " false"; slots != want {
		t.Errorf("the slots are %s, want %s", slots, want)
	}
}
