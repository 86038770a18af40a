package fault

import "errors"

// Public turns an error of this package into its namesake in package kleenex, and returns any other as it is.
// Every function that users call passes its error through it. The namesakes are declared where users read their
// docs, which the compiler cannot import, so package kleenex sets this variable before anything runs.
var Public = func(err error) error { return err }

// As lets errors.As find the public type, also behind a wrapper.
func (e *CompileError) As(target any) bool { return asPublic(e, target) }

// As lets errors.As find the public type, also behind a wrapper.
func (e *RejectError) As(target any) bool { return asPublic(e, target) }

// As lets errors.As find the public type, also behind a wrapper.
func (e *LimitError) As(target any) bool { return asPublic(e, target) }

func asPublic(err error, target any) bool {
	public := Public(err)
	return public != err && errors.As(public, target) //nolint:errorlint // asks whether it was converted
}
