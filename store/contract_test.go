package store_test

import (
	"github.com/light-workflow/light-workflow/engine"
	"github.com/light-workflow/light-workflow/internal/catalog"
	"github.com/light-workflow/light-workflow/internal/keyring"
	"github.com/light-workflow/light-workflow/store"
)

var (
	_ engine.Store  = (*store.Store)(nil)
	_ engine.Keys   = (*keyring.Keyring)(nil)
	_ catalog.Store = (*store.Store)(nil)
)
