package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/service"
	"github.com/light-workflow/light-workflow/cmd/light-workflow/internal/terminal"
	"github.com/light-workflow/light-workflow/internal/keyring"
)

func keyCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "key",
		Short: "Rotate the master key",
		Args:  cobra.NoArgs,
		RunE:  func(*cobra.Command, []string) error { return errors.New("say rotate") },
	}
	cmd.AddCommand(&cobra.Command{
		Use:   "rotate",
		Short: "Move the database to a new master key",
		Long: `Move DATABASE_URL to a new master key, with no downtime:

  1. Put the new key in LIGHT_WORKFLOW_KEY and the present one in LIGHT_WORKFLOW_OLD_KEYS,
     and restart the nodes one at a time.
  2. Run this, with the same two variables. It is refused while a running node lacks the new key.
  3. Drop LIGHT_WORKFLOW_OLD_KEYS. Keep the old key for as long as you keep older backups.`,
		Args:              takes(),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              a.action(a.rotateKey),
	})
	return cmd
}

func (a *app) rotateKey(ctx context.Context, _ []string) error {
	_, urlErr := databaseURL()
	key, keyErr := masterKey()
	old, oldErr := oldKeys()
	if err := errors.Join(urlErr, keyErr, oldErr); err != nil {
		return err
	}
	s, err := a.openStore(ctx, key, old)
	if err != nil {
		return err
	}
	defer s.Close()
	generation, err := s.RotateKeys(ctx, service.CommandLine)
	if err != nil {
		return err
	}
	a.Progress("The database now needs only LIGHT_WORKFLOW_KEY.")
	return a.Result(struct {
		Generation int `json:"generation"`
	}{generation}, terminal.Table{{"Generation", fmt.Sprint(generation)}})
}

func oldKeys() (keys [][]byte, err error) {
	for text := range strings.FieldsSeq(strings.ReplaceAll(os.Getenv("LIGHT_WORKFLOW_OLD_KEYS"), ",", " ")) {
		key, err := keyring.ParseKey(text)
		if err != nil {
			return nil, badInput(fmt.Errorf("LIGHT_WORKFLOW_OLD_KEYS, key %d: %w", len(keys)+1, err))
		}
		keys = append(keys, key)
	}
	return keys, nil
}
