package files

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/light-workflow/light-workflow/api/client"
	"github.com/light-workflow/light-workflow/internal/limits"
	"github.com/light-workflow/light-workflow/internal/source"
)

// ReadSecret reads one secret: text less its last line break, or if structured, JSON or YAML.
func ReadSecret(name string, r io.Reader, structured bool, l limits.Limits) (any, error) {
	text, err := source.Read(name, r, l.ValueBytes)
	if err != nil {
		return nil, err
	}
	if structured {
		document, err := parseSecrets(name, text, l)
		if err != nil {
			return nil, err
		}
		return document.Value, nil
	}
	clean, err := source.Clean(text)
	if err != nil {
		return nil, fmt.Errorf("%s is not text: encode it in base64 first", name)
	}
	return strings.TrimSuffix(string(clean), "\n"), nil
}

// ReadSecrets reads what --secrets names: a map of names to values. With no name there are none.
func ReadSecrets(path string, l limits.Limits) (secrets []client.SetSecretParams, err error) {
	if path == "" {
		return nil, nil
	}
	text, err := source.ReadFile(path, l.ValueBytes)
	if err != nil {
		return nil, err
	}
	document, err := parseSecrets(path, text, l)
	if err != nil {
		return nil, err
	}
	var mistakes source.Mistakes
	if _, isMap := document.Value.(map[string]any); !isMap {
		mistakes = append(mistakes, document.At().Mistake("the secrets must be a map, with a line such as NAME: VALUE for each"))
	}
	for secret := range document.At().Fields() {
		if secret.Value == nil || secret.Value == "" {
			mistakes = append(mistakes, secret.KeyMistake("this secret has no value"))
		}
		secrets = append(secrets, client.SetSecretParams{Name: secret.Name, Value: secret.Value})
	}
	return secrets, mistakes.Err()
}

// parseSecrets keeps only the positions of the parser's mistakes, since its words may quote the text.
func parseSecrets(name string, text []byte, l limits.Limits) (*source.Document, error) {
	document, err := source.ParseValue(name, text, l)
	mistakes, _ := errors.AsType[source.Mistakes](err)
	for i := range mistakes {
		mistakes[i].Message = "this is not valid YAML or JSON: put each value in quotes, and give each name once"
	}
	return document, err
}
