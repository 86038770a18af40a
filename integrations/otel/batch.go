package kleenexprocessor

import (
	"bytes"
	"errors"
	"unicode/utf8"

	"go.opentelemetry.io/collector/pdata/pcommon"

	"github.com/kxrun/kx/kleenex"
	"github.com/kxrun/kx/kleenex/redact"
)

// keyRule is the rule under which a value counts that a program masks because of its key.
const keyRule = "key"

var errNotUTF8 = errors.New("the output is not UTF-8")

// batch transforms the values of one request. It keeps one version of the program, so no record mixes two.
type batch struct {
	config   *Config
	program  *kleenex.Program // counts its matches
	probe    *kleenex.Program // does not; nil unless values are to be tried behind their keys
	redactor *redact.Redactor // nil unless it judges the keys
	matches  map[string]int64
	rejected map[string]int64 // by reason
	secret   bool             // a key above the present value names a secret
	failed   bool             // since the last call of mustDrop

	in, out, probed []byte
}

func newBatch(c *Config, s source) *batch {
	b := &batch{config: c, matches: map[string]int64{}, rejected: map[string]int64{}}
	live := s.Program()
	if r, ok := s.(*redaction); ok {
		b.program = live // a redactor keeps its own counts
		if c.JudgeByKey {
			b.redactor = r.Redactor
		}
		return b
	}
	b.program = live.WithMatches(func(m kleenex.Match) { b.matches[m.Label]++ })
	if c.JudgeByKey && isSearch(live) {
		b.probe = live
	}
	return b
}

// isSearch tells a program that picks things out of text from a converter, which rejects an empty line or adds to it.
func isSearch(p *kleenex.Program) bool {
	out, err := p.Append(nil, []byte("\n"))
	return err == nil && (len(out) == 0 || string(out) == "\n")
}

// mustDrop reports whether the values since its last call doom their record.
func (b *batch) mustDrop() bool {
	failed := b.failed
	b.failed = false
	return failed && b.config.OnError == DropRecord
}

func (b *batch) attributes(m pcommon.Map) {
	above := b.secret
	for key, v := range m.All() {
		b.secret = above || b.redactor != nil && b.redactor.SecretKey(key)
		b.value(key, v)
	}
	b.secret = above
}

// value transforms v in place. A number keeps its type unless it changes. The items of a list have the list's key.
func (b *batch) value(key string, v pcommon.Value) {
	switch v.Type() {
	case pcommon.ValueTypeMap:
		b.attributes(v.Map())
	case pcommon.ValueTypeSlice:
		for _, item := range v.Slice().All() {
			b.value(key, item)
		}
	case pcommon.ValueTypeBytes:
		out, err := b.transform(key, string(v.Bytes().AsRaw()))
		v.Bytes().FromRaw(b.orMask(out, err))
	case pcommon.ValueTypeStr, pcommon.ValueTypeInt, pcommon.ValueTypeDouble:
		before := v.AsString()
		if after := b.text(key, before); after != before {
			v.SetStr(after)
		}
	case pcommon.ValueTypeBool, pcommon.ValueTypeEmpty:
	}
}

// text returns what becomes of a string. An empty one is an absent field, so the program does not run.
func (b *batch) text(key, s string) string {
	out, err := b.transform(key, s)
	if err == nil && string(out) == s {
		return s
	}
	// A receiver further on would refuse the whole request for one such string.
	if err == nil && !utf8.Valid(out) && utf8.ValidString(s) {
		err = errNotUTF8
	}
	return string(b.orMask(out, err))
}

// transform returns bytes that last until its next call.
func (b *batch) transform(key, value string) (_ []byte, err error) {
	if value == "" {
		return nil, nil
	}
	b.in = append(append(append(b.in[:0], key...), '='), value...)
	alone := b.in[len(key)+1:]
	if b.secret {
		b.out = b.redactor.AppendMask(b.out[:0], alone)
		return b.out, nil
	}
	b.out, err = b.program.Append(b.out[:0], alone)
	if err != nil || key == "" || b.probe == nil {
		return b.out, err
	}
	// A program that masks "pin=1234" leaves "1234" alone. So the value is tried behind its key too, and if it then
	// comes out in some new way, it is masked whole.
	b.probed, err = b.probe.Append(b.probed[:0], b.in)
	if err != nil && !errors.As(err, new(*kleenex.RejectError)) {
		return nil, err
	}
	if err == nil && !bytes.HasSuffix(b.probed, b.out) && !bytes.HasSuffix(b.probed, alone) {
		b.matches[keyRule]++
		return append(b.out[:0], b.config.Mask...), nil
	}
	return b.out, nil
}

// orMask returns out, or the mask if there was an error.
func (b *batch) orMask(out []byte, err error) []byte {
	if err == nil {
		return out
	}
	reason := "rejected"
	if limit, ok := errors.AsType[*kleenex.LimitError](err); ok {
		reason = string(limit.Limit)
	} else if errors.Is(err, errNotUTF8) {
		reason = "not-utf8"
	}
	b.rejected[reason]++
	b.failed = true
	return []byte(b.config.Mask)
}
