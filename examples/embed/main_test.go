package main

import (
	"encoding/base64"
	"strings"
	"testing"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/embedded"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/internal/pgtest"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

func TestAWorkflowCallsOurOwnType(t *testing.T) {
	var out strings.Builder
	config := embedded.Config{DatabaseURL: pgtest.URL(t), Key: base64.StdEncoding.EncodeToString(keyring.NewKey())}
	err := run(t.Context(), config, []string{"DE89 3704 0044 0532 0130 00", "DE88 3704 0044 0532 0130 00"}, &out)
	if want := "completed an account in DE\ncompleted the check digits are wrong\n"; err != nil || out.String() != want {
		t.Errorf("got %q, %v", &out, err)
	}
}
