// Package hugepages puts the first megabytes of the heap on huge pages as the program starts, on Linux. In a virtual
// machine, faults on small ones take a fifth of a short run. It imports next to nothing, so that it is initialised early.
package hugepages
