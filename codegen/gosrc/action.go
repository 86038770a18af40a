package gosrc

import (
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

// emitters holds the emitter of each operation, or nil if the code leaves it to the tables.
var emitters = map[core.OpKind]func(*coder, *codegen.Op) []jen.Code{
	core.PutConst: func(c *coder, op *codegen.Op) []jen.Code { return c.put(op.Dst, jen.Lit(op.Text)) },
	core.PutSpan:  (*coder).putSpan,
	core.Copy:     (*coder).putBuffer,
	core.Move:     func(c *coder, op *codegen.Op) []jen.Code { return append(c.putBuffer(op), c.empty(op.A)) },
	core.Clear:    func(c *coder, op *codegen.Op) []jen.Code { return []jen.Code{c.empty(op.Dst)} },
	core.Swap:     (*coder).swap,
	core.Apply:    nil,
	core.Record:   nil,
	core.Play:     nil,
	core.Note:     nil,
	core.Report:   nil,
}

// takes reports whether the code can do an action.
func takes(a *codegen.Action) bool {
	if len(a.Ops) > mostOps || !fits(a.To) || slices.ContainsFunc(a.Ops, func(op codegen.Op) bool { return emitters[op.Kind] == nil }) {
		return false
	}
	_, ok := a.Growths(mostFixedBytes, mostTerms)
	return ok
}

// room returns the conditions under which an action can be done whole.
func (c *coder) room(a *codegen.Action) (tests []jen.Code) {
	grown, _ := a.Growths(mostFixedBytes, mostTerms)
	var first *codegen.Op // of the spans, the one that starts earliest
	var read []int32
	var fits []jen.Code
	longest, fullest := mostSpanned, mostSpanned/mostTerms
	for _, more := range grown {
		dst := more.Dst
		if more.Fixed == 0 && more.Terms() == 0 {
			continue
		}
		read = append(read, more.Buffers...)
		if dst != core.Out && len(more.Buffers) > 0 {
			fullest = mostBuffered
		}
		for _, op := range more.Spans {
			if first == nil || op.From.Slot < first.From.Slot {
				first = op
			}
			longest = min(longest, mostSpanned/len(more.Spans))
			if dst != core.Out {
				longest = min(longest, mostBuffered)
			}
		}
		if dst == core.Out {
			tests = append(tests, id("o").Op("<").Id("outputFull"))
		} else {
			fits = append(fits, c.sum(more.Size).Op("<=").Cap(c.buffer(dst, "Memory")).Op("-").Add(c.end(dst)))
		}
	}
	// Unless the view starts with the window, the cursor is half a view into it: a short span is within it.
	if first != nil {
		tests = append(tests, id("p").Op("-").Add(c.place(first.From)).Op("<").Lit(longest))
	}
	slices.Sort(read)
	for _, buffer := range slices.Compact(read) {
		tests = append(tests, c.length(buffer).Op("<").Lit(fullest))
	}
	return append(tests, fits...)
}

func (c *coder) sum(s codegen.Size) *jen.Statement {
	terms := []jen.Code{jen.Lit(s.Fixed)}
	for _, op := range s.Spans {
		terms = append(terms, jen.Int().Call(c.place(op.To).Op("-").Add(c.place(op.From))))
	}
	for _, buffer := range s.Buffers {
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
		op, n := &ops[0], codegen.FixedPrefix(ops)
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
		default:
			code, bounded = append(code, emitters[op.Kind](c, op)...), bounded && op.Dst != core.Out
		}
		ops = ops[max(n, 1):]
	}
	for _, store := range a.Stores {
		code = append(code, slot(codegen.Place{Slot: store.Slot}).Op("=").Int().Call(c.place(store.Place)))
	}
	code = append(code, advance(id("p"), int(a.Length)))
	if !c.coded[a.To.Index] {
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

func (c *coder) put(dst int32, text jen.Code) []jen.Code {
	if dst == core.Out {
		return []jen.Code{id("o").Op("+=").Uint().Call(jen.Copy(id("out").Index(id("o"), jen.Empty()), text))}
	}
	return []jen.Code{c.grow(dst, jen.Copy(c.spare(dst), text))}
}

func (c *coder) putSpan(op *codegen.Op) []jen.Code {
	if op.Dst == core.Out {
		return []jen.Code{c.span(c.place(op.From), c.place(op.To))}
	}
	return c.put(op.Dst, id("in").Index(c.place(op.From), c.place(op.To)))
}

func (c *coder) putBuffer(op *codegen.Op) []jen.Code {
	return c.put(op.Dst, c.buffer(op.A, "Memory").Index(c.buffer(op.A, "Head"), jen.Empty()))
}

func (c *coder) swap(op *codegen.Op) []jen.Code {
	return []jen.Code{jen.List(c.wholeBuffer(op.Dst), c.wholeBuffer(op.A)).Op("=").List(c.wholeBuffer(op.A), c.wholeBuffer(op.Dst))}
}
