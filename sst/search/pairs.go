package search

import (
	"encoding/binary"
	"math/bits"

	"github.com/kxrun/kx/internal/byteset"
)

// Pairs is a prefilter for up to a few hundred cues, which it puts in eight buckets. It needs no vectors.
//
// It looks up each byte together with the next. A bucket for "cat" and "dog" allows "ca" or "do", and then "at" or
// "og", so unlike a shuffle it does not pass "cog".
type Pairs struct {
	// Refused has, in byte d of an entry, the buckets that do not allow a pair at distance d from a place.
	Refused [PairMask + 1]uint64
}

// PairMask makes an index of two bytes. It drops the case and the top bit of the second, so that the entries in use
// stay in the cache.
const PairMask = 0x5fff

func newPairs(buckets []bucket) *Pairs {
	p := new(Pairs)
	// The table first holds what is allowed. What a byte allows whatever follows it is common, and is gathered apart.
	var alone [256]uint64
	for i, b := range buckets {
		for d := range b.allowed {
			var seconds [256]byteset.Set
			for _, r := range b.rows {
				next := byteset.All
				if d+1 < len(r) {
					next = r[d+1].set
				}
				for first := range r[d].set.Bytes() {
					seconds[first] = seconds[first].Or(next)
				}
			}
			for first, set := range seconds {
				if set == byteset.All {
					alone[first] |= 1 << (8*d + i)
					continue
				}
				low, high := set[0]|set[2], set[1]|set[3]
				for second := range (byteset.Set{uint64(uint32(low | low>>32)), uint64(uint32(high | high>>32))}).Bytes() {
					p.Refused[int(second)<<8|first] |= 1 << (8*d + i)
				}
			}
		}
	}
	for pair, allowed := range &p.Refused {
		p.Refused[pair] = ^(allowed | alone[byte(pair)])
	}
	return p
}

// Mark sets a bit for each place in the text that passes. The text must reach 16 bytes past the last place.
//
// It is the shift-or algorithm. Byte d of refused has the buckets that are ruled out for the place d bytes back.
func (p *Pairs) Mark(places []uint64, text []byte) {
	var refused uint64
	for at := range probed {
		refused = refused<<8 | p.Refused[binary.LittleEndian.Uint16(text[at:])&PairMask]
	}
	for i := range places {
		var word uint64
		for at, block := 0, (*[65]byte)(text[i*64+probed:]); at < 64; at++ {
			refused = refused<<8 | p.Refused[(uint(block[at])|uint(block[at+1])<<8)&PairMask]
			_, passes := bits.Sub64(refused, 0xff<<56, 0)
			word = word + word + passes
		}
		places[i] |= bits.Reverse64(word)
	}
}
