package main

import (
	"encoding/base64"
	"os"
	"path/filepath"
	"strings"
	"testing"

	cdpbrowser "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/kxrun/kx/integrations/playground/internal/menu"
)

func linkTo(json string) string {
	return pageURL + "#" + base64.RawURLEncoding.EncodeToString([]byte(json))
}

// feed moves the slider from the keyboard.
func (p tab) feed(text string) { p.press("#fed", kb.Home+strings.Repeat(kb.ArrowRight, len(text))) }

func TestTheOutputFollowsEachKeystroke(t *testing.T) {
	p := open(t, pageURL)
	p.fill("program", `main := (~/cat/ "dog" | /./)* // pets`)
	p.fill("input", "a ca")
	assert.Equal(t, "a ca", p.output())
	p.press("#input textarea", "t")
	assert.Equal(t, "a dog", p.output())
	assert.Equal(t, []string{"/cat/", "/./"}, p.texts("#program .regex"))
	assert.Equal(t, []string{`"dog"`, "// pets"}, p.texts("#program :is(.text, .comment)"))
	assert.Equal(t, `kxrun -e 'main := (~/cat/ "dog" | /./)* // pets'`, p.text("#command"))
	assert.Contains(t, p.text("#go-code"), "kleenex.Compile(`main := (~/cat/")

	permission := cdpbrowser.SetPermissionParams{Permission: &cdpbrowser.PermissionDescriptor{Name: "clipboard-read"}, Setting: "granted"}
	_, err := chromedp.CallBrowser(p.ctx, cdpbrowser.SetPermission, permission)
	require.NoError(t, err)
	p.click("[data-copies=command]")
	p.waitFor(`document.querySelector("[data-copies=command]").textContent === "Copied"`)
	assert.Equal(t, p.text("#command"), evaluate[string](p, `() => navigator.clipboard.readText()`))

	p.choose("examples", "std/thousands")
	p.choose("examples", "std/strip-ansi")
	p.choose("examples", "Back to your last edits")
	assert.Equal(t, "a dog", p.output())

	p.press("#output textarea", "x"+kb.Backspace+kb.Backspace)
	assert.Equal(t, "a dog", p.output(), "the output cannot be edited")
}

func TestProblemsAreUnderlinedWithTheirHints(t *testing.T) {
	p := open(t, pageURL)
	p.fill("program", "// 😀 is two units\nmain := (numbr | /./)*\nnumber := /\\d+/")
	assert.Equal(t, "numbr", p.text("#program .error"))
	assert.Contains(t, p.text("#task-problems small"), "number")
	assert.Equal(t, "not up to date", p.text("#output-size"))
	p.screenshot("error")
	p.click("#task-problems button")
	p.do(chromedp.KeyEvent("/x/"))
	assert.Empty(t, p.texts(".error"), "a click selects the place, so typing replaces it")
	assert.Equal(t, "number", p.text("#program .warning"))
	assert.Contains(t, p.text("#task-problems"), "never used")

	p.fill("program", `main := /\d+/`)
	p.fill("input", "12x4")
	assert.Equal(t, "x", p.text("#input .error"))
	assert.Contains(t, p.text("#input-problems"), "input rejected at byte 2")
	assert.Equal(t, "12", p.output())
}

func TestPointingLightsUpTheOtherTwoPanes(t *testing.T) {
	p := open(t, pageURL)
	p.fill("input", "😀 pin=4711 "+strings.Repeat("wraps ", 20)+"pin=8\n")
	assert.Equal(t, []string{"pin=", "4711", "pin=", "8"}, p.texts("#input .colour1"))
	assert.Equal(t, []string{"pin", "pin"}, p.texts("#program .colour1"))
	lit := func() [][]string {
		return [][]string{p.texts("#program .lit:not(.around)"), p.texts("#input .lit"), p.texts("#output .lit")}
	}
	p.hover("input", "8")
	assert.Equal(t, [][]string{{`/\d+/`, `"****"`}, {"8"}, {"****"}}, lit())
	p.hover("output", "****")
	assert.Equal(t, [][]string{{`/\d+/`, `"****"`}, {"4711"}, {"****"}}, lit())
	assert.Equal(t, `main › pin: "4711" → "****"`, p.text("#pointed"))
	p.hover("program", "pin :=")
	assert.Equal(t, [][]string{{"/pin=/", `/\d+/`, `"****"`}, {"pin=4711", "pin=8"}, {"pin=****", "pin=****"}}, lit())
	p.do(chromedp.MouseClickXY(1, 1))
	assert.Empty(t, p.texts(".lit"))
}

func TestTheSliderShowsWhatIsUndecided(t *testing.T) {
	p := open(t, pageURL)
	p.fill("input", "sent 1234567 bytes")
	p.feed("sent 12345")
	assert.Equal(t, "2345", p.text("#input .held"), "the 1 comes first whatever follows")
	assert.Equal(t, "67 bytes", p.text("#input .to-come"))
	assert.Equal(t, ",234,567 bytes", p.text("#output .to-come"))
	assert.Contains(t, p.text("#fed-caption"), `If the input ended here, "2,345" would follow.`)
	p.feed("sent 1234567 ")
	assert.Empty(t, p.texts("#input .held"))
	assert.Equal(t, "bytes", p.text("#output .to-come"))
	p.click("#play")
	p.waitFor(`document.getElementById("play").textContent === "Play"`)
	assert.Empty(t, p.texts(".box .to-come"), "it plays on to the end")
}

func TestReplace(t *testing.T) {
	p := open(t, pageURL)
	p.click("#modes [value=replace]")
	p.fill("input", "cat. dog")
	p.fill("pattern0", "c(a)t.")
	p.fill("template0", `\1`)
	assert.Equal(t, `\1`, p.text("#template0 .warning"))
	p.fill("template0", "b${1}t")
	p.click("#add-pair")
	p.do(chromedp.KeyEvent("d(og"))
	assert.Equal(t, "d(og", p.text("#pattern1 .error"))
	p.fill("pattern1", "dog")
	p.fill("template1", "cat")
	assert.Equal(t, "bat cat", p.output())
	p.hover("pattern1", "dog")
	assert.Equal(t, []string{"dog", "cat"}, p.texts(":is(#input, #output) .lit"))
	p.screenshot("replace")
	p.click("#literal")
	assert.Equal(t, "cat. cat", p.output())

	p.click("#modes [value=kleenex]")
	p.click("#modes [value=replace]")
	assert.Equal(t, "cat. cat", p.output(), "a mode keeps what it held")
	p.click(`[aria-label="Remove pair 1"]`)
	assert.Equal(t, "kxrun replace -F dog cat", p.text("#command"))
}

func TestRedactionSendsAndStoresNothing(t *testing.T) {
	p := open(t, pageURL)
	p.click("#modes [value=redact]")
	p.fill("input", "password=not-a-real-one from 192.0.2.1, badge 77\n")
	assert.Equal(t, "password=[secret] from [ip], badge 77\n", p.output())
	p.hover("output", "[ip]")
	assert.Equal(t, "192.0.2.1", p.text("#input .lit"))
	p.screenshot("redact")
	p.click("#families [value=ip]")
	p.fill("rules", `main := /badge / #badge(/\d+/)`)
	assert.Equal(t, "password=[secret] from 192.0.2.1, badge [badge]\n", p.output())
	p.click("#share")

	assert.Equal(t, pageURL, evaluate[string](p, `() => location.href`))
	assert.Zero(t, evaluate[int](p, `async () => localStorage.length + sessionStorage.length + document.cookie.length + (await indexedDB.databases()).length`))
	assert.Empty(t, evaluate[[]string](p, `() => performance.getEntriesByType("resource").map((r) => r.name).filter((name) => !name.startsWith(location.href))`))
	assert.Empty(t, p.texts("textarea:not([autocomplete=off])"), "a browser saves other fields to restore them")
	assert.False(t, evaluate[bool](p, `() => [...document.querySelectorAll("textarea")].some((area) => area.spellcheck)`), "a spelling checker may be a service")
	known := []string{"GET /", "GET /content.json", "GET /kx.wasm", "GET /wasm_exec.js"}
	files, err := filepath.Glob("web/*")
	require.NoError(t, err)
	for _, file := range files {
		known = append(known, "GET /"+filepath.Base(file))
	}
	for request := range requests.Range {
		assert.Contains(t, known, request)
	}
	assert.Equal(t, "127.0.0.1", served.Hostname())
}

func TestEachExampleGivesTheOutputThatItsSourceHas(t *testing.T) {
	recipes, err := os.ReadFile("../../docs/recipes.md")
	require.NoError(t, err)
	p := open(t, pageURL)
	for _, example := range menu.Examples(string(recipes)) {
		p.choose("examples", example.Title)
		if strings.Contains(example.Output, "kxrun: ") { // it shows an error
			assert.Contains(t, example.Output, strings.TrimPrefix(p.text("#input-problems .error"), "error: "), example.Title)
			continue
		}
		assert.Equal(t, strings.TrimSuffix(example.Output, "\n"), strings.TrimSuffix(p.output(), "\n"), example.Title)
		assert.Empty(t, p.texts(".problems li"), example.Title)
		assert.NotEmpty(t, p.texts("#legend button"), example.Title)
		p.screenshot("example " + strings.ReplaceAll(example.Title, "/", " "))
	}
}

func TestALinkHasTheInputOnlyIfAsked(t *testing.T) {
	p := open(t, pageURL)
	const program = `main := ("→" /.*/)? // 😀 ???>>>`
	p.fill("program", program)
	p.fill("input", "private\n")
	p.choose("lines", "line by line")
	p.click("#share")
	without := p.text("#link")
	p.click("#with-input")
	p.click("#share")
	with := p.text("#link")

	shared, err := base64.RawURLEncoding.DecodeString(strings.TrimPrefix(without, pageURL+"#"))
	require.NoError(t, err)
	assert.NotContains(t, string(shared), "private")
	p = open(t, without)
	assert.Equal(t, []string{program, ""}, p.texts(":is(#program, #input) textarea"))
	assert.Contains(t, p.text("#command"), "--lines")
	p.follow(with)
	assert.Equal(t, "→private\n", p.output())

	for _, damaged := range []string{with[:len(with)-9], linkTo(`{"task":{"mode":"kleenex","pairs":[1]}}`), linkTo(`{"task":{"mode":"a]"}}`), pageURL + "#%"} {
		p.choose("examples", "std/thousands")
		p.follow(damaged)
		assert.Contains(t, p.text("#summary"), "The link is damaged")
	}
}

// follow opens a link in a tab that already has the page.
func (p tab) follow(link string) {
	evaluate[bool](p, `(link) => new Promise((done) => { addEventListener("hashchange", () => done(true)); location = link })`, link)
	p.do()
}

func TestMarkupIsShownAndNeverRun(t *testing.T) {
	const markup = `<script>ran=1</script><img src=x onerror=ran=1>`
	p := open(t, linkTo(`{"task":{"mode":"kleenex","program":"main := /.*/ \"`+markup+`\""},"input":"`+markup+`"}`))
	isInert := func(shownIn ...string) {
		for _, selector := range shownIn {
			assert.Contains(t, p.text(selector), "<script>ran=1", selector)
		}
		assert.Len(t, p.texts("script, img"), 1, "only the page's own script")
		assert.False(t, evaluate[bool](p, `() => "ran" in window`))
	}
	p.hover("input", "<script>")
	p.feed("")
	isInert("#program .colours-layer", "#input .colours-layer", "#output .colours-layer", "#pointed", "#command", "#go-code")
	p.fill("program", `main := $fail(/.*/)`)
	isInert("#input-problems")
	p.follow(linkTo(`{"task":{"mode":"replace","pairs":[{"pattern":"` + markup + `","template":""},{"pattern":"` + markup + `","template":"$1"}]}}`))
	isInert("#pattern0 .colours-layer", "#task-problems")
}

func TestARunawayGetsAMessageAndThePageLivesOn(t *testing.T) {
	p := open(t, pageURL)
	p.fill("program", `main := /((a{1000}){1000}){1000}/`)
	assert.Contains(t, p.text("#task-problems"), "max-transducer")
	p.fill("program", "main := "+strings.Repeat("(", 5000))
	assert.Contains(t, p.text("#task-problems"), "max-nesting")
	p.fill("program", `main := [r <- "x"] (/./ [r <- r r])* !r`)
	assert.Contains(t, p.text("#output-problems"), "max-buffer")

	// Each of the many bytes starts a further way that stays open to the end.
	const slow = `main := (/[ab]{90000}c/ "!" | /./)*`
	p.fill("program", `main := /.*/`)
	p.fill("input", strings.Repeat("ab", 50_000))
	p.paste("program", slow)
	p.waitFor(`document.querySelector("#program .text") !== null`)
	assert.Equal(t, "true", evaluate[string](p, `() => document.body.ariaBusy`), "the page answers while the worker runs")
	p.fill("program", `main := ~/.*/ "alive"`)
	assert.Equal(t, "alive", p.output(), "an edit ends the run")
	// The page's clock runs ten times as fast, to spare the test most of the wait.
	evaluate[bool](p, `() => (window.realTimeout = setTimeout, setTimeout = (f, delay) => realTimeout(f, delay / 10), true)`)
	p.fill("program", slow)
	assert.Contains(t, p.text("#task-problems"), "stopped after 30 seconds")
	evaluate[bool](p, `() => (setTimeout = realTimeout, true)`)
	p.fill("program", `main := ~/.*/ "again"`)
	assert.Equal(t, "again", p.output())
	p.fill("input", strings.Repeat("long ", 1<<20))
	assert.Contains(t, p.text("#input-problems"), "the input is longer than")
}

func TestTheKeyboardReachesEverything(t *testing.T) {
	p := open(t, pageURL)
	const controls = `[...document.querySelectorAll("button, select, textarea, summary, pre, input:not([type=radio]), :checked[type=radio]")].filter((e) => e.checkVisibility())`
	names := evaluate[[]string](p, `() => `+controls+`.map((e) => e.ariaLabel || e.labels?.[0]?.textContent || e.textContent)`)
	assert.NotContains(t, names, "")
	for i, name := range names {
		p.do(chromedp.KeyEvent(kb.Tab))
		require.Equal(t, i, evaluate[int](p, `() => `+controls+`.indexOf(document.activeElement)`), name)
	}
	p.do(chromedp.Focus(chromedp.CSS("#legend .colour1")))
	assert.Equal(t, "pin=4711", p.text("#input .lit"))
	p.fill("input", "pin=1")
	p.press("#output textarea", kb.End+kb.ArrowLeft)
	assert.Equal(t, "1", p.text("#input .lit"))
	p.press("#modes :checked", kb.ArrowRight)
	assert.Equal(t, "Pairs", p.text("#task-title"))
}

func TestWideAndNarrowInLightAndDark(t *testing.T) {
	p := open(t, pageURL)
	p.feed("2026-03-09 login pin=4711\n2026-03-09 sent 12345")
	p.do(chromedp.Blur(chromedp.CSS("#fed")))
	for _, scheme := range []string{"light", "dark"} {
		p.preferColours(scheme)
		brightness := evaluate[[]int](p, `() => ["color", "backgroundColor"].map((name) => +getComputedStyle(document.body)[name].match(/\d+/)[0])`)
		assert.Equal(t, scheme == "dark", brightness[0] > brightness[1], scheme)
		for name, size := range map[string][2]int64{"desktop": {1100, 590}, "phone": {360, 740}} {
			p.do(chromedp.EmulateViewport(size[0], size[1]))
			evaluate[bool](p, `() => (scrollTo(0, 0), true)`)
			p.hover("program", "pin :=")
			p.screenshot(name + "-" + scheme)
			rows := evaluate[int](p, `() => new Set([...document.querySelectorAll("#panes > *")].map((pane) => pane.offsetTop)).size`)
			assert.Equal(t, map[string]int{"desktop": 1, "phone": 3}[name], rows)
			assert.False(t, evaluate[bool](p, `() => document.documentElement.scrollWidth > innerWidth`), "it scrolls sideways")
			assert.False(t, evaluate[bool](p, `() => [...document.querySelectorAll(".box textarea")].some((area) => area.scrollHeight > area.clientHeight)`),
				"a textarea has more lines than its layers")
			evaluate[bool](p, `() => (document.getElementById("input-title").scrollIntoView(), true)`)
			p.screenshot(name + "-" + scheme + "-scrolled")
		}
	}
}
