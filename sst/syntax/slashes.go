package syntax

import (
	"iter"
	"strings"
)

// CutRegex is a regex that a slash seems to have ended too early, as in /http://old/.
type CutRegex struct {
	Slash int    // the offset of that slash
	Hint  string // gives the regex as it was probably meant
}

// CutRegexes finds the regexes of a source that run on, without a space, to a further slash.
// It works on the text alone, since such a source often does not parse.
func CutRegexes(text string) iter.Seq[CutRegex] {
	return func(yield func(CutRegex) bool) {
		for pos := 0; pos < len(text); {
			kind, length := tokenAt(text[pos:])
			regex, rest := text[pos:pos+length], ""
			pos += length
			if kind == RegexToken {
				rest = restOfRegex(text[pos:])
			}
			if rest == "" {
				continue
			}
			escaped := strings.NewReplacer(`\\`, `\\`, `\/`, `\/`, "/", `\/`).Replace("/" + rest[:len(rest)-1])
			if !yield(CutRegex{pos - 1, "to match a slash, write " + regex[:len(regex)-1] + escaped + "/"}) {
				return
			}
			pos += len(rest)
		}
	}
}

// longestRest keeps the search for the intended end of each regex short.
const longestRest = 200

// restOfRegex takes the source after a regex, and returns what seems to belong to it, up to a slash. Mostly that is "".
func restOfRegex(after string) string {
	run := before(after[:min(len(after), longestRest)], " \t\r\n\"")
	next := strings.TrimLeft(run, "*+?{0123456789,}([")
	// After a postfix or a bracket, a slash is the ordinary start of the next regex, as in /a/*(/b/|/c/).
	if next == "" || strings.Contains("|)~!", next[:1]) || next[0] == '/' && strings.ContainsAny(run[:len(run)-len(next)], "*+?{(,") {
		return ""
	}
	for i := 0; i < len(run); i++ {
		switch run[i] {
		case '\\':
			i++
		case '[':
			i += classLength(run[i:]) - 1
		case '/':
			following := strings.TrimLeft(run[i+1:], "*+?")
			isComment := run[:i+1] == "//"
			if !isComment && (following == "" || strings.Contains("|),", following[:1])) {
				return run[:i+1]
			}
		}
	}
	return ""
}

// cutRegexHint returns the remedy for a problem that follows a cut regex on its line, or "".
func cutRegexHint(text string, problem int) string {
	for cut := range CutRegexes(text) {
		if cut.Slash > problem {
			break
		}
		if !strings.ContainsAny(text[cut.Slash:min(problem, len(text))], "\r\n") {
			return "a / has ended the regex before this; " + cut.Hint
		}
	}
	return ""
}
