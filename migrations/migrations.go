// Package migrations holds the database's schema, as goose migrations.
package migrations

import "embed"

// Files are the migrations. One that has been released never changes.
//
//go:embed *.sql
var Files embed.FS
