package results

import (
	"cmp"
	"encoding/binary"
	"iter"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"

	"imscheck/internal/support/compact"
	"imscheck/internal/support/spool"
)

// cursor reads one pile, or the entries that are still in memory.
type cursor struct {
	// age is the number of the pile, which orders entries of one place.
	age int
	// at is the place of next. A pile is not read until its first entry is due, so next is nil till then.
	at   place
	next *Entry

	inMemory []*Entry
	blocks   []spool.Chunk
	block    []byte // the rest of the one being read
}

func (c *cursor) compare(other *cursor) int {
	return cmp.Or(c.at.compare(other.at), cmp.Compare(c.age, other.age))
}

// All yields the entries in their order, any number of times. A change to one may or may not last.
func (s *Store) All() iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		s.writing.Wait()
		s.sortLatest()
		if len(s.piles) == 0 {
			slices.Values(s.latest)(yield)
		} else if s.err == nil {
			s.err = s.readAhead(yield)
		}
	}
}

// readAhead merges on another goroutine, since reading a result costs about as much as writing it into a report.
func (s *Store) readAhead(yield func(*Entry) bool) error {
	const atOnce, ahead = 64, 4
	batches, stop := make(chan []*Entry, ahead), make(chan struct{})
	var reading sync.WaitGroup
	defer reading.Wait()
	defer close(stop)
	var readErr error
	reading.Go(func() {
		defer close(batches)
		for cursors := s.cursors(); len(cursors) > 0 && readErr == nil; {
			var batch []*Entry
			batch, cursors, readErr = s.merge(cursors, atOnce)
			select {
			case batches <- batch:
			case <-stop:
				return
			}
		}
	})
	for batch := range batches {
		for _, e := range batch {
			if !yield(e) {
				return nil
			}
		}
	}
	return readErr
}

// merge returns up to n further entries, and the cursors that have more.
func (s *Store) merge(cursors []*cursor, n int) (entries []*Entry, left []*cursor, err error) {
	for len(cursors) > 0 && len(entries) < n && err == nil {
		c := cursors[0]
		if c.next != nil {
			entries = append(entries, c.next)
		}
		if c.next, err = c.read(&s.file); c.next == nil {
			cursors[0], cursors = nil, cursors[1:]
			continue
		}
		// UEs are judged in much the order of their frames, so a cursor seldom falls back far.
		c.at = c.next.place()
		for i := 1; i < len(cursors) && cursors[i].compare(c) < 0; i++ {
			cursors[i-1], cursors[i] = cursors[i], c
		}
	}
	return entries, cursors, err
}

// cursors returns one for each pile and one for the rest, in the order of their first entries.
func (s *Store) cursors() []*cursor {
	var all []*cursor
	for age, p := range s.piles {
		all = append(all, &cursor{age: age, at: p.first, blocks: p.blocks})
	}
	if len(s.latest) > 0 {
		all = append(all, &cursor{age: len(s.piles), at: s.latest[0].place(), inMemory: s.latest})
	}
	slices.SortFunc(all, (*cursor).compare)
	return all
}

// read returns nil after the last entry.
func (c *cursor) read(file *spool.File) (e *Entry, err error) {
	if len(c.inMemory) > 0 {
		e, c.inMemory = c.inMemory[0], c.inMemory[1:]
		return e, nil
	}
	if len(c.block) == 0 {
		if len(c.blocks) == 0 {
			return nil, nil
		}
		if c.block, err = readBlock(file, c.blocks[0]); err != nil {
			return nil, err
		}
		c.blocks = c.blocks[1:]
	}
	length, start := binary.Uvarint(c.block)
	e, end := new(Entry), start+int(length)
	compact.Read(string(c.block[start:end]), e, codeEntry)
	c.block = c.block[end:]
	return e, nil
}

func readBlock(file *spool.File, at spool.Chunk) ([]byte, error) {
	compressed, err := file.Read(at, nil)
	if err != nil {
		return nil, err
	}
	return s2.Decode(nil, compressed)
}
