package redact

import (
	"encoding/base64"
	"fmt"
	"net/url"
	"slices"
	"sort"
	"strings"

	"github.com/kxrun/kx/kleenex"
)

const (
	// shortestValue is the least that is masked: wherever a shorter value is masked in a word, it can be guessed.
	shortestValue = 4
	// shortestSafeValue seldom turns up by chance.
	shortestSafeValue = 6
	// shortestPart holds for one line of a value, and for a form in base64.
	shortestPart = 7
	// searchedBytes is how much of each form the search looks for. The judge compares the rest.
	searchedBytes = 12
)

// knownValues holds all the forms of the values, in order.
type knownValues []string

func (s *shared) addValues(values []string) {
	var forms knownValues
	for i, value := range values {
		value = strings.TrimSpace(value)
		switch n := len(value); {
		case n == 0:
			continue
		case n < shortestValue:
			s.warnings = append(s.warnings, Warning{i, "the value is too short to mask safely, and is not masked"})
			continue
		case n < shortestSafeValue:
			s.warnings = append(s.warnings, Warning{i, "the value is too short to mask safely: masks within other words may give it away"})
		}
		forms = appendForms(forms, value)
	}
	if len(forms) == 0 {
		return
	}
	slices.Sort(forms)
	forms = slices.Compact(forms)

	// Of two forms where one starts with the other, the shorter finds both.
	var starts []string
	last := ""
	for _, form := range forms {
		if last == "" || !strings.HasPrefix(form, last) {
			last = form[:min(len(form), searchedBytes)]
			starts = append(starts, kleenex.QuoteRegex(last))
		}
	}
	src := fmt.Sprintf("main := (%s (%s) %s | /./)*",
		kleenex.QuoteText(openMark+"secret:known-value"+nameEnd), strings.Join(starts, " | "), kleenex.QuoteText(closeMark))
	s.common = append(s.common, newSearch(forms.judge, func() *kleenex.Program { return kleenex.Compile(src, s.options...) }))
}

// appendForms leaves escapes to the scanner, but for a URL's, in which "+" may or may not be a space.
func appendForms(forms []string, value string) []string {
	plain, _ := terminalCodes.decodeAll(nil, []byte(value), true, &offsetMap{})
	if len(plain) >= shortestValue {
		forms = append(forms, string(plain), strings.ReplaceAll(string(plain), " ", "+"))
	}
	var parts []string
	if strings.ContainsAny(value, "\r\n") {
		unix := strings.ReplaceAll(value, "\r\n", "\n")
		parts = append(strings.FieldsFunc(string(plain), func(r rune) bool { return r == '\r' || r == '\n' }),
			unix, strings.ReplaceAll(unix, "\n", "\r\n"))
	}
	if strings.Contains(value, " ") {
		parts = append(parts, url.QueryEscape(value))
	}
	for _, encoding := range []*base64.Encoding{base64.RawStdEncoding, base64.RawURLEncoding} {
		for shift := range 3 {
			// The first and the last character may hold bits of the bytes around the value.
			whole := encoding.EncodeToString([]byte("\x00\x00"[:shift] + value))
			first, end := (shift*8+5)/6, (shift+len(value))*8/6
			parts = append(parts, whole[first:end], whole[first:])
			// The base64 command breaks its lines after 76 characters, and OpenSSL after 64.
			for _, width := range []int{64, 76} {
				for i := 0; shift == 0 && end > width && i < end; i += width {
					parts = append(parts, whole[i:min(i+width, end)])
				}
			}
		}
	}
	for _, part := range parts {
		part = strings.TrimSpace(part)
		if len(part) >= shortestPart {
			forms = append(forms, part)
		}
	}
	return forms
}

// judge looks for values at every byte of a hit, as the search passes over those that overlap it.
func (k knownValues) judge(s *scanner, _ *finder, hit span) bool {
	var lengths [searchedBytes]int
	for i := range hit.end - hit.start {
		var open bool
		lengths[i], open = k.longestAt(s.text.from(hit.start + i))
		if open && !s.ended {
			return false
		}
	}
	for i, length := range lengths {
		start := hit.start + int64(i)
		s.add(start, start+int64(length), hit.rule)
	}
	return true
}

// longestAt returns the length of the longest form that text starts with, and whether more text could make one longer.
func (k knownValues) longestAt(text []byte) (length int, open bool) {
	for i := 0; len(k) > 0; i++ {
		// All of k starts with text[:i].
		if len(k[0]) == i {
			length, k = i, k[1:]
		}
		if i == len(text) {
			return length, len(k) > 0
		}
		k = k[sort.Search(len(k), func(j int) bool { return k[j][i] >= text[i] }):]
		k = k[:sort.Search(len(k), func(j int) bool { return k[j][i] > text[i] })]
	}
	return length, false
}
