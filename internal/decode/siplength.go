package decode

import (
	"bytes"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/limits"
)

// bodyLength reads Content-Length from the headers of a SIP message. It is -1
// if there is a Content-Type but no length.
func bodyLength(head []byte) int {
	length := 0
	for line := range bytes.Lines(head) {
		if c := line[0] | 0x20; c != 'c' && c != 'l' {
			continue
		}
		name, value, _ := bytes.Cut(line, []byte(":"))
		switch name = bytes.TrimSpace(name); {
		case len(name) > 1 && len(name) < len("content-type"): // as Call-ID, Contact and CSeq
		case bytes.EqualFold(name, []byte("content-length")), bytes.EqualFold(name, []byte("l")):
			if value = bytes.TrimSpace(value); len(value) == 0 { // folded onto the next line
				value, _, _ = bytes.Cut(bytes.TrimSpace(head[bytes.Index(head, line)+len(line):]), []byte("\r"))
			}
			if n, ok := sip.Number(string(value)); ok {
				return int(min(n, 2*limits.SIPMessage))
			}
		case bytes.EqualFold(name, []byte("content-type")), bytes.EqualFold(name, []byte("c")):
			length = -1
		}
	}
	return length
}

// sipSize returns the size of the SIP message in the buffer, or -1 until it is
// whole. Where Content-Length is plainly wrong the message ends at the next
// start line, so that the fault can be reported and the stream is not lost.
func (f *framer) sipSize(closed bool) int {
	end := f.head + max(f.length, 0)
	if len(f.buffer) < end {
		return -1
	}
	after := bytes.TrimLeft(f.buffer[end:], "\r\n")
	const longestSign = 16
	nextMayStart := len(after) < longestSign || sip.Starts(after)
	if f.length >= 0 && nextMayStart {
		return end
	}
	if line, _, _ := bytes.Cut(after, []byte("\n")); f.length >= 0 && sip.IsStartLine(line) && nextStart(f.buffer[f.head:end]) < 0 {
		return end
	}
	switch at := nextStart(f.buffer[f.head:]); {
	case at >= 0:
		return f.head + at
	case f.length >= 0 && after[0] >= 'A' && after[0] <= 'Z' && !bytes.Contains(after, []byte("\n")):
		return end // the start line of an unknown method, not yet whole
	case f.length >= 0 || closed:
		return len(f.buffer)
	}
	return -1
}
