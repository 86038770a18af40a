package workbench

import (
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/kleenex"
)

func program(source string) Task { return Task{Mode: Kleenex, Program: source} }

func byLine(t Task, fate kleenex.OnReject) Task {
	t.Lines = fate
	return t
}

// shown is a run, with the texts of the boxes as the page has them.
type shown struct {
	Workbench
	Result
	texts map[Box]string
}

func show(t Task, input string) *shown {
	s := &shown{texts: t.texts()}
	s.Result = s.Run(t, input)
	s.texts[inputBox], s.texts[outputBox] = input, s.Output
	return s
}

func units(text string) []uint16 { return utf16.Encode([]rune(text)) }

// under joins with | the text under those marks of a box that have a class.
func (s *shown) under(marks []Mark, box Box, class string) string {
	var texts []string
	for _, m := range marks {
		if m.Box == box && m.Class == class {
			texts = append(texts, string(utf16.Decode(units(s.texts[box])[m.Start:m.End])))
		}
	}
	return strings.Join(texts, "|")
}

func TestPointing(t *testing.T) {
	const swap = `main := a@/\w+/ ~/,/ $upper(/\w+/) ";" !a`
	const pipeline = `start: one >> two  one := (~/a/ "bb" | /./)*  two := (~/c/ "C" | ~/b/ "B" | /./)*`
	pairs := Task{Mode: Replace, Pairs: []Pair{{`(a)(x)?`, "<$1>"}, {`(?P<n>\d)\Q+`, "${n}!"}}}
	for _, c := range []struct {
		task      Task
		input     string
		box       Box
		at        string
		read, out string
		caption   string
	}{
		{program(`main := (~/cat/ "dög" | /./)*`), "😀 cat cat", inputBox, "at", "cat", "dög", "main:"},
		{program(`main := (~/cat/ "dög" | /./)*`), "cat, cat", programBox, "ö", "cat|cat", "dög|dög", "and 1 more"},
		{program(swap), "ab,cd", inputBox, "b", "ab", "ab", ""},
		{program(swap), "ab,cd", outputBox, "D", "cd", "CD", ""},
		{program(swap), "ab,cd", programBox, "upper", "cd", "CD", ""},
		{program(`main := ([r += x] x@/\d/ | ~/./)* !r`), "-12-3", outputBox, "1", "12", "12", ""},
		{program(`main := pair /!/  pair := key "=" key  key := /\w/`), "ab!", programBox, "pair", "ab", "a=b", "pair:"},
		{program(`main := two(/a/) /b/  two(t) := t t`), "aab", inputBox, "a", "aa", "aa", "main › two:"},
		{program(`import "std/net" main := (net.ipv4 | ~/./)*`), "to 192.0.2.1.", inputBox, "0", "192.0.2.1", "192.0.2.1", "main › net.ipv4:"},
		{program(`import "std/net" main := (~net.ipv4 "ip" | /./)*`), "to 192.0.2.1.", programBox, "net.ipv4", "192.0.2.1", "ip", ""},
		{program(pipeline), "xaycz", inputBox, "a", "a", "BB", "one:"},
		{program(pipeline), "xaycz", outputBox, "C", "c", "C", "two:"},
		{byLine(program(`main := ~/\d/ "#" /\n/`), kleenex.SkipLine), "no\n1", outputBox, "#", "1", "#", ""},
		{byLine(program(`main := ~/\d/ "#" /\n/`), kleenex.PassLine), "no\n1\n", inputBox, "o", "no\n", "no\n", "no match"},
		{pairs, "a 1+ ax", inputBox, "+", "1+", "1!", "pattern 2:"},
		{pairs, "a 1+ ax", patternBox(0), "x", "a|ax", "<a>|<a>", "pattern 1:"},
		{byLine(Task{Mode: Replace, Pairs: []Pair{{`.$`, "!"}}}, kleenex.FailLine), "ab\ncd", templateBox(0), "!", "b|d", "!|!", ""},
	} {
		s := show(c.task, c.input)
		require.True(t, s.Ran, s.Problems)
		before, _, found := strings.Cut(s.texts[c.box], c.at)
		require.True(t, found, c)
		view := s.Point(Pointer{Box: c.box, Offset: len(units(before))})
		assert.Equal(t, []string{c.read, c.out}, []string{s.under(view.Marks, inputBox, "lit"), s.under(view.Marks, outputBox, "lit")}, c)
		assert.Contains(t, view.Caption, c.caption, c)
	}
}

func TestEachFindIsPairedWithItsMask(t *testing.T) {
	s := show(Task{Mode: Redact, Rules: `main := /badge / #badge(/\d+/)`}, `[a] 192.0.2.1] a@example.com 192.0.2.2 badge 7
{"card":4111111111111111,"to":"b@example.com"}
-----BEGIN PRIVATE KEY-----
Tm90QVJlYWxLZXlOb3RBUmVhbEtleU5vdEFSZWFsS2V5Tm90QVJlYWxLZXlOb3RB
Tm90QVJlYWxLZXlOb3RBUmVhbEtleU5vdEFSZWFsS2V5Tm90QVJlYWxLZXlOb3RC
-----END PRIVATE KEY-----
192.0.2.3`)
	lit := func(rule string) []string {
		marks := s.Point(Pointer{Rule: rule}).Marks
		return []string{s.under(marks, inputBox, "lit"), s.under(marks, outputBox, "lit"), s.under(marks, rulesBox, "lit around")}
	}
	assert.Equal(t, []string{"192.0.2.1|192.0.2.2|192.0.2.3", "[ip]|[ip]|[ip]", ""}, lit("ipv4"))
	assert.Equal(t, []string{"a@example.com|b@example.com", "[email]|[email]", ""}, lit("email"))
	assert.Equal(t, []string{"4111111111111111", `"[card]"`, ""}, lit("card"))
	assert.Equal(t, []string{"7", "[badge]", "#badge"}, lit("badge"))
	assert.Equal(t, 2, strings.Count(lit("private-key")[0], "Tm90QVJlYWxLZXlOb3RBUmVhbEtleU5vdEFSZWFsS2V5Tm90QVJlYWxLZXlOb3R"))
}

func TestFeeding(t *testing.T) {
	for _, c := range []struct {
		task            Task
		fed, rest       string
		held, unwritten string
		caption         string
	}{
		{program(`main := (~/cat/ "dog" | /./)*`), "a ca", "t!", "ca", "dog!", `"ca" would follow`},
		{program(`main := (~/cat/ "dog" | /./)*`), "a ca", "r!", "ca", "car!", `Held back: "ca"`},
		{program(`main := (~/cat/ "dog" | /./)*`), "a cat", "!", "", "!", "Nothing is held back"},
		{program(`main := (~/x/ ~/a+b/ | /./)*`), "-xaa", "ab-", "xaa", "-", ""},
		{program(`main := (~/#[^\n]*\n/ | /[^#]/)*`), "a#b", "c\nd", "", "d", "Nothing is held back"},
		{program(`main := a@/\w+/ ~/,/ /\w+/ /;/ !a`), "ab,cd", ";", "ab", ";ab", ""},
		{program(`start: a >> b  a := (~/1/ "x" | /./)*  b := (~/xyz/ "!" | /./)*`), "é1y", "z", "1y", "!", ""},
		{byLine(program(`main := /\d+\n/`), kleenex.SkipLine), "1\n23", "\n", "23", "23\n", ""},
		{program(`main := /ab/`), "ax", "b", "", "", "failed"},
		{Task{Mode: Replace, Pairs: []Pair{{"abc", "-"}}}, "xab", "cx", "ab", "-x", ""},
		{Task{Mode: Redact}, "(192.0.", "2.1)", "192.0.", "[ip])", ""},
		{program(`main := /.*/`), "", "", "", "", "Read 0 of 0"},
	} {
		s := show(c.task, c.fed+c.rest)
		view := s.Feed(len(c.fed))
		assert.Equal(t, []string{c.held, c.rest, c.unwritten},
			[]string{s.under(view.Marks, inputBox, "held"), s.under(view.Marks, inputBox, "to-come"), s.under(view.Marks, outputBox, "to-come")}, c)
		assert.Contains(t, view.Caption, c.caption, c)
	}
}

func TestProblemsHaveTheirPlaces(t *testing.T) {
	for _, c := range []struct {
		task        Task
		input       string
		box         Box
		under, says string
	}{
		{program("main := \"日本\"\t名前x /a/"), "", programBox, "名前x", "not defined"},
		{program("main := " + strings.Repeat("/a/ ", 50) + "oops /b/"), "", programBox, "oops", "not defined"},
		{program("main := ("), "", programBox, "", "expected"},
		{program("main := /a{9999999}/"), "", programBox, "9", "beyond this limit"},
		{program(""), "", programBox, "", "main"},
		{program(`main := /é+\n/`), "ééx", inputBox, "x", "rejected"},
		{program(`main := /a\n/`), "a", inputBox, "", "no newline"},
		{program(`main := /cat/`), "a cat", inputBox, "a", "the whole input"},
		{program(`start: a >> b  a := /.*/  b := /x/`), "y", outputBox, "", "stage 2"},
		{program(`main := /.*/`), strings.Repeat("a", mostInput+1), inputBox, "", "longer than"},
		{program(`main := (/a/ | b)*  b := /b/`), strings.Repeat("ab", mostMarks), outputBox, "", "only the start"},
		{Task{Mode: Kleenex, Program: "main := !r", Registers: []string{"r"}}, "", "", "", "name=value"},
		{Task{Mode: Replace, Pairs: []Pair{{"a", ""}, {`b\y`, ""}}}, "", patternBox(1), `\y`, "escape"},
		{Task{Mode: Replace, Pairs: []Pair{{"a", ""}, {"ab", ""}}}, "", patternBox(1), "ab", "never win"},
		{Task{Mode: Redact, Rules: "main := oops"}, "", rulesBox, "oops", "not defined"},
		{Task{Mode: Redact, Rules: "main := #a(/a/)  b := /b/"}, "", rulesBox, "b", "never used"},
	} {
		s := show(c.task, c.input)
		require.Len(t, s.Problems, 1, c.task)
		p := s.Problems[0]
		assert.Equal(t, c.box, p.Box, c.task)
		assert.Equal(t, c.under, s.under([]Mark{p.Mark}, c.box, p.Class), c.task)
		assert.Contains(t, p.Message+p.Hint, c.says)
	}
}

// A user passes through each prefix of a program while typing it.
func TestMarksStayWithinTheirBoxes(t *testing.T) {
	const source = `import "std/text" start: a >> b
a := (r@/é+/ ~/,/ $upper(text.quoted) !r | #l(/x/<1>) | /[^!]/)* b := /[^?]*/ // 😀`
	for end := range source + " " {
		for _, task := range []Task{program(source[:end]), byLine(program(source[:end]), kleenex.SkipLine)} {
			s := show(task, "é,\"q\" x\n?\n😀!")
			marks := append(Highlight(task), s.Colours...)
			for _, p := range s.Problems {
				marks = append(marks, p.Mark)
			}
			for box, text := range s.texts {
				for offset := range len(text) + 2 {
					marks = append(marks, s.Point(Pointer{Box: box, Offset: offset}).Marks...)
				}
			}
			for n := range s.InputSize + 1 {
				marks = append(marks, s.Feed(n).Marks...)
			}
			for _, m := range marks {
				require.True(t, 0 <= m.Start && m.Start <= m.End && m.End <= len(units(s.texts[m.Box])), "%v in %q", m, source[:end])
			}
		}
	}
}

func BenchmarkKeystroke(b *testing.B) {
	input := strings.Repeat("2026-03-09 user@example.com sent 1234567 bytes from 192.0.2.1\n", 16)
	for name, task := range map[string]Task{
		"kleenex": program(`import "std/net" main := (~net.ipv4 "[ip]" | /\b\d{1,3}/ ("," /\d{3}/)+ /\b/ | /./)*`),
		"redact":  {Mode: Redact},
	} {
		b.Run(name+"/program", func(b *testing.B) {
			for b.Loop() {
				new(Workbench).Run(task, input)
			}
		})
		b.Run(name+"/input", func(b *testing.B) {
			s := show(task, input)
			for b.Loop() {
				s.Run(task, input)
			}
		})
	}
}
