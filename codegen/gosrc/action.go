package gosrc

import (
	"maps"
	"math/bits"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/core"
)

// Larger actions are left to the tables, which keeps the code small and its time per byte bounded.
const (
	mostOps        = 96
	mostFixedBytes = 1024 // within core.LargeOutput
	// mostSpanned bounds the spans that an action writes to the output, and likewise the buffers.
	// Both together fit beyond support.OutputFull.
	mostSpanned = 32 << 10
	// mostBuffered bounds each text that goes into a buffer. The tables move more without copying it.
	mostBuffered = 512
	mostTerms    = 8
	// widestCopy is the most that the Go compiler copies without a call.
	widestCopy = 16
)

// size is a number of bytes: a constant, and the lengths of some spans and of some buffers as they were before the action.
type size struct {
	fixed   int
	spans   []*codegen.Op
	buffers []int32
}

func (s *size) add(t size) {
	s.fixed, s.spans, s.buffers = s.fixed+t.fixed, append(s.spans, t.spans...), append(s.buffers, t.buffers...)
}

// growth returns how much an action appends to the output and to each buffer, by its number before any swap.
// It reports false if the action is not for code.
func growth(a *codegen.Action) (map[int32]*size, bool) {
	grown, swapped, holds := map[int32]*size{}, map[int32]int32{}, map[int32]size{}
	original := func(buffer int32) int32 {
		if other, ok := swapped[buffer]; ok {
			return other
		}
		return buffer
	}
	// text returns the size of a buffer by now.
	text := func(buffer int32) size {
		if held, ok := holds[buffer]; ok {
			return size{held.fixed, slices.Clip(held.spans), slices.Clip(held.buffers)}
		}
		return size{buffers: []int32{buffer}}
	}
	for i := range a.Ops {
		op := &a.Ops[i]
		dst := original(op.Dst)
		var more size
		switch n, fixed := op.Size(); {
		case fixed:
			more.fixed = n
		case op.Kind == core.PutSpan:
			more.spans = []*codegen.Op{op}
		case op.Kind == core.Copy, op.Kind == core.Move:
			if more = text(original(op.A)); op.Kind == core.Move {
				holds[original(op.A)] = size{}
			}
		case op.Kind == core.Clear:
			holds[dst] = size{}
			continue
		case op.Kind == core.Swap:
			swapped[op.Dst], swapped[op.A] = original(op.A), dst
			continue
		default:
			return nil, false
		}
		if grown[dst] == nil {
			grown[dst] = new(size)
		}
		held, total := text(dst), grown[dst]
		held.add(more)
		holds[dst] = held
		if total.add(more); total.fixed > mostFixedBytes || len(total.spans)+len(total.buffers) > mostTerms {
			return nil, false
		}
	}
	return grown, true
}

// takes reports whether the code can do an action.
func takes(a *codegen.Action) bool {
	if len(a.Ops) > mostOps || !fits(a.To) {
		return false
	}
	_, ok := growth(a)
	return ok
}

// room returns the conditions under which an action can be done whole.
func (c *coder) room(a *codegen.Action) (tests []jen.Code) {
	grown, _ := growth(a)
	var first *codegen.Op // of the spans, the one that starts earliest
	var read []int32
	var fits []jen.Code
	longest, fullest := mostSpanned, mostSpanned/mostTerms
	for _, dst := range slices.Sorted(maps.Keys(grown)) {
		more := grown[dst]
		if read = append(read, more.buffers...); dst != core.Out && len(more.buffers) > 0 {
			fullest = mostBuffered
		}
		for _, op := range more.spans {
			if first == nil || op.From.Slot < first.From.Slot {
				first = op
			}
			if longest = min(longest, mostSpanned/len(more.spans)); dst != core.Out {
				longest = min(longest, mostBuffered)
			}
		}
		if dst == core.Out {
			tests = append(tests, id("o").Op("<").Id("outputFull"))
		} else {
			fits = append(fits, c.sum(more).Op("<=").Cap(c.buffer(dst, "Memory")).Op("-").Add(c.end(dst)))
		}
	}
	// Unless the block starts with the window, the cursor is half a block into it: a short span is within it.
	if first != nil {
		tests = append(tests, id("p").Op("-").Add(c.place(first.From)).Op("<").Lit(longest))
	}
	slices.Sort(read)
	for _, buffer := range slices.Compact(read) {
		tests = append(tests, c.length(buffer).Op("<").Lit(fullest))
	}
	return append(tests, fits...)
}

func (c *coder) sum(s *size) *jen.Statement {
	terms := []jen.Code{jen.Lit(s.fixed)}
	for _, op := range s.spans {
		terms = append(terms, jen.Int().Call(c.place(op.To).Op("-").Add(c.place(op.From))))
	}
	for _, buffer := range s.buffers {
		terms = append(terms, c.length(buffer))
	}
	return joined("+", terms)
}

func (c *coder) place(p codegen.Place) *jen.Statement {
	if !p.InSlot() {
		return plus("p", int(p.Offset))
	}
	return jen.Uint().Call(slot(p))
}

func slot(p codegen.Place) *jen.Statement { return id("slots").Index(jen.Lit(slotOf(p))) }

func (c *coder) wholeBuffer(n int32) *jen.Statement {
	c.useBuffer = true
	return id("b").Index(jen.Lit(int(n)))
}

func (c *coder) buffer(n int32, field string) *jen.Statement { return c.wholeBuffer(n).Dot(field) }

func (c *coder) length(n int32) *jen.Statement {
	return c.end(n).Op("-").Add(c.buffer(n, "Head"))
}

// spare returns the memory after a buffer's text.
func (c *coder) spare(n int32) *jen.Statement {
	return c.buffer(n, "Memory").Index(c.end(n), jen.Cap(c.buffer(n, "Memory")))
}

func (c *coder) empty(n int32) jen.Code {
	return jen.List(c.buffer(n, "Head"), c.buffer(n, "Memory")).Op("=").List(jen.Lit(0), c.buffer(n, "Memory").Index(jen.Empty(), jen.Lit(0)))
}

func (c *coder) end(n int32) *jen.Statement { return jen.Len(c.buffer(n, "Memory")) }

// grow takes so many bytes of the spare memory into a buffer's text.
func (c *coder) grow(n int32, by jen.Code) jen.Code {
	return c.buffer(n, "Memory").Op("=").Add(c.buffer(n, "Memory")).Index(jen.Empty(), c.end(n).Op("+").Add(by))
}

// act does an action and goes on to its state.
func (c *coder) act(a *codegen.Action) (code []jen.Code) {
	bounded := true // see Note [Bounds checks]
	for ops := a.Ops; len(ops) > 0; {
		op, n := &ops[0], 0
		for ; n < len(ops) && ops[n].Dst == op.Dst; n++ {
			if _, fixed := ops[n].Size(); !fixed {
				break
			}
		}
		switch {
		case n > 0 && op.Dst == core.Out:
			if !bounded {
				code, bounded = append(code, id("o").Op("%=").Id("outputSize")), true
			}
			writes, length := writeFixed(ops[:n], "out", func(at int) jen.Code { return plus("o", at) })
			code = append(append(code, writes...), advance(id("o"), length))
		case n > 0:
			writes, length := writeFixed(ops[:n], "to", func(at int) jen.Code { return jen.Lit(at) })
			if length > 0 {
				to := id("to").Op(":=").Parens(jen.Op("*").Index(jen.Lit(length)).Byte()).Call(c.spare(op.Dst))
				code = append(code, jen.Block(slices.Concat([]jen.Code{to}, writes, []jen.Code{c.grow(op.Dst, jen.Lit(length))})...))
			}
		case op.Kind == core.Clear:
			code = append(code, c.empty(op.Dst))
		case op.Kind == core.Swap:
			code = append(code, jen.List(c.wholeBuffer(op.Dst), c.wholeBuffer(op.A)).Op("=").List(c.wholeBuffer(op.A), c.wholeBuffer(op.Dst)))
		default:
			code, bounded = append(code, c.writeVariable(op)...), bounded && op.Dst != core.Out
		}
		ops = ops[max(n, 1):]
	}
	for _, store := range a.Stores {
		code = append(code, slot(codegen.Place{Slot: store.Slot}).Op("=").Int().Call(c.place(store.Place)))
	}
	if code = append(code, advance(id("p"), int(a.Length))); !c.coded[a.To.Index] {
		return append(code, leave(jen.Lit(a.To.Index)))
	}
	return append(code, jen.Goto().Add(label(a.To)))
}

// writeFixed writes constants and spans of fixed size to an array, in pieces that compile to plain moves.
func writeFixed(ops []codegen.Op, array string, index func(int) jen.Code) (code []jen.Code, length int) {
	total := 0
	for i := range ops {
		size, _ := ops[i].Size()
		total += size
	}
	for i := range ops {
		op := &ops[i]
		size, _ := op.Size()
		for done := 0; done < size; {
			n := size - done
			if size <= 4*widestCopy {
				n = min(n, widestCopy)
			}
			// One wider move beats two, if the next piece overwrites the excess.
			wide := 1 << bits.Len(uint(n-1))
			if op.Kind == core.PutConst || wide > min(total-length, widestCopy) {
				wide = n
			}
			one, all := input(int(op.From.Offset)+done), inputs(int(op.From.Offset)+done, wide)
			if op.Kind == core.PutConst {
				one, all = byteLit(op.Text[done]), jen.Lit(op.Text[done:done+n])
			}
			if n == 1 {
				code = append(code, id(array).Index(index(length)).Op("=").Add(one))
			} else {
				code = append(code, jen.Copy(cutOut(array, index(length), wide), all))
			}
			done, length = done+n, length+n
		}
	}
	return code, length
}

// cutOut slices twice, as the Go compiler often cannot prove o+a <= o+b, and would check it. See Note [Bounds checks].
func cutOut(array string, start jen.Code, n int) *jen.Statement {
	return id(array).Index(start, jen.Empty()).Index(jen.Empty(), jen.Lit(n))
}

func inputs(offset, n int) *jen.Statement { return cutOut("in", plus("p", offset), n) }

func (c *coder) span(from, to jen.Code) jen.Code {
	return id("o").Op("=").Add(c.file.support("Span")).Call(id("out"), id("o"), id("in"), from, to)
}

// writeVariable copies a span or a buffer.
func (c *coder) writeVariable(op *codegen.Op) []jen.Code {
	var text jen.Code
	switch {
	case op.Kind != core.PutSpan:
		text = c.buffer(op.A, "Memory").Index(c.buffer(op.A, "Head"), jen.Empty())
	case op.Dst == core.Out:
		return []jen.Code{c.span(c.place(op.From), c.place(op.To))}
	default:
		text = id("in").Index(c.place(op.From), c.place(op.To))
	}
	code := []jen.Code{id("o").Op("+=").Uint().Call(jen.Copy(id("out").Index(id("o"), jen.Empty()), text))}
	if op.Dst != core.Out {
		code[0] = c.grow(op.Dst, jen.Copy(c.spare(op.Dst), text))
	}
	if op.Kind == core.Move {
		code = append(code, c.empty(op.A))
	}
	return code
}
