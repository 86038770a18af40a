package bench

import (
	"bytes"
	"io"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/kleenex"
)

const inputSize = 8 << 20

func compile(tb testing.TB, folder, name string, opts ...kleenex.Option) *kleenex.Program {
	p := kleenex.Compile(testkit.Read(tb, folder, name+".kex"), opts...)
	require.NoError(tb, p.Err())
	return p
}

// stream measures Transform from memory, including the copy that a read makes.
func stream(b *testing.B, p *kleenex.Program, input []byte) {
	b.SetBytes(int64(len(input)))
	b.ReportAllocs()
	var r bytes.Reader
	for b.Loop() {
		r.Reset(input)
		if err := p.Transform(&r, io.Discard); err != nil {
			b.Fatal(err)
		}
	}
}

func eachWorkload(b *testing.B, run func(b *testing.B, w workload.Workload)) {
	for _, w := range workload.All {
		b.Run(w.Name, func(b *testing.B) { run(b, w) })
	}
}

func BenchmarkTransform(b *testing.B) {
	eachWorkload(b, func(b *testing.B, w workload.Workload) { stream(b, compile(b, "programs", w.Name), w.Input(inputSize)) })
}

func BenchmarkInterp(b *testing.B) {
	eachWorkload(b, func(b *testing.B, w workload.Workload) {
		stream(b, compile(b, "programs", w.Name, kleenex.WithEngine(kleenex.EngineInterp)), w.Input(inputSize))
	})
}

func BenchmarkClumsy(b *testing.B) {
	for _, name := range testkit.Names(b, "clumsy", ".kex") {
		for _, folder := range []string{"programs", "clumsy"} {
			b.Run(name+"/"+folder, func(b *testing.B) { stream(b, compile(b, folder, name), workload.Named(name).Input(inputSize)) })
		}
	}
}

func BenchmarkCompile(b *testing.B) {
	eachWorkload(b, func(b *testing.B, w workload.Workload) {
		src := testkit.Read(b, "programs", w.Name+".kex")
		for b.Loop() {
			if err := kleenex.Compile(src).Err(); err != nil {
				b.Fatal(err)
			}
		}
	})
}

// records cuts input into records of whole lines that average about 200 bytes. A long line is cut into several.
func records(input []byte) [][]byte {
	const size = 200
	var all [][]byte
	var record []byte
	for line := range bytes.Lines(input) {
		if len(line) > 4*size {
			line = append(line[:size-1:size-1], '\n')
		}
		record = append(record, line...)
		if len(record)+len(line)/2 >= size {
			all, record = append(all, record), nil
		}
	}
	return all
}

// BenchmarkAppend runs each program on records, and beside that on the same memory as one stream.
func BenchmarkAppend(b *testing.B) {
	eachWorkload(b, func(b *testing.B, w workload.Workload) {
		p, records := compile(b, "programs", w.Name), records(w.Input(inputSize))
		joined := slices.Concat(records...)
		for i, rest := 0, joined; i < len(records); i++ {
			records[i], rest = rest[:len(records[i])], rest[len(records[i]):]
		}
		b.Run("stream", func(b *testing.B) { stream(b, p, joined) })
		b.Run("records", func(b *testing.B) { appendEach(b, p, records) })
	})
}

func appendEach(b *testing.B, p *kleenex.Program, records [][]byte) {
	b.SetBytes(int64(len(slices.Concat(records...))))
	b.ReportAllocs()
	out := make([]byte, 0, 16<<10)
	for b.Loop() {
		for _, record := range records {
			_, err := p.Append(out, record)
			if err != nil {
				b.Fatal(err)
			}
		}
	}
}

func BenchmarkLines(b *testing.B) {
	input := workload.Named("clf2json").Input(inputSize)
	b.Run("plain", func(b *testing.B) { stream(b, compile(b, "programs", "clf2json"), input) })
	b.Run("lines", func(b *testing.B) {
		stream(b, compile(b, "programs", "clf2json", kleenex.WithLines(kleenex.FailLine)), input)
	})
}

// BenchmarkPipeline reports the time of two stages together, and of each on its own input.
func BenchmarkPipeline(b *testing.B) {
	const rules = `
		strip := (~/\x1b\[[0-9;]*[A-Za-z]/ | /./)*
		quote := (~/:/ "&#58;" | ~/</ "&lt;" | /./)*`
	input := workload.Named("strip_ansi").Input(inputSize)
	first := kleenex.MustCompile("start: strip" + rules)
	between, err := first.Append(nil, input)
	require.NoError(b, err)
	b.Run("first", func(b *testing.B) { stream(b, first, input) })
	b.Run("second", func(b *testing.B) { stream(b, kleenex.MustCompile("start: quote"+rules), between) })
	b.Run("both", func(b *testing.B) { stream(b, kleenex.MustCompile("start: strip >> quote"+rules), input) })
}

func TestWorkloadsAgreeOnEveryEngineAndInEveryStyle(t *testing.T) {
	clumsy := testkit.Names(t, "clumsy", ".kex")
	for _, w := range workload.All {
		t.Run(w.Name, func(t *testing.T) {
			input := w.Input(300 << 10)
			want, err := compile(t, "programs", w.Name, kleenex.WithEngine(kleenex.EngineSimulate)).Append(nil, input)
			require.NoError(t, err)
			programs := []*kleenex.Program{
				compile(t, "programs", w.Name), compile(t, "programs", w.Name, kleenex.WithEngine(kleenex.EngineInterp)),
			}
			if slices.Contains(clumsy, w.Name) {
				programs = append(programs, compile(t, "clumsy", w.Name))
			}
			for i, p := range programs {
				var got bytes.Buffer
				require.NoError(t, p.Transform(bytes.NewReader(input), &got))
				require.True(t, bytes.Equal(want, got.Bytes()), "program %d", i)
			}
			if info := programs[0].Info(); info.Engine == kleenex.EngineNative {
				require.True(t, info.Complete)
			}
		})
	}
}

// BenchmarkExamples runs programs that were written to be thorough rather than fast.
func BenchmarkExamples(b *testing.B) {
	for _, c := range [][2]string{
		{"redact", "redact"}, {"redact-hash", "redact"}, {"strip-ansi", "strip_ansi"}, {"clf2json", "clf2json"},
		{"csv-columns", "csv_cut"}, {"csv2json", "csv_cut"}, {"json2sql", "json2sql"}, {"thousands", "thousands"},
	} {
		b.Run(c[0], func(b *testing.B) { stream(b, compile(b, "../examples", c[0]), workload.Named(c[1]).Input(inputSize)) })
	}
}
