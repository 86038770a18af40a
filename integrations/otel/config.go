package kleenexprocessor

import (
	"errors"
	"fmt"
	"slices"

	"go.opentelemetry.io/collector/config/configoptional"
	"go.opentelemetry.io/collector/confmap"
)

// Config is the processor's configuration. It needs exactly one of Program, File, Std and Redact.
type Config struct {
	// Program is the source of a program.
	Program string `mapstructure:"program"`
	// File is the path of a program, which is reloaded when it changes.
	File string `mapstructure:"file"`
	// Std names a stock program, such as "std/strip-ansi".
	Std string `mapstructure:"std"`
	// Redact holds the options of the built-in redaction.
	Redact configoptional.Optional[RedactConfig] `mapstructure:"redact"`

	// Fields says what to run on. The default is all.
	Fields []Field `mapstructure:"fields"`
	// Lines makes each line of a value a whole input that ends in "\n", as kxrun --lines does.
	Lines bool `mapstructure:"lines"`
	// JudgeByKey also masks a value because of its key. It is on by default.
	JudgeByKey bool `mapstructure:"judge_by_key"`
	// OnError says what becomes of a value that is rejected or meets a limit.
	OnError OnError `mapstructure:"on_error"`
	// Mask is the text of a value that is masked whole.
	Mask string `mapstructure:"mask"`
	// MaxBuffer and MaxOutput limit the bytes that are held and written for one value. Zero is Kleenex's default.
	MaxBuffer int   `mapstructure:"max_buffer"`
	MaxOutput int64 `mapstructure:"max_output"`

	_ struct{} // so that fields can be added
}

// Format prints the configuration as the Collector does, without its secrets. On its own, package fmt would reach into
// Redact and print them.
func (c Config) Format(f fmt.State, _ rune) {
	shown := confmap.New()
	_ = shown.Marshal(c)
	fmt.Fprint(f, shown.ToStringMap())
}

// Field is a part of a log record or a span.
type Field string

// The fields. Bodies and attributes are followed to any depth.
const (
	FieldBody       Field = "body"
	FieldAttributes Field = "attributes" // of log records, spans and links
	FieldResource   Field = "resource"   // the attributes of resources and scopes
	FieldSpanName   Field = "span_name"
	FieldSpanStatus Field = "span_status" // its message
	FieldEvents     Field = "events"      // the names and attributes of span events, and a log record's event name
)

var allFields = []Field{FieldBody, FieldAttributes, FieldResource, FieldSpanName, FieldSpanStatus, FieldEvents}

// OnError is the fate of a value that the program could not transform. It never passes as it is.
type OnError string

// The fates.
const (
	MaskValue  OnError = "mask"
	DropRecord OnError = "drop" // for a resource or a scope, all its records
)

// Validate checks the options, and that the program compiles and passes its examples.
func (c *Config) Validate() error {
	var errs []error
	if len(c.Fields) == 0 {
		errs = append(errs, errors.New("fields is empty, so nothing would be filtered"))
	}
	for _, field := range c.Fields {
		if !slices.Contains(allFields, field) {
			errs = append(errs, fmt.Errorf("fields has %q, which is not one of %q", field, allFields))
		}
	}
	if c.OnError != MaskValue && c.OnError != DropRecord {
		errs = append(errs, fmt.Errorf("on_error is %q, but must be %q or %q", c.OnError, MaskValue, DropRecord))
	}
	if c.Lines && c.Redact.HasValue() {
		errs = append(errs, errors.New("lines cannot go with redact, which would then miss a secret that spans lines"))
	}
	if c.MaxBuffer < 0 || c.MaxOutput < 0 {
		errs = append(errs, errors.New("max_buffer and max_output cannot be negative"))
	}
	source, err := c.open(nil)
	if err == nil {
		err = source.Close()
	}
	return errors.Join(append(errs, err)...)
}
