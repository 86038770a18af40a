package kleenex

import "github.com/kxrun/kx/sst/syntax"

// QuoteText returns a whole "text" term, quotes included, that writes exactly
// the bytes of s. It makes any bytes safe to put in a program's source.
func QuoteText(s string) string { return syntax.QuoteText(s) }

// QuoteRegex returns a whole /regex/ term, slashes included, that matches exactly
// the bytes of s. It makes any bytes safe to put in a program's source.
func QuoteRegex(s string) string { return syntax.QuoteRegex(s) }
