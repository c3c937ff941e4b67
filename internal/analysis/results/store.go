// Package results keeps the results of an analysis until its report is written. They come as UEs
// are judged, and leave in the report's order. What outgrows memory is sorted on the disk.
package results

import (
	"cmp"
	"encoding/binary"
	"slices"
	"sync"

	"github.com/klauspost/compress/s2"

	"imscheck/internal/judge/record"
	"imscheck/internal/support/compact"
	"imscheck/internal/support/spool"
)

// Entry is a result with its place. Entries leave by Section, then by Frame, and then as they came.
type Entry struct {
	Section int
	record.Result
}

// place is the part of an entry that sorts it.
type place struct{ section, frame int }

func (e *Entry) place() place { return place{e.Section, e.Frame} }

func (p place) compare(other place) int {
	return cmp.Or(cmp.Compare(p.section, other.section), cmp.Compare(p.frame, other.frame))
}

// size is about the bytes that an entry takes in memory.
func (e *Entry) size() int {
	const result, step, finding, notChecked = 1024, 160, 512, 32
	return result + step*len(e.Steps) + finding*len(e.Findings) + notChecked*len(e.NotChecked)
}

// Store is for one goroutine.
type Store struct {
	memory int

	latest     []*Entry
	latestSize int
	sorted     bool
	count      int
	err        error

	// writing must be waited for before the piles or the file are used.
	writing sync.WaitGroup
	piles   []pile
	file    spool.File
}

// pile is the entries that were moved to the file together, sorted and in compressed blocks.
type pile struct {
	first  place
	blocks []spool.Chunk
}

// blockSize is about what a pile takes in memory while it is read.
const blockSize = 64 << 10

// NewStore returns a Store that holds about so many bytes of results in memory, or with 0 all of them.
func NewStore(memory int) *Store { return &Store{memory: memory} }

// Add takes over an entry.
func (s *Store) Add(e *Entry) {
	s.latest, s.latestSize, s.sorted = append(s.latest, e), s.latestSize+e.size(), false
	if s.count++; s.memory > 0 && s.latestSize > s.memory {
		s.movePile()
	}
}

// Allow lets the store hold so many bytes more in memory, if it has a bound at all.
func (s *Store) Allow(more int) {
	if s.memory > 0 {
		s.memory += more
	}
}

// Len is the number of entries.
func (s *Store) Len() int { return s.count }

func (s *Store) sortLatest() {
	if !s.sorted {
		slices.SortStableFunc(s.latest, func(a, b *Entry) int { return a.place().compare(b.place()) })
		s.sorted = true
	}
}

// movePile has another goroutine write the latest entries, since every core waits while results are added.
func (s *Store) movePile() {
	s.sortLatest()
	entries := s.latest
	s.latest, s.latestSize = nil, 0
	s.writing.Wait()
	s.writing.Go(func() { s.piles = append(s.piles, writePile(&s.file, entries)) })
}

func writePile(file *spool.File, entries []*Entry) pile {
	p := pile{first: entries[0].place()}
	var coded, block, compressed []byte
	for i, e := range entries {
		coded, entries[i] = compact.Append(coded[:0], e, codeEntry), nil
		block = append(binary.AppendUvarint(block, uint64(len(coded))), coded...)
		if len(block) >= blockSize || i == len(entries)-1 {
			compressed = s2.Encode(compressed[:cap(compressed)], block)
			p.blocks, block = append(p.blocks, file.Add(compressed)), block[:0]
		}
	}
	return p
}

// Err returns what has cut a reading of the entries short, or nil.
func (s *Store) Err() error { return s.err }

// Close gives back the memory and the temporary file.
func (s *Store) Close() {
	s.writing.Wait()
	s.file.Close()
	s.latest, s.piles = nil, nil
}
