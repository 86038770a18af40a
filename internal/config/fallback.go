package config

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"slices"
)

// Fallback is a program as generated Go. Its format says which other methods it has.
type Fallback interface{ KleenexFormat() int }

// Fingerprint identifies what a program means: its source, the metric, and which of the functions that it calls
// are the host's. Generated files hold the result, so it must never change. See docs/generate.md.
func (c *Config) Fingerprint(src string, called []string) string {
	hash := sha256.New()
	fmt.Fprintf(hash, "kleenex 1\nmetric %s\n", cmp.Or(c.Metric, LCS))
	for _, name := range slices.Compact(slices.Sorted(slices.Values(called))) {
		if c.Funcs[name] != nil {
			fmt.Fprintf(hash, "func %s\n", name)
		}
	}
	_, _ = io.WriteString(hash, "\n"+src)
	return hex.EncodeToString(hash.Sum(nil))
}
