package testkit

import (
	"fmt"
	"strings"

	"pgregory.net/rapid"
)

// Realistic generates the source of programs in the shapes that people write,
// which are those that the compiler has fast paths for. Their registers are p, q and r.
func Realistic(features Features) *rapid.Generator[string] {
	return rapid.Custom(func(t *rapid.T) string {
		w := &writer{dice: dice{t}, features: features}
		shapes := []func() string{w.searchAndReplace, w.delimited, w.fixedWidth, w.byteMap, w.lateChoice, w.tokens}
		if features&Registers != 0 {
			shapes = append(shapes, w.reordering, w.accumulating)
		}
		src := "main := " + shapes[w.below(len(shapes))]()
		if w.may(Pipelines, 12) {
			src = "start: main >> second\n" + src + "\nsecond := " + w.searchAndReplace()
		}
		return src
	})
}

func (w *writer) constant() string {
	const long = `{\"key\":\"a constant that is longer than two vectors of thirty-two bytes each\",\"n\":`
	return `"` + w.pick("X", ",", `\t`, "<b>", "&amp;", "<secret>", "nine byte", "seventeen bytes..", long[:40], long) + `"`
}

// treated returns a term that reads as the regex does, and keeps, drops, replaces or wraps it.
func (w *writer) treated(regex string) string {
	term := "/" + regex + "/"
	if w.may(Functions, 10) {
		return "$" + w.pick("upper", "json", "sha256") + "(" + term + ")"
	}
	switch w.below(7) {
	case 2, 3:
		return "~" + term
	case 4:
		return "~" + term + " " + w.constant()
	case 5:
		return w.constant() + " " + term
	case 6:
		return w.constant() + " " + term + " " + w.constant()
	}
	return term
}

func (w *writer) searchAndReplace() string {
	return "(" + w.several(1, 4, " | ", func() string {
		pattern := w.pick("&", "<", "cat", "category", "password=", `\r\n`, " +", "[0-9]+", `[a-z]+@[a-z]+(\.[a-z]+)+`,
			`[0-9]{1,3}(\.[0-9]{1,3}){3}`, `\x1b\[[0-9;]*m`, "<[^>]*>", `"[^"\n]*"`, "[0-9a-f]{12}", "<!--.*?-->",
			"[act]attacag|ctgtaat[agt]", "aabaab|babbaab", `[\x80-\xff]+`)
		switch {
		case w.may(LookAround, 4):
			pattern = w.pick(`\b`, "^", "(?<==)", "") + pattern + w.pick(`\b`, "$", `(?!\d)`, "")
		case w.may(Flags, 6):
			pattern = "(?i)" + pattern
		case w.may(UTF8, 12):
			pattern = "[æøå€]+"
		case w.may(Approximate, 12):
			return "~/colour/<1> " + w.constant()
		}
		return w.treated(pattern)
	}) + " | " + w.pick("/./", "/./", "/./", "/./", "~/./", `/[^\x00]/`) + ")*"
}

// field returns a regex for a field that ends before the separator or a newline.
func (w *writer) field(separator string) string {
	rest := "[^" + separator + `\n]`
	return w.pick(rest+"*", rest+"*", rest+"*", rest+"+", "[0-9]+", "[A-Za-z0-9_.-]+",
		"[A-Za-z]+", "[a-z]{1,12}", "[0-9a-f]{2,40}", `[a-z0-9]+(\.[a-z]+)*`, `"([^"\\\n]|\\.)*"`)
}

func (w *writer) separator() string { return w.pick(",", `\t`, " ", ";") }

func (w *writer) records(record string) string {
	return "(" + record + w.pick(` /\n/`, ` /\n/`, ` ~/\r?\n/`, ` ~/\r/ /\n/`) + w.pick("", "", "", ` | "bad: " /[^\n]*\n/`, ` | ~/[^\n]*\n/`) + ")*"
}

func (w *writer) delimited() string {
	separator := w.separator()
	record := w.treated(w.field(separator)) + " " + w.several(1, 6, " ", func() string {
		return w.treated(separator+w.pick("", "", "", `[ \t]*=`)) + " " + w.treated(w.field(separator))
	})
	if w.oneIn(4) {
		record += " (" + w.treated(separator) + " " + w.treated(w.field(separator)) + ")*"
	}
	return w.records(record)
}

func (w *writer) fixedWidth() string {
	return w.records(w.several(2, 8, " ", func() string {
		return w.treated(w.pick("[0-9]{2}", "[0-9]{4}", "-", ":", "T", "0[1-9]|1[0-2]", "[A-Z]{3}", "[0-9a-f]{8}", ".{5}",
			`"timestamp":`, "a keyword that is longer than a vector", "[a-z]{17}", `[^\n]{33}`, "Z|[+-][0-9]{2}",
			"true|false|null", "Z|[+-]([01][0-9]|2[0-3])", "0[1-9]|[12][0-9]|3[01]", "a[1-3]|b[02]", "[0-9]{1,3}"))
	}))
}

func (w *writer) byteMap() string {
	first, shift := int(w.pick("a", "a", "0", "A", "x", "\xf0")[0]), w.between(1, 40)
	var ways []string
	escape := w.pick("", "", "", "%")
	for i := range w.between(1, 26) {
		ways = append(ways, fmt.Sprintf(`~/\x%02x/ "%s\x%02x"`, byte(first+i), escape, byte(first+i+shift)))
	}
	if w.oneIn(4) {
		ways = append(ways, w.pick(`~/ /`, `~/[0-9]/ "#"`, `~/&/ "&amp;"`))
	}
	return "(" + strings.Join(ways, " | ") + " | " + w.pick("/./", "/./", `/\n/`, `~/./ "."`) + ")*"
}

func (w *writer) lateChoice() string {
	body := w.pick("[a-z]*", "[ab]*", `[^\n]*`, "[a-z]+( [a-z]+)*")
	switch w.below(4) {
	case 2:
		return w.records(fmt.Sprintf("/[0-9]{1,%[1]d}/ (%[2]s /[0-9]{%[1]d}/)*", w.between(2, 4), w.constant()))
	case 3:
		return w.records("(" + w.treated("[a-z]") + " | / /)* /1/" + ` /\n/ | (` + w.treated("[a-z]+") + " | ~/ /)* /2/")
	}
	return w.records("(" + w.several(2, 3, " | ", func() string { return w.treated(body + w.pick("a", "b", "c", "ab", "!")) }) + ")?")
}

func (w *writer) tokens() string {
	return "(" + w.several(2, 5, " | ", func() string {
		return w.treated(w.pick(`\s+`, "[a-z_][a-z0-9_]*", `-?[0-9]+(\.[0-9]+)?`, `"([^"\\]|\\.)*"`, `#[^\n]*\n`, "[{}:,]", "true|false|null"))
	}) + ")*"
}

func (w *writer) reordering() string {
	separator := w.separator()
	record := w.several(2, 4, " ~/"+separator+"/ ", func() string {
		return w.pick("p@", "q@", "r@", "", "~") + "(" + w.treated(w.field(separator)) + ")"
	})
	return w.records(record + " " + w.several(1, 5, " ", func() string { return w.pick("!p", "!q", "!r", w.constant()) }))
}

func (w *writer) accumulating() string {
	update := w.pick("[q <- p q]", "[q += p]", `[q += "," p]`, `[q <- "(" q p ")"]`, "!q [q <- p]", "!p !p", "[r <- q] [q <- p] !r")
	flush := w.pick("", "", ` | ~/!/ !q [q <- ""]`, " | /=/ !q")
	return "(p@(" + w.treated(w.pick(`[a-z]*\n`, "[a-z ]*;", "[a-z]", `\w+ `)) + ") " + update + flush + ")* !q"
}
