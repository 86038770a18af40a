package main

import (
	"encoding/json"
	"io"

	"github.com/kxrun/kx/internal/fault"
	"github.com/kxrun/kx/sst/trace"
)

// These types are the format of trace --json, which docs/debugging.md describes.

type jsonTrace struct {
	File   string      `json:"file"`
	Line   int         `json:"line,omitempty"`
	Stages []jsonStage `json:"stages"`
}

type jsonStage struct {
	Rule      string         `json:"rule"`
	Output    string         `json:"output"`
	Parts     []jsonPart     `json:"parts"`
	Rejection *jsonRejection `json:"rejection,omitempty"`
}

type jsonPart struct {
	Kind   trace.Kind `json:"kind"`
	Name   string     `json:"name"`
	Source jsonPlace  `json:"source"`
	Muted  bool       `json:"muted,omitempty"`
	Start  int        `json:"start"`
	End    int        `json:"end"`
	Read   string     `json:"read"`
	Wrote  string     `json:"wrote"`
	Parts  []jsonPart `json:"parts,omitempty"`
}

type jsonPlace struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column"`
}

type jsonRejection struct {
	Offset  int       `json:"offset"`
	Message string    `json:"message,omitempty"`
	Open    []jsonWay `json:"open"`
}

type jsonWay struct {
	Rules    []jsonPart `json:"rules"`
	Expected string     `json:"expected"`
	Source   jsonPlace  `json:"source,omitzero"`
}

func writeTraceJSON(w io.Writer, file string, line int, stages []*trace.Stage) error {
	all := jsonTrace{File: file, Line: line}
	for _, stage := range stages {
		s := jsonStage{Rule: stage.Rule, Output: string(stage.Output), Parts: jsonParts(stage.Parts, stage.Input)}
		if stage.Rejected {
			s.Rejection = &jsonRejection{Offset: stage.Offset, Message: stage.Failure, Open: []jsonWay{}}
		}
		for _, way := range stage.Open {
			s.Rejection.Open = append(s.Rejection.Open, jsonWay{
				jsonParts(way.Rules, stage.Input), fault.Expectation(way.Expected, way.Expected.Empty()), jsonPlaceOf(way.Place),
			})
		}
		all.Stages = append(all.Stages, s)
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(all)
}

func jsonParts(parts []*trace.Part, input []byte) []jsonPart {
	converted := make([]jsonPart, len(parts))
	for i, p := range parts {
		converted[i] = jsonPart{
			Kind: p.Kind, Name: p.Name, Source: jsonPlaceOf(p.Place), Muted: p.Muted, Start: p.Start, End: p.End,
			Read: string(input[p.Start:p.End]), Wrote: string(p.Wrote), Parts: jsonParts(p.Parts, input),
		}
	}
	return converted
}

func jsonPlaceOf(p trace.Place) jsonPlace {
	if p.Source == nil {
		return jsonPlace{}
	}
	line, column := p.Source.Position(p.Pos)
	return jsonPlace{p.Source.Name, line, column}
}
