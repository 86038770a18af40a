package fst

import (
	"cmp"
	"hash/maphash"
	"slices"
	"unicode/utf8"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst/syntax"
)

// Note [Open rules]
//
// A rejection names the rules that were open. For that, each read knows the call that it was expanded in, and
// each call knows its caller. In
//
//	main := row*     row := key /=/     key := /\w+/
//
// the read of \w is in the call main > row > key. Where a pass makes one state of two, as factoring does in
// (letter | digit), it takes the innermost call that holds both. So a name may be left out, but none is wrong.
//
// While building, the origin of a read in a call is the complement of an index in job.sites. Passes copy origins
// without looking at them, and finish takes them apart.

// call is one expansion of a rule. Call 0 is the stage's own, and every other comes after its caller.
type call struct {
	rule   string
	caller int32
	frame  int32  // of its continuation
	hash   uint64 // of its path, once the transducer is finished
	base   int32  // the innermost call around it that has another frame; all who share this call's states are in it
}

// site is an offset in the source, within a call.
type site struct{ pos, call int32 }

// farthestCaller bounds each walk over callers, since calls can chain as deep as the program is long.
const farthestCaller = 32

// These make the hashes of paths.
const odd = 0x9e3779b97f4a7c15

var nameSeed = maphash.MakeSeed()

func (b *builder) newCall(rule *syntax.Rule, caller, frame int32) int32 {
	c := call{rule: rule.Name, caller: caller, frame: frame, base: caller}
	if len(b.calls) > 0 && b.calls[caller].frame == frame {
		c.base = b.calls[caller].base
	}
	b.calls = append(b.calls, c)
	return int32(len(b.calls) - 1)
}

// shareCall notes that a further tail call leads to the states of a call.
func (b *builder) shareCall(id, caller int32) {
	if c := &b.calls[id]; caller != id && caller != c.caller {
		c.caller = c.base
	}
}

func (j *job) originIn(call, pos int32) int32 {
	if call == 0 {
		return pos
	}
	j.sites = append(j.sites, site{pos, call})
	return ^int32(len(j.sites) - 1)
}

func (j *job) siteOf(origin int32) site {
	if origin < 0 {
		return j.sites[^origin]
	}
	return site{pos: origin}
}

// shareOrigin notes that a state now does the work of one from another origin too.
func (b *builder) shareOrigin(id ID, other int32) {
	own := b.siteOf(b.origins[id])
	inner, outer := own.call, b.siteOf(other).call
	for steps := 0; inner != outer; steps++ {
		inner, outer = max(inner, outer), min(inner, outer)
		if steps == farthestCaller {
			inner, outer = 0, 0
		} else {
			inner = b.calls[inner].caller
		}
	}
	if inner != own.call {
		b.origins[id] = b.originIn(inner, own.pos)
	}
}

// splitOrigins leaves only offsets in a finished transducer's origins.
func (b *builder) splitOrigins(t *Transducer) {
	if len(b.calls) < 2 {
		return
	}
	for i, c := range b.calls {
		b.calls[i].hash = b.calls[c.caller].hash*odd + maphash.String(nameSeed, c.rule)
	}
	t.calls, t.callOf = b.calls, make([]int32, len(t.Origins))
	for id, origin := range t.Origins {
		s := b.siteOf(origin)
		t.Origins[id], t.callOf[id] = s.pos, s.call
	}
}

// These bound the time that a rejection takes, and the length of its message.
const (
	mostOpenRules  = 8
	longestLiteral = 24
)

// OpenRules says which rules some states are in, and what each could read next. The rule that takes the fewest
// bytes comes first, as it mostly names what is missing. A stage that calls no rule has nothing to tell.
func (t *Transducer) OpenRules(states []ID) []fault.OpenRule {
	if t.calls == nil {
		return nil
	}
	type group struct {
		call    int32
		set     byteset.Set
		literal string
	}
	var groups []group
	for _, id := range states {
		if t.States[id].Kind != Read {
			continue
		}
		own := group{t.callOf[id], t.Sets[t.States[id].Arg], t.literalAt(id)}
		i := slices.IndexFunc(groups, func(g group) bool { return t.samePath(g.call, own.call) })
		if i >= 0 && groups[i] != own {
			groups[i].set, groups[i].literal = groups[i].set.Or(own.set), ""
		} else if i < 0 && len(groups) < mostOpenRules {
			groups = append(groups, own)
		}
	}
	var open []fault.OpenRule
	for _, g := range groups {
		open = append(open, fault.OpenRule{Path: t.pathOf(g.call), Expected: slices.Collect(g.set.Bytes()), Literal: g.literal})
	}
	slices.SortFunc(open, func(a, b fault.OpenRule) int {
		return cmp.Or(len(a.Expected)-len(b.Expected), slices.Compare(a.Path, b.Path))
	})
	return open
}

func (t *Transducer) pathOf(id int32) []string {
	path := []string{t.calls[id].rule}
	for id != 0 && len(path) < farthestCaller {
		id = t.calls[id].caller
		path = append(path, t.calls[id].rule)
	}
	slices.Reverse(path)
	return path
}

func (t *Transducer) samePath(a, b int32) bool {
	for steps := 0; a != b && steps < farthestCaller; steps++ {
		if t.calls[a].rule != t.calls[b].rule || a == 0 || b == 0 {
			return false
		}
		a, b = t.calls[a].caller, t.calls[b].caller
	}
	return true
}

// literalAt returns the bytes that a read and those straight after it in its call insist on, if they are several.
func (t *Transducer) literalAt(first ID) string {
	var memory [longestLiteral]byte
	text := memory[:0]
	for id := first; len(text) < cap(text); id = t.States[id].Next {
		s := t.States[id]
		if s.Kind != Read || t.Sets[s.Arg].Len() != 1 || t.callOf[id] != t.callOf[first] {
			break
		}
		text = append(text, t.Sets[s.Arg].Min())
	}
	if len(text) < 2 || !utf8.Valid(text) {
		return ""
	}
	return string(text)
}

// OpenRulesKey returns a hash that is equal for lists of states that are in the same rules and read the same there.
// It is much quicker than OpenRules.
func (t *Transducer) OpenRulesKey(states []ID) uint64 {
	if t.calls == nil {
		return 0
	}
	var memory [16]uint64
	keys := memory[:0]
	for _, id := range states {
		if s := t.States[id]; s.Kind == Read {
			key := (t.calls[t.callOf[id]].hash ^ uint64(s.Arg)) * odd
			keys = append(keys, key^key>>29)
		}
	}
	slices.Sort(keys)
	var sum uint64
	for _, key := range slices.Compact(keys) {
		sum += key
	}
	return sum
}
