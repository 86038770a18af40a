package tier

import (
	"sync"
	"sync/atomic"
	"time"
)

// Note [Racing the tiers]
//
// A search that escapes "<" is fastest in the search tier on prose, and in the ordinary one on HTML. No model can know
// which input comes, so the two are timed. The favourite saves a small share of its time, and the savings pay for
// trials of the other. Each trial that is lost doubles the next, which lets a tier that starts cold warm up.
// The output never depends on the tier.

const (
	// leastTimed is the least input for which a round is timed. Smaller rounds go to the favourite.
	leastTimed = 4 << 10
	trialShare = 32
	warmShare  = 4
	firstTrial = 300 * time.Microsecond
	longTrial  = time.Second / 2
	// judgedBytes is how much input a tier's speed is taken over.
	judgedBytes = 128 << 10
	// margin keeps noise from deciding.
	margin   = 0.85
	hopeless = 2
)

// race chooses between the search tier and the ordinary ones. It is safe for concurrent use.
type race struct {
	favoursSearch, triesOther atomic.Bool
	// These are in nanoseconds for each byte. A favourite that takes less than the other at its best needs no trial.
	ordinaryAtBest, searchAtBest float64
	ordinaryIsWarm               bool // it has nothing left to compile, so a short trial tells

	mutex              sync.Mutex
	favourite, other   pace
	saved, spent, next time.Duration
}

// pace is the speed of a tier in its latest rounds.
type pace struct{ nanoseconds, bytes float64 }

func (p *pace) add(took time.Duration, bytes int) {
	if p.bytes > 2*judgedBytes {
		*p = pace{p.nanoseconds / 2, p.bytes / 2}
	}
	*p = pace{p.nanoseconds + float64(took), p.bytes + float64(bytes)}
}

func (p *pace) perByte() float64 { return p.nanoseconds / max(p.bytes, 1) }

// wantsSearch says which tier a round should take.
func (r *race) wantsSearch(timed bool) bool {
	return r.favoursSearch.Load() != (timed && r.triesOther.Load())
}

// saving returns what a round of the favourite adds to the savings: a share of the time that the other could spare it.
// The share is large if the trial is sure to be short.
func (r *race) saving(searched bool, took time.Duration, bytes int) time.Duration {
	atBest, share := r.searchAtBest, time.Duration(trialShare)
	if searched {
		atBest = r.ordinaryAtBest
	}
	if r.ordinaryIsWarm {
		share = warmShare
	}
	return (took - time.Duration(atBest*float64(bytes))) / share
}

// note counts a timed round. It never waits: a round that is missed does no harm.
func (r *race) note(searched bool, took time.Duration, bytes int) {
	if !r.mutex.TryLock() {
		return
	}
	defer r.mutex.Unlock()
	if searched != r.wantsSearch(true) {
		return
	}
	r.next = max(r.next, firstTrial)
	if !r.triesOther.Load() {
		r.favourite.add(took, bytes)
		r.saved = max(r.saved+r.saving(searched, took, bytes), min(r.saved, 0)) // a trial that overran is still owed
		r.other, r.spent = pace{}, 0
		r.triesOther.Store(r.saved > r.next && (r.favourite.bytes > judgedBytes || r.saved > longTrial/trialShare))
		return
	}
	r.other.add(took, bytes)
	r.spent += took
	judged, ratio := r.other.bytes >= judgedBytes, r.other.perByte()/r.favourite.perByte()
	switch {
	case judged && ratio < margin:
		r.favourite, r.saved, r.next = r.other, 0, firstTrial
		r.favoursSearch.Store(searched)
		r.triesOther.Store(false)
	case r.spent > r.next || judged && r.ordinaryIsWarm && (ratio > hopeless || r.other.bytes > 2*judgedBytes):
		if r.ordinaryIsWarm && ratio > hopeless {
			r.spent *= trialShare
		}
		r.saved, r.next = r.saved-max(r.spent, r.next), min(2*r.next, longTrial)
		r.triesOther.Store(false)
	}
}
