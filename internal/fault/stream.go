package fault

// The errors of package core, and so of every generated file, have these methods. Users keep such files,
// so the methods never change.
type (
	rejection interface {
		KleenexRejection() (offset, line, column int64, found int, expected []byte, canEnd bool, stage int, rule string)
	}
	refusal  interface{ KleenexMessage() string } // files from before $fail lack it
	overfull interface{ KleenexLimit() (offset int64) }
)

// FromStream turns the error of a core.Stage, or of a generated file's copy of one, into this package's type.
// The limit is the stream's on what it holds.
func FromStream(err error, limit int) error {
	switch own := err.(type) { //nolint:errorlint // a wrapped one is a host function's, and not about this stream
	case rejection:
		r, found := new(RejectError), 0
		r.Offset, r.Line, r.Column, found, r.Expected, r.CanEnd, r.Stage, r.Rule = own.KleenexRejection()
		r.AtEnd, r.Found = found < 0, byte(max(found, 0))
		if newer, ok := own.(interface{ KleenexCharacter() string }); ok {
			r.Char = newer.KleenexCharacter()
		}
		if refused, ok := own.(refusal); ok {
			r.Message = refused.KleenexMessage()
		}
		return r
	case overfull:
		return &LimitError{Limit: MaxBuffer, Max: int64(limit), Offset: own.KleenexLimit()}
	}
	return err
}
