// Package render writes the views of an analysis: text, JSON, JUnit and HTML,
// the ladder and the catalogue. Text from a capture stays text in each of them.
package render

import (
	"bufio"
	"fmt"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/renderer"
	"github.com/olekukonko/tablewriter/tw"
)

// Style is how text is to look.
type Style struct {
	Colour bool
	// Verbose shows every step of every result, however many there are.
	Verbose bool
}

func isUnsafe(r rune) bool {
	return unicode.IsControl(r) || r == utf8.RuneError || unicode.In(r, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Plain spells out whatever a terminal would act on.
func Plain(text string) string {
	if !strings.ContainsFunc(text, isUnsafe) {
		return text
	}
	var b strings.Builder
	for len(text) > 0 {
		r, size := utf8.DecodeRuneInString(text)
		switch {
		case !isUnsafe(r):
			b.WriteRune(r)
		case size == 1:
			fmt.Fprintf(&b, `\x%02x`, text[0])
		default:
			fmt.Fprintf(&b, `\u%04x`, r)
		}
		text = text[size:]
	}
	return b.String()
}

// page is text under way. Its first error comes back from Flush.
type page struct {
	*bufio.Writer
	Style
}

func newPage(w io.Writer, style Style) *page { return &page{bufio.NewWriterSize(w, 64<<10), style} }

// line writes text that is safe already.
func (p *page) line(parts ...string) {
	for _, part := range parts {
		_, _ = p.WriteString(part)
	}
	_ = p.WriteByte('\n')
}

func (p *page) paint(code, text string) string {
	if !p.Colour || code == "" || text == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

func (p *page) heading(text string) { p.line("\n", p.paint("1", text)) }

var colours = map[string]string{"pass": "32", "fail": "1;31", "inconclusive": "1;33", "warning": "33", "note": "36"}

// word writes a verdict or a level.
func word[T ~string](p *page, v T) string {
	return p.paint(colours[string(v)], strings.ToUpper(string(v)))
}

// table writes cells that are safe already.
func (p *page) table(header []string, rows [][]string) {
	var b strings.Builder
	t := tablewriter.NewTable(&b,
		tablewriter.WithRenderer(renderer.NewBlueprint(tw.Rendition{Borders: tw.BorderNone, Settings: tw.Settings{Separators: tw.SeparatorsNone, Lines: tw.LinesNone}})),
		tablewriter.WithHeaderAutoFormat(tw.Off), tablewriter.WithHeaderAlignment(tw.AlignLeft), tablewriter.WithRowAlignment(tw.AlignLeft),
		tablewriter.WithHeaderAutoWrap(tw.WrapNone), tablewriter.WithRowAutoWrap(tw.WrapNone))
	t.Header(header)
	_ = t.Bulk(rows) // neither can fail on strings and memory
	_ = t.Render()
	for text := range strings.Lines(b.String()) {
		p.line(" ", strings.TrimRight(text, " \n"))
	}
}

// shorten cuts text to at most so many characters.
func shorten(text string, most int) string {
	if runes := []rune(text); len(runes) > most {
		return string(runes[:most-1]) + "…"
	}
	return text
}
