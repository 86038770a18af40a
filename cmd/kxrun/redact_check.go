package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"net/url"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/kxrun/kx/kleenex/redact"
)

// reportFormat is a way to list finds.
type reportFormat string

const (
	reportText  reportFormat = "text"
	reportJSON  reportFormat = "json"
	reportSARIF reportFormat = "sarif"
)

// checkFlags asks for a list of finds in the place of the masked text.
type checkFlags struct {
	check  bool
	format reportFormat
}

func (f *checkFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.check, "check", false, "write no text, list the place of each find, and exit with 1 if there is one")
	choiceFlag(cmd, &f.format, "format", "how to list finds (implies --check)", reportText, reportJSON, reportSARIF)
}

func (f *checkFlags) wanted() bool { return f.check || f.format != "" }

// fileFind is a line of the JSON report.
type fileFind struct {
	Rule   string `json:"rule"`
	File   string `json:"file"`
	Line   int64  `json:"line"`
	Column int64  `json:"column"`
}

func (f *checkFlags) run(j *job, r *redact.Redactor) error {
	output, found := j.output, false
	j.output, j.keepEncoding = "", false
	err := j.con.writeTo(output, func(w io.Writer) error {
		out := bufio.NewWriter(w) // keeps the first error for Flush
		var results []sarifResult
		err := j.concatenate(func(name string, in io.Reader, _ io.Writer) error {
			r, err := redactorFor(r, name)
			if err != nil {
				return err
			}
			return r.Check(flushingReader{in, out}, func(find redact.Find) {
				found = true
				switch at := (fileFind{find.Rule, name, find.Line, find.Column}); f.format {
				case reportSARIF:
					results = append(results, newSARIFResult(at))
				case reportJSON:
					_ = json.NewEncoder(out).Encode(at)
				default:
					fmt.Fprintf(out, "%s:%d:%d: %s\n", at.File, at.Line, at.Column, at.Rule)
				}
			})
		}, w)
		if err == nil && f.format == reportSARIF {
			err = writeSARIF(out, results)
		}
		if failed := out.Flush(); err == nil {
			return failed
		}
		return err
	})
	if err == nil && found {
		return exitStatus(exitRejected).asError()
	}
	return err
}

// flushingReader shows the finds so far before it waits for input.
type flushingReader struct {
	r   io.Reader
	out *bufio.Writer
}

func (f flushingReader) Read(p []byte) (int, error) {
	if err := f.out.Flush(); err != nil {
		return 0, err
	}
	return f.r.Read(p)
}

type sarifResult struct {
	RuleID  string `json:"ruleId"`
	Level   string `json:"level"`
	Message struct {
		Text string `json:"text"`
	} `json:"message"`
	Locations [1]struct {
		PhysicalLocation struct {
			ArtifactLocation struct {
				URI string `json:"uri"`
			} `json:"artifactLocation"`
			Region struct {
				StartLine   int64 `json:"startLine"`
				StartColumn int64 `json:"startColumn"`
			} `json:"region"`
		} `json:"physicalLocation"`
	} `json:"locations"`
}

func newSARIFResult(at fileFind) sarifResult {
	result := sarifResult{RuleID: at.Rule, Level: "error"}
	result.Message.Text = "The rule " + at.Rule + " found a value to mask."
	uri := url.URL{Path: filepath.ToSlash(at.File)}
	if filepath.IsAbs(at.File) {
		uri.Scheme, uri.Path = "file", "/"+strings.TrimPrefix(uri.Path, "/")
	}
	place := &result.Locations[0].PhysicalLocation
	place.ArtifactLocation.URI, place.Region.StartLine, place.Region.StartColumn = uri.String(), at.Line, at.Column
	return result
}

func writeSARIF(w io.Writer, results []sarifResult) error {
	type rule struct {
		ID string `json:"id"`
	}
	var log struct {
		Version string `json:"version"`
		Runs    [1]struct {
			Tool struct {
				Driver struct {
					Name    string `json:"name"`
					Version string `json:"version"`
					Rules   []rule `json:"rules,omitempty"`
				} `json:"driver"`
			} `json:"tool"`
			ColumnKind string        `json:"columnKind"`
			Results    []sarifResult `json:"results"`
		} `json:"runs"`
	}
	run, listed := &log.Runs[0], map[string]bool{}
	log.Version, run.ColumnKind = "2.1.0", "unicodeCodePoints"
	run.Tool.Driver.Name, run.Tool.Driver.Version = "kxrun", version()
	run.Results = append([]sarifResult{}, results...) // null would mean that the tool failed
	for _, result := range results {
		if !listed[result.RuleID] {
			listed[result.RuleID] = true
			run.Tool.Driver.Rules = append(run.Tool.Driver.Rules, rule{result.RuleID})
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(log)
}
