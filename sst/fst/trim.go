package fst

// trim leads every way past the skips, and away from the states that cannot
// reach Accept: a way into those would put off the rejection of its input.
// States that are left behind stay in place until finish.
func (b *builder) trim() {
	if !b.poll(len(b.states)) {
		return
	}
	live := Reverse(b.states).Reaching([]ID{acceptID}, func(s State) bool {
		return (s.Kind != Read || !b.sets[s.Arg].Empty()) && (s.Kind != readClass || !b.classes[s.Arg].first.Empty())
	})
	for id, s := range b.states {
		switch {
		case !live[id]:
			b.states[id] = State{Kind: dead}
		case s.Kind != Choice:
		case !live[s.Next]:
			b.states[id] = State{Kind: skip, Next: s.Alt()}
		case !live[s.Alt()]:
			b.states[id] = State{Kind: skip, Next: s.Next}
		}
	}
	b.stripSkips()
}

// stripSkips needs every skip to be live, so that none is on a cycle of skips.
func (b *builder) stripSkips() {
	past := func(id ID) ID {
		end := id
		for b.states[end].Kind == skip {
			end = b.states[end].Next
		}
		for id != end {
			id, b.states[id].Next = b.states[id].Next, end
		}
		return end
	}
	b.start = past(b.start)
	for id, s := range b.states {
		if s.Kind != skip {
			b.states[id] = s.redirected(past)
		}
	}
}
