package decode

import (
	"strings"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/compact"
)

// Store lends the memory for SIP messages, and takes it back all at once. Its zero value is ready, for one goroutine.
type Store struct {
	Texts    compact.Room
	messages compact.Stock[storedMessage]
}

type storedMessage struct {
	onWire SIP
	parsed sip.Message
}

// New returns a message that is yet to be parsed. It lasts until Clear.
func (s *Store) New(wire *Wire) *SIP {
	m := s.messages.New()
	m.onWire.Wire, m.onWire.Message = *wire, &m.parsed
	return &m.onWire
}

// Clear takes back the messages and their texts.
func (s *Store) Clear() {
	s.Texts.Clear()
	s.messages.Clear()
}

// spareStores has room for the stores of two batches: one is decoded while the one before is used.
type spareStores chan *Store

func newSpareStores() spareStores { return make(spareStores, 2*shardCount) }

func (spare spareStores) take() *Store {
	select {
	case s := <-spare:
		return s
	default:
	}
	const messages, size = 44, 48 << 10 // a shard's usual part of a batch
	s := new(Store)
	s.Texts.Reserve(size)
	s.messages.Reserve(messages)
	return s
}

func (spare spareStores) put(s *Store) {
	select {
	case spare <- s:
	default:
	}
}

// parse returns a message that lasts until the Output with it is released.
func (s *shard) parse(wire *Wire, data []byte) (*SIP, error) {
	text, found := sip.Find(data)
	if !found {
		return nil, sip.ErrNotSIP
	}
	if s.store == nil {
		s.store = s.spareStores.take()
	}
	m := s.store.New(wire)
	return m, m.ParseText(s.store.Texts.CopyBytes(text))
}

// handOverStore comes after the last message of a batch.
func (s *shard) handOverStore(out *Output) {
	if s.copyNewlyUnpaired(); s.store != nil {
		out.stores, s.store = append(out.stores, s.store), nil
	}
}

// Release gives the memory of the SIP messages to a later batch. No message and no text of one may be used after, unless it is a Copy.
func (o *Output) Release() {
	for _, store := range o.stores {
		store.Clear()
		o.spareStores.put(store)
	}
	o.SIP, o.stores, o.spareStores = nil, nil, nil
}

// Copy returns the message in memory of its own.
func (m *SIP) Copy() *SIP {
	source := m.Source()
	source.Raw = strings.Clone(source.Raw)
	return &SIP{m.Wire, source.Restore(new(sip.Message))}
}
