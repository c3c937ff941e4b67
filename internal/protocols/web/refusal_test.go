package web

import (
	"bufio"
	"net/http"
	"strings"
	"testing"
)

// The server of the standard library is the yardstick. It takes chunked alone, where RFC 9112 6.1 lets other codings come first.
func FuzzRefusal(f *testing.F) {
	for _, line := range []string{"PUT /a HTTP/1.1", "PUT  /a HTTP/1.1", "P(T /a HTTP/1.1", "PUT a HTTP/1.1", "PUT /%zz HTTP/1.1",
		"PUT http://h/a?b HTTP/1.1", "CONNECT h:1 HTTP/1.1", "OPTIONS * HTTP/1.1"} {
		f.Add(line, "Accept: */*")
	}
	for _, header := range []string{"Content-Length: 5", "Content-Length: +5", "Content-Length:", "Content-Length: 5\r\nContent-Length: 5",
		"Content-Length: 5\r\nContent-Length: 6", "Transfer-Encoding: gzip", "Transfer-Encoding:", "no colon", "A B: c", "A: \x01", "A: b\r\n c"} {
		f.Add("PUT /a HTTP/1.1", header)
	}
	f.Fuzz(func(t *testing.T, line, header string) {
		head := line + "\r\n" + header + "\r\n\r\n"
		m, err := ParseHead(head)
		lower := strings.ToLower(head)
		isForOtherRules := err != nil || m.Version != "HTTP/1.1" || m.Status != 0 || strings.Count(lower, "host") > 1
		if isForOtherRules || strings.Contains(lower, "chunked") {
			t.Skip()
		}
		if _, want := http.ReadRequest(bufio.NewReader(strings.NewReader(head))); (m.Refusal() == nil) != (want == nil) {
			t.Errorf("%q: got %v, want %v", head, m.Refusal(), want)
		}
	})
}

func TestEachPhraseIsThatOfTheStandardLibrary(t *testing.T) {
	known := 0
	for status := range 600 {
		if text := StatusText(status); text != "" {
			if known++; text != http.StatusText(status) {
				t.Errorf("%d is %q", status, text)
			}
		}
	}
	if known == 0 {
		t.Error("no status has a phrase")
	}
}
