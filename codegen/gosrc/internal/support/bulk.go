package support

// Span copies the input between two places in the view to the output, and returns where that now ends.
func Span(out *Output, o uint, in *View, from, to uint) uint {
	dst, src := out[o%OutputSize:], in[from%ViewSize:]
	if to-from <= 16 {
		*(*[16]byte)(dst) = [16]byte(src)
	} else {
		copy(dst, src[:to-from])
	}
	return o + to - from
}

// Map translates the input from p on by a table, a word for each branch, and returns how many bytes it has done.
// It stops before a word that has a result with the high bit set.
func Map(out *Output, o uint, in *View, p, end uint, table string) (n uint) {
	for table = table[:256]; p+n+8 <= end; n += 8 {
		to, from := (*[8]byte)(out[(o+n)%OutputSize:]), (*[8]byte)(in[(p+n)%ViewSize:])
		a, b, c, d := table[from[0]], table[from[1]], table[from[2]], table[from[3]]
		to[0], to[1], to[2], to[3] = a, b, c, d
		all := a | b | c | d
		a, b, c, d = table[from[4]], table[from[5]], table[from[6]], table[from[7]]
		to[4], to[5], to[6], to[7] = a, b, c, d
		if all|a|b|c|d >= 0x80 {
			break
		}
	}
	return n
}
