// Package parallel shares numbered pieces of work out among goroutines.
package parallel

import (
	"sync"
	"sync/atomic"
)

// Each calls work with each number below n, on up to so many workers, of which the caller is one. A worker takes the next number when it is free.
func Each(workers, n int, work func(i int)) {
	var next atomic.Int64
	worker := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			work(i)
		}
	}
	var others sync.WaitGroup
	for range min(workers, n) - 1 {
		others.Go(worker)
	}
	worker()
	others.Wait()
}
