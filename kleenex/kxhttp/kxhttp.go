// Package kxhttp runs HTTP bodies through a Kleenex program as they stream: a handler's responses ([Responses]),
// its requests ([Requests]), or the responses that a reverse proxy or a client gets ([Transport]).
//
// It fails closed. A selected body is filtered, or else refused: one that the program rejects, and one that the
// program could not read, such as a range, or a Content-Encoding other than gzip. Only bodies are filtered, not
// headers or URLs. Empty bodies, and upgraded or hijacked connections, are left alone.
//
// See docs/services.md.
package kxhttp

import (
	"io"
	"net/http"

	"github.com/kxrun/kx/kleenex"
)

// Filter is a [*kleenex.Program], or a [*github.com/kxrun/kx/kleenex/reload.Filter].
// Each body runs wholly on one version of it.
type Filter interface {
	NewReader(io.Reader) *kleenex.Reader
	NewWriter(io.Writer) *kleenex.Writer
}

// Option selects the bodies to filter, or says where errors go. Without options, every body is filtered.
type Option func(*policy)

// WithContentTypes filters only bodies whose media type matches a pattern, such as "text/html", "text/*" or
// "application/*+json". Case and parameters do not count. A body whose type is missing or malformed is filtered too.
// The sender names the type, so this does not guard against a sender who lies.
func WithContentTypes(patterns ...string) Option {
	return func(p *policy) { p.types = append(p.types, patterns...) }
}

// WithStatus filters only the responses for whose status code selected returns true. It has no effect on [Requests].
func WithStatus(selected func(code int) bool) Option { return func(p *policy) { p.status = selected } }

// WithErrorCallback has f told, once, why a selected body was refused or cut short. The peer is never told, as
// the error may quote a byte of the body. Calls for different requests can come at once.
func WithErrorCallback(f func(*http.Request, error)) Option {
	return func(p *policy) { p.onError = f }
}
