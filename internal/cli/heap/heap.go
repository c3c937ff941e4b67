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
	// A run feels each collection if its input is below brief.
	brief = 256 * mib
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
	p := pace{bound: 38 * mib, small: 20 * mib, input: uint64(max(input, 0))} // it is mostly media and stays small, or it soon outgrows any bound
	if input >= 0 && input < brief {
		p.bound, p.small = 62*mib, 40*mib
	}
	p.whileSmall()
}

// putOffFirstCollection spares a short run any. One would take a third of its time, in page faults on the tables of the libraries.
func putOffFirstCollection() {
	usual := debug.SetGCPercent(400)
	afterCollection(func() { debug.SetGCPercent(usual) })
}

// pace decides, after each collection, when the next is due.
type pace struct {
	// bound holds for as long as no more than small is alive.
	bound, small uint64
	// leastRoom is what a large heap has had already, between two collections.
	leastRoom uint64
	input     uint64 // 0 for a pipe
}

// whileSmall bounds all that the runtime takes from the system. In a small heap, its own tables and
// half-empty pages are a third of that, and a goal for the heap alone would not count them.
func (p *pace) whileSmall() {
	const room, ample = 24 * mib, 58 * mib
	alive := metric("/gc/heap/live:bytes")
	if alive > p.small {
		p.whenLarge() // for good: a heap that has been large may stay too scattered for a tight bound
		debug.SetMemoryLimit(math.MaxInt64)
		return
	}
	generous := min(alive*3, ample)              // fewer collections, for as long as the process stays small
	p.bound = max(alive+room, generous, p.bound) // a lower one would not undo the peak
	debug.SetMemoryLimit(int64(p.bound))
	afterCollection(p.whileSmall)
}

// whenLarge lets the heap treble, or grow to what its input may take, while that keeps it modest. Then it grows by 158 MiB
// between collections, or by a quarter if that is more. Much of what UEs keep has no pointers and costs little to mark.
func (p *pace) whenLarge() {
	const modest, ampleRoom = 380 * mib, 158 * mib
	alive := max(metric("/gc/heap/live:bytes"), mib)
	p.leastRoom = max(p.leastRoom, min(2*alive, ampleRoom))
	goal := max(min(max(3*alive, heapPerByte*p.input), modest), alive+p.leastRoom, alive+alive/4)
	debug.SetGCPercent(int(100 * (goal - alive) / alive))
	afterCollection(p.whenLarge)
}

func afterCollection(next func()) {
	runtime.AddCleanup(new([64]byte), func(next func()) { next() }, next)
}

func metric(name string) uint64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return sample[0].Value.Uint64()
}
