package harness

import (
	"fmt"
	"html"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// publish replaces a suite's part of the page, which lies between two comments that name it, and draws its chart.
func (s suite) publish(page, name, conditions string) error {
	text, err := os.ReadFile(page)
	if err != nil {
		return err
	}
	start, end := "<!-- suite "+name+" -->", "<!-- end of "+name+" -->"
	before, rest, started := strings.Cut(string(text), start)
	_, after, ended := strings.Cut(rest, end)
	if !started || !ended {
		return fmt.Errorf("%s lacks the lines %s and %s", page, start, end)
	}
	chart := filepath.Join(filepath.Dir(page), "charts", name+".svg")
	if err := os.MkdirAll(filepath.Dir(chart), 0o755); err != nil {
		return err
	}
	if err := os.WriteFile(chart, []byte(s.chart()), 0o644); err != nil {
		return err
	}
	part := fmt.Sprintf("%s%s\n%s\n\n![Median times](charts/%s.svg)\n%s", start, s.table(), conditions, name, end)
	return os.WriteFile(page, []byte(before+part+after), 0o644)
}

// The chart's measures, in pixels.
const (
	chartWidth, labelWidth, barsWidth = 760, 300, 380
	rowHeight, axisHeight             = 20, 24
)

// chart draws each median as a point on a logarithmic scale, with a line over its range. Works without a target,
// which others are compared with, are grey.
func (s suite) chart() string {
	works := slices.DeleteFunc(slices.Clone(s.works), func(w *Work) bool { return w.sorted(wall)[0] <= 0 })
	low, high := math.Inf(1), math.Inf(-1)
	for _, work := range works {
		low, high = min(low, math.Floor(math.Log10(work.sorted(wall)[0]))), max(high, math.Floor(math.Log10(work.highest(wall)))+1)
	}
	x := func(seconds float64) float64 { return labelWidth + barsWidth*(math.Log10(seconds)-low)/(high-low) }
	bottom := rowHeight * len(works)
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" font-family="sans-serif" font-size="12">`+"\n"+
		`<rect width="100%%" height="100%%" fill="white"/>`+"\n", chartWidth, bottom+axisHeight)
	for power := low; power <= high; power++ {
		at := x(math.Pow(10, power))
		fmt.Fprintf(&svg, `<path d="M%.0f 0V%d" stroke="#ddd"/><text x="%.0f" y="%d" text-anchor="middle" fill="#666">%s</text>`+"\n",
			at, bottom, at, bottom+15, duration(math.Pow(10, power)))
	}
	for i, work := range works {
		colour, y := "#1f6feb", rowHeight*i+rowHeight/2
		if len(work.Targets) == 0 {
			colour = "#888"
		}
		fmt.Fprintf(&svg, `<text x="%d" y="%d" text-anchor="end">%s</text><path d="M%.1f %dH%.1f" stroke="%s" stroke-width="2"/>`+
			`<circle cx="%.1f" cy="%d" r="4" fill="%s"/><text x="%.1f" y="%d">%s</text>`+"\n",
			labelWidth-10, y+4, html.EscapeString(work.Name), x(work.sorted(wall)[0]), y, x(work.highest(wall)), colour,
			x(work.median(wall)), y, colour, x(work.highest(wall))+8, y+4, duration(work.median(wall)))
	}
	return svg.String() + "</svg>\n"
}
