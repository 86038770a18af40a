// Package funcs names the functions that a program can call as $name(t).
package funcs

import (
	"maps"
	"slices"

	"github.com/kxrun/kx/internal/config"
	"github.com/kxrun/kx/internal/core"
)

// BuiltIn is a function that every program can call.
type BuiltIn struct {
	Name       string
	Func       core.Func
	Identifier string // of Func in package core, for generated files
}

var builtIns = []BuiltIn{
	{"fail", core.Fail, "Fail"},
	{"json", core.JSON, "JSON"},
	{"lower", core.Lower, "Lower"},
	{"members", core.Members, "Members"},
	{"sha256", core.SHA256, "SHA256"},
	{"unique", core.Unique, "Unique"},
	{"unjson", core.UnJSON, "UnJSON"},
	{"upper", core.Upper, "Upper"},
}

// Find returns the built-in function of that name, or nil if there is none or the host's shadows it. c may be nil.
func Find(name string, c *config.Config) *BuiltIn {
	i := slices.IndexFunc(builtIns, func(b BuiltIn) bool { return b.Name == name })
	if i < 0 || c != nil && c.Funcs[name] != nil {
		return nil
	}
	return &builtIns[i]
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
