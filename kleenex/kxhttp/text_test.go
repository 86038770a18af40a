package kxhttp_test

import (
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"github.com/kxrun/kx/kleenex/kxhttp"
)

func TestCharsetLabels(t *testing.T) {
	refused := map[string]bool{
		"; charset=utf-8": false, "; charset=unicode-1-1-utf-8": false, "; charset=latin1": false, "; name=utf-16": false,
		";;charset=utf-16le": true, "; charset=utf-8; charset=utf-16": true, `; a="; CHARSET = "UTF\-16"`: true,
		"; charset*=''utf-16": true, ", text/html; charset=utf-16, text/html": true,
	}
	for label := range strings.FieldsSeq("unicode ucs-2 utf16 unicodeFFFE unicodefeff csUnicode iso-10646-ucs-2 UTF_32BE ucs-4") {
		refused["; charset="+label] = true
	}
	requests := serve(t, kxhttp.Requests(mask)(describe), false)
	everyWay(t, func(t *testing.T, w way) {
		s := w.serve(t, func(w http.ResponseWriter, r *http.Request) {
			reply(200, "text", "Content-Type", r.Header.Get("X-Type"))(w, r)
		}, mask)
		for params, want := range refused {
			resp, _ := get(t, s, "X-Type", "text/plain"+params)
			require.Equal(t, want, resp.StatusCode == w.refusal(), params)
			resp, _ = do(t, requests, http.MethodPut, "text", "Content-Type", "text/plain"+params)
			require.Equal(t, want, resp.StatusCode == 415, params)
		}
	})
}

func TestWideTextIsKnownByItsFirstBytes(t *testing.T) {
	var bodies []string
	for _, e := range []encoding.Encoding{
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
	} {
		body, err := e.NewEncoder().String("a secret")
		require.NoError(t, err)
		bodies = append(bodies, body)
	}
	everyWay(t, func(t *testing.T, w way) {
		for _, body := range bodies {
			byteByByte := func(w http.ResponseWriter, _ *http.Request) {
				for i := range len(body) {
					_, _ = io.WriteString(w, body[i:i+1])
					w.(http.Flusher).Flush()
				}
			}
			for _, h := range []http.HandlerFunc{reply(200, body), reply(200, body, "Content-Type", "text/plain; charset=utf-8"),
				reply(200, zipped(body), "Content-Encoding", "gzip"), byteByByte} {
				require.NotContains(t, requireFailure(t, w.serve(t, h, mask)), "c", "%q", body)
			}
		}
	})
	s := serve(t, kxhttp.Requests(mask)(describe), false)
	for _, body := range bodies {
		resp, got := do(t, s, http.MethodPut, body)
		require.Equal(t, 422, resp.StatusCode)
		require.Equal(t, "|-1|", got)
	}
}

func TestBinaryFormatsAreNotTakenForWideText(t *testing.T) {
	everyWay(t, func(t *testing.T, w way) {
		for _, start := range []string{"\x00\x00\x00 ftypisom", "\x00\x00\x01\x00\x01\x00", "\xff\xd8\xff\xe0\x00", "\x00asm\x01\x00\x00\x00"} {
			_, got := get(t, w.serve(t, reply(200, start+"secret"), mask))
			require.Equal(t, start+"***", got)
		}
	})
}
