package anfa

import (
	"context"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
	"github.com/kxrun/kx/internal/fault"
)

// LeanLog parses one input in two passes. The forward pass simulates the automaton
// and logs a frame for each byte: one bit for each join. The backward pass follows
// those bits from the accept state. Neither input nor state sets are kept.
type LeanLog struct {
	*closure
	ctx           context.Context
	maxBytes      int
	leaves, spare []int32 // in greedy order
	log           bitStack

	offset, lines, lineStart int64
}

// NewLeanLog starts a parse whose log and code may take maxBytes.
func NewLeanLog(ctx context.Context, a *NFA, maxBytes int) *LeanLog {
	l := &LeanLog{closure: newClosure(a), ctx: ctx, maxBytes: maxBytes}
	l.nextRound()
	l.leaves = l.appendLeaves(nil, beginState)
	l.log.push(l.frame, l.joins)
	return l
}

// checkEvery is the number of edges followed between looks at the context.
const checkEvery = 1 << 18

// Forward takes the next input.
func (l *LeanLog) Forward(input []byte) error {
	for i, b := range input {
		l.nextRound()
		next := l.spare[:0]
		for _, id := range l.leaves {
			if s := &l.states[id]; s.kind == read && l.sets[s.arg].Has(b) {
				next = l.appendLeaves(next, id)
			}
		}
		if len(next) == 0 {
			err := l.reject()
			err.Found, err.Char = b, core.CharAt(input, i)
			return err
		}
		l.leaves, l.spare = next, l.leaves
		l.log.push(l.frame, l.joins)
		l.offset++
		if b == '\n' {
			l.lines, l.lineStart = l.lines+1, l.offset
		}
		if err := l.check(0); err != nil {
			return err
		}
	}
	return nil
}

// Backward ends the input, and gives the code to emit in pieces, as the digits 0 and 1.
func (l *LeanLog) Backward(emit func(code []byte, offset int64) error) error {
	if !slices.Contains(l.leaves, acceptState) {
		err := l.reject()
		err.AtEnd = true
		return err
	}
	var code bitStack
	var frame int64
	cameBy := func(join int32) int { return l.log.at(frame + int64(join)) }
	push := func(bit int) {
		l.work++
		code.pushWord(uint64(bit), 1)
	}
	for id := acceptState; id != beginState; l.work++ {
		frame = l.log.len - int64(l.joins)
		id = l.back(id, cameBy, push)
		l.log.truncate(frame)
		if err := l.check(code.len); err != nil {
			return err
		}
	}
	digits := make([]byte, 0, min(code.len, 64<<10))
	for i := code.len - 1; i >= 0; i-- {
		digits = append(digits, '0'+byte(code.at(i)))
		if len(digits) == cap(digits) || i == 0 {
			if err := l.ctx.Err(); err != nil {
				return err
			}
			if err := emit(digits, l.offset); err != nil {
				return err
			}
			digits = digits[:0]
		}
	}
	return nil
}

func (l *LeanLog) check(codeBits int64) error {
	if (l.log.len+codeBits)/8 > int64(l.maxBytes) {
		return &fault.LimitError{Limit: fault.MaxBuffer, Max: int64(l.maxBytes), Offset: l.offset}
	}
	if l.work < checkEvery {
		return nil
	}
	l.work = 0
	return l.ctx.Err()
}

func (l *LeanLog) reject() *fault.RejectError {
	err := &fault.RejectError{Offset: l.offset, Line: l.lines + 1, Column: l.offset - l.lineStart + 1}
	var expected byteset.Set
	for _, id := range l.leaves {
		if id == acceptState {
			err.CanEnd = true
		} else {
			expected = expected.Or(l.sets[l.states[id].arg])
		}
	}
	err.Expected = slices.Collect(expected.Bytes())
	return err
}
