package amd64

import (
	"fmt"
	"strings"

	"github.com/twitchyliquid64/golang-asm/obj"

	"github.com/kxrun/kx/codegen"
	"github.com/kxrun/kx/codegen/native"
	"github.com/kxrun/kx/internal/config"
)

const listingLegend = `// SI is the cursor and R8 the end of the input; DI is the output and R9 its limit;
// R10 is the tables and texts, R11 the frame, and BX the state on the way out.
`

// Listing returns what [Compile] makes of a program, in the syntax of Go's assembler, with each piece under the name of its state.
func Listing(p *codegen.Program, set config.InstructionSet, limit int) (string, error) {
	c := newCompiler(p, set)
	code, err := c.compile(limit)
	if err != nil {
		return "", err
	}
	starts := map[int64]native.Symbol{}
	for _, s := range code.Symbols {
		starts[int64(s.Offset)] = s
	}
	var text strings.Builder
	text.WriteString(listingLegend)
	link := newLink()
	for prog := c.first; prog != nil; prog = prog.Link {
		if prog.As == obj.ANOP {
			continue
		}
		if s, ok := starts[prog.Pc]; ok {
			fmt.Fprintf(&text, "\n%v:%s\n", s, traits(p, s))
		}
		prog.Ctxt = link
		name, operands, _ := strings.Cut(prog.InstructionString(), "\t")
		if target := prog.To.Target(); target != nil {
			operands = fmt.Sprintf("%#06x", target.Pc)
			if s, ok := starts[target.Pc]; ok {
				operands += " // " + s.String()
			}
		}
		text.WriteString(strings.TrimRight(fmt.Sprintf("  %#06x  %-14s %s", prog.Pc, name, operands), " ") + "\n")
	}
	return text.String(), nil
}

func traits(p *codegen.Program, s native.Symbol) string {
	if s.State < 0 || p.States[s.State].Traits() == "" {
		return ""
	}
	return " //" + p.States[s.State].Traits()
}
