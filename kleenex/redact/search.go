package redact

import (
	"bytes"
	"cmp"
	"strings"
	"sync"

	"github.com/kxrun/kx/kleenex"
)

// Note [Searches]
//
// Several Kleenex programs read the same text side by side, so that no rule can hide a secret from another, and
// all offsets are those of the input. Each copies its input and puts marks around its hits, as std/redact/mark does:
//
//	pin=1234 ok   becomes   pin=ESC 1 secret:key 2 1234 ESC 3 ok
//
// The text holds no ESC of its own, as the scanner has taken those out. The copy is only counted: since a program
// writes nothing that is undecided, its length says up to where there can be no further hit. A judge then turns
// each hit into finds, with the tests that a grammar cannot make, such as a check digit or entropy.

const (
	esc       = 0x1b
	openMark  = "\x1b\x01"
	nameEnd   = "\x02"
	closeMark = "\x1b\x03"
)

// span is a stretch of text, and the rule that found it.
type span struct {
	start, end int64
	rule       *rule
}

// judge adds to s the finds for a hit. It returns false, and adds nothing, if it must first see more text.
type judge func(s *scanner, f *finder, hit span) (done bool)

// search is a program that marks hits, and their judge.
type search struct {
	program  *kleenex.Program
	judge    judge
	user     *userRules // or nil; such a search reports labels in the place of marks
	compiled sync.WaitGroup
}

// newSearch compiles in the background, beside the other searches.
func newSearch(j judge, compile func() *kleenex.Program) *search {
	s := &search{judge: j}
	s.compiled.Go(func() { s.program = compile() })
	return s
}

// waitForAll returns the first error once all the searches are compiled.
func waitForAll(searches []*search) (err error) {
	for _, s := range searches {
		s.compiled.Wait()
		err = cmp.Or(err, s.program.Err())
	}
	return err
}

// finder is one run of a search.
type finder struct {
	*search
	shared *shared
	run    *kleenex.Program
	writer *kleenex.Writer
	rules  map[string]*rule // by the name in a mark
	copied []byte

	started  bool
	pos      int64  // how much text the program has decided
	mark     []byte // the part of a mark that has come
	open     span   // a hit whose end is still to come, if it has a rule
	hits     []span // not yet judged
	narrowed bool   // a label has come within the current hit of a user's rule
	judged   int64  // for a judge that looks beyond its hit: the text up to here is done
}

func newFinder(s *search, sh *shared) *finder {
	f := &finder{search: s, shared: sh, run: s.program, rules: map[string]*rule{}}
	if s.user != nil {
		f.run = s.program.WithMatches(f.takeMatch)
	}
	f.writer = f.run.NewWriter(f)
	return f
}

func (f *finder) reset() {
	if f.started {
		f.writer.Reset(f)
	}
	f.narrowed = false
	f.started, f.pos, f.mark, f.open, f.hits, f.judged = false, 0, f.mark[:0], span{}, f.hits[:0], 0
}

// longestRecord is the longest whole input that is worth the quicker start of Append.
const longestRecord = 4 << 10

// feed gives the program more text.
func (f *finder) feed(text []byte, end bool) (err error) {
	if !f.started && end && len(text) <= longestRecord {
		f.copied, err = f.run.Append(f.copied[:0], text)
		f.Write(f.copied) //nolint:errcheck // it cannot fail
		return err
	}
	f.started = true
	_, err = f.writer.Write(text)
	if err != nil || !end {
		return err
	}
	return f.writer.Close()
}

// Write takes the program's output.
func (f *finder) Write(out []byte) (int, error) {
	for rest := out; len(rest) > 0; {
		if len(f.mark) == 0 {
			i := bytes.IndexByte(rest, esc)
			if i < 0 {
				f.pos += int64(len(rest))
				break
			}
			f.pos += int64(i)
			rest = rest[i:]
		}
		i := 0
		for i < len(rest) && rest[i] != nameEnd[0] && rest[i] != closeMark[1] {
			i++
		}
		if i == len(rest) {
			f.mark = append(f.mark, rest...)
			break
		}
		f.takeMark(append(f.mark, rest[:i+1]...))
		rest = rest[i+1:]
	}
	return len(out), nil
}

func (f *finder) takeMark(mark []byte) {
	f.mark = mark[:0]
	if string(mark) == closeMark {
		f.hits = append(f.hits, span{f.open.start, f.pos, f.open.rule})
		f.open = span{}
		return
	}
	label := mark[len(openMark) : len(mark)-len(nameEnd)]
	r := f.rules[string(label)]
	if r == nil {
		kind, name, _ := strings.Cut(string(label), ":")
		r = f.shared.rule(kind, name)
		f.rules[string(label)] = r
	}
	f.open = span{start: f.pos, rule: r}
}

// judgeHits judges what it can, and returns the offset before which this search will add no find.
func (f *finder) judgeHits(s *scanner) int64 {
	done := 0
	for done < len(f.hits) && f.judge(s, f, f.hits[done]) {
		done++
	}
	f.hits = f.hits[:copy(f.hits, f.hits[done:])]
	switch {
	case len(f.hits) > 0:
		return f.hits[0].start
	case f.open.rule != nil:
		return f.open.start
	}
	return f.pos
}
