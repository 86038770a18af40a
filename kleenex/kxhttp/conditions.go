package kxhttp

import (
	"net/http"
	"slices"
	"strings"
)

// An ETag is often a digest of the original body, so a filtered response has none. A handler that answered
// If-None-Match or If-Match would still tell a client whether a guessed tag is right. So the handler does not see the
// tags in a GET or HEAD, and they are compared here with the response as it leaves.

// noTag is a valid tag that no body has.
const noTag = `"kxhttp-filtered"`

func onlyReads(r *http.Request) bool {
	return r.Method == http.MethodGet || r.Method == http.MethodHead || r.Method == ""
}

// tags returns the tags in a condition. It leaves "*" to the handler, as that only asks whether there is a body.
func tags(h http.Header, name string) []string {
	list := members(h, name)
	if len(list) == 1 && list[0] == "*" {
		return nil
	}
	return list
}

// hideTags takes the tags out of the conditions of r, with the dates that they overrule.
func (p *policy) hideTags(r *http.Request) {
	// Only the handler can check the condition of a write, and it may be about a type that keeps its tags.
	if !p.selectsStatus(http.StatusOK) || !onlyReads(r) && len(p.types) > 0 {
		return
	}
	if len(tags(r.Header, "If-None-Match")) > 0 {
		drop(r.Header, "If-None-Match", "If-Modified-Since")
	}
	if len(tags(r.Header, "If-Match")) > 0 {
		drop(r.Header, "If-Match", "If-Unmodified-Since")
		if !onlyReads(r) {
			r.Header.Set("If-Match", noTag)
		}
	}
}

// applyConditions returns the status that the tags hidden from the handler make of a response: 304, 412 or code.
func (p *policy) applyConditions(r *http.Request, code int, h http.Header) int {
	if !p.selectsStatus(http.StatusOK) || !onlyReads(r) || code != http.StatusOK && code != http.StatusNotModified {
		return code
	}
	tag, weak := strings.CutPrefix(strings.Join(values(h, "ETag"), ""), "W/")
	required := tags(r.Header, "If-Match")
	if len(required) > 0 && (weak || !slices.Contains(required, tag)) {
		return http.StatusPreconditionFailed
	}
	known := tags(r.Header, "If-None-Match")
	if tag != "" && (slices.Contains(known, tag) || slices.Contains(known, "W/"+tag)) {
		return http.StatusNotModified
	}
	return code
}

// describesFilteredBody reports whether a response that lacks the body has the fields of one that would be filtered.
func (p *policy) describesFilteredBody(code int, h http.Header) bool {
	switch code {
	case http.StatusNotModified, http.StatusPreconditionFailed:
		return p.selectsStatus(http.StatusOK) && p.selectsType(h)
	case http.StatusNoContent: // the answer to a write, whose conditions hideTags may leave alone
		return p.selectsStatus(http.StatusOK) && len(p.types) == 0
	}
	return false
}
