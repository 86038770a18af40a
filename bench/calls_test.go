package bench

import (
	"cmp"
	"strings"
	"testing"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

// BenchmarkCalls runs programs with a call or a label, each beside the same program without.
func BenchmarkCalls(b *testing.B) {
	same := kleenex.WithFunc("same", func(dst, src []byte) ([]byte, error) { return append(dst, src...), nil })
	mask := kleenex.WithFunc("mask", func(dst, _ []byte) ([]byte, error) { return append(dst, "[host]"...), nil })
	log := workload.Named("clf2json").Input(inputSize)

	for _, call := range []string{"", "$json", "$lower"} {
		p := kleenex.MustCompile(`main := ("\"" ` + call + `(/[^ \n]+/) "\"" | /[ \n]/)*`)
		b.Run("words/"+cmp.Or(call, "plain"), func(b *testing.B) { stream(b, p, workload.Named("html_escape").Input(inputSize)) })
	}
	for mode, fate := range map[string]kleenex.OnReject{"stream": "", "lines": kleenex.FailLine} {
		for _, call := range []string{"", "$json", "$same", "$mask", "#host"} {
			src := strings.Replace(testkit.Read(b, "programs", "clf2json.kex"), `" word `, `" `+call+`(word) `, 1)
			p, matches := kleenex.MustCompile(src, same, mask, kleenex.WithLines(fate)), 0
			if call == "#host" {
				p = p.WithMatches(func(kleenex.Match) { matches++ })
			}
			b.Run(mode+"/"+cmp.Or(call, "plain"), func(b *testing.B) { stream(b, p, log) })
		}
	}
}
