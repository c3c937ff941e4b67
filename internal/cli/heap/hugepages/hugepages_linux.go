package hugepages

import (
	"syscall"
	"unsafe"
)

const (
	// chunk is the step by which the runtime maps more heap. Advice on one does not reach the next.
	chunk    = 4 << 20
	hugePage = 2 << 20
	// large is a size that the runtime puts after all that has been allocated so far.
	large = 64 << 10
)

// filler makes an allocation escape to the heap.
var filler []byte

// The huge page that the heap has begun is in small ones already, so it is skipped. MADV_COLLAPSE
// would join them, but can wait for a second on a busy machine.
func init() {
	rest := hugePage - endOfHeap(large)%hugePage
	next := endOfHeap(max(int(rest), large))
	// The advice changes no byte, and a refusal leaves the pages as they are.
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, next&^(chunk-1), chunk, syscall.MADV_HUGEPAGE)
	filler = nil
}

// endOfHeap allocates bytes that are never touched, and so take no memory. It returns the address of the last.
func endOfHeap(size int) uintptr {
	filler = make([]byte, size)
	return uintptr(unsafe.Pointer(&filler[size-1]))
}
