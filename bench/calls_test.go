package bench

import (
	"bytes"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

// BenchmarkCalls runs programs with a call or a label, each in turns with the same program without.
func BenchmarkCalls(b *testing.B) {
	// $json changes about one word in twenty of the chat, and one in three of the log.
	log, chat := workload.Named("clf2json").Input(inputSize), workload.Named("irc").Input(inputSize)
	eachWord := func(call string) *kleenex.Program {
		return kleenex.MustCompile(`main := ("\"" ` + call + `(/[^ \n]+/) "\"" | /[ \n]/)*`)
	}
	for _, call := range []string{"$json", "$lower"} {
		b.Run("chat-words/"+call, func(b *testing.B) { inTurns(b, eachWord(""), eachWord(call), chat) })
		b.Run("log-words/"+call, func(b *testing.B) { inTurns(b, eachWord(""), eachWord(call), log) })
	}

	same := kleenex.WithFunc("same", func(dst, src []byte) ([]byte, error) { return append(dst, src...), nil })
	mask := kleenex.WithFunc("mask", func(dst, _ []byte) ([]byte, error) { return append(dst, "[host]"...), nil })
	tag := kleenex.WithFunc("tag", func(dst, src []byte) ([]byte, error) { return append(append(dst, "host="...), src...), nil })
	for mode, fate := range map[string]kleenex.OnReject{"stream": "", "lines": kleenex.FailLine} {
		eachLine := func(call string) *kleenex.Program {
			src := strings.Replace(testkit.Read(b, "programs", "clf2json.kex"), `" word `, `" `+call+`(word) `, 1)
			return kleenex.MustCompile(src, same, mask, tag, kleenex.WithLines(fate))
		}
		for _, call := range []string{"$json", "$same", "$mask", "$tag", "#unheard"} {
			b.Run(mode+"/"+call, func(b *testing.B) { inTurns(b, eachLine(""), eachLine(call), log) })
		}
		b.Run(mode+"/#heard", func(b *testing.B) {
			matches := 0
			inTurns(b, eachLine(""), eachLine("#heard").WithMatches(func(kleenex.Match) { matches++ }), log)
			require.Positive(b, matches)
		})
	}
}

// inTurns reports the best speed of two programs, and the second's as a multiple of the first's.
func inTurns(b *testing.B, plain, other *kleenex.Program, input []byte) {
	b.ReportAllocs()
	var r bytes.Reader
	best := [2]time.Duration{time.Hour, time.Hour}
	for b.Loop() {
		for i, p := range [...]*kleenex.Program{plain, other} {
			r.Reset(input)
			start := time.Now()
			require.NoError(b, p.Transform(&r, io.Discard))
			best[i] = min(best[i], time.Since(start))
		}
	}
	megabytes := float64(len(input)) / 1e6
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(megabytes/best[0].Seconds(), "plain-MB/s")
	b.ReportMetric(megabytes/best[1].Seconds(), "MB/s")
	b.ReportMetric(best[0].Seconds()/best[1].Seconds(), "x-plain")
}
