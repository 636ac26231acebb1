package protocol

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	devtools "github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/quadrille-rdf/quadrille/jobs"
)

func TestPage(t *testing.T) {
	t.Parallel()
	chromium := startChromium(t)
	for name, test := range map[string]func(*testing.T, context.Context){
		"tour": tour, "keyboard": keyboard, "phone": phone, "data stays text": dataStaysText, "token": tokenAndDownload,
		"long answers": longAnswers,
	} {
		t.Run(name, func(t *testing.T) { test(t, chromium) })
	}
}

func linkTo(query string) string { return "#query=" + url.QueryEscape(query) }

func tour(t *testing.T, chromium context.Context) {
	b := openTab(t, chromium, serve(t, planets(), jobs.ServeOptions{}).url+linkTo(exampleQuery(t)), 1280, 760)
	b.awaitText("#results tbody tr:first-child", "Jupiter31977-08-20")
	b.awaitText("#editor .keyword", "SELECT")
	b.photograph("page")

	examples, err := chromedp.Run(b.ctx, chromedp.Evaluate[int](`document.querySelectorAll("nav button").length`))
	if err != nil || examples != 8 {
		t.Fatalf("got %d examples, %v", examples, err)
	}
	for i := range examples {
		b.do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf(`document.querySelectorAll("nav button")[%d].click()`, i)))
		b.await(`document.querySelector("#results tbody tr")`)
	}

	b.click("#mapping-tab")
	b.awaitText("#mapping .link", "sky:visited")
	b.await(`document.querySelectorAll("#mapping .kind").length == 3 && document.querySelectorAll("#mapping .link").length == 2`)
	b.photograph("mapping")
	b.click("#expand")
	b.await(`!document.getElementById("editor").checkVisibility()`)
	b.click("#mapping .kind")
	b.awaitText("#results", "69911")
	b.awaitText("#editor", "a sky:Planet")
	b.photograph("class")

	b.click(`#results a[title="http://example.org/sky/mars"]`)
	b.awaitText("#results h2", "http://example.org/sky/mars")
	b.awaitText("#results tr", "sky:radiusKm3390")
	b.photograph("description")
	b.click(".described button")
	b.awaitText("#results", "69911")

	b.click("#plan-tab")
	b.awaitText("#plan", "planets.jsonl")
	b.click("#analyze")
	b.awaitText("#plan", "documents returned in")
	b.photograph("plan")
}

func keyboard(t *testing.T, chromium context.Context) {
	command := chromedp.ModifierCtrl
	if runtime.GOOS == "darwin" {
		command = chromedp.ModifierMeta
	}
	b := openTab(t, chromium, serve(t, planets(), jobs.ServeOptions{}).url, 1280, 760)
	_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
		Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: "dark"}},
	})
	must(t, err)
	b.awaitText("#editor", "a sky:Planet")
	b.click("#editor .cm-content")
	b.press("a", command)
	b.press(kb.Backspace + "ASK { sky:mars sky:radi")
	b.awaitText(".cm-tooltip-autocomplete [aria-selected]", "sky:radiusKm")
	b.photograph("completion")
	b.click(".cm-tooltip-autocomplete [aria-selected]")
	b.press(kb.Enter, command)
	b.awaitText("#results .failure", "query:1:28")
	b.photograph("failure")
	b.press(" 3390 ")
	b.press(kb.Enter, command)
	b.awaitText("#results .boolean", "true")

	b.press(kb.Tab)
	b.await(`document.activeElement.id == "run"`)
	b.press(kb.Tab + kb.ArrowLeft)
	b.awaitText("#mapping .kind", "sky:Probe")
	b.press(kb.Tab + kb.Tab + kb.Tab + kb.Enter)
	b.awaitText("#results", "69911")
}

func phone(t *testing.T, chromium context.Context) {
	const fits = `document.documentElement.scrollWidth <= 375`
	b := openTab(t, chromium, serve(t, planets(), jobs.ServeOptions{}).url, 375, 720)
	b.awaitText("#editor", "a sky:Planet")
	b.click("summary")
	b.click("nav li:last-child button")
	b.awaitText("#results", "Voyager 2")
	b.await(fits + ` && !document.querySelector("details").open`)
	b.photograph("phone")
	b.click("#mapping-tab")
	b.awaitText("#mapping", "sky:Moon")
	b.await(fits)
	b.photograph("phone-mapping")
}

func dataStaysText(t *testing.T, chromium context.Context) {
	const markup = `<b id="injected">bold</b> \ é` + "\n\u2028"
	s := serve(t, collection(t, "items",
		fmt.Sprintf(`{"code": 1, "name": %q, "page": "javascript:void(0)"}`, markup), `{"code": 2, "page": "HTTPS://example.org/"}`), jobs.ServeOptions{})
	b := openTab(t, chromium, s.url+linkTo(`SELECT * { ?s ?p ?__proto__ }`), 1280, 760)
	check := func() {
		b.awaitText("#results .literal", markup)
		b.awaitText("#results span.iri", "javascript:void(0)")
		b.await(`!document.getElementById("injected") && [...document.links].every(a => a.protocol.startsWith("http"))`)
	}
	check()
	b.awaitText("#results a", "HTTPS://example.org/")
	b.click(`#results a[title="http://example.org/item/1"]`)
	b.awaitText("#results h2", "item/1")
	check()
	b.do(chromedp.Evaluate[chromedp.Void](`location.hash = "describe=javascript:void(0)"`))
	b.awaitText("#results", "no triple with this subject")
	b.await(`!document.querySelector("#results a")`)
}

func tokenAndDownload(t *testing.T, chromium context.Context) {
	b := openTab(t, chromium, serve(t, planets(), jobs.ServeOptions{Token: "s3cret"}).url+linkTo(mars), 1280, 760)
	b.awaitText("dialog", "asks for a token")
	b.press("wrong" + kb.Enter)
	b.awaitText("#token-refused", "refused")
	b.photograph("token")
	b.press("s3cret" + kb.Enter)
	b.awaitText("#results td", "Mars")

	folder := t.TempDir()
	_, err := chromedp.CallBrowser(b.ctx, devtools.SetDownloadBehavior, devtools.SetDownloadBehaviorParams{
		Behavior: devtools.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder,
	})
	must(t, err)
	b.click(`[data-format="csv"]`)
	eventually(t, "the download", func() bool {
		text, _ := os.ReadFile(filepath.Join(folder, "results.csv"))
		return string(text) == "name\r\nMars\r\n"
	})
}

func longAnswers(t *testing.T, chromium context.Context) {
	s := serve(t, items(t, 1000), jobs.ServeOptions{})
	b := openTab(t, chromium, s.url+linkTo(endless), 1280, 760)
	b.awaitText("#status", "First 1,000 rows")
	s.awaitMetric("queries_running 0")
	b.do(chromedp.Evaluate[chromedp.Void](fmt.Sprintf("location.hash = %q", linkTo(silent))))
	s.awaitMetric("queries_heavy 1")
	b.click("#stop")
	b.awaitText("#status", "Stopped")
	s.awaitMetric("queries_running 0")
}
