// Package heap tunes the memory of the process for one analysis. It is for a
// command only: a library must leave such choices to its caller.
package heap

import (
	"os"
	"runtime"
	"runtime/debug"
)

const (
	mib = 1 << 20
	// Below worthwhile the tuning would cost more time than it saves.
	worthwhile = 4 * mib
	// A capture up to shortRun is done before a collection could pay for itself.
	shortRun = 48 * mib
	// heapPerByte is the most heap that a byte of pure signalling takes.
	heapPerByte = 4
	// atStart is what the collector counts as alive when the program starts, mostly global tables.
	atStart = 5 * mib
	// laterGrowth is in per cent. Messages stay alive until their UE is judged, so a collection frees little.
	laterGrowth = 200
)

// Prepare readies the heap for captures of so many bytes. It does nothing if GOGC or GOMEMLIMIT is set.
func Prepare(input int64) {
	if input < worthwhile || os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	if limit := memoryCap(); limit > 0 { // speed must give way
		debug.SetMemoryLimit(limit / 2)
		return
	}
	firstCollection := 56 * mib
	if input <= shortRun {
		firstCollection = 104 * mib
	}
	debug.SetGCPercent(100 * firstCollection / atStart)
	useHugePages(int(min(heapPerByte*input, 1536*mib)))
	runtime.AddCleanup(new([64]byte), func(percent int) { debug.SetGCPercent(percent) }, laterGrowth)
}
