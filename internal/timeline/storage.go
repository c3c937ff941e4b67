package timeline

import (
	"slices"
	"sync"

	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/compact"
)

// storage is the memory of one timeline. The next takes it over, which spares the collector and finds it in the processor's cache.
type storage struct {
	decode.Store
	sightings []sighting
	// events and memos have an element for each sighting.
	events        []Event
	memos         []sip.Memo
	registrations compact.Stock[Registration]
	dialogs       compact.Stock[Dialog]
}

var storages = sync.Pool{New: func() any { return new(storage) }}

// take returns the messages of a UE, each with a memo, and makes room for their events.
// Those that were not packed are copied, so that the messages of a small capture have the same life as those of a large one.
func (st *storage) take(h *held) []sighting {
	const codedWire = 96 // bytes, at the most
	st.Texts.Reserve(h.size + codedWire*h.count)
	for _, part := range h.packed {
		st.sightings = unpack(st.sightings, part, &st.Store)
	}
	for _, m := range h.unpacked {
		st.sightings = append(st.sightings, m.copyTo(&st.Store))
	}
	st.events = slices.Grow(st.events, h.count)[:h.count]
	st.memos = slices.Grow(st.memos, h.count)[:h.count]
	for i, s := range st.sightings {
		s.UseMemo(&st.memos[i])
	}
	return st.sightings
}

// Detach makes a text outlast Release, whether or not it is a part of a message.
func (t *Timeline) Detach(text *string) { t.storage.Texts.Detach(text) }

// KeepTexts makes every part of every message outlast Release. It is dearer than Detach.
func (t *Timeline) KeepTexts() { t.storage.Texts = compact.Room{} }

// Release gives the memory of the events, of their messages and of the texts of those to the next timeline. None may be used after.
func (t *Timeline) Release() {
	st := t.storage
	st.Clear()
	st.registrations.Clear()
	st.dialogs.Clear()
	st.sightings, st.events, st.memos = emptied(st.sightings), emptied(st.events), st.memos[:0]
	storages.Put(st)
}

func emptied[T any](list []T) []T {
	clear(list)
	return list[:0]
}
