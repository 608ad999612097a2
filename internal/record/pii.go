package record

// PIIToken stands for a piece of personal data.
type PIIToken struct {
	Token string
	// Hash is keyed, and covers the tenant, the scheme and the value. Sealed is the value, encrypted.
	Hash, Sealed []byte
}
