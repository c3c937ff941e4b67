package heap

import (
	"runtime"
	"syscall"
)

// useHugePages marks the addresses that the heap may grow into, by allocating
// them untouched, which takes no memory, and freeing them again. In a virtual
// machine, faults on small pages otherwise take a third of the run.
func useHugePages(size int) {
	// The runtime dies if it is refused, so ask the kernel first, for more.
	probe, err := syscall.Mmap(-1, 0, size+size/4+256*mib, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON)
	if err == nil && syscall.Munmap(probe) == nil && syscall.Madvise(make([]byte, size), syscall.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
}
