package parallel

const (
	// A piece that ends as forecast adds one to the trust, up to mostTrust, and any other takes missCost from it.
	// Guessing thus goes on while about two in three are right.
	mostTrust = 8
	missCost  = 2
	// probes is how many pieces are cut for nothing before the input is read straight into the stream for a while.
	probes = 4
	// mostStraightReads keeps that while to 16 MiB, as a later part of the input may split well.
	mostStraightReads = 256
)

// forecast is the state that pieces are expected to start in.
type forecast struct {
	state  state
	last   state // that a piece ended in
	trust  int   // nothing is guessed at 0
	doubts int   // pieces that left no trust, since it was last full
}

// learn takes the state that a piece has ended in. One that comes twice in a row becomes the forecast.
func (f *forecast) learn(s state) {
	switch {
	case s.equal(f.state):
		f.trust = min(f.trust+1, mostTrust)
	case s != nil && (f.state == nil || s.equal(f.last)):
		f.state, f.trust = s, 1
	default:
		f.trust = max(f.trust-missCost, 0)
	}
	f.last = s
	switch f.trust {
	case 0:
		f.doubts++
	case mostTrust:
		f.doubts = 0
	}
}

// straightReads returns how many reads should go straight into the stream after the next piece, as on one core.
// Cutting pieces costs a copy, which a program that cannot be split should seldom pay for.
func (f *forecast) straightReads() int {
	if f.trust > 0 || f.doubts == 0 || f.doubts%probes != 0 {
		return 0
	}
	return min(probes*f.doubts, mostStraightReads)
}
