package hugepages

import (
	"syscall"
	"unsafe"
)

const (
	// chunk is the step by which the runtime maps more heap. Advice on one does not reach the next.
	chunk    = 4 << 20
	hugePage = 2 << 20
	// madvCollapse turns small pages that are in use into a huge one, from Linux 6.1 on.
	madvCollapse = 25
)

// marker is large, so the runtime puts it after all that has been allocated so far.
var marker []byte

func init() {
	marker = make([]byte, 64<<10)
	end := uintptr(unsafe.Pointer(&marker[len(marker)-1]))
	advise(end&^(chunk-1), chunk, syscall.MADV_HUGEPAGE)
	advise(end&^(hugePage-1), hugePage, madvCollapse)
	marker = nil
}

// advise changes no byte of memory. It ignores a refusal, which leaves the pages as they are.
func advise(start, size, advice uintptr) {
	_, _, _ = syscall.RawSyscall(syscall.SYS_MADVISE, start, size, advice)
}
