package render

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"runtime"
	"strings"
	"sync"

	"imscheck/report"
)

// indentedItems is the size up to which JSON is laid out for reading.
const indentedItems = 200

// JSON writes the report for a program. A long one has a line for each result.
func JSON(w io.Writer, r *report.Report) error {
	if len(r.Results) <= indentedItems {
		return encode(w, r, true)
	}
	frame := *r
	frame.Results = []report.Result{}
	var head bytes.Buffer
	if err := encode(&head, &frame, false); err != nil {
		return err
	}
	const tail = "]}\n" // the results come last
	_, err := w.Write(head.Bytes()[:head.Len()-len(tail)])
	buffers, errs := make([]bytes.Buffer, runtime.GOMAXPROCS(0)), make([]error, runtime.GOMAXPROCS(0))
	const chunk = 128
	for start := 0; start < len(r.Results) && err == nil; start += chunk * len(buffers) {
		var wg sync.WaitGroup
		for n := range buffers {
			wg.Go(func() {
				for i := start + n*chunk; i < min(start+(n+1)*chunk, len(r.Results)); i++ {
					buffers[n].WriteString([]string{"\n", ","}[min(i, 1)])
					errs[n] = cmp.Or(errs[n], encode(&buffers[n], &r.Results[i], false))
				}
			})
		}
		wg.Wait()
		for n := range buffers {
			_, writeErr := buffers[n].WriteTo(w)
			err = cmp.Or(err, errs[n], writeErr)
		}
	}
	if err == nil {
		_, err = io.WriteString(w, tail)
	}
	return err
}

func encode[T any](w io.Writer, value T, indent bool) error {
	e := json.NewEncoder(inert{w})
	if e.SetEscapeHTML(false); indent {
		e.SetIndent("", "  ")
	}
	return e.Encode(value)
}

// inert escapes the characters that JSON allows and a terminal would act on. It takes whole documents.
type inert struct{ io.Writer }

func (w inert) Write(document []byte) (int, error) {
	out := document
	if bytes.IndexByte(out, 0x7f) >= 0 || bytes.IndexByte(out, 0xc2) >= 0 || bytes.IndexByte(out, 0xe2) >= 0 {
		var b strings.Builder
		for _, r := range string(document) {
			if r >= 0x7f && isUnsafe(r) {
				fmt.Fprintf(&b, `\u%04x`, r)
			} else {
				b.WriteRune(r)
			}
		}
		out = []byte(b.String())
	}
	_, err := w.Writer.Write(out)
	return len(document), err
}
