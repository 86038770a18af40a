package core

// Note [The log]
//
// Leaving native code for each call or label would cost as much as several hundred plain bytes. So for
// `"<" $upper(/[a-z]+/) ">"` on "ab", the code writes "<ab>", logs that function 0 applies to the output from 1 to 3,
// and goes on. Notes and reports are logged in the same way. When the code returns, a Replay carries the entries out
// in order, and puts each result in the place of its argument. None of that output is handed on before then.

// LogEntry is an operation that native code has put off. All but its first two fields are addresses.
type LogEntry struct {
	Kind, A  int32
	At       uintptr // in the input: the cursor, or the place of a Note
	From, To uintptr // in the output: the argument of an Apply
}

// Replay carries out a log. It takes several rounds if the results do not fit in the output.
type Replay struct {
	Stage   *Stage
	Entries []LogEntry
	In, Out uintptr // the addresses that the entries count from
	Last    []byte  // output that follows all that the code has written
	Done    func()  // is called at the end, if not nil

	// Once a result differs in length from its argument, the output after it moves here, and is copied back in pieces.
	moved   bool
	rest    []byte // the part that is not yet back, which starts at the address Out
	memory  []byte
	surplus Buffer // holds a result that does not fit
}

// Run reports whether it got to the end. If not, the stage is busy, and its next round goes on with it.
func (r *Replay) Run() bool {
	s, cursor := r.Stage, r.Stage.Cursor
	entries, ok := r.Entries, true
	for ok && len(entries) > 0 {
		e, done := &entries[0], 1
		s.Cursor = int(e.At - r.In)
		switch kind := OpKind(e.Kind); {
		case kind == Note && len(entries) > 1 && OpKind(entries[1].Kind) == Report:
			// The end of a label needs no line and column.
			s.report(entries[1].A, s.Offset())
			done = 2
		case kind == Note:
			s.notes = append(s.notes, s.SpotAt(s.Cursor))
		case kind != Apply:
			ok = s.evaluate(&Op{Kind: kind, Dst: Out, A: e.A})
		case r.moved && e.From > r.Out:
			ok, done = r.copyBack(int(e.From-r.Out)), 0
		default:
			ok = r.call(e)
		}
		entries = entries[done:]
	}
	r.Entries, s.pending = entries, nil
	if s.Err == nil {
		s.Cursor = cursor
		if !ok || r.moved && !r.copyBack(len(r.rest)) {
			s.pending = r
			return false
		}
		ok = len(r.Last) == 0 || s.Write(r.Last)
	}
	r.Stage, r.Last = nil, nil
	if r.moved {
		r.moved, r.rest, r.surplus = false, nil, Buffer{}
	}
	if r.Done != nil {
		r.Done()
	}
	return ok
}

func (r *Replay) copyBack(n int) bool {
	text := r.rest[:n]
	r.rest, r.Out = r.rest[n:], r.Out+uintptr(n)
	return r.Stage.Write(text)
}

func (r *Replay) call(e *LogEntry) bool {
	s, from, to := r.Stage, int(e.From-r.Out), int(e.To-r.Out)
	raw := r.rest
	if !r.moved {
		raw = s.Out
	}
	result := s.resultOf(e.A, raw[from:to:to])
	switch {
	case r.moved:
		r.rest = raw[to:]
	case s.Err == nil && len(result) == to-from:
		copy(raw[from:], result)
		s.forget(result)
		return true
	default:
		r.memory = append(r.memory[:0], raw[to:]...)
		r.moved, r.rest, s.Out = true, r.memory, raw[:from]
	}
	r.Out = e.To
	ok := s.Err == nil
	if len(result) <= cap(s.Out)-len(s.Out) {
		s.Out = append(s.Out, result...)
	} else {
		ok = s.appendTo(&r.surplus, result) && s.Write(r.surplus.take())
	}
	s.forget(result)
	return ok
}
