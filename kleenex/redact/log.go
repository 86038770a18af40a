package redact

import (
	"bytes"
	"context"
	"encoding"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"sync"
)

// SecretKey reports whether the rules of the family keys take a key of this name to hold a secret,
// as they do "db.password" and "X-Api-Key". It is for data that has already been taken apart.
func (r *Redactor) SecretKey(key string) bool { return r.hides(key, `"x"`) }

// hides reports whether the rules find a JSON member's value, of one character.
// That may depend on its type: a number of "tokens" is a count.
func (r *Redactor) hides(key, value string) bool {
	if r.keys == nil {
		return false
	}
	b := buffers.Get().(*buffer)
	defer b.release()
	b.in = append(append(append(append(append(b.in, '"'), key...), `":`...), value...), '}')
	var err error
	b.out, err = r.keys.program.Append(b.out, b.in)
	marked, closed := bytes.CutSuffix(bytes.TrimRight(b.out, `"}`), []byte(closeMark))
	return err != nil || closed && marked[len(marked)-2] == nameEnd[0]
}

// AppendMask appends the mask for a value that is secret as a whole, such as one under a [Redactor.SecretKey],
// and counts it. An empty or an allowed value is appended as it is.
func (r *Redactor) AppendMask(dst, value []byte) []byte {
	if len(value) == 0 || r.spares(value) {
		return append(dst, value...)
	}
	r.keyRule.count.Add(1)
	return r.masker.append(dst, value, r.keyRule)
}

// buffer is room for one record.
type buffer struct{ in, out []byte }

var buffers = sync.Pool{New: func() any { return new(buffer) }}

func (b *buffer) release() {
	clear(b.in)
	b.in, b.out = emptied(b.in), emptied(b.out)
	buffers.Put(b)
}

// NewRecordWriter returns a writer for a logger. It takes each Write as a whole record, and passes it on to w, masked,
// in one Write; after an error, none of it. It is safe for concurrent use, and needs no Close.
// For text that may be cut anywhere, use the NewWriter of [Redactor.Program].
func (r *Redactor) NewRecordWriter(w io.Writer) io.Writer { return &recordWriter{r: r, w: w} }

type recordWriter struct {
	r       *Redactor
	writing sync.Mutex
	w       io.Writer
}

func (w *recordWriter) Write(record []byte) (_ int, err error) {
	b := buffers.Get().(*buffer)
	defer b.release()
	b.out, err = w.r.program.Append(b.out, record)
	if err != nil {
		return 0, err
	}
	w.writing.Lock()
	defer w.writing.Unlock()
	n, err := w.w.Write(slices.Clip(b.out))
	if err == nil && n < len(b.out) {
		err = io.ErrShortWrite
	}
	if err != nil {
		return 0, err
	}
	return len(record), nil
}

// NewHandler returns a handler that masks the message and the attributes of each record before next sees them.
// All that is under a secret key or in a group of such a name is masked. A value that cannot be searched,
// because it meets a limit or its methods panic, is masked whole.
func (r *Redactor) NewHandler(next slog.Handler) slog.Handler { return &handler{r: r, next: next} }

type handler struct {
	r      *Redactor
	next   slog.Handler
	secret bool // an open group has a secret name
}

func (h *handler) Enabled(ctx context.Context, level slog.Level) bool {
	return h.next.Enabled(ctx, level)
}

func (h *handler) Handle(ctx context.Context, record slog.Record) error {
	masked := slog.NewRecord(record.Time, record.Level, h.text(record.Message), record.PC)
	record.Attrs(func(a slog.Attr) bool {
		masked.AddAttrs(h.attr(a, h.secret))
		return true
	})
	return h.next.Handle(ctx, masked)
}

func (h *handler) WithAttrs(attrs []slog.Attr) slog.Handler {
	return &handler{h.r, h.next.WithAttrs(h.attrs(attrs, h.secret)), h.secret}
}

func (h *handler) WithGroup(name string) slog.Handler {
	if name == "" {
		return h
	}
	return &handler{h.r, h.next.WithGroup(h.text(name)), h.secret || h.r.SecretKey(name)}
}

func (h *handler) attrs(attrs []slog.Attr, secret bool) []slog.Attr {
	masked := make([]slog.Attr, len(attrs))
	for i, a := range attrs {
		masked[i] = h.attr(a, secret)
	}
	return masked
}

func (h *handler) attr(a slog.Attr, secret bool) slog.Attr {
	v, sample := a.Value.Resolve(), `"x"`
	if v.Kind() == slog.KindInt64 || v.Kind() == slog.KindUint64 {
		sample = "1"
	}
	return slog.Attr{Key: h.text(a.Key), Value: h.value(v, secret || h.r.hides(a.Key, sample))}
}

func (h *handler) value(v slog.Value, secret bool) slog.Value {
	switch kind := v.Kind(); {
	case kind == slog.KindGroup:
		return slog.GroupValue(h.attrs(v.Group(), secret)...)
	case kind == slog.KindBool || kind == slog.KindTime || kind == slog.KindDuration || kind == slog.KindAny && v.Any() == nil:
		return v
	case secret:
		return slog.StringValue(string(h.r.AppendMask(nil, []byte(v.String()))))
	case kind == slog.KindAny:
		return h.object(v)
	}
	text := v.String()
	if masked := h.text(text); masked != text {
		return slog.StringValue(masked)
	}
	return v
}

// object searches each form in which a handler may write a value. It keeps the value only if none holds a secret.
func (h *handler) object(v slog.Value) (masked slog.Value) {
	defer func() {
		if recover() != nil {
			masked = slog.StringValue(h.unreadable())
		}
	}()
	var printed string
	switch value := v.Any().(type) {
	case []byte:
		printed = string(value)
	case encoding.TextMarshaler:
		text, err := value.MarshalText()
		if err != nil {
			return slog.StringValue(h.unreadable())
		}
		printed = string(text)
	default:
		printed = fmt.Sprintf("%+v", value)
	}
	encoded, err := json.Marshal(v.Any())
	if failure, ok := v.Any().(error); ok {
		if text := failure.Error(); text != printed {
			encoded, err = json.Marshal(text)
		}
	}
	if err != nil {
		// A JSON handler would write this error, which may quote the value.
		return slog.StringValue(h.text(printed))
	}
	if text := h.text(string(encoded)); text != string(encoded) {
		if _, isError := v.Any().(error); !isError && json.Valid([]byte(text)) {
			return slog.AnyValue(maskedJSON(text))
		}
		return slog.StringValue(h.text(printed))
	}
	if text := h.text(printed); text != printed {
		return slog.StringValue(text)
	}
	return v
}

// maskedJSON is JSON to a JSON handler, and text to others.
type maskedJSON string

func (m maskedJSON) MarshalJSON() ([]byte, error) { return []byte(m), nil }

func (h *handler) text(s string) string {
	b := buffers.Get().(*buffer)
	defer b.release()
	var err error
	b.in = append(b.in, s...)
	b.out, err = h.r.program.Append(b.out, b.in)
	switch {
	case err != nil:
		return h.unreadable()
	case string(b.out) == s:
		return s
	}
	return string(b.out)
}

func (h *handler) unreadable() string { return string(h.r.masker.append(nil, nil, h.r.keyRule)) }
