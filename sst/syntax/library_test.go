package syntax

import (
	"fmt"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
)

var libraryFiles = map[string]string{
	"lib.kex":    "digit := _d\n_d := /[0-9]/\nset := r@digit !r\ntwice(t) := t t\nloop(t) := t loop(t) /x/ | 1",
	"two.kex":    "start: a >> a\na := r@/./ !r",
	"broken.kex": "x := 1\ny := (",
	"a.kex":      `import "b.kex" x := 1`,
	"b.kex":      "\n" + `import "a.kex" x := 1`,
	"user.kex":   `import "lib.kex" set := lib.set`,
	"2nd.kex":    "x := 1",
}

func withFiles(files map[string]string) *config.Config {
	c, fsys := defaults(), fstest.MapFS{}
	for name, text := range files {
		fsys[name] = &fstest.MapFile{Data: []byte(text)}
	}
	c.Name, c.Imports = "p.kex", fsys
	return c
}

func TestLibraryMessages(t *testing.T) {
	for _, c := range [][2]string{
		{`import "lib.kex" main := lib._d`, `p.kex:1:26: rule "lib._d" is private to its file (a name that starts with _ cannot be used from another file)`},
		{`import "lib.kex" main := lib.digti`, `p.kex:1:26: rule "lib.digti" is not defined (did you mean "lib.digit"?)`},
		{`import "lib.kex" main := digit`, `p.kex:1:26: rule "digit" is not defined (did you mean "lib.digit"?)`},
		{`import "lib.kex" start: lib`, `p.kex:1:25: import "lib" has no rule "main" and no pipeline (it has lib.digit, lib.set, lib.twice, lib.loop)`},
		{`import "two.kex" main := two`, `p.kex:1:26: import "two" is a pipeline, which cannot be part of a term (put it after yours: start: mine >> two)`},
		{`import "two.kex"`, `p.kex:1:1: the program has no rules (to run an import as it is, add "start: two")`},
		{`import "broken.kex" main := broken.z`, `broken.kex:2:7: expected a term, found the end of the program`},
		{`import "a.kex" main := a.x`, `b.kex:2:8: the imports form a cycle (the cycle is a.kex -> b.kex -> a.kex)`},
		{`import "lib" main := lib.x`, `p.kex:1:8: cannot import "lib": file does not exist (a path starts from the folder of the importing file, and includes the file's extension)`},
		{`import "net" main := net.ipv4`, `p.kex:1:8: cannot import "net": file does not exist (did you mean "std/net"?)`},
		{`import "std/net.kex" main := 1`, `p.kex:1:8: cannot import "std/net.kex": the standard library has no such file (did you mean "std/net"?)`},
		{`import "2nd.kex" main := 1`, `p.kex:1:8: "2nd" cannot be the name of an import (give it one: import lib "2nd.kex")`},
		{`import "lib.kex" import lib "two.kex" main := 1`, `p.kex:1:18: two imports are named "lib" (give this one another name: import other "two.kex")`},
		{`main := net.ipv4`, `p.kex:1:9: there is no import named "net" (start the file with: import "std/net")`},
		{"main := 1\nimport \"lib.kex\"", `p.kex:2:1: rule "import" is not defined (imports must come first, before the pipeline and the rules)`},
		{`import "lib.kex" main := lib.r@/a/`, `p.kex:1:26: a register of another file cannot be set from here (each file has its own registers)`},
		{`import "lib.kex" main := lib.twice`, `p.kex:1:26: rule "lib.twice" takes 1 argument, not 0 (it is defined as twice(t))`},
		{`import "lib.kex" main := lib.loop(/a/)`, `lib.kex:5:14: rule "loop" recurs before the end of a sequence, so the program is not regular ` +
			`(in the call of lib.loop at p.kex:1:26) (the cycle is lib.loop -> lib.loop; a rule may recur only as the last thing that it does)`},
		{"main := f(1, 1) f := 1", `p.kex:1:12: expected a term, found "," (a comma only separates the arguments of a rule that has parameters)`},
		{"main := lisst(1, 1) list(a, b) := a b", `p.kex:1:9: rule "lisst" is not defined (did you mean "list"?)`},
		{"main := 1 f(item) := itme", `p.kex:1:22: rule "itme" is not defined (did you mean "item"?)`},
		{"main := 1 f(a, a) := a", `p.kex:1:16: two parameters are named "a"`},
		{"main(t) := t", `p.kex:1:1: rule "main" cannot have parameters (nothing would give it arguments)`},
		{"main := f(/a/, /b/) f(a, b) := a f(b, a) | 1", `p.kex:1:34: rule "f" recurs with other arguments, so it would expand for ever ` +
			`(in the call of f at p.kex:1:9) (a rule may recur only with its own parameters, unchanged: f(a, b))`},
		{"main := 1 f(t) := f(t t)", `p.kex:1:19: rule "f" recurs with other arguments, so it would expand for ever ` +
			`(a rule may recur only with its own parameters, unchanged: f(t))`},
		{"main := #x(/a/ main) | 1", `p.kex:1:16: rule "main" recurs inside a label, so the program is not regular ` +
			`(the cycle is main -> main; a rule may recur only as the last thing that it does)`},
		{"main := #x /a/", `p.kex:1:9: expected a term, found "#" (a label is written as #name(term), and a comment starts with //)`},
	} {
		_, err := Parse(c[0], withFiles(libraryFiles))
		var bad *fault.CompileError
		require.ErrorAs(t, err, &bad, c[0])
		require.Len(t, bad.Problems, 1, "%v", err)
		p := bad.Problems[0]
		got := fmt.Sprintf("%s:%d:%d: %s", p.File, p.Line, p.Column, p.Message)
		if p.Hint != "" {
			got += " (" + p.Hint + ")"
		}
		assert.Equal(t, c[1], got)
	}
}

func TestRegistersAreNamedFromTheirStage(t *testing.T) {
	p, err := Parse(`import "user.kex" import "lib.kex" import "two.kex"
		start: main >> two
		main := lib.twice(mine@/a/) user.set lib.set`, withFiles(libraryFiles))
	require.NoError(t, err)
	captures := map[string][]string{}
	for _, rule := range p.Rules {
		for n := range rule.Body.All() {
			if n.Op == Capture {
				captures[rule.Name] = append(captures[rule.Name], n.Text)
			}
		}
	}
	assert.Equal(t, map[string][]string{"lib.twice": {"mine", "mine"}, "lib.set": {"lib.r"}, "two.a": {"r"}}, captures)
	assert.Len(t, p.Imports, 3, "a file that two others import is read once")
}

func TestPlacesLeadBackToTheirFileAndCall(t *testing.T) {
	p, err := Parse("import \"lib.kex\"\nmain := f(/a/)\nf(t) := lib.twice(t /b/)", withFiles(libraryFiles))
	require.NoError(t, err)
	body := p.Rules[len(p.Rules)-1].Body
	assert.Equal(t, "lib.kex:4:13", p.Location(int(body.Pos)))
	assert.Equal(t, "p.kex:2:11", p.Location(int(body.Sub[0].Sub[0].Pos)))
	assert.Equal(t, "x (in the call of lib.twice at p.kex:3:9, reached from p.kex:2:9)", p.Problem(int(body.Pos), int(body.End), "x", "").Message)
}

func TestLimitsCountImportsAndExpansion(t *testing.T) {
	chain := func(n int, format string) string {
		var src strings.Builder
		for i := range n {
			fmt.Fprintf(&src, format+"\n", i, i+1)
		}
		return fmt.Sprintf("main := f0(/a/)\n%sf%d(t) := t", &src, n)
	}
	files := map[string]string{"big.kex": "x := 1" + strings.Repeat(" ", 600), "p0.kex": "main := 1"}
	for i := range 40 {
		files[fmt.Sprintf("p%d.kex", i+1)] = fmt.Sprintf(`import p "p%d.kex" start: p >> p`, i)
	}
	for name, c := range map[string]struct {
		src    string
		limits config.Limits
		want   fault.Limit
	}{
		"an argument doubles":  {src: chain(60, "f%d(t) := f%d(t t)"), want: fault.MaxTransducer},
		"calls double":         {src: chain(60, `f%d(t) := f%d(t "a") f%[2]d(t "b")`), want: fault.MaxTransducer},
		"an argument deepens":  {src: chain(600, "f%d(t) := f%d(~~t)"), want: fault.MaxNesting},
		"calls go deep":        {src: chain(1100, "f%d(t) := f%d(t)"), want: fault.MaxNesting},
		"a pipeline doubles":   {src: `import p "p40.kex" start: p`, want: fault.MaxTransducer},
		"imports go deep":      {`import p "p12.kex" start: p`, config.Limits{Nesting: 10}, fault.MaxNesting},
		"the sources add up":   {`import "big.kex" main := 1` + strings.Repeat(" ", 600), config.Limits{Source: 1000}, fault.MaxSource},
		"the standard library": {`import "std/net" main := 1`, config.Limits{Source: 1000}, fault.MaxSource},
	} {
		t.Run(name, func(t *testing.T) {
			settings := withFiles(files)
			settings.Limits = config.New(func(all *config.Config) { all.Limits = c.limits }).Limits
			_, err := Parse(c.src, settings)
			var exceeded *fault.LimitError
			require.ErrorAs(t, err, &exceeded)
			assert.Equal(t, c.want, exceeded.Limit)
			assert.Positive(t, exceeded.Line)
		})
	}
}
