package workbench

import (
	"bytes"
	"regexp"
	"regexp/syntax"
	"strconv"
	"strings"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/sst/lint"
	"github.com/kxrun/kx/sst/replace"
)

func pairName(i int) string { return "pattern " + strconv.Itoa(i+1) }

func wholePattern(i int, pair Pair) place { return place{patternBox(i), span{0, len(pair.Pattern)}} }

func wholeTemplate(i int, pair Pair) place { return place{templateBox(i), span{0, len(pair.Template)}} }

func compileReplace(t Task) (*compiled, error) {
	var pairs []kleenex.Pair
	var converted []replace.Pair
	for _, pair := range t.Pairs {
		p := kleenex.Pair{Pattern: pair.Pattern, Template: pair.Template, Literal: t.Literal}
		pairs, converted = append(pairs, p), append(converted, replace.Pair(p))
	}
	result := &compiled{program: kleenex.Replace(pairs, t.options()...), explain: t.explainPairs}
	for _, w := range lint.Pairs(converted, t.Lines != "") {
		where := wholePattern(w.Pair, t.Pairs[w.Pair])
		if w.InTemplate {
			where = wholeTemplate(w.Pair, t.Pairs[w.Pair])
		}
		result.warnings = append(result.warnings, problem{place: where, severity: Warning, message: w.Message, hint: w.Hint})
	}
	return result, result.program.Err()
}

// explainPairs finds the matches with package regexp, which Replace agrees with. A trace would show the rules that
// the pairs have become, and not which pair has matched.
func (t Task) explainPairs(input, _ []byte) ([]*stage, error) {
	each, all, err := t.regexps()
	if err != nil {
		return nil, err
	}
	s := &stage{}
	search := func(text []byte) {
		done := 0
		for _, groups := range all.FindAllSubmatchIndex(text, -1) {
			i := 0
			for groups = groups[2:]; groups[0] < 0; i++ {
				groups = groups[2*(each[i].NumSubexp()+1):]
			}
			wrote := []byte(t.Pairs[i].Template)
			if !t.Literal {
				wrote = each[i].Expand(nil, wrote, text, groups[:2*(each[i].NumSubexp()+1)])
			}
			s.pass(text[done:groups[0]])
			s.add(text[groups[0]:groups[1]], wrote, []rule{{pairName(i), wholePattern(i, t.Pairs[i])}}, wholeTemplate(i, t.Pairs[i]))
			done = groups[1]
		}
		s.pass(text[done:])
	}
	if t.Lines == "" {
		search(input)
		return []*stage{s}, nil
	}
	for line := range bytes.Lines(input) {
		text := bytes.TrimSuffix(line, []byte("\n"))
		search(text)
		s.pass(line[len(text):])
	}
	return []*stage{s}, nil
}

// regexps returns each pattern, and one regexp that has each of them as a group.
func (t Task) regexps() (each []*regexp.Regexp, all *regexp.Regexp, err error) {
	var groups []string
	for _, pair := range t.Pairs {
		if t.Literal {
			pair.Pattern = regexp.QuoteMeta(pair.Pattern)
		}
		tree, err := syntax.Parse(pair.Pattern, syntax.Perl) // printing it closes a \Q that is left open
		if err != nil {
			return nil, nil, err
		}
		re, err := regexp.Compile(pair.Pattern)
		if err != nil {
			return nil, nil, err
		}
		each, groups = append(each, re), append(groups, "("+tree.String()+")")
	}
	const nothing = `[^\x00-\x{10FFFF}]`
	all, err = regexp.Compile(strings.Join(append(groups, nothing), "|"))
	return each, all, err
}
