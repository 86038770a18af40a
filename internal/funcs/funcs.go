// Package funcs names the functions that a program can call as $name(t).
package funcs

import (
	"maps"
	"slices"

	"github.com/kxrun/kx/internal/byteset"
	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
)

// BuiltIn is a function that every program can call.
type BuiltIn struct {
	Name       string
	Func       core.Func
	Identifier string // of Func in package core, for generated files
	// Keeps holds bytes such that any text made of them is its own result. Native code then spares the call.
	Keeps byteset.Set
}

var ascii = byteset.Between(0, 0x7f)

var builtIns = []BuiltIn{
	{"fail", core.Fail, "Fail", byteset.Set{}},
	{"json", core.JSON, "JSON", byteset.Between(' ', 0x7f).Minus(byteset.Of('"', '\\'))},
	{"lower", core.Lower, "Lower", ascii.Minus(byteset.Between('A', 'Z'))},
	{"members", core.Members, "Members", byteset.Set{}},
	{"sha256", core.SHA256, "SHA256", byteset.Set{}},
	{"unique", core.Unique, "Unique", byteset.Set{}},
	{"unjson", core.UnJSON, "UnJSON", byteset.Of('\\').Not()},
	{"upper", core.Upper, "Upper", ascii.Minus(byteset.Between('a', 'z'))},
}

// Find returns the built-in function of that name, or nil if there is none or the host's shadows it. c may be nil.
func Find(name string, c *config.Config) *BuiltIn {
	i := slices.IndexFunc(builtIns, func(b BuiltIn) bool { return b.Name == name })
	if i < 0 || c != nil && c.Funcs[name] != nil {
		return nil
	}
	return &builtIns[i]
}

// Keeps returns [BuiltIn.Keeps] for each name. It is empty for a function of the host.
func Keeps(names []string, c *config.Config) []byteset.Set {
	sets := make([]byteset.Set, len(names))
	for i, name := range names {
		if builtIn := Find(name, c); builtIn != nil {
			sets[i] = builtIn.Keeps
		}
	}
	return sets
}

// IsFail reports whether a call is of the built-in $fail, which needs its place noted and also counts under ~.
func IsFail(name string, c *config.Config) bool { return name == "fail" && Find(name, c) != nil }

// Lookup returns the function of that name, the host's or a built-in one. c may be nil.
func Lookup(name string, c *config.Config) (config.Func, bool) {
	if builtIn := Find(name, c); builtIn != nil {
		return builtIn.Func, true
	}
	if c == nil {
		return nil, false
	}
	return c.Funcs[name], c.Funcs[name] != nil
}

// Names returns the names that Lookup knows, in order.
func Names(c *config.Config) (names []string) {
	for _, builtIn := range builtIns {
		names = append(names, builtIn.Name)
	}
	if c != nil {
		names = slices.AppendSeq(names, maps.Keys(c.Funcs))
	}
	slices.Sort(names)
	return slices.DeleteFunc(slices.Compact(names), func(name string) bool {
		_, ok := Lookup(name, c)
		return !ok
	})
}
