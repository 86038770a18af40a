package redact

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/kxrun/kx/kleenex/redact/internal/saved"
)

// Options says what to find and what to write in its place. The zero value finds all that is built in, and writes
// marks such as [secret]. Options is plain data that can be stored or sent: what must not be is in [Secrets].
type Options struct {
	// Only names the built-in [Families] to use. If it is empty, all are used; "none" stands for no family.
	Only []string `json:"only,omitempty"`
	// Skip names families to leave out.
	Skip []string `json:"skip,omitempty"`
	// Allow holds values that are never masked, such as "127.0.0.1". A find must equal one.
	Allow []string `json:"allow,omitempty"`

	// Rules are further rules in Kleenex.
	Rules []Rules `json:"rules,omitempty"`
	// Patterns are further rules as Go regexps. Package gitleaks reads them from a file.
	Patterns []Pattern `json:"patterns,omitempty"`

	// Mask is what takes the place of a find. The default is [MaskHMAC] if there is a key, [MaskText] if there is a
	// Text, and otherwise [MaskKind].
	Mask Mask `json:"mask,omitempty"`
	// Text is what [MaskText] writes. So that JSON stays valid, it holds no quote, backslash or control character.
	Text string `json:"text,omitempty"`
}

// Secrets holds the inputs of a [Redactor] that are themselves secret. They are left out of JSON and of printed text.
type Secrets struct {
	// Values are known secrets. They are also found escaped and in base64, and a value of several lines line by line.
	Values []string `json:"-"`
	// Key is the key for [MaskHMAC].
	Key []byte `json:"-"`
}

// Format prints no secret, whatever the verb.
func (s Secrets) Format(f fmt.State, _ rune) { fmt.Fprintf(f, "{%d values}", len(s.Values)) }

// Mask names what is written in the place of a find.
type Mask string

// The masks.
const (
	MaskKind  Mask = "kind"  // [card]
	MaskText  Mask = "text"  // Options.Text
	MaskLast4 Mask = "last4" // [card:1111], or [secret] for a value of fewer than 8 characters
	MaskHMAC  Mask = "hmac"  // [card:5d41402abc4b2a76], the start of an HMAC-SHA256 under Secrets.Key
)

// Rules is a file of Kleenex. Its rule main reads one find, and may narrow it down with labels, which then name
// the rules and their masks: main := /badge / #badge(/\d{6}/). In a whole search, (a | b | /./)*, the labels are the
// finds. A program without labels that takes any input is run on the masked text instead.
type Rules struct {
	Name   string `json:"name"` // of the file, for errors and imports; it also names finds without a label
	Source string `json:"source"`
}

// Pattern is a rule in the form that gitleaks gives them. Regex and all else that is matched are Go regexps.
type Pattern struct {
	ID    string `json:"id"`
	Regex string `json:"regex"`
	// SecretGroup is the group to mask. If it is 0, that is the first group that is not empty, or the whole match.
	SecretGroup int `json:"secret_group,omitempty"`
	// Entropy, unless it is 0, is the Shannon entropy that a secret must exceed, in bits for each character.
	Entropy float64 `json:"entropy,omitempty"`
	// Keywords, if there are any, must have one of them, in any case, in the input that has been read when a match is judged.
	Keywords []string `json:"keywords,omitempty"`
	// Path restricts the rule to files whose names match; see [Redactor.ForFile].
	Path       string      `json:"path,omitempty"`
	Allowlists []Allowlist `json:"allowlists,omitempty"`
}

// Allowlist says which matches of a [Pattern] are no secrets.
type Allowlist struct {
	Regexes []string `json:"regexes,omitempty"`
	// Target is what Regexes are tried on: "secret" (the default), "match" or "line".
	Target string `json:"target,omitempty"`
	// StopWords are looked for in the secret, in any case.
	StopWords []string `json:"stop_words,omitempty"`
	// Paths are tried on the name of the file.
	Paths []string `json:"paths,omitempty"`
	// All asks for a hit in each of those three lists that is not empty, rather than in any.
	All bool `json:"all,omitempty"`
}

// The families in one group share a pass over the input, where the leftmost find wins: so the password of a URL
// and its host are not taken for an e-mail address. Between groups, the union of finds is masked.
var familyGroups = [][]string{
	{"keys"},
	{"private-keys"},
	{"tokens", "urls", "email", "ip", "mac", "cards", "iban"},
}

// Families returns the names of the built-in families of rules. The source of each is std/redact/NAME.
func Families() []string { return slices.Concat(familyGroups...) }

func (o *Options) uses(family string) bool {
	return (len(o.Only) == 0 || slices.Contains(o.Only, family)) && !slices.Contains(o.Skip, family)
}

func (o *Options) checkFamilies() error {
	for _, name := range slices.Concat(o.Only, o.Skip) {
		if name != "none" && !slices.Contains(Families(), name) {
			return fmt.Errorf("unknown family %q: the families are %s", name, strings.Join(Families(), ", "))
		}
	}
	return nil
}

// ParseValues returns the known values in a file that has one on each line, with an entry for every line.
// The file is UTF-8, or UTF-16 with a byte order mark, and has any line ends.
func ParseValues(file []byte) ([]string, error) {
	text := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(saved.Text(file))
	values := strings.Split(strings.TrimSuffix(text, "\n"), "\n")
	for i, value := range values {
		// Misread, a value would not be found.
		if !utf8.ValidString(value) || strings.Contains(value, "\x00") {
			return nil, fmt.Errorf("line %d is not UTF-8: save the file as UTF-8", i+1)
		}
		values[i] = strings.TrimPrefix(value, "\ufeff") // where two files were joined
	}
	return values, nil
}
