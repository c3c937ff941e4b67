// Package parallel shares numbered pieces of work out among goroutines.
package parallel

import (
	"sync"
	"sync/atomic"
)

// share is a run of numbers.
type share struct {
	next atomic.Int64
	end  int64
	_    [112]byte // a cache line of its own
}

// Each calls work with each number below n, on up to so many workers, of which the caller is one.
// A worker starts on a run of its own, since neighbouring numbers tend to share memory, and then helps with the others.
func Each(workers, n int, work func(i int)) {
	shares := make([]share, max(min(workers, n), 1))
	for i := range shares {
		shares[i].next.Store(int64(i * n / len(shares)))
		shares[i].end = int64((i + 1) * n / len(shares))
	}
	worker := func(own int) {
		for turn := range shares {
			s := &shares[(own+turn)%len(shares)]
			for i := s.next.Add(1) - 1; i < s.end; i = s.next.Add(1) - 1 {
				work(int(i))
			}
		}
	}
	var others sync.WaitGroup
	for own := 1; own < len(shares); own++ {
		others.Go(func() { worker(own) })
	}
	worker(0)
	others.Wait()
}
