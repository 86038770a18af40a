package testkit

import (
	"math/rand/v2"
	"slices"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst/syntax"
)

// Inputs generates inputs for a program. Most match its first stage, if look-around
// lets them, and many hold runs of 30 to 300 bytes, which cross the edges of vectors.
func Inputs(p *syntax.Program) *rapid.Generator[[]byte] {
	// Bytes that the program names, or that lie at the edge of one of its classes, find more than others do.
	telling := []byte("aabbc \n")
	for _, rule := range p.Rules {
		for n := range rule.Body.All() {
			switch n.Op {
			case syntax.Literal:
				telling = append(telling, n.Text[0], n.Text[len(n.Text)-1])
			case syntax.Bytes:
				for _, r := range n.Class.Set.Ranges() {
					telling = append(telling, r.Lo, r.Hi, r.Lo-1, r.Hi+1)
				}
			}
		}
	}
	return rapid.Custom(func(t *rapid.T) []byte {
		w := &walker{dice: dice{t}, telling: telling, input: []byte{}, steps: 5000}
		w.wanted = []int{8, 40, 150, 400, 400, 900}[w.below(6)]
		w.noise = rand.New(rand.NewPCG(uint64(w.below(1<<30)), 0))
		w.walk(p.Stages[0].Body, true)
		for w.oneIn(6) {
			w.damage()
		}
		return w.input
	})
}

// walker writes an input by a random walk through a program.
type walker struct {
	dice
	noise   *rand.Rand // for what is not worth shrinking
	telling []byte
	input   []byte
	wanted  int // the length at which repetitions stop
	steps   int // left; recursion may never end
	inRun   bool
}

// choose is below, but cheap within a long run.
func (w *walker) choose(n int) int {
	if w.inRun {
		return w.noise.IntN(n)
	}
	return w.below(n)
}

// walk appends a match of n. The outermost repetition goes on until the input is long enough.
func (w *walker) walk(n *syntax.Node, outermost bool) {
	w.steps--
	if w.steps < 0 {
		return
	}
	switch n.Op {
	case syntax.Literal:
		w.input = append(w.input, n.Text...)
	case syntax.Bytes:
		w.input = append(w.input, w.member(n.Class.Set))
	case syntax.Chars:
		if ranges := n.Class.Ranges; len(ranges) > 0 {
			r := ranges[w.noise.IntN(len(ranges))]
			w.input = utf8.AppendRune(w.input, []rune{r.Lo, r.Hi, r.Lo + w.noise.Int32N(r.Hi-r.Lo+1)}[w.noise.IntN(3)])
		}
	case syntax.Ref:
		w.walk(n.Rule.Body, outermost)
	case syntax.Alt:
		w.walk(n.Sub[w.choose(len(n.Sub))], outermost)
	case syntax.Repeat:
		w.repeat(n, outermost)
	case syntax.Approx:
		w.walk(n.Sub[0], outermost)
		if w.choose(2) == 1 {
			w.edit(max(len(w.input)-1-w.choose(3), 0))
		}
	case syntax.Ahead, syntax.Behind, syntax.Boundary:
	default:
		for _, sub := range n.Sub {
			w.walk(sub, outermost)
		}
	}
}

func (w *walker) repeat(n *syntax.Node, outermost bool) {
	body, count := n.Sub[0], int(n.Min)
	for range count {
		w.walk(body, false)
	}
	if n.Max != syntax.Unbounded {
		for range w.choose(int(n.Max-n.Min) + 1) {
			w.walk(body, false)
		}
		return
	}
	extra := w.choose(5)
	if outermost {
		extra = 60
	}
	for ; extra > 0 && len(w.input) < w.wanted; extra-- {
		if w.inRun || !w.oneIn(12) {
			w.walk(body, false)
			continue
		}
		// A run keeps to the last alternative, which is the usual case in most programs, or to one other, or to none.
		each := body
		if body.Op == syntax.Alt && !w.oneIn(3) {
			each = body.Sub[len(body.Sub)-1-w.below(2)*w.below(len(body.Sub))]
		}
		w.run(each)
	}
}

func (w *walker) run(n *syntax.Node) {
	end := len(w.input) + min(w.between(30, 30+270/w.between(1, 4)), w.wanted)
	telling := w.telling
	if w.oneIn(2) {
		w.telling = nil // a dull run, in which nothing starts to match
	}
	w.inRun = true
	for tries := 300; tries > 0 && len(w.input) < end; tries-- {
		w.walk(n, false)
	}
	w.inRun, w.telling = false, telling
}

func (w *walker) member(set byteset.Set) byte {
	pool := w.telling
	if pool == nil {
		pool = []byte("qwzQWZ_~")
	}
	if w.telling == nil || w.noise.IntN(8) > 0 {
		for range 6 {
			if b := pool[w.noise.IntN(len(pool))]; set.Has(b) {
				return b
			}
		}
	}
	if members := slices.Collect(set.Bytes()); len(members) > 0 {
		return members[w.noise.IntN(len(members))]
	}
	return 'a'
}

func (w *walker) damage() {
	if at := len(w.input) - w.below(len(w.input)+1); w.oneIn(4) {
		w.input = w.input[:at]
	} else {
		w.edit(at)
	}
}

// edit inserts, replaces or deletes a byte.
func (w *walker) edit(at int) {
	b := w.member(byteset.All)
	switch kind := w.choose(3); {
	case kind == 0 || at == len(w.input):
		w.input = slices.Insert(w.input, at, b)
	case kind == 1:
		w.input[at] = b
	default:
		w.input = slices.Delete(w.input, at, at+1)
	}
}
