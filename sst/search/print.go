package search

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/sst/fst"
)

// State returns where in the transducer the cut is.
func (c *Cut) State() fst.ID { return c.state }

// Rate guesses how many candidates the cut makes for each byte of ordinary text.
func (c *Cut) Rate() float64 { return min(c.chance, 1) }

// String writes the start of the cut's likeliest cues as a regex.
func (c *Cut) String() string {
	var cues []string
	for _, w := range c.cues {
		cues = append(cues, w.String())
	}
	text := "/" + strings.Join(cues, "|") + "/"
	if c.more > 0 {
		text += fmt.Sprintf(" and %d more", c.more)
	}
	return text
}

// String leaves out the classes at the end that say little. It writes a letter of either case in lower case, after (?i).
func (w cue) String() string {
	symbols := w.symbols
	for len(symbols) > judged && symbols[len(symbols)-1].set.Len() > 2 || len(symbols) > 1 && symbols[len(symbols)-1].set.Len() > 32 {
		symbols = symbols[:len(symbols)-1]
	}
	var flag, text string
	for i := 0; i < len(symbols); {
		set, count := symbols[i].set, 1
		for set.Len() > 2 && i+count < len(symbols) && symbols[i+count] == symbols[i] {
			count++
		}
		switch last := set.Max(); {
		case last <= unicode.MaxASCII && unicode.IsLower(rune(last)) && set == byteset.Of(last, last&^caseBit):
			flag, text = "(?i)", text+string(rune(last))
		case set.Len() == 1 && !strings.ContainsRune(`.*+?|()[{$/`, rune(last)):
			text += strings.TrimSuffix(strings.TrimPrefix(set.String(), "["), "]")
		case count > 1:
			text += fmt.Sprintf("%v{%d}", set, count)
		default:
			text += set.String()
		}
		i += count
	}
	return flag + text
}

func (p *Prefilter) String() string {
	var parts []string
	for _, s := range p.Shuffles {
		parts = append(parts, fmt.Sprintf("a shuffle on %d bytes", len(s.Probes)))
	}
	for range p.Pairs {
		parts = append(parts, "a table of pairs")
	}
	for _, h := range p.Hashes {
		parts = append(parts, fmt.Sprintf("a hash of %d bytes in steps of %d", h.Gram, h.Stride))
	}
	return strings.Join(parts, ", ")
}
