package kleenex_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/amd64"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/kleenex"
)

// Native code puts calls and labels off. Nothing that the host sees may differ from the interpreter, which does not.
func TestCallsThatArePutOffChangeNothing(t *testing.T) {
	const word = `#word($f(/[a-z]+/))`
	programs := []string{
		`main := (` + word + ` | /./)*`,
		`main := (` + word + ` | $fail(/!/) | $json(/[^a-z!\n]+/) | /\n/)*`,
		`main := ($f((/[a-z]/ "-")+) | /[^a-z?]/)*`,
		`main := (r@("<" $json("=" $upper(/[^ \n]+/)) $unjson(/ ?/ "\\n")) !r !r | /./)*`,
		`main := (r@($json(/[^ \n]+/ "-") ">") !r $lower(!r) | /./)*`,
		`main := (/[a-z]{3}/ $f(/[a-z]/) | /./)*`,
		"start: first >> last\nfirst := ($upper(/a+/) | /./)*\nlast := ($f(/[a-z]+/) | /[^?]/)*",
	}
	// The results keep the length, lose it, grow, and outgrow the output of a round.
	results := map[string]func(src []byte) ([]byte, error){
		"same": func(src []byte) ([]byte, error) { return bytes.ToUpper(src), nil },
		"mixed": func(src []byte) ([]byte, error) {
			switch src[0] {
			case 'h':
				return bytes.Repeat(src[:1], 300_000), nil
			case 'e':
				return nil, errBroken
			}
			return bytes.Repeat(src, len(src)%3), nil
		},
	}
	many := strings.Repeat("a bb, \"ccc\"\tdddd "+strings.Repeat("0", 70)+"\\ x\r\n", 400)
	inputs := []string{"a bb\nccc", "a h h bb\nx\n", "a bb e ccc\nx\n", "a\nbb ! h\nx\n", "a bb ?\nccc\n", many + "h " + many + "h e x"}
	for _, src := range programs {
		for name, result := range results {
			for _, fate := range []kleenex.OnReject{"", kleenex.FailLine, kleenex.PassLine} {
				if fate != "" && strings.HasPrefix(src, "start:") {
					continue // a later stage may or may not have read a line that it rejects
				}
				want, got := recorder(kleenex.EngineInterp, src, fate, result), recorder(kleenex.EngineAuto, src, fate, result)
				for i, input := range inputs {
					require.True(t, want(input) == got(input), "%s with %s results, fate %q, input %d", src, name, fate, i)
				}
			}
		}
	}
}

func TestCallsStayInNativeCode(t *testing.T) {
	same := kleenex.WithFunc("same", func(dst, src []byte) ([]byte, error) { return append(dst, src...), nil })
	input := bytes.Repeat([]byte("some plain words\n"), 10_000)
	for _, word := range []string{`$upper(/[a-z]+/)`, `$same(/[a-z]+/)`, `#word(/[a-z]+/)`, `r@$lower(/[a-z]+/) !r !r`} {
		var stats kleenex.Stats
		p := kleenex.MustCompile(`main := (`+word+` /[ \n]/)*`, same, kleenex.WithStats(&stats)).WithMatches(func(kleenex.Match) {})
		if p.Info().Engine != kleenex.EngineNative || amd64.ForThisProcessor(config.Tuning{}).InstructionSet == config.Scalar {
			t.Skip("needs native code with vectors")
		}
		require.NoError(t, p.Transform(bytes.NewReader(input), io.Discard))
		// Go takes a step whenever the log is full. Leaving for each word would make this 30,000.
		require.Less(t, stats.InterpBytes.Load(), int64(1000), word)
	}
}

// recorder returns a function that describes all that the host sees of Append and of Transform.
func recorder(engine kleenex.Engine, src string, fate kleenex.OnReject, result func([]byte) ([]byte, error)) func(string) string {
	var seen bytes.Buffer
	p := kleenex.MustCompile(src, kleenex.WithEngine(engine), kleenex.WithLines(fate),
		kleenex.WithFunc("f", func(dst, src []byte) ([]byte, error) {
			fmt.Fprintf(&seen, "f(%s)", src)
			text, err := result(src)
			return append(dst, text...), err
		})).WithMatches(func(m kleenex.Match) { fmt.Fprint(&seen, m) })
	return func(input string) string {
		seen.Reset()
		out, err := p.Append(nil, []byte(input))
		fmt.Fprintf(&seen, "\n%s\n%v %v\n", out, err, errors.Is(err, errBroken))
		out, err = io.ReadAll(p.NewReader(strings.NewReader(input)))
		fmt.Fprintf(&seen, "\n%s\n%v", out, err)
		return seen.String()
	}
}
