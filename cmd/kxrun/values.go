package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
)

// choice is a flag that takes one of a few words.
type choice[T ~string] struct {
	value *T
	words []string
}

// choiceFlag declares a flag that takes one of the given words, and completes them. Its default is *value.
func choiceFlag[T ~string](cmd *cobra.Command, value *T, name, usage string, words ...T) {
	c := choice[T]{value: value}
	for _, word := range words {
		c.words = append(c.words, string(word))
	}
	cmd.Flags().Var(c, name, usage+": "+orList(c.words))
	completeWith(cmd, name, c.words)
}

func completeWith(cmd *cobra.Command, flag string, words []string) {
	// It fails only for a flag that is missing or has a function already.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(words, cobra.ShellCompDirectiveNoFileComp))
}

func orList(words []string) string {
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " or " + words[last]
}

func (c choice[T]) String() string { return string(*c.value) }
func (c choice[T]) Type() string   { return "WORD" }

func (c choice[T]) Set(word string) error {
	if !slices.Contains(c.words, word) {
		return errors.New("the choices are " + orList(c.words))
	}
	*c.value = T(word)
	return nil
}

// presets is a repeatable flag of the form name=value.
type presets map[string]string

func (p *presets) String() string { return "" }
func (p *presets) Type() string   { return "NAME=VALUE" }

func (p *presets) Set(text string) error {
	name, value, ok := strings.Cut(text, "=")
	if !ok || name == "" {
		return errors.New("write it as NAME=VALUE")
	}
	if *p == nil {
		*p = presets{}
	}
	(*p)[name] = value
	return nil
}

// amount is a flag that takes a positive count or, if isSize, a number of bytes with an optional unit.
type amount[T int | int64] struct {
	value  *T
	isSize bool
}

func (a amount[T]) Type() string {
	if a.isSize {
		return "SIZE"
	}
	return "N"
}

func (a amount[T]) String() string {
	if a.isSize && *a.value > 0 {
		return strings.ReplaceAll(formatSize(int64(*a.value)), " ", "")
	}
	return strconv.FormatInt(int64(*a.value), 10)
}

func (a amount[T]) Set(text string) error {
	parse := parseCount
	if a.isSize {
		parse = parseSize
	}
	n, err := parse(text)
	switch {
	case err != nil:
		return err
	case n < 1:
		return errors.New("it must be at least 1")
	case int64(T(n)) != n:
		return errTooLarge
	}
	*a.value = T(n)
	return nil
}

// natural is a number that may be 0. Unlike pflag's own, it has an error that a user can read.
type natural uint

func (n *natural) String() string { return strconv.FormatUint(uint64(*n), 10) }

func (*natural) Type() string { return "N" }

func (n *natural) Set(text string) error {
	value, err := strconv.ParseUint(text, 0, strconv.IntSize)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return errTooLarge
	case err != nil:
		return errors.New("write a whole number, 0 or more")
	}
	*n = natural(value)
	return nil
}

var errTooLarge = errors.New("it is too large")

func parseCount(text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, errTooLarge
	case err != nil:
		return 0, errors.New("write a whole number, such as 5000")
	}
	return n, nil
}

// parseSize reads units as GNU tools do: K and KiB are 1024 bytes, and KB is 1000.
func parseSize(text string) (int64, error) {
	unit := strings.TrimLeft(text, "0123456789.")
	number, err := strconv.ParseFloat(text[:len(text)-len(unit)], 64)
	scale, known := unitSize(strings.ToUpper(strings.TrimSpace(unit)))
	switch {
	case err != nil || !known:
		return 0, errors.New("write a size, such as 4096, 500kB or 64MiB")
	case number*scale >= math.MaxInt64:
		return 0, errTooLarge
	}
	return int64(math.Round(number * scale)), nil
}

func unitSize(unit string) (float64, bool) {
	if unit == "" || unit == "B" {
		return 1, true
	}
	power := float64(strings.IndexByte("KMGT", unit[0]) + 1)
	switch unit[1:] {
	case "", "IB":
		return math.Pow(1024, power), power > 0
	case "B":
		return math.Pow(1000, power), power > 0
	}
	return 0, false
}

func formatSize(n int64) string {
	size, unit := float64(n), "B"
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if size >= 1024 {
			size, unit = size/1024, larger
		}
	}
	return strings.TrimSuffix(strconv.FormatFloat(size, 'f', 1, 64), ".0") + " " + unit
}

// count gives "1 line" or "2 lines".
func count[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
