package syntax

import (
	"iter"
	"strings"
)

// Token is a comment, a text or a regex, with its delimiters. One that is not closed runs to the end of the source.
type Token struct {
	Kind     TokenKind
	Pos, End int
}

// TokenKind says what a token is.
type TokenKind string

// The kinds of token.
const (
	CommentToken TokenKind = "comment"
	TextToken    TokenKind = "text"
	RegexToken   TokenKind = "regex"
)

// Tokens finds the delimited parts of a source, which need not parse. The tree does not show where a regex ends.
func Tokens(text string) iter.Seq[Token] {
	return func(yield func(Token) bool) {
		for pos := 0; pos < len(text); {
			kind, length := tokenAt(text[pos:])
			if kind != "" && !yield(Token{kind, pos, pos + length}) {
				return
			}
			pos += length
		}
	}
}

// tokenAt returns "" and 1 if no token starts the text.
func tokenAt(text string) (kind TokenKind, length int) {
	switch {
	case strings.HasPrefix(text, "//"):
		return CommentToken, len(before(text, "\r\n"))
	case strings.HasPrefix(text, "/*"):
		_, rest, _ := strings.Cut(text[len("/*"):], "*/")
		return CommentToken, len(text) - len(rest)
	case text[0] == '"':
		return TextToken, delimitedLength(text)
	case text[0] == '/':
		return RegexToken, delimitedLength(text)
	}
	return "", 1
}

// before returns the text up to the first of some characters.
func before(text, characters string) string {
	if i := strings.IndexAny(text, characters); i >= 0 {
		return text[:i]
	}
	return text
}

// delimitedLength measures the text or the regex at the start of term.
func delimitedLength(term string) int {
	for i := 1; i < len(term); i++ {
		switch {
		case term[i] == term[0]:
			return i + 1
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
		name, _, closed := strings.Cut(text[i:min(len(text), i+len("[:^xdigit:]"))], ":]")
		if text[i] == '\\' {
			i++
		} else if closed && strings.HasPrefix(name, "[:") {
			i += len(name) + 1
		}
	}
	return i + 1
}
