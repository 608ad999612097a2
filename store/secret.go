package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/light-workflow/light-workflow/internal/identity"
	"github.com/light-workflow/light-workflow/internal/problem"
	"github.com/light-workflow/light-workflow/internal/record"
	"github.com/light-workflow/light-workflow/internal/value"
)

const (
	maxSecretBytes = 64 << 10
	maxNamespaces  = 100
	secretColumns  = `name, namespaces, updated_by, updated_at`
)

// SetSecret stores a JSON value under a name in who's tenant, in place of any that it had, and grants
// it to the namespaces. Nil stands for all of them.
func (s *Store) SetSecret(ctx context.Context, who identity.Principal, name string, content any, namespaces []string) (secret record.Secret, err error) {
	if s.keys == nil {
		return secret, errNoKey
	}
	if err := cmp.Or(
		checkName("the tenant", who.Tenant), checkName("the actor", who.User),
		checkName("the secret's name", name), checkNames("a namespace", namespaces, maxNamespaces),
	); err != nil {
		return secret, err
	}
	if namespaces != nil && len(namespaces) == 0 {
		return secret, problem.Invalid("namespaces is empty: name at least one, or leave it out to grant the secret to all")
	}
	plain := value.Encode(content)
	if len(plain) > maxSecretBytes {
		return secret, problem.Limit("the secret %q has %d bytes as JSON, and the limit is %d", name, len(plain), maxSecretBytes)
	}
	sealed := s.keys.Seal(plain, secretLabel(who.Tenant, name, namespaces))
	err = transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) (err error) {
		secret, err = one(ctx, tx, pgx.RowToStructByPos[record.Secret], `
			INSERT INTO secrets (tenant, name, sealed, namespaces, updated_by) VALUES ($1, $2, $3, $4, $5)
			ON CONFLICT (tenant, name) DO UPDATE SET sealed = $3, namespaces = $4, updated_by = $5, updated_at = now()
			RETURNING `+secretColumns, who.Tenant, name, sealed, namespaces, who.User)
		if err != nil {
			return err
		}
		detail := map[string]any{}
		if namespaces != nil {
			detail["namespaces"] = value.From(namespaces)
		}
		return audit(ctx, tx, who, "secret.set", name, detail)
	})
	return secret, err
}

// DeleteSecret removes one of the secrets of who's tenant.
func (s *Store) DeleteSecret(ctx context.Context, who identity.Principal, name string) error {
	return transact(ctx, s.pool, func(ctx context.Context, tx pgx.Tx) error {
		if _, err := one(ctx, tx, pgx.RowTo[bool], `DELETE FROM secrets WHERE tenant = $1 AND name = $2 RETURNING true`, who.Tenant, name); err != nil {
			return err
		}
		return audit(ctx, tx, who, "secret.deleted", name, nil)
	})
}

// ListSecrets returns a tenant's secrets by name, without their values.
func (s *Store) ListSecrets(ctx context.Context, tenant string, paging record.Paging) (record.Page[record.Secret], error) {
	return list[record.Secret, string]{
		from:  `SELECT ` + secretColumns + ` FROM secrets`,
		order: "name",
		scan:  pgx.RowToStructByPos[record.Secret],
		key:   func(secret record.Secret) string { return secret.Name },
		after: func(c *conditions, name string) { c.and("name > ?", name) },
	}.page(ctx, s.pool, ofTenant(tenant), paging)
}

// Secrets returns those of the named secrets that exist and are granted to the namespace.
func (s *Store) Secrets(ctx context.Context, tenant, namespace string, names []string) (map[string]any, error) {
	if s.keys == nil {
		return nil, errNoKey
	}
	type sealedSecret struct {
		Name       string
		Namespaces []string
		Sealed     []byte
	}
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !storable(name) })
	rows, err := all(ctx, s.pool, pgx.RowToStructByPos[sealedSecret], `
		SELECT name, namespaces, sealed FROM secrets
		WHERE tenant = $1 AND name = ANY($2) AND (namespaces IS NULL OR $3 = ANY(namespaces))`, tenant, names, namespace)
	if err != nil {
		return nil, err
	}
	secrets := make(map[string]any, len(rows))
	for _, row := range rows {
		plain, err := s.keys.Open(ctx, row.Sealed, secretLabel(tenant, row.Name, row.Namespaces))
		if err != nil {
			return nil, fmt.Errorf("opening the secret %q: %w", row.Name, err)
		}
		if secrets[row.Name], err = value.Decode(plain); err != nil {
			// The decoder's error could quote the secret.
			return nil, fmt.Errorf("the secret %q is not JSON that can be read: set it again", row.Name)
		}
	}
	return secrets, nil
}

// secretLabel binds a value to its row, so that editing the table can neither move it nor widen its grant.
func secretLabel(tenant, name string, namespaces []string) string {
	return string(value.Encode(value.From(append([]string{"secret", tenant, name}, namespaces...))))
}
