package sip

import (
	"encoding/binary"
	"math"
	"math/bits"
	"net/url"
	"strings"
	"unicode/utf8"
)

func isSpace(c byte) bool { return c == ' ' || c == '\t' }

// indexSpace returns the index of the first space or tab, or -1.
func indexSpace(s string) int {
	for i, c := range []byte(s) {
		if isSpace(c) {
			return i
		}
	}
	return -1
}

func trimRight(s string) string {
	for s != "" && isSpace(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}

func trim(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	return trimRight(s)
}

// cutByte is strings.Cut for one byte, which is a good deal faster on short text.
func cutByte(s string, separator byte) (before, after string, found bool) {
	if at := strings.IndexByte(s, separator); at >= 0 {
		return s[:at], s[at+1:], true
	}
	return s, "", false
}

// squeeze drops the white space that the grammar allows around "/" and ":".
func squeeze(s string) string {
	if strings.IndexByte(s, ' ') < 0 && strings.IndexByte(s, '\t') < 0 {
		return s
	}
	return strings.Join(strings.Fields(s), "")
}

func isToken[Text string | []byte](s Text) bool {
	for _, c := range []byte(s) {
		letter := c|0x20 >= 'a' && c|0x20 <= 'z'
		digit := c >= '0' && c <= '9'
		if !letter && !digit && strings.IndexByte("-.!%*_+`'~", c) < 0 {
			return false
		}
	}
	return len(s) > 0
}

// SameToken compares tokens and media types, which have no case.
func SameToken(a, b string) bool { return a == b || strings.EqualFold(squeeze(a), b) }

// lower is strings.ToLower, but quicker for what is in lower case already.
func lower(s string) string {
	for _, c := range []byte(s) {
		if c-'A' <= 'Z'-'A' || c >= utf8.RuneSelf {
			return strings.ToLower(s)
		}
	}
	return s
}

// equalFold is strings.EqualFold, but quicker for what is spelt the same.
func equalFold(a, b string) bool { return a == b || strings.EqualFold(a, b) }

// nextStop returns the index of the first separator, quote or opening angle bracket from an offset on. Without one it is len(s) or more.
func nextStop(s string, at int, separator byte) int {
	const ones = 0x0101010101010101
	for ; at+8 <= len(s); at += 8 { // eight bytes at a time: one that is sought turns to zero, and then borrows
		word := binary.LittleEndian.Uint64([]byte(s[at : at+8]))
		borrows := ((word ^ uint64(separator)*ones) - ones) | ((word ^ '"'*ones) - ones) | ((word ^ '<'*ones) - ones)
		if found := borrows &^ word & (0x80 * ones); found != 0 {
			return at + bits.TrailingZeros64(found)/8
		}
	}
	for at < len(s) && s[at] != separator && s[at] != '"' && s[at] != '<' {
		at++
	}
	return at
}

// itemEnd returns the index of the first comma or semicolon, whichever is asked
// for, from an offset on and outside quotes and angle brackets. Without one it is len(s).
func itemEnd(s string, from int, separator byte) int {
	for i := nextStop(s, from, separator); i < len(s); i = nextStop(s, i+1, separator) {
		switch s[i] {
		case separator:
			return i
		case '"':
			i = closingQuote(s, i)
		case '<':
			end := strings.IndexByte(s[i:], '>')
			if end < 0 {
				return len(s)
			}
			i += end
		}
	}
	return len(s)
}

// cut splits at the first separator outside quotes and angle brackets, and trims the first part.
func cut(s string, separator byte) (string, string) {
	if separator == ',' && strings.IndexByte(s, ',') < 0 { // as in most headers
		return trim(s), ""
	}
	end := itemEnd(s, 0, separator)
	return trim(s[:end]), s[min(end+1, len(s)):]
}

// closingQuote returns the index of the quote that ends the one at open, or len(s).
func closingQuote(s string, open int) int {
	if end := open + 1 + strings.IndexByte(s[open+1:], '"'); end > open && s[end-1] != '\\' {
		return end
	}
	for i := open + 1; i < len(s); i++ {
		switch s[i] {
		case '\\':
			i++
		case '"':
			return i
		}
	}
	return len(s)
}

func unquote(s string) string {
	if len(s) < 2 || s[0] != '"' || s[len(s)-1] != '"' {
		return s
	}
	if s = s[1 : len(s)-1]; strings.IndexByte(s, '\\') < 0 {
		return s
	}
	var out []byte
	for i := 0; i < len(s); i++ {
		if s[i] == '\\' && i+1 < len(s) {
			i++
		}
		out = append(out, s[i])
	}
	return string(out)
}

// Unescape undoes percent-encoding, and leaves alone text in which it is broken.
func Unescape(s string) string {
	if strings.IndexByte(s, '%') < 0 {
		return s
	}
	if plain, err := url.PathUnescape(s); err == nil {
		return plain
	}
	return s
}

// Number reads decimal digits. Past 32 bits it gives the largest value, as RFC 3261 20.19 asks.
func Number(s string) (uint32, bool) {
	n, ok := decimal(s)
	return uint32(min(n, math.MaxUint32)), ok
}

// decimal gives 1<<32 for any number past 32 bits.
func decimal(s string) (n uint64, ok bool) {
	for _, c := range []byte(s) {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = min(n*10+uint64(c-'0'), 1<<32)
	}
	return n, s != ""
}
