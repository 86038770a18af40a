package syntax

import (
	"iter"
	"strings"
)

// CutRegex is a regex that a slash seems to have ended too early, as in /http://old/.
type CutRegex struct {
	Slash int    // the offset of that slash
	Hint  string // the regex as it was probably meant
}

// CutRegexes finds the regexes of a source that run on, without a space, to a further slash.
// It works on the text alone, since such a source often does not parse.
func CutRegexes(text string) iter.Seq[CutRegex] {
	return func(yield func(CutRegex) bool) {
		for i := 0; i < len(text); i++ {
			switch rest := text[i:]; {
			case strings.HasPrefix(rest, "//"):
				i += indexOrEnd(rest, strings.IndexAny(rest, "\r\n"))
			case strings.HasPrefix(rest, "/*"):
				i += indexOrEnd(rest, strings.Index(rest[2:], "*/")) + len("/**/") - 1
			case rest[0] == '"':
				i += closer(rest)
			case rest[0] == '/':
				slash := closer(rest)
				meant := meantEnd(rest, slash)
				if meant > slash && !yield(CutRegex{i + slash, "write " + escapeSlashes(rest[:meant+1], slash)}) {
					return
				}
				i += meant
			}
		}
	}
}

func indexOrEnd(text string, index int) int {
	if index < 0 {
		return len(text)
	}
	return index
}

// closer returns the offset of the delimiter that closes the text or regex at the start of term, or len(term).
func closer(term string) int {
	for i := 1; i < len(term); i++ {
		switch {
		case term[i] == term[0]:
			return i
		case term[i] == '\\':
			i++
		case term[i] == '[' && term[0] == '/':
			i += classLength(term[i:]) - 1
		}
	}
	return len(term)
}

// classLength measures the class at the start of text, in which a slash needs no escape.
func classLength(text string) int {
	i := len(text) - len(strings.TrimPrefix(strings.TrimPrefix(text[1:], "^"), "]"))
	for ; i < len(text) && text[i] != ']'; i++ {
		if text[i] == '\\' {
			i++
		} else if name, _, found := strings.Cut(text[i:min(len(text), i+len("[:^xdigit:]"))], ":]"); found && strings.HasPrefix(name, "[:") {
			i += len(name) + 1
		}
	}
	return i + 1
}

// longestMeant keeps the search for the intended end of each regex short.
const longestMeant = 200

// meantEnd returns where the regex at the start of term was meant to end. That is slash, unless it looks cut.
func meantEnd(term string, slash int) int {
	if slash == len(term) {
		return slash
	}
	run := term[slash+1 : min(len(term), slash+longestMeant)]
	run = run[:indexOrEnd(run, strings.IndexAny(run, " \t\r\n\""))]
	// After a postfix or a bracket, a slash is the ordinary start of the next regex, as in /a/*(/b/|/c/).
	next := strings.TrimLeft(run, "*+?{0123456789,}([")
	if next == "" || strings.Contains("|)~!", next[:1]) || next[0] == '/' && strings.ContainsAny(run[:len(run)-len(next)], "*+?{(,") {
		return slash
	}
	for i := 0; i < len(run); i++ {
		switch run[i] {
		case '\\':
			i++
		case '[':
			i += classLength(run[i:]) - 1
		case '/':
			after := strings.TrimLeft(run[i+1:], "*+?")
			if run[:i+1] != "//" && (after == "" || after[0] == '|' || after[0] == ')') { // /a/// starts a comment
				return slash + 1 + i
			}
		}
	}
	return slash
}

// escapeSlashes puts a backslash before the bare slashes within a regex, from an offset on.
func escapeSlashes(regex string, from int) string {
	inner := strings.NewReplacer(`\\`, `\\`, `\/`, `\/`, "/", `\/`).Replace(regex[from : len(regex)-1])
	return regex[:from] + inner + "/"
}
