package sip

import (
	"encoding/binary"
	"iter"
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

// stops has the bytes at which a scan for a separator must look closer.
var stops = [256]bool{',': true, ';': true, '"': true, '<': true}

// nextStop returns the index of the first of the stops from an offset on, or else one past the end.
func nextStop(s string, at int) int {
	const ones = 0x0101010101010101
	for ; at+8 <= len(s); at += 8 { // eight bytes at a time: one that equals a stop turns to zero, and then borrows
		word := binary.LittleEndian.Uint64([]byte(s[at : at+8]))
		borrows := ((word ^ ','*ones) - ones) | ((word ^ ';'*ones) - ones) | ((word ^ '"'*ones) - ones) | ((word ^ '<'*ones) - ones)
		if found := borrows &^ word & (0x80 * ones); found != 0 {
			return at + bits.TrailingZeros64(found)/8
		}
	}
	for at < len(s) && !stops[s[at]] {
		at++
	}
	return at
}

// itemEnd returns the index of the first comma or semicolon, whichever is asked
// for, from an offset on and outside quotes and angle brackets. Without one it is len(s).
func itemEnd(s string, from int, separator byte) int {
	for i := nextStop(s, from); i < len(s); i = nextStop(s, i+1) {
		switch c := s[i]; {
		case c == separator:
			return i
		case c == '"':
			i = closingQuote(s, i)
		case c == '<':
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
	if strings.IndexByte(s, separator) < 0 {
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
	var n uint64
	for _, c := range []byte(s) {
		if c < '0' || c > '9' {
			return 0, false
		}
		n = min(n*10+uint64(c-'0'), math.MaxUint32)
	}
	return uint32(n), s != ""
}

// Params is a list of parameters separated by semicolons.
type Params string

// Split parts a value from its parameters.
func Split(s string) (string, Params) {
	value, rest := cut(s, ';')
	return value, Params(rest)
}

func pairs(s string, separator byte) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for item, rest := "", s; rest != ""; {
			if item, rest = cut(rest, separator); item == "" {
				continue
			}
			name, value, _ := cutByte(item, '=')
			if !yield(trimRight(name), unquote(trim(value))) {
				return
			}
		}
	}
}

// find is a search through pairs that looks no further into an item than its name.
func find(s string, separator byte, name string) (string, bool) {
	for at := 0; at < len(s); {
		if isSpace(s[at]) {
			at++
			continue
		}
		end := itemEnd(s, at, separator)
		if item := s[at:end]; mayBeNamed(item, name) {
			if value, found := valueOf(item, name); found {
				return value, true
			}
		}
		at = end + 1
	}
	return "", false
}

// mayBeNamed rules out most items by their first letter.
func mayBeNamed(item, name string) bool {
	return len(item) >= len(name) && name != "" && item[0]|0x20 == name[0]|0x20
}

// valueOf is for an item that mayBeNamed so.
func valueOf(item, name string) (string, bool) {
	rest := trim(item[len(name):])
	endsThere := rest == "" || rest[0] == '='
	if !endsThere || !equalFold(item[:len(name)], name) {
		return "", false
	}
	return unquote(trim(strings.TrimPrefix(rest, "="))), true
}

// All yields each name with its unquoted value.
func (p Params) All() iter.Seq2[string, string] { return pairs(string(p), ';') }

// Get returns the unquoted value of a parameter, and whether it is present.
func (p Params) Get(name string) (string, bool) { return find(string(p), ';', name) }

// Value is Get for a caller to whom absent and empty are the same.
func (p Params) Value(name string) string {
	value, _ := p.Get(name)
	return value
}

// Has reports whether the parameter is present.
func (p Params) Has(name string) bool {
	_, ok := p.Get(name)
	return ok
}

// Within reports whether q has every parameter of p with the same value,
// leaving out those that are named.
func (p Params) Within(q Params, except ...string) bool {
next:
	for name, value := range p.All() {
		for _, skip := range except {
			if strings.EqualFold(name, skip) {
				continue next
			}
		}
		if other, ok := q.Get(name); !ok || !sameValue(value, other) {
			return false
		}
	}
	return true
}

// sameValue also knows that 007 is 7, and that a q of 0.90 is 0.9.
func sameValue(a, b string) bool {
	if strings.EqualFold(Unescape(a), Unescape(b)) {
		return true
	}
	plain := func(s string) string {
		if strings.Contains(s, ".") {
			s = strings.TrimSuffix(strings.TrimRight(s, "0"), ".")
		}
		return strings.TrimLeft(s, "0")
	}
	numeric := func(s string) bool {
		return s != "" && strings.Trim(s, "0123456789.") == "" && strings.Count(s, ".") <= 1
	}
	return numeric(a) && numeric(b) && plain(a) == plain(b)
}
