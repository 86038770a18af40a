package testkit

import (
	"fmt"
	"slices"
	"strings"

	"pgregory.net/rapid"
)

// Features says which parts of the language a random program may use, beyond
// texts, regexes, rules, choice, repetition and muting.
type Features uint

// The features.
const (
	Registers   Features = 1 << iota
	Pipelines            // of two or three stages
	UTF8                 // characters above ASCII, and classes of them
	Flags                // (?i), (?u) and \p{…}
	LookAround           // with \b, ^, $ and their kin
	Functions            // the built-in ones
	Approximate          // t<k>
	Labels
	Parameters // rules with parameters, and those of std/text
	Failures   // $fail

	Core      = Registers | Pipelines | UTF8
	All       = Approximate<<1 - 1
	Libraries = Labels | Parameters | Failures // not part of All, as not every test can follow them
)

// Programs generates the source of valid programs of any shape. Their registers are p, q and r.
func Programs(features Features) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		return (&writer{dice: dice{t}, features: features}).program()
	})
}

// writer writes one random program.
type writer struct {
	dice
	features   Features
	rules      []string // definitions so far; rule i is named ri
	templates  []string // the same for those with parameters, which are named fi
	callable   int      // how many of them are small enough to call
	inLook     bool
	parameters []string // of the rule being written
}

// may is true once in n times if the feature is allowed.
func (w *writer) may(feature Features, n int) bool { return w.features&feature != 0 && w.oneIn(n) }

func (w *writer) several(least, most int, separator string, part func() string) string {
	parts := make([]string, w.between(least, most))
	for i := range parts {
		parts[i] = part()
	}
	return strings.Join(parts, separator)
}

func (w *writer) define(body string) string {
	name := fmt.Sprint("r", len(w.rules))
	w.rules = append(w.rules, name+" := "+body)
	return name
}

// defineWithParameters defines a rule with two parameters, which may call itself.
func (w *writer) defineWithParameters(body func() string) string {
	outer := w.parameters
	w.parameters = []string{"first", "second"}
	term := body()
	w.parameters = outer
	name := fmt.Sprint("f", len(w.templates))
	if w.oneIn(3) {
		term += " " + name + "(first, second) | second"
	}
	w.templates = append(w.templates, name+"(first, second) := "+term)
	return name
}

func (w *writer) program() string {
	for range w.below(3) {
		w.helper()
		w.callable = len(w.rules)
	}
	head := "main := " + w.stage(false)
	if w.may(Pipelines, 8) {
		head = "start: main >> " + w.several(1, 2, " >> ", func() string { return w.define(w.stage(!w.oneIn(4))) }) + "\n" + head
	}
	if w.features&Parameters != 0 {
		head = "import \"std/text\"\n" + head
	}
	return strings.Join(slices.Concat([]string{head}, w.rules, w.templates), "\n")
}

// helper defines a rule, or two that call each other in tail position.
func (w *writer) helper() {
	self, other := fmt.Sprint("r", len(w.rules)), fmt.Sprint("r", len(w.rules)+1)
	recursive := func(callee string) string {
		again, stop := w.term(1)+" "+w.pick("", "", "", "~")+callee+w.pick("", "", "?"), w.term(1)
		if w.oneIn(4) {
			return stop + " | " + again
		}
		return again + " | " + stop
	}
	switch w.below(5) {
	case 3:
		w.define(recursive(self))
	case 4:
		w.define(recursive(other))
		w.define(recursive(self))
	default:
		w.define(w.term(2))
	}
}

func (w *writer) stage(total bool) string {
	body := w.term(w.between(1, 4))
	switch form := w.below(5); {
	case total || form == 1 || form == 2:
		body = "(" + body + " | /./)*"
	case form == 3:
		body = "(" + body + ")*"
	case form == 4:
		body = "(" + body + ` /\n/ | "!" /[^\n]*\n/)*`
	}
	if w.may(Registers, 2) {
		body += " !p !q"
	}
	return body
}

func (w *writer) term(depth int) string {
	if depth == 0 {
		return w.leaf()
	}
	sub := func() string { return w.term(w.between(max(depth-2, 0), depth-1)) }
	switch {
	case w.may(Labels, 4):
		return "#" + w.pick("x", "y") + "(" + sub() + ")"
	case w.may(Failures, 30):
		return "$fail(" + sub() + ")"
	case w.may(Parameters, 20):
		return "text.list(" + sub() + ", " + w.leaf() + ")"
	case w.may(Parameters, 8):
		return w.defineWithParameters(sub) + "(" + sub() + ", " + sub() + ")"
	case w.may(Registers, 8):
		return w.register() + "@(" + sub() + ")"
	case w.may(Functions, 16):
		return "$" + w.pick("upper", "lower", "json", "sha256") + "(" + sub() + ")"
	case w.may(Approximate, 20):
		return "(" + w.term(min(depth-1, 1)) + ")" + w.pick("<1>", "<1>", "<1>", "<2>", "<0>")
	}
	switch w.below(9) {
	case 0, 1, 2:
		return w.several(2, 3, " ", sub)
	case 3, 4, 5:
		return "(" + w.several(2, 3, " | ", sub) + ")"
	case 6:
		return "~(" + sub() + ")"
	}
	return "(" + sub() + ")" + w.repetition()
}

func (w *writer) repetition() string {
	return w.pick("*", "*", "*", "+", "+", "?", "?", "{2}", "{1,3}", "{,2}", "{2,}", "{1}", "{0}")
}

func (w *writer) register() string { return w.pick("p", "p", "q", "q", "r") }

func (w *writer) text() string {
	return w.pick(`"X"`, `"Y"`, `"a"`, `"<>"`, `"\n"`, `""`, `"\xff"`, `"a text of more than thirty-two bytes"`)
}

func (w *writer) leaf() string {
	switch {
	case w.parameters != nil && w.oneIn(2):
		return w.pick(w.parameters...)
	case w.may(Registers, 10):
		return "!" + w.register()
	case w.may(Registers, 14):
		return "[" + w.register() + w.pick(" <- ", " += ") + w.several(0, 2, " ", func() string {
			return w.pick(w.text(), w.register())
		}) + "]"
	case w.callable > 0 && w.oneIn(4):
		return fmt.Sprint("r", w.below(w.callable))
	case w.oneIn(4):
		return w.text()
	case w.oneIn(24):
		return "1"
	}
	return w.pick("", "", "~") + "/" + w.regex(w.below(3)) + "/"
}

func (w *writer) regex(depth int) string {
	if depth == 0 {
		return w.atom()
	}
	sub := func() string { return w.regex(w.below(depth)) }
	switch w.below(10) {
	case 0, 1, 2:
		return w.several(2, 3, "", sub)
	case 3, 4:
		return "(" + w.several(2, 3, "|", sub) + w.pick(")", ")", ")", "|)")
	case 5:
		return "$(" + sub() + ")$"
	}
	return "(?:" + sub() + ")" + w.repetition() + w.pick("", "", "", "?")
}

func (w *writer) atom() string {
	switch {
	case w.may(LookAround, 10), w.inLook && w.oneIn(5):
		return w.pick(`\b`, `\b`, `\B`, `^`, `(?:$)`, `\A`, `\z`)
	case !w.inLook && w.may(LookAround, 10):
		w.inLook = true
		defer func() { w.inLook = false }()
		return w.pick("(?=", "(?!", "(?<=", "(?<!") + w.regex(w.below(2)) + ")"
	case w.may(UTF8, 16):
		return w.pick("æ", "[aæø]", "[^aæ]", "[а-я]", `\u20ac`, `[\x{1f600}-\x{1f64f}€]`, `\xc3`, `[\x80-\xff]`)
	case w.may(Flags, 16):
		return w.pick("(?i:a)", "(?i:ab)", "(?i:k)", "(?i:æ)", "(?i:[^a])", "(?u:.)", "(?u:[^a])", `\p{Greek}`, `\P{Cyrillic}`)
	case w.oneIn(100):
		return `[^\x00-\xff]`
	}
	return w.pick("a", "b", "c", "a", "b", "ab", "abc", "ba", "aa", "[ab]", "[bc]", "[^a]", ".", ";", `\n`, " ",
		"a+", "[ab]*", "[a-c]+", `[^;]*;`, `[^\n]*\n`, `\d+`, `\w`)
}
