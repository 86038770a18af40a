package main

import (
	"context"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	browserPath = flag.String("browser", "", "the `path` of Chromium or Chrome, if it is not in a usual place")
	screenshots = flag.String("screenshots", "", "save pictures of the page in this `folder`")
)

// All tests share one server and one browser.
var (
	browser  context.Context
	served   *url.URL // what the command prints
	pageURL  string   // a proxy in front of that, which notes each request
	requests sync.Map // method and URI
)

func TestMain(m *testing.M) {
	flag.Parse()
	if err := runWithBrowser(m); err != nil {
		log.Fatal(err)
	}
}

func runWithBrowser(m *testing.M) (err error) {
	ctx, stop := context.WithCancel(context.Background())
	printed, stdout := io.Pipe()
	var server sync.WaitGroup
	server.Go(func() { stdout.CloseWithError(serve(ctx, 0, stdout)) })
	defer server.Wait()
	defer stop()

	var address string
	if _, err := fmt.Fscanf(printed, "Open %s\n", &address); err != nil {
		return err
	}
	served, err = url.Parse(address)
	if err != nil {
		return err
	}
	forward := httputil.NewSingleHostReverseProxy(served)
	proxy := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Store(r.Method+" "+r.RequestURI, true)
		forward.ServeHTTP(w, r)
	}))
	defer proxy.Close()
	pageURL = proxy.URL + "/"

	// chromedp turns off background networking, and the sandbox for root alone.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.DisableGPU,
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if *browserPath != "" {
		options = append(options, chromedp.ExecPath(*browserPath))
	}
	allocator, release := chromedp.NewExecAllocator(ctx, options...)
	defer release()
	var quit context.CancelFunc
	browser, quit = chromedp.NewContext(allocator)
	defer quit()
	if err := chromedp.Do(browser); err != nil {
		return fmt.Errorf("these tests need Chromium: install it, or name it with -browser: %w", err)
	}
	m.Run()
	return nil
}

// tab is the playground in a tab of its own.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// open fails the test at its end if the page has logged anything, as it does for an exception or a blocked request.
func open(t *testing.T, address string) tab {
	ctx, closeTab := chromedp.NewContext(browser)
	console := chromedp.Console(ctx)
	var logged []string
	var listener sync.WaitGroup
	listener.Go(func() {
		for message, err := range console {
			if err != nil {
				return
			}
			logged = append(logged, message.Text)
		}
	})
	timed, cancel := context.WithTimeout(ctx, 3*time.Minute)
	t.Cleanup(func() {
		cancel()
		closeTab()
		listener.Wait()
		assert.Empty(t, logged)
	})
	p := tab{t, timed}
	p.do(chromedp.EmulateViewport(1280, 720), chromedp.Navigate(address))
	return p
}

// do waits until the page has answered.
func (p tab) do(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	require.NoError(p.t, chromedp.Do(p.ctx, actions...))
	p.waitFor(`document.body.ariaBusy === "false"`)
}

func (p tab) waitFor(condition string) {
	p.t.Helper()
	for !evaluate[bool](p, "() => "+condition) {
		time.Sleep(10 * time.Millisecond)
	}
}

// evaluate calls a JavaScript function in the page.
func evaluate[T any](p tab, function string, args ...string) T {
	p.t.Helper()
	list, err := json.Marshal(append([]string{}, args...))
	require.NoError(p.t, err)
	result, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf("(%s)(...%s)", function, list), chromedp.EvalAwaitPromise))
	require.NoError(p.t, err, function)
	return result
}

// texts returns the text of each element that a selector finds.
func (p tab) texts(selector string) []string {
	p.t.Helper()
	return evaluate[[]string](p, `(s) => [...document.querySelectorAll(s)].map((e) => e.matches("input, textarea") ? e.value : e.textContent)`, selector)
}

func (p tab) text(selector string) string {
	p.t.Helper()
	texts := p.texts(selector)
	require.Len(p.t, texts, 1, selector)
	return texts[0]
}

func (p tab) output() string { return p.text("#output textarea") }

// paste replaces the text of a box, and does not wait for the run.
func (p tab) paste(box, text string) {
	p.t.Helper()
	evaluate[bool](p, `(id) => { const area = document.querySelector("#" + id + " textarea"); area.focus(); area.select(); return true }`, box)
	_, err := chromedp.Call(p.ctx, input.InsertText, input.InsertTextParams{Text: text})
	require.NoError(p.t, err)
}

func (p tab) fill(box, text string) {
	p.t.Helper()
	p.paste(box, text)
	p.do()
}

func (p tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.Click(chromedp.CSS(selector)))
}

func (p tab) press(selector, keys string) {
	p.t.Helper()
	p.do(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(keys))
}

// choose picks from a menu by the text of an option.
func (p tab) choose(menu, option string) {
	p.t.Helper()
	evaluate[bool](p, `(id, text) => {
		const menu = document.getElementById(id);
		[...menu.options].find((option) => option.text === text).selected = true;
		return ["input", "change"].every((type) => menu.dispatchEvent(new Event(type)));
	}`, menu, option)
	p.do()
}

// hover moves the mouse to the first character of some text in a box.
func (p tab) hover(box, text string) {
	p.t.Helper()
	at := evaluate[[2]float64](p, `(id, text) => {
		const node = document.querySelector("#" + id + " .layer").firstChild, range = new Range();
		range.setStart(node, node.data.indexOf(text));
		range.setEnd(node, node.data.indexOf(text) + 1);
		const { x, y, width, height } = range.getBoundingClientRect();
		return [x + width / 2, y + height / 2];
	}`, box, text)
	p.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, at[0], at[1]))
}

func (p tab) preferColours(scheme string) {
	p.t.Helper()
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}
	_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features})
	require.NoError(p.t, err)
}

func (p tab) screenshot(name string) {
	p.t.Helper()
	if *screenshots == "" {
		return
	}
	picture, err := chromedp.Run(p.ctx, chromedp.CaptureScreenshot())
	require.NoError(p.t, err)
	require.NoError(p.t, os.WriteFile(filepath.Join(*screenshots, name+".png"), picture, 0o666))
}
