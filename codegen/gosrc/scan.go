package gosrc

import (
	"fmt"
	"math/bits"
	"slices"

	"github.com/dave/jennifer/jen"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/core"
)

const (
	wordSize = 8
	// mostWordTests is how many tests on a word beat a table look-up for each byte.
	mostWordTests = 4
	// smallLoop is the size of a set, such as the digits or the blanks, whose stretches are mostly shorter than a word.
	smallLoop = 16
)

var ascii = byteset.Between(0, 0x7f)

func wordLit(w uint64) *jen.Statement { return id(fmt.Sprintf("0x%016x", w)) }

// spread returns the word that holds a byte eight times.
func spread(b byte) *jen.Statement { return wordLit(uint64(b) * 0x0101010101010101) }

// word loads the eight bytes from an offset. Spelled out, that is one instruction even where nothing is inlined.
func (c *coder) word(offset int) *jen.Statement {
	if c.size <= inlinedCode {
		return jen.Qual("encoding/binary", "LittleEndian").Dot("Uint64").Call(inputs(offset, wordSize))
	}
	parts := []jen.Code{jen.Uint64().Call(input(offset))}
	for i := 1; i < wordSize; i++ {
		parts = append(parts, jen.Uint64().Call(input(offset+i)).Op("<<").Lit(8*i))
	}
	return jen.Parens(joined("|", parts))
}

// scan returns the code that passes over a state's loop before its edges, the code for when the input has ended after
// that, and the bytes that can be next. It stops at every byte outside the loop, whatever is ahead.
func (c *coder) scan(s *codegen.State) (before, after []jen.Code, next byteset.Set) {
	scan := s.Scan
	if scan == nil || scan.Dst != core.Out {
		return nil, nil, byteset.All
	}
	next = scan.Over.Not()
	first := moreInput()
	if (scan.Rare || scan.Last) && !next.Empty() {
		first.Op("&&").Add(c.test(input(0), scan.Over, next))
	}
	guarded := scan.Last
	switch found := wordStops(next); {
	case scan.Kind != codegen.Map && next.Len() <= 1:
		before, guarded = c.search(scan), true
	case scan.Kind != codegen.Map && found != nil && (scan.Over.Len() > smallLoop || scan.Last):
		before, after = c.scanWords(scan, found)
		guarded = guarded || scan.Rare
	case scan.Kind == codegen.Map:
		before = append(c.mapWords(scan), c.scanBytes(scan)...)
	default:
		before = c.scanBytes(scan)
	}
	if scan.Last {
		before, after, next = slices.Concat(before, after, step(scan, "--")), nil, byteset.All
	}
	if guarded {
		before = []jen.Code{jen.If(first).Block(before...)}
	}
	if scan.Kind != codegen.Skip {
		before = slices.Insert(before, 0, jen.Code(jen.If(id("o").Op(">=").Id("outputFull")).Block(leave(jen.Lit(s.Index)))))
	}
	return before, after, next
}

// step applies an operator to the cursor, and to the output's end if the scan writes.
func step(scan *codegen.Scan, op string, operand ...jen.Code) []jen.Code {
	code := []jen.Code{id("p").Op(op).Add(operand...)}
	if scan.Kind != codegen.Skip {
		code = slices.Insert(code, 0, jen.Code(id("o").Op(op).Add(operand...)))
	}
	return code
}

func nextOutput() *jen.Statement { return id("o").Op("%").Id("outputSize") }

// search finds the one stop with the processor's vectors, by way of bytes.IndexByte.
func (c *coder) search(scan *codegen.Scan) []jen.Code {
	code := []jen.Code{id("stop").Op(":=").Id("end")}
	if stops := scan.Over.Not(); !stops.Empty() {
		found := jen.Qual("bytes", "IndexByte").Call(id("in").Index(id("p"), id("end")), byteLit(stops.Min()))
		code = append(code, jen.If(id("n").Op(":=").Add(found), id("n").Op(">=").Lit(0)).Block(id("stop").Op("=").Id("p").Op("+").Uint().Call(id("n"))))
	}
	if scan.Kind == codegen.Echo {
		code = append(code, c.span(id("p"), id("stop")))
	}
	return append(code, id("p").Op("=").Id("stop"))
}

// scanWords stores each word before it judges it. It may pass the end, which the code after it takes back.
func (c *coder) scanWords(scan *codegen.Scan, found jen.Code) (loop, after []jen.Code) {
	body := []jen.Code{id("w").Op(":=").Add(c.word(0))}
	if scan.Kind == codegen.Echo {
		body = append(body, jen.Copy(cutOut("out", nextOutput(), wordSize), inputs(0, wordSize)))
	}
	passed := id("n").Op(":=").Uint().Call(jen.Qual("math/bits", "TrailingZeros64").Call(id("w"))).Op("/").Lit(8)
	body = append(body, jen.If(id("w").Op("=").Add(found), id("w").Op("!=").Lit(0)).Block(
		slices.Concat([]jen.Code{passed}, step(scan, "+=", id("n")), []jen.Code{jen.Break()})...))
	// In a small function with several ways into a cycle, the Go compiler forgets the bound on end.
	stop := id("stop").Op(":=").Id("end").Op("%").Add(c.file.support("ViewSize"))
	return []jen.Code{jen.For(stop, id("p").Op("<").Id("stop"), jen.Empty()).Block(append(body, step(scan, "+=", jen.Lit(wordSize))...)...)},
		[]jen.Code{jen.If(id("p").Op(">").Id("end")).Block(step(scan, "-=", id("p").Op("-").Id("end"))...)}
}

// mapWords translates whole words, up to one with a stop or with a result that is not ASCII.
func (c *coder) mapWords(scan *codegen.Scan) []jen.Code {
	var table [256]byte
	for b := range table {
		table[b] = 0x80
		if scan.Over.Has(byte(b)) {
			table[b] = scan.Table[b]
		}
	}
	return []jen.Code{jen.If(moreInput()).Block(
		slices.Insert(step(scan, "+=", id("n")), 0, jen.Code(
			id("n").Op(":=").Add(c.file.support("Map")).Call(id("out"), id("o"), id("in"), id("p"), id("end"), c.table(&table))))...)}
}

func (c *coder) scanBytes(scan *codegen.Scan) []jen.Code {
	condition := moreInput()
	if scan.Over != byteset.All {
		condition.Op("&&").Add(c.test(input(0), scan.Over, scan.Over.Not()))
	}
	var body []jen.Code
	switch scan.Kind {
	case codegen.Echo:
		body = append(body, id("out").Index(nextOutput()).Op("=").Add(input(0)))
	case codegen.Map:
		body = append(body, id("out").Index(nextOutput()).Op("=").Add(c.table(scan.Table).Index(input(0))))
	}
	return []jen.Code{jen.For(condition).Block(append(body, step(scan, "++")...)...)}
}

// wordStops returns an expression of the word w whose lowest set bit is in the first byte that is a stop,
// or nil if that takes too many tests. Higher bits may be wrong, as a borrow runs on from a stop.
func wordStops(stops byteset.Set) jen.Code {
	var terms []jen.Code
	switch {
	case stops.Empty():
		return nil
	case stops.Minus(ascii).Empty():
		var singles []byte
		for _, r := range stops.Ranges() {
			if r.Hi-r.Lo > 1 {
				terms = append(terms, inRange(r))
			} else {
				singles = slices.AppendSeq(singles, byteset.Between(r.Lo, r.Hi).Bytes())
			}
		}
		terms = append(terms, equalsAny(singles)...)
		if len(terms) <= mostWordTests {
			return jen.Parens(joined("|", terms)).Op("&^").Id("w").Op("&").Add(spread(0x80))
		}
	case stops.Not().Minus(ascii).Empty():
		for _, r := range stops.Not().Ranges() {
			terms = append(terms, inRange(r))
		}
		if len(terms) <= mostWordTests {
			return jen.Parens(jen.Op("^").Parens(joined("|", terms)).Op("|").Id("w")).Op("&").Add(spread(0x80))
		}
	}
	return nil
}

// inRange sets the high bit of each byte of w whose other bits are in a range of ASCII.
func inRange(r byteset.Range) jen.Code {
	reaches := func(b byte) *jen.Statement {
		return jen.Parens(id("w").Op("&").Add(spread(0x7f)).Op("+").Add(spread(0x80 - b)))
	}
	return reaches(r.Lo).Op("&^").Add(reaches(r.Hi + 1))
}

// equalsAny returns terms that set the high bit of an ASCII byte of w if it is one of these.
// Two bytes that differ in one bit share a term.
func equalsAny(list []byte) (terms []jen.Code) {
	for len(list) > 0 {
		b, w := list[0], id("w")
		list = list[1:]
		if i := slices.IndexFunc(list, func(other byte) bool { return bits.OnesCount8(b^other) == 1 }); i >= 0 {
			b, w = b|list[i], jen.Parens(w.Op("|").Add(spread(b^list[i])))
			list = slices.Delete(list, i, i+1)
		}
		terms = append(terms, jen.Parens(jen.Parens(w.Op("^").Add(spread(b))).Op("-").Add(spread(1))))
	}
	return terms
}
