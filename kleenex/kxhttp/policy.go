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

var errPartial = errors.New("kxhttp: cannot filter a range of a body")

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
	filterPlain
	filterGzip
)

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

func (p *policy) forResponse(method string, code int, h http.Header) (treatment, error) {
	switch {
	case method == http.MethodHead, method == http.MethodConnect && code/100 == 2,
		code == http.StatusSwitchingProtocols, code == http.StatusNoContent, code == http.StatusNotModified:
		return leave, nil
	case code == http.StatusPartialContent && p.selectsType(h):
		// This comes before the test of the status, since a range is part of a 200.
		return leave, errPartial
	case !p.selectsType(h), p.status != nil && !p.status(code):
		return leave, nil
	}
	return byEncoding(h)
}

func (p *policy) forRequest(r *http.Request) (treatment, error) {
	switch {
	case r.Body == nil, r.Body == http.NoBody, r.Method == http.MethodConnect, !p.selectsType(r.Header):
		return leave, nil
	case len(values(r.Header, "Content-Range")) > 0:
		return leave, errPartial
	}
	return byEncoding(r.Header)
}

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
	for _, value := range values(h, "Content-Type") {
		_, params, _ := mime.ParseMediaType(value)
		if charset := strings.ToLower(params["charset"]); strings.HasPrefix(charset, "utf-16") || strings.HasPrefix(charset, "utf-32") {
			return leave, fmt.Errorf("kxhttp: cannot filter a body in charset %q", charset)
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
