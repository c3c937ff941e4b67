// Package spelling suggests what a mistyped name was meant to be.
package spelling

import (
	"slices"
	"strings"
)

// Nearest returns the known name that is the fewest edits away, the first of them if several are.
func Nearest(name string, known []string) string {
	name = strings.ToLower(name[:min(len(name), 64)])
	return slices.MinFunc(known, func(a, b string) int {
		return distance(name, strings.ToLower(a)) - distance(name, strings.ToLower(b))
	})
}

// distance counts 1 for a letter added or dropped and 2 for one changed, so
// that a longer name with the same letters beats a short one with others.
func distance(a, b string) int {
	common := make([]int, len(b)+1)
	for i := range len(a) {
		diagonal := 0
		for j := range len(b) {
			best := max(common[j], common[j+1])
			if a[i] == b[j] {
				best = diagonal + 1
			}
			diagonal, common[j+1] = common[j+1], best
		}
	}
	return len(a) + len(b) - 2*common[len(b)]
}
