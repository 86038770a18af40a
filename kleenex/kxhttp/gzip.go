package kxhttp

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"io"
)

// gzipMagic is the first byte of gzip data.
const gzipMagic = 0x1f

// gzipReader compresses what it reads. It flushes after each read, as the next may have to wait.
type gzipReader struct {
	io.ReadCloser
	zip    *gzip.Writer // into unread, so it cannot fail
	unread bytes.Buffer
	err    error
}

func newGzipReader(plain io.ReadCloser) *gzipReader {
	g := &gzipReader{ReadCloser: plain}
	g.zip = gzip.NewWriter(&g.unread)
	return g
}

func (g *gzipReader) Read(p []byte) (int, error) {
	if g.unread.Len() == 0 && g.err == nil {
		n, err := g.ReadCloser.Read(p)
		g.err = err
		_, _ = g.zip.Write(p[:n])
		if err == io.EOF {
			_ = g.zip.Close()
		} else if n > 0 {
			_ = g.zip.Flush()
		}
	}
	if g.unread.Len() == 0 {
		return 0, g.err
	}
	return g.unread.Read(p)
}

// gunzipReader decompresses one member at a time. A gzip.Reader on its own would keep the end of each member until
// the next had begun.
type gunzipReader struct {
	source   *bufio.Reader
	member   gzip.Reader
	inMember bool
}

func newGunzipReader(source io.Reader) *gunzipReader {
	return &gunzipReader{source: bufio.NewReader(source)}
}

func (g *gunzipReader) Read(p []byte) (int, error) {
	for {
		if !g.inMember {
			if err := g.member.Reset(g.source); err != nil {
				return 0, err
			}
			g.member.Multistream(false)
			g.inMember = true
		}
		n, err := g.member.Read(p)
		if err != io.EOF { //nolint:errorlint // an error that wraps io.EOF is not a clean end
			return n, err
		}
		g.inMember = false
		if n > 0 {
			return n, nil
		}
	}
}

// gunzipWriter decompresses what is written to it. Package gzip can only pull its input, so a goroutine runs it,
// in turns with the caller. All writes to dst are the caller's, so that a panic in them stays the handler's.
type gunzipWriter struct {
	dst     io.Writer
	resume  chan []byte // gives the goroutine its turn, with input if it asked; closed at the end
	paused  chan []byte // gives the caller its turn, with output, or nil to ask for input; closed once err is set
	err     error
	stopped bool
}

func newGunzipWriter(dst io.Writer) *gunzipWriter {
	g := &gunzipWriter{dst: dst, resume: make(chan []byte), paused: make(chan []byte)}
	go func() {
		defer close(g.paused)
		_, g.err = io.Copy(&turns{g: g}, newGunzipReader(&turns{g: g}))
	}()
	<-g.paused
	return g
}

// Write returns when all that p completes has gone to dst. After an error, only stop may be called.
func (g *gunzipWriter) Write(p []byte) (int, error) {
	g.resume <- p
	for plain := range g.paused {
		if plain == nil {
			return len(p), nil
		}
		if _, err := g.dst.Write(plain); err != nil {
			return 0, err
		}
		g.resume <- nil
	}
	return 0, g.err
}

// Close ends the input, and fails if that was cut short.
func (g *gunzipWriter) Close() error {
	g.stopped = true
	close(g.resume)
	var last []byte
	for plain := range g.paused {
		last = append(last, plain...)
	}
	if g.err != nil {
		return g.err
	}
	_, err := g.dst.Write(last)
	return err
}

// stop ends the goroutine, and writes nothing more.
func (g *gunzipWriter) stop() {
	if !g.stopped {
		g.dst = io.Discard
		_ = g.Close()
	}
}

// turns is the goroutine's side of a gunzipWriter.
type turns struct {
	g      *gunzipWriter
	unread []byte
}

func (t *turns) Read(p []byte) (int, error) {
	for len(t.unread) == 0 {
		t.g.paused <- nil
		input, open := <-t.g.resume
		if !open {
			return 0, io.EOF
		}
		t.unread = input
	}
	n := copy(p, t.unread)
	t.unread = t.unread[n:]
	return n, nil
}

// Write hands over a copy, since after the end the goroutine no longer waits for its turn.
func (t *turns) Write(p []byte) (int, error) {
	t.g.paused <- append([]byte{}, p...)
	<-t.g.resume
	return len(p), nil
}
