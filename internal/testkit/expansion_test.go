package testkit

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/sst/syntax"
)

// The reference gets its tree from the parser, which has already expanded calls and imports.
// So this holds the expansion to its meaning: a call is the rule's text with the arguments pasted in.
func TestACallIsItsBodyWithTheArgumentsPastedIn(t *testing.T) {
	register := regexp.MustCompile(`\b([pqr])\b`)
	Check(t, 150, func(t *rapid.T) {
		w := &writer{dice: dice{t}, features: Registers | Functions | LookAround | Labels}
		first, second := w.term(2), w.term(1)
		w.parameters = []string{"first", "second"}
		body := w.term(3)
		paste := strings.NewReplacer("first", "("+first+")", "second", "("+second+")")
		const around = "main := (CALL | /./)* !p !q"

		c := Case{Files: map[string]string{"lib.kex": "f(first, second) := g(second, first)\ng(second, first) := " + body}}.Config()
		called, err := syntax.Parse(`import "lib.kex" `+strings.Replace(around, "CALL", "lib.f("+first+", "+second+")", 1), c)
		require.NoError(t, err)
		pasted, err := syntax.Parse(strings.Replace(around, "CALL", "("+paste.Replace(register.ReplaceAllString(body, "${1}2"))+")", 1), c)
		require.NoError(t, err)

		c.Limits.Buffer = longestOutput
		input := Inputs(pasted).Draw(t, "input")
		want, wantErr := reference.New(pasted, c).Run(input, nil)
		got, gotErr := reference.New(called, c).Run(input, nil)
		require.Equal(t, wantErr, gotErr)
		require.Equal(t, want, got)
	})
}
