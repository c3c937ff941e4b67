package sip

import (
	"iter"
	"strings"
)

// Params is a list of parameters separated by semicolons.
type Params string

// Split parts a value from its parameters.
func Split(s string) (string, Params) {
	value, rest := cut(s, ';')
	return value, Params(rest)
}

func pairs(s string, separator byte) iter.Seq2[string, string] {
	return func(yield func(string, string) bool) {
		for at, end := 0, 0; at < len(s); at = end + 1 {
			end = itemEnd(s, at, separator)
			name, value, hasValue := cutByte(s[at:end], '=')
			if name = trim(name); name == "" && !hasValue {
				continue
			}
			if !yield(name, unquote(trim(value))) {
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

// pair is a parameter with its unquoted value.
type pair struct{ name, value string }

// pairList is parameters that have been parsed, since they are searched many times.
type pairList []pair

// parse takes the place of what the list had, and keeps its memory.
func (l *pairList) parse(s string, separator byte) {
	*l = (*l)[:0]
	for name, value := range pairs(s, separator) {
		*l = append(*l, pair{name, value})
	}
}

func (l *pairList) get(name string) (string, bool) {
	for _, p := range *l {
		if len(p.name) == len(name) && mayBeNamed(p.name, name) && equalFold(p.name, name) {
			return p.value, true
		}
	}
	return "", false
}

// HeaderParams is the parameters that follow an address.
type HeaderParams struct {
	Text   Params
	parsed *pairList // may be nil
}

// Get is that of Params.
func (p HeaderParams) Get(name string) (string, bool) {
	if p.parsed != nil {
		return p.parsed.get(name)
	}
	return p.Text.Get(name)
}

// Value is that of Params.
func (p HeaderParams) Value(name string) string {
	value, _ := p.Get(name)
	return value
}

// Has is that of Params.
func (p HeaderParams) Has(name string) bool {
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
