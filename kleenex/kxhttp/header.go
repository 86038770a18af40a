package kxhttp

import (
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
)

// stale lists the fields that describe a body's bytes. A digest would also let a client test guesses at what was removed.
var stale = []string{"Content-Length", "ETag", "Accept-Ranges", "Content-MD5", "Digest", "Content-Digest", "Repr-Digest"}

// values differs from Header.Values in that it finds keys that a handler put in the map in its own spelling.
func values(h http.Header, name string) (all []string) {
	for key, list := range h {
		if strings.EqualFold(key, name) {
			all = append(all, list...)
		}
	}
	return all
}

// members returns the members of a comma-separated field.
func members(h http.Header, name string) (all []string) {
	for member := range strings.SplitSeq(strings.Join(values(h, name), ","), ",") {
		member = strings.TrimSpace(member)
		if member != "" {
			all = append(all, member)
		}
	}
	return all
}

// tokens returns the members in lower case.
func tokens(h http.Header, name string) []string {
	all := members(h, name)
	for i, member := range all {
		all[i] = strings.ToLower(member)
	}
	return all
}

func drop(h http.Header, names ...string) {
	maps.DeleteFunc(h, func(key string, _ []string) bool {
		key = strings.TrimPrefix(key, http.TrailerPrefix)
		return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(key, name) })
	})
}

// withOwnHeader is not Request.Clone, whose copy of Trailer would never be filled in.
func withOwnHeader(r *http.Request) *http.Request {
	own := *r
	own.Header = r.Header.Clone()
	return &own
}

// removeUploads deletes the temporary files of a form that was parsed on own, a copy of r. The server only sees r.
func removeUploads(own, r *http.Request) {
	if own.MultipartForm != nil && own.MultipartForm != r.MultipartForm {
		_ = own.MultipartForm.RemoveAll()
	}
}

// askingForFilterable returns a copy of r that asks for a whole body, in an encoding that can be filtered.
func (p *policy) askingForFilterable(r *http.Request) *http.Request {
	r = withOwnHeader(r)
	p.hideTags(r)
	drop(r.Header, "Range", "If-Range")
	if offered := tokens(r.Header, "Accept-Encoding"); len(offered) > 0 {
		drop(r.Header, "Accept-Encoding")
		r.Header.Set("Accept-Encoding", gzipOrIdentity(offered))
	}
	return r
}

func gzipOrIdentity(offered []string) string {
	for _, offer := range offered {
		if coding, weight, _ := strings.Cut(offer, ";"); strings.TrimSpace(coding) == "gzip" {
			if q, err := strconv.ParseFloat(strings.TrimPrefix(strings.TrimSpace(weight), "q="), 64); err != nil || q > 0 {
				return "gzip"
			}
		}
	}
	return "identity"
}
