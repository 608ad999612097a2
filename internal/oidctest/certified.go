package oidctest

import (
	"bufio"
	_ "embed" // for the script
	"encoding/json"
	"os"
	"os/exec"
	"strings"
	"testing"
)

//go:embed certified.mjs
var script string

// Certified starts npm's oidc-provider with these clients, in its own format, and returns its issuer.
// It signs Account in and consents for them, knows the scopes read and write, and rotates refresh tokens.
func Certified(t testing.TB, clients ...map[string]any) string {
	t.Helper()
	folder := os.Getenv("LIGHT_WORKFLOW_OIDC_PROVIDER")
	if folder == "" {
		t.Skip("set LIGHT_WORKFLOW_OIDC_PROVIDER to the folder of npm's oidc-provider")
	}
	settings, err := json.Marshal(map[string]any{"folder": folder, "clients": clients, "account": Account})
	if err != nil {
		t.Fatal(err)
	}
	node := exec.CommandContext(t.Context(), "node", "--input-type=module", "--eval", script, string(settings)) //nolint:gosec // the test's own script
	var complaints strings.Builder
	node.Stderr = &complaints
	output, err := node.StdoutPipe()
	if err == nil {
		err = node.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if _ = node.Wait(); t.Failed() {
			t.Log(complaints.String())
		}
	})
	for lines := bufio.NewScanner(output); lines.Scan(); {
		if issuer, ok := strings.CutPrefix(lines.Text(), "issuer "); ok {
			return issuer
		}
	}
	t.Fatal("the provider ended before it listened")
	return ""
}
