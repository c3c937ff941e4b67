package siptext

import (
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
)

// mend returns the message in the lines of a record from sngrep, and whether
// its Via names a stream. sngrep saves the bytes as they are, with two LF after
// them, but an editor or a ticket may have changed every line ending since.
func mend(lines []string) (message string, overTCP bool) {
	isBlank := func(line string) bool { return trimCR(line) == "" }
	for len(lines) > 0 && isBlank(lines[0]) {
		lines = lines[1:]
	}
	end := slices.IndexFunc(lines, isBlank)
	if end < 0 {
		end = len(lines)
	}
	head := withEnding(lines[:end], "\r\n") + "\r\n"
	m, err := sip.Parse([]byte(head))
	if err != nil {
		return head, false
	}
	overTCP = !strings.HasSuffix(strings.ToUpper(m.TopVia().Protocol), "UDP")
	body := lines[min(end+1, len(lines)):]
	length, _ := m.Number(sip.ContentLength)
	for _, text := range []string{withEnding(body, "\r\n"), strings.Join(body, "\n"), withEnding(body, "\n")} {
		if uint64(length) <= uint64(len(text)) && strings.Trim(text[length:], "\r\n") == "" {
			return head + text[:length], overTCP
		}
	}
	if m.Has(sip.ContentLength) && length == 0 && !m.Has(sip.ContentType) {
		return head, overTCP // what follows is somebody's remark
	}
	for len(body) > 0 && isBlank(body[len(body)-1]) {
		body = body[:len(body)-1]
	}
	return head + withEnding(body, "\r\n"), overTCP
}

func withEnding(lines []string, ending string) string {
	var b strings.Builder
	for _, line := range lines {
		b.WriteString(trimCR(line))
		b.WriteString(ending)
	}
	return b.String()
}
