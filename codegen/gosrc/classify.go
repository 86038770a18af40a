package gosrc

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/dave/jennifer/jen"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/internal/byteset"
)

// membership is a bit of each byte of a table. Eight sets share a table.
type membership struct{ table, bit int }

func tableName(n int) *jen.Statement { return id("table" + strconv.Itoa(n)) }

// table returns a constant with these bytes.
func (c *coder) table(bytes *[256]byte) *jen.Statement {
	// The last table of members may still change.
	n := slices.Index(c.tables, string(bytes[:]))
	if n < 0 || n == c.memberTable {
		n, c.tables = len(c.tables), append(c.tables, string(bytes[:]))
	}
	return tableName(n)
}

func (c *coder) membershipOf(set byteset.Set) membership {
	m, ok := c.members[set]
	if !ok {
		m.bit = len(c.members) % 8
		if m.bit == 0 {
			c.memberTable, c.tables = len(c.tables), append(c.tables, string(make([]byte, 256)))
		}
		m.table = c.memberTable
		table := []byte(c.tables[m.table])
		for b := range set.Bytes() {
			table[b] |= 1 << m.bit
		}
		c.members[set], c.tables[m.table] = m, string(table)
	}
	return m
}

func byteLit(b byte) *jen.Statement {
	if b == '\n' || b == '\r' || b == '\t' || ' ' <= b && b <= '~' {
		return jen.LitRune(rune(b))
	}
	return id(fmt.Sprintf("0x%02x", b))
}

// test tells whether a byte is in yes rather than in no. It is in one of them, and neither is empty.
func (c *coder) test(b jen.Code, yes, no byteset.Set) *jen.Statement {
	switch r, inside, ok := codegen.RangeTest(yes, no); {
	case ok && inside:
		return testRange(b, r, "==", "<=")
	case ok:
		return testRange(b, r, "!=", ">")
	}
	m := c.membershipOf(yes)
	return tableName(m.table).Index(b).Op("&").Lit(1 << m.bit).Op("!=").Lit(0)
}

func testRange(b jen.Code, r byteset.Range, one, many string) *jen.Statement {
	if r.Lo == r.Hi {
		return jen.Add(b).Op(one).Add(byteLit(r.Lo))
	}
	return jen.Add(b).Op("-").Add(byteLit(r.Lo)).Op(many).Lit(int(r.Hi - r.Lo))
}

// run does a run's action if the input holds all of it.
func (c *coder) run(run *codegen.Run) jen.Code {
	tests := []jen.Code{plus("p", int(run.Length)).Op("<=").Id("end")}
	for start := 0; start < len(run.Bytes); start += wordSize {
		tests = append(tests, c.testWord(start, run.Bytes[start:min(start+wordSize, len(run.Bytes))])...)
	}
	for i := range run.Pairs {
		pair, at := &run.Pairs[i], int(run.Pairs[i].Offset)
		tests = append(tests, c.table(&pair.First).Index(input(at)).Op("&").Add(c.table(&pair.Second).Index(input(at+1))).Op("!=").Lit(0))
	}
	return c.guardedBy(tests, &run.Action)
}

// testWord tests the bytes from an offset on, all at once where they are a literal or ranges of ASCII.
func (c *coder) testWord(offset int, sets []byteset.Set) (tests []jen.Code) {
	var literal []byte
	var lanes, below, above uint64
	ranges := 0
	for i, set := range sets {
		if set.Len() == 1 {
			literal = append(literal, set.Min())
		}
		if isASCIIRange(set) {
			lanes, below, above = lanes|0xff<<(8*i), below|uint64(set.Min())<<(8*i), above|uint64(0x7f-set.Max())<<(8*i)
			ranges++
		}
	}
	if len(literal) == len(sets) && len(sets) > 1 {
		return []jen.Code{jen.String().Call(inputs(offset, len(sets))).Op("==").Lit(string(literal))}
	}
	wide := ranges > 3
	if wide {
		// A byte out of range sets its high bit in one of the three. Only such a byte can carry into the next.
		word := c.word(offset)
		if lanes != ^uint64(0) {
			word = word.Op("&").Add(wordLit(lanes))
		}
		tests = append(tests, jen.Parens(joined("|", []jen.Code{
			word, jen.Parens(word.Clone().Op("-").Add(wordLit(below))), jen.Parens(word.Clone().Op("+").Add(wordLit(above))),
		})).Op("&").Add(spread(0x80)).Op("==").Lit(0))
	}
	for i, set := range sets {
		if set != byteset.All && (!wide || !isASCIIRange(set)) {
			tests = append(tests, c.test(input(offset+i), set, set.Not()))
		}
	}
	return tests
}

func isASCIIRange(set byteset.Set) bool { return set.Max() < 0x80 && set.IsRange() }
