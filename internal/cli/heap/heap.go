// Package heap tunes the memory of the process for one analysis. It is for a
// command only: a library must leave such choices to its caller.
package heap

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	_ "imscheck/internal/cli/heap/hugepages" // it acts as it is initialised
)

const (
	mib = 1 << 20
	// Below worthwhile the tuning would cost a run with --case more time than it saves.
	worthwhile = 4 * mib
	// labRun is the heap that the audit of a few procedures takes, most of it for reading the catalogue.
	labRun = 12 * mib
	// A run feels each collection if its input is below brief, and so gets the higher first bound.
	brief                       = 256 * mib
	firstBound, firstBriefBound = 38 * mib, 62 * mib
	// heapPerByte is the most heap that a byte of pure signalling takes.
	heapPerByte = 2
)

// Prepare readies the heap for captures of so many bytes, or with -1 for a pipe. It does nothing if GOGC or GOMEMLIMIT is set.
func Prepare(input int64, isAudit bool) {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	if isSmall := input >= 0 && input < worthwhile && !isAudit; isSmall {
		putOffFirstCollection()
		return
	}
	if limit := memoryCap(); limit > 0 { // speed must give way
		debug.SetMemoryLimit(limit / 2)
		return
	}
	debug.SetGCPercent(-1)
	useHugePages(int(min(max(heapPerByte*input, labRun), 1536*mib)))
	if input >= 0 && input < brief {
		paceSmall(firstBriefBound)
	} else {
		paceSmall(firstBound)
	}
}

// putOffFirstCollection spares a short run any. One would take a third of its time, in page faults on the tables of the libraries.
func putOffFirstCollection() {
	usual := debug.SetGCPercent(400)
	afterCollection(func() { debug.SetGCPercent(usual) })
}

// paceSmall bounds all that the runtime takes from the system. In a small heap, its own tables and
// half-empty pages are a third of that, and a goal for the heap alone would not count them.
func paceSmall(bound uint64) {
	const room, ample, small = 24 * mib, 58 * mib, 40 * mib
	alive := metric("/gc/heap/live:bytes")
	if alive > small {
		paceLarge(0) // for good: a heap that has been large may stay too scattered for a tight bound
		debug.SetMemoryLimit(math.MaxInt64)
		return
	}
	generous := min(alive*3, ample)          // fewer collections, for as long as the process stays small
	bound = max(alive+room, generous, bound) // a lower one would not undo the peak
	debug.SetMemoryLimit(int64(bound))
	afterCollection(func() { paceSmall(bound) })
}

// paceLarge lets the heap treble while that keeps it modest, and then grow by 158 MiB between collections, or by a quarter
// if that is more. Much of what UEs keep has no pointers and costs little to mark. leastRoom is what it has had already.
func paceLarge(leastRoom uint64) {
	const modest, ampleRoom = 390 * mib, 158 * mib
	alive := max(metric("/gc/heap/live:bytes"), mib)
	leastRoom = max(leastRoom, min(2*alive, ampleRoom))
	goal := max(min(3*alive, modest), alive+leastRoom, alive+alive/4)
	debug.SetGCPercent(int(100 * (goal - alive) / alive))
	afterCollection(func() { paceLarge(leastRoom) })
}

func afterCollection(next func()) {
	runtime.AddCleanup(new([64]byte), func(next func()) { next() }, next)
}

func metric(name string) uint64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
