package replace

import (
	"fmt"
	"maps"
	"regexp/syntax"
	"slices"
	"strconv"
	"strings"
	"unicode"

	kex "github.com/kxrun/kx/sst/syntax"
)

// piece is a part of a template: a text, or a group.
type piece struct {
	text    string
	isGroup bool
	group   int
}

func register(group int) string { return "g" + strconv.Itoa(group) }

func write(pieces []piece) string {
	var terms []string
	for _, p := range pieces {
		if p.isGroup {
			terms = append(terms, "!"+register(p.group))
		} else if p.text != "" {
			terms = append(terms, kex.QuoteText(p.text))
		}
	}
	return sequence(terms...)
}

// parseTemplate follows regexp.Expand: a $ that starts no reference is itself, and an unknown group is empty.
func (p *pattern) parseTemplate(template string, tree *syntax.Regexp) error {
	names := tree.CapNames()
	checked := map[string]bool{}
	for template != "" {
		text, rest, found := strings.Cut(template, "$")
		name, rest := cutName(rest)
		if found && name == "" {
			text, rest = text+"$", strings.TrimPrefix(rest, "$")
		}
		p.template, template = append(p.template, piece{text: text}), rest
		if name == "" {
			continue
		}
		if number, ok := groupNumber(name); ok {
			if number < len(names) {
				p.use(number)
			}
			continue
		}
		// Go writes the first group of that name to take part. If just one can, that is all of them in a row.
		if !checked[name] && mostTakingPart(tree, name, false) > 1 {
			return fmt.Errorf("more than one group named %q can take part in a match: refer to them by number", name)
		}
		checked[name] = true
		for group, each := range names {
			if each == name {
				p.use(group)
			}
		}
	}
	return nil
}

func (p *pattern) use(group int) {
	p.room -= len("!g0")
	if p.room >= 0 {
		p.template, p.used[group] = append(p.template, piece{isGroup: true, group: group}), true
	}
}

// cutName splits the name or the {name} from the start of text, if there is one.
func cutName(text string) (name, rest string) {
	inner, braced := strings.CutPrefix(text, "{")
	rest = strings.TrimLeftFunc(inner, func(r rune) bool { return unicode.IsLetter(r) || unicode.IsDigit(r) || r == '_' })
	name = inner[:len(inner)-len(rest)]
	if name == "" || braced && !strings.HasPrefix(rest, "}") {
		return "", text
	}
	if braced {
		rest = rest[1:]
	}
	return name, rest
}

// groupNumber takes a name for a number where Go does: up to nine digits without a leading zero.
func groupNumber(name string) (int, bool) {
	number, err := strconv.Atoi(name)
	return number, err == nil && len(name) <= 9 && (name[0] != '0' || name == "0")
}

// mostTakingPart bounds how many groups of one name take part in a match.
func mostTakingPart(re *syntax.Regexp, name string, repeated bool) int {
	count := 0
	if _, most, ok := bounds(re); ok && most != 1 {
		repeated = true
	}
	for _, sub := range re.Sub {
		if n := mostTakingPart(sub, name, repeated); re.Op == syntax.OpAlternate && !repeated {
			count = max(count, n)
		} else {
			count += n
		}
	}
	if re.Op == syntax.OpCapture && re.Name == name {
		count++
	}
	return count
}

// aroundMatch splits a template that writes the whole match once and no other group: that needs no register.
func (p *pattern) aroundMatch() (before, after []piece, ok bool) {
	isGroup := func(each piece) bool { return each.isGroup }
	i := slices.IndexFunc(p.template, isGroup)
	if i < 0 || p.template[i].group != 0 || slices.ContainsFunc(p.template[i+1:], isGroup) {
		return nil, nil, false
	}
	return p.template[:i], p.template[i+1:], true
}

// resets empties the registers that a match may not set, which would keep an earlier match's text.
func (p *pattern) resets() string {
	unsure := maps.Clone(p.used)
	delete(unsure, 0)
	for work := []*syntax.Regexp{p.tree}; len(work) > 0; work = work[1:] {
		re := work[0]
		if re.Op == syntax.OpCapture {
			delete(unsure, re.Cap)
		}
		if least, _, _ := bounds(re); least > 0 || re.Op == syntax.OpCapture || re.Op == syntax.OpConcat {
			work = append(work, re.Sub...)
		}
	}
	var terms []string
	for _, group := range slices.Sorted(maps.Keys(unsure)) {
		terms = append(terms, reset(group))
	}
	return sequence(terms...)
}

func reset(group int) string { return "[" + register(group) + ` <- ""]` }
