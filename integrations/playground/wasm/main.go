//go:build js && wasm

// Command wasm is the playground's worker. It gives web/worker.js one function, which takes a request and returns
// the answer, both as JSON.
package main

import (
	"encoding/json"
	"fmt"
	"syscall/js"

	"github.com/kxrun/kx/integrations/playground/internal/workbench"
)

type request struct {
	Call    string            `json:"call"`
	Task    workbench.Task    `json:"task"`
	Input   string            `json:"input"`
	Fed     int               `json:"fed"`
	Pointer workbench.Pointer `json:"pointer"`
}

type description struct {
	Marks   []workbench.Mark `json:"marks,omitempty"`
	Command string           `json:"command"`
	GoCode  string           `json:"goCode"`
}

func answer(w *workbench.Workbench, text string) ([]byte, error) {
	var r request
	if err := json.Unmarshal([]byte(text), &r); err != nil {
		return nil, err
	}
	switch r.Call {
	case "describe":
		return json.Marshal(description{workbench.Highlight(r.Task), r.Task.Command(), r.Task.GoCode()})
	case "run":
		return json.Marshal(w.Run(r.Task, r.Input))
	case "feed":
		return json.Marshal(w.Feed(r.Fed))
	case "point":
		return json.Marshal(w.Point(r.Pointer))
	}
	return nil, fmt.Errorf("there is no call %q", r.Call)
}

func main() {
	var w workbench.Workbench
	js.Global().Set("answer", js.FuncOf(func(_ js.Value, args []js.Value) any {
		text, err := answer(&w, args[0].String())
		if err != nil {
			return js.Global().Get("Error").New(err.Error())
		}
		return string(text)
	}))
	select {}
}
