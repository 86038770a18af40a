package main

import (
	_ "embed"
	"strings"

	"github.com/spf13/cobra"
)

//go:embed language.txt
var languageHelp string

// newLanguageTopic has nothing to run, so cobra lists it as a topic of "kxrun help".
func newLanguageTopic() *cobra.Command {
	return &cobra.Command{Use: "language", Short: "The Kleenex language on one page", Long: strings.TrimSpace(languageHelp)}
}
