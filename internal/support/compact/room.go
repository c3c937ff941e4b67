package compact

import (
	"strings"
	"unsafe"
)

// Room lends the memory for texts that are soon done with, and takes it back all at once. That spares the collector
// most of its work on a crowded capture. Its zero value is ready, for one goroutine.
//
// A text that is read after Clear is a fault of the caller, which shows as zeros or as another's text.
type Room struct{ lent []byte }

// Reserve makes room for n more bytes. If that takes new memory, the texts in the old stay valid, even past Clear.
func (r *Room) Reserve(n int) {
	if cap(r.lent)-len(r.lent) < n {
		r.lent = make([]byte, 0, max(2*cap(r.lent), n))
	}
}

// take returns n bytes to be filled.
func (r *Room) take(n int) []byte {
	r.Reserve(n)
	start := len(r.lent)
	r.lent = r.lent[:start+n]
	return r.lent[start : start+n : start+n]
}

func asText(filled []byte) string { return unsafe.String(unsafe.SliceData(filled), len(filled)) }

// Copy lends a copy of the text, which lasts until Clear.
func (r *Room) Copy(text string) string { return asText(append(r.take(len(text))[:0], text...)) }

// CopyBytes is Copy for bytes.
func (r *Room) CopyBytes(text []byte) string { return r.Copy(asText(text)) }

// Detach makes a text outlast Clear, by a copy if it has to.
func (r *Room) Detach(text *string) {
	offset := uintptr(unsafe.Pointer(unsafe.StringData(*text))) - uintptr(unsafe.Pointer(unsafe.SliceData(r.lent)))
	if offset < uintptr(len(r.lent)) {
		*text = strings.Clone(*text)
	}
}

// Clear takes back what was lent. It wipes it, so that a text that should have been detached is wrong in the smallest test too.
func (r *Room) Clear() {
	clear(r.lent)
	r.lent = r.lent[:0]
}
