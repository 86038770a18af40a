package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/kxrun/kx/integrations/playground/internal/menu"
	"github.com/kxrun/kx/kleenex/redact"
)

// content is what the page takes from the rest of the project.
type content struct {
	Examples  []menu.Example `json:"examples"`
	Families  []string       `json:"families"`
	Reference string         `json:"reference"`
}

// build writes the page into a folder, over any earlier one.
func build(ctx context.Context, folder string) error {
	sources, _ := filepath.Glob("web/*") // only a bad pattern fails
	if len(sources) == 0 {
		return fmt.Errorf("there is no folder web here: run %q", "go run -C integrations/playground .")
	}
	goroot, err := exec.CommandContext(ctx, "go", "env", "GOROOT").Output()
	if err != nil {
		return fmt.Errorf("go env GOROOT: %w", err)
	}
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	// Go's loader must be that of the release which compiles.
	for _, source := range append(sources, filepath.Join(strings.TrimSpace(string(goroot)), "lib", "wasm", "wasm_exec.js")) {
		text, err := os.ReadFile(source)
		if err != nil {
			return err
		}
		if err := os.WriteFile(filepath.Join(folder, filepath.Base(source)), text, 0o666); err != nil {
			return err
		}
	}
	if err := writeContent(filepath.Join(folder, "content.json")); err != nil {
		return err
	}
	compile := exec.CommandContext(ctx, "go", "build", "-trimpath", "-buildvcs=false", "-ldflags=-s -w", "-o", filepath.Join(folder, "kx.wasm"), "./wasm")
	compile.Env = append(os.Environ(), "GOOS=js", "GOARCH=wasm")
	if printed, err := compile.CombinedOutput(); err != nil {
		return fmt.Errorf("go build ./wasm: %w\n%s", err, printed)
	}
	return nil
}

func writeContent(path string) error {
	recipes, err := os.ReadFile("../../docs/recipes.md")
	if err != nil {
		return err
	}
	reference, err := os.ReadFile("../../cmd/kxrun/language.txt")
	if err != nil {
		return err
	}
	text, err := json.Marshal(content{menu.Examples(string(recipes)), redact.Families(), string(reference)})
	if err != nil {
		return err
	}
	return os.WriteFile(path, text, 0o666)
}
