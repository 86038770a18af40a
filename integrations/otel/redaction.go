package kleenexprocessor

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"

	"go.opentelemetry.io/collector/config/configopaque"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
	"github.com/kxrun/kx/kleenex/redact/gitleaks"
	"github.com/kxrun/kx/kleenex/reload"
)

// RedactConfig holds the options of package redact. Its files are read once, at the start.
type RedactConfig struct {
	// Only and Skip name families of the built-in rules.
	Only []string `mapstructure:"only"`
	Skip []string `mapstructure:"skip"`
	// Allow holds values that are never masked.
	Allow []string `mapstructure:"allow"`
	// Rules are the paths of further rules, in Kleenex or in gitleaks' TOML.
	Rules []string `mapstructure:"rules"`
	// Values are known secrets, and ValuesFiles the paths of files with one on each line.
	Values      []configopaque.String `mapstructure:"values"`
	ValuesFiles []string              `mapstructure:"values_files"`
	// Mask is kind, text, last4 or hmac. Text is for the second, and HMACKey for the last.
	Mask    redact.Mask         `mapstructure:"mask"`
	Text    string              `mapstructure:"text"`
	HMACKey configopaque.String `mapstructure:"hmac_key"`

	_ struct{} // so that fields can be added
}

// redaction is a source that never changes.
type redaction struct {
	*redact.Redactor
	version  string // covers the options and the rules, but no secret
	warnings []string
}

func (r *redaction) Status() reload.Status { return reload.Status{Version: r.version} }

func (r *redaction) Close() error { return nil }

func (c *RedactConfig) open(opts []kleenex.Option) (*redaction, error) {
	options := redact.Options{Only: c.Only, Skip: c.Skip, Allow: c.Allow, Mask: c.Mask, Text: c.Text}
	var warnings []string
	for _, path := range c.Rules {
		more, err := gitleaks.AddRules(&options, path, os.ReadFile)
		if err != nil {
			return nil, err
		}
		for _, warning := range more {
			warnings = append(warnings, path+": "+warning)
		}
	}
	secrets := redact.Secrets{Key: []byte(c.HMACKey)}
	for i, value := range c.Values {
		// The Collector expands a variable that is not set to nothing, and the secret would then pass.
		if value == "" {
			return nil, fmt.Errorf("value %d of redact's values is empty; is its variable set?", i+1)
		}
		secrets.Values = append(secrets.Values, string(value))
	}
	for _, path := range c.ValuesFiles {
		text, err := os.ReadFile(path)
		if err != nil {
			return nil, err
		}
		values, err := redact.ParseValues(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", path, err)
		}
		secrets.Values = append(secrets.Values, values...)
	}
	redactor, err := redact.New(options, secrets, opts...)
	if err != nil {
		return nil, err
	}
	for _, w := range redactor.Warnings() {
		warnings = append(warnings, fmt.Sprintf("known value %d: %s", w.Value+1, w.Message))
	}
	described, err := json.Marshal(options)
	return &redaction{redactor, fmt.Sprintf("%x", sha256.Sum256(described)), warnings}, err
}
