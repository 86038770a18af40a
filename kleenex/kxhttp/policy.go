package kxhttp

import (
	"errors"
	"fmt"
	"mime"
	"net/http"
	"path"
	"slices"
	"strings"
)

var (
	errPartial = errors.New("kxhttp: cannot filter a range of a body")
	errParsed  = errors.New("kxhttp: cannot filter a form that was parsed before Requests got it")
)

// policy decides what happens to a body.
type policy struct {
	filter  Filter
	types   []string
	status  func(int) bool
	onError func(*http.Request, error)
}

// treatment is what a body gets, unless it is refused.
type treatment int

const (
	leave treatment = iota
	omit            // the status has no body, so none may pass
	filterPlain
	filterGzip
)

func (t treatment) filters() bool { return t == filterPlain || t == filterGzip }

func newPolicy(f Filter, opts []Option) *policy {
	p := &policy{filter: f}
	for _, opt := range opts {
		if opt != nil {
			opt(p)
		}
	}
	return p
}

func (p *policy) report(r *http.Request, err error) {
	if p.onError != nil {
		p.onError(r, err)
	}
}

// forResponse decides on the response to r, and makes its header h fit. It returns the status to send.
func (p *policy) forResponse(r *http.Request, code int, h http.Header) (int, treatment, error) {
	how, err := p.forResponseBody(code, h)
	if err != nil {
		return code, leave, err
	}
	if how.filters() || p.describesFilteredBody(code, h) {
		drop(h, stale...)
		// The value "identity" would have net/http end the body by closing the connection, which hides a break.
		drop(h, "Transfer-Encoding")
	}
	if status := p.applyConditions(r, code, h); status != code {
		drop(h, "Content-Length", "Content-Type", "Content-Encoding", "Transfer-Encoding", "Trailer")
		return status, omit, nil
	}
	return code, how, nil
}

func (p *policy) forResponseBody(code int, h http.Header) (treatment, error) {
	switch {
	case code == http.StatusSwitchingProtocols, code == http.StatusNoContent, code == http.StatusNotModified:
		return omit, nil
	case code == http.StatusPartialContent && p.selectsType(h):
		// This comes before the test of the status, since a range is part of a 200.
		return leave, errPartial
	case !p.selectsType(h), !p.selectsStatus(code):
		return leave, nil
	}
	return byEncoding(h)
}

func (p *policy) forRequest(r *http.Request) (treatment, error) {
	switch {
	case !p.selectsType(r.Header):
		return leave, nil
	case len(r.PostForm) > 0, r.MultipartForm != nil:
		return leave, errParsed
	case r.Body == nil, r.Body == http.NoBody:
		return leave, nil
	case len(values(r.Header, "Content-Range")) > 0:
		return leave, errPartial
	}
	return byEncoding(r.Header)
}

func (p *policy) selectsStatus(code int) bool { return p.status == nil || p.status(code) }

// selectsType says yes when in doubt. The parts of multipart/byteranges can be of any type.
func (p *policy) selectsType(h http.Header) bool {
	types := values(h, "Content-Type")
	return len(p.types) == 0 || len(types) == 0 || slices.ContainsFunc(types, func(value string) bool {
		media, _, err := mime.ParseMediaType(value)
		return err != nil || !strings.Contains(media, "/") || media == "multipart/byteranges" || p.matches(media)
	})
}

func (p *policy) matches(media string) bool {
	return slices.ContainsFunc(p.types, func(pattern string) bool {
		pattern, _, _ = strings.Cut(pattern, ";")
		matched, err := path.Match(strings.ToLower(strings.TrimSpace(pattern)), media)
		return matched || err != nil
	})
}

// byEncoding refuses what a program would copy without seeing the text in it.
func byEncoding(h http.Header) (treatment, error) {
	if err := checkCharset(h); err != nil {
		return leave, err
	}
	for _, coding := range tokens(h, "Transfer-Encoding") {
		if coding != "chunked" && coding != "identity" {
			return leave, fmt.Errorf("kxhttp: cannot filter a body with Transfer-Encoding %q", coding)
		}
	}
	codings := slices.DeleteFunc(tokens(h, "Content-Encoding"), func(coding string) bool { return coding == "identity" })
	switch all := strings.Join(codings, ", "); all {
	case "":
		return filterPlain, nil
	case "gzip", "x-gzip":
		return filterGzip, nil
	default:
		return leave, fmt.Errorf("kxhttp: cannot filter a body with Content-Encoding %q", all)
	}
}
