package keyring

// Recent returns 32-byte secrets for one purpose: the newest generation's, and then that of the one
// before, if there is one. Unlike what Derive gives, they change when the keys are rotated.
func (k *Keyring) Recent(purpose string) [][]byte {
	known := k.known.Load()
	secrets := [][]byte{derive(known.newest.stable, "recent "+purpose)}
	if before := known.byNumber[known.newest.number-1]; before != nil {
		secrets = append(secrets, derive(before.stable, "recent "+purpose))
	}
	return secrets
}
