package workbench

import (
	"bytes"
	"fmt"
)

// Feed shows a stream that has got the first n bytes of the input, and does not know what comes next.
func (w *Workbench) Feed(n int) View {
	if w.compiled == nil || w.input == nil {
		return View{}
	}
	n = min(max(n, 0), len(w.input))
	var out bytes.Buffer
	stream := w.compiled.program.NewWriter(&out)
	_, failed := stream.Write(w.input[:n])
	written := out.Len()
	canEnd := stream.Close() == nil
	atEnd := out.Bytes()[written:]

	held := w.held(n, written, len(atEnd) > 0)
	view := View{Marks: append(w.rulers.marks(inputBox, held, "held"),
		w.rulers.mark(place{inputBox, span{n, len(w.input)}}, "to-come"),
		w.rulers.mark(place{outputBox, span{written, max(written, len(w.output))}}, "to-come"))}
	view.Caption = fmt.Sprintf("Read %d of %d bytes, and wrote %d. ", n, len(w.input), written)
	switch {
	case failed != nil:
		view.Caption += "The run has failed, so what was undecided is never written."
	case len(held) > 0:
		view.Caption += "Held back: " + sample(w.input, held) + "."
	case len(atEnd) == 0 && w.stages != nil:
		view.Caption += "Nothing is held back."
	}
	if canEnd && len(atEnd) > 0 {
		view.Caption += " If the input ended here, " + sample(atEnd, []span{{0, len(atEnd)}}) + " would follow."
	}
	return view
}

// held returns those of the first n bytes of the input whose output is not yet written.
//
// Input that is dropped in the end has no output to wait for. But while (~/a+b/ | /./)* is within "aaab", the
// input could still end and be copied. So a drop that is under way is held if an end here would write something.
func (w *Workbench) held(n, written int, endWrites bool) []span {
	if w.stages == nil {
		return nil
	}
	unwritten := make(choice, len(w.stages[len(w.stages)-1].output))
	unwritten.add(span{written, len(unwritten)})
	held, steps := origin(w.stages, unwritten), w.stages[0].steps
	for i, t := range steps {
		if !endWrites || !t.read.holds(n-1) {
			continue
		}
		for ; i >= 0 && steps[i].drops && steps[i].to.empty(); i-- {
			held.add(steps[i].read)
		}
	}
	return held[:min(n, len(held))].spans()
}
