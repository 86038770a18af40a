package fst

import (
	"context"
	"math"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/internal/graph"
	"github.com/kxrun/kx/sst/syntax"
)

// Build returns one transducer for each stage of a program from syntax.Parse or syntax.ParseRegex.
// Its error is a *fault.LimitError or that of the context.
//
// A caller may rewrite the rules' bodies first, as long as recursion stays in tail position.
func Build(ctx context.Context, p *syntax.Program, c *config.Config) ([]*Transducer, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	j := &job{ctx: ctx, config: c, program: p, room: min(c.Limits.Transducer, mostStates)}
	j.effort = int64(j.room)*effortPerState + leastEffort
	j.measure()
	if j.err != nil {
		return nil, j.err
	}
	stages := make([]*Transducer, len(p.Stages))
	for i, rule := range p.Stages {
		stages[i] = j.stage(rule)
		if j.err != nil {
			return nil, j.err
		}
	}
	return stages, nil
}

// stage lists the passes. Each does nothing once the job has failed.
func (j *job) stage(rule *syntax.Rule) *Transducer {
	b := j.newBuilder(rule.Pos, j.sizes[rule.Index].states())
	b.expandAll(&syntax.Node{Op: syntax.Ref, Rule: rule, Pos: int32(rule.Pos)}, scope{})
	b.approximate()
	b.trim()
	b.factor()
	b.markLoop()
	if b.hasClasses || b.hasAsserts {
		b.expandClasses()
		b.resolveAsserts()
		b.factor()
	}
	j.room -= b.peak
	return b.finish(rule.Name)
}

const (
	// mostStates keeps IDs within an int32, whatever the limit is.
	mostStates = math.MaxInt32 / 4
	// Look-around takes work that adds no state. It is counted in table entries.
	effortPerState = 8
	effortPerList  = 256 // of states, kept in a map
	leastEffort    = 1 << 20
	// pollEvery is about a millisecond's work.
	pollEvery = 1 << 14
)

// job is what the stages of one program share.
type job struct {
	ctx     context.Context
	config  *config.Config
	program *syntax.Program
	err     error
	room    int   // states that the next stage may have
	effort  int64 // work left for look-around
	untold  int   // work since the context was asked

	sizes     []size                // by rule
	shareable map[*syntax.Node]bool // repetitions whose last required copy can be the loop's body

	sites []site // see Note [Open rules]

	sets       []byteset.Set
	setIndexes []int32 // scratch for finish, all zero between stages
	setIDs     map[byteset.Set]int32
	byteIDs    [256]int32 // one more than the ID of each set of one byte

	classes        []*class
	classByPointer map[*syntax.Class]int32
	classByRanges  graph.Numbering
}

func (j *job) exceed(origin int32) {
	if j.err == nil {
		j.err = j.program.Exceeded(fault.MaxTransducer, j.config.Limits.Transducer, int(j.siteOf(origin).pos))
	}
}

// poll notes work done, and reports whether the job goes on.
func (j *job) poll(work int) bool {
	j.untold += work
	if j.untold >= pollEvery && j.err == nil {
		j.untold, j.err = 0, j.ctx.Err()
	}
	return j.err == nil
}

// spend is poll for work that counts against the limit.
func (j *job) spend(work int, origin int32) bool {
	j.effort -= int64(work)
	if j.effort < 0 {
		j.exceed(origin)
	}
	return j.poll(work)
}

func (j *job) setID(set byteset.Set) int32 {
	if set.Len() == 1 {
		return j.byteID(set.Min())
	}
	id, ok := j.setIDs[set]
	if !ok {
		if j.setIDs == nil {
			j.setIDs = map[byteset.Set]int32{}
		}
		id = int32(len(j.sets))
		j.sets, j.setIDs[set] = append(j.sets, set), id
	}
	return id
}

func (j *job) byteID(b byte) int32 {
	if j.byteIDs[b] == 0 {
		j.sets = append(j.sets, byteset.Of(b))
		j.byteIDs[b] = int32(len(j.sets))
	}
	return j.byteIDs[b] - 1
}

// The kinds of state that exist only while building.
const (
	skip      = Report + 1 + iota // go to Next
	dead                          // go nowhere
	readClass                     // read a character of classes[Arg], and write it if Echo
	assertion                     // go to Next if conditions[Arg] holds
	marker                        // go to Next; Arg is its Role in a Loop
)

// Every builder starts with these two states.
const (
	acceptID ID = iota
	deadID
)

// builder holds one transducer under construction. The Arg of its Text, Pop,
// Call, Write and Report states is an index in strings.
type builder struct {
	*job
	start   ID
	states  []State
	origins []int32
	strings []string
	peak    int // the most states that it has held, less the first two; work that is trimmed away counts too

	loop *Loop // or nil

	frames  int32
	rules   map[instance]expansion
	muted   map[mutedTerm]ID
	calls   []call
	pending []pendingRule
	approx  []approximation

	hasClasses, hasAsserts bool
	conditions             []condition
	conditionIDs           map[*syntax.Node]int32
	conditionByValue       map[condition]int32
	looks                  []look
	lookIDs                graph.Numbering
}

func (j *job) newBuilder(origin, capacity int) *builder {
	capacity += 8
	b := &builder{job: j, states: make([]State, 0, capacity), origins: make([]int32, 0, capacity)}
	b.states = append(b.states, State{Kind: Accept}, State{Kind: dead})
	b.origins = append(b.origins, int32(origin), int32(origin))
	return b
}

// add goes on adding after the job has failed, so that its callers need only look between terms.
func (b *builder) add(s State, origin int32) ID {
	if len(b.states) > b.room {
		b.exceed(origin)
	}
	b.poll(1)
	if n := len(b.states); n == cap(b.states) { // append would grow a long list by a quarter
		b.states, b.origins = slices.Grow(b.states, n), slices.Grow(b.origins, n)
	}
	b.peak = max(b.peak, len(b.states)-1)
	b.states, b.origins = append(b.states, s), append(b.origins, origin)
	return ID(len(b.states) - 1)
}

func (b *builder) addString(kind Kind, text string, next ID, origin int32) ID {
	b.strings = append(b.strings, text)
	return b.add(State{Kind: kind, Next: next, Arg: int32(len(b.strings) - 1)}, origin)
}

func choice(first, second ID) State { return State{Kind: Choice, Next: first, Arg: int32(second)} }

// either returns a state that tries each of one or more ways in turn.
func (b *builder) either(ways []ID, origin int32) ID {
	rest := ways[len(ways)-1]
	for i := len(ways) - 2; i >= 0; i-- {
		rest = b.add(choice(ways[i], rest), origin)
	}
	return rest
}

// successors calls visit for each way out of a state, the preferred one first.
func (s State) successors(visit func(ID)) {
	if s.Kind != Accept && s.Kind != dead {
		visit(s.Next)
	}
	if s.Kind == Choice {
		visit(s.Alt())
	}
}

// redirected returns the state with each way out mapped.
func (s State) redirected(to func(ID) ID) State {
	if s.Kind != Accept && s.Kind != dead {
		s.Next = to(s.Next)
	}
	if s.Kind == Choice {
		s.Arg = int32(to(s.Alt()))
	}
	return s
}

// entries counts the ways into each state, Start's too. It is 0 for a state that cannot be reached.
func (b *builder) entries() []int32 {
	counts := make([]int32, len(b.states))
	stack := make([]ID, 0, 32)
	enter := func(id ID) {
		counts[id]++
		if counts[id] == 1 {
			stack = append(stack, id)
		}
	}
	for enter(b.start); len(stack) > 0; {
		s := b.states[stack[len(stack)-1]]
		stack = stack[:len(stack)-1]
		s.successors(enter)
	}
	return counts
}
