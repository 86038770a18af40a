package std_test

import (
	"net/netip"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/std"
)

var parts = []string{"ansi", "csv", "json", "net", "text", "time"}

// publicRule matches the comment above a rule that can be imported, and the rule's name.
var publicRule = regexp.MustCompile(`(?m)((?:^//.*\n)*)^([a-z][\w-]*)(?:\(.*\))? *:=`)

// TestParts runs the examples in the comment above each rule:
//
//	as TERM                the term to run, if not the rule alone
//	reads "a" "b"          it copies each
//	refuses "a" "b"        it rejects each
//	turns "a" into "b"
func TestParts(t *testing.T) {
	for _, part := range parts {
		src, ok := std.Source(part)
		require.True(t, ok)
		for _, rule := range publicRule.FindAllStringSubmatch(src, -1) {
			t.Run(part+"."+rule[2], func(t *testing.T) {
				require.Regexp(t, `^// [A-Z](?s:.*)\n//   (reads|turns) `, rule[1], "a rule needs a description and an example")
				runExamples(t, src, rule[2], rule[1])
			})
		}
	}
}

func runExamples(t *testing.T, src, term, comment string) {
	t.Helper()
	for line := range strings.Lines(comment) {
		example, ok := strings.CutPrefix(strings.TrimSpace(line), "//   ")
		if !ok {
			continue
		}
		verb, rest, _ := strings.Cut(example, " ")
		if verb == "as" {
			term = rest
			continue
		}
		p := kleenex.Compile(src + "main := " + term)
		require.NoError(t, p.Err())
		texts := unquoteAll(t, rest)
		for i, input := range texts {
			out, err := p.Append(nil, []byte(input))
			switch {
			case verb == "refuses":
				assert.ErrorAs(t, err, new(*kleenex.RejectError), "%q", input)
			case verb == "reads":
				assert.NoError(t, err, "%q", input)
				assert.Equal(t, input, string(out))
			case i == 0:
				require.Equal(t, "turns", verb)
				assert.NoError(t, err, "%q", input)
				assert.Equal(t, texts[1], string(out))
			}
		}
	}
}

func unquoteAll(t *testing.T, list string) (texts []string) {
	t.Helper()
	for list != "" {
		quoted, err := strconv.QuotedPrefix(list)
		require.NoError(t, err, list)
		text, err := strconv.Unquote(quoted)
		require.NoError(t, err)
		texts = append(texts, text)
		list = strings.TrimPrefix(strings.TrimSpace(list[len(quoted):]), "into ")
	}
	return texts
}

func TestIPv6AgreesWithNetip(t *testing.T) {
	whole := kleenex.MustCompile(`import "std/net" main := net.ipv6`)
	search := kleenex.MustCompile(`import "std/net" main := ~net.ipv6 /.*/`)
	for before := range 10 {
		for after := range 10 {
			for _, gap := range []string{"::", ":", ":::"} {
				for _, last := range []string{"f0", "1.2.3.4", ""} {
					address := strings.TrimSuffix(strings.Repeat("a:", before), ":") + gap + strings.Repeat("12:", after) + last
					_, want := netip.ParseAddr(address)
					_, got := whole.Append(nil, []byte(address))
					require.Equal(t, want == nil, got == nil, address)
					if want == nil {
						rest, err := search.Append(nil, []byte(address+" x"))
						require.NoError(t, err)
						require.Equal(t, " x", string(rest), "a search takes all of %s", address)
					}
				}
			}
		}
	}
}

func TestOnlyKleenexFilesAreOffered(t *testing.T) {
	assert.Subset(t, std.Names(), parts)
	for _, name := range []string{"std.go", "net.kex", "../std/net", ""} {
		_, ok := std.Source(name)
		assert.False(t, ok, name)
	}
}
