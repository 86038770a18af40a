package gosrc_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/kxrun/kx/bench/workload"
	"github.com/kxrun/kx/codegen/gosrc"
	"github.com/kxrun/kx/codegen/gosrc/internal/batch"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/testkit"
	"github.com/kxrun/kx/internal/testkit/reference"
	"github.com/kxrun/kx/kleenex"
)

// conformance returns the cases with a good program, and checks that the others are refused.
func conformance(t *testing.T) (entries []entry) {
	for _, suite := range testkit.Names(t, "conformance", ".jsonl") {
		for _, c := range testkit.Cases(t, suite) {
			e := entry{
				Job: batch.Job{
					Source: c.Program, Files: c.Folder(), Metric: kleenex.Metric(c.Metric), Presets: c.Presets,
					Listen: c.Matches != nil, Inputs: [][]byte{c.Input},
				},
				suite: suite, name: c.Name,
			}
			if kleenex.Compile(c.Program, e.Options()...).Err() != nil {
				var bad *kleenex.CompileError
				_, err := gosrc.Compile(t.Context(), "P", c.Program, c.Config())
				require.ErrorAs(t, err, &bad, c.Name)
				if c.Verdict == testkit.Fails {
					require.Regexp(t, c.Says, err.Error(), c.Name)
				} else {
					require.Equal(t, c.BadLine, bad.Problems[0].Line, c.Name)
				}
				continue
			}
			require.NotEqual(t, testkit.BadProgram, c.Verdict, c.Name)
			// Matches and the messages of $fail are compared with the interpreter's, which package kleenex holds to the cases.
			if !e.Listen && c.Verdict != testkit.Fails {
				e.want = []reference.Result{{Output: c.Output, Rejected: c.Verdict == testkit.Rejected, Offset: c.RejectedAt}}
			}
			entries = append(entries, e)
		}
	}
	return entries
}

// random returns seeded programs. The passes that some go without leave more to buffers, tapes and tables.
func random() (entries []entry) {
	tunings := []config.Tuning{{}, {}, {Off: config.Symbolic}, {Off: config.Tables}, {AllTables: true}, {}, {Off: config.AllPasses}}
	generators := []*rapid.Generator[testkit.Sample]{
		testkit.Samples(testkit.Realistic(testkit.All), 4), testkit.Samples(testkit.Programs(testkit.All), 4),
		testkit.Samples(testkit.Programs(testkit.All|testkit.Libraries), 4),
	}
	for seed := *firstSeed; seed < *firstSeed+*randomPrograms; seed++ {
		sample := generators[seed%len(generators)].Example(seed)
		e := entry{
			Job:   batch.Job{Source: sample.Program, Metric: kleenex.Metric(sample.Metric), Presets: sample.Presets},
			suite: "seeded", name: fmt.Sprint(seed), tuning: tunings[seed%len(tunings)],
		}
		e.tuning.CompileBudget = 1000
		// A random program may not mention the register that is set.
		p := kleenex.Compile(e.Source, kleenex.WithMetric(e.Metric), kleenex.WithEngine(kleenex.EngineSimulate))
		maps.DeleteFunc(e.Presets, func(name, _ string) bool { return p.WithRegisters(map[string]string{name: ""}).Err() != nil })
		for _, trial := range sample.Trials {
			e.Inputs, e.want = append(e.Inputs, trial.Input), append(e.want, trial.Want)
		}
		// The interpreter judges matches, and which of two failures a stream meets first.
		if seed%len(generators) == 2 {
			e.Listen, e.want = true, nil
		}
		entries = append(entries, e)
	}
	return entries
}

// labelled returns programs with labels and $fail, heard and unheard. The long inputs keep labels undecided across blocks.
func labelled() (entries []entry) {
	long := strings.Repeat("ab 12\n", 30_000)
	for i, src := range []string{
		`import "std/text" main := text.search(~#number(text.integer) "#")`,
		`main := (#all((#n(/\d+/) | ~/[^;!\d]/)*) /;/ | ~/[^;!]*/ #end(/!/))*`,
		`main := (#late(~/[^;!]*/) /;/ | /[^;!]*/ ~$fail($unjson(/!/ "\\u00f8")))*`,
		`start: main >> second  main := (/\d/ "," | /./)*  second := (#pair(/\d,\d/) | /./)*`,
	} {
		for _, listen := range []bool{false, true} {
			entries = append(entries, entry{
				Job:   batch.Job{Source: src, Metric: kleenex.LCS, Listen: listen, Inputs: inputs("", "a 12\n3;", "1;\n22!", long+";"+long+"!")},
				suite: "labelled", name: fmt.Sprint(i, listen),
			})
		}
	}
	return entries
}

func inputs(texts ...string) (list [][]byte) {
	for _, text := range texts {
		list = append(list, []byte(text))
	}
	return list
}

// hostile returns programs whose texts and names look like Go, and some that use the host's functions.
func hostile() []entry {
	var everyByte strings.Builder
	for b := range 256 {
		fmt.Fprintf(&everyByte, `\x%02x`, b)
	}
	jobs := map[string]batch.Job{
		"texts": {
			Source: "main := (/a/ \"`\\\"); panic(1) /* */ // \\n//go:embed x\\n%s\\\\\" | /b/ \"\\uFEFF\\u202E\\u2028'\" | /c/ \"" + everyByte.String() + "\")*",
			Inputs: inputs("abcabc"),
		},
		"bytes":  {Source: `main := (/'"\\\x00\xff\n` + "`" + `\*\/x/ "'" | ~/'/ "\\" | ~/\\/ "\xff")*`, Inputs: inputs("'\"\\\x00\xff\n`*/x'\\", "'\"\\")},
		"names":  {Source: "start: func >> go-to\nfunc := (var@/a+/ !var !nil /b/)*\ngo-to := (ünï-code@/a/ !ünï-code)*", Presets: map[string]string{"nil": "a"}, Inputs: inputs("aab", "c", "")},
		"host":   {Source: `main := ($panic(/[a-z]*/) $upper(/[a-z0-9]*/) $json(/"/) /\n/)*`, Host: []string{"panic", "upper"}, Inputs: inputs("ab1c\"\n", "a1\"\n2\"\n")},
		"silent": {Source: `main := 1`, Inputs: inputs("", "a")},
	}
	return named("hostile", jobs)
}

// large returns programs with inputs that cross blocks, fill the output, and meet the limit.
func large(t *testing.T) []entry {
	const size = 300 << 10
	long := func(text string) string { return strings.Repeat(text, size/len(text)) }
	var registers, fields, writes strings.Builder
	for i := range 40 {
		fmt.Fprintf(&registers, `r%d@/[a-z]+/ ~/,+/ `, i)
		fmt.Fprintf(&fields, "%s,", strings.Repeat(string(rune('a'+i%26)), i+1))
		fmt.Fprintf(&writes, "!r%d ", 39-i)
	}
	jobs := map[string]batch.Job{
		"long span":       {Source: `main := (/[a-z]*b\n/ | ~/[a-z]*a\n/ "-")*`, Inputs: inputs("ab\n" + long("xy") + "b\n" + long("z") + "a\n" + long("q") + "b\nb\n?")},
		"span and gap":    {Source: `main := (r@/[a-z]+/ ~/ +/ s@/[0-9]+/ ~/-+/ !s !r /\n/)*`, Limit: 4096, Inputs: inputs("abc" + long(" ") + "12" + long("-") + "\nd 3-\n")},
		"undecided":       {Source: `main := /a*b/ | ~/a*c/`, Limit: 100 << 10, Inputs: inputs(long("a")+"b", long("a")[:size/5]+"b")},
		"full register":   {Source: `main := ([r += "12345678"] ~/a/)* !r`, Limit: 100 << 10, Inputs: inputs(long("a"), "aaa")},
		"shared limit":    {Source: "start: a >> a\na := r@/a*/ ~/b/ !r \"b\" /c*/ !r", Limit: 100 << 10, Inputs: inputs(long("a")[:size/4] + "b" + long("c"))},
		"expanding":       {Source: `main := (~/a/ "` + strings.Repeat("0123456789", 90) + `" | ~/b/ "` + strings.Repeat("x", 3000) + `" | /./)*`, Inputs: inputs(long("aaaaaaacb")[:5000])},
		"repeated writes": {Source: `main := r@/[a-z]*/ (/\./ !r "," !r)*`, Inputs: inputs(long("abc")+"...", "abc"+long("."), long("a")[:9000]+long(".")[:99])},
		"pipeline":        {Source: "start: a >> b >> a\na := (/a/ \"a\" | /[^a]/)*\nb := (~/aa/ \"b\" | /[c\\n]/)*", Inputs: inputs(long("aac\n"), long("ac\n")+"d")},
		"many marks":      {Source: "main := (" + registers.String() + writes.String() + `/\n/)*`, Inputs: inputs(long(fields.String() + "\n"))},
		"tape":            {Source: `main := ((r@/[a-z]/ s@$upper(!r !r) !s)* /1/ | /[a-z]*2/)*`, Inputs: inputs(long("abc")[:size/4]+"1"+long("d")[:size/16]+"2", strings.Repeat("abcdefghijklmnopqrstuvwxyz1xyz2", 500))},
		"reverse":         {Source: testkit.Read(t, "stress", "reverse.kex"), Inputs: inputs(long("abcdefg") + "\n")},
	}
	for _, w := range workload.All {
		input := w.Input(size)
		jobs[w.Name] = batch.Job{Source: testkit.Read(t, "programs", w.Name+".kex"), Inputs: [][]byte{input, input[:size/2+1], input[:1500]}}
	}
	entries := named("large", jobs)
	for _, e := range entries {
		if e.name == "redact" || e.name == "long span" || e.name == "strip_ansi" {
			e.name, e.tuning.AllTables = e.name+" by tables", true
			entries = append(entries, e)
		}
	}
	return entries
}

func named(suite string, jobs map[string]batch.Job) (entries []entry) {
	for _, name := range slices.Sorted(maps.Keys(jobs)) {
		job := jobs[name]
		job.Metric = kleenex.LCS
		entries = append(entries, entry{Job: job, suite: suite, name: name})
	}
	return entries
}
