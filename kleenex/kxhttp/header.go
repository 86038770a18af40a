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

// tokens returns the members of a comma-separated field, in lower case.
func tokens(h http.Header, name string) (all []string) {
	for token := range strings.SplitSeq(strings.Join(values(h, name), ","), ",") {
		if token = strings.TrimSpace(token); token != "" {
			all = append(all, strings.ToLower(token))
		}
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

// askingForFilterable returns r as it must be to get a whole body in an encoding that can be filtered.
func askingForFilterable(r *http.Request) *http.Request {
	if r.Method == http.MethodHead {
		return r
	}
	r = withOwnHeader(r)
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
